//! Names for the yields of derivations, built from those of their children in constant time a word.
//!
//! A run of words is a polynomial fingerprint modulo the prime 2⁶¹ − 1 (Karp and Rabin 1987). Two
//! different runs of n words share one with a probability of about n / 2⁶¹.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::grammar::{Grammar, RuleId, Symbol, Token, term};
use crate::support::lists::Lists;

const PRIME: u128 = (1 << 61) - 1;
const BASE: u64 = 0x0123_4567_89ab_cdef;

pub type YieldId = u32;

/// The fingerprint of a run of words.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Run {
    value: u64,
    /// The base to the power of the number of words.
    shift: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Words(Run),
    /// A parameter or a gap.
    Hole(Token),
    EndOfSide,
}

type Parts = SmallVec<[Part; 4]>;

pub struct Yields<'a> {
    grammar: &'a Grammar,
    sides: Vec<usize>,
    /// Words that count as other words.
    pub same: FxHashMap<Symbol, Symbol>,
    /// A term for each side of each yield. A word in it is a position in `runs`.
    terms: Lists<Token>,
    runs: Vec<Run>,
    ids: FxHashMap<Parts, YieldId>,
}

impl<'a> Yields<'a> {
    pub fn new(grammar: &'a Grammar, sides: &[usize]) -> Self {
        Self {
            grammar,
            sides: sides.to_vec(),
            same: FxHashMap::default(),
            terms: Lists::default(),
            runs: Vec::new(),
            ids: FxHashMap::default(),
        }
    }

    /// The yield of a rule whose link `links[i]` has the yield `children[i]`.
    pub fn apply(&mut self, rule: RuleId, links: &[u32], children: &[YieldId]) -> YieldId {
        let mut by_link: SmallVec<[YieldId; 4]> = children.into();
        for (&link, &child) in links.iter().zip(children) {
            by_link[link as usize] = child;
        }
        let mut parts = Parts::new();
        for (nth, &side) in self.sides.iter().enumerate() {
            let term = self.grammar.term(rule, side);
            let expand = |_, link: usize| Some((false, self.term(by_link[link], nth)));
            term::evaluate(
                true,
                term,
                0..term.len(),
                expand,
                |token, is_in_rule| match token {
                    Token::Word(word) if is_in_rule => {
                        append(&mut parts, Run::of(*self.same.get(&word).unwrap_or(&word)))
                    }
                    Token::Word(Symbol(run)) => append(&mut parts, self.runs[run as usize]),
                    Token::Param(_) | Token::Gap => parts.push(Part::Hole(token)),
                    _ => {}
                },
            );
            parts.push(Part::EndOfSide);
        }
        self.intern(parts)
    }

    /// The yield of the start, with its pieces run together.
    pub fn joined(&mut self, id: YieldId) -> YieldId {
        let mut parts = Parts::new();
        for nth in 0..self.sides.len() {
            for token in self.term(id, nth) {
                if let &Token::Word(Symbol(run)) = token {
                    append(&mut parts, self.runs[run as usize]);
                }
            }
            parts.push(Part::EndOfSide);
        }
        self.intern(parts)
    }

    fn term(&self, id: YieldId, nth_side: usize) -> &[Token] {
        &self.terms[id as usize * self.sides.len() + nth_side]
    }

    fn intern(&mut self, parts: Parts) -> YieldId {
        let fresh = self.ids.len() as YieldId;
        *self.ids.entry(parts).or_insert_with_key(|parts| {
            for side in parts.split_inclusive(|&part| part == Part::EndOfSide) {
                self.terms.push(side.iter().filter_map(|&part| match part {
                    Part::Words(run) => {
                        self.runs.push(run);
                        Some(Token::Word(Symbol(self.runs.len() as u32 - 1)))
                    }
                    Part::Hole(token) => Some(token),
                    Part::EndOfSide => None,
                }));
            }
            fresh
        })
    }
}

impl Run {
    fn of(word: Symbol) -> Self {
        Self {
            value: u64::from(word.0) + 1,
            shift: BASE,
        }
    }
}

fn append(parts: &mut Parts, next: Run) {
    let Some(Part::Words(run)) = parts.last_mut() else {
        return parts.push(Part::Words(next));
    };
    let shifted = |number: u64| u128::from(number) * u128::from(next.shift);
    run.value = ((shifted(run.value) + u128::from(next.value)) % PRIME) as u64;
    run.shift = (shifted(run.shift) % PRIME) as u64;
}
