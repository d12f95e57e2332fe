//! A quick reader for the one-line rules that make up large files.
//!
//! grammar.pest defines the language. This reader builds the very statement that pest would, and
//! declines whatever is unusual or wrong, so it never has a message to give.

use super::ast::{
    Alternative, Body, Bracket, Item, Kind, Link, Name, Row, Rule, Side, Statement, Tree, Weight,
};
use super::{scan, unquote};
use crate::grammar::Symbols;
use crate::support::span::{FileId, Span};

/// Deeper trees are left to the general reader, which enforces the limit on nesting.
const MAX_DEPTH: usize = 64;

/// The first statement after `from`, if it is a plain rule. `stack` is only room to work in.
pub fn statement(
    text: &str,
    from: usize,
    file: FileId,
    symbols: &mut Symbols,
    stack: &mut Vec<Item>,
) -> Option<Statement> {
    let next_token = |from| scan::tokens(text, from..text.len()).find(scan::Token::matters);
    let start = next_token(from)?.range.start;
    stack.clear();
    let mut line = Line {
        text,
        at: start,
        file,
        symbols,
        stack,
    };
    let rule = line.rule()?;
    let span = Span::new(file, start..rule.alternatives[0].span.end as usize);
    let ends =
        line.is_at_end() && next_token(line.at).is_none_or(|next| next.kind != scan::Kind::Bar);
    ends.then_some(Statement {
        kind: Kind::Rule(rule),
        span,
    })
}

struct Line<'a> {
    text: &'a str,
    at: usize,
    file: FileId,
    symbols: &'a mut Symbols,
    /// The items of the lists that are still open.
    stack: &'a mut Vec<Item>,
}

