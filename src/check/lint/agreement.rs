//! The rules that attributes keep out of every derivation.

use super::Lint;
use crate::check::{Code, Diagnostic};
use crate::grammar::attributes::{Expansion, Reach};
use crate::grammar::{Category, Grammar, RuleId, productive};
use crate::support::context::Context;
use crate::support::graph;

/// Which written rules and categories an expansion has.
struct Present {
    rules: Vec<bool>,
    categories: Vec<bool>,
}

impl Present {
    fn of(grammar: &Grammar, expansion: &Expansion) -> Self {
        let mut present = Self {
            rules: vec![false; grammar.rule_ids().len()],
            categories: vec![false; grammar.categories.len()],
        };
        for rule in expansion
            .grammar
            .rule_ids()
            .map(|rule| expansion.written_rule(rule))
        {
            present.rules[rule.index()] = true;
            present.categories[grammar.rule(rule).head.index()] = true;
        }
        present
    }
}

impl Lint<'_> {
    /// Warns where failing to agree begins, and not of the rules that then go unused.
    pub(super) fn never_agreeing(
        &self,
        from_start: &Expansion,
        context: &Context,
    ) -> Vec<Diagnostic> {
        let grammar = self.grammar;
        // A faulty rule may have had the missing values.
        if !grammar.has_attributes() || self.known.iter().any(Diagnostic::is_error) {
            return Vec::new();
        }
        let Ok(everything) = grammar.expansion(Reach::Everything, context) else {
            return Vec::new();
        };
        let used = Present::of(grammar, from_start);
        let possible = Present::of(grammar, &everything);
        // A one-sided rule has a copy for each side that it serves.
        let spans_in_use: rustc_hash::FxHashSet<_> = grammar
            .rule_ids()
            .filter(|rule| used.rules[rule.index()])
            .filter_map(|rule| grammar.place(rule))
            .collect();
        let warn = |rule: RuleId| {
            let span = self
                .open_to(Code::NeverAgrees, rule)
                .filter(|span| !spans_in_use.contains(span))?;
            let head = grammar.rule(rule).head;
            let help = if possible.rules[rule.index()] {
                // An imported lexicon is expected to hold more than is used.
                (used.categories[head.index()] && self.is_own(span)).then_some(())?;
                format!(
                    "no rule that is used takes `{}` with the values that it gives",
                    grammar.category_name(head)
                )
            } else {
                grammar
                    .children(rule)
                    .iter()
                    .all(|child| possible.categories[child.index()])
                    .then_some(())?;
                "no constituents have the values that its braces ask for together; add the words that it lacks, or loosen the braces".to_owned()
            };
            Some(
                Diagnostic::new(
                    Code::NeverAgrees,
                    "attributes keep this rule out of every derivation",
                    span,
                    "never agrees",
                )
                .help(help),
            )
        };
        let mut found: Vec<Diagnostic> = self
            .useful_without_attributes()
            .into_iter()
            .filter_map(warn)
            .collect();
        let first_rule = self
            .rules(grammar.start)
            .first()
            .and_then(|&rule| grammar.span(rule));
        if let Some(span) = first_rule.filter(|_| !used.categories[grammar.start.index()]) {
            let message = format!(
                "the start, `{}`, derives nothing",
                grammar.category_name(grammar.start)
            );
            found.push(
                Diagnostic::new(Code::EmptyLanguage, message, span, "no derivation agrees")
                    .help("mend the rules that never agree"),
            );
        }
        found
    }

    fn useful_without_attributes(&self) -> Vec<RuleId> {
        let grammar = self.grammar;
        let is_productive = productive::productive(grammar, |rule| grammar.is_live(rule), []);
        let finishes = |rule: &&RuleId| {
            grammar.is_live(**rule)
                && grammar
                    .children(**rule)
                    .iter()
                    .all(|child| is_productive[child.index()])
        };
        let rules = |category: u32| {
            self.rules(Category(category))
                .iter()
                .filter(finishes)
                .copied()
        };
        let below = |category| {
            rules(category)
                .flat_map(|rule| grammar.children(rule))
                .map(|child| child.0)
        };
        let reached = graph::components(grammar.categories.len(), [grammar.start.0], below);
        reached
            .items()
            .iter()
            .flat_map(|&category| rules(category))
            .collect()
    }
}
