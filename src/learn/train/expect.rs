//! The E-step: the expected counts of a corpus.

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::counts::Counts;
use super::examples::{Example, Examples};
use crate::forest::{Expectation, Unweighted};
use crate::parse::{Expected, Parser};
use crate::support::context::Context;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::hint::{Hint, Setting};
use crate::support::pool;

/// Examples, and as many of their forests as the memory limit holds.
pub struct Corpus<'a> {
    parser: &'a Parser,
    /// The name of the file, for messages.
    name: &'a str,
    examples: &'a [Example],
    /// The kept forest of each example, which is `None` if it does not parse. One that is not kept
    /// is parsed again.
    forests: Vec<OnceLock<Option<Unweighted>>>,
    /// The bytes left for keeping forests.
    room: AtomicUsize,
    context: &'a Context,
}

pub struct Pass {
    pub counts: Counts,
    /// The lines of the examples that do not parse.
    pub skipped: Vec<usize>,
    /// The lines of those whose sum was infinite under the first weights.
    pub diverged: Vec<usize>,
}

enum Outcome {
    Counted(Expectation),
    Rejected,
    Infinite,
}

impl<'a> Corpus<'a> {
    /// Forests are kept only if `is_reused`.
    pub fn new(
        parser: &'a Parser,
        read: &'a Examples,
        context: &'a Context,
        is_reused: bool,
    ) -> Self {
        let Examples { name, examples, .. } = read;
        let forests = examples.iter().map(|_| OnceLock::new()).collect();
        let room = AtomicUsize::new(if is_reused { context.max_memory } else { 0 });
        Self {
            parser,
            name,
            examples,
            forests,
            room,
            context,
        }
    }

    /// Counts each example under the first of these log weights that give it a finite sum.
    pub fn pass(&self, weightings: &[Vec<f64>], iteration: usize) -> Result<Pass> {
        let label = format!("iteration {iteration}");
        let progress = self.context.progress(&label, self.examples.len());
        let count = |at: usize| {
            progress.advance();
            for (nth, log_weights) in weightings.iter().enumerate() {
                match self.expect(at, log_weights)? {
                    Outcome::Counted(expectation) => return Ok(Some((expectation, nth > 0))),
                    Outcome::Rejected => return Ok(None),
                    Outcome::Infinite => {}
                }
            }
            let message = format!("in {label}, a cycle makes the likelihood or a count infinite");
            let cause = "a rule with no rival in its group has weight 1; remove the cycle, which `check` shows, or stop earlier with ";
            Err(Error::new(ErrorKind::Divergent, message)
                .help(Hint::from(cause) + Setting::named("iterations")))
        };
        let work = |at: usize| {
            count(at)
                .map_err(|error| error.at(format_args!("{}:{}", self.name, self.examples[at].line)))
        };
        let mut pass = Pass {
            counts: Counts::new(self.parser.grammar()),
            skipped: Vec::new(),
            diverged: Vec::new(),
        };
        // Sums are taken in the corpus's order, so that they round alike for any number of jobs.
        pool::for_each(
            0..self.examples.len(),
            self.context,
            work,
            |at, counted| match counted {
                Some((expectation, has_diverged)) => {
                    pass.counts.add(&expectation, self.examples[at].times);
                    if has_diverged {
                        pass.diverged.push(self.examples[at].line);
                    }
                }
                None => {
                    pass.counts.skipped += 1;
                    pass.skipped.push(self.examples[at].line);
                }
            },
        )?;
        Ok(pass)
    }

    /// The expected counts of one example, given a log weight for each rule of the grammar.
    fn expect(&self, at: usize, log_weights: &[f64]) -> Result<Outcome> {
        let outcome = |forest: &Option<Unweighted>| match forest {
            Some(forest) => Ok(forest
                .expect(log_weights, self.context)?
                .map_or(Outcome::Infinite, Outcome::Counted)),
            None => Ok(Outcome::Rejected),
        };
        if let Some(kept) = self.forests[at].get() {
            return outcome(kept);
        }
        let forest =
            match self
                .parser
                .expect(&self.examples[at].given, log_weights, self.context)?
            {
                Expected::Counted(expectation) => return Ok(Outcome::Counted(expectation)),
                Expected::Forest(forest) => forest,
            };
        let outcome = outcome(&forest)?;
        let bytes = forest.as_ref().map_or(0, Unweighted::bytes);
        // Its arrays grew by doubling.
        if self
            .room
            .fetch_update(Relaxed, Relaxed, |room| room.checked_sub(2 * bytes))
            .is_ok()
        {
            _ = self.forests[at].set(forest);
        }
        Ok(outcome)
    }
}
