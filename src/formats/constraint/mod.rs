//! The texts of one side as a grammar that constrains a language model: GBNF, or Lark.
//!
//! `source` takes the side's rules and patterns, and `spell` puts the spaces and the capital into
//! them. `recursion` then removes what GBNF cannot have, and `lexemes` what would mislead a lexer.

mod lexemes;
mod pieces;
mod recursion;
mod source;
mod spell;
mod write;

use regex_syntax::hir::ClassUnicode;

use crate::grammar::Grammar;
use crate::grammar::spelling::Spacing;
use crate::support::context::Context;
use crate::support::graph;
use crate::transform::Failure;

const WORK: &str = "the exported grammar";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Gbnf,
    Lark,
}

/// A step of a rule before it is spelt.
#[derive(Clone)]
enum Atom {
    Word(String),
    Mark(Spacing),
    Call(usize),
    /// The start and the end of a token, with what it asks of the gap there.
    Begin(Spacing),
    End(Spacing),
    /// One character of a token.
    Class(ClassUnicode),
}

#[derive(Clone, PartialEq, Eq)]
enum Item {
    Text(String),
    /// One character of these.
    Class(ClassUnicode),
    /// A position in `Rules::heads`.
    Call(usize),
    Optional(usize),
}

struct Head {
    /// What its name is made from.
    label: String,
    alternatives: Vec<Vec<Item>>,
}

/// A context-free grammar over characters. The first head is the start.
#[derive(Default)]
struct Rules {
    heads: Vec<Head>,
}

impl Item {
    fn head(&self) -> Option<usize> {
        match *self {
            Self::Call(head) | Self::Optional(head) => Some(head),
            _ => None,
        }
    }
}

impl Rules {
    fn add(&mut self, label: &str, alternatives: Vec<Vec<Item>>) -> usize {
        self.heads.push(Head {
            label: label.to_owned(),
            alternatives,
        });
        self.heads.len() - 1
    }

    /// The heads that the start leads to, in the order in which a reader meets them.
    fn reached(&self) -> Vec<usize> {
        let mut order = indexmap::IndexSet::from([0]);
        let mut next = 0;
        while let Some(&head) = order.get_index(next) {
            order.extend(
                self.heads[head]
                    .alternatives
                    .iter()
                    .flatten()
                    .filter_map(Item::head),
            );
            next += 1;
        }
        order.into_iter().collect()
    }

    /// Drops what can never be finished.
    fn trim(&mut self) {
        let needed = |item: &Item| {
            if let Item::Call(head) = *item {
                Some(head)
            } else {
                None
            }
        };
        let mut is_productive = vec![false; self.heads.len()];
        let edges = self.heads.iter().enumerate().flat_map(|(head, own)| {
            own.alternatives
                .iter()
                .map(move |items| (head, items.iter().filter_map(needed)))
        });
        graph::mark_productive(&mut is_productive, edges);
        for Head { alternatives, .. } in &mut self.heads {
            alternatives.retain(|items| {
                items
                    .iter()
                    .filter_map(needed)
                    .all(|head| is_productive[head])
            });
            for items in alternatives {
                items.retain(|item| item.head().is_none_or(|head| is_productive[head]));
            }
        }
    }
}

pub fn export(
    grammar: &Grammar,
    side: usize,
    dialect: Dialect,
    title: &str,
    context: &Context,
) -> Result<String, Failure> {
    let source = source::Source::of(grammar, side, context)?;
    let mut rules = spell::spelt(&source, grammar.styles[side], context)?;
    rules.trim();
    match dialect {
        Dialect::Gbnf => recursion::remove_left_recursion(&mut rules, context)?,
        Dialect::Lark => lexemes::split_overlaps(&mut rules),
    }
    Ok(write::text(&rules, dialect, title, context)?)
}
