//! One side of a rule: a sequence of trees over words, parameters and calls, stored flat.

use std::ops::Range;

use smallvec::SmallVec;

use super::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Token {
    /// A word; or else a mark of spacing or the pattern of a token, whose symbols no word has.
    Word(Symbol),
    /// Opens a node, whose children run to the matching `Close`.
    Node(Symbol),
    /// A parameter of the head, from 0. A foot is parameter 0.
    Param(u32),
    /// One piece of what a link derives.
    Call {
        link: u32,
        piece: u16,
    },
    /// What a link derives from the arguments that run to the matching `Close`.
    Apply {
        link: u32,
    },
    /// Separates the arguments of an `Apply`.
    Comma,
    Close,
    /// Separates the pieces of the head.
    Gap,
}

impl Token {
    pub fn link(self) -> Option<usize> {
        match self {
            Token::Call { link, .. } | Token::Apply { link } => Some(link as usize),
            _ => None,
        }
    }

    /// The same token, with its link (if it has one) renumbered.
    pub fn relinked(self, renumber: impl FnOnce(usize) -> usize) -> Self {
        match self {
            Token::Call { link, piece } => Token::Call {
                link: renumber(link as usize) as u32,
                piece,
            },
            Token::Apply { link } => Token::Apply {
                link: renumber(link as usize) as u32,
            },
            other => other,
        }
    }

    /// The same token, with its word or label (if it has one) replaced.
    pub fn respelt(self, replace: impl FnOnce(Symbol) -> Symbol) -> Self {
        match self {
            Token::Word(word) => Token::Word(replace(word)),
            Token::Node(label) => Token::Node(replace(label)),
            other => other,
        }
    }

    pub fn opens(self) -> bool {
        matches!(self, Token::Node(_) | Token::Apply { .. })
    }
}

/// The position just past the tree that starts at `start`.
pub fn tree_end(term: &[Token], start: usize) -> usize {
    let mut depth = 0;
    for (position, &token) in term.iter().enumerate().skip(start) {
        depth += i32::from(token.opens()) - i32::from(token == Token::Close);
        if depth <= 0 {
            return position + 1;
        }
    }
    term.len()
}

/// The arguments of the `Apply` at `start`. The last one ends at its `Close`.
pub fn arguments(term: &[Token], start: usize) -> SmallVec<[Range<usize>; 2]> {
    let mut arguments = SmallVec::new();
    let mut from = start + 1;
    let mut position = start + 1;
    loop {
        match term[position] {
            Token::Comma | Token::Close => {
                arguments.push(from..position);
                if term[position] == Token::Close {
                    return arguments;
                }
                position += 1;
                from = position;
            }
            _ => position = tree_end(term, position),
        }
    }
}

/// Where a piece of the head lies in its term.
pub fn piece(term: &[Token], piece: usize) -> Range<usize> {
    let mut pieces = term.split(|&token| token == Token::Gap);
    let start = pieces
        .by_ref()
        .take(piece)
        .map(|before| before.len() + 1)
        .sum();
    start..start + pieces.next().map_or(0, <[Token]>::len)
}

/// The links in order of first occurrence.
pub fn link_order(term: &[Token]) -> Vec<usize> {
    let mut seen = rustc_hash::FxHashSet::default();
    term.iter()
        .filter_map(|token| token.link())
        .filter(|&link| seen.insert(link))
        .collect()
}

/// Numbers a rule's links in the order of their first occurrence, and returns their old numbers.
pub fn renumber_links(terms: &mut [Vec<Token>]) -> Vec<usize> {
    let order = link_order(&terms.concat());
    let mut numbers = vec![0; order.iter().max().map_or(0, |last| last + 1)];
    for (number, &link) in order.iter().enumerate() {
        numbers[link] = number;
    }
    for token in terms.iter_mut().flatten() {
        *token = token.relinked(|link| numbers[link]);
    }
    order
}

/// The term with what `inner` gives in place of each link for which it gives something.
pub fn substitute<'a>(
    term: &'a [Token],
    inner: impl Fn(usize) -> Option<&'a [Token]>,
) -> Vec<Token> {
    let mut out = Vec::with_capacity(term.len());
    let expand = |is_outer: bool, link| Some((false, is_outer.then(|| inner(link))??));
    evaluate(true, term, 0..term.len(), expand, |token, _| {
        out.push(token)
    });
    out
}

/// A stretch of a term that is still to be written.
#[derive(Clone)]
struct Frame<'a, Place> {
    place: Place,
    term: &'a [Token],
    rest: Range<usize>,
    /// The positions, among all the arguments so far, of those that the term's parameters stand
    /// for.
    arguments: Range<usize>,
}

/// Writes out part of a term, with each call replaced by the piece that it stands for and each
/// parameter by its argument (the second-order substitution of Engelfriet and Vogler 1985).
///
/// A `Place` says which term is being written, such as a step of a derivation. `expand` gives the
/// place and the term of a link, or `None` to leave the link as it is. `emit` takes each token,
/// with the place whose term has it. Terms may nest to any depth, since nothing here recurses.
#[inline]
pub fn evaluate<'a, Place: Copy>(
    place: Place,
    term: &'a [Token],
    range: Range<usize>,
    expand: impl Fn(Place, usize) -> Option<(Place, &'a [Token])>,
    mut emit: impl FnMut(Token, Place),
) {
    let mut current = Frame {
        place,
        term,
        rest: range,
        arguments: 0..0,
    };
    let mut callers = SmallVec::<[Frame<Place>; 8]>::new();
    let mut given: Vec<Frame<Place>> = Vec::new();
    loop {
        let Some(at) = current.rest.next() else {
            let Some(caller) = callers.pop() else { return };
            current = caller;
            continue;
        };
        let token = current.term[at];
        let inner = match (
            token,
            token.link().and_then(|link| expand(current.place, link)),
        ) {
            (Token::Call { piece: nth, .. }, Some((place, term))) => Frame {
                place,
                term,
                rest: piece(term, nth.into()),
                arguments: 0..0,
            },
            (Token::Apply { .. }, Some((place, term))) => {
                let first = given.len();
                for argument in arguments(current.term, at) {
                    current.rest.start = argument.end + 1;
                    given.push(Frame {
                        rest: argument,
                        ..current.clone()
                    });
                }
                Frame {
                    place,
                    term,
                    rest: 0..term.len(),
                    arguments: first..given.len(),
                }
            }
            (Token::Param(nth), _) if (nth as usize) < current.arguments.len() => {
                given[current.arguments.start + nth as usize].clone()
            }
            _ => {
                emit(token, current.place);
                continue;
            }
        };
        callers.push(std::mem::replace(&mut current, inner));
    }
}

/// The trees of a sequence, as ranges of the term.
pub fn trees(term: &[Token], mut rest: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let tree = rest.next().map(|start| start..tree_end(term, start))?;
        rest.start = tree.end;
        Some(tree)
    })
}
