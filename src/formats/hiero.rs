//! The rule tables of cdec and Joshua: `[X] ||| [X,1] de [X,2] ||| [2] of [1] ||| 0.5 Lex=-1.2`.

use rustc_hash::FxHashSet;

use super::brackets::{bracketed, index};
use super::line::{self, BAR, Place};
use super::recent::Recent;
use super::{Format, Read, Table, glue};
use crate::check::{Builder, Code, Diagnostic, Draft, End, Head, LinkName, Start, number};
use crate::grammar::{Symbol, Symbols, Token};
use crate::support::error::Result;
use crate::support::span::Span;

pub fn read(table: Table, builder: &mut Builder) -> Result<(u32, Option<Start>)> {
    let source = builder.sources.get(table.file).clone();
    let is_joshua = table.format == Format::Joshua;
    let opening = source.text.opening();
    // cdec has no glue rules with sentence marks.
    let glue = glue::head(table.format, opening).filter(|_| is_joshua || table.is_guessed);
    let mut names = Names {
        glue: glue.map(|[label, _]| builder.grammar.symbols.intern(label)),
        unnamed: if is_joshua {
            Unnamed::costs("tm_pt")
        } else {
            Unnamed::values("PhraseModel")
        },
        unnamed_in_glue: Unnamed::costs("tm_glue"),
        zeros: FxHashSet::default(),
    };
    let tokenizer = line::tokenizer(opening);
    let mut recent = Recent::for_text_of(source.text.estimated_len());
    let draft = Draft {
        one_head: true,
        ..line::draft(table.sides(opening).len())
    };
    let read = line::read_blocks(table, &source, builder, draft, |place, rules| {
        let mut reader = HieroReader {
            place,
            tokenizer,
            head: None,
            previous: Previous::default(),
            recent: &mut recent,
            columns: Vec::new(),
            names: &mut names,
        };
        let mut tokens = Vec::new();
        rules.add(place, |line, draft, symbols| {
            reader.rule(line, &mut tokens, draft, symbols)
        });
    });
    builder
        .other_features
        .extend([names.unnamed.names, names.unnamed_in_glue.names].concat());
    builder.other_features.extend(names.zeros);
    read
}

/// Whether all the rules are cdec's monolingual ones, `[X] ||| a [Y] ||| Lex=0.5`, and one of them
/// could not be a pair whose target is a number.
pub fn is_one_sided(text: &str) -> bool {
    let is_value = |token: &&str| {
        token
            .rsplit('=')
            .next()
            .is_some_and(|value| value.parse::<f64>().is_ok())
    };
    let mut is_certain = false;
    for rule in line::lines(text).filter(|line| !Format::Hiero.is_comment(line)) {
        is_certain |= match &line::fields(rule)[..] {
            [_, _] => true,
            [_, side, values] if !values.is_empty() && values.iter().all(is_value) => {
                values.iter().any(|value| value.contains('='))
                    || side.iter().any(|t| bracketed(t).is_some())
            }
            _ => return false,
        };
    }
    is_certain
}

struct HieroReader<'a> {
    place: Place<'a>,
    tokenizer: line::Tokenizer,
    /// The head of the previous rule, which is often the same, since tables are sorted.
    head: Option<(&'a str, Symbol)>,
    previous: Previous<'a>,
    recent: &'a mut Recent<Leaf>,
    /// The latest value at each position, since most repeat from rule to rule.
    columns: Vec<Value<'a>>,
    names: &'a mut Names,
}

/// What a token of a side is.
#[derive(Clone, Copy)]
enum Leaf {
    Word(Symbol),
    /// A label with an index, as in `[X,1]`.
    Indexed(Symbol, u16),
    /// Anything else in brackets. What `[X]` and `[1]` mean depends on where they stand.
    Bracketed,
}

/// A source side that the next rule has too, as is common in a sorted table.
#[derive(Default)]
struct Previous<'a> {
    /// Its line, up to the space after the `|||` that ends it.
    text: Option<&'a str>,
    start: u32,
    heads: Vec<Head>,
    term: Vec<Token>,
    ends: Vec<End>,
}

/// The names of a table's features.
struct Names {
    /// The head of the glue rules.
    glue: Option<Symbol>,
    unnamed: Unnamed,
    unnamed_in_glue: Unnamed,
    /// The named features that have been 0, and so were not stored.
    zeros: FxHashSet<Symbol>,
}

