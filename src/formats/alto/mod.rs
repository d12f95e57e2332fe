//! Alto's interpreted regular tree grammars (Koller and Kuhlmann 2011):
//! `S! -> r1(A, B) [0.5] [en] *(?1, ?2)`.

mod algebra;
mod features;
mod interpretations;
mod labels;
mod scan;
mod syntax;
pub mod write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Read, Table};
use crate::check::{Builder, Code, Diagnostic, Draft, End, Head, LinkName, Start};
use crate::grammar::{Grammar, Label, RuleName, Symbol, Token};
use crate::support::error::Result;
use crate::support::limits::{MAX_NESTING, too_deep};
use crate::support::lists::Lists;
use crate::support::span::Span;
use algebra::Evaluation;
use features::Features;
use labels::Terms;
use scan::{Kind, lexemes};
use syntax::{Name, Rule};

pub use algebra::{Algebra, STAR};
pub use scan::{Comments, is_in_name};

fn number(digits: &str) -> Option<usize> {
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| digits.parse().unwrap_or(usize::MAX))
}

/// The number in `?2`.
pub fn variable(name: &str) -> Option<usize> {
    number(name.strip_prefix('?')?)
}

/// Whether the text starts with `interpretation name:`.
pub fn recognizes(text: &str) -> bool {
    lexemes(text).take(3).map(|lexeme| lexeme.kind).eq([
        Kind::Interpretation,
        Kind::Name,
        Kind::Mark(':'),
    ])
}

pub fn sides(text: &str) -> Vec<String> {
    let header = lexemes(text).take_while(|lexeme| lexeme.kind != Kind::Arrow);
    let pairs = header.clone().zip(header.skip(1));
    let names =
        pairs.filter(|(word, name)| word.kind == Kind::Interpretation && name.kind == Kind::Name);
    let mut seen = FxHashSet::default();
    let names: Vec<_> = names
        .map(|(_, name)| name.name())
        .filter(|&n| seen.insert(n))
        .map(String::from)
        .collect();
    if names.is_empty() {
        Grammar::default_sides(1)
    } else {
        names
    }
}

pub fn read(table: Table, builder: &mut Builder) -> Result<(u32, Option<Start>)> {
    let source = builder.sources.get(table.file).clone();
    let mut file = syntax::parse(&source.text, table.file, &builder.context)
        .map_err(|error| error.at(&source.name))?;
    let known = builder.diagnostics.len();
    builder.diagnostics.append(&mut file.mistakes);
    let sides = interpretations::sides(&file, builder);
    let features = Features::declare(&file.features, builder);
    let names: Vec<&str> = sides.iter().map(|(name, _)| name.text).collect();
    let algebras: Option<Vec<Algebra>> = sides.iter().map(|&(_, algebra)| algebra).collect();
    let algebras =
        algebras.filter(|all| !all.is_empty() && all.len() == self::sides(&source.text).len());
    // With an algebra unknown, nothing can be said about the terms.
    let labels = algebras
        .as_ref()
        .map(|_| labels::gather(&file, &names, &mut builder.diagnostics));
    let labels = labels.unwrap_or_default();
    let algebras = algebras.unwrap_or_default();
    for names in &file.broken {
        let names: Vec<Symbol> = names
            .iter()
            .map(|name| builder.grammar.symbols.intern(name))
            .collect();
        builder.excuse(names.clone(), names);
    }
    let mut reader = AltoReader {
        builder,
        names,
        algebras,
        labels,
        holes: FxHashMap::default(),
    };
    reader.infer_holes(&file.rules)?;
    let mut reported = FxHashSet::default();
    for rule in &file.rules {
        match reader.draft(rule) {
            Ok(Some(mut draft)) => {
                if draft.terms.iter().any(|term| depth(term) > MAX_NESTING) {
                    return Err(
                        too_deep().at(format_args!("{}: rule {}", source.name, rule.label.text))
                    );
                }
                // As in Alto, features take the place of the written weights.
                draft.log_base = if file.features.is_empty() {
                    rule.log_weight
                } else {
                    0.0
                };
                draft.features.extend(features.of(rule));
                reader.builder.allow_what_is_done(&draft);
                reader.builder.add(&draft);
            }
            faulty => {
                let mistake = faulty
                    .err()
                    .filter(|mistake| reported.insert(mistake.mark.span));
                reader
                    .builder
                    .diagnostics
                    .extend(mistake.map(|mistake| *mistake));
                let (head, children) = reader.states(rule);
                reader.builder.excuse([head], children);
            }
        }
        reader.builder.context.check_cancelled()?;
    }
    let start = reader.start(&file.starts);
    let is_startless =
        start.is_none() && table.prefix.is_none() && builder.diagnostics.len() == known;
    if let Some(Rule { head, .. }) = file.rules.first().filter(|_| is_startless) {
        let mistake = Diagnostic::new(
            Code::UndefinedStart,
            "no state is marked as a start",
            head.span,
            "has no `!`",
        );
        builder
            .diagnostics
            .push(mistake.help(format!("mark one, as in `{}!`", head.text)));
    }
    Ok((file.rules.len() as u32, start))
}

