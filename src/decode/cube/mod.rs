//! The best derivations of a forest under a language model, by cube pruning (Chiang 2007).

mod graph;
mod plan;
mod search;

use std::f64::consts::LN_10;

use super::lm::LanguageModel;
use crate::forest::Forest;
use crate::grammar::derivation::Derivation;
use crate::grammar::{Grammar, SENTENCE_MARKS};
use crate::support::context::Context;
use crate::support::error::Result;

pub const LANGUAGE_MODEL: &str = "LanguageModel";
const UNKNOWN_WORDS: &str = "LanguageModel_OOV";
const WORD_PENALTY: &str = "WordPenalty";
/// Moses's count of the rules that are used. It is a feature only where it has a weight.
const PHRASE_PENALTY: &str = "PhrasePenalty0";
/// The features that the decoder adds.
pub const FEATURES: [&str; 4] = [LANGUAGE_MODEL, UNKNOWN_WORDS, WORD_PENALTY, PHRASE_PENALTY];

pub struct Decoder {
    pub model: LanguageModel,
    /// How many candidates each node takes from its queue.
    pub pop_limit: usize,
    /// Whether rules with more than two links are searched two links at a time.
    pub binarize: bool,
}

/// The side of a grammar that the model reads.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub grammar: &'a Grammar,
    pub side: usize,
}

impl Decoder {
    /// The derivations that the search reaches, weighted with the model. With `best_only`, just the
    /// best.
    pub fn search(
        &self,
        forest: &Forest,
        target: Target,
        best_only: bool,
        context: &Context,
    ) -> Result<Forest> {
        let plan = plan::Plan::new(self, forest, target, context)?;
        Ok(search::run(self, &plan, best_only, context)?.into_forest(
            &plan,
            target,
            forest.bundles(),
        ))
    }

    /// Moves derivations to a grammar of their own, in which each one's first rule has the
    /// decoder's features.
    pub fn featured(&self, derivations: &mut [Derivation], target: Target) -> Grammar {
        let mut grammar = target.grammar.excerpt(derivations);
        let names = FEATURES.map(|name| {
            let symbol = grammar.symbols.intern(name);
            grammar
                .feature_weights
                .insert(symbol, target.grammar.feature_weight(name).unwrap_or(0.0));
            symbol
        });
        for derivation in derivations {
            let words = derivation.words(&grammar, target.side);
            let words = words.iter().map(|&(word, _)| word);
            let scored = self
                .model
                .score(words.filter(|word| !SENTENCE_MARKS.contains(word)));
            let rules = target
                .grammar
                .feature_weight(PHRASE_PENALTY)
                .map_or(0, |_| derivation.rule_names(&grammar).len());
            let values = [
                scored.log_probability,
                scored.unknown as f64,
                -(scored.words as f64) / LN_10,
                rules as f64,
            ];
            let features = names
                .into_iter()
                .zip(values)
                .filter(|&(_, value)| value != 0.0);
            grammar.add_features(derivation, features);
        }
        grammar.apply_feature_weights();
        grammar
    }
}
