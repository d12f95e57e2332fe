//! A rule, its name and where it comes from.

use super::{Category, Symbol, Symbols, Token};
use crate::support::span::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId(pub u32);

impl RuleId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RuleName {
    Given(Symbol),
    /// `r3`, or `lexicon.r3` in a file that another one brought in.
    Numbered {
        file: Option<Symbol>,
        position: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A one-sided rule that serves several sides has a copy for each, with the same origin.
    Written { name: RuleName, span: Span },
    /// Leaves an optional site unused: a step of weight 1 that names no rule.
    Skip,
    /// Hands an optional site to an auxiliary tree: no step of its own.
    Adjoin,
    /// An alternative of a choice: no step of its own. Of two derivations that are otherwise
    /// equal, the one whose alternatives are less late comes first.
    Alternative { span: Span, lateness: u16 },
}

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub head: Category,
    pub origin: Origin,
    /// The log of the number after `@`, before features count.
    pub log_base: f64,
    pub log_weight: f64,
}

/// What `Grammar::add_rule` stores.
pub struct NewRule<'a> {
    pub head: Category,
    pub origin: Origin,
    pub log_base: f64,
    /// Links are numbered from left to right on the first side that has them.
    pub children: &'a [Category],
    pub terms: &'a [Vec<Token>],
    pub features: &'a [(Symbol, f64)],
}

impl RuleName {
    /// The name by position that `text` spells, if it spells one.
    pub fn numbered(text: &str, symbols: &Symbols) -> Option<Self> {
        let (file, last) = match text.rsplit_once('.') {
            Some((file, last)) => (Some(symbols.get(file)?), last),
            None => (None, text),
        };
        let name = RuleName::Numbered {
            file,
            position: last.strip_prefix('r')?.parse().ok()?,
        };
        (name.text(symbols) == text).then_some(name)
    }

    /// The name that `typed` may be a slip for, as `3` is for `r3`.
    pub fn near<'a>(typed: &str, names: impl Iterator<Item = &'a str> + Clone) -> Option<&'a str> {
        let numbered = names
            .clone()
            .find(|name| name.strip_prefix('r') == Some(typed));
        numbered.or_else(|| crate::text::nearest(typed, names).first().copied())
    }

    pub fn text(self, symbols: &Symbols) -> String {
        match self {
            RuleName::Given(name) => symbols[name].to_owned(),
            RuleName::Numbered {
                file: None,
                position,
            } => format!("r{position}"),
            RuleName::Numbered {
                file: Some(file),
                position,
            } => format!("{}.r{position}", &symbols[file]),
        }
    }
}
