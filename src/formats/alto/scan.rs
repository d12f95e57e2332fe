//! The tokens of Alto's `Irtg.g4`. A bare name may also start with a digit, or have letters beyond
//! ASCII.

use std::cell::OnceCell;
use std::ops::Range;

use crate::text;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Name,
    Variable,
    Interpretation,
    Feature,
    Arrow,
    Mark(char),
    Comment,
    /// A quote or a comment that never ends.
    Unclosed,
}

#[derive(Clone, Copy)]
pub struct Lexeme<'a> {
    pub kind: Kind,
    /// The text as it is written, with any quotes.
    pub text: &'a str,
    pub start: usize,
}

impl<'a> Lexeme<'a> {
    pub fn name(self) -> &'a str {
        let is_quoted = self.kind == Kind::Name && self.text.starts_with(['\'', '"']);
        if is_quoted {
            &self.text[1..self.text.len() - 1]
        } else {
            self.text
        }
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

pub fn is_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || "_<>*$@+/.-".contains(c)
        || !c.is_ascii() && c != '°' && !text::is_space(c)
}

fn with_comments(text: &str) -> impl Iterator<Item = Lexeme<'_>> + Clone {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(text::is_space);
        let first = rest.chars().next()?;
        let line = || rest.find('\n').unwrap_or(rest.len());
        let name = |from: usize| {
            rest[from..]
                .find(|c| !is_in_name(c))
                .map_or(rest.len(), |end| from + end)
        };
        let (kind, length) = match first {
            '/' if rest.starts_with("//") => (Kind::Comment, line()),
            '/' if rest.starts_with("/*") => rest[2..]
                .find("*/")
                .map_or((Kind::Unclosed, rest.len()), |end| (Kind::Comment, end + 4)),
            '-' if rest.starts_with("->") => (Kind::Arrow, 2),
            '\'' | '"' => match rest[1..].find([first, '\n']) {
                Some(end) if rest[1 + end..].starts_with(first) => (Kind::Name, end + 2),
                _ => (Kind::Unclosed, 1),
            },
            '?' => {
                let end =
                    rest[1..].find(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '-');
                (Kind::Variable, end.map_or(rest.len(), |end| end + 1))
            }
            '°' => (Kind::Mark('!'), first.len_utf8()),
            _ if is_in_name(first) => match &rest[..name(0)] {
                word @ "interpretation" => (Kind::Interpretation, word.len()),
                word @ "feature" => (Kind::Feature, word.len()),
                word => (Kind::Name, word.len()),
            },
            _ => (Kind::Mark(first), first.len_utf8()),
        };
        let lexeme = Lexeme {
            kind,
            text: &rest[..length],
            start: text.len() - rest.len(),
        };
        rest = &rest[length..];
        Some(lexeme)
    })
}

pub fn lexemes(text: &str) -> impl Iterator<Item = Lexeme<'_>> + Clone {
    with_comments(text).filter(|lexeme| lexeme.kind != Kind::Comment)
}

/// The comments of a text, found when first asked for. One line does not tell whether it is in
/// `/* */`.
pub struct Comments<'a> {
    text: &'a str,
    ranges: OnceCell<Vec<Range<usize>>>,
}

impl<'a> Comments<'a> {
    pub fn of(text: &'a str) -> Self {
        Self {
            text,
            ranges: OnceCell::new(),
        }
    }

    /// Whether what directly follows a slice of the text is in a comment.
    pub fn follow(&self, part: &str) -> bool {
        let offset = part.as_ptr() as usize - self.text.as_ptr() as usize + part.len();
        let ranges = self.ranges.get_or_init(|| {
            with_comments(self.text)
                .filter(|found| found.kind == Kind::Comment)
                .map(Lexeme::range)
                .collect()
        });
        ranges
            .get(ranges.partition_point(|range| range.end <= offset))
            .is_some_and(|r| r.contains(&offset))
    }
}
