//! Slips: sound rules that mean something their writer did not.
//!
//! Each rule is inspected as it is lowered, while its notation is still known. Some suspects are
//! cleared only by the whole grammar, so the messages are made at the end.

mod brackets;
mod inversions;
mod joins;
mod links;
mod notations;
mod weights;

use super::form::Form;
use super::heads::Heads;
use super::{Code, Diagnostic, Mark};
use crate::grammar::{Doubt, Grammar, Style, Symbol, Symbols};
use crate::support::span::Span;
use crate::syntax::ast::{Alternative, Item, Rule};
use crate::syntax::scan;
use crate::text::{self, Sources};

/// A rejection chooses among so many slips at most.
const MAX_DOUBTS: usize = 200;
/// A longer rule is not repeated whole in a help.
const MAX_QUOTED: usize = 200;

/// What has been seen of the rules so far.
#[derive(Clone, Default)]
pub struct Slips {
    /// The slips that no other rule can clear.
    certain: Vec<Diagnostic>,
    brackets: brackets::Suspects,
    inversions: inversions::Suspects,
    weights: weights::Suspects,
}

/// One alternative of a rule, with what it takes to judge it.
pub struct Inspected<'a> {
    pub rule: &'a Rule,
    pub alternative: &'a Alternative,
    pub form: Form<'a>,
    /// The alternative, with the rule's head if it is the first.
    pub span: Span,
    /// The prefix of an imported file. The main file and the prompt's lines have none, and count as
    /// one.
    pub import: Option<Symbol>,
    /// The whole file.
    pub text: &'a str,
    pub heads: &'a Heads,
    pub symbols: &'a Symbols,
    /// The style of each of its sides.
    pub styles: &'a [Style],
}

impl Slips {
    pub fn inspect(&mut self, rule: &Inspected) {
        self.weights.inspect(rule);
        self.inversions.inspect(rule);
        // Brackets that belong to a link or to another notation have had their message.
        match notations::inspect(rule)
            .or_else(|| links::inspect(rule))
            .or_else(|| joins::inspect(rule))
        {
            Some(slip) => self.certain.push(slip),
            None => self.brackets.inspect(rule),
        }
    }

    /// `errors` are those of the grammar, where some are mended as a slip is.
    pub fn finish(
        self,
        grammar: &Grammar,
        sources: &Sources,
        errors: &mut Vec<Diagnostic>,
    ) -> Vec<Diagnostic> {
        let mut slips = self.certain;
        notations::merge_side_counts(&slips, errors);
        let weights = self.weights.finish(sources);
        slips.extend(self.brackets.finish(grammar, sources, &weights));
        if errors.iter().all(|error| error.code != Code::PieceMismatch) {
            slips.extend(brackets::pieces_of_the_start(grammar, sources));
        }
        slips.extend(weights);
        slips.extend(self.inversions.finish());
        slips.sort_by_key(|slip| slip.mark.span);
        brackets::explain_errors(&slips, errors);
        slips
    }
}

impl Inspected<'_> {
    fn text(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    fn left(&self) -> Option<Span> {
        self.rule.left.as_ref().map(Item::span)
    }

    fn mended(&self, fix: &[Mark]) -> String {
        mended_alternative(self.text, self.left(), self.span, fix)
    }

    fn is_head(&self, name: &str) -> bool {
        self.symbols
            .get(name)
            .is_some_and(|name| self.heads.contains(name))
    }

    /// The items of each side, in the notations that write their links out.
    fn sides(&self) -> smallvec::SmallVec<[&[Item]; 2]> {
        match self.form {
            Form::Sides { rows, .. } => rows.iter().map(|row| &row.items[..]).collect(),
            Form::Tuple { sides, .. } => sides.iter().map(|side| &side.body.items[..]).collect(),
            Form::Transducer { pattern, target } => {
                smallvec::smallvec![
                    pattern.children.as_deref().unwrap_or_default(),
                    &target.items[..]
                ]
            }
            Form::Itg { .. } | Form::Join { .. } | Form::Mac { .. } | Form::Token(_) => {
                Default::default()
            }
        }
    }
}

/// Gives an error the help of a slip, where the faulty rule is in another notation.
pub fn explain(rule: &Inspected, error: &mut Diagnostic) {
    if let Form::Transducer { pattern, target } = rule.form
        && let Some(slip) = notations::lcfrs(rule, pattern, target)
    {
        error.help = slip
            .help
            .map(|help| format!("for a rule of an LCFRS, {help}"));
        error.fix = slip.fix;
    }
}

/// Whether a bare word would be taken for a slip, so that a written grammar had better quote it.
pub fn is_suspect(word: &str, is_head: &dyn Fn(&str) -> bool) -> bool {
    links::misspelt_link(word, is_head).is_some()
        || notations::marked_head(word, is_head).is_some()
        || notations::is_empty_elsewhere(word)
        || notations::COMMENT_MARKS.contains(&word)
}

/// The text of `rule` after the replacements that lie in it, on one line and in backquotes.
pub fn mended(text: &str, rule: Span, fix: &[Mark]) -> String {
    let mut line = String::new();
    let mut done = rule.start as usize;
    for mark in fix.iter().filter(|mark| rule.contains(mark.span)) {
        line += &text[done..mark.span.start as usize];
        line += &mark.text;
        done = mark.span.end as usize;
    }
    line += &text[done..rule.end as usize];
    let line = scan::on_one_line(&line);
    match line.char_indices().nth(MAX_QUOTED) {
        Some((end, _)) => format!("`{}…`", &line[..end]),
        None => format!("`{line}`"),
    }
}

/// Like `mended`, but shows an alternative that shares an earlier one's head as a whole rule.
fn mended_alternative(text: &str, left: Option<Span>, alternative: Span, fix: &[Mark]) -> String {
    let own = mended(text, alternative, fix);
    match left.filter(|&left| !alternative.contains(left)) {
        Some(left) => format!(
            "{} -> {}",
            mended(text, left, fix).trim_end_matches('`'),
            &own[1..]
        ),
        None => own,
    }
}

/// What a rejection may say of each slip.
pub fn doubts(slips: &[Diagnostic], sources: &Sources) -> Vec<Doubt> {
    let doubt = |slip: &Diagnostic| {
        let marked = sources.text(slip.mark.span);
        let is_local = matches!(slip.code, Code::SwallowedWords | Code::TreeInString);
        // A weight in a comment changes no sentence.
        if marked.starts_with('#') {
            return None;
        }
        let source = sources.get(slip.mark.span.file);
        let around = if is_local {
            slip.mark.span.range()
        } else {
            source.line_at(slip.mark.span.start as usize).1
        };
        let words = scan::tokens(&source.text, around)
            .map(|token| text::composed(&source.text[token.range]).into());
        let place = sources.place(slip.mark.span);
        let help = slip
            .help
            .as_deref()
            .and_then(|help| help.lines().next())
            .unwrap_or_default();
        Some(Doubt {
            words: words.collect(),
            is_local,
            hints: [
                format!(
                    "{place} may be the cause ({}): {}",
                    slip.code.name(),
                    slip.message
                ),
                help.to_owned(),
            ],
        })
    };
    slips.iter().filter_map(doubt).take(MAX_DOUBTS).collect()
}
