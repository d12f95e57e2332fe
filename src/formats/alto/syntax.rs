//! The declarations and rules of an `.irtg` file. After a mistake, reading goes on at the next of
//! them.

use std::collections::VecDeque;

use super::Read;
use super::scan::{Kind, Lexeme, lexemes};
use crate::check::{Code, Diagnostic, number};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::limits::{MAX_NESTING, too_deep};
use crate::support::span::{FileId, Span};

#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// A term is a list of these, each before its operands.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub name: Name<'a>,
    pub operands: u32,
    pub is_variable: bool,
}

/// `interpretation name: class`, or `feature name: class(arguments)`.
pub struct Declaration<'a> {
    pub name: Name<'a>,
    pub class: Name<'a>,
    pub arguments: Vec<Name<'a>>,
}

pub struct Rule<'a> {
    pub head: Name<'a>,
    pub label: Name<'a>,
    pub children: Vec<Name<'a>>,
    pub log_weight: f64,
    /// The rule's terms, each with the name of its interpretation.
    pub terms: Vec<(Name<'a>, Vec<Item<'a>>)>,
    pub span: Span,
}

#[derive(Default)]
pub struct File<'a> {
    pub interpretations: Vec<Declaration<'a>>,
    pub features: Vec<Declaration<'a>>,
    pub rules: Vec<Rule<'a>>,
    /// Every mention of a state with `!`.
    pub starts: Vec<Name<'a>>,
    /// The names in each statement that could not be read, a rule's head first.
    pub broken: Vec<Vec<&'a str>>,
    pub mistakes: Vec<Diagnostic>,
}

pub fn parse<'a>(text: &'a str, id: FileId, context: &Context) -> Result<File<'a>> {
    let mut file = File::default();
    let mut rest = lexemes(text);
    let mut ahead = VecDeque::new();
    let mut statement = Vec::new();
    loop {
        ahead.extend(rest.by_ref().take(3 - ahead.len()));
        if !statement.is_empty() && starts_statement(&ahead, &statement) {
            let mut parser = Parser {
                id,
                all: &statement,
                at: 0,
                open: Vec::new(),
                file: &mut file,
            };
            if let Err(mistake) = parser.statement() {
                if parser.open.len() > MAX_NESTING {
                    let line = 1 + text[..mistake.mark.span.start as usize]
                        .matches('\n')
                        .count();
                    return Err(too_deep().at(format_args!("line {line}")));
                }
                file.mistakes.push(*mistake);
                file.broken.push(
                    statement
                        .iter()
                        .filter(|l| l.kind == Kind::Name)
                        .map(|l| l.name())
                        .collect(),
                );
            }
            statement.clear();
            context.check_cancelled()?;
        }
        let Some(next) = ahead.pop_front() else {
            return Ok(file);
        };
        statement.push(next);
    }
}

/// Line breaks mean nothing, so a statement ends where the next one shows itself.
fn starts_statement(ahead: &VecDeque<Lexeme>, before: &[Lexeme]) -> bool {
    match [0, 1, 2].map(|nth| ahead.get(nth).map(|lexeme| lexeme.kind)) {
        [None, ..]
        | [
            Some(Kind::Interpretation | Kind::Feature),
            Some(Kind::Name),
            Some(Kind::Mark(':')),
        ] => true,
        [Some(Kind::Name), Some(Kind::Arrow), _]
        | [Some(Kind::Name), Some(Kind::Mark('!')), Some(Kind::Arrow)] => {
            // In `A -> r -> s`, the label starts nothing.
            before.last().is_none_or(|last| last.kind != Kind::Arrow)
                || ahead[1].kind != Kind::Arrow
        }
        _ => false,
    }
}

struct Parser<'a, 'b> {
    id: FileId,
    all: &'b [Lexeme<'a>],
    at: usize,
    open: Vec<Span>,
    file: &'b mut File<'a>,
}

