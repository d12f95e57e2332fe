//! Drawing answers, trees and diagnostics as text or JSON.

pub mod answer;
pub mod chart;
pub mod dependencies;
pub mod diagnostic;
pub mod difference;
pub mod export;
mod form;
pub mod github;
pub mod grammar;
pub mod grid;
pub mod hypergraph;
pub mod message;
mod outline;
mod palette;
pub mod picture;
pub mod repository;
pub mod rule;
pub mod sarif;
pub mod screen;
pub mod source;
pub mod steps;
pub mod summary;
pub mod table;
pub mod tree;

pub use palette::Palette;
pub use screen::Screen;
