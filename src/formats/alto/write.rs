//! A grammar as one of Alto's `.irtg` files.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::Algebra;
use crate::formats::alto;
use crate::grammar::{Grammar, Origin, Token, term};
use crate::support::context::Context;
use crate::support::limits::MAX_NESTING;
use crate::text::{self, number};
use crate::transform::{Failure, Impossible, Production, WorkingGrammar};

/// What is written, or why it cannot be.
type Held<T> = Result<T, String>;

/// The file, and one line on what it does not keep. Strings, weights and counts are always kept.
pub fn irtg(grammar: &Grammar, context: &Context) -> Result<(String, Option<String>), Failure> {
    let working = WorkingGrammar::of(grammar);
    let has_features = working.rules.iter().any(|rule| !rule.features.is_empty());
    let useless = grammar
        .rule_ids()
        .filter(|&rule| grammar.place(rule).is_some())
        .count()
        - working
            .rules
            .iter()
            .filter(|rule| matches!(rule.origin, Origin::Written { .. }))
            .count();
    let mut working = working.without_features();
    working.spell_out_sites();
    working.link(|_| true);
    let algebras: Vec<Algebra> = (0..working.sides.len())
        .map(|side| algebra(&working, side))
        .collect();
    let mut taken = FxHashSet::default();
    let sides: Vec<String> = working
        .sides
        .iter()
        .map(|side| distinct(side, &mut taken))
        .collect();
    let mut states = vec![String::new(); working.nonterminals.len()];
    taken.clear();
    for at in working.in_use() {
        states[at] = distinct(&working.name(at), &mut taken);
    }
    let mut out = String::new();
    for (side, algebra) in sides.iter().zip(&algebras) {
        _ = writeln!(
            out,
            "interpretation {side}: {}{}",
            Algebra::PACKAGE,
            algebra.name()
        );
    }
    taken.clear();
    for rule in &working.rules {
        let refuse = |why: String| {
            Impossible::new("Alto's format cannot hold this grammar").rule(0, rule.span(), why)
        };
        let label = match rule.origin {
            Origin::Written { name, .. } if rule.span().is_some() => name.text(&working.symbols),
            _ => format!("{}-{}", working.name(rule.head), taken.len() + 1),
        };
        let mark = if rule.head == working.start { "!" } else { "" };
        _ = write!(
            out,
            "\n{}{mark} -> {}",
            states[rule.head],
            distinct(&label, &mut taken)
        );
        if !rule.children.is_empty() {
            _ = write!(
                out,
                "({})",
                Vec::from_iter(rule.children.iter().map(|&c| &states[c][..])).join(", ")
            );
        }
        if !rule.log_base.exp().is_normal() {
            return Err(refuse("its weight is beyond the range of Alto's numbers".into()).into());
        } else if rule.log_base != 0.0 {
            _ = write!(out, " [{}]", number::exact_weight(rule.log_base));
        }
        for (side, &algebra) in algebras.iter().enumerate() {
            let term = Side {
                working: &working,
                rule,
                side,
                algebra,
            }
            .term()
            .map_err(refuse)?;
            _ = write!(out, "\n  [{}] {term}", sides[side]);
        }
        out.push('\n');
        context.check_cancelled()?;
    }
    let flattened = (0..sides.len())
        .filter(|&side| !algebras[side].builds_trees() && has_nodes(&working, side));
    let flattened: Vec<String> = flattened
        .map(|side| text::side(&working.sides, side))
        .collect();
    let changes = [
        (!flattened.is_empty())
            .then(|| format!("only strings are kept on {}", text::list(&flattened, "and"))),
        has_features.then(|| "features are counted into the weights".to_owned()),
        (useless > 0).then(|| {
            format!(
                "{} in no derivation left out",
                text::plural(useless, "rule")
            )
        }),
    ];
    let changes: Vec<String> = changes.into_iter().flatten().collect();
    Ok((out, (!changes.is_empty()).then(|| changes.join("; "))))
}

