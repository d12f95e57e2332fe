//! A grammar's own tests: `accept`, `reject`, `count` and `best`.

use num_bigint::BigUint;

use super::Checked;
use crate::answer::{self, Answer, Wanted};
use crate::check::{Code, Diagnostic};
use crate::error::Result;
use crate::forest::Count;
use crate::grammar::Grammar;
use crate::grammar::derivation::Derivation;
use crate::limits::{Budget, check_interrupt};
use crate::parse::{Input, Query, TreeToken};
use crate::span::Span;
use crate::syntax::{self, ast, ast::Claim, ast::Item};
use crate::text;
use crate::text::number;

pub struct Test {
    pub(super) claim: Claim,
    pub(super) query: Query,
    pub span: Span,
}

/// What was found instead, and why.
struct Failure {
    message: String,
    help: String,
}

impl Test {
    pub(super) fn new(
        written: &ast::Test,
        span: Span,
        grammar: &Grammar,
    ) -> std::result::Result<Self, Box<Diagnostic>> {
        let (found, sides) = (written.sides.len(), grammar.sides.len());
        if found != sides {
            let message =
                format!("this test has {}, but the grammar has {sides}", text::plural(found, "side"));
            let help = "give every side, with commas between them; `_` leaves one open, and a comma that is a word needs quotes";
            return Err(Box::new(
                Diagnostic::new(Code::SideCount, message, span, text::plural(found, "side")).help(help),
            ));
        }
        let symbols = &grammar.symbols;
        let side = |row: &ast::Row| {
            if matches!(&row.items[..], [only] if only.bare().is_some_and(|name| &symbols[name.symbol] == "_"))
            {
                return Ok(None);
            }
            let mut tokens = Vec::new();
            write_tokens(&row.items, grammar, &mut tokens)?;
            Ok(Some(Input { is_tree: tokens.contains(&TreeToken::Close), tokens }))
        };
        let sides =
            written.sides.iter().map(side).collect::<std::result::Result<Vec<_>, Box<Diagnostic>>>()?;
        Ok(Self { claim: written.claim.clone(), query: Query::with_sides(grammar, sides), span })
    }

    /// `None` if the test holds.
    pub fn run(&self, checked: &Checked) -> Result<Option<Diagnostic>> {
        self.query.check_length().map_err(|error| error.at(checked.sources.place(self.span)))?;
        let failure = self.judge(checked).unwrap_or_else(|error| {
            let help = error.help.unwrap_or_else(|| "make the test smaller".to_owned());
            Some(Failure { message: format!("this test could not be run: {}", error.message), help })
        });
        check_interrupt()?;
        Ok(failure.map(|Failure { message, help }| {
            Diagnostic::new(Code::TestFailed, message, self.span, "does not hold").help(help)
        }))
    }

    fn judge(&self, checked: &Checked) -> Result<Option<Failure>> {
        let (grammar, budget) = (checked.grammar(), Budget::default());
        let best = |query: &Query| {
            answer::ask(&checked.parser, query, Wanted { k: 1, unique: false, totals: false, budget })
        };
        let fail = |message: String, help: String| Ok(Some(Failure { message, help }));
        let forest = checked.parser.parse(&self.query, budget)?;
        let count = forest.as_ref().map_or(Ok(Count::ZERO), |forest| forest.count(budget))?;
        match &self.claim {
            Claim::Accept if forest.is_some() => return Ok(None),
            Claim::Reject if forest.is_none() => return Ok(None),
            Claim::Count(wanted) if count == parse_count(wanted) => return Ok(None),
            _ => {}
        }
        let own = match best(&self.query) {
            Ok(Answer::Accepted { mut derivations, .. }) => derivations.pop(),
            Ok(Answer::Rejected(why)) => {
                let help = if why.hints.is_empty() {
                    "mend the rules, or the test".to_owned()
                } else {
                    why.hints.join("\n")
                };
                return fail(format!("the grammar rejects this: {}", why.reason), help);
            }
            Err(error) if self.claim == Claim::Best => return Err(error),
            Err(_) => None,
        };
        let example = own.as_ref().map_or_else(
            || "a cycle of weight above 1 leaves no best derivation to show".to_owned(),
            |own| format!("the best derivation gives {}", describe(grammar, own)),
        );
        match (&self.claim, own) {
            (Claim::Count(wanted), _) => fail(format!("the count is {count}, not {wanted}"), example),
            (Claim::Best, Some(own)) => {
                let mut first_only = self.query.clone();
                first_only
                    .sides
                    .iter_mut()
                    .filter(|side| side.is_some())
                    .skip(1)
                    .for_each(|side| *side = None);
                let Answer::Accepted { derivations, .. } = best(&first_only)? else { return Ok(None) };
                let own = own.log_weight(grammar);
                let better = derivations
                    .iter()
                    .find(|other| other.log_weight(grammar) - own > 1e-9 * own.abs().max(1.0));
                Ok(better.map(|better| Failure {
                    message: format!(
                        "another translation is better: it has weight {}, and this one {}",
                        number::weight(better.log_weight(grammar)),
                        number::weight(own)
                    ),
                    help: format!("the best derivation gives {}", describe(grammar, better)),
                }))
            }
            _ => fail("the grammar accepts this".to_owned(), example),
        }
    }
}

fn parse_count(text: &str) -> Count {
    text.parse::<BigUint>().map_or(Count::Infinite, Count::Finite)
}

/// "`a ||| x`, by r1 and r2"
fn describe(grammar: &Grammar, derivation: &Derivation) -> String {
    let mut rules = derivation.rule_names(grammar);
    if rules.len() > 12 {
        let rest = text::plural(rules.len() - 10, "more rule");
        rules.splice(10.., [rest]);
    }
    format!("`{}`, by {}", derivation.tuple(grammar), text::list(&rules, "and"))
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
            (Item::Tree(ast::Tree { label, links, children: Some(children), .. }), _) if links.is_empty() => {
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
                return Err(Box::new(diagnostic.help("a word with brackets or `;` in it needs quotes")));
            }
        }
    }
    Ok(())
}

impl Checked {
    /// What `check` reports, in reading order: errors, warnings and, if the rules are sound, the failed tests.
    pub fn review(&self) -> Result<Vec<Diagnostic>> {
        let mut found = self.lint();
        if self.errors().next().is_none() {
            for test in &self.tests {
                found.extend(test.run(self)?);
            }
        }
        found.sort_by_key(|diagnostic| diagnostic.mark.span);
        Ok(found)
    }
}
