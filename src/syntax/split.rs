//! Where statements begin and end, also after a bracket that is never closed.

use std::ops::Range;

use super::scan::{self, Bracket, Kind, Token};
use crate::grammar::Style;
use crate::support::error::Result;
use crate::support::limits::{MAX_NESTING, too_deep};

pub const KEYWORDS: [&str; 17] = [
    "grammar",
    "sides",
    "start",
    "import",
    "weight",
    "require",
    "spell",
    "link",
    "attribute",
    "copying",
    "deleting",
    "token",
    "accept",
    "reject",
    "count",
    "best",
    "only",
];

/// What may follow `require`.
const REQUIREMENTS: [&str; 7] = [
    "rank",
    "binarizable",
    "itg",
    "ranked",
    "joint",
    "conditional",
    "unambiguous",
];

/// The words that can follow the first words of a statement, if only some can.
pub fn next_in_statement<'a>(words: &[&str], sides: &'a [String]) -> Option<Vec<&'a str>> {
    let sides = sides
        .iter()
        .map(String::as_str)
        .filter(|side| !words.contains(side));
    Some(match words {
        _ if words.iter().any(|&word| word == "->" || word == "→") => return None,
        ["require"] => REQUIREMENTS.into(),
        ["link"] => vec!["by"],
        ["link", "by"] => vec!["name"],
        ["spell"] | ["require", "unambiguous"] | ["copying" | "deleting", ..] => sides.collect(),
        ["spell", .., "as"] => Style::ALL.map(Style::name).into(),
        ["spell", .., "as", _] => Vec::new(),
        ["spell", ..] => sides.chain(["as"]).collect(),
        ["token", _, "=", _] => vec!["like"],
        _ => return None,
    })
}

#[derive(Default)]
pub struct Splitter {
    /// Where the last statement ended.
    pub from: usize,
    searched: usize,
}

impl Splitter {
    /// The range from the next statement's first token to its last, comments aside.
    pub fn next(&mut self, text: &str) -> Result<Option<Range<usize>>> {
        let Some(extent) = extent(text, self.from, self.searched)? else {
            return Ok(None);
        };
        (self.from, self.searched) = (extent.range.end, self.searched.max(extent.searched));
        Ok(Some(extent.range))
    }
}

/// Where the first statement after `from` ends, without reading past the next.
pub fn statement_end(text: &str, from: usize) -> usize {
    extent(text, from, text.len())
        .ok()
        .flatten()
        .map_or(from, |extent| extent.range.end)
}

/// Fails if written rules, each on one line, nest too deep to be read back.
pub fn check_nesting(text: &str) -> Result<()> {
    let mut long = text.lines().filter(|line| line.len() > MAX_NESTING);
    long.try_for_each(|line| extent(line, 0, 0).map(drop))
        .map_err(|_| too_deep().at("in the result"))
}

/// Whether the text is one statement that more lines could still complete.
pub fn is_unfinished(text: &str) -> bool {
    matches!(
        extent(text, 0, 0),
        Ok(Some(Extent {
            unfinished: true,
            ..
        }))
    )
}

/// Whether a line typed at the prompt is a statement rather than a command.
pub fn looks_like_statement(line: &str) -> bool {
    let mut tokens = scan::tokens(line, 0..line.len());
    tokens
        .clone()
        .next()
        .is_some_and(|first| opens_statement(line, &first) || first.kind == Kind::Bar)
        || tokens.any(|token| token.kind == Kind::Arrow)
}

fn opens_statement(text: &str, first: &Token) -> bool {
    matches!(first.kind, Kind::Open(_)) || KEYWORDS.contains(&&text[first.range.clone()])
}

struct Extent {
    range: Range<usize>,
    unfinished: bool,
    /// How far the search for its closing brackets went.
    searched: usize,
}

/// What has been seen of a statement so far.
#[derive(Default)]
struct Seen {
    open: Vec<Bracket>,
    /// An arrow outside all brackets.
    arrow: bool,
    /// A closing bracket that matches nothing, or an open quote.
    damaged: bool,
    last: Option<Kind>,
}

