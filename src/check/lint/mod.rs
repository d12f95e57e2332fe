//! Warnings: what is allowed but probably not meant. Only `check` and the editor ask for them.
//!
//! One mistake gives one message, so each warning gives the benefit of the doubt to whatever an
//! error or another warning has touched.

mod allow;
mod categories;
mod quotes;
mod rules;

use rustc_hash::FxHashSet;

use super::build::Use;
use super::{Code, Diagnostic};
use crate::grammar::{Category, Grammar, RuleId, Symbol};
use crate::lists::Lists;
use crate::span::{FileId, Span};
use crate::text::Sources;
use allow::Allowances;

/// How many other places a warning marks.
const MAX_RELATED: usize = 3;

/// What warnings need to know that the `Grammar` does not say.
pub struct Clues {
    pub(super) files: Vec<File>,
    /// Labels that a faulty statement may have defined.
    pub(super) excused: FxHashSet<Symbol>,
    /// Names that a faulty statement may have used.
    pub(super) mentioned: FxHashSet<Symbol>,
    /// Linked optional sites, each with the category that may adjoin there.
    pub(super) sites: Vec<(Category, Use)>,
    /// Whether the grammar's start is one that a rule defines, or may have been meant to.
    pub(super) has_start: bool,
    pub(super) unadvised: super::undefined::Unadvised,
}

#[derive(Clone, Copy)]
pub struct File {
    pub id: FileId,
    pub is_imported: bool,
    /// Whether it is in another tool's format.
    pub is_foreign: bool,
}

/// The `known` diagnostics and the warnings, less those that a comment allows, in reading order.
pub fn run(grammar: &Grammar, sources: &Sources, clues: &Clues, known: &[Diagnostic]) -> Vec<Diagnostic> {
    let (allowances, mut warnings) = Allowances::read(sources, &clues.files);
    let heads = grammar.rule_ids().map(|rule| (grammar.rule(rule).head.index(), rule));
    let by_head = Lists::grouped(grammar.categories.len(), heads);
    let lint = Lint { grammar, sources, clues, known, allowances, by_head };
    let finishes = lint.finishing();
    warnings.extend(lint.duplicates());
    warnings.extend(lint.zero_weights());
    warnings.extend(lint.curly_quotes());
    warnings.extend(lint.cycles(&finishes));
    // A file that is missing may well have had the rules, the links and the weights.
    if !lint.has(Code::ImportFailed) {
        warnings.extend(lint.unreachable());
        warnings.extend(lint.unproductive(&finishes));
        warnings.extend(lint.unused_sites());
        warnings.extend(lint.unweighted_features());
    }
    // A one-sided rule has a copy for each side that it serves.
    let mut seen = FxHashSet::default();
    warnings.retain(|w| w.code == Code::UnweightedFeature || seen.insert((w.code, w.mark.span)));
    let kept = known.iter().filter(|d| d.is_error() || !lint.allowances.allow(d.code, d.mark.span));
    let mut found: Vec<Diagnostic> =
        kept.map(|d| clues.unadvised.advise(d, grammar, sources)).chain(warnings).collect();
    found.sort_by_key(|diagnostic| diagnostic.mark.span);
    found
}

struct Lint<'a> {
    grammar: &'a Grammar,
    sources: &'a Sources,
    clues: &'a Clues,
    known: &'a [Diagnostic],
    allowances: Allowances,
    /// With the rules of weight 0, whose absence has a warning of its own.
    by_head: Lists<RuleId>,
}

impl Lint<'_> {
    fn has(&self, code: Code) -> bool {
        self.known.iter().any(|diagnostic| diagnostic.code == code)
    }

    fn names(&self, category: Category) -> impl Iterator<Item = Symbol> {
        self.grammar.categories.names(category)
    }

    fn is_excused(&self, category: Category) -> bool {
        self.names(category).any(|name| self.clues.excused.contains(&name))
    }

    fn rules(&self, category: Category) -> &[RuleId] {
        &self.by_head[category.index()]
    }

    /// Where a rule is written, unless it is a helper or a comment there allows the warning.
    fn open_to(&self, code: Code, rule: RuleId) -> Option<Span> {
        self.grammar.span(rule).filter(|&span| !self.allowances.allow(code, span))
    }
}
