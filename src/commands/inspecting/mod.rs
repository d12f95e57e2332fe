//! The commands that examine a grammar.

pub mod ambiguous;
pub mod check;
mod conflicts;
pub mod diff;
pub mod explain;
pub mod fmt;
pub mod info;
pub mod search;
