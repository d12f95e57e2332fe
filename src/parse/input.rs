//! What is given of each side, and the grammar's words that it matches.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use unicode_normalization::UnicodeNormalization;

use super::Parser;
use super::strand::{Terminal, View};
use crate::error::{Error, Result};
use crate::grammar::{Grammar, SENTENCE_MARKS, Symbol, Token};

use crate::lists::Lists;
use crate::text;

/// One token of a sentence, or of a tree written out with its brackets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TreeToken {
    Open(String),
    Word(String),
    Close,
}

/// One side of a query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    pub tokens: Vec<TreeToken>,
    /// Whether the nodes must match too. A tree may be bare words, so the tokens cannot tell.
    pub is_tree: bool,
}

impl Input {
    pub fn sentence<'a>(words: impl IntoIterator<Item = &'a str>) -> Self {
        Self {
            tokens: words.into_iter().map(|word| TreeToken::Word(word.to_owned())).collect(),
            is_tree: false,
        }
    }

    pub fn words(&self) -> impl Iterator<Item = &str> + Clone {
        self.tokens.iter().filter_map(|token| match token {
            TreeToken::Word(word) => Some(word.as_str()),
            _ => None,
        })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Query {
    /// One entry for each side of the grammar; `None` leaves it open.
    pub sides: Vec<Option<Input>>,
    pub ignore_case: bool,
    /// For each word that may pass through, the grammar's word that stands in for it.
    pub stand_ins: FxHashMap<String, Symbol>,
    /// For each of the `SENTENCE_MARKS`, whether the first given side was given it.
    pub added_marks: [bool; 2],
}

impl Query {
    /// The sides after those listed are open.
    pub fn new(grammar: &Grammar, sides: Vec<Option<Input>>) -> Result<Self> {
        if sides.len() > grammar.sides.len() {
            return Err(Error::new(format!(
                "the input has {} sides, but the grammar has {}",
                sides.len(),
                grammar.sides.len()
            )));
        }
        Ok(Self::with_sides(grammar, sides))
    }

    /// As `new`, for no more sides than the grammar has.
    pub fn with_sides(grammar: &Grammar, sides: Vec<Option<Input>>) -> Self {
        let mut query = Self::anything(grammar);
        for (side, input) in sides.into_iter().enumerate() {
            if let Some(input) = input {
                query.give(grammar, side, input);
            }
        }
        query
    }

    /// Sets one side. Under a glue grammar, a sentence gets the marks that it lacks.
    pub fn give(&mut self, grammar: &Grammar, side: usize, mut input: Input) {
        if grammar.conventions.adds_marks && !input.is_tree {
            let [open, close] = SENTENCE_MARKS.map(|mark| TreeToken::Word(mark.to_owned()));
            let lacks = [input.tokens.first() != Some(&open), input.tokens.last() != Some(&close)];
            input.tokens.splice(..0, lacks[0].then_some(open));
            input.tokens.extend(lacks[1].then_some(close));
            if self.given().next().is_none() {
                self.added_marks = lacks;
            }
        }
        self.sides[side] = Some(input);
    }

    /// The query that leaves every side open, which every derivation fits.
    pub fn anything(grammar: &Grammar) -> Self {
        Self { sides: vec![None; grammar.sides.len()], ..Self::default() }
    }

    /// The same query with all sides open but one.
    pub fn only(&self, side: usize) -> Self {
        let sides = self.sides.iter().enumerate().map(|(nth, input)| input.clone().filter(|_| nth == side));
        Self { sides: sides.collect(), ..self.clone() }
    }

    pub fn given(&self) -> impl Iterator<Item = (usize, &Input)> {
        self.sides.iter().enumerate().filter_map(|(side, input)| Some((side, input.as_ref()?)))
    }

    pub(super) fn views(&self) -> Vec<View> {
        self.given().map(|(side, input)| View { side, brackets: input.is_tree }).collect()
    }

    pub fn check_length(&self) -> Result<()> {
        self.given().try_for_each(|(_, input)| text::check_length(input.words().count()))
    }

    /// The terminals that each position matches, with the end of each side after it.
    pub(super) fn terminals(&self, parser: &Parser) -> Lists<Terminal> {
        let mut positions = Lists::default();
        for (_, input) in self.given() {
            for token in &input.tokens {
                let matches = |text: &str| parser.matches(text, self.ignore_case).into_iter();
                match token {
                    TreeToken::Open(label) => positions.push(matches(label).map(Terminal::open)),
                    TreeToken::Word(word) => {
                        positions.push(matches(word).chain(self.stand_in(word)).map(Terminal::word))
                    }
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
                folded.entry(text::fold_case(&symbols[symbol])).or_default().push(symbol);
            }
            folded
        });
        folded.get(&text::fold_case(&text.nfc().collect::<String>())).cloned().unwrap_or_default()
    }
}

/// The words and node labels that the live rules have on each side, each list sorted.
pub struct Lexicon {
    pub words: Vec<Vec<Symbol>>,
    pub labels: Vec<Vec<Symbol>>,
    folded: OnceLock<FxHashMap<String, SmallVec<[Symbol; 2]>>>,
}

impl Lexicon {
    pub(super) fn new(grammar: &Grammar) -> Self {
        let collect = |token_for: fn(Symbol) -> Token| {
            let side = |side| {
                let mut seen = vec![false; grammar.symbols.len()];
                let live = grammar.rule_ids().filter(|&rule| grammar.is_live(rule));
                for &token in live.flat_map(|rule| grammar.term(rule, side)) {
                    if let Token::Word(symbol) | Token::Node(symbol) = token {
                        seen[symbol.0 as usize] |= token == token_for(symbol);
                    }
                }
                (0..).map(Symbol).zip(seen).filter_map(|(symbol, seen)| seen.then_some(symbol)).collect()
            };
            (0..grammar.sides.len()).map(side).collect()
        };
        Self { words: collect(Token::Word), labels: collect(Token::Node), folded: OnceLock::new() }
    }
}