/// Alto has no escapes, so a name cannot have both kinds of quote.
fn quote(name: &str) -> Option<String> {
    let is_bare = name.starts_with(|c: char| c.is_ascii_alphabetic() || "_*$@+".contains(c))
        && name.chars().all(|c| c.is_ascii() && alto::is_in_name(c))
        && !matches!(name, "interpretation" | "feature");
    let quote = ["'", "\""]
        .into_iter()
        .find(|quote| !name.contains(quote))?;
    Some(if is_bare {
        name.to_owned()
    } else {
        format!("{quote}{name}{quote}")
    })
}

/// A name for a side, a state or a rule, where the spelling may change.
fn distinct(wanted: &str, taken: &mut FxHashSet<String>) -> String {
    let mut name = if quote(wanted).is_some() {
        wanted.to_owned()
    } else {
        wanted.replace('"', "''")
    };
    while !taken.insert(name.clone()) {
        name = format!("{name}-{}", taken.len());
    }
    quote(&name).unwrap_or(name)
}

fn has_nodes(working: &WorkingGrammar, side: usize) -> bool {
    working
        .rules
        .iter()
        .flat_map(|rule| &rule.terms[side])
        .any(|token| matches!(token, Token::Node(_)))
}

/// A tree algebra needs one tree for each term and argument, and no node without children, which
/// would be a word.
fn algebra(working: &WorkingGrammar, side: usize) -> Algebra {
    let terms = || working.rules.iter().map(|rule| &rule.terms[side][..]);
    let is_tree = |term: &[Token]| {
        let fits = |(at, token): (usize, &Token)| match *token {
            Token::Gap => false,
            Token::Node(label) => term[at + 1] != Token::Close && is_label(&working.symbols[label]),
            Token::Apply { .. } => {
                term::trees(term, term::arguments(term, at)[0].clone()).count() == 1
            }
            _ => true,
        };
        term::trees(term, 0..term.len()).count() == 1 && term.iter().enumerate().all(fits)
    };
    let has_holes = terms()
        .flatten()
        .any(|token| matches!(token, Token::Param(_) | Token::Gap));
    let is_empty = |term: &[Token]| {
        term.iter()
            .all(|token| matches!(token, Token::Node(_) | Token::Close))
    };
    match (has_nodes(working, side) && terms().all(is_tree), has_holes) {
        (true, false) => Algebra::Tree,
        (true, true) => Algebra::TagTree,
        (false, false) if !terms().any(is_empty) => Algebra::String,
        (false, _) => Algebra::TagString,
    }
}

fn is_label(name: &str) -> bool {
    quote(name).is_some() && alto::variable(name).is_none()
}

struct Side<'a> {
    working: &'a WorkingGrammar,
    rule: &'a Production,
    side: usize,
    algebra: Algebra,
}

struct Value {
    text: String,
    has_hole: bool,
    depth: usize,
}

impl Value {
    fn leaf(text: impl Into<String>, has_hole: bool) -> Self {
        Self {
            text: text.into(),
            has_hole,
            depth: 0,
        }
    }

    fn of(operation: &str, operands: &[Value], has_hole: bool) -> Self {
        let text = format!(
            "{operation}({})",
            Vec::from_iter(operands.iter().map(|v| &v.text[..])).join(", ")
        );
        Self {
            text,
            has_hole,
            depth: 1 + operands.iter().map(|v| v.depth).max().unwrap_or(0),
        }
    }
}

