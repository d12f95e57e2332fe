//! One occurrence of a rule in a sentence pair, and how it is written.

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::Range;

use smallvec::SmallVec;

use super::pair::Pair;
use crate::syntax::{in_quotes, quote};

/// A source span and its target span.
pub type Phrase = [Range<usize>; 2];

/// A phrase with smaller ones cut out of it.
pub struct Cut<'a> {
    pub phrase: Phrase,
    /// The holes of the rule, in source order.
    pub holes: SmallVec<[Phrase; 2]>,
    /// The label of the head, and then that of each hole.
    pub labels: SmallVec<[&'a str; 4]>,
    /// The source fragment as it is written, if the rule has one.
    pub tree: Option<&'a str>,
    /// How much of one occurrence this is.
    pub share: f64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Leaf<'a> {
    Word(&'a str),
    /// Counted from 1 in source order.
    Hole(usize),
}

impl Cut<'_> {
    /// The leaves of one side, each with the position where it starts.
    pub fn leaves<'p>(
        &self,
        pair: &'p Pair,
        side: usize,
    ) -> impl Iterator<Item = (usize, Leaf<'p>)> {
        let mut rest = self.phrase[side].clone();
        std::iter::from_fn(move || {
            let at = rest.next()?;
            let Some(nth) = self.holes.iter().position(|hole| hole[side].start == at) else {
                return Some((at, Leaf::Word(&pair.words[side][at])));
            };
            rest.start = self.holes[nth][side].end;
            Some((at, Leaf::Hole(nth + 1)))
        })
    }

    /// The rule without its features. Every word has quotes, so that none is taken for a label or a
    /// variable.
    pub fn spelt(&self, [source, target]: &[Vec<Leaf>; 2]) -> String {
        let row = |leaves: &[Leaf], before: &str, after: &str| {
            let mut out = String::new();
            for leaf in leaves {
                out += if out.is_empty() { "" } else { " " };
                match leaf {
                    Leaf::Word(word) => out += &in_quotes(word),
                    Leaf::Hole(nth) => _ = write!(out, "{before}{nth}{after}"),
                }
            }
            out
        };
        match self.tree {
            Some(tree) => format!("{tree} -> {}", row(target, "x", "")),
            None => format!(
                "X -> <{}, {}>",
                row(source, "X[", "]"),
                row(target, "X[", "]")
            ),
        }
    }
}

/// A label, in quotes if it could be read as anything else.
pub fn label(name: &str) -> Cow<'_, str> {
    let is_like_variable = matches!(name.as_bytes(), [b'x', b'0'..=b'9', ..]);
    if is_like_variable || name.contains('/') {
        in_quotes(name).into()
    } else {
        quote(name)
    }
}
