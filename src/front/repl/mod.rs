//! The prompt, on a terminal or from a pipe.

mod editor;
pub mod highlight;
mod interrupt;
mod terminal;

use std::path::PathBuf;

use super::process::Console;
use crate::commands::{self, Environment, Status, prompt};
use crate::load::Options;
use crate::support::error::Result;
use crate::text::Lines;

pub fn run(
    env: &mut Environment,
    console: Console,
    files: &[PathBuf],
    options: &Options,
) -> Result<Status> {
    env.open_session();
    let input = env.context.files.standard_input()?;
    let mut worst = Status::Yes;
    for file in files {
        let outcome = commands::open(env, file, options).map(|reply| env.deliver(reply));
        worst = worst.max(env.settle(outcome));
    }
    if env.sink.reads_keyboard() {
        return terminal::run(env, console);
    }
    let mut lines = Lines::new(input, options.encoding);
    while !env.has_quit()
        && let Some(entry) = prompt::next_entry(&mut lines)
    {
        let outcome = entry.and_then(|entry| prompt::execute(env, &entry));
        worst = worst.max(env.settle(outcome));
    }
    Ok(worst)
}
