//! Ctrl-C while a command runs.

use std::sync::atomic::{AtomicU32, Ordering};

use crate::front::process::Console;
use crate::render::message::Message;
use crate::support::context::Cancellation;
use crate::support::error::{Error, ErrorKind, Result};

/// The status by which a shell knows that Ctrl-C ended a program.
const KILLED: i32 = 130;

/// 0 while no command runs, else one more than the times that Ctrl-C has been pressed.
static PRESSES: AtomicU32 = AtomicU32::new(0);

/// Makes Ctrl-C stop the command. Should that not listen, a third press still ends the program.
pub fn listen(console: Console, cancellation: Cancellation) -> Result<()> {
    let on_press = move || {
        let count = |presses| (presses > 0).then_some(presses + 1);
        match PRESSES.fetch_update(Ordering::SeqCst, Ordering::SeqCst, count) {
            Err(_) => {}
            Ok(1) => {
                // The terminal has echoed `^C`.
                console.say("\n");
                cancellation.set(true);
            }
            Ok(2) => console.tell(&Message::note(
                "\nstopping; Ctrl-C once more leaves Lockstep, and loses unsaved rules",
            )),
            Ok(_) => std::process::exit(KILLED),
        }
    };
    ctrlc::set_handler(on_press)
        .map_err(|cause| Error::new(ErrorKind::Io, format!("cannot catch Ctrl-C: {cause}")))
}

/// Runs `work`, which Ctrl-C may stop. No press outlasts it.
pub fn during<T>(cancellation: &Cancellation, work: impl FnOnce() -> T) -> T {
    cancellation.set(false);
    PRESSES.store(1, Ordering::SeqCst);
    let outcome = work();
    PRESSES.store(0, Ordering::SeqCst);
    cancellation.set(false);
    outcome
}
