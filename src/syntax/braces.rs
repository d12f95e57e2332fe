//! Finding the braces of attributes, as in `N{sg}[1]`. They are letters in a grammar that declares
//! no attribute.

use std::ops::Range;

use super::scan::{self, Bracket, Kind, Token};

/// What grammar.pest takes for an opening brace.
const MARKED: &str = "\0";

/// Whether the grammar has attributes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Braces {
    #[default]
    AreLetters,
    HoldAttributes,
}

impl Braces {
    pub fn of(grammar: &crate::grammar::Grammar) -> Self {
        if grammar.attributes.is_empty() {
            Self::AreLetters
        } else {
            Self::HoldAttributes
        }
    }
}

/// Where the braces end that stand side by side from `start`, and before `limit`.
pub fn end_of_run(text: &str, mut start: usize, limit: usize) -> usize {
    while let Some(length) = text.get(start..limit).and_then(scan::braces_length) {
        start += length;
    }
    start
}

/// Each pair of braces in `text[range]` that directly follows a symbol or a link.
pub fn find(text: &str, range: Range<usize>) -> Vec<Range<usize>> {
    let mut found: Vec<Range<usize>> = Vec::new();
    if !text[range.clone()].contains('{') {
        return found;
    }
    let mut label_end = None;
    for token in scan::tokens(text, range.clone()) {
        let openers = text[token.range.clone()]
            .match_indices('{')
            .map(|(at, _)| token.range.start + at);
        for start in openers.filter(|_| token.kind == Kind::Bare) {
            let follows_label = if start == token.range.start {
                label_end == Some(start)
            } else {
                !text[..start].ends_with('~')
            };
            let own = scan::braces_length(&text[start..range.end]).filter(|_| follows_label);
            found.extend(own.map(|length| start..start + length));
        }
        label_end = matches!(token.kind, Kind::Quoted | Kind::Close(Bracket::Square))
            .then_some(token.range.end);
    }
    found
}

/// The tokens of `text[range]`, in which a label and its braces are one symbol.
pub fn tokens(text: &str, range: Range<usize>) -> Vec<Token> {
    let mut found = find(text, range.clone()).into_iter().peekable();
    let mut tokens: Vec<Token> = Vec::new();
    for token in scan::tokens(text, range) {
        while found
            .next_if(|braces| braces.end <= token.range.start)
            .is_some()
        {}
        let is_inside = found
            .peek()
            .is_some_and(|braces| braces.start < token.range.start);
        match tokens.last_mut().filter(|_| is_inside) {
            Some(label) => label.range.end = token.range.end,
            None => tokens.push(token),
        }
    }
    tokens
}

/// A statement as grammar.pest is to read it.
pub(super) fn marked(text: &str, statement: Range<usize>) -> String {
    let mut marked = text[statement.clone()].to_owned();
    let mut tokens = scan::tokens(text, statement.clone());
    let first = tokens.clone().next().map_or("", |token| &text[token.range]);
    // The sides of a test are text, and have no labels.
    let is_rule = first == "token"
        || !super::KEYWORDS.contains(&first)
        || tokens.any(|token| token.kind == Kind::Arrow);
    for braces in find(text, statement.clone())
        .into_iter()
        .filter(|_| is_rule)
    {
        let at = braces.start - statement.start;
        marked.replace_range(at..=at, MARKED);
    }
    marked
}

/// The text with other insides for its braces, in their order.
pub(super) fn refilled(text: &str, mut inside: impl FnMut(&str) -> String) -> String {
    let refill = |braces: Range<usize>| {
        let range = braces.start + 1..braces.end - 1;
        (range.clone(), inside(&text[range]))
    };
    crate::text::spliced(
        text,
        find(text, 0..text.len()).into_iter().map(refill).collect(),
    )
}