/// What the values with no name are.
struct Unnamed {
    prefix: &'static str,
    /// Joshua negates them, and leaves the named ones out in counting them.
    are_costs: bool,
    /// The feature's name for each position.
    names: Vec<Symbol>,
}

impl Unnamed {
    fn values(prefix: &'static str) -> Self {
        Self {
            prefix,
            are_costs: false,
            names: Vec::new(),
        }
    }

    fn costs(prefix: &'static str) -> Self {
        Self {
            are_costs: true,
            ..Self::values(prefix)
        }
    }

    /// A short way to read the usual field of features: numbers that each follow one space, and no
    /// more of them than an earlier rule had.
    fn read_numbers(&self, field: &str, features: &mut Vec<(Symbol, f64)>) -> Option<()> {
        let sign = if self.are_costs { -1.0 } else { 1.0 };
        let mut names = self.names.iter();
        let mut rest = field.as_bytes();
        while let [b' ', after @ ..] = rest {
            let (number, length) = leading_number(after)?;
            rest = &after[length..];
            // A 0 is not stored. It is taken back, since a branch on it would be hard to predict.
            features.push((*names.next()?, sign * number));
            features.truncate(features.len() - usize::from(number == 0.0));
        }
        rest.is_empty().then_some(())
    }

    /// The feature of a rule's nth value, before which so many have had a name.
    #[inline]
    fn feature(
        &mut self,
        nth: usize,
        named: usize,
        number: f64,
        symbols: &mut Symbols,
    ) -> (Symbol, f64) {
        let (position, value) = if self.are_costs {
            (nth - named, -number)
        } else {
            (nth, number)
        };
        while self.names.len() <= position {
            self.names
                .push(symbols.intern(&format!("{}_{}", self.prefix, self.names.len())));
        }
        (self.names[position], value)
    }
}

/// The finite number that some bytes begin with, and its length.
#[inline(always)]
fn leading_number(bytes: &[u8]) -> Option<(f64, usize)> {
    // Most values are flags and counts, and many of the others are as short.
    match *bytes {
        [digit @ b'0'..=b'9'] | [digit @ b'0'..=b'9', b' ', ..] => {
            Some((f64::from(digit - b'0'), 1))
        }
        [digit @ b'0'..=b'9', b'.', b'0', b' ', ..] => Some((f64::from(digit - b'0'), 3)),
        [b'-', digit @ b'0'..=b'9', b'.', b'0', b' ', ..] => Some((-f64::from(digit - b'0'), 4)),
        _ => fast_float2::parse_partial::<f64, _>(bytes)
            .ok()
            .filter(|(number, _)| number.is_finite()),
    }
}

#[derive(Clone, Copy, Default)]
struct Value<'a> {
    token: &'a str,
    name: Option<Symbol>,
    number: f64,
}

impl<'a> HieroReader<'a> {
    fn malformed(&self, message: &str, part: &str, label: &str) -> Box<Diagnostic> {
        let help = "a rule is written `[X] ||| source ||| target ||| features`, with spaces round each `|||`";
        Box::new(Diagnostic::new(Code::Syntax, message, self.place.span(part), label).help(help))
    }

    /// `tokens` is room for those of the line.
    fn rule(
        &mut self,
        line: &'a str,
        tokens: &mut Vec<&'a str>,
        draft: &mut Draft,
        symbols: &mut Symbols,
    ) -> Read {
        tokens.clear();
        let rest = self.previous.text.and_then(|text| line.strip_prefix(text));
        let unread = rest.unwrap_or(line);
        let last_bar = memchr::memrchr(b'|', unread.as_bytes())
            .filter(|&at| unread[at + 1..].starts_with(' '));
        let (sides, last_field) = unread.split_at(last_bar.map_or(unread.len(), |at| at + 1));
        (self.tokenizer)(sides, tokens);
        let bars = tokens.iter().filter(|token| line::is_bar(token)).count();
        let is_features = draft.terms.len() == 2
            && tokens.last() == Some(&BAR)
            && bars == if rest.is_some() { 1 } else { 3 };
        // Glue rules have other names for their values.
        let has_numbers = is_features
            && self.names.glue.is_none()
            && self
                .names
                .unnamed
                .read_numbers(last_field, &mut draft.features)
                .is_some();
        if !has_numbers {
            draft.features.clear();
            (self.tokenizer)(last_field, tokens);
        }
        let mut tokens = tokens.iter().copied();
        match rest {
            Some(_) => self.repeat_source(draft),
            None => self.source(line, &mut tokens, draft, symbols)?,
        }
        if draft.terms.len() == 2 {
            draft.terms[1].push(Token::Node(draft.heads[0].label.name));
            for token in tokens.by_ref().take_while(|token| !line::is_bar(token)) {
                self.side_token(1, token, draft, symbols);
            }
            draft.terms[1].push(Token::Close);
        }
        self.features(tokens, draft, symbols)
    }

