//! A trained grammar as `.sg` text.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::{Checked, Files, Options};
use crate::check::Code;
use crate::formats::Format;
use crate::grammar::{Grammar, RuleId, Symbols};
use crate::render;
use crate::render::rule::Writer;
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::span::{FileId, Span};
use crate::syntax::ast::{Kind, Weight, visit_all};
use crate::syntax::{self, Braces, quote};
use crate::text::{Splices, number, spliced};
use crate::transform::{Failure, WorkingGrammar};

/// Past this log, a float does not hold the weight.
const MAX_LOG: f64 = 700.0;

pub struct Rewritten {
    pub text: String,
    /// The tests and requirements that the new weights break, and that are now comments.
    pub broken: Vec<String>,
    /// How many files and typed statements went into it.
    pub parts: usize,
}

/// The user's own text with new weights, followed by that of its imports. `None` if that would be
/// another grammar, as when some rules are not written in `.sg`.
pub fn in_own_text(
    checked: &Checked,
    log_weights: &[f64],
    context: &Context,
) -> Result<Option<Rewritten>> {
    let grammar = checked.grammar();
    let rules = in_reading_order(grammar);
    let files = BTreeSet::from_iter(rules.iter().map(|(span, _)| span.file).chain([FileId(0)]));
    let sources = || files.iter().map(|&file| checked.sources.get(file));
    if sources().any(|source| Format::detect(Path::new(&source.name), &source.text) != Format::Sg) {
        return Ok(None);
    }
    let by_end = rules
        .iter()
        .map(|&(span, rule)| ((span.file, span.end), rule))
        .collect();
    // Options and imports may have settled things that the main file does not say.
    for restate in [false, true] {
        let editor = Editor {
            checked,
            log_weights,
            by_end: &by_end,
            restate,
            context,
        };
        let mut text = if restate {
            settings(grammar)
        } else {
            String::new()
        };
        for &file in &files {
            let Some(part) = editor.file(file)? else {
                return Ok(None);
            };
            if !text.is_empty() && !text.ends_with('\n') {
                text.push('\n');
            }
            text += &part;
        }
        let copy = Files::from_text(
            Path::new("trained.sg"),
            text.clone(),
            &Options::default(),
            context,
        )?
        .link()?;
        if copy.errors().all(|error| error.code == Code::NotNormalized)
            && is_same(grammar, &rules, log_weights, copy.grammar())
        {
            let broken = broken(&copy, &text, context)?;
            let comments = broken
                .iter()
                .map(|range| commented(&text, range.clone()))
                .collect();
            let broken = broken
                .into_iter()
                .map(|range| text[range].to_owned())
                .collect();
            return Ok(Some(Rewritten {
                text: spliced(&text, comments),
                broken,
                parts: files.len(),
            }));
        }
    }
    Ok(None)
}

/// Each usable rule in its plainest notation.
pub fn spelt_anew(trained: &Grammar, title: &str, context: &Context) -> Result<String, Failure> {
    let grammar = WorkingGrammar::as_written(trained, context)?.finish(context)?;
    let writer = Writer::new(&grammar);
    let spell = |rule| {
        format!(
            "{} @ {}",
            writer.rule(rule),
            exact(grammar.rule(rule).log_base)
        )
    };
    Ok(render::grammar::sg(
        // The alternatives of choices have their weights from `writer`.
        &grammar.reweighted(|rule| {
            if grammar.span(rule).is_some() {
                0.0
            } else {
                grammar.rule(rule).log_base
            }
        }),
        title,
        spell,
        context,
    )?)
}

struct Editor<'a> {
    checked: &'a Checked,
    log_weights: &'a [f64],
    /// Each rule by the place where its text ends.
    by_end: &'a FxHashMap<(FileId, u32), RuleId>,
    /// Whether `settings` takes the place of the main file's own.
    restate: bool,
    context: &'a Context,
}

