//! The commands that make a grammar from others.

pub mod assemble;
pub mod bimorphism;
pub mod binarize;
pub mod bind;
pub mod compose;
pub mod convert;
pub mod hypergraph;
pub mod sides;
