//! The names that a grammar holds, found without spelling out those of all its rules.

use rustc_hash::FxHashSet;

use crate::grammar::{Grammar, Origin, RuleName, Symbols};

/// Nobody reads a longer list.
const MAX_RULES: usize = 200;

/// The labels of the nonterminals, with repeats.
pub fn labels(grammar: &Grammar) -> impl Iterator<Item = &str> {
    let labels = grammar
        .categories
        .iter()
        .filter(|&category| !grammar.categories.is_choice(category))
        .flat_map(|category| grammar.categories.labels(category));
    labels.flatten().map(|label| &grammar.symbols[label.name])
}

/// The first names of rules that begin with `typed`, in the grammar's order. A later one is added
/// if it shortens their common beginning, since Tab types that much.
pub fn rules(grammar: &Grammar, typed: &str) -> Vec<String> {
    let mut offers = Vec::new();
    let mut shared = String::new();
    let mut seen = FxHashSet::default();
    for rule in grammar.rule_ids() {
        let Origin::Written { name, .. } = grammar.rule(rule).origin else {
            continue;
        };
        let begins = |prefix| begins_with(name, &grammar.symbols, prefix);
        let is_full = offers.len() >= MAX_RULES;
        if is_full && shared == typed {
            break;
        }
        if is_full && begins(&shared) || !begins(typed) || !seen.insert(name) {
            continue;
        }
        let text = name.text(&grammar.symbols);
        if offers.is_empty() {
            shared.clone_from(&text);
        }
        while !text.starts_with(&shared) {
            shared.pop();
        }
        offers.push(text);
    }
    offers
}

fn begins_with(name: RuleName, symbols: &Symbols, mut prefix: &str) -> bool {
    let (file, position) = match name {
        RuleName::Given(name) => return symbols[name].starts_with(prefix),
        RuleName::Numbered { file, position } => (file, position),
    };
    for piece in file.map_or(["", "r"], |file| [&symbols[file], ".r"]) {
        match prefix.strip_prefix(piece) {
            Some(rest) => prefix = rest,
            None => return piece.starts_with(prefix),
        }
    }
    let spare = (position.max(1).ilog10() as usize + 1).checked_sub(prefix.len());
    prefix.is_empty()
        || spare.is_some_and(|spare| prefix.parse() == Ok(position / 10u32.pow(spare as u32)))
}