impl Editor<'_> {
    /// A file's text with the new weights, or `None` if one of its rules is not in the grammar, as
    /// after `drop`.
    fn file(&self, file: FileId) -> Result<Option<String>> {
        let text = &self.checked.sources.get(file).text;
        let is_main = file == FileId(0);
        let mut splices = Splices::new();
        for statement in syntax::parse(
            text,
            file,
            Braces::of(self.checked.grammar()),
            &mut Symbols::default(),
            self.context,
        )? {
            match &statement.kind {
                Kind::Rule(rule) => {
                    let mut weighted = Vec::new();
                    for alternative in &rule.alternatives {
                        for items in alternative.body.clone().sides_mut() {
                            visit_all(items, &mut |item| {
                                let branches =
                                    item.branches().iter().filter(|_| item.branches().len() > 1);
                                weighted.extend(
                                    branches.map(|branch| (branch.span, branch.weight.clone())),
                                );
                            });
                        }
                        weighted.push((alternative.span, alternative.weight.clone()));
                    }
                    weighted.sort_by_key(|(span, _)| span.end);
                    for (span, weight) in weighted {
                        let Some(&id) = self.by_end.get(&(file, span.end)) else {
                            return Ok(None);
                        };
                        splices.extend(self.weight(text, span, weight.as_ref(), id));
                    }
                }
                Kind::LinkByName => {}
                Kind::Attribute { .. } if !self.restate => {}
                Kind::Sides(_)
                | Kind::Spell { .. }
                | Kind::Allow { .. }
                | Kind::Start(_)
                | Kind::Weight { .. }
                    if is_main && !self.restate => {}
                Kind::Grammar(_) | Kind::Require(_) | Kind::Test(_) if is_main => {}
                _ => splices.push(commented(text, statement.span.range())),
            }
        }
        Ok(Some(spliced(text, splices)))
    }

    /// Features stay, and the number before them makes up the difference.
    fn weight(
        &self,
        text: &str,
        rule: Span,
        weight: Option<&Weight>,
        id: RuleId,
    ) -> Option<(Range<usize>, String)> {
        let grammar = self.checked.grammar();
        let log_weight = self.log_weights[id.index()];
        let end = rule.end as usize;
        if log_weight == grammar.rule(id).log_weight {
            return None;
        }
        let Some(weight) = weight else {
            return Some((end..end, format!(" @ {}", exact(log_weight))));
        };
        let weigh = |(name, value)| Some(grammar.feature_weights.get(&name)? * value);
        let log_base = log_weight - grammar.features(id).filter_map(weigh).sum::<f64>();
        let first = weight.parts.first()?.range();
        Some(match text[first.clone()].contains('=') {
            _ if log_base > MAX_LOG => (first.start..end, exact(log_weight)),
            true => (first.start..first.start, exact(log_base) + " "),
            false => (first, exact(log_base)),
        })
    }
}

/// A weight in digits that read back as this very logarithm, if any do.
fn exact(log_weight: f64) -> String {
    if log_weight.abs() > MAX_LOG {
        return number::exact_weight(log_weight);
    }
    let weight = log_weight.exp();
    let rounded = [12, 14, 15]
        .into_iter()
        .filter_map(|digits| format!("{weight:.digits$e}").parse().ok());
    let mut near = rounded.chain([weight, weight.next_down(), weight.next_up()]);
    let weight = near
        .find(|weight| weight.ln() == log_weight)
        .unwrap_or(weight);
    if (1e-5..1e15).contains(&weight) {
        weight.to_string()
    } else {
        format!("{weight:e}")
    }
}

fn in_reading_order(grammar: &Grammar) -> Vec<(Span, RuleId)> {
    let mut rules = Vec::from_iter(
        grammar
            .rule_ids()
            .filter_map(|rule| Some((grammar.place(rule)?, rule))),
    );
    rules.sort();
    // The copies of a one-sided rule have one place, and so have all the glue rules.
    rules.dedup_by(|copy, first| copy.0 == first.0 && grammar.may_have_copies(copy.1));
    rules
}

fn is_same(
    grammar: &Grammar,
    rules: &[(Span, RuleId)],
    log_weights: &[f64],
    copy: &Grammar,
) -> bool {
    let copied = in_reading_order(copy);
    let agree = |(&(_, own), &(_, other)): (&(Span, RuleId), &(Span, RuleId))| {
        let wanted = log_weights[own.index()];
        let found = copy.rule(other).log_weight;
        (wanted == found || (wanted - found).abs() < 1e-9)
            && grammar.children(own).len() == copy.children(other).len()
    };
    settings(grammar) == settings(copy)
        && rules.len() == copied.len()
        && rules.iter().zip(&copied).all(agree)
}

/// The statements of the sides, their styles, the start and the features' weights.
fn settings(grammar: &Grammar) -> String {
    let symbols = &grammar.symbols;
    let weights = grammar
        .feature_weights
        .iter()
        .map(|(&name, weight)| format!("weight {} {weight:?}\n", quote(&symbols[name])));
    render::grammar::settings(grammar) + &String::from_iter(BTreeSet::from_iter(weights))
}

/// Where the tests and requirements stand that do not hold.
fn broken(copy: &Checked, text: &str, context: &Context) -> Result<Vec<Range<usize>>> {
    if copy.tests.is_empty() && copy.errors().next().is_none() {
        return Ok(Vec::new());
    }
    let statements = syntax::parse(
        text,
        FileId(0),
        Braces::of(copy.grammar()),
        &mut Symbols::default(),
        context,
    )?;
    let claims = statements
        .iter()
        .filter(|statement| matches!(statement.kind, Kind::Test(_) | Kind::Require(_)));
    let faults = Vec::from_iter(copy.errors());
    let failures = copy.suite(|_| true, context).failures(context)?;
    let marks = || {
        faults
            .iter()
            .flat_map(|fault| fault.related.iter().chain([&fault.mark]))
    };
    Ok(claims
        .filter(|assertion| {
            let failed = failures.iter().map(|&(_, statement)| statement);
            marks()
                .map(|mark| mark.span)
                .chain(failed)
                .any(|span| assertion.span.contains(span))
        })
        .map(|assertion| assertion.span.range())
        .collect())
}

fn commented(text: &str, range: Range<usize>) -> (Range<usize>, String) {
    (
        range.clone(),
        format!("# {}", text[range].replace('\n', "\n# ")),
    )
}
