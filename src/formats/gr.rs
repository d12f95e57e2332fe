//! The weight-first grammars of many courses: `2<TAB>NP<TAB>Det N`.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::Table;
use super::line::{self, Place};
use crate::check::{Builder, Code, Diagnostic, End, Head, LinkName, Start, number};
use crate::forest::semiring::{Log, Semiring};
use crate::grammar::{Grammar, RuleId, Token};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::hint::Hint;
use crate::text;
use crate::transform::{Failure, Impossible, keep_sides};

/// The names of the start, by preference.
const STARTS: [&str; 2] = ["ROOT", "START"];
/// How far from 1 the weights of a head may sum and still be written.
const TOLERANCE: f64 = 1e-6;

/// A line's words before its comment.
fn symbols(line: &str) -> impl Iterator<Item = &str> {
    text::words(line).take_while(|word| !word.starts_with('#'))
}

/// Whether the rest of a line that starts like this is a comment.
pub fn is_comment(line: &str) -> bool {
    text::words(line).any(|word| word.starts_with('#'))
}

/// Whether the first lines are each a number and a head, and have no arrow.
pub fn is_likely(text: &str) -> bool {
    let is_rule = |line: &str| {
        matches!(symbols(line).collect::<Vec<_>>()[..], [weight, head, ref body @ ..]
            if weight.parse::<f64>().is_ok()
                && head.starts_with(char::is_alphabetic)
                && !body.iter().any(|word| matches!(*word, "->" | "→" | "|||")))
    };
    let rules: Vec<&str> = line::lines(text)
        .filter(|line| !line.starts_with('#'))
        .take(20)
        .collect();
    // The lines of CoNLL-U begin alike, but have ten columns.
    let has_columns = |line: &&str| (1..=3).contains(&line.matches('\t').count());
    rules.iter().any(has_columns) && rules.iter().all(|line| is_rule(line))
}

pub fn read(table: Table, builder: &mut Builder) -> Result<(u32, Option<Start>)> {
    let source = builder.sources.get(table.file).clone();
    let place = Place {
        offset: 0,
        file: table.file,
        text: &source.text,
    };
    let mut log_weights = FxHashMap::<&str, Vec<f64>>::default();
    for line in line::lines(&source.text) {
        if let [weight, head, ..] = symbols(line).collect::<Vec<_>>()[..] {
            log_weights
                .entry(head)
                .or_default()
                .extend(number::log_weight(weight, place.span(weight)).ok());
        }
    }
    let log_sums: FxHashMap<&str, f64> = log_weights
        .into_iter()
        .map(|(head, logs)| (head, Log::sum(logs.into_iter())))
        .collect();
    let (rules, first) = line::read_whole(
        table,
        &source,
        builder,
        line::draft(1),
        |line, draft, interned| {
            let words: Vec<&str> = symbols(line).collect();
            let [weight, head, body @ ..] = &words[..] else {
                let mistake = Diagnostic::new(
                    Code::Syntax,
                    "this rule has no head",
                    place.span(line),
                    "too short",
                );
                return Err(Box::new(mistake.help(
                    "a rule is its weight, its head and its body, as in `2 NP Det N`",
                )));
            };
            let label = interned.intern(head);
            draft.heads.push(Head::new(label, place.span(head)));
            draft.log_base = number::log_weight(weight, place.span(weight))?;
            if draft.log_base.is_finite() {
                draft.log_base -= log_sums[head];
            }
            draft.terms[0].push(Token::Node(label));
            for symbol in body {
                let name = interned.intern(symbol);
                if log_sums.contains_key(symbol) {
                    draft.push_end(0, End::new(LinkName::Unlinked, name, place.span(symbol)));
                } else {
                    draft.terms[0].push(Token::Word(name));
                }
            }
            draft.terms[0].push(Token::Close);
            Ok(())
        },
    )?;
    let named = STARTS
        .into_iter()
        .find_map(|name| log_sums.get_key_value(name));
    let named = named.map(|(head, _)| Start {
        labels: vec![builder.grammar.symbols.intern(head)],
        span: place.span(head),
    });
    Ok((rules, named.or(first)))
}

/// Each rule must be one node over words and links.
pub fn write(grammar: &Grammar, context: &Context) -> Result<String, Failure> {
    let refusal = |rule: RuleId, remark: String, help: Hint| {
        let impossible = Impossible::new("this cannot be written as a rule of a `.gr` grammar");
        Err(impossible
            .rule(0, grammar.span(rule), remark)
            .help(help)
            .into())
    };
    let by_head = grammar.rules_by_head();
    let names: Vec<String> = grammar
        .categories
        .iter()
        .map(|category| grammar.category_name(category))
        .collect();
    let heads: rustc_hash::FxHashSet<&str> = names.iter().map(String::as_str).collect();
    let start = &names[grammar.start.index()];
    let mut rules: Vec<RuleId> = by_head.items().to_vec();
    rules.sort_by_key(|&rule| (grammar.rule(rule).head != grammar.start, rule));
    let log_total =
        |own: &[RuleId]| Log::sum(own.iter().map(|&rule| grammar.rule(rule).log_weight));
    let log_totals: Vec<f64> = by_head.iter().map(log_total).collect();
    let is_unreadable = |symbol: &str| symbol.starts_with('#') || text::words(symbol).ne([symbol]);
    let mut out = String::new();
    for rule in rules {
        context.check_cancelled()?;
        let head = grammar.rule(rule).head.index();
        let name = &names[head];
        if grammar.sides.len() > 1 {
            let remark = format!("it has {} sides, and needs 1", grammar.sides.len());
            return refusal(rule, remark, keep_sides(1));
        } else if log_totals[head].abs() > TOLERANCE {
            let remark = format!(
                "the weights of `{name}` sum to {}",
                text::number::weight(log_totals[head])
            );
            return refusal(
                rule,
                remark,
                Hint::from("the format divides a head's weights by their sum; ")
                    + Hint::convert_to("nltk", "any"),
            );
        } else if is_unreadable(name)
            || STARTS.contains(&&name[..]) && name != start && start != STARTS[0]
        {
            return refusal(
                rule,
                format!("`{name}` would not be read as this head"),
                "give it another name".into(),
            );
        }
        let mut body = Vec::new();
        for &token in grammar.term(rule, 0) {
            if let Token::Word(word) = token {
                let word = &grammar.symbols[word];
                if is_unreadable(word) || heads.contains(word) {
                    let remark = format!("`{word}` would not be read as a word");
                    return refusal(
                        rule,
                        remark,
                        "the format has no quotes: spell the word another way".into(),
                    );
                }
                body.push(word);
            }
            body.extend(
                token
                    .link()
                    .map(|link| &names[grammar.children(rule)[link].index()][..]),
            );
        }
        let weight = text::number::exact_weight(grammar.rule(rule).log_weight);
        _ = writeln!(out, "{weight}\t{name}\t{}", body.join(" "));
    }
    Ok(out)
}
