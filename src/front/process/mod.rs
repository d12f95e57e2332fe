//! What this process has for the commands to run in: its standard streams, its files and its cores.

mod console;
mod progress;
mod streams;

use std::num::NonZeroUsize;
use std::sync::Arc;

use crate::commands::Environment;
use crate::commands::program::Colour;
use crate::support::context::Context;

pub use console::Console;
pub use progress::watched;

/// The environment, and the console that it prints to.
pub fn environment(colour: Colour) -> (Environment, Console) {
    let context = Context {
        jobs: std::thread::available_parallelism().map_or(1, NonZeroUsize::get),
        files: Arc::new(streams::DiskAndStreams::default()),
        observer: progress::bars(),
        ..Context::default()
    };
    let console = Console::new(colour);
    let printer = console::Printer {
        console,
        cancellation: context.cancellation.clone(),
    };
    (Environment::new(context, Arc::new(printer)), console)
}