fn depth(term: &[Token]) -> usize {
    let depths = term.iter().scan(0, |open, &token| {
        *open = *open + usize::from(token.opens()) - usize::from(token == Token::Close);
        Some(*open)
    });
    depths.max().unwrap_or(0)
}

struct AltoReader<'a, 'b> {
    builder: &'b mut Builder,
    names: Vec<&'a str>,
    algebras: Vec<Algebra>,
    labels: FxHashMap<&'a str, Terms<'a, 'b>>,
    /// For each state that derives something, the sides where it has a hole, and the head that
    /// showed it.
    holes: FxHashMap<Symbol, (Vec<bool>, Span)>,
}

impl AltoReader<'_, '_> {
    fn states(&mut self, rule: &Rule) -> (Symbol, Vec<Symbol>) {
        let symbols = &mut self.builder.grammar.symbols;
        (
            symbols.intern(rule.head.text),
            rule.children
                .iter()
                .map(|child| symbols.intern(child.text))
                .collect(),
        )
    }

    /// Works from the leaves up: a state is what the first rule with known children makes.
    fn infer_holes(&mut self, rules: &[Rule]) -> Result<()> {
        let states: Vec<_> = rules.iter().map(|rule| self.states(rule)).collect();
        let uses = states
            .iter()
            .enumerate()
            .flat_map(|(at, (_, own))| own.iter().map(move |c| (c.0 as usize, at)));
        let uses = Lists::grouped(self.builder.grammar.symbols.len(), uses);
        let mut missing: Vec<usize> = rules.iter().map(|rule| rule.children.len()).collect();
        let mut agenda: std::collections::VecDeque<_> =
            (0..rules.len()).filter(|&at| missing[at] == 0).collect();
        while let Some(at) = agenda.pop_front() {
            let head = states[at].0;
            if !self.holes.contains_key(&head)
                && let Ok(Some(draft)) = self.draft(&rules[at])
            {
                let holes = draft
                    .heads
                    .iter()
                    .map(|head| head.label.params > 0)
                    .collect();
                self.holes.insert(head, (holes, rules[at].head.span));
                for &user in &uses[head.0 as usize] {
                    missing[user] -= 1;
                    if missing[user] == 0 {
                        agenda.push_back(user);
                    }
                }
            }
            self.builder.context.check_cancelled()?;
        }
        Ok(())
    }

