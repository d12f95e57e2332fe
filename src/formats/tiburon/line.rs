//! One line of a Tiburon file, after the patterns of its `RTGRule`, `TreeItem` and `Transducer…`
//! classes.

use crate::check::{Code, Diagnostic, number};
use crate::formats::Read;
use crate::support::limits::MAX_NESTING;
use crate::support::span::{FileId, Span};
use crate::text;

/// The code of the one mistake that is a limit, and so ends the reading.
pub const TOO_DEEP: Code = Code::Unsupported;

/// A piece of a side. Symbols keep their quotes, which tell a word from a state.
#[derive(Clone, Copy)]
pub enum Item<'a> {
    Leaf(&'a str),
    Open(&'a str),
    Close,
    /// `x0:` or `x0:NP`.
    Variable {
        name: &'a str,
        label: Option<&'a str>,
    },
    /// `q.x0`.
    Call {
        state: &'a str,
        variable: &'a str,
    },
}

pub struct Rule<'a> {
    pub line: &'a str,
    pub state: &'a str,
    /// One tree in a transducer, and nothing in a grammar.
    pub left: Vec<Item<'a>>,
    pub right: Vec<Item<'a>>,
    pub log_weight: f64,
}

#[derive(Clone, Copy)]
pub struct TiburonReader<'a> {
    pub file: FileId,
    pub text: &'a str,
    pub is_transducer: bool,
}

/// The length of the quoted symbol that the text starts with. `"""` is a quotation mark.
fn quoted_length(text: &str) -> Option<usize> {
    let inside = text.strip_prefix('"')?;
    if inside.starts_with("\"\"") {
        Some(3)
    } else {
        inside.find('"').map(|length| length + 2)
    }
}

pub fn unquoted(symbol: &str) -> &str {
    symbol
        .strip_prefix('"')
        .and_then(|inside| inside.strip_suffix('"'))
        .unwrap_or(symbol)
}

/// Where a mark stands outside quotes.
pub fn marks<'a>(text: &'a str, mark: &'a str) -> impl Iterator<Item = usize> + 'a {
    let mut free = 0;
    text.char_indices().filter_map(move |(at, c)| {
        if at >= free && c == '"' {
            free = at + quoted_length(&text[at..]).unwrap_or(1);
        }
        (at >= free && text[at..].starts_with(mark)).then_some(at)
    })
}

/// What stands before and after the first mark outside quotes.
pub fn split<'a>(text: &'a str, mark: &str) -> Option<(&'a str, &'a str)> {
    marks(text, mark)
        .next()
        .map(|at| (trim(&text[..at]), trim(&text[at + mark.len()..])))
}

/// Whether a name before a `:` is a variable, and not the start of a word such as `12:30`.
fn is_variable(name: &str, right: &str) -> bool {
    let is_called = |word: &str| {
        word.split_once('.')
            .is_some_and(|(_, variable)| variable == name)
    };
    let is_usual = name
        .strip_prefix('x')
        .is_some_and(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()));
    is_usual
        || !name.is_empty()
            && right
                .split(|c| text::is_space(c) || c == '(' || c == ')')
                .any(is_called)
}

pub fn trim(text: &str) -> &str {
    text.trim_matches(text::is_space)
}

impl<'a> TiburonReader<'a> {
    /// Where a slice of the text lies.
    pub fn span(self, part: &str) -> Span {
        Span::of_slice(self.file, self.text, part)
    }

    pub fn malformed(self, message: &str, part: &str) -> Box<Diagnostic> {
        let help = if self.is_transducer {
            "a rule is written `q.S(x0:NP x1:) -> S(q.x1 r.x0) # 0.5`; a symbol with `. ( )` in it needs quotes"
        } else {
            "a rule is written `q -> A(r b) # 0.5`; a symbol with `(` or `)` in it needs quotes"
        };
        Box::new(Diagnostic::new(Code::Syntax, message, self.span(part), "here").help(help))
    }

    /// The symbol that the text starts with, which may be empty, and what follows it.
    pub fn symbol(self, text: &'a str) -> (&'a str, &'a str) {
        let ends =
            |c| matches!(c, '(' | ')' | '"') || text::is_space(c) || self.is_transducer && c == '.';
        text.split_at(
            quoted_length(text)
                .or_else(|| text.find(ends))
                .unwrap_or(text.len()),
        )
    }

