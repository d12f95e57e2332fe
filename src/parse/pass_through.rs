//! Passing an input's words through, with no change to the grammar from one input to the next.
//!
//! A copy of the grammar has a pass-through rule for each of some stand-in words, and the nth
//! distinct word of an input matches the nth of those as well as itself.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::{Parser, Restriction};
use crate::grammar::{SENTENCE_MARKS, Symbol};
use crate::support::limits::MAX_WORDS;

/// Most inputs need few stand-ins, and it takes time to compile many.
const SIZES: [usize; 2] = [250, MAX_WORDS];

#[derive(Default)]
pub(super) struct Copies {
    copies: [OnceLock<Box<WithStandIns>>; 2],
}

type WithStandIns = (Parser, Vec<Symbol>);

impl Parser {
    /// The parser under which the query's first side can pass through, for which the query gets its
    /// stand-ins.
    pub fn with_pass_through(&self, query: &mut Restriction) -> &Parser {
        let mut seen = FxHashSet::default();
        let first = query.given().next().map(|(_, input)| input.words());
        let words = first
            .into_iter()
            .flatten()
            .map(|word| word.nfc().collect::<String>());
        let is_mark =
            |word: &str| self.grammar.conventions.adds_marks && SENTENCE_MARKS.contains(&word);
        let words: Vec<String> = words
            .filter(|word| !is_mark(word) && seen.insert(word.clone()))
            .collect();
        let size = usize::from(words.len() > SIZES[0]);
        let (parser, stand_ins) = &**self.pass_through.copies[size].get_or_init(|| {
            let mut grammar = self.grammar().clone();
            let stand_ins = grammar.add_pass_through(SIZES[size]);
            Box::new((Parser::new(grammar, self.max_span), stand_ins))
        });
        query.stand_ins = words.into_iter().zip(stand_ins.iter().copied()).collect();
        parser
    }
}

impl Restriction {
    pub(super) fn stand_in(&self, word: &str) -> Option<Symbol> {
        let composed = || self.stand_ins.get(&word.nfc().collect::<String>());
        (!self.stand_ins.is_empty())
            .then(|| self.stand_ins.get(word).or_else(composed).copied())
            .flatten()
    }

    /// The word that each stand-in stands for.
    pub fn passed_words(&self) -> FxHashMap<Symbol, &str> {
        self.stand_ins
            .iter()
            .map(|(word, &stand_in)| (stand_in, word.as_str()))
            .collect()
    }
}
