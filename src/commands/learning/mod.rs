//! The commands that learn from parallel text, and measure the result.

pub mod align;
pub mod extract;
pub mod forest;
pub mod quasi;
pub mod score;
pub mod train;
pub mod tune;
