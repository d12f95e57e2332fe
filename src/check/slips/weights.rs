//! Weights without their `@`, which are read as words or as comments.

use super::{Inspected, mended};
use crate::check::form::Form;
use crate::check::{Code, Diagnostic, Mark};
use crate::grammar::Symbol;
use crate::support::span::Span;
use crate::syntax::ast::Item;
use crate::text::{self, Sources};

/// A number at the end of a rule.
#[derive(Clone)]
struct Ending {
    /// The place of the number, with its brackets or with the `#` before it.
    number: Span,
    /// The rule, as far as the number.
    rule: Span,
    /// Whether the rule has nothing else, as in a list of numbers.
    is_alone: bool,
    fix: Vec<Mark>,
}

#[derive(Clone, Default)]
pub struct Suspects {
    /// For each file, the endings of its rules; or `None` once a rule has had none.
    files: Vec<(Option<Symbol>, Option<Vec<Ending>>)>,
}

impl Suspects {
    pub fn inspect(&mut self, rule: &Inspected) {
        let known = self
            .files
            .iter()
            .rposition(|(import, _)| *import == rule.import);
        let nth = known.unwrap_or_else(|| {
            self.files.push((rule.import, Some(Vec::new())));
            self.files.len() - 1
        });
        let (_, so_far) = &mut self.files[nth];
        if let Some(endings) = so_far {
            match ending(rule) {
                Some(ending) => endings.push(ending),
                None => *so_far = None,
            }
        }
    }

    pub fn finish(self, sources: &Sources) -> Vec<Diagnostic> {
        let files = self.files.into_iter().filter_map(|(_, endings)| endings);
        let files = files.filter(|endings| endings.iter().any(|ending| !ending.is_alone));
        files.map(|endings| report(endings, sources)).collect()
    }
}

fn report(endings: Vec<Ending>, sources: &Sources) -> Diagnostic {
    let first = &endings[0];
    let read_as = match sources.text(first.number).chars().next() {
        Some('#') => "a comment",
        Some('(') => "a node",
        _ => "a word",
    };
    let message =
        format!("every rule ends in a number, which is read as {read_as} and not as a weight");
    let rule = mended(&sources.get(first.rule.file).text, first.rule, &first.fix);
    let slip = Diagnostic::new(Code::WeightAsWord, message, first.number, read_as)
        .help(format!("a weight follows `@`: write {rule}"));
    Diagnostic {
        fix: endings.into_iter().flat_map(|ending| ending.fix).collect(),
        ..slip
    }
}

fn is_decimal(word: &str) -> bool {
    let has_fraction = word
        .split_once('.')
        .is_some_and(|(_, after)| after.starts_with(|c: char| c.is_ascii_digit()));
    has_fraction && word.parse::<f64>().is_ok()
}

fn ending(rule: &Inspected) -> Option<Ending> {
    if rule.alternative.weight.is_some() {
        return None;
    }
    in_comment(rule).or_else(|| in_last_side(rule))
}

fn in_comment(rule: &Inspected) -> Option<Ending> {
    let rest = rule.text[rule.span.end as usize..].lines().next()?;
    let comment = rest.trim_matches(text::is_space);
    let weight = comment
        .strip_prefix('#')?
        .trim_start_matches(text::is_space);
    let number = Span::of_slice(rule.span.file, rule.text, comment);
    let fix = vec![Mark {
        span: number,
        text: format!("@ {weight}"),
    }];
    is_decimal(weight).then_some(Ending {
        number,
        rule: rule.span.to(number),
        is_alone: false,
        fix,
    })
}

fn in_last_side(rule: &Inspected) -> Option<Ending> {
    let sides = match rule.form {
        Form::Mac { right, .. } => smallvec::smallvec![&right.items[..]],
        _ => rule.sides(),
    };
    let (last, before) = sides.last()?.split_last()?;
    let Item::Tree(tree) = last else { return None };
    // `0.7`, `(0.7)`, or the brackets of `owls(0.7)`.
    let is_attached = !last.children().is_empty();
    let number = if is_attached {
        Span {
            start: tree.top().end,
            ..tree.span
        }
    } else {
        tree.span
    };
    let weight = rule
        .text(number)
        .trim_matches(|c| matches!(c, '(' | ')') || text::is_space(c));
    if !is_decimal(weight) {
        return None;
    }
    let is_alone = before.is_empty() && !is_attached;
    let end = Span {
        start: rule.span.end,
        ..rule.span
    };
    let fix = if number.end == end.end {
        let lead = match (is_alone, is_attached) {
            (true, _) => "ε ",
            (_, true) => " ",
            _ => "",
        };
        vec![Mark {
            span: number,
            text: format!("{lead}@ {weight}"),
        }]
    } else {
        // The number stands inside the brackets. As the second side of two, it is a translation.
        let previous = match (before.last(), &sides[..]) {
            _ if is_attached => tree.top(),
            (Some(word), _) => word.span(),
            (None, [_, .., side, _]) => side.last()?.span(),
            _ => return None,
        };
        // A number that another side has too is being translated.
        if rule
            .text(Span {
                end: number.start,
                ..rule.span
            })
            .contains(weight)
        {
            return None;
        }
        let removed = Span {
            start: previous.end,
            ..number
        };
        vec![
            Mark {
                span: removed,
                text: String::new(),
            },
            Mark {
                span: end,
                text: format!(" @ {weight}"),
            },
        ]
    };
    Some(Ending {
        number,
        rule: rule.span,
        is_alone: is_alone && sides.len() < 3,
        fix,
    })
}
