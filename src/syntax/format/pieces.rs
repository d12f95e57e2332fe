//! The tokens of a statement, and which of them have a space before them.

use unicode_width::UnicodeWidthStr;

use super::meaning::Meaning;
use crate::support::span::Span;
use crate::syntax::ast::{self, Statement};
use crate::syntax::scan::{self, Bracket, Kind, Token};

#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// Whether a space parts it from the piece before, if that is on the same line.
    pub spaced: bool,
}

pub fn pieces<'a>(text: &'a str, statement: &Statement) -> Vec<Piece<'a>> {
    let mut solid = Meaning::of(text, statement)
        .solid
        .into_iter()
        .map(|span| span.range())
        .peekable();
    let is_test = matches!(statement.kind, ast::Kind::Test(_));
    let mut pieces = Vec::new();
    let mut previous = None::<Token>;
    let has_head = matches!(&statement.kind, ast::Kind::Rule(rule) if rule.left.as_ref().is_some_and(|left| left.plain().is_some()));
    let may_be_text =
        is_test || matches!(&statement.kind, ast::Kind::Rule(rule) if !rule.is_token());
    let is_join = |own: &ast::Alternative| matches!(own.body, ast::Body::Join { .. });
    let has_only_joins =
        matches!(&statement.kind, ast::Kind::Rule(rule) if rule.alternatives.iter().all(is_join));
    let has_strings = is_test
        || !has_only_joins
            && scan::tokens(text, statement.span.range()).any(|token| token.kind == Kind::Arrow);
    let padded_nodes = if has_head {
        padded_nodes(text, statement)
    } else {
        Vec::new()
    };
    for token in scan::tokens(text, statement.span.range()) {
        let kind = token.kind;
        let start = token.range.start;
        let spelling = &text[token.range.clone()];
        while solid.next_if(|stretch| stretch.end <= start).is_some() {}
        let is_inside = solid.peek().is_some_and(|stretch| stretch.start < start);
        let is_padded = |node: &Span| match kind {
            Kind::Close(_) => node.end as usize == token.range.end,
            _ => previous
                .as_ref()
                .is_some_and(|previous| node.start as usize == previous.range.start),
        };
        let is_joined =
            |previous: &Token| may_be_text && is_joined(text, previous, &token, has_strings);
        let is_apart = previous
            .as_ref()
            .is_some_and(|previous| wants_space(text, previous, &token) && !is_joined(previous));
        let spaced = padded_nodes.iter().any(is_padded) || !is_inside && is_apart;
        let is_last = token.range.end == statement.span.end as usize;
        match spelling.strip_prefix('=').filter(|_| is_test && is_last) {
            // The scanner takes the `=8` of `count <a, _> =8` for one word.
            Some(count) => pieces.extend(["=", count].map(|text| Piece {
                kind,
                text,
                spaced: true,
            })),
            None => pieces.push(Piece {
                kind,
                text: spelling,
                spaced,
            }),
        }
        previous = Some(token);
    }
    pieces
}

/// The nodes of a string rule that are written `( A B )`. They keep their spaces, which tell
/// `check` that the brackets were meant as words.
fn padded_nodes(text: &str, statement: &Statement) -> Vec<Span> {
    let ast::Kind::Rule(rule) = &statement.kind else {
        return Vec::new();
    };
    let mut agenda: Vec<&ast::Item> = Vec::new();
    for alternative in &rule.alternatives {
        if let ast::Body::Items(row) = &alternative.body {
            agenda.extend(&row.items);
        }
    }
    let mut padded = Vec::new();
    while let Some(item) = agenda.pop() {
        match item {
            ast::Item::Bracket(bracket) => {
                agenda.extend(bracket.rows.iter().flat_map(|row| &row.items))
            }
            _ if text[item.span().range()].starts_with("( ") => padded.push(item.span()),
            _ => {}
        }
        agenda.extend(item.children());
    }
    padded
}

/// Whether two tokens touch, and must go on touching if their side is text.
fn is_joined(text: &str, left: &Token, right: &Token, has_strings: bool) -> bool {
    let is_item = |token: &Token| {
        token.is_symbol()
            || matches!(
                token.kind,
                Kind::Open(Bracket::Round) | Kind::Close(Bracket::Round | Bracket::Square)
            )
    };
    let has_tilde =
        text[left.range.clone()].ends_with('~') || text[right.range.clone()].starts_with('~');
    let opens = has_strings && right.kind == Kind::Open(Bracket::Round);
    left.range.end == right.range.start && is_item(left) && is_item(right) && (has_tilde || opens)
}

fn wants_space(text: &str, left: &Token, right: &Token) -> bool {
    match (left.kind, right.kind) {
        // An empty side stays visible, as in `<a, >`.
        (Kind::Comma | Kind::Arrow, _) => true,
        // `a->` would be an arrow.
        (_, Kind::Close(_)) => {
            text[..left.range.end].ends_with('-') && &text[right.range.clone()] == ">"
        }
        (Kind::Open(_), _) | (_, Kind::Comma) => false,
        // The braces of `A[1]{sg}` belong to the link.
        (Kind::Close(Bracket::Square), _) if text[left.range.end..].starts_with('{') => false,
        _ => !(left.is_symbol() && right.is_symbol() && left.range.end == right.range.start),
    }
}

/// The columns that pieces take at the start of a line, unless they run over several lines.
pub fn width(pieces: &[Piece]) -> Option<usize> {
    let each = |(nth, piece): (usize, &Piece)| {
        (piece.kind != Kind::Newline)
            .then(|| usize::from(piece.spaced && nth > 0) + piece.text.width())
    };
    pieces.iter().enumerate().map(each).sum()
}