impl Side<'_> {
    fn fan_out(&self, nonterminal: usize) -> usize {
        let own = &self.working.nonterminals[nonterminal];
        own.pieces[self.side] + own.params(self.side)
    }

    /// Two pieces are a pair around a hole, which holds whatever stands between them.
    fn term(&self) -> Held<String> {
        let Self { rule, algebra, .. } = *self;
        if let Some(&wide) = [rule.head]
            .iter()
            .chain(&rule.children)
            .find(|&&at| self.fan_out(at) > 2)
        {
            let name = self.working.name(wide);
            return Err(format!(
                "`{name}` has {} gaps, and Alto's algebras allow one",
                self.fan_out(wide) - 1
            ));
        }
        let crossing =
            || "its pieces cross or change places, which Alto's algebras cannot do".to_owned();
        let mut values = Vec::new();
        let mut open = Vec::new();
        let mut is_kept = Vec::new();
        for &token in &rule.terms[self.side] {
            let closed = match token {
                Token::Word(word) => {
                    values.push(Value::leaf(
                        self.symbol(&self.working.symbols[word], 0)?,
                        false,
                    ));
                    continue;
                }
                Token::Param(_) | Token::Gap => {
                    values.push(Value::leaf(
                        if algebra.builds_trees() { "*" } else { "*EE*" },
                        true,
                    ));
                    continue;
                }
                Token::Call { link, .. } if self.fan_out(rule.children[link as usize]) == 1 => {
                    values.push(Value::leaf(format!("?{}", link + 1), false));
                    continue;
                }
                Token::Node(_) | Token::Apply { .. } | Token::Call { piece: 0, .. } => {
                    let keeps = algebra.builds_trees() || token.link().is_some();
                    if token.opens() {
                        is_kept.push(keeps);
                    }
                    if keeps {
                        open.push((token, values.len()));
                    }
                    continue;
                }
                Token::Close if is_kept.pop() == Some(false) => continue,
                Token::Close | Token::Comma => open.pop().filter(|(first, _)| first.opens()),
                Token::Call { .. } => open.pop().filter(|(first, _)| first.link() == token.link()),
            };
            let (first, from) = closed.ok_or_else(crossing)?;
            let inside = values.split_off(from);
            let has_hole = inside.iter().any(|value| value.has_hole);
            values.push(if let Token::Node(label) = first {
                Value::of(
                    &self.symbol(&self.working.symbols[label], inside.len())?,
                    &inside,
                    has_hole,
                )
            } else {
                let fill = if algebra.builds_trees() {
                    "@"
                } else {
                    ["*WRAP21*", "*WRAP22*"][usize::from(has_hole)]
                };
                let child = Value::leaf(format!("?{}", first.link().unwrap_or_default() + 1), true);
                Value::of(fill, &[child, self.joined(inside)], has_hole)
            });
        }
        let value = self.joined(values);
        if value.depth > MAX_NESTING {
            return Err("its term would nest more than 1,000 deep, which is the limit".into());
        }
        Ok(value.text)
    }

    /// Concatenates values in halves, so that a long rule does not nest deeply.
    fn joined(&self, mut values: Vec<Value>) -> Value {
        if values.len() <= 1 {
            return values.pop().unwrap_or_else(|| Value::leaf("*E*", false));
        }
        let right = self.joined(values.split_off(values.len().div_ceil(2)));
        let left = self.joined(values);
        let (operation, has_hole) = match (left.has_hole, right.has_hole) {
            _ if self.algebra == Algebra::String => ("*", false),
            (false, false) => ("*CONC11*", false),
            (false, true) => ("*CONC12*", true),
            (true, _) => ("*CONC21*", true),
        };
        Value::of(operation, &[left, right], has_hole)
    }

    fn symbol(&self, name: &str, operands: usize) -> Held<String> {
        let spelt = match self.algebra {
            _ if self.algebra.is_literal(name, operands as u32) => {
                Some(name.to_owned()).filter(|n| is_label(n))
            }
            Algebra::TagTree => Some(format!("{name}_{operands}")),
            Algebra::String if name == "*" => Some(alto::STAR.to_owned()),
            _ => None,
        };
        spelt
            .as_deref()
            .and_then(quote)
            .ok_or_else(|| format!("{} has no way to write `{name}`", self.algebra.name()))
    }
}
