//! The commands about Lockstep itself.

pub mod complete;
#[cfg(feature = "cli")]
pub mod completions;
pub mod examples;
pub mod help;
#[cfg(feature = "cli")]
pub mod lsp;
pub mod notations;
pub mod run;
