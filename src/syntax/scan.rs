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
    /// The pattern of a `token`, with its slashes.
    Pattern,
    /// A quote or a pattern that is still open at the end of its line.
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

/// If `line` begins `token HEAD = /`, the tokens after its first word, up to the pattern.
fn token_statement(text: &str, line: Range<usize>) -> Option<[Token; 3]> {
    let past_spaces = |at: usize| {
        line.end
            - text[at..line.end]
                .trim_start_matches(|c| c != '\n' && text::is_space(c))
                .len()
    };
    let before = text[..line.start].trim_end_matches(|c| c != '\n' && text::is_space(c));
    if !before.is_empty() && !before.ends_with('\n') {
        return None;
    }
    let head = past_spaces(line.start + "token".len());
    let rest = &text[head..line.end];
    let (kind, length) = if rest.starts_with('"') {
        quoted(rest)
    } else {
        (
            Kind::Bare,
            rest[..bare_length(rest)].split('=').next()?.len(),
        )
    };
    // The head's braces may hold spaces and `=`.
    let stem = rest[..length]
        .find('{')
        .filter(|_| kind == Kind::Bare)
        .unwrap_or(length);
    let length = braces_length(&rest[stem..]).map_or(length, |braces| stem + braces);
    let kind = if stem < length { Kind::Bare } else { kind };
    let equals = past_spaces(head + length);
    text[equals..line.end]
        .strip_prefix('=')
        .filter(|_| length > 0 && !rest.starts_with(['@', '#']))?;
    let slash = past_spaces(equals + 1);
    let (pattern, pattern_length) = pattern(&text[slash..line.end])?;
    Some([
        Token {
            kind,
            range: head..head + length,
        },
        Token {
            kind: Kind::Bare,
            range: equals..equals + 1,
        },
        Token {
            kind: pattern,
            range: slash..slash + pattern_length,
        },
    ])
}

/// The pattern that starts at a slash, and its length.
fn pattern(rest: &str) -> Option<(Kind, usize)> {
    let mut bytes = rest.bytes().enumerate().peekable();
    bytes.next_if(|&(_, byte)| byte == b'/')?;
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'/' => return Some((Kind::Pattern, at + 1)),
            b'\n' => return Some((Kind::Unclosed, at)),
            b'\\' => _ = bytes.next_if(|&(_, next)| next != b'\n'),
            _ => {}
        }
    }
    Some((Kind::Unclosed, rest.len()))
}

/// The tokens of `text[range]`, with their places in `text`.
pub fn tokens(text: &str, range: Range<usize>) -> impl Iterator<Item = Token> + Clone {
    let mut at = range.start;
    // The tokens of a `token` statement that are known already, the next one last.
    let mut known: Vec<Token> = Vec::new();
    std::iter::from_fn(move || {
        if let Some(token) = known.pop() {
            at = token.range.end;
            return Some(token);
        }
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
        if &rest[..length] == "token" {
            known.extend(
                token_statement(text, start..range.end)
                    .into_iter()
                    .flatten()
                    .rev(),
            );
        }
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

/// The length of the braces that `rest` starts with, if they close before any other bracket.
pub fn braces_length(rest: &str) -> Option<usize> {
    let inside = rest.strip_prefix('{')?;
    let end = inside.find([
        '{', '}', '(', ')', '[', ']', '<', '>', '"', '#', '\n', ';', '→', '⟩',
    ])?;
    inside[end..].starts_with('}').then_some(end + 2)
}
