//! Which weights and features find no partner, so that a command can say so.

use rustc_hash::FxHashSet;

use super::Checked;
use crate::decode::cube;
use crate::formats::weights::{self, EQUIVALENTS, Weight};
use crate::grammar::glue::{GLUE, PASS_THROUGH};
use crate::grammar::{Grammar, Symbol};
use crate::text;

/// The line only counts any further weights.
const MAX_NAMED: usize = 20;

/// The options of a command that add features of their own.
#[derive(Clone, Copy, Default)]
pub struct AddedFeatures {
    pub language_model: bool,
    pub pass_through: bool,
    /// A forest of the input's tree has glue.
    pub forest: bool,
}

/// What the `Grammar` does not say about its weights.
pub(super) struct Weighting {
    /// The names that weights were given under, each with whether `--weights` gave it.
    given: Vec<(Symbol, bool)>,
    /// Features that no rule stores.
    other_features: FxHashSet<Symbol>,
}

impl Weighting {
    /// Also gives the decoder's features the weights that Joshua and Moses have under other names.
    pub fn new(
        grammar: &mut Grammar,
        from_file: &[Weight],
        other_features: FxHashSet<Symbol>,
    ) -> Self {
        let named = |is_alias: bool| -> FxHashSet<Symbol> {
            let own = from_file
                .iter()
                .filter(|weight| weight.is_alias == is_alias);
            own.filter_map(|weight| grammar.symbols.get(&weight.name))
                .collect()
        };
        let in_file = named(false);
        let aliases = named(true);
        let names = grammar
            .feature_weights
            .keys()
            .filter(|name| !aliases.contains(name));
        let mut given: Vec<(Symbol, bool)> =
            names.map(|name| (*name, in_file.contains(name))).collect();
        given.sort();
        for (theirs, ours, factor) in EQUIVALENTS {
            let short = || {
                grammar.feature_weight(
                    theirs
                        .strip_suffix("_0")
                        .filter(|short| short.ends_with('0'))?,
                )
            };
            if let Some(weight) = grammar.feature_weight(theirs).or_else(short)
                && !grammar.has_feature(ours)
            {
                grammar
                    .feature_weights
                    .entry(grammar.symbols.intern(ours))
                    .or_insert(weight * factor);
            }
        }
        Self {
            given,
            other_features,
        }
    }
}

/// Whether Joshua's names for a table's features have weights.
pub(super) fn names_joshua(grammar: &Grammar) -> bool {
    let is_joshuas = |name: &str| {
        name.strip_prefix("tm_pt_")
            .is_some_and(|number| number.parse::<u32>().is_ok())
    };
    grammar
        .feature_weights
        .keys()
        .any(|&name| is_joshuas(&grammar.symbols[name]))
}

/// The option that adds the feature of this name, and whether the command has it.
fn option_for(name: &str, added: AddedFeatures) -> Option<(&'static str, bool)> {
    let alias = weights::alias(name);
    let equivalent = EQUIVALENTS
        .into_iter()
        .find(|&(theirs, ..)| theirs == name || theirs == alias);
    match equivalent.map_or(name, |(_, ours, _)| ours) {
        PASS_THROUGH => Some(("--pass-through", added.pass_through)),
        GLUE => Some(("--glue", added.forest)),
        ours if cube::FEATURES.contains(&ours) => Some(("--lm", added.language_model)),
        _ => None,
    }
}

/// One line on the weights that match no feature of any of the grammars, and on features that all
/// lack weights.
pub fn weights_note(grammars: &[&Checked], added: AddedFeatures) -> Option<String> {
    let mut features = FxHashSet::<&str>::default();
    let mut remarks = Vec::new();
    for checked in grammars {
        let grammar = checked.grammar();
        let own = grammar.features_in_use();
        let is_added = |name: Symbol| {
            &grammar.symbols[name] == GLUE
                || added.pass_through && &grammar.symbols[name] == PASS_THROUGH
        };
        let of_rules: Vec<Symbol> = own
            .iter()
            .copied()
            .filter(|&name| !is_added(name))
            .collect();
        let all = || of_rules.iter().chain(&checked.weighting.other_features);
        if !of_rules.is_empty() && !all().any(|name| grammar.feature_weights.contains_key(name)) {
            let names = text::some_of(
                of_rules
                    .iter()
                    .map(|&name| format!("`{}`", &grammar.symbols[name])),
            );
            remarks.push(format!(
                "no feature of {} has a weight; --weights FILE can weigh {names}",
                checked.name
            ));
        }
        features.extend(
            own.iter()
                .chain(&checked.weighting.other_features)
                .map(|&name| &grammar.symbols[name]),
        );
    }
    let mut idle = Vec::new();
    let mut seen = FxHashSet::default();
    for checked in grammars {
        let grammar = checked.grammar();
        for &(name, is_from_file) in &checked.weighting.given {
            let name = &grammar.symbols[name];
            let is_feature =
                |name: &str| features.contains(name) && grammar.feature_weight(name).is_some();
            // A saved grammar has both of the names that a line of Moses gives.
            let short = name
                .strip_suffix("_0")
                .filter(|short| grammar.feature_weight(short).is_some());
            if is_feature(name)
                || is_feature(&weights::alias(name))
                || short.is_some_and(is_feature)
                || !seen.insert(name)
            {
                continue;
            }
            match option_for(short.unwrap_or(name), added) {
                None => idle.push(format!("`{name}`")),
                // A grammar that states a decoder's weights is not always used with the decoder.
                Some((option, false)) if is_from_file => {
                    idle.push(format!("`{name}` (without {option})"))
                }
                Some(_) => {}
            }
        }
    }
    if !idle.is_empty() {
        let subject = if idle.len() == 1 {
            "this weight matches"
        } else {
            "these weights match"
        };
        // Those that no option would use come first, since a long list is cut.
        idle.sort_by_key(|name| name.ends_with(')'));
        remarks.insert(
            0,
            format!("{subject} no feature: {}", text::first_of(idle, MAX_NAMED)),
        );
    }
    (!remarks.is_empty()).then(|| remarks.join("; "))
}
