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

/// The case that a rule gives the first letter of a stretch, which may be in the other case at the
/// start of a sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Initial {
    Unknown,
    Upper,
    Lower,
}

impl Terminal {
    pub const CLOSE: Self = Self(0);
    /// Follows each given side.
    pub const END: Self = Self(1);
    /// The terminals of patterns sort after those of words and brackets.
    pub const FIRST_PATTERN: Self = Self(1 << 31);
    /// Reads nothing, but notes the position. It stands before and after a stretch that is copied
    /// later. It sorts after the patterns, and the copies sort after it.
    pub const REMEMBER: Self = Self(3 << 30);

    pub fn pattern(pattern: Symbol) -> Self {
        Self(Self::FIRST_PATTERN.0 + pattern.0)
    }

    pub fn word(word: Symbol) -> Self {
        Self(2 + 2 * word.0)
    }

    pub fn open(label: Symbol) -> Self {
        Self(3 + 2 * label.0)
    }

    /// Reads again the nth stretch that its sequence has remembered.
    pub fn copy(nth: usize, initial: Initial) -> Self {
        Self(Self::REMEMBER.0 + 1 + 3 * nth as u32 + initial as u32)
    }

    /// What `copy` was given, if it has made this terminal.
    pub fn copied(self) -> Option<(usize, Initial)> {
        let code = self.0.checked_sub(Self::REMEMBER.0 + 1)? as usize;
        Some((
            code / 3,
            [Initial::Unknown, Initial::Upper, Initial::Lower][code % 3],
        ))
    }

    /// Whether it remembers or copies, and so must stay in the sequence of its rule.
    pub fn uses_memory(self) -> bool {
        self >= Self::REMEMBER
    }

    /// What a terminal that uses no memory stands for.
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
/// segments. The segments are numbered as pieces.
pub fn segments_around(params: impl IntoIterator<Item = u32>) -> Vec<Token> {
    let mut term = vec![Token::Call { link: 0, piece: 0 }];
    for (param, piece) in params.into_iter().zip(1..) {
        term.extend([Token::Param(param), Token::Call { link: 0, piece }]);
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

/// Gives `emit` the atoms of one view, where each segment or parameter that has been written before
/// is a copy. `copy` gives the atoms for a copy of a token, which is the nth that is remembered.
pub fn with_copies(
    laid_out: &[(Atom, Token)],
    remembered: &mut usize,
    copy: impl Fn(Token, usize) -> Vec<Atom>,
    mut emit: impl FnMut(Atom, Option<Token>),
) {
    let is_use = |token: Token| matches!(token, Token::Call { .. } | Token::Param(_));
    let mut counts = rustc_hash::FxHashMap::<Token, usize>::default();
    for &(_, token) in laid_out.iter().filter(|&&(_, token)| is_use(token)) {
        *counts.entry(token).or_default() += 1;
    }
    let mut numbers = rustc_hash::FxHashMap::default();
    for &(atom, token) in laid_out {
        if counts.get(&token).is_none_or(|&count| count == 1) {
            emit(atom, Some(token));
        } else if let Some(&nth) = numbers.get(&token) {
            copy(token, nth)
                .into_iter()
                .for_each(|atom| emit(atom, None));
        } else {
            numbers.insert(token, *remembered);
            *remembered += 1;
            emit(Atom::Terminal(Terminal::REMEMBER), None);
            emit(atom, Some(token));
            emit(Atom::Terminal(Terminal::REMEMBER), None);
        }
    }
}