    /// The state that a line starts with, even if it is no rule.
    pub fn state(self, line: &'a str) -> &'a str {
        self.symbol(split(line, "->").map_or(line, |(left, _)| left))
            .0
    }

    pub fn rule(self, line: &'a str) -> Read<Rule<'a>> {
        let (left, right) =
            split(line, "->").ok_or_else(|| self.malformed("this rule has no `->`", line))?;
        if let Some(at) = marks(right, "->").next() {
            return Err(self.malformed("this rule has a second `->`", &right[at..at + 2]));
        }
        let (state, after) = self.symbol(left);
        let left = match after.strip_prefix('.') {
            _ if state.is_empty() => return Err(self.malformed("a rule starts with a state", line)),
            Some(tree) if self.is_transducer => self.input(tree, left, right)?,
            _ if self.is_transducer => {
                return Err(self.malformed("`.` and a tree must follow the state", left));
            }
            _ if after.is_empty() => Vec::new(),
            _ => {
                return Err(
                    self.malformed("only a state stands before `->` in a tree grammar", left)
                );
            }
        };
        let (right, log_weight) = self.weight(right)?;
        if right.is_empty() {
            return Err(self.malformed("the right side is missing; an empty one is `*e*`", line));
        }
        Ok(Rule {
            line,
            state,
            left,
            right: self.items(right, None)?,
            log_weight,
        })
    }

    fn input(self, tree: &'a str, left: &str, right: &str) -> Read<Vec<Item<'a>>> {
        let items = self.items(tree, Some(right))?;
        let mut depth = 0;
        let ends_tree = |item: &&Item| {
            depth +=
                i32::from(matches!(item, Item::Open(_))) - i32::from(matches!(item, Item::Close));
            depth == 0
        };
        match items.iter().filter(ends_tree).count() {
            1 => Ok(items),
            _ => Err(self.malformed("exactly one tree follows the state", left)),
        }
    }

    /// Takes `# weight` off the end, and `@ 3`, which ties rules together only in Tiburon's
    /// training.
    fn weight(self, mut right: &'a str) -> Read<(&'a str, f64)> {
        if let Some(at) = marks(right, "@")
            .last()
            .filter(|&at| trim(&right[at + 1..]).parse::<i64>().is_ok())
        {
            right = trim(&right[..at]);
        }
        let is_in_symbol = |at: usize| {
            right[at..].contains([')', '"'])
                || at + 1 == right.len() && !right[..at].ends_with(text::is_space)
        };
        let Some(at) = marks(right, "#").last().filter(|&at| !is_in_symbol(at)) else {
            return Ok((right, 0.0));
        };
        let number = trim(&right[at + 1..]);
        Ok((
            trim(&right[..at]),
            number::log_weight(number, self.span(number))?,
        ))
    }

    /// For the left of a transducer's rule, `right` is its right, which tells what the variables
    /// are.
    fn items(self, side: &'a str, right: Option<&str>) -> Read<Vec<Item<'a>>> {
        let is_left = right.is_some();
        let mut items = Vec::new();
        let mut open = Vec::new();
        let mut rest = trim(side);
        while !rest.is_empty() {
            let (mut symbol, mut after) = self.symbol(rest);
            if let Some((name, _)) = symbol.split_once(':')
                && right.is_some_and(|right| is_variable(name, right))
            {
                (symbol, after) = rest.split_at(name.len());
            }
            let (item, after) = if let Some(after) = rest.strip_prefix(')') {
                open.pop()
                    .ok_or_else(|| self.malformed("this `)` closes nothing", &rest[..1]))?;
                (Item::Close, after)
            } else if symbol.is_empty() {
                let message = match &rest[..1] {
                    "\"" => "this quote is never closed".to_owned(),
                    mark => format!("this `{mark}` is out of place"),
                };
                return Err(self.malformed(&message, &rest[..1]));
            } else if let Some(inside) = trim(after).strip_prefix('(') {
                open.push(&trim(after)[..1]);
                if open.len() > MAX_NESTING {
                    return Err(Box::new(Diagnostic::new(
                        TOO_DEEP,
                        "",
                        self.span(symbol),
                        "",
                    )));
                }
                (Item::Open(symbol), inside)
            } else if self.is_transducer && after.starts_with(if is_left { ':' } else { '.' }) {
                let (second, after) = self.symbol(&after[1..]);
                let item = match Some(second).filter(|second| !second.is_empty()) {
                    label if is_left => Item::Variable {
                        name: symbol,
                        label,
                    },
                    Some(variable) => Item::Call {
                        state: symbol,
                        variable,
                    },
                    None => {
                        return Err(
                            self.malformed("a variable must follow the state and its `.`", symbol)
                        );
                    }
                };
                (item, after)
            } else {
                (Item::Leaf(symbol), after)
            };
            items.push(item);
            rest = trim(after);
        }
        open.pop().map_or(Ok(items), |bracket| {
            Err(self.malformed("this `(` is never closed", bracket))
        })
    }
}
