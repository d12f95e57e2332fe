//! The tokens of a faulty rule, with how deep in brackets each one is.

use std::ops::Range;

use crate::syntax::scan::{self, Kind};

#[derive(Clone)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub range: Range<usize>,
    /// How many brackets are around it. A bracket is not inside itself.
    pub depth: usize,
}

pub fn tokens(line: &str) -> Vec<Token<'_>> {
    let mut depth = 0usize;
    let mut tokens = Vec::new();
    for scan::Token { kind, range } in scan::tokens(line, 0..line.len()) {
        if matches!(kind, Kind::Close(_)) {
            depth = depth.saturating_sub(1);
        }
        tokens.push(Token {
            kind,
            text: &line[range.clone()],
            range,
            depth,
        });
        if matches!(kind, Kind::Open(_)) {
            depth += 1;
        }
    }
    tokens
}

impl Token<'_> {
    /// Whether it is this mark, outside all brackets.
    pub fn is_outer(&self, kind: Kind) -> bool {
        self.kind == kind && self.depth == 0
    }

    pub fn touches(&self, next: &Token) -> bool {
        self.range.end == next.range.start
    }
}

/// The text from the first token to the last.
pub fn text_of<'a>(line: &'a str, tokens: &[Token]) -> &'a str {
    match (tokens.first(), tokens.last()) {
        (Some(first), Some(last)) => &line[first.range.start..last.range.end],
        _ => "",
    }
}

/// A rule cut at its outer arrow and its outer bars.
pub struct Parts<'a> {
    /// The text before the outer arrow, which is empty if there is no such arrow.
    pub left: &'a str,
    pub alternatives: Vec<&'a str>,
}

impl<'a> Parts<'a> {
    pub fn of(line: &'a str) -> Self {
        let tokens = tokens(line);
        let arrow = tokens.iter().position(|token| token.is_outer(Kind::Arrow));
        let right = &tokens[arrow.map_or(0, |arrow| arrow + 1)..];
        let alternatives = right
            .split(|token| token.is_outer(Kind::Bar))
            .map(|own| text_of(line, own));
        Self {
            left: text_of(line, &tokens[..arrow.unwrap_or(0)]),
            alternatives: alternatives.collect(),
        }
    }

    /// The rule with what `mend` gives in place of each alternative, if it gives anything.
    pub fn map(&self, mend: impl Fn(&str) -> Option<String>) -> Option<String> {
        let mended: Vec<Option<String>> = self.alternatives.iter().map(|own| mend(own)).collect();
        mended.iter().flatten().next()?;
        let right: Vec<&str> = mended
            .iter()
            .zip(&self.alternatives)
            .map(|(new, old)| new.as_deref().unwrap_or(old))
            .collect();
        Some(match self.left {
            "" => right.join(" | "),
            left => format!("{left} -> {}", right.join(" | ")),
        })
    }
}

/// An alternative without its weight, and the weight with the space before it.
pub fn split_weight(alternative: &str) -> (&str, String) {
    match tokens(alternative)
        .iter()
        .find(|token| token.is_outer(Kind::At))
    {
        Some(at) => (
            alternative[..at.range.start].trim_end(),
            format!(" {}", &alternative[at.range.start..]),
        ),
        None => (alternative, String::new()),
    }
}
