//! A whole grammar as an `.sg` file that stands alone.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::rule::Writer;
use crate::grammar::{Grammar, Origin, RuleId, RuleName, Style, Symbol};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::syntax::{self, quote};
use crate::text::{comment, number};

/// Laying out means reading the text again, which is not worth it for a file that nobody will read.
const MAX_LAID_OUT_BYTES: usize = 1 << 20;
/// Above this, a weight is more than a float holds, and is written as a feature.
const MAX_LOG_WEIGHT: f64 = 700.0;

/// The grammar with each rule in its plainest notation.
pub fn plainest(grammar: &Grammar, title: &str, context: &Context) -> Result<String> {
    let writer = Writer::new(grammar);
    sg(grammar, title, |rule| writer.rule(rule), context)
}

/// `spell` writes a rule without its name and its weight. `title` becomes a comment.
pub fn sg(
    grammar: &Grammar,
    title: &str,
    spell: impl Fn(RuleId) -> String,
    context: &Context,
) -> Result<String> {
    let symbols = &grammar.symbols;
    let mut out = comment('#', title);
    out += &settings(grammar);
    let rules = || {
        grammar
            .rule_ids()
            .filter(|&rule| grammar.place(rule).is_some())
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
    let log = log_feature(grammar);
    if rules().any(|rule| grammar.rule(rule).log_base > MAX_LOG_WEIGHT) {
        _ = writeln!(out, "weight {log} 1");
    }
    out.push('\n');
    let mut first_heads = FxHashMap::default();
    for rule in grammar.rule_ids() {
        context.check_cancelled()?;
        let Origin::Written { name, span } = grammar.rule(rule).origin else {
            continue;
        };
        let head = grammar.rule(rule).head;
        let line = spell(rule) + &exact_weight(grammar, rule);
        // One statement gives all the copies of a one-sided rule or of a token.
        if grammar.may_have_copies(rule)
            && *first_heads.entry((span, line.clone())).or_insert(head) != head
        {
            continue;
        }
        if let (RuleName::Given(name), None) = (name, grammar.pattern_of(rule)) {
            _ = write!(out, "({}) ", quote(&symbols[name]));
        }
        _ = writeln!(out, "{line}");
    }
    if out.len() > MAX_LAID_OUT_BYTES {
        return Ok(out);
    }
    let laid_out = syntax::format(&out, context);
    context.check_cancelled()?;
    Ok(laid_out.unwrap_or(out))
}

/// The name of the feature that holds the log of a very large weight.
fn log_feature(grammar: &Grammar) -> String {
    let mut names = (0..).map(|length| format!("log{}", "_".repeat(length)));
    names
        .find(|name| grammar.symbols.get(name).is_none())
        .unwrap_or_default()
}

/// ` @ 0.5 lex=2` with all its digits; nothing for a weight of 1 with no features.
pub fn exact_weight(grammar: &Grammar, rule: RuleId) -> String {
    let base = match grammar.rule(rule).log_base {
        0.0 => None,
        log_base if log_base > MAX_LOG_WEIGHT => Some(format!(
            "{}={}",
            log_feature(grammar),
            number::decimal(log_base)
        )),
        log_base => Some(number::exact_weight(log_base)).filter(|weight| weight != "1"),
    };
    let feature = |(name, value)| {
        format!(
            "{}={}",
            quote(&grammar.symbols[name]),
            number::decimal(value)
        )
    };
    let parts: Vec<String> = base
        .into_iter()
        .chain(grammar.features(rule).map(feature))
        .collect();
    if parts.is_empty() {
        String::new()
    } else {
        format!(" @ {}", parts.join(" "))
    }
}

/// The statements of the sides, the attributes and the start.
pub fn settings(grammar: &Grammar) -> String {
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
    for style in Style::ALL.into_iter().filter(|style| style.is_text()) {
        let spelt = grammar
            .sides
            .iter()
            .zip(&grammar.styles)
            .filter(|&(_, own)| own.as_written() == style);
        let names: Vec<_> = spelt.map(|(side, _)| quote(side)).collect();
        if !names.is_empty() {
            _ = writeln!(out, "spell {} as {}", names.join(" "), style.name());
        }
    }
    for (side, freedom) in grammar.sides.iter().zip(&grammar.freedoms) {
        for (statement, _) in [("copying", freedom.copies), ("deleting", freedom.deletes)]
            .into_iter()
            .filter(|&(_, holds)| holds)
        {
            _ = writeln!(out, "{statement} {}", quote(side));
        }
    }
    let attributes = &grammar.attributes;
    for &attribute in attributes.declared() {
        let values = attributes
            .values(attribute)
            .into_iter()
            .flatten()
            .map(|&value| attributes.text(value));
        _ = writeln!(
            out,
            "attribute {} = {}",
            attributes.text(attribute),
            values.collect::<Vec<_>>().join(" ")
        );
    }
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
