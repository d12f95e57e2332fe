//! Rules in the syntax of GBNF or of Lark.

use std::fmt::Write;

use regex_syntax::hir::ClassUnicode;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Dialect, Item, Rules};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::text;

/// A rule that is longer than this gets a line for each alternative.
const MAX_COLUMNS: usize = 100;

pub(super) fn text(
    rules: &Rules,
    dialect: Dialect,
    title: &str,
    context: &Context,
) -> Result<String> {
    let order = rules.reached();
    let names = names(rules, &order, dialect);
    let mut out = text::comment('#', title);
    if dialect == Dialect::Lark {
        out = String::from_iter(out.lines().map(|line| format!("//{}\n", &line[1..])));
    }
    for head in order {
        context.check_cancelled()?;
        let item = |item: &Item| match item {
            Item::Text(text) => quoted(text),
            Item::Class(class) if dialect == Dialect::Lark => format!("/{}/", bracketed(class)),
            Item::Class(class) => bracketed(class),
            Item::Call(head) => names[head].clone(),
            Item::Optional(head) => format!("{}?", names[head]),
        };
        let alternative = |items: &Vec<Item>| match &items[..] {
            [] if dialect == Dialect::Gbnf => "\"\"".to_owned(),
            _ => Vec::from_iter(items.iter().map(item)).join(" "),
        };
        let alternatives = indexmap::IndexSet::<String>::from_iter(
            rules.heads[head].alternatives.iter().map(alternative),
        );
        let mut alternatives = Vec::from_iter(alternatives);
        alternatives.sort_by_key(String::is_empty);
        let name = &names[&head];
        let line = alternatives.join(" | ");
        _ = match (
            dialect,
            name.len() + line.len() <= MAX_COLUMNS || alternatives.len() == 1,
        ) {
            (Dialect::Gbnf, true) => writeln!(out, "{name} ::= {line}"),
            (Dialect::Gbnf, false) => writeln!(
                out,
                "{name} ::= (\n    {}\n  )",
                alternatives.join("\n  | ")
            ),
            (Dialect::Lark, true) => writeln!(out, "{}", format!("{name}: {line}").trim_end()),
            (Dialect::Lark, false) => {
                writeln!(out, "{name}: {}", alternatives.join("\n    | ").trim_end())
            }
        };
    }
    Ok(out)
}

/// A distinct name for each head, of lower-case letters and digits.
fn names(rules: &Rules, order: &[usize], dialect: Dialect) -> FxHashMap<usize, String> {
    let (start, dash) = if dialect == Dialect::Gbnf {
        ("root", "-")
    } else {
        ("start", "_")
    };
    let mut taken = FxHashSet::default();
    let mut counts = FxHashMap::<String, usize>::default();
    let name = |&head: &usize| {
        let label = rules.heads[head].label.to_ascii_lowercase();
        let parts = label
            .split(|c: char| !c.is_ascii_alphanumeric())
            .filter(|part| !part.is_empty());
        let mut stem = if head == 0 {
            start.to_owned()
        } else {
            Vec::from_iter(parts.take(6)).join(dash)
        };
        if !stem.starts_with(|c: char| c.is_ascii_lowercase()) {
            stem.insert(0, 'x');
        }
        let count = counts.entry(stem.clone()).or_insert(1);
        let mut name = stem.clone();
        while !taken.insert(name.clone()) {
            *count += 1;
            name = format!("{stem}{dash}{count}");
        }
        (head, name)
    };
    order.iter().map(name).collect()
}

fn quoted(text: &str) -> String {
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\x{:02X}", c as u32),
        _ => c.into(),
    };
    format!("\"{}\"", String::from_iter(text.chars().map(escaped)))
}

/// Only escapes that mean the same to Python, Rust and llama.cpp are used.
fn bracketed(class: &ClassUnicode) -> String {
    let escaped = |c: char| match c {
        '\\' | '[' | ']' => format!("\\{c}"),
        _ if c.is_ascii_alphanumeric() => c.into(),

        _ if c <= '\u{FF}' => format!("\\x{:02X}", c as u32),
        // The reader of GBNF in llguidance drops the zero that such an escape would begin with.
        _ if c <= '\u{FFF}' || c > '\u{FFFF}' => c.into(),
        _ => format!("\\u{:04X}", c as u32),
    };
    let range = |range: &regex_syntax::hir::ClassUnicodeRange| match (range.start(), range.end()) {
        (start, end) if start == end => escaped(start),
        (start, end) => format!("{}-{}", escaped(start), escaped(end)),
    };
    format!("[{}]", String::from_iter(class.iter().map(range)))
}
