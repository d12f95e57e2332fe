//! Drawing derivations at random.

use rustc_hash::FxHashSet;

use super::Accepted;
use crate::forest::Sampler;
use crate::parse::{Keep, Parser, Restriction};
use crate::support::context::Context;
use crate::support::error::{Error, ErrorKind, Result};

/// A search for distinct tuples gives up after so many draws for each one that is wanted.
const DRAWS_FOR_EACH: usize = 20;

pub struct Sampling {
    pub count: usize,
    pub seed: u64,
    pub max_steps: Option<usize>,
    /// Whether a tuple is kept only the first time that it is drawn, so that there may be fewer.
    pub unique: bool,
    pub totals: bool,
}

pub fn empty_language() -> Error {
    Error::new(ErrorKind::Grammar, "the grammar derives nothing")
}

impl Sampling {
    /// The derivations, in the order in which they were drawn.
    pub fn draw(&self, parser: &Parser, context: &Context) -> Result<Accepted> {
        let grammar = parser.shared_grammar();
        let parse = parser.parse(
            &Restriction::anything(parser),
            Keep::All,
            self.totals,
            context,
        )?;
        let parse = parse.ok_or_else(empty_language)?;
        let mut sampler = Sampler::new(
            &parse.forest,
            parser.grammar(),
            self.seed,
            self.max_steps,
            context,
        )?;
        let mut derivations = Vec::new();
        let mut seen = FxHashSet::default();
        let mut bytes = 0;
        for _ in 0..self
            .count
            .saturating_mul(if self.unique { DRAWS_FOR_EACH } else { 1 })
        {
            let derivation = sampler.draw()?;
            derivation.check_size(&grammar, context)?;
            if !self.unique || seen.insert(derivation.tuple(&grammar)) {
                bytes += derivation.bytes_when_written();
                derivations.push(derivation);
            }
            context.check("the list of random derivations", bytes)?;
            if derivations.len() == self.count {
                break;
            }
        }
        Ok(Accepted {
            grammar,
            derivations,
            totals: parse.totals,
        })
    }
}
