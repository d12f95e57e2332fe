//! Synchronous grammars: check them, translate with them and count their derivations.
//!
//! ```
//! let grammar = lockstep::Grammar::from_text(
//!     "NP -> <the A[1] N[2], le N[2] A[1]>
//!      A  -> <black, noir>
//!      N  -> <cat, chat> @ 0.9 | <cat, matou> @ 0.1",
//! )?;
//! assert_eq!(grammar.translate("the black cat")?.as_deref(), Some("le chat noir"));
//!
//! let answer = grammar.parse(&[Some("the black cat"), None], 5)?;
//! assert_eq!(answer.count, "2");
//! assert_eq!(answer.results[1].trees[1], "(NP le (N matou) (A noir))");
//! # Ok::<(), lockstep::Error>(())
//! ```
//!
//! The manual, in `book/`, describes the language and the `lockstep` command.

#![warn(missing_docs)]

mod answer;
mod check;
mod cli;
mod commands;
mod decode;
mod error;
mod examples;
mod facade;
mod forest;
mod formats;
#[cfg(any(test, fuzzing))]
mod fuzz;
mod grammar;
mod graph;
mod learn;
mod limits;
mod lists;
mod load;
mod lsp;
mod parallel;
mod parse;
mod progress;
mod render;
mod repl;
mod session;
mod simd;
mod span;
mod stepping;
mod syntax;
mod text;
mod transform;

pub use facade::{Answer, Derivation, Diagnostic, Error, Grammar, check};
#[cfg(fuzzing)]
pub use fuzz::check as fuzz;

/// Runs the `lockstep` program on this process's arguments and standard streams.
pub fn run_command_line() -> std::process::ExitCode {
    progress::enable();
    let run = || cli::run(std::env::args_os().collect());
    (limits::with_deep_stack(run).unwrap_or_else(|_| run()) as u8).into()
}
