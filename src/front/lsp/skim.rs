//! What the tokens alone tell about a rule that is still being typed.

use super::mentions::{Bond, End, Mentions, Nonterminal, link_name};
use crate::grammar::Symbols;
use crate::support::span::Span;
use crate::syntax::scan::{self, Bracket, Kind};
use crate::syntax::{braces, forbids_adjunction, subscript_digits, without_subscript};

/// A bare symbol with the link that follows it, if any.
pub struct Skimmed {
    pub label: Span,
    /// The link's name, and where it stands.
    pub link: Option<(String, Span)>,
    pub is_head: bool,
    pub place: Place,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Place {
    pub alternative: usize,
    pub side: usize,
}

/// The symbols of a stretch of a statement from its start, and the place where that ends.
pub fn symbols(text: &str, span: Span) -> (Vec<Skimmed>, Place) {
    let tokens: Vec<_> = braces::tokens(text, span.range())
        .into_iter()
        .filter(scan::Token::matters)
        .collect();
    let mut found = Vec::new();
    let mut place = Place::default();
    let mut open_brackets = Vec::new();
    let mut resume = 0;
    for (nth, token) in tokens.iter().enumerate() {
        match token.kind {
            _ if nth < resume => {}
            Kind::Open(bracket) => open_brackets.push(bracket),
            Kind::Close(_) => _ = open_brackets.pop(),
            Kind::Bar if open_brackets.last() == Some(&Bracket::Round) => {}
            Kind::Comma if open_brackets.len() == 1 => place.side += 1,
            Kind::Bar => {
                place = Place {
                    alternative: place.alternative + 1,
                    side: 0,
                };
                open_brackets.clear();
            }
            Kind::Bare => {
                // Only the last part of `un~Adj` can have the link.
                let word = text[token.range.clone()]
                    .rsplit('~')
                    .next()
                    .unwrap_or_default();
                let start = token.range.end - word.len();
                let after = &tokens[nth + 1..];
                let stem = without_subscript(word);
                let name = stem.split_once('{').map_or(stem, |(name, _)| name);
                let label = Span::new(span.file, start..start + name.len());
                let is_open = after.first().is_some_and(|open| {
                    open.kind == Kind::Open(Bracket::Square) && open.range.start == token.range.end
                });
                let link = match after {
                    [open, name, close, ..]
                        if is_open
                            && name.kind == Kind::Bare
                            && close.kind == Kind::Close(Bracket::Square) =>
                    {
                        resume = nth + 4;
                        let link = Span::new(span.file, open.range.start..close.range.end);
                        Some((text[link_name(text, link).range()].to_owned(), link))
                    }
                    _ if stem.len() < word.len() => {
                        let digits = subscript_digits(&word[stem.len()..]);
                        Some((
                            digits,
                            Span::new(span.file, start + stem.len()..token.range.end),
                        ))
                    }
                    _ => {
                        // A link that is not yet closed must not swallow the comma between the
                        // sides.
                        let is_closed = after
                            .get(1)
                            .is_some_and(|next| next.kind == Kind::Close(Bracket::Square));
                        resume = nth + 1 + usize::from(is_open && !is_closed);
                        None
                    }
                };
                let link = link.filter(|(name, _)| !name.is_empty() && !forbids_adjunction(name));
                let is_head = after.first().is_some_and(|next| next.kind == Kind::Arrow);
                found.push(Skimmed {
                    label,
                    link,
                    is_head,
                    place,
                });
            }
            _ => {}
        }
    }
    (found, place)
}

/// The heads and links of a statement that does not parse.
pub fn mentions(text: &str, span: Span, known: &Symbols) -> Mentions {
    let mut found = Mentions::default();
    // A link's name may be in no rule that parses, and so have no symbol yet.
    let mut names = Symbols::default();
    for Skimmed {
        label,
        link,
        is_head,
        place,
    } in symbols(text, span).0
    {
        let whole = link.as_ref().map_or(label, |(_, link)| label.to(*link));
        match known.get(&text[label.range()]) {
            Some(symbol) if is_head || link.is_some() => found.nonterminals.push(Nonterminal {
                symbol,
                span: label,
                whole,
                is_head,
            }),
            word => found.words.extend(word),
        }
        found.ends.extend(link.map(|(name, link)| End {
            bond: Bond::Link(names.intern(&name)),
            alternative: place.alternative,
            name: link_name(text, link),
            whole,
        }));
    }
    found
}
