//! The commands that take or give sentences.

pub mod generate;
pub mod inputs;
pub mod parse;
pub mod then;
pub mod translate;
