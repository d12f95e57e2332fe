//! A grammar's own tests: `accept`, `reject`, `count` and `best`.

use num_bigint::BigUint;

use super::Checked;
use crate::check::{Code, Diagnostic};
use crate::forest::Count;
use crate::grammar::derivation::Derivation;
use crate::grammar::{Grammar, Style};
use crate::parse::{Case, Input, Keep, Parser, Restriction, TreeToken};
use crate::query::{Answer, Query, Rejection};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::hint::Spelling;
use crate::support::span::Span;
use crate::syntax::ast::{self, Assertion, Item};
use crate::syntax::{self, scan};
use crate::text::{self, number};

pub struct Test {
    pub(super) assertion: Assertion,
    pub(super) given: Restriction,
    pub span: Span,
}

/// What was found instead, and why.
struct Failure {
    message: String,
    help: String,
}

impl Test {
    /// `text` is that of the test's file.
    pub(super) fn new(
        written: &ast::Test,
        span: Span,
        text: &str,
        parser: &Parser,
    ) -> Result<Self, Box<Diagnostic>> {
        let grammar = parser.grammar();
        let found = written.sides.len();
        let sides = grammar.sides.len();
        if found != sides {
            let message = format!(
                "this test has {}, but the grammar has {sides}",
                text::plural(found, "side")
            );
            let help = "give every side, with commas between them; `_` leaves one open, and a comma that is a word needs quotes";
            return Err(Box::new(
                Diagnostic::new(Code::SideCount, message, span, text::plural(found, "side"))
                    .help(help),
            ));
        }
        let symbols = &grammar.symbols;
        let side = |(row, style): (&ast::Row, &Style)| {
            if matches!(&row.items[..], [only] if only.bare().is_some_and(|name| &symbols[name.symbol] == "_"))
            {
                return Ok(None);
            }
            if style.is_text() {
                return Ok(Some(Input::sentence(text::words(&as_typed(
                    text, row.span,
                )))));
            }
            let mut tokens = Vec::new();
            write_tokens(&row.items, grammar, &mut tokens)?;
            Ok(Some(Input {
                is_tree: tokens.contains(&TreeToken::Close),
                tokens,
                case: Case::Exact,
            }))
        };
        let sides = written
            .sides
            .iter()
            .zip(&grammar.styles)
            .map(side)
            .collect::<std::result::Result<Vec<_>, Box<Diagnostic>>>()?;
        let given = Restriction::new(parser, sides).expect("the sides have been counted");
        Ok(Self {
            assertion: written.assertion.clone(),
            given,
            span,
        })
    }

    /// Gives `None` if the test holds.
    pub fn run(&self, checked: &Checked, context: &Context) -> Result<Option<Diagnostic>> {
        self.given
            .check_length()
            .map_err(|error| error.at(checked.sources.place(self.span)))?;
        let failure = self
            .judge(&checked.parser, context)
            .unwrap_or_else(|error| {
                let help = error.help.unwrap_or_else(|| "make the test smaller".into());
                Some(Failure {
                    message: format!("this test could not be run: {}", error.message),
                    help: help.spelt(Spelling::Flag),
                })
            });
        context.check_cancelled()?;
        Ok(failure.map(|Failure { message, help }| {
            Diagnostic::new(Code::TestFailed, message, self.span, "does not hold").help(help)
        }))
    }

    fn judge(&self, parser: &Parser, context: &Context) -> Result<Option<Failure>> {
        let grammar = parser.grammar();
        let wants_count = matches!(self.assertion, Assertion::Count(_));
        let parse = parser.parse(&self.given, Keep::Best(1), wants_count, context)?;
        let is_accepted = parse.is_some();
        let count = parse
            .and_then(|parse| parse.totals)
            .map_or(Count::ZERO, |totals| totals.count);
        match &self.assertion {
            Assertion::Accept if is_accepted => return Ok(None),
            Assertion::Reject if !is_accepted => return Ok(None),
            Assertion::Count(wanted) if count == parse_count(wanted) => return Ok(None),
            _ => {}
        }

        let own = match Query::new(self.given.clone()).answer(parser, context) {
            Ok(Answer::Accepted(mut accepted)) => accepted.derivations.pop(),
            Ok(Answer::Rejected(why)) => return Ok(Some(Failure::rejected(&why))),
            Err(error) if self.assertion == Assertion::Best => return Err(error),
            Err(_) => None,
        };
        let help = match &own {
            Some(own) => format!("the best derivation gives {}", describe(grammar, own)),
            None => "a cycle of weight above 1 leaves no best derivation to show".to_owned(),
        };
        let message = match (&self.assertion, own) {
            (Assertion::Best, Some(own)) => return self.better_than(&own, parser, context),
            (Assertion::Count(wanted), _) => format!("the count is {count}, not {wanted}"),
            _ => "the grammar accepts this".to_owned(),
        };
        Ok(Some(Failure { message, help }))
    }