    fn repeat_source(&self, draft: &mut Draft) {
        let Previous {
            start,
            heads,
            term,
            ends,
            ..
        } = &self.previous;
        let distance = draft.span.start - start;
        let moved = |span: Span| Span {
            start: span.start + distance,
            end: span.end + distance,
            ..span
        };
        draft.heads.extend(heads.iter().map(|&head| Head {
            span: moved(head.span),
            ..head
        }));
        draft.ends.extend(ends.iter().map(|&end| End {
            span: moved(end.span),
            ..end
        }));
        draft.terms[0].extend_from_slice(term);
    }

    /// Reads the head and the source side.
    fn source(
        &mut self,
        line: &'a str,
        tokens: &mut impl Iterator<Item = &'a str>,
        draft: &mut Draft,
        symbols: &mut Symbols,
    ) -> Read {
        self.previous.text = None;
        let first = tokens.next().unwrap_or(line);
        let label = self.head(first, symbols)?;
        draft
            .heads
            .resize(draft.terms.len(), Head::new(label, self.place.span(first)));
        match tokens.next() {
            Some(BAR) => {}
            other => {
                return Err(self.malformed(
                    "`|||` must follow the head",
                    other.unwrap_or(first),
                    "here",
                ));
            }
        }
        draft.terms[0].push(Token::Node(label));
        let has_target = draft.terms.len() == 2;
        let bar = loop {
            match tokens.next() {
                None if has_target => {
                    return Err(self.malformed(
                        "this rule has no target side",
                        line,
                        "only one side",
                    ));
                }
                bar @ (None | Some(BAR)) => break bar,
                Some(token) => self.side_token(0, token, draft, symbols),
            }
        };
        draft.terms[0].push(Token::Close);
        if let Some(bar) = bar {
            self.keep_source(line, bar, draft);
        }
        Ok(())
    }

    /// Keeps the source side, which ends at `bar`, if the next line begins with it too.
    fn keep_source(&mut self, line: &'a str, bar: &str, draft: &Draft) {
        let length = (self.place.span(bar).end - draft.span.start) as usize + 1;
        let next = self.place.after(line).trim_ascii_start();
        let Some(text) = line.get(..length).filter(|&text| next.starts_with(text)) else {
            return;
        };
        let previous = &mut self.previous;
        previous.text = Some(text);
        previous.start = draft.span.start;
        previous.heads.clone_from(&draft.heads);
        previous.term.clone_from(&draft.terms[0]);
        previous.ends.clone_from(&draft.ends);
    }

    fn head(&mut self, token: &'a str, symbols: &mut Symbols) -> Read<Symbol> {
        if let Some((_, label)) = self.head.filter(|&(previous, _)| previous == token) {
            return Ok(label);
        }
        let Some((label, None)) = bracketed(token) else {
            return Err(self.malformed(
                "a rule starts with its head in square brackets",
                token,
                "not a head",
            ));
        };
        Ok(self.head.insert((token, symbols.intern(label))).1)
    }

    #[inline(always)]
    fn leaf(&mut self, token: &str, symbols: &mut Symbols) -> Leaf {
        self.recent
            .get(self.place, token, || match bracketed(token) {
                None => Leaf::Word(symbols.intern(token)),
                Some((label, Some(index @ ..=0xFFFF))) => {
                    Leaf::Indexed(symbols.intern(label), index as u16)
                }
                Some(_) => Leaf::Bracketed,
            })
    }

