//! The front ends: the shell, the prompt and the language server.

pub mod cli;
pub mod lsp;
mod process;
pub mod repl;