    /// Fails a `best` test if its first given side has a better derivation than the test's own.
    fn better_than(
        &self,
        own: &Derivation,
        parser: &Parser,
        context: &Context,
    ) -> Result<Option<Failure>> {
        let grammar = parser.grammar();
        let Some((first, _)) = self.given.given().next() else {
            return Ok(None);
        };
        let rivals = Query::new(self.given.only(first))
            .answer(parser, context)?
            .accepted();
        let own = own.log_weight(grammar);
        let is_better =
            |rival: &Derivation| rival.log_weight(grammar) - own > 1e-9 * own.abs().max(1.0);
        let better = rivals
            .into_iter()
            .flat_map(|rivals| rivals.derivations)
            .find(is_better);
        Ok(better.map(|better| Failure {
            message: format!(
                "another translation is better: it has weight {}, and this one {}",
                number::weight(better.log_weight(grammar)),
                number::weight(own)
            ),
            help: format!("the best derivation gives {}", describe(grammar, &better)),
        }))
    }
}

impl Failure {
    fn rejected(why: &Rejection) -> Self {
        let hints: Vec<String> = why
            .hints
            .iter()
            .map(|hint| hint.spelt(Spelling::Flag))
            .collect();
        Self {
            message: format!("the grammar rejects this: {}", why.reason),
            help: if hints.is_empty() {
                "mend the rules, or the test".to_owned()
            } else {
                hints.join("\n")
            },
        }
    }
}

fn parse_count(text: &str) -> Count {
    text.parse::<BigUint>()
        .map_or(Count::Infinite, Count::Finite)
}

/// "`a ||| x`, by r1 and r2"
fn describe(grammar: &Grammar, derivation: &Derivation) -> String {
    let mut rules = derivation.rule_names(grammar);
    if rules.len() > 12 {
        let rest = text::plural(rules.len() - 10, "more rule");
        rules.splice(10.., [rest]);
    }
    format!(
        "`{}`, by {}",
        derivation.tuple(grammar),
        text::list(&rules, "and")
    )
}

/// The text that a side of a test stands for: all that is written there, without quotes and `ε`.
fn as_typed(text: &str, side: Span) -> String {
    let mut typed = String::new();
    let mut done = side.start as usize;
    for token in scan::tokens(text, side.range()).filter(scan::Token::matters) {
        typed += if token.range.start > done { " " } else { "" };
        match &text[token.range.clone()] {
            quoted if token.kind == scan::Kind::Quoted => typed += &syntax::unquote(quoted),
            bare if syntax::is_nothing(bare) => {}
            other => typed += other,
        }
        done = token.range.end;
    }
    typed
}

fn write_tokens(
    items: &[Item],
    grammar: &Grammar,
    tokens: &mut Vec<TreeToken>,
) -> std::result::Result<(), Box<Diagnostic>> {
    let symbols = &grammar.symbols;
    for item in items {
        match (item, item.plain()) {
            (_, Some(name)) if !name.quoted && syntax::is_nothing(&symbols[name.symbol]) => {}
            (_, Some(name)) => {
                let words = grammar.words_in(&symbols[name.symbol]).into_iter();
                tokens.extend(words.map(|word| TreeToken::Word(word.to_owned())));
            }
            (
                Item::Tree(ast::Tree {
                    label,
                    links,
                    children: Some(children),
                    ..
                }),
                _,
            ) if links.is_empty() => {
                tokens.push(TreeToken::Open(symbols[label.symbol].to_owned()));
                write_tokens(children, grammar, tokens)?;
                tokens.push(TreeToken::Close);
            }
            _ => {
                let diagnostic = Diagnostic::new(
                    Code::Syntax,
                    "a test holds only words and trees",
                    item.span(),
                    "neither",
                );
                return Err(Box::new(
                    diagnostic.help("a word with brackets or `;` in it needs quotes"),
                ));
            }
        }
    }
    Ok(())
}

impl Checked {
    /// What `check` reports, in reading order: errors, warnings and, if the rules are sound, the
    /// failed tests.
    pub fn review(&self, context: &Context) -> Result<Vec<Diagnostic>> {
        let mut found = self.lint(context);
        if self.errors().next().is_none() {
            for test in &self.tests {
                found.extend(test.run(self, context)?);
            }
        }
        found.sort_by_key(|diagnostic| diagnostic.mark.span);
        Ok(found)
    }
}
