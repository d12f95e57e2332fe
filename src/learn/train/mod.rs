//! Learning the weights of any grammar by expectation maximization (Dempster, Laird and Rubin
//! 1977).

mod counts;
pub mod examples;
mod expect;
mod groups;

pub use counts::Counts;
pub use groups::Normalization;

use crate::grammar::Grammar;
use crate::parse::Parser;
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use expect::{Corpus, Pass};
use groups::Groups;

pub use examples::Examples;

pub struct Training {
    /// The most iterations.
    pub iterations: usize,
    /// Training stops once the log-likelihood gains less than this part of itself.
    pub tolerance: f64,
    pub normalization: Normalization,
}

/// What happens in training, for the caller to tell of.
pub enum Event<'a> {
    /// The examples on these lines, of so many in all, have no parse.
    Skipped {
        lines: &'a [usize],
        of: usize,
    },
    /// The examples on these lines had an infinite sum, so the first weights were scaled down for
    /// them.
    ScaledDown {
        lines: &'a [usize],
    },
    /// An iteration has found the likelihood of the weights that it starts with. If those are not
    /// normalized, the next may be lower.
    Iteration {
        number: usize,
        log_likelihood: f64,
        is_normalized: bool,
    },
    Converged {
        iterations: usize,
    },
}

impl Training {
    /// Gives the log weight of each rule after training.
    pub fn run(
        &self,
        parser: &Parser,
        examples: &Examples,
        mut report: impl FnMut(Event),
        context: &Context,
    ) -> Result<Vec<f64>> {
        let groups = Groups::new(parser.grammar(), self.normalization);
        let mut weights = log_weights(parser.grammar());
        if self.iterations == 0 {
            return Ok(groups.scaled(&weights, 1.0));
        }
        let corpus = Corpus::new(parser, examples, context, self.iterations > 1);
        let first = first_pass(&corpus, examples, &groups, &weights, &mut report)?;
        let is_normalized = first.diverged.is_empty() && groups.are_bounded(&weights);
        let mut counts = usable(first.counts)?;
        report(Event::Iteration {
            number: 1,
            log_likelihood: counts.log_likelihood,
            is_normalized,
        });

        for number in 2..=self.iterations {
            let before = counts.log_likelihood;
            weights = groups.maximize(&weights, &counts.rules);
            counts = corpus.pass(std::slice::from_ref(&weights), number)?.counts;
            report(Event::Iteration {
                number,
                log_likelihood: counts.log_likelihood,
                is_normalized: true,
            });
            let is_comparable = is_normalized || number > 2;
            if is_comparable && counts.log_likelihood - before <= self.tolerance * before.abs() {
                report(Event::Converged { iterations: number });
                break;
            }
        }
        Ok(groups.maximize(&weights, &counts.rules))
    }

    /// The E-step alone, for one shard of a corpus.
    pub fn expect(
        &self,
        parser: &Parser,
        examples: &Examples,
        mut report: impl FnMut(Event),
        context: &Context,
    ) -> Result<Counts> {
        let groups = Groups::new(parser.grammar(), self.normalization);
        let corpus = Corpus::new(parser, examples, context, false);
        Ok(first_pass(
            &corpus,
            examples,
            &groups,
            &log_weights(parser.grammar()),
            &mut report,
        )?
        .counts)
    }

    /// The M-step alone, from the summed counts of all the shards.
    pub fn maximize(&self, grammar: &Grammar, counts: Counts) -> Result<Vec<f64>> {
        Ok(Groups::new(grammar, self.normalization)
            .maximize(&log_weights(grammar), &usable(counts)?.rules))
    }
}

fn log_weights(grammar: &Grammar) -> Vec<f64> {
    grammar
        .rule_ids()
        .map(|rule| grammar.rule(rule).log_weight)
        .collect()
}

fn first_pass(
    corpus: &Corpus,
    examples: &Examples,
    groups: &Groups,
    given: &[f64],
    report: &mut impl FnMut(Event),
) -> Result<Pass> {
    // The first counts are only a start, so any weights that give a finite sum will do.
    let starts = [
        given.to_vec(),
        groups.scaled(given, 1.0),
        groups.scaled(given, 0.5),
    ];
    let pass = corpus.pass(&starts, 1)?;
    if let Some(refusal) = examples
        .refusal
        .as_ref()
        .filter(|_| pass.counts.parsed == 0)
    {
        return Err(refusal.clone());
    }
    if !pass.skipped.is_empty() {
        report(Event::Skipped {
            lines: &pass.skipped,
            of: pass.counts.parsed + pass.counts.skipped,
        });
    }
    if !pass.diverged.is_empty() {
        report(Event::ScaledDown {
            lines: &pass.diverged,
        });
    }
    Ok(pass)
}

fn usable(counts: Counts) -> Result<Counts> {
    match (counts.parsed, counts.skipped) {
        (0, 0) => Err(Error::usage("there is no example to learn from")),
        (0, _) => Err(
            Error::usage("no example parses, so there is nothing to learn from")
                .help("`parse` says why one is rejected"),
        ),
        _ => Ok(counts),
    }
}
