//! How a stretch of text begins and ends, which a copy of it must repeat.
//!
//! The parser checks a copy against the input's own first occurrence. That shows neither the marks
//! at its ends, nor the case of a letter that starts the sentence. So a category that is copied is
//! specialised by those.

use crate::grammar::spelling::{JOIN, SPACE, Spacing, is_letter};
use crate::grammar::{Grammar, Style, Symbol};
use crate::parse::linearize::{Atom, Initial, Terminal};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Edges {
    /// What the marks before the first word and after the last ask for. With no word, they are one.
    gaps: [Spacing; 2],
    has_word: bool,
    /// The case of the first letter, if there is a letter.
    initial: Option<Initial>,
}

impl Edges {
    pub const EMPTY: Self = Self {
        gaps: [Spacing::Usual; 2],
        has_word: false,
        initial: None,
    };
    /// The edges of a token, or of anything on a side that is a list of words.
    pub const PLAIN: Self = Self {
        has_word: true,
        initial: Some(Initial::Unknown),
        ..Self::EMPTY
    };

    pub fn of_word(grammar: &Grammar, word: Symbol, side: usize) -> Self {
        let style = grammar.styles[side];
        let text = &grammar.symbols[word];
        if let Some(wish) = style.mark(text) {
            return Self {
                gaps: [wish; 2],
                ..Self::EMPTY
            };
        }
        if style != Style::Sentences || grammar.patterns.contains_key(&word) {
            return Self::PLAIN;
        }
        let case = |letter: char| {
            if letter.is_uppercase() {
                Initial::Upper
            } else {
                Initial::Lower
            }
        };
        Self {
            initial: text.chars().find(|&c| is_letter(c)).map(case),
            ..Self::PLAIN
        }
    }

    /// The edges of this stretch with another after it.
    pub fn then(self, next: Self) -> Self {
        let between = self.gaps[1].max(next.gaps[0]);
        Self {
            gaps: [
                if self.has_word { self.gaps[0] } else { between },
                if next.has_word { next.gaps[1] } else { between },
            ],
            has_word: self.has_word || next.has_word,
            initial: self.initial.or(next.initial),
        }
    }

    /// Whether it has a word, and no mark at either end.
    pub fn is_plain(self) -> bool {
        self.has_word && self.gaps == Self::EMPTY.gaps
    }

    /// The atoms that read a copy of the nth remembered stretch, which has these edges.
    pub fn copy(self, grammar: &Grammar, nth: usize) -> Vec<Atom> {
        let mark = |gap| match gap {
            Spacing::Usual => None,
            Spacing::Tight => grammar.symbols.get(JOIN).map(Terminal::word),
            Spacing::Spaced => grammar.symbols.get(SPACE).map(Terminal::word),
        };
        let copy = Terminal::copy(nth, self.initial.unwrap_or(Initial::Unknown));
        [mark(self.gaps[0]), Some(copy), mark(self.gaps[1])]
            .into_iter()
            .flatten()
            .map(Atom::Terminal)
            .collect()
    }
}
