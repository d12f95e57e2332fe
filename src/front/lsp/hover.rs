//! What a nonterminal's values and rules are, and what a rule is called and weighs.

use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use super::cursor::Cursor;
use crate::grammar::attributes::{Name, Values};
use crate::grammar::{Grammar, RuleId, Symbol};
use crate::support::span::Span;
use crate::text::{self, number};

const MAX_RULES: usize = 10;
const MAX_LINES: usize = 30;

pub fn hover(cursor: &Cursor) -> Option<Hover> {
    let mention = cursor.nonterminal();
    let rule = rule(cursor).filter(|_| mention.is_none_or(|mention| mention.is_head));
    let span = mention
        .map(|mention| mention.whole)
        .or(rule.as_ref().map(|&(span, _)| span))?;
    let rules = mention.map(|mention| rules_for(cursor, cursor.name(mention)));
    let parts: Vec<String> = rule
        .map(|(_, facts)| facts)
        .into_iter()
        .chain(mention.and_then(|mention| values(cursor, mention.symbol)))
        .chain(rules)
        .collect();
    let markdown = MarkupContent {
        kind: MarkupKind::Markdown,
        value: parts.join("\n\n"),
    };
    Some(Hover {
        contents: HoverContents::Markup(markdown),
        range: Some(cursor.grammar.range(span)),
    })
}

fn rule(cursor: &Cursor) -> Option<(Span, String)> {
    let grammar = cursor.grammar.checked.grammar();
    let statement = cursor.statement()?.span;
    let spanned = grammar
        .written_rules()
        .filter_map(|rule| Some((rule, grammar.span(rule)?)));
    let own: Vec<(RuleId, Span)> = spanned
        .filter(|&(_, span)| statement.contains(span))
        .collect();
    let &(rule, span) = cursor.pick(&own, |(_, span)| *span)?;
    let name = code(&grammar.rule_name(rule)?, " ");
    let rank = grammar.rank(rule);
    Some((
        span,
        format!(
            "rule {name}: rank {rank}, weight {}",
            number::weight(grammar.rule(rule).log_weight)
        ),
    ))
}

/// The values that the constituents of a name can have, as a list with a line for each attribute.
fn values(cursor: &Cursor, name: Symbol) -> Option<String> {
    let grammar = cursor.grammar.checked.grammar();
    let Grammar {
        attributes,
        categories,
        ..
    } = grammar;
    let named = categories
        .iter()
        .filter(|&category| categories.names(category).any(|own| own == name));
    let possible = grammar
        .possible_values(&Vec::from_iter(named), &cursor.workspace.context)
        .ok()?;
    let line = |(attribute, values): &(Name, Values)| {
        let values: Vec<_> = values
            .iter()
            .map(|&value| code(attributes.text(value), " "))
            .collect();
        let values = if values.is_empty() {
            "no value agrees".to_owned()
        } else {
            values.join(", ")
        };
        format!("- {}: {values}", code(attributes.text(*attribute), " "))
    };
    (!possible.is_empty()).then(|| Vec::from_iter(possible.iter().map(line)).join("\n"))
}

fn rules_for(cursor: &Cursor, name: &str) -> String {
    let grammar = cursor.grammar;
    let mut heads = grammar
        .named(name)
        .filter(|mention| mention.is_head)
        .peekable();
    let has_head = |statement: &Span| {
        std::iter::from_fn(|| heads.next_if(|h| statement.contains(h.span))).count() > 0
    };
    let mut rules: Vec<Span> = grammar
        .statements()
        .map(|statement| statement.span)
        .filter(has_head)
        .collect();
    rules.extend(grammar.table_rules(name));
    if rules.is_empty() {
        return format!("no rule rewrites {}", code(name, " "));
    }
    let shown = rules
        .iter()
        .take(MAX_RULES)
        .flat_map(|&span| grammar.checked.sources.text(span).lines());
    let mut lines: Vec<&str> = shown.take(MAX_LINES + 1).collect();
    if let Some(line) = lines.get_mut(MAX_LINES) {
        *line = "…";
    }
    let listing = code(&lines.join("\n"), "\n");
    match rules.len().saturating_sub(MAX_RULES) {
        0 => listing,
        more => format!("{listing}\n\nand {}", text::plural(more, "more rule")),
    }
}

/// Markdown that shows `text` as it is: a block if `padding` is a line end, else within the line.
fn code(text: &str, padding: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat((longest + 1).max(if padding == "\n" { 3 } else { 1 }));
    let padding = if padding == " " && longest == 0 {
        ""
    } else {
        padding
    };
    format!("{fence}{padding}{text}{padding}{fence}")
}
