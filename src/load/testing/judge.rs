//! Whether a test holds, and what the grammar gives if it does not.

use num_bigint::BigUint;

use rustc_hash::FxHashSet;

use super::{Line, Test, comparable};
use crate::check::{Code, Diagnostic};
use crate::forest::Count;
use crate::forest::KBest;
use crate::grammar::Grammar;
use crate::grammar::derivation::Derivation;
use crate::parse::{Keep, Parser};
use crate::query::explain;
use crate::query::{Answer, Query, Rejection};
use crate::support::context::Context;
use crate::support::error::Error;
use crate::support::error::Result;
use crate::support::hint::Spelling;
use crate::support::span::Span;
use crate::syntax::ast::Assertion;
use crate::text::Sources;
use crate::text::{self, number};

/// What was found instead, and why.
struct Failure {
    message: String,
    help: String,
    /// The line of an `only` test that fails, if it is not the first.
    span: Option<Span>,
}

/// Past so many spellings of the listed translations, `only` gives up.
const MAX_SPELLINGS: usize = 100_000;

impl Test {
    /// Gives `None` if the test holds.
    pub(super) fn run(
        &self,
        parser: &Parser,
        sources: &Sources,
        context: &Context,
    ) -> Result<Option<Diagnostic>> {
        for Line { given, span } in &self.lines {
            given
                .check_length()
                .map_err(|error| error.at(sources.place(*span)))?;
        }
        let failure = self.judge(parser, context).unwrap_or_else(|error| {
            let help = error.help.unwrap_or_else(|| "make the test smaller".into());
            Some(Failure::new(
                format!("this test could not be run: {}", error.message),
                help.spelt(Spelling::Flag),
            ))
        });
        context.check_cancelled()?;
        Ok(failure.map(
            |Failure {
                 message,
                 help,
                 span,
             }| {
                Diagnostic::new(
                    Code::TestFailed,
                    message,
                    span.unwrap_or(self.first().span),
                    "does not hold",
                )
                .help(help)
            },
        ))
    }

    /// Fails an `only` test at a listed translation that is rejected, or at one that is not listed.
    fn judge_only(&self, parser: &Parser, context: &Context) -> Result<Option<Failure>> {
        let grammar = parser.grammar();
        for Line { given, span } in &self.lines {
            if !parser.accepts(given, context)? {
                let why = explain::rejection(parser, given, context);
                return Ok(Some(Failure {
                    span: Some(*span),
                    ..Failure::rejected(&why)
                }));
            }
        }
        let source = self.first().given.only(0);
        let Some(forest) = parser.forest(&source, Keep::All, context)? else {
            return Ok(None);
        };
        // A cycle of weight above 1 would leave no best.
        let forest = forest.reweighted(|_, _| 0.0);
        let is_compared = |&side: &usize| {
            self.lines
                .iter()
                .any(|line| line.given.sides[side].is_some())
        };
        let compared = Vec::from_iter((1..grammar.sides.len()).filter(is_compared));
        let mut translations = KBest::new(&forest, grammar, Some(&compared), context)?;
        let listed: FxHashSet<Vec<Option<String>>> = self
            .lines
            .iter()
            .map(|line| {
                compared
                    .iter()
                    .map(|&side| line.sentence(grammar, side))
                    .collect()
            })
            .collect();
        for _ in 0..MAX_SPELLINGS {
            let Some(mut derivation) = translations.next()? else {
                return Ok(None);
            };
            derivation.added_marks = source.added_marks;
            let written = |&side: &usize| {
                Some(comparable(
                    &derivation.sentence(grammar, side),
                    grammar.styles[side],
                ))
            };
            let own = Vec::from_iter(compared.iter().map(written));
            let fits = |line: &Vec<Option<String>>| {
                line.iter()
                    .zip(&own)
                    .all(|(wanted, own)| wanted.is_none() || wanted == own)
            };
            if !listed.contains(&own) && !listed.iter().any(fits) {
                let sides = Vec::from_iter(
                    compared
                        .iter()
                        .map(|&side| derivation.sentence(grammar, side)),
                );
                return Ok(Some(Failure::new(
                    format!("there is another translation: `{}`", sides.join(" ||| ")),
                    format!("a derivation gives {}", describe(grammar, &derivation)),
                )));
            }
        }
        Err(Error::unsupported(
            "the grammar spells these translations in too many ways",
        ))
    }

    fn judge(&self, parser: &Parser, context: &Context) -> Result<Option<Failure>> {
        let grammar = parser.grammar();
        if self.assertion == Assertion::Only {
            return self.judge_only(parser, context);
        }
        let wants_count = matches!(self.assertion, Assertion::Count(_));
        let parse = parser.parse(&self.first().given, Keep::Best(1), wants_count, context)?;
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

        let own = match Query::new(self.first().given.clone()).answer(parser, context) {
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
        Ok(Some(Failure::new(message, help)))
    }

    /// Fails a `best` test if its first given side has a better derivation than the test's own.
    fn better_than(
        &self,
        own: &Derivation,
        parser: &Parser,
        context: &Context,
    ) -> Result<Option<Failure>> {
        let grammar = parser.grammar();
        let Some((first, _)) = self.first().given.given().next() else {
            return Ok(None);
        };
        let rivals = Query::new(self.first().given.only(first))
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
            span: None,
        }))
    }
}

impl Failure {
    fn new(message: String, help: String) -> Self {
        Self {
            message,
            help,
            span: None,
        }
    }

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
            span: None,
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
