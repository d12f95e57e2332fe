//! Small tools that know nothing of grammars.

pub mod context;
pub mod disk;
pub mod error;
pub mod files;
pub mod graph;
pub mod hint;
pub mod limits;
pub mod lists;
pub mod pool;
pub mod simd;
pub mod span;
