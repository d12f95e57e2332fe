//! What may be typed at the cursor.

use lsp_types::{CompletionItem, CompletionItemKind};

use super::cursor::Cursor;
use super::mentions::Bond;
use super::skim;
use crate::check::{Code, Severity};
use crate::grammar::attributes::Wanted;
use crate::support::span::Span;
use crate::syntax::scan::{self, Kind};
use crate::syntax::{self, KEYWORDS};

const LINK: CompletionItemKind = CompletionItemKind::VARIABLE;
const NONTERMINAL: CompletionItemKind = CompletionItemKind::CLASS;
const KEYWORD: CompletionItemKind = CompletionItemKind::KEYWORD;
const ATTRIBUTE: CompletionItemKind = CompletionItemKind::PROPERTY;
const VALUE: CompletionItemKind = CompletionItemKind::VALUE;
const CODE: CompletionItemKind = CompletionItemKind::ENUM_MEMBER;

struct Offer {
    text: String,
    icon: CompletionItemKind,
    detail: String,
}

fn offer(text: impl Into<String>, icon: CompletionItemKind, detail: impl Into<String>) -> Offer {
    Offer {
        text: text.into(),
        icon,
        detail: detail.into(),
    }
}

pub fn complete(cursor: &Cursor) -> Vec<CompletionItem> {
    let text = cursor.text();
    let at = cursor.at.start as usize;
    let line = text[..at].rfind('\n').map_or(0, |end| end + 1);
    let last = scan::tokens(text, line..at)
        .last()
        .filter(|token| token.range.end == at);
    let in_braces = in_braces(cursor, &text[line..at]);
    let (start, offers) = match last.map(|token| (token.kind, token.range.start)) {
        Some((Kind::Comment, start)) => (
            text[..at]
                .trim_end_matches(|c: char| c.is_alphanumeric() || c == '-')
                .len(),
            codes(&text[start..at]),
        ),
        Some((Kind::Quoted | Kind::Pattern | Kind::Unclosed, _)) => (at, Vec::new()),
        _ if in_braces.is_some() => {
            let items = in_braces.unwrap_or_default();
            let typed = items
                .rsplit([' ', '\t', ',', '=', '|'])
                .next()
                .unwrap_or_default();
            (
                at - typed.len(),
                values(cursor, &items[..items.len() - typed.len()]),
            )
        }
        Some((Kind::Bare, start)) => {
            let start = text[start..at]
                .rfind('~')
                .map_or(start, |tilde| start + tilde + 1);
            let label = text[start..at]
                .split_once(':')
                .filter(|_| text[start..].starts_with('x'));
            (
                label.map_or(start, |(_, label)| at - label.len()),
                symbols(cursor, line, start),
            )
        }
        _ => (at, symbols(cursor, line, at)),
    };
    let typed = Span::new(cursor.at.file, start..at);
    let item = |(nth, Offer { text, icon, detail }): (usize, Offer)| CompletionItem {
        text_edit: Some(cursor.grammar.edit(typed, &text).into()),
        label: text,
        kind: Some(icon),
        detail: Some(detail),
        sort_text: Some(format!("{nth:08}")),
        ..CompletionItem::default()
    };
    offers.into_iter().enumerate().map(item).collect()
}

fn codes(comment: &str) -> Vec<Offer> {
    if !comment.contains("allow:") && !comment.contains("allow-file:") {
        return Vec::new();
    }
    let mut codes = Vec::from_iter(Code::ALL.iter().filter(|code| code.can_be_allowed()));
    codes.sort_by_key(|code| code.severity() != Severity::Warning);
    codes
        .into_iter()
        .map(|code| offer(code.name(), CODE, code.summary()))
        .collect()
}

/// What the line has after an opening brace that it has not closed, if the grammar has attributes.
fn in_braces<'a>(cursor: &Cursor, line: &'a str) -> Option<&'a str> {
    let has_attributes = !cursor.grammar.checked.grammar().attributes.is_empty();
    let (_, items) = line.rsplit_once('{').filter(|_| has_attributes)?;
    scan::braces_length(&format!("{{{items}}}"))
        .is_some_and(|length| length == items.len() + 2)
        .then_some(items)
}

/// What may follow some items in braces, of which the last may be unfinished.
fn values(cursor: &Cursor, items: &str) -> Vec<Offer> {
    let attributes = &cursor.grammar.checked.grammar().attributes;
    let values_of = |attribute| attributes.values(attribute).into_iter().flatten().copied();
    let last = items.rsplit([' ', '\t', ',']).next().unwrap_or_default();
    // After `case=` or `nom|` only the values of that attribute fit.
    if let Some((first, _)) = last.split_once(['=', '|']) {
        let Some(first) = attributes.get(first) else {
            return Vec::new();
        };
        let attribute = match attributes.owners(first) {
            [owner] if !last.contains('=') => *owner,
            _ => first,
        };
        return values_of(attribute)
            .map(|value| attributes.text(value))
            .filter(|value| !last.split(['=', '|']).any(|typed| typed == *value))
            .map(|value| offer(value, VALUE, attributes.text(attribute)))
            .collect();
    }
    let mut offers = Vec::new();
    for &attribute in attributes.declared() {
        let name = attributes.text(attribute);
        offers.push(offer(
            name,
            ATTRIBUTE,
            format!("the same as every other `{name}` in the rule"),
        ));
        let item =
            |value| attributes.item(attribute, &Wanted::OneOf([value].into_iter().collect()));
        offers.extend(values_of(attribute).map(|value| offer(item(value), VALUE, name)));
    }
    offers
}

