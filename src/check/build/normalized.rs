//! `require joint` and `require conditional`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::{Builder, Code, Diagnostic, Required};
use crate::grammar::{Category, Grammar, Label, RuleId, Token};
use crate::support::span::Span;
use crate::syntax::ast::Requirement;
use crate::text::{self, number};

const TOLERANCE: f64 = 1e-6;
const MAX_MARKED: usize = 4;

/// What rules must share for their weights to be summed. A joint sum leaves the first side empty.
#[derive(PartialEq, Eq, Hash)]
pub struct Condition<'a> {
    head: Category,
    first_side: &'a [Token],
    labels: Vec<Option<Label>>,
}

impl<'a> Condition<'a> {
    pub fn of(grammar: &'a Grammar, rule: RuleId, is_joint: bool) -> Self {
        let first_side = if is_joint { &[] } else { grammar.term(rule, 0) };
        let links = first_side.iter().filter_map(|token| token.link());
        let labels = links
            .map(|link| grammar.categories.label(grammar.children(rule)[link], 0))
            .collect();
        Self {
            head: grammar.rule(rule).head,
            first_side,
            labels,
        }
    }
}

pub fn check(builder: &Builder) -> Vec<Diagnostic> {
    let is_sum = |required: &&Required| {
        matches!(required.what, Requirement::Joint | Requirement::Conditional)
    };
    let mut found = Vec::new();
    let mut faulty = None;
    // A one-sided rule has a copy for each side, and a category may break two requirements.
    let mut reported = FxHashSet::default();
    for required in builder.required.iter().filter(is_sum) {
        let grammar = &builder.grammar;
        let faulty = faulty.get_or_insert_with(|| with_faulty_rules(builder));
        for rules in groups(grammar, required) {
            let sum: f64 = rules
                .iter()
                .map(|&(rule, _)| grammar.rule(rule).log_weight.exp())
                .sum();
            let is_off = (sum - 1.0).abs() > TOLERANCE * (1.0 + 1e-9);
            if is_off
                && !faulty.contains(&grammar.rule(rules[0].0).head)
                && reported.insert(rules[0].1)
            {
                found.push(complaint(grammar, required, &rules, sum));
            }
        }
    }
    found
}

/// The categories whose sum is unknown, since a rule or a weight is missing from it.
fn with_faulty_rules(builder: &Builder) -> FxHashSet<Category> {
    let grammar = &builder.grammar;
    let mut bad: Vec<Span> = builder
        .diagnostics
        .iter()
        .filter(|d| d.code == Code::BadWeight)
        .map(|d| d.mark.span)
        .collect();
    bad.sort();
    let holds_bad = |rule: Span| {
        let next = bad.partition_point(|bad| (bad.file, bad.start) < (rule.file, rule.start));
        bad.get(next).is_some_and(|&bad| rule.contains(bad))
    };
    let badly_weighted = grammar.rule_ids().filter(|&rule| {
        grammar.place(rule).is_some_and(holds_bad)
            || grammar.features(rule).any(|(name, _)| {
                !grammar.feature_weights.contains_key(&name)
                    && builder.notes.mentioned.contains(&name)
            })
    });
    let excused = grammar.categories.iter().filter(|&category| {
        grammar
            .categories
            .names(category)
            .any(|name| builder.notes.excused.contains(&name))
    });
    badly_weighted
        .map(|rule| grammar.rule(rule).head)
        .chain(excused)
        .collect()
}

/// The rules whose weights must sum to 1, each group in reading order.
fn groups(grammar: &Grammar, required: &Required) -> Vec<Vec<(RuleId, Span)>> {
    let mut positions = FxHashMap::default();
    let mut groups: Vec<Vec<(RuleId, Span)>> = Vec::new();
    for rule in grammar.rule_ids() {
        let Some(span) = grammar.place(rule).filter(|&span| required.covers(span)) else {
            continue;
        };
        let condition = Condition::of(grammar, rule, required.what == Requirement::Joint);
        let position = *positions.entry(condition).or_insert(groups.len());
        groups.resize_with(groups.len().max(position + 1), Vec::new);
        groups[position].push((rule, span));
    }
    for rules in groups.iter_mut() {
        rules.sort_by_key(|&(_, span)| span);
    }
    groups
}

fn complaint(
    grammar: &Grammar,
    required: &Required,
    rules: &[(RuleId, Span)],
    sum: f64,
) -> Diagnostic {
    let (first, span) = rules[0];
    let name = grammar.category_name(grammar.rule(first).head);
    let shared = if required.what == Requirement::Joint {
        ""
    } else {
        " with this first side"
    };
    // Enough digits to show a miss of the tolerance, and none of the noise of summing.
    let total = number::decimal(format!("{sum:.8e}").parse().unwrap_or(sum));
    let message = format!("the weights of `{name}`{shared} sum to {total}, not 1");
    let help = match rules.len() {
        1 if sum < 1.0 => "give the rule weight 1, or add the rules that take the rest".to_owned(),
        1 => "give the rule weight 1".to_owned(),
        _ if (sum - 1.0).abs() < 0.011 => {
            "a fraction such as `1/3` is exact where a decimal is not".to_owned()
        }
        _ if sum == 0.0 => "give the rules weights above 0".to_owned(),
        count => {
            format!(
                "dividing the weights of these {} by {total} would mend it",
                text::plural(count, "rule")
            )
        }
    };
    let weight = |rule| format!("weight {}", number::weight(grammar.rule(rule).log_weight));
    let diagnostic = Diagnostic::new(Code::NotNormalized, message, span, weight(first)).help(help);
    let others = rules[1..].iter().take(MAX_MARKED - 1);
    others
        .fold(diagnostic, |d, &(rule, span)| d.related(span, weight(rule)))
        .related(required.span, "required here")
}
