//! Where the categories of a grammar are written, for the messages that need all the rules.

use smallvec::SmallVec;

use super::agreement::Agreement;
use crate::grammar::Symbol;
use crate::support::span::Span;

/// The start category as it was written, or as the first rule implies it.
#[derive(Clone)]
pub struct Start {
    /// One label for all sides, or one for each.
    pub labels: Vec<Symbol>,
    pub span: Span,
}

/// Where a category occurs.
#[derive(Clone, Default)]
pub(super) struct Places {
    pub head: Option<Span>,
    /// The first few links to it.
    pub uses: Vec<Use>,
    pub pieces: SmallVec<[Agreement; 2]>,
}

#[derive(Clone)]
pub(super) struct Use {
    pub ends: SmallVec<[Span; 2]>,
    pub rule: Span,
    pub foreign: bool,
}
