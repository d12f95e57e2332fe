//! A whole grammar as an `.sg` file that stands alone.

use std::fmt::Write;

use super::rule::Writer;
use crate::grammar::{Grammar, Origin, RuleId, RuleName, Symbol};
use crate::syntax::{self, quote};
use crate::text::{comment, number};

/// Laying out means reading the text again, which is not worth it for a file that nobody will read.
const MAX_LAID_OUT_BYTES: usize = 1 << 20;
/// Above this, a weight is more than a float holds, and is written as a feature.
const MAX_LOG_WEIGHT: f64 = 700.0;

/// The grammar with each rule in its plainest notation.
pub fn plainest(grammar: &Grammar, title: &str) -> String {
    let writer = Writer::new(grammar);
    sg(grammar, title, |rule| writer.rule(rule))
}

/// `spell` writes a rule without its name and its weight. `title` becomes a comment.
pub fn sg(grammar: &Grammar, title: &str, spell: impl Fn(RuleId) -> String) -> String {
    let symbols = &grammar.symbols;
    let mut out = comment('#', title);
    out += &sides_and_start(grammar);
    let rules = || {
        grammar
            .rule_ids()
            .filter(|&rule| grammar.span(rule).is_some())
    };
    let features: std::collections::BTreeSet<Symbol> = rules()
        .flat_map(|r| grammar.features(r))
        .map(|f| f.0)
        .collect();
    for (name, weight) in features
        .iter()
        .filter_map(|name| Some((name, grammar.feature_weights.get(name)?)))
    {
        _ = writeln!(
            out,
            "weight {} {}",
            quote(&symbols[*name]),
            number::decimal(*weight)
        );
    }
    let log = (1..)
        .map(|length| format!("log{}", "_".repeat(length - 1)))
        .find(|name| symbols.get(name).is_none());
    let log = log.unwrap_or_default();
    if rules().any(|rule| grammar.rule(rule).log_base > MAX_LOG_WEIGHT) {
        _ = writeln!(out, "weight {log} 1");
    }
    out.push('\n');
    for rule in rules() {
        if let Origin::Written {
            name: RuleName::Given(name),
            ..
        } = grammar.rule(rule).origin
        {
            _ = write!(out, "({}) ", quote(&symbols[name]));
        }
        out += &spell(rule);
        let base = match grammar.rule(rule).log_base {
            0.0 => None,
            log_base if log_base > MAX_LOG_WEIGHT => {
                Some(format!("{log}={}", number::decimal(log_base)))
            }
            log_base => Some(number::exact_weight(log_base)).filter(|weight| weight != "1"),
        };
        let features = grammar
            .features(rule)
            .map(|(name, value)| format!("{}={}", quote(&symbols[name]), number::decimal(value)));
        for (nth, part) in base.into_iter().chain(features).enumerate() {
            out += if nth == 0 { " @ " } else { " " };
            out += &part;
        }
        out.push('\n');
    }
    if out.len() > MAX_LAID_OUT_BYTES {
        out
    } else {
        syntax::format(&out).unwrap_or(out)
    }
}

/// The `sides` and `start` statements.
pub fn sides_and_start(grammar: &Grammar) -> String {
    let symbols = &grammar.symbols;
    let mut out = String::new();
    _ = writeln!(
        out,
        "sides {}",
        grammar
            .sides
            .iter()
            .map(|side| quote(side))
            .collect::<Vec<_>>()
            .join(" ")
    );
    _ = writeln!(
        out,
        "start {}",
        syntax::start_labels(
            grammar
                .categories
                .names(grammar.start)
                .map(|name| &symbols[name])
        )
    );
    out
}
