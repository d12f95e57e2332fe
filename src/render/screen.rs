//! The place where something is drawn.

use super::palette::Palette;

#[derive(Clone, Copy)]
pub struct Screen {
    pub palette: Palette,
    /// The columns that a drawing should fit in.
    pub width: usize,
    /// The column at which sentences are wrapped. It is `None` in a pipe, where they stay whole for
    /// `grep`.
    pub wraps_at: Option<usize>,
}

impl Screen {
    /// A file or a pipe.
    pub const PLAIN: Self = Self {
        palette: Palette { colour: false },
        width: 80,
        wraps_at: None,
    };
}
