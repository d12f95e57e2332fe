//! The grammar's words, and those that an input matches.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Parser;
use super::input::{Restriction, TreeToken};
use super::linearize::Terminal;
use crate::grammar::{Grammar, Symbol, Token};
use crate::support::lists::Lists;
use crate::text;

/// The words and node labels that the live rules have on each side, each list sorted.
pub struct Lexicon {
    pub words: Vec<Vec<Symbol>>,
    pub labels: Vec<Vec<Symbol>>,
    /// The symbols that differ only in letter case, by what they fold to.
    folded: OnceLock<FxHashMap<String, SmallVec<[Symbol; 2]>>>,
}

impl Lexicon {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let on_each_side = |token_for| {
            (0..grammar.sides.len())
                .map(|side| in_use(grammar, side, token_for))
                .collect()
        };
        Self {
            words: on_each_side(Token::Word),
            labels: on_each_side(Token::Node),
            folded: OnceLock::new(),
        }
    }
}

/// The symbols that the live rules have on a side in one kind of token.
fn in_use(grammar: &Grammar, side: usize, token_for: fn(Symbol) -> Token) -> Vec<Symbol> {
    let mut seen = vec![false; grammar.symbols.len()];
    let live = grammar.rule_ids().filter(|&rule| grammar.is_live(rule));
    for &token in live.flat_map(|rule| grammar.term(rule, side)) {
        if let Token::Word(symbol) | Token::Node(symbol) = token {
            seen[symbol.0 as usize] |= token == token_for(symbol);
        }
    }
    (0..)
        .map(Symbol)
        .zip(seen)
        .filter_map(|(symbol, seen)| seen.then_some(symbol))
        .collect()
}

impl Parser {
    /// The symbols that a word or a label of the input stands for.
    pub fn matches(&self, text: &str, ignore_case: bool) -> SmallVec<[Symbol; 2]> {
        let symbols = &self.grammar.symbols;
        if !ignore_case {
            return symbols.get(text).into_iter().collect();
        }
        let folded = self.lexicon().folded.get_or_init(|| {
            let mut folded = FxHashMap::<String, SmallVec<[Symbol; 2]>>::default();
            for symbol in (0..symbols.len() as u32).map(Symbol) {
                folded
                    .entry(text::fold_case(&symbols[symbol]))
                    .or_default()
                    .push(symbol);
            }
            folded
        });
        folded
            .get(&text::fold_case(&text::composed(text)))
            .cloned()
            .unwrap_or_default()
    }

    /// The terminals that each position matches, with the end of each side after it.
    pub(super) fn terminals(&self, given: &Restriction) -> Lists<Terminal> {
        let mut positions = Lists::default();
        for (_, input) in given.given() {
            for token in &input.tokens {
                let matches =
                    |text: &str| self.matches(text, input.ignores_case_of(token)).into_iter();
                match token {
                    TreeToken::Open(label) => positions.push(matches(label).map(Terminal::open)),
                    TreeToken::Word(word) => positions.push(
                        matches(word)
                            .chain(given.stand_in(word))
                            .map(Terminal::word),
                    ),
                    TreeToken::Close => positions.push([Terminal::CLOSE]),
                };
            }
            positions.push([Terminal::END]);
        }
        if positions.len() == 0 {
            positions.push([Terminal::END]);
        }
        positions
    }
}
