//! The commands that change the prompt's grammars.

pub mod add;
pub mod drop;
pub mod grammars;
pub mod load;
pub mod reload;
pub mod rules;
pub mod save;
pub mod switch;
pub mod undo;
