//! The M-step: from counts to weights that sum to 1 in each group of rules.

use rustc_hash::FxHashMap;

use crate::check::Condition;
use crate::forest::semiring::{Log, Semiring};
use crate::grammar::{Grammar, RuleId};
use crate::support::lists::Lists;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Normalization {
    /// The rules of a category
    Joint,
    /// The rules that share a category and a first side
    Conditional,
}

/// The rules whose weights sum to 1. The helper rules of optional sites are in no group, and keep
/// weight 1.
pub struct Groups {
    groups: Lists<RuleId>,
    /// Each copy of a one-sided rule, and the copy that stands for it, since the text has one
    /// weight for all.
    tied: Vec<(RuleId, RuleId)>,
}

impl Groups {
    pub fn new(grammar: &Grammar, normalization: Normalization) -> Self {
        let written = grammar
            .rule_ids()
            .filter_map(|rule| Some((rule, grammar.place(rule)?)));
        let is_copy = |rule: RuleId| grammar.may_have_copies(rule);
        // A copy on a later side has nothing to be conditioned on, so its group is the widest.
        let mut copies = Vec::from_iter(written.clone().filter(|&(rule, _)| is_copy(rule)));
        // A token's own rule, on all sides, stands for its copies.
        copies.sort_by_key(|&(rule, _)| {
            let head = grammar.rule(rule).head;
            (
                !grammar.categories.is_unlinked(head),
                grammar
                    .categories
                    .labels(head)
                    .iter()
                    .position(Option::is_some),
            )
        });
        let last: FxHashMap<_, _> = copies.iter().map(|&(rule, span)| (span, rule)).collect();
        let tied = copies
            .iter()
            .map(|(rule, span)| (*rule, last[span]))
            .filter(|(copy, own)| copy != own)
            .collect();
        let mut numbers = FxHashMap::default();
        let mut members = Vec::new();
        for (rule, _) in written.filter(|(rule, span)| !is_copy(*rule) || last[span] == *rule) {
            let condition = Condition::of(grammar, rule, normalization == Normalization::Joint);
            let next = numbers.len();
            members.push((*numbers.entry(condition).or_insert(next), rule));
        }
        Self {
            groups: Lists::grouped(numbers.len(), members.iter().copied()),
            tied,
        }
    }

    /// Whether no group sums to more than 1, which is what keeps the likelihood from falling.
    pub fn are_bounded(&self, log_weights: &[f64]) -> bool {
        self.groups.iter().all(|rules| {
            rules
                .iter()
                .map(|rule| log_weights[rule.index()].exp())
                .sum::<f64>()
                <= 1.0 + 1e-9
        })
    }

    /// The same proportions, with this sum in each group.
    pub fn scaled(&self, log_weights: &[f64], sum: f64) -> Vec<f64> {
        let mut scaled = log_weights.to_vec();
        for rules in self.groups.iter() {
            let excess = Log::sum(rules.iter().map(|rule| log_weights[rule.index()])) - sum.ln();
            // Less than this is rounding. A group of zeros has no proportions, and its excess is
            // NaN.
            if excess.abs() > 1e-14 {
                for rule in rules.iter() {
                    scaled[rule.index()] -= excess;
                }
            }
        }
        self.with_copies(scaled)
    }

    /// The log weights under which the counts are likeliest. A group that was never used keeps its
    /// proportions.
    pub fn maximize(&self, log_weights: &[f64], counts: &[f64]) -> Vec<f64> {
        let mut best = self.scaled(log_weights, 1.0);
        let mut counts = counts.to_vec();
        for (copy, own) in self.tied.iter() {
            counts[own.index()] += counts[copy.index()];
        }
        for rules in self.groups.iter() {
            let sum: f64 = rules.iter().map(|rule| counts[rule.index()]).sum();
            if sum > 0.0 {
                for rule in rules.iter() {
                    best[rule.index()] = (counts[rule.index()] / sum).ln();
                }
            }
        }
        self.with_copies(best)
    }

    fn with_copies(&self, mut log_weights: Vec<f64>) -> Vec<f64> {
        for (copy, own) in self.tied.iter() {
            log_weights[copy.index()] = log_weights[own.index()];
        }
        log_weights
    }
}
