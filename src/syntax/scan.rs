//! Tokens, for the jobs that must work on text that does not parse: finding where statements
//! end, saying what is wrong with one, and colouring it.

use std::ops::Range;

use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
    Angle,
}

impl Bracket {
    pub fn closer(self) -> char {
        match self {
            Bracket::Round => ')',
            Bracket::Square => ']',
            Bracket::Angle => '>',
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Open(Bracket),
    Close(Bracket),
    Arrow,
    Comma,
    Semicolon,
    Bar,
    At,
    Bare,
    Quoted,
    /// A quote that is still open at the end of its line.
    Unclosed,
    Comment,
    Newline,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub range: Range<usize>,
}

impl Token {
    /// Whether it is neither a comment nor a line end.
    pub fn matters(&self) -> bool {
        !matches!(self.kind, Kind::Comment | Kind::Newline)
    }

    pub fn is_symbol(&self) -> bool {
        matches!(self.kind, Kind::Bare | Kind::Quoted)
    }
}

/// The mark that `rest` starts with, if it is one that ends a bare word, and its length.
fn mark(rest: &str, first: char) -> Option<(Kind, usize)> {
    let kind = match first {
        '(' => Kind::Open(Bracket::Round),
        ')' => Kind::Close(Bracket::Round),
        '[' => Kind::Open(Bracket::Square),
        ']' => Kind::Close(Bracket::Square),
        '<' | '⟨' | '\u{2329}' | '\u{3008}' => Kind::Open(Bracket::Angle),
        '>' | '⟩' | '\u{232A}' | '\u{3009}' => Kind::Close(Bracket::Angle),
        ',' => Kind::Comma,
        ';' => Kind::Semicolon,
        '|' => Kind::Bar,
        '"' => Kind::Quoted,
        '→' => Kind::Arrow,
        '-' if rest.starts_with("->") => return Some((Kind::Arrow, 2)),
        _ => return None,
    };
    Some((kind, first.len_utf8()))
}

/// The length of the bare word that `rest` starts with.
pub fn bare_length(rest: &str) -> usize {
    let ends = |&(at, c): &(usize, char)| {
        !c.is_ascii_alphanumeric() && (text::is_space(c) || mark(&rest[at..], c).is_some())
    };
    let sure = rest
        .bytes()
        .take_while(|&byte| IS_LETTER[usize::from(byte)])
        .count();
    if matches!(
        rest.as_bytes().get(sure),
        Some(b' ' | b'\n' | b',' | b'[' | b'(' | b')')
    ) {
        return sure;
    }
    let mut others = rest[sure..].char_indices().map(|(at, c)| (sure + at, c));
    others.find(ends).map_or(rest.len(), |(at, _)| at)
}

/// The bytes that never begin a mark or a space.
const IS_LETTER: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b'!' as usize;
    while byte < 256 {
        let is_mark = matches!(
            byte as u8,
            b'(' | b')' | b'[' | b']' | b'<' | b'>' | b',' | b';' | b'|' | b'"' | b'-'
        );
        table[byte] = !is_mark && !matches!(byte, 0xC2 | 0xE1..=0xE3 | 0xEF);
        byte += 1;
    }
    table
};

/// The token that starts at a quote, and its length.
pub fn quoted(rest: &str) -> (Kind, usize) {
    let mut bytes = rest.bytes().enumerate().skip(1).peekable();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => return (Kind::Quoted, at + 1),
            b'\n' => return (Kind::Unclosed, at),
            b'\\' => _ = bytes.next_if(|&(_, next)| next == b'"' || next == b'\\'),
            _ => {}
        }
    }
    (Kind::Unclosed, rest.len())
}

/// The tokens of `text[range]`, with their places in `text`.
pub fn tokens(text: &str, range: Range<usize>) -> impl Iterator<Item = Token> + Clone {
    let mut at = range.start;
    std::iter::from_fn(move || {
        let rest = text[at..range.end].trim_start_matches(|c| c != '\n' && text::is_space(c));
        let start = range.end - rest.len();
        let (kind, length) = match rest.chars().next()? {
            '\n' => (Kind::Newline, 1),
            '#' => (Kind::Comment, rest.find('\n').unwrap_or(rest.len())),
            '@' => (Kind::At, 1),
            '"' => quoted(rest),
            first => mark(rest, first).unwrap_or_else(|| (Kind::Bare, bare_length(rest))),
        };
        at = start + length;
        Some(Token {
            kind,
            range: start..at,
        })
    })
}

/// The text without its comments and line ends.
pub fn on_one_line(text: &str) -> String {
    let lines = text.lines().map(|line| {
        let last = tokens(line, 0..line.len()).filter(Token::matters).last();
        line[..last.map_or(0, |token| token.range.end)].trim()
    });
    lines
        .filter(|line| !line.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}
