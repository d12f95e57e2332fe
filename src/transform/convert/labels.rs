//! Labels that a notation can write.

use rustc_hash::FxHashSet;

use super::reshape::sole_root;
use crate::grammar::notation::Notation;
use crate::grammar::{Label, Labels};
use crate::syntax::quote;
use crate::transform::WorkingGrammar;

/// A state whose trees all have one root takes that label if it is free, so that they stay as they
/// are.
pub fn name_after_roots(working: &mut WorkingGrammar) {
    let by_head = working.rules_by_head();
    let in_use = working.in_use();
    let mut taken: FxHashSet<Labels> = in_use
        .iter()
        .map(|&at| working.nonterminals[at].labels.clone())
        .collect();
    for at in in_use {
        let own = &working.nonterminals[at];
        let is_plain = |label: &Option<Label>| label.is_some_and(|label| label.params == 0);
        let wanted = |(side, &label): (usize, &Option<Label>)| {
            let mut roots = by_head[at]
                .iter()
                .map(|&rule| sole_root(&working.rules[rule].terms[side]));
            let first = roots.next().flatten();
            first
                .filter(|_| roots.all(|root| root == first))
                .map(Label::plain)
                .or(label)
        };
        let labels: Labels = own.labels.iter().enumerate().map(wanted).collect();
        if own.labels.iter().all(is_plain) && taken.insert(labels.clone()) {
            working.nonterminals[at].labels = labels;
        }
    }
}

/// Gives each nonterminal one label for all sides: (A, D) becomes `A+D`.
pub fn compound(working: &mut WorkingGrammar, notation: Notation) {
    // These notations read a quoted name as a word.
    let must_be_bare = matches!(notation, Notation::Itg | Notation::Multitext);
    for at in working.in_use() {
        let mut name = working.name(at);
        let mut names = working.nonterminals[at]
            .labels
            .iter()
            .flatten()
            .map(|label| label.name);
        let first = names.next();
        if must_be_bare && (quote(&name) != name || name.starts_with('x') && name.contains(':')) {
            name.retain(|c| c.is_alphabetic() || c.is_ascii_digit());
            name.insert(0, 'X');
        } else if names.all(|other| Some(other) == first) {
            continue;
        }
        working.rename(at, &name);
    }
}
