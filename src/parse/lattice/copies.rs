//! Reading a stretch of the input again, for a rule that copies.

use rustc_hash::FxHashMap;

use super::{Lattice, StateId};
use crate::grammar::spelling::other_case;
use crate::parse::linearize::{Initial, Next, Terminal};
use crate::parse::{Input, TreeToken};
use crate::text;

/// What a copy must repeat: a word, a bracket, a character of a text, or the end of a side.
#[derive(Clone, Copy)]
pub struct Unit {
    /// Equal for two units of one side that match each other.
    pub code: u32,
    /// Whether a space that matters stands before it.
    pub is_parted: bool,
    /// Whether it is the first letter of a sentence, and so may be in the other case.
    pub is_initial: bool,
    /// The first state before it, if a word can end there.
    pub state: Option<StateId>,
}

impl Unit {
    /// The code of the end of a side.
    pub const END: u32 = u32::MAX;
}

pub enum Copied {
    Whole(StateId),
    /// The input fits up to a state. If it ends there, the unit of the original that is due.
    Partly {
        reached: StateId,
        next: Option<usize>,
    },
}

impl Lattice<'_> {
    pub fn has_copies(&self) -> bool {
        self.grammar.freedom().copies
    }

    /// Adds the units of a list of words or a tree, whose states begin at `first`.
    pub(super) fn add_units_of_tokens(&mut self, first: usize, input: &Input) {
        let mut codes = FxHashMap::default();
        let code = |token: &TreeToken| {
            let (kind, text) = match token {
                TreeToken::Word(word) => (0, text::composed(word)),
                TreeToken::Open(label) => (1, text::composed(label)),
                TreeToken::Close => (2, "".into()),
            };
            let text = if input.ignores_case_of(token) {
                text::fold_case(&text)
            } else {
                text.into_owned()
            };
            let fresh = codes.len() as u32;
            *codes.entry((kind, text)).or_insert(fresh)
        };
        for (code, state) in input
            .tokens
            .iter()
            .map(code)
            .chain([Unit::END])
            .zip(first..)
        {
            self.states[state].unit = self.units.len() as u32;
            self.units.push(Unit {
                code,
                is_parted: false,
                is_initial: false,
                state: Some(state as StateId),
            });
        }
    }

    /// Reads, from a state, what lies between two earlier ones.
    pub fn copy(&self, original: [StateId; 2], from: StateId, initial: Initial) -> Copied {
        let [start, end] = original.map(|state| self.states[state as usize].unit as usize);
        let here = &self.states[from as usize];
        if start == end {
            return Copied::Whole(from);
        }
        let mut reached = from;
        for (own, at) in (start..end).zip(here.unit as usize..) {
            let (wanted, found) = (self.units[own], self.units[at]);
            let fits = if own == start {
                !here.must_read_mark
            } else {
                wanted.is_parted == found.is_parted
            };
            if !fits || !repeats(wanted, found, initial) {
                return Copied::Partly {
                    reached,
                    next: (found.code == Unit::END && !here.must_read_mark).then_some(own),
                };
            }
            reached = self.units[at + 1].state.unwrap_or(reached);
        }
        let after = self.units[here.unit as usize + end - start].state;
        after.map_or(
            Copied::Partly {
                reached,
                next: None,
            },
            Copied::Whole,
        )
    }

    /// The words and brackets that begin at a unit.
    pub fn terminals_at(&self, unit: usize) -> impl Iterator<Item = Terminal> {
        let first = self.units[unit]
            .state
            .map_or(self.len(), |state| state as usize);
        let states =
            (first..self.len()).take_while(move |&state| self.states[state].unit as usize == unit);
        let terminals = states
            .flat_map(|state| self.arcs(state))
            .map(|&(terminal, _)| terminal);
        terminals.filter(|terminal| terminal.meaning() != Next::End)
    }
}

fn repeats(original: Unit, copy: Unit, initial: Initial) -> bool {
    let letters = char::from_u32(original.code).zip(char::from_u32(copy.code));
    let Some((original_letter, letter)) = letters.filter(|_| original.is_initial) else {
        return original.code == copy.code;
    };
    let has_case = match initial {
        Initial::Unknown => true,
        Initial::Upper => letter.is_uppercase(),
        Initial::Lower => !letter.is_uppercase(),
    };
    has_case && (letter == original_letter || letter == other_case(original_letter))
}