/// What may stand at `start`, on the line that begins at `line`.
fn symbols(cursor: &Cursor, line: usize, start: usize) -> Vec<Offer> {
    let text = cursor.text();
    let before = syntax::braces::tokens(text, line..start);
    let keywords = |words: &[&str]| words.iter().map(|&word| offer(word, KEYWORD, "")).collect();
    let words: Vec<&str> = before
        .iter()
        .map(|token| &text[token.range.clone()])
        .collect();
    if let Some(next) = syntax::next_in_statement(&words, &cursor.grammar.checked.grammar().sides) {
        return keywords(&next);
    }
    let mut offers: Vec<Offer> = match &before[..] {
        [.., label, open] if label.is_symbol() && &text[label.range.end..start] == "[" => {
            let links = unpaired(cursor, line, open.range.start).into_iter();
            return links
                .map(|(label, link)| offer(link.as_str(), LINK, format!("{label}[{link}]")))
                .collect();
        }
        [] => keywords(&KEYWORDS),
        [.., last] if last.kind == Kind::Arrow => keywords(&["join"]),
        _ => Vec::new(),
    };
    let links = unpaired(cursor, line, start)
        .into_iter()
        .map(|(label, link)| format!("{label}[{link}]"));
    offers.splice(
        ..0,
        links
            .chain(unused(cursor, line))
            .map(|link| offer(link, LINK, "still unpaired")),
    );
    let symbols = cursor.grammar.symbols();
    let heads = cursor
        .grammar
        .nonterminals()
        .iter()
        .filter(|m| m.is_head && !m.span.contains(cursor.at));
    let mut names: Vec<&str> = cursor
        .grammar
        .heads
        .names()
        .chain(heads.map(|m| m.symbol))
        .map(|name| &symbols[name])
        .collect();
    names.sort_unstable();
    names.dedup();
    offers.extend(
        names
            .into_iter()
            .map(|name| offer(syntax::quote(name), NONTERMINAL, "nonterminal")),
    );
    offers
}

/// The statement being typed, which may end some spaces before the cursor.
fn statement<'a>(cursor: &'a Cursor, line: usize) -> Option<&'a syntax::ast::Statement> {
    let begun = cursor
        .grammar
        .statements()
        .filter(|s| s.span.file == cursor.at.file && s.span.start <= cursor.at.start);
    begun.last().filter(|s| {
        s.span.end as usize > line || syntax::is_unfinished(&cursor.text()[s.span.range()])
    })
}

/// The label and name of each link that this alternative has, but not on the side where `at` is.
fn unpaired(cursor: &Cursor, line: usize, at: usize) -> Vec<(String, String)> {
    let Some(span) = statement(cursor, line).map(|statement| statement.span) else {
        return Vec::new();
    };
    let text = cursor.text();
    let (_, here) = skim::symbols(
        text,
        Span {
            end: span.start.max(at as u32),
            ..span
        },
    );
    let mut links = Vec::new();
    let mut paired = Vec::new();
    for symbol in skim::symbols(text, span).0 {
        match symbol.link {
            Some((_, link)) if symbol.label.to(link).contains(cursor.at) => {}
            Some((name, _)) if symbol.place == here => paired.push(name),
            Some((name, _)) if symbol.place.alternative == here.alternative => {
                links.push((text[symbol.label.range()].to_owned(), name))
            }
            _ => {}
        }
    }
    links.retain(|(_, name)| {
        let is_new = !paired.contains(name);
        paired.push(name.clone());
        is_new
    });
    links
}

/// The variables that are declared and not yet used.
fn unused(cursor: &Cursor, line: usize) -> Vec<String> {
    let Some(statement) = statement(cursor, line) else {
        return Vec::new();
    };
    let mentions = cursor.grammar.mentions(statement);
    let (_, here) = skim::symbols(cursor.text(), statement.span.to(cursor.at));
    let ends = || {
        mentions
            .ends
            .iter()
            .filter(|end| end.alternative == here.alternative)
    };
    let lone = ends().filter(|end| {
        matches!(end.bond, Bond::Variable { .. })
            && ends().filter(|other| other.bond == end.bond).count() == 1
    });
    lone.map(|end| cursor.text()[end.name.range()].to_owned())
        .collect()
}
