//! Helps that hold the mended rule, for faulty rules in the notations of other papers and tools.
//!
//! A guess is offered only if the language reads it without a mistake.

mod line;
mod nltk;
mod punctuation;
mod transducer;
mod weights;

use std::path::Path;

use super::{Files, Options, Written};
use crate::check::form::Form;
use crate::check::heads::Heads;
use crate::check::{Builder, Code, Diagnostic, Mark, lower};
use crate::formats::Format;
use crate::grammar::{Grammar, RuleName, Style, Symbols};
use crate::render;
use crate::support::context::Context;
use crate::support::span::Span;
use crate::syntax::ast::{Kind, Statement};
use crate::syntax::{self, Braces, scan};
use crate::text::Sources;

pub use nltk::advise_quotes;

/// Past so many errors a file is in another format, and a person reads only the first few.
const MAX_MENDED: usize = 200;
/// Nobody has typed a longer rule from memory.
const MAX_BYTES: usize = 1_000;

/// Where the rules of `.sg` files are, each list in reading order.
pub struct Places<'a> {
    pub rules: &'a [Written],
    /// The statements that could not be parsed.
    pub broken: &'a [Span],
}

/// A faulty rule on one line, and what a mended one replaces.
struct Faulty {
    line: String,
    span: Span,
    /// What the line begins with and the span does not: the head of a later alternative.
    shared_head: String,
}

impl Places<'_> {
    fn around(&self, place: Span, sources: &Sources) -> Option<Faulty> {
        let ends_before = |span: Span| (span.file, span.end) < (place.file, place.end);
        let broken = self
            .broken
            .get(self.broken.partition_point(|&span| ends_before(span)));
        if let Some(&span) = broken.filter(|span| span.contains(place)) {
            return Some(Faulty {
                line: scan::on_one_line(sources.text(span)),
                span,
                shared_head: String::new(),
            });
        }
        let nth = self.rules.partition_point(|rule| ends_before(rule.span));
        let rule = self
            .rules
            .get(nth)
            .filter(|rule| !rule.is_mac && rule.span.file == place.file)?;
        let between = |left: Span| {
            sources.text(Span {
                start: left.end,
                end: rule.span.start,
                ..left
            })
        };
        let (span, shared_head) = match rule.left {
            Some(left) if between(left).contains('|') => {
                (rule.span, format!("{} -> ", sources.text(left)))
            }
            Some(left) => (left.to(rule.span), String::new()),
            None => (rule.span, String::new()),
        };
        let line = shared_head.clone() + &scan::on_one_line(sources.text(span));
        span.contains(place).then_some(Faulty {
            line,
            span,
            shared_head,
        })
    }
}

/// Puts the mended rule into the help of each error for which one can be found.
pub fn advise(builder: &mut Builder, heads: &Heads, places: Places) {
    let Builder {
        grammar,
        sources,
        diagnostics,
        ..
    } = builder;
    let is_head = |name: &str| {
        grammar
            .symbols
            .get(name)
            .is_some_and(|name| heads.may_contain(name))
    };
    let may_be_mended = |error: &&mut Diagnostic| {
        use Code::*;
        error.fix.is_empty()
            && matches!(
                error.code,
                Syntax | UnlinkedNonterminal | PieceMismatch | DroppedVariable | SideCount
            )
    };
    for error in diagnostics
        .iter_mut()
        .filter(may_be_mended)
        .take(MAX_MENDED)
    {
        let Some(faulty) = places.around(error.mark.span, sources) else {
            continue;
        };
        let Some((mended, remark)) = mend(&faulty.line, error.code, &is_head) else {
            continue;
        };
        error.help = Some(match remark {
            Some(remark) => format!("write `{mended}`\n{remark}"),
            None => format!("write `{mended}`"),
        });
        // A rule of several lines would lose its comments.
        let replacement = mended
            .strip_prefix(&faulty.shared_head)
            .filter(|_| !sources.text(faulty.span).contains('\n'));
        error.fix.extend(replacement.map(|text| Mark {
            span: faulty.span,
            text: text.to_owned(),
        }));
    }
    for error in diagnostics
        .iter_mut()
        .filter(|error| error.code == Code::UnlinkedNonterminal)
    {
        offer_link_by_name(error, heads, grammar.sides.len(), sources);
    }
}