    /// Drafts a rule, unless its terms have a mistake that is already reported.
    fn draft(&mut self, rule: &Rule) -> Read<Option<Draft>> {
        let (head, children) = self.states(rule);
        let Some(terms) = self
            .labels
            .get(rule.label.text)
            .filter(|terms| terms.fits(rule))
        else {
            return Ok(None);
        };
        let symbols = &mut self.builder.grammar.symbols;
        let name = RuleName::Given(symbols.intern(rule.label.text));
        let mut draft = Draft {
            foreign: true,
            ..Draft::new(name, rule.span, self.algebras.len())
        };
        for (side, (&algebra, term)) in self
            .algebras
            .iter()
            .zip(terms.sides.iter().flatten())
            .enumerate()
        {
            let known = |state| {
                self.holes
                    .get(state)
                    .map(|(holes, span)| (holes[side], *span))
            };
            let holes: Vec<_> = children
                .iter()
                .map(|child| known(child).map(|(hole, _)| hole))
                .collect();
            let mut evaluation = Evaluation {
                algebra,
                rule,
                items: term.iter(),
                holes: &holes,
                symbols,
                out: Vec::new(),
            };
            let has_hole = evaluation
                .value(known(&head).is_some_and(|(hole, _)| hole))?
                .is_some();
            if let Some((other, span)) = known(&head).filter(|&(other, _)| other != has_hole) {
                let here = algebra.noun(has_hole);
                let there = algebra.noun(other);
                let side = self.names[side];
                let message = format!(
                    "in `{side}`, `{}` is {here} here, but {there} elsewhere",
                    rule.head.text
                );
                let mistake =
                    Diagnostic::new(Code::StateRankMismatch, message, rule.head.span, here);
                return Err(Box::new(
                    mistake.related(span, there).help("use two states"),
                ));
            }
            let label = Label {
                name: head,
                params: has_hole.into(),
            };
            draft.heads.push(Head {
                label,
                ..Head::new(head, rule.head.span)
            });
            for token in evaluation.out {
                let Some(child) = token.link() else {
                    draft.terms[side].push(token);
                    continue;
                };
                let mut end = End::new(
                    LinkName::Numbered(child as u32),
                    children[child],
                    rule.children[child].span,
                );
                end.label.params = token.opens().into();
                draft.push_end(side, end);
            }
            for (child, &label) in children.iter().enumerate() {
                let link_name = LinkName::Numbered(child as u32);
                if draft
                    .ends_on(side)
                    .all(|(_, end)| end.link_name != link_name)
                {
                    let mut end = End::new(link_name, label, rule.children[child].span);
                    end.label.params = holes[child].unwrap_or(false).into();
                    draft.deleted.push((side, end));
                }
            }
        }
        Ok(Some(draft))
    }

    /// Several start states get a new one above them, with a rule of weight 1 for each.
    fn start(&mut self, marked: &[Name]) -> Option<Start> {
        let builder = &mut *self.builder;
        let mut seen = FxHashSet::default();
        let mut starts = Vec::new();
        for &Name { text, span } in marked {
            let state = builder.grammar.symbols.intern(text);
            if !seen.insert(state) {
                continue;
            }
            if self
                .holes
                .get(&state)
                .is_some_and(|(holes, _)| holes.contains(&true))
            {
                let message = format!("the start state `{text}` has a hole");
                let mistake = Diagnostic::new(
                    Code::Unsupported,
                    message,
                    span,
                    "derives no whole sentence",
                );
                builder.diagnostics.push(mistake.help("remove its `!`"));
                builder.excuse([state], []);
            }
            starts.push((state, span));
        }
        let &(first, span) = starts.first()?;
        if starts.len() == 1 || self.algebras.is_empty() {
            return Some(Start {
                labels: vec![first],
                span,
            });
        }
        let mut name = String::from("START");
        while builder.grammar.symbols.get(&name).is_some() {
            name.push('_');
        }
        let head = builder.grammar.symbols.intern(&name);
        for (nth, (state, span)) in starts.into_iter().enumerate() {
            let rule = RuleName::Given(
                builder
                    .grammar
                    .symbols
                    .intern(&format!("{name}.{}", nth + 1)),
            );
            let mut draft = Draft {
                foreign: true,
                ..Draft::new(rule, span, self.algebras.len())
            };
            for side in 0..self.algebras.len() {
                draft.heads.push(Head::new(head, span));
                draft.push_end(side, End::new(LinkName::Numbered(0), state, span));
            }
            builder.add(&draft);
        }
        Some(Start {
            labels: vec![head],
            span,
        })
    }
}