impl<'a> Parser<'a, '_> {
    fn span(&self, at: usize) -> Span {
        Span::new(self.id, self.all[at].range())
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.all.get(self.at).is_some_and(|next| next.kind == kind);
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, kind: Kind, wanted: &str) -> Read {
        if self.eat(kind) {
            Ok(())
        } else {
            Err(self.complaint(wanted))
        }
    }

    fn complaint(&self, wanted: &str) -> Box<Diagnostic> {
        let say =
            |message: &str, span, label: &str| Diagnostic::new(Code::Syntax, message, span, label);
        let next = self.all.get(self.at);
        let span = self.span(self.at.min(self.all.len() - 1));
        Box::new(
            match (next.map(|next| (next.kind, next.text)), self.open.last()) {
                (Some((Kind::Unclosed, text)), _) => {
                    let (what, length) = if text.starts_with('/') {
                        ("comment", 2)
                    } else {
                        ("quote", 1)
                    };
                    say(
                        &format!("this {what} is never closed"),
                        Span {
                            end: span.start + length,
                            ..span
                        },
                        "it opens here",
                    )
                }
                (None | Some((Kind::Mark('['), _)), Some(&open)) => {
                    say("this bracket is never closed", open, "it opens here").help("add a `)`")
                }
                (None, None) => say(&format!("{wanted} is missing"), span, "after this"),
                (Some((Kind::Mark(')'), _)), None) => {
                    say("this `)` closes nothing", span, "one too many")
                        .help("remove it")
                        .fix(span, "")
                }
                (Some((kind, text)), _) => {
                    let help = match kind {
                        Kind::Mark(mark) if !"()[],!".contains(mark) => {
                            "as part of a name it needs quotes"
                        }
                        Kind::Interpretation | Kind::Feature if self.at > 0 => {
                            "as a name it needs quotes"
                        }
                        _ => {
                            "a rule is written `S! -> r1(A, B) [0.5]`, and each term `[side] *(?1, ?2)`"
                        }
                    };
                    say(
                        &format!("{wanted} must come here, not `{text}`"),
                        span,
                        "out of place",
                    )
                    .help(help)
                }
            },
        )
    }

    fn last(&self) -> Name<'a> {
        Name {
            text: self.all[self.at - 1].name(),
            span: self.span(self.at - 1),
        }
    }

    fn name(&mut self, wanted: &str) -> Read<Name<'a>> {
        self.expect(Kind::Name, wanted).map(|()| self.last())
    }

    fn state(&mut self) -> Read<Name<'a>> {
        let state = self.name("a state")?;
        if self.eat(Kind::Mark('!')) {
            self.file.starts.push(state);
        }
        Ok(state)
    }

    /// `(a, b, …)`, or nothing.
    fn list(&mut self, mut each: impl FnMut(&mut Self) -> Read) -> Read {
        if !self.eat(Kind::Mark('(')) {
            return Ok(());
        }
        self.open.push(self.last().span);
        if self.open.len() > MAX_NESTING {
            return Err(self.complaint("less nesting"));
        }
        each(self)?;
        while self.eat(Kind::Mark(',')) {
            each(self)?;
        }
        self.expect(Kind::Mark(')'), "`,` or `)`")?;
        self.open.pop();
        Ok(())
    }

    fn states(&mut self) -> Read<Vec<Name<'a>>> {
        let mut states = Vec::new();
        self.list(|parser| parser.state().map(|state| states.push(state)))?;
        Ok(states)
    }

    fn statement(&mut self) -> Read {
        if self.eat(Kind::Interpretation) {
            let declaration = self.declaration()?;
            self.file.interpretations.push(declaration);
        } else if self.eat(Kind::Feature) {
            let mut declaration = self.declaration()?;
            if self.eat(Kind::Mark(':')) {
                self.expect(Kind::Mark(':'), "`::`")?;
                self.name("a method")?;
            }
            declaration.arguments = self.states()?;
            self.file.features.push(declaration);
        } else {
            return self.rule();
        }
        if self.at < self.all.len() {
            Err(self.complaint("a rule with `->`, or a declaration,"))
        } else {
            Ok(())
        }
    }

    fn declaration(&mut self) -> Read<Declaration<'a>> {
        let name = self.name("a name")?;
        self.expect(Kind::Mark(':'), "`:`")?;
        Ok(Declaration {
            name,
            class: self.name("a class")?,
            arguments: Vec::new(),
        })
    }

    fn rule(&mut self) -> Read {
        let head = self.state()?;
        self.expect(Kind::Arrow, "`->`, with spaces round it,")?;
        let label = self.name("the rule's label")?;
        let children = self.states()?;
        let log_weight = self.weight()?;
        let mut terms = Vec::new();
        while self.at < self.all.len() {
            self.expect(Kind::Mark('['), "`[side]` or the next rule")?;
            let side = self.name("an interpretation's name")?;
            let mut term = Vec::new();
            self.expect(Kind::Mark(']'), "`]`")?;
            self.term(&mut term)?;
            terms.push((side, term));
        }
        let span = head.span.to(self.last().span);
        self.file.rules.push(Rule {
            head,
            label,
            children,
            log_weight,
            terms,
            span,
        });
        Ok(())
    }

    /// A bracket holds a weight if it starts like a number, or if no term follows it.
    fn weight(&mut self) -> Read<f64> {
        let [open, first, ..] = self.all[self.at..] else {
            return Ok(0.0);
        };
        let close = self.all[self.at..]
            .iter()
            .position(|next| next.kind == Kind::Mark(']'));
        let (Kind::Mark('['), Some(close @ 2..)) = (open.kind, close) else {
            return Ok(0.0);
        };
        let inside = &self.all[self.at + 1..self.at + close];
        let is_number = first
            .text
            .starts_with(|c: char| c.is_ascii_digit() || ".-".contains(c));
        let has_no_term = self
            .all
            .get(self.at + close + 1)
            .is_some_and(|next| next.kind == Kind::Mark('['));
        if !is_number && !has_no_term || inside.iter().any(|next| next.kind == Kind::Mark('[')) {
            return Ok(0.0);
        }
        let span = self.span(self.at + 1).to(self.span(self.at + close - 1));
        let mut written = first.text.to_owned();
        for pair in inside.windows(2) {
            written += if pair[0].range().end < pair[1].start {
                " "
            } else {
                ""
            };
            written += pair[1].text;
        }
        self.at += close + 1;
        Ok(
            number::log_weight(&written, span).unwrap_or_else(|mistake| {
                self.file.mistakes.push(*mistake);
                0.0
            }),
        )
    }

    fn term(&mut self, items: &mut Vec<Item<'a>>) -> Read {
        if self.eat(Kind::Variable) {
            items.push(Item {
                name: self.last(),
                operands: 0,
                is_variable: true,
            });
            return Ok(());
        }
        let name = self.name("a term")?;
        let at = items.len();
        items.push(Item {
            name,
            operands: 0,
            is_variable: false,
        });
        self.list(|parser| {
            items[at].operands += 1;
            parser.term(items)
        })?;
        // Alto takes the quotes off before it looks for variables.
        items[at].is_variable = items[at].operands == 0 && super::variable(name.text).is_some();
        Ok(())
    }
}