    #[inline(always)]
    fn side_token(&mut self, side: usize, token: &str, draft: &mut Draft, symbols: &mut Symbols) {
        match self.leaf(token, symbols) {
            Leaf::Word(word) => draft.terms[side].push(Token::Word(word)),
            Leaf::Indexed(label, index) => {
                let link_name = LinkName::Numbered(index.into());
                draft.push_end(side, End::new(link_name, label, self.place.span(token)));
            }
            Leaf::Bracketed if side == 0 => self.bracketed_in_source(token, draft, symbols),
            Leaf::Bracketed => self.bracketed_in_target(token, draft, symbols),
        }
    }

    fn bracketed_in_source(&self, token: &str, draft: &mut Draft, symbols: &mut Symbols) {
        let (label, index) = bracketed(token).unwrap_or((token, None));
        let link_name = LinkName::Numbered(index.unwrap_or(draft.ends.len() as u32 + 1));
        let end = End::new(link_name, symbols.intern(label), self.place.span(token));
        draft.push_end(0, end);
    }

    fn bracketed_in_target(&self, token: &str, draft: &mut Draft, symbols: &mut Symbols) {
        let span = self.place.span(token);
        let link = bracketed(token).and_then(|(label, given)| match given {
            Some(index) => Some((LinkName::Numbered(index), symbols.intern(label))),
            None => {
                let link_name = LinkName::Numbered(index(label)?);
                let source = draft.ends.iter().find(|end| end.link_name == link_name);
                Some((
                    link_name,
                    source.map_or_else(|| symbols.intern(token), |end| end.label.name),
                ))
            }
        });
        match link {
            Some((link_name, label)) => draft.push_end(1, End::new(link_name, label, span)),
            None => draft.terms[1].push(Token::Word(symbols.intern(token))),
        }
    }

    fn features(
        &mut self,
        tokens: impl Iterator<Item = &'a str>,
        draft: &mut Draft,
        symbols: &mut Symbols,
    ) -> Read {
        let mut nth = 0;
        let mut named = 0;
        let is_glue = self.names.glue == Some(draft.heads[0].label.name);
        for mut rest in tokens.take_while(|&token| token != BAR) {
            while !rest.is_empty() {
                let Some(Value { name, number, .. }) = self.value(nth, &mut rest, symbols)? else {
                    continue;
                };
                let feature = match name {
                    Some(name) => (name, number),
                    None if is_glue => self
                        .names
                        .unnamed_in_glue
                        .feature(nth, named, number, symbols),
                    None => self.names.unnamed.feature(nth, named, number, symbols),
                };
                // 0 counts for nothing under any weight.
                if number != 0.0 {
                    draft.features.push(feature);
                }
                nth += 1;
                named += usize::from(name.is_some());
            }
        }
        Ok(())
    }

    /// Takes from `rest` as far as the next `;`.
    #[inline]
    fn value(
        &mut self,
        nth: usize,
        rest: &mut &'a str,
        symbols: &mut Symbols,
    ) -> Read<Option<Value<'a>>> {
        let token = std::mem::take(rest);
        if let &[digit @ b'0'..=b'9'] = token.as_bytes() {
            return Ok(Some(Value {
                token,
                name: None,
                number: f64::from(digit - b'0'),
            }));
        }
        if self.columns.len() <= nth {
            self.columns.resize(nth + 1, Value::default());
        }
        let column = &mut self.columns[nth];
        // Two long numbers seldom end alike, which saves comparing the rest.
        if column.token.as_bytes().last() == token.as_bytes().last() && column.token == token {
            return Ok(Some(*column));
        }
        if let Some(number) = token.parse().ok().filter(|number: &f64| number.is_finite()) {
            *column = Value {
                token,
                name: None,
                number,
            };
            return Ok(Some(*column));
        }
        let end = token
            .bytes()
            .position(|byte| byte == b';')
            .unwrap_or(token.len());
        *rest = token.get(end + 1..).unwrap_or_default();
        let token = &token[..end];
        let (name, digits) = match token.bytes().rposition(|byte| byte == b'=') {
            Some(at @ 1..) => (Some(symbols.intern(&token[..at])), &token[at + 1..]),
            _ if token.is_empty() => return Ok(None),
            _ => (None, token),
        };
        *column = Value {
            token,
            name,
            number: number::value(digits, self.place.span(digits))?,
        };
        self.names
            .zeros
            .extend(name.filter(|_| column.number == 0.0));
        Ok(Some(*column))
    }
}