/// Says whether `link by name` would mend a rule's bare nonterminals, or why it has not.
fn offer_link_by_name(error: &mut Diagnostic, heads: &Heads, sides: usize, sources: &Sources) {
    let names: Vec<&str> = error
        .related
        .iter()
        .chain([&error.mark])
        .map(|mark| sources.text(mark.span))
        .collect();
    let is_once_a_side = |name: &&str| names.iter().filter(|other| *other == name).count() == sides;
    let remark = if heads.links_by_name {
        "`link by name` links only a name that stands once on every side"
    } else if names.iter().all(is_once_a_side) {
        "or add the line `link by name`, which links a name that stands once on every side"
    } else {
        return;
    };
    error.help = error.help.take().map(|help| format!("{help}\n{remark}"));
}

/// The mended rule, and what else there is to say.
fn mend(
    line: &str,
    code: Code,
    is_head: &dyn Fn(&str) -> bool,
) -> Option<(String, Option<&'static str>)> {
    if line.len() > MAX_BYTES {
        return None;
    }
    if code == Code::UnlinkedNonterminal {
        let linked = punctuation::with_indices_attached(line, is_head);
        let linked = linked
            .or_else(|| punctuation::link_names(line, is_head, false))
            .and_then(sound)?;
        return Some((
            linked,
            Some("a word that is spelled like a head needs quotes"),
        ));
    }
    if let Some(rule) = table_rule(line) {
        return Some((
            rule,
            Some("this is a line of a rule table; `load` or `import` reads a file of them"),
        ));
    }
    if let Some(rule) = transducer::with_states(line).and_then(sound) {
        let remark = "states stand in square brackets, and a link takes the place of each variable";
        let has_states = rule.starts_with('[');
        return Some((rule, has_states.then_some(remark)));
    }
    let (rule, remark) = punctuation::mend(line, code == Code::SideCount, is_head)?;
    let headed = rule.starts_with('<').then(|| format!("S -> {rule}"));
    Some((sound(rule).or_else(|| sound(headed?))?, remark))
}

/// A rule of cdec, Joshua or Moses in Lockstep's language.
fn table_rule(line: &str) -> Option<String> {
    let format = Format::of_rule_table(line).filter(|_| !line.contains("->"))?;
    let options = Options {
        input_format: Some(format),
        ..Options::default()
    };
    let checked = Files::from_text(
        Path::new("rule"),
        line.to_owned(),
        &options,
        &Context::default(),
    )
    .ok()?
    .link()
    .ok()?;
    if checked
        .errors()
        .any(|error| !error.code.awaits_more_rules())
    {
        return None;
    }
    let written = render::grammar::plainest(checked.grammar(), "", &Context::default()).ok()?;
    written.lines().last().map(str::to_owned)
}

/// The rule, if it has no mistake. If it is sound but in yet another notation, the rule that was
/// meant.
fn sound(rule: String) -> Option<String> {
    let mut sources = Sources::default();
    let file = sources.add(String::new(), rule.clone());
    let mut symbols = Symbols::default();
    let statements = syntax::parse(
        &rule,
        file,
        Braces::AreLetters,
        &mut symbols,
        &Context::default(),
    )
    .ok()?;
    let [
        statement @ Statement {
            kind: Kind::Rule(parsed),
            ..
        },
    ] = &statements[..]
    else {
        return None;
    };
    let mut heads = Heads::default();
    heads.add_statement(statement, &Default::default(), &symbols);
    let sides = Form::of(parsed, &parsed.alternatives[0], &heads, &symbols).sides();
    let mut builder = Builder::new(
        Grammar::new(symbols, Grammar::default_sides(sides)),
        sources,
        Context::default(),
    );
    for nth in 0..parsed.alternatives.len() {
        let name = RuleName::Numbered {
            file: None,
            position: 1,
        };
        let source = lower::Source {
            rule: parsed,
            nth,
            name,
            import: None,
            lone_style: Style::Words,
        };
        lower::lower(&mut builder, &heads, source, &mut None);
    }
    builder.add_slips(&[]);
    let fixes = builder
        .diagnostics
        .iter()
        .filter(|found| !found.code.awaits_more_rules());
    let mut fixes = fixes.filter(|found| found.is_error() || found.code == Code::OtherNotation);
    match fixes.next() {
        None => Some(rule),
        Some(found) => match &found.fix[..] {
            [whole] if whole.span == statement.span => Some(whole.text.clone()),
            _ => (!found.is_error()).then_some(rule),
        },
    }
}
