//! A rule as the parser sees it: the given sides in a row, cut into segments.

use std::ops::Range;

use crate::grammar::{Symbol, Token, term};

/// A given side, and whether its nodes are read as well as its words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct View {
    pub side: usize,
    pub brackets: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Terminal(pub u32);

/// Something that can come next in an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    Word(Symbol),
    Open(Symbol),
    /// Any text that a token's pattern matches.
    Pattern(Symbol),
    Close,
    /// The end of a side.
    End,
}

impl Terminal {
    pub const CLOSE: Self = Self(0);
    /// Follows each given side.
    pub const END: Self = Self(1);

    /// The terminals of patterns sort after all others.
    pub const FIRST_PATTERN: Self = Self(1 << 31);

    pub fn pattern(pattern: Symbol) -> Self {
        Self(Self::FIRST_PATTERN.0 + pattern.0)
    }

    pub fn word(word: Symbol) -> Self {
        Self(2 + 2 * word.0)
    }

    pub fn open(label: Symbol) -> Self {
        Self(3 + 2 * label.0)
    }

    pub fn meaning(self) -> Next {
        match self {
            Self::CLOSE => Next::Close,
            Self::END => Next::End,
            Self(code) if self >= Self::FIRST_PATTERN => {
                Next::Pattern(Symbol(code - Self::FIRST_PATTERN.0))
            }
            Self(code) if code % 2 == 0 => Next::Word(Symbol(code / 2 - 1)),
            Self(code) => Next::Open(Symbol(code / 2 - 1)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Terminal(Terminal),
    /// The next segment of a child. Categories are specialised so that segments come in order.
    Part(u32),
    /// Ends a segment of the head.
    Break,
}

/// The term of a category that writes its parameters in this order, with a call for each of its
/// segments.
pub fn segments_around(params: impl IntoIterator<Item = u32>) -> Vec<Token> {
    let segment = Token::Call { link: 0, piece: 0 };
    let mut term = vec![segment];
    for param in params {
        term.extend([Token::Param(param), segment]);
    }
    term
}

/// Writes out part of a term, from left to right as its words will stand.
///
/// `layout` gives `segments_around` for each link that has parameters. `emit` takes each atom, and
/// the token that it comes from.
pub fn lay_out<'a>(
    term: &'a [Token],
    range: Range<usize>,
    brackets: bool,
    layout: impl Fn(usize) -> Option<&'a [Token]>,
    mut emit: impl FnMut(Atom, Token),
) {
    let expand = |within: Option<usize>, link| match within {
        None => Some((Some(link), layout(link)?)),
        Some(_) => None,
    };
    term::evaluate(None, term, range, expand, |token, within| {
        let token = token.relinked(|link| within.unwrap_or(link));
        let atom = match token {
            Token::Word(word) => Atom::Terminal(Terminal::word(word)),
            Token::Node(label) if brackets => Atom::Terminal(Terminal::open(label)),
            Token::Close if brackets => Atom::Terminal(Terminal::CLOSE),
            Token::Param(_) | Token::Gap => Atom::Break,
            Token::Call { link, .. } => Atom::Part(link),
            Token::Node(_) | Token::Close | Token::Comma | Token::Apply { .. } => return,
        };
        emit(atom, token);
    });
}