impl Seen {
    fn note(&mut self, kind: Kind) {
        match kind {
            Kind::Open(bracket) => self.open.push(bracket),
            Kind::Close(bracket) => {
                self.damaged |= self.open.last() != Some(&bracket);
                self.open.truncate(
                    self.open
                        .iter()
                        .rposition(|&open| open == bracket)
                        .unwrap_or(self.open.len()),
                );
            }
            Kind::Arrow => self.arrow |= self.open.is_empty(),
            Kind::Unclosed => self.damaged = true,
            _ => {}
        }
        self.last = Some(kind);
    }

    /// Whether a line can go on inside the open brackets.
    fn continues_with(&self, mut line: impl Iterator<Item = Token> + Clone) -> bool {
        let first = line.clone().next().map(|token| token.kind);
        let comma_first = line
            .clone()
            .take_while(|t| t.kind != Kind::Arrow)
            .any(|t| t.kind == Kind::Comma);
        if line.any(|token| token.kind == Kind::Arrow) {
            // Only the sides of `<A -> α, B -> β>` and `[q -> α, q -> β]` have arrows inside a
            // bracket.
            let side_starts = matches!(self.last, Some(Kind::Comma | Kind::Open(_)))
                || matches!(first, Some(Kind::Comma | Kind::Arrow))
                || comma_first;
            return !self.arrow
                && side_starts
                && !matches!(first, Some(Kind::Open(Bracket::Square | Bracket::Angle)));
        }
        self.arrow || first != Some(Kind::Open(Bracket::Angle))
    }
}

/// Before `searched` a closing bracket has been looked for in vain. There a line that could start a
/// statement does, or else each of many unclosed brackets would search the same text again.
fn extent(text: &str, from: usize, searched: usize) -> Result<Option<Extent>> {
    let mut tokens = scan::tokens(text, from..text.len());
    let Some(first) = tokens.find(Token::matters) else {
        return Ok(None);
    };
    let column = |at: usize| at - text[..at].rfind('\n').map_or(0, |newline| newline + 1);
    let mut seen = Seen::default();
    seen.note(first.kind);
    let mut range = first.range;
    // Where the statement had better end if its brackets turn out not to match.
    let mut fallback = None;
    let mut new_line = false;
    loop {
        let line = tokens.clone().filter(|token| token.kind != Kind::Comment);
        let Some(token) = tokens.next() else {
            let unfinished = !seen.open.is_empty() && !seen.damaged;
            let end = fallback
                .filter(|_| !seen.open.is_empty() || seen.damaged)
                .unwrap_or(range.end);
            return Ok(Some(Extent {
                range: range.start..end,
                unfinished,
                searched: range.end,
            }));
        };
        new_line |= token.kind == Kind::Newline;
        if !token.matters() {
            continue;
        }
        if std::mem::take(&mut new_line) && token.kind != Kind::Bar {
            let mut line = line.take_while(|token| token.kind != Kind::Newline);
            if seen.open.is_empty() || !seen.continues_with(line.clone()) {
                break;
            }
            let could_start =
                opens_statement(text, &token) || line.any(|token| token.kind == Kind::Arrow);
            let follows_comma = seen.last == Some(Kind::Comma) && !seen.arrow;
            if could_start && !follows_comma && column(token.range.start) <= column(range.start) {
                fallback.get_or_insert(range.end);
                if token.range.start < searched {
                    break;
                }
            }
        }
        seen.note(token.kind);
        range.end = token.range.end;
        if seen.open.len() > MAX_NESTING {
            if fallback.is_some() {
                break;
            }
            return Err(too_deep().at(format_args!(
                "line {}",
                1 + text[..range.end].matches('\n').count()
            )));
        }
    }
    let end = fallback
        .filter(|_| !seen.open.is_empty() || seen.damaged)
        .unwrap_or(range.end);
    Ok(Some(Extent {
        range: range.start..end,
        unfinished: false,
        searched: range.end,
    }))
}
