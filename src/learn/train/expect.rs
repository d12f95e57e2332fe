//! The E-step: the expected counts of a corpus.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Counts;
use crate::error::{Error, Result};
use crate::forest::{Expectation, Unweighted};
use crate::limits::Budget;
use crate::parallel;
use crate::parse::{Parser, Query};
use crate::progress::Progress;

pub struct Example {
    /// Where it starts in its file.
    pub line: usize,
    pub query: Query,
    /// How many times it counts.
    pub times: f64,
}

/// Examples, and as many of their forests as the budget holds.
pub struct Corpus<'a> {
    parser: &'a Parser,
    /// Of the file, for messages.
    name: &'a str,
    examples: &'a [Example],
    /// `None` for an example that does not parse. One that is not kept is parsed again.
    forests: Vec<OnceLock<Option<Unweighted>>>,
    /// The bytes left for keeping forests.
    room: AtomicUsize,
    budget: Budget,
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
        name: &'a str,
        examples: &'a [Example],
        budget: Budget,
        is_reused: bool,
    ) -> Self {
        let forests = examples.iter().map(|_| OnceLock::new()).collect();
        let room = AtomicUsize::new(if is_reused { budget.bytes } else { 0 });
        Self { parser, name, examples, forests, room, budget }
    }

    /// Counts each example under the first of these log weights that give it a finite sum.
    pub fn pass(&self, weightings: &[Vec<f64>], jobs: usize, label: &str) -> Result<Pass> {
        let progress = Progress::new(label, self.examples.len());
        let count = |at: usize| {
            progress.advance(1);
            for (nth, log_weights) in weightings.iter().enumerate() {
                match self.expect(at, log_weights)? {
                    Outcome::Counted(expectation) => return Ok(Some((expectation, nth > 0))),
                    Outcome::Rejected => return Ok(None),
                    Outcome::Infinite => {}
                }
            }
            Err(Error::new(format!("in {label}, a cycle makes the likelihood or a count infinite")).help(
                "a rule with no rival in its group has weight 1; remove the cycle, which `check` shows, or stop earlier with --iterations",
            ))
        };
        let work = |at: usize| {
            count(at).map_err(|error| error.at(format_args!("{}:{}", self.name, self.examples[at].line)))
        };
        let mut pass =
            Pass { counts: Counts::new(self.parser.grammar()), skipped: Vec::new(), diverged: Vec::new() };
        // Sums are taken in the corpus's order, so that they round alike for any number of jobs.
        parallel::for_each(self.examples.len(), jobs, work, |at, counted| match counted {
            Some((expectation, has_diverged)) => {
                pass.counts.add(&expectation, self.examples[at].times);
                pass.diverged.extend(has_diverged.then_some(self.examples[at].line));
            }
            None => {
                pass.counts.skipped += 1;
                pass.skipped.push(self.examples[at].line);
            }
        })?;
        Ok(pass)
    }

    /// The expected counts of one example, given a log weight for each rule of the grammar.
    fn expect(&self, at: usize, log_weights: &[f64]) -> Result<Outcome> {
        let outcome = |forest: &Option<Unweighted>| match forest {
            Some(forest) => {
                Ok(forest.expect(log_weights, self.budget)?.map_or(Outcome::Infinite, Outcome::Counted))
            }
            None => Ok(Outcome::Rejected),
        };
        if let Some(kept) = self.forests[at].get() {
            return outcome(kept);
        }
        if let Some(dense) = self.parser.dense(&self.examples[at].query, self.budget)
            && let Some(expectation) = dense.expect(log_weights)?
        {
            return Ok(Outcome::Counted(expectation));
        }
        let forest =
            self.parser.parse(&self.examples[at].query, self.budget)?.map(|forest| Unweighted::new(&forest));
        let (outcome, bytes) = (outcome(&forest)?, forest.as_ref().map_or(0, Unweighted::bytes));
        // Its arrays grew by doubling.
        if self.room.fetch_update(Relaxed, Relaxed, |room| room.checked_sub(2 * bytes)).is_ok() {
            _ = self.forests[at].set(forest);
        }
        Ok(outcome)
    }
}
