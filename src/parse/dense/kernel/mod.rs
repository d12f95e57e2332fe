//! The arithmetic of Wu's algorithm (1997) over a full chart. It uses only the semirings and the
//! choice of instructions, so that the benchmark can time it alone.
//!
//! A *row* holds one category over one source span and all the target spans of one length, by their
//! starts. No cell of a row needs another, so a row is a vector, and every sum is a sum of products
//! of rows. Cells past the end of the sentence hold zero, which lets a vector overhang.

mod inside;
mod outside;
mod rows;

use std::ops::Range;

use crate::support::simd::Instructions;

/// The cells in one vector.
const LANES: usize = 4;

/// A category over a source span and a target span.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub category: usize,
    pub source: [usize; 2],
    pub target: [usize; 2],
}

/// The children of a binary rule, in source order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pair {
    pub children: [usize; 2],
    pub inverted: bool,
}

/// The rules that have links.
#[derive(Default)]
pub struct Rules {
    /// The pairs of children of the binary rules, each with its head. Those with equal pairs lie
    /// together, and share the work.
    pub binary: Vec<(Pair, usize)>,
    /// Child and head. A category's own rules come before those that use it.
    pub unary: Vec<(usize, usize)>,
    /// For each category, a bound on the words that it covers on one side.
    pub widths: Vec<usize>,
}

pub struct Weights {
    pub binary: Vec<f64>,
    pub unary: Vec<f64>,
}

/// Where the cells of a chart lie.
#[derive(Clone, Copy)]
pub struct Layout {
    pub categories: usize,
    pub words: [usize; 2],
}

impl Layout {
    /// The distance between rows, which leaves a zero after the longest.
    #[inline(always)]
    fn stride(self) -> usize {
        (self.words[1] + 2).next_multiple_of(LANES)
    }

    /// How many numbers a chart holds. The last vectors overhang into two spare rows.
    pub fn len(self) -> usize {
        let [n, m] = self.words;
        let rows = ((n + 1) * (n + 2) / 2).saturating_mul(self.categories * (m + 1));
        rows.saturating_add(2).saturating_mul(self.stride())
    }

    #[inline(always)]
    fn row(self, category: usize, [start, end]: [usize; 2], length: usize) -> usize {
        let span = end * (end + 1) / 2 + start;
        ((span * self.categories + category) * (self.words[1] + 1) + length) * self.stride()
    }

    /// The whole vectors that cover a row.
    #[inline(always)]
    fn vectors(self, category: usize, source: [usize; 2], length: usize) -> Range<usize> {
        let start = self.row(category, source, length);
        start..start + self.width(length)
    }

    #[inline(always)]
    fn width(self, length: usize) -> usize {
        (self.words[1] + 1 - length).next_multiple_of(LANES)
    }

    pub fn position(
        self,
        Cell {
            category,
            source,
            target: [start, end],
        }: Cell,
    ) -> usize {
        self.row(category, source, end - start) + start
    }

    /// Every source span, the shortest first.
    fn spans(self) -> impl DoubleEndedIterator<Item = [usize; 2]> {
        let n = self.words[0];
        (0..=n).flat_map(move |length| (0..=n - length).map(move |start| [start, start + length]))
    }
}

/// What the passes over one sentence pair share.
pub struct Kernel<'a, E> {
    pub rules: &'a Rules,
    pub layout: Layout,
    pub instructions: Instructions,
    /// Called for each source span; an error ends the pass.
    pub check: Box<dyn Fn() -> Result<(), E> + 'a>,
}