impl<'a> Line<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.at).copied().unwrap_or(b'\n')
    }

    fn eat(&mut self, byte: u8) -> bool {
        let is_there = self.peek() == byte;
        self.at += usize::from(is_there);
        is_there
    }

    /// Goes past spaces, and returns the byte after them.
    fn skip(&mut self) -> u8 {
        while matches!(self.peek(), b' ' | b'\t') {
            self.at += 1;
        }
        self.peek()
    }

    fn is_at_end(&mut self) -> bool {
        matches!(self.skip(), b'\n' | b'#')
    }

    fn is_at_arrow(&self) -> bool {
        self.text.as_bytes()[self.at..].starts_with(b"->")
    }

    fn arrow(&mut self) -> bool {
        self.skip();
        self.is_at_arrow() && self.eat(b'-') && self.eat(b'>')
    }

    fn since(&self, start: usize) -> Span {
        Span::new(self.file, start..self.at)
    }

    fn rule(&mut self) -> Option<Rule> {
        let mut name = None;
        if self.eat(b'(') {
            name = Some(self.name()?);
            self.eat(b')').then_some(())?;
        }
        let (left, body, span) = if matches!(self.skip(), b'<' | b'[') {
            let start = self.at;
            (None, self.tuple()?, self.since(start))
        } else {
            let left = self.tree_or_variable(0)?;
            self.arrow().then_some(())?;
            self.skip();
            if self.rest().starts_with("join") || self.rest().starts_with('⋈') {
                return None;
            }
            let row = self.row(0)?;
            let span = row.span;
            (Some(left), Body::Items(row), span)
        };
        let weight = if self.skip() == b'@' {
            Some(self.weight()?)
        } else {
            None
        };
        let span = weight.as_ref().map_or(span, |weight| span.to(weight.span));
        Some(Rule {
            name,
            left,
            is_mac: false,
            alternatives: vec![Alternative { body, weight, span }],
        })
    }

    fn tuple(&mut self) -> Option<Body> {
        let states = self.peek() == b'[';
        self.at += 1;
        let sides = self.separated(if states { b']' } else { b'>' }, |line| {
            let first = line.row(0)?;
            Some(if line.arrow() {
                Side {
                    head: Some(first),
                    body: line.row(0)?,
                }
            } else {
                Side {
                    head: None,
                    body: first,
                }
            })
        })?;
        Some(Body::Tuple { states, sides })
    }

    /// Parts with commas between them, and then the closing bracket.
    fn separated<T>(
        &mut self,
        closer: u8,
        part: impl Fn(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut parts = Vec::with_capacity(2);
        loop {
            parts.push(part(self)?);
            if !self.eat(b',') {
                return self.eat(closer).then_some(parts);
            }
        }
    }

    fn weight(&mut self) -> Option<Weight> {
        let mark = self.at;
        self.at += 1;
        let mut parts = smallvec::SmallVec::<[Span; 16]>::new();
        while !self.is_at_end() {
            let start = self.at;
            if self.peek() == b'"' {
                self.quoted().filter(|_| self.peek() == b'=')?;
            }
            self.bare()?;
            matches!(self.peek(), b' ' | b'\t' | b'\n').then_some(())?;
            parts.push(self.since(start));
        }
        Some(Weight {
            span: self.since(mark).to(*parts.last()?),
            parts: parts.to_vec(),
        })
    }

    /// Reads at least one item, and the spaces after the last.
    fn row(&mut self, depth: usize) -> Option<Row> {
        let first = self.stack.len();
        while !matches!(self.skip(), b',' | b'>' | b']' | b'@' | b'#' | b'\n')
            && !self.is_at_arrow()
        {
            let start = self.at;
            let item = if self.eat(b';') {
                Item::Gap(self.since(start))
            } else if depth == 0 && self.eat(b'<') {
                let rows = self.separated(b'>', |line| line.row(1))?;
                Item::Bracket(Bracket {
                    angled: true,
                    rows,
                    span: self.since(start),
                })
            } else {
                self.tree_or_variable(depth)?
            };
            self.stack.push(item);
        }
        let items = self.pop_from(first);
        Some(Row {
            span: items.first()?.span().to(items.last()?.span()),
            items,
        })
    }

    fn pop_from(&mut self, first: usize) -> Vec<Item> {
        let mut items = Vec::with_capacity(self.stack.len() - first);
        items.extend(self.stack.drain(first..));
        items
    }

    fn tree_or_variable(&mut self, depth: usize) -> Option<Item> {
        let item = match self.variable_length() {
            Some(length) => self.variable(length)?,
            None => Item::Tree(self.tree(depth)?),
        };
        // Anything else that touches the item, such as a star, could be part of it.
        matches!(
            self.peek(),
            b' ' | b'\t' | b'\n' | b',' | b';' | b')' | b']' | b'>'
        )
        .then_some(item)
    }

    /// The length of the `x1` in `x1:`.
    fn variable_length(&self) -> Option<usize> {
        let rest = self.text.as_bytes()[self.at..].strip_prefix(b"x")?;
        let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (digits > 0 && rest.get(digits) == Some(&b':')).then_some(1 + digits)
    }

    fn variable(&mut self, length: usize) -> Option<Item> {
        let start = self.at;
        self.at += length + 1;
        let label = self.symbol()?;
        let whole = self.intern(self.since(start), false);
        let name = self.intern(Span::new(self.file, start..start + length), false);
        Some(Item::Variable {
            name,
            label: self.intern(label.0, label.1),
            whole,
        })
    }

    fn tree(&mut self, depth: usize) -> Option<Tree> {
        let start = self.at;
        let label = self.name()?;
        let mut links = Vec::new();
        while self.peek() == b'[' {
            links.reserve_exact(usize::from(links.is_empty()));
            links.push(self.link()?);
        }
        let mut children = None;
        if depth < MAX_DEPTH && self.eat(b'(') {
            let first = self.stack.len();
            while self.skip() != b')' {
                if !self.eat(b',') {
                    let child = self.tree_or_variable(depth + 1)?;
                    self.stack.push(child);
                }
            }
            self.at += 1;
            children = Some(self.pop_from(first).into());
        }
        Some(Tree {
            label,
            links: links.into(),
            children,
            starred: false,
            span: self.since(start),
        })
    }

    fn link(&mut self) -> Option<Link> {
        let start = self.at;
        self.at += 1;
        let name = self.run_of(u8::is_ascii_alphanumeric);
        let name = (!name.is_empty()).then(|| self.symbols.intern(name));
        let piece = if self.eat(b'.') {
            Some(self.run_of(u8::is_ascii_digit).parse().ok()?)
        } else {
            None
        };
        let obligatory = self.eat(b'!');
        self.eat(b']').then(|| Link {
            name,
            piece,
            obligatory,
            span: self.since(start),
        })
    }

    fn run_of(&mut self, is_wanted: impl Fn(&u8) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.bytes().take_while(is_wanted).count();
        self.at += length;
        &rest[..length]
    }

    fn name(&mut self) -> Option<Name> {
        self.symbol()
            .map(|(span, quoted)| self.intern(span, quoted))
    }

    /// Reads a symbol, and gives its place and whether it is quoted.
    fn symbol(&mut self) -> Option<(Span, bool)> {
        let start = self.at;
        let quoted = self.peek() == b'"';
        if quoted { self.quoted() } else { self.bare() }.map(|()| (self.since(start), quoted))
    }

    fn quoted(&mut self) -> Option<()> {
        let (kind, length) = scan::quoted(self.rest());
        (kind == scan::Kind::Quoted).then(|| self.at += length)
    }

    fn bare(&mut self) -> Option<()> {
        let word = &self.rest()[..scan::bare_length(self.rest())];
        let ends_in_link = super::without_subscript(word).len() < word.len();
        (!word.is_empty() && !matches!(self.peek(), b'@' | b'#') && !ends_in_link)
            .then(|| self.at += word.len())
    }

    fn intern(&mut self, span: Span, quoted: bool) -> Name {
        let text = &self.text[span.range()];
        let symbol = match quoted {
            false => self.symbols.intern(text),
            true if text.contains('\\') => self.symbols.intern(&unquote(text)),
            true => self.symbols.intern(&text[1..text.len() - 1]),
        };
        Name {
            symbol,
            span,
            quoted,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{read, split};

    const PLAIN: [&str; 10] = [
        "X -> <X[1] জার্মানিতে X[b], l'eau X[b] X[1]> @ 0.5 lex=-1.2 \"a b\"=3",
        "(32) S(x1:NP VP(V(misses), x2:\",\")) -> x2 \"\\\"\" à x1 @ p=1e-3 # why",
        "<A -> B[1] \"the box\", D -> E[1]> @ 1/5",
        "[q(x1, x2) -> S(r[1](x2), x1), q -> ε]",
        "<S[1!][2](S* a()), \",\"[](b)>",
        "Neg -> <N[1] not, N[1.1] ; pas N[1.2]>",
        "# above\n\n(\"a b\") best -> a/b C# x-y\nB -> c",
        "mac -> <B C>",
        "A -> j[1](a) @0.5",
        "\"A\" -> x1 x: a₁b",
    ];
    const INSERTS: &str = "( ) [ ] < > ⟨ ⟩ , ; | \" \\ -> → - @ # * ∗ ₁ . ! : = x1: x 1 a é mac join ⋈ start \
        count [1] (a) \"\" \n \n| \t \u{a0} \u{200b} \u{b} \u{3009} 99999999999";

    /// Whether the plain reader took the text's first statement.
    fn compare(text: &str) -> bool {
        let file = FileId(1);
        let mut symbols = Symbols::default();
        let mut pest_symbols = Symbols::default();
        let Some(plain) = statement(text, 0, file, &mut symbols, &mut Vec::new()) else {
            return false;
        };
        let extent = split::Splitter::default()
            .next(text)
            .expect("sound")
            .expect("a statement");
        assert_eq!(plain.span.range(), extent, "{text:?}");
        // The first shows that symbols are numbered in the same order, the second that they are the
        // same.
        for symbols in [&mut pest_symbols, &mut symbols] {
            let general = read::statement(text, plain.span, Default::default(), symbols).ok();
            assert_eq!(
                format!("{:?}", Some(&plain.kind)),
                format!("{general:?}"),
                "{text:?}"
            );
        }
        true
    }

    #[test]
    fn agrees_with_pest_wherever_it_does_not_decline() {
        for line in PLAIN.iter() {
            assert!(compare(line), "declined {line}");
        }
        let inserts: Vec<&str> = INSERTS.split(' ').chain([" "; 6]).collect();
        let mut random = fastrand::Rng::with_seed(7);
        let mut taken = 0;
        for _ in 0..10_000 {
            let mut text = random.choice(PLAIN).expect("not empty").to_owned();
            for _ in 0..random.usize(1..4) {
                let places: Vec<usize> = (0..=text.len())
                    .filter(|&at| text.is_char_boundary(at))
                    .collect();
                let from = random.usize(..places.len());
                let to = (from + random.usize(..3)).min(places.len() - 1);
                text.replace_range(
                    places[from]..places[to],
                    inserts[random.usize(..inserts.len())],
                );
            }
            taken += usize::from(compare(&text));
        }
        assert!(taken > 1_000, "only {taken} were compared");
    }
}
