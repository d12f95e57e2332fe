//! The shortest proof that a grammar is ambiguous, or that two grammars differ.
//!
//! Both questions are undecidable. With each word costing 1, a grammar's best derivations are its
//! shortest, so the k-best search lists its language by growing length.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::forest::{Forest, KBest};
use crate::grammar::derivation::Derivation;
use crate::grammar::{Grammar, Token};
use crate::parse::{Keep, Parser, Restriction};
use crate::support::context::Context;
use crate::support::error::{Error, Result};

/// With no limit on words, the search ends after derivations of so many steps in all.
const USUAL_STEPS: usize = 2_000_000;

#[derive(Clone, Copy)]
pub struct Extent<'a> {
    pub max_words: Option<usize>,
    pub context: &'a Context,
}

pub enum Outcome<T> {
    Found(T),
    /// The language is finite, and all of it was seen.
    Impossible,
    /// There is none with fewer words than this.
    NoneBelow(usize),
    /// The same, but a limit ended the search.
    Stopped(usize, Error),
}

/// A tuple that one grammar of two accepts, and the other does not.
pub struct Difference {
    /// 0 or 1.
    pub grammar: usize,
    pub derivation: Derivation,
}

/// Why a search has ended with nothing found.
enum End {
    FarEnough,
    Failed(Error),
}

impl From<Error> for End {
    fn from(error: Error) -> Self {
        End::Failed(error)
    }
}

/// A grammar's derivations by their number of words on some sides.
struct ByLength<'a> {
    grammar: &'a Grammar,
    counted: &'a [usize],
    ranked: KBest<'a>,
    extent: Extent<'a>,
    steps: usize,
    /// The next derivation, and its length.
    ahead: Option<(Derivation, usize)>,
}

type Sentences = Vec<String>;

fn by_length(parser: &Parser, counted: &[usize], context: &Context) -> Result<Forest> {
    let grammar = parser.grammar();
    let forest = parser.forest(&Restriction::anything(parser), Keep::All, context)?;
    let forest = forest.ok_or_else(super::sampling::empty_language)?;
    Ok(forest.reweighted(|rule| {
        let tokens = counted.iter().flat_map(|&side| grammar.term(rule, side));
        -(tokens
            .filter(|token| matches!(token, Token::Word(_)))
            .count() as f64)
    }))
}

fn sentences(grammar: &Grammar, derivation: &Derivation, sides: &[usize]) -> Sentences {
    sides
        .iter()
        .map(|&side| derivation.sentence(grammar, side))
        .collect()
}

impl<'a> ByLength<'a> {
    /// If `distinct`, each tuple comes once.
    fn new(
        forest: &'a Forest,
        grammar: &'a Grammar,
        counted: &'a [usize],
        distinct: bool,
        extent: Extent<'a>,
    ) -> Result<Self> {
        let all: Vec<usize> = (0..grammar.sides.len()).collect();
        let ranked = KBest::new(forest, grammar, distinct.then_some(&all), extent.context)?;
        let mut this = Self {
            grammar,
            counted,
            ranked,
            extent,
            steps: 0,
            ahead: None,
        };
        this.advance()?;
        Ok(this)
    }

    fn advance(&mut self) -> Result<Option<Derivation>> {
        let with_length = |next: Derivation| {
            let length = self
                .counted
                .iter()
                .map(|&side| next.words(self.grammar, side).len())
                .sum();
            (next, length)
        };
        let next = self.ranked.next()?.map(with_length);
        Ok(std::mem::replace(&mut self.ahead, next).map(|(derivation, _)| derivation))
    }

    fn next_length(&self) -> Option<usize> {
        self.ahead.as_ref().map(|&(_, length)| length)
    }

    /// The next derivation of this length.
    fn next(&mut self, length: usize) -> std::result::Result<Option<Derivation>, End> {
        if self.next_length() != Some(length) {
            return Ok(None);
        }
        if self
            .extent
            .max_words
            .map_or(self.steps > USUAL_STEPS, |words| length > words)
        {
            return Err(End::FarEnough);
        }
        let next = self.advance()?;
        self.steps += next
            .as_ref()
            .map_or(0, |derivation| derivation.steps().len());
        Ok(next)
    }
}

/// Tries each length in turn. `state` gives the next length that anything has.
fn search<S, T>(
    state: &mut S,
    next_length: impl Fn(&S) -> Option<usize>,
    at_length: impl Fn(&mut S, usize) -> std::result::Result<Option<T>, End>,
) -> Outcome<T> {
    while let Some(length) = next_length(state) {
        match at_length(state, length) {
            Ok(None) => {}
            Ok(Some(witness)) => return Outcome::Found(witness),
            Err(End::FarEnough) => return Outcome::NoneBelow(length),
            Err(End::Failed(error)) => return Outcome::Stopped(length, error),
        }
    }
    Outcome::Impossible
}

/// Two derivations of one tuple; or, given a side, two translations of one sentence on it.
pub fn ambiguity(
    parser: &Parser,
    side: Option<usize>,
    extent: Extent,
) -> Result<Outcome<[Derivation; 2]>> {
    let grammar = parser.grammar();
    let counted = side.map_or_else(|| (0..grammar.sides.len()).collect(), |side| vec![side]);
    let forest = by_length(parser, &counted, extent.context)?;
    let mut list = ByLength::new(&forest, grammar, &counted, side.is_some(), extent)?;
    Ok(search(&mut list, ByLength::next_length, |list, length| {
        let mut seen = FxHashMap::<Sentences, Derivation>::default();
        let mut bytes = 0;
        while let Some(derivation) = list.next(length)? {
            bytes += 128 + 3 * size_of_val(derivation.steps());
            extent.context.check("the search", bytes)?;
            match seen.entry(sentences(grammar, &derivation, &counted)) {
                Entry::Occupied(earlier) => return Ok(Some([earlier.remove(), derivation])),
                Entry::Vacant(place) => _ = place.insert(derivation),
            }
        }
        Ok(None)
    }))
}

pub fn difference(parsers: [&Parser; 2], extent: Extent) -> Result<Outcome<Difference>> {
    let sides = parsers.map(|parser| Vec::from_iter(0..parser.grammar().sides.len()));
    let forests = [
        by_length(parsers[0], &sides[0], extent.context)?,
        by_length(parsers[1], &sides[1], extent.context)?,
    ];
    let list = |nth: usize| {
        ByLength::new(
            &forests[nth],
            parsers[nth].grammar(),
            &sides[nth],
            true,
            extent,
        )
    };
    let next_length = |lists: &[ByLength; 2]| lists.iter().filter_map(ByLength::next_length).min();
    Ok(search(
        &mut [list(0)?, list(1)?],
        next_length,
        |[first, second], length| {
            let mut own = Vec::new();
            let mut bytes = 0;
            while let Some(derivation) = first.next(length)? {
                bytes += 256 + 5 * size_of_val(derivation.steps());
                extent.context.check("the search", bytes)?;
                own.push((
                    sentences(first.grammar, &derivation, first.counted),
                    derivation,
                ));
            }
            let mut unmatched: FxHashSet<Sentences> =
                own.iter().map(|(tuple, _)| tuple.clone()).collect();
            while let Some(derivation) = second.next(length)? {
                if !unmatched.remove(&sentences(second.grammar, &derivation, second.counted)) {
                    return Ok(Some(Difference {
                        grammar: 1,
                        derivation,
                    }));
                }
            }
            let lone = own.into_iter().find(|(tuple, _)| unmatched.contains(tuple));
            Ok(lone.map(|(_, derivation)| Difference {
                grammar: 0,
                derivation,
            }))
        },
    ))
}
