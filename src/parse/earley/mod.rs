//! The general parser: Earley's algorithm, for categories of any number of segments.

pub mod binarize;
pub mod chart;
pub mod items;
mod orders;
pub mod plan;
mod trie;
