//! Tuning feature weights: translate, search the k-best lists for better weights, and again (Och
//! 2003).

use super::bleu::Matches;
use super::mert::{Candidate, Pool};
use crate::formats::weights;
use crate::grammar::derivation::Derivation;
use crate::grammar::{Grammar, Symbol, Symbols};
use crate::parse::Parser;
use crate::query::Query;
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::hint::{Hint, Setting};
use crate::support::pool;

pub struct Tuning {
    /// The most times to search for new weights.
    pub iterations: usize,
    /// How many translations of each input to gather each time.
    pub k: usize,
    pub seed: u64,
}

/// An input to translate, and a good translation of it.
pub struct Example {
    /// The file and the line, for messages.
    pub place: String,
    /// The query names its output side.
    pub query: Query,
    pub reference: String,
}

/// How the weights of one iteration did.
#[derive(Clone, Copy)]
pub struct Iteration {
    /// The number of the iteration, where 0 has the grammar's own weights.
    pub number: usize,
    pub bleu: f64,
    /// How many inputs have no translation.
    pub rejected: usize,
}

/// The features that have a weight or have been met, and their weights in that order.
#[derive(Clone, Default)]
pub struct Weights {
    names: Symbols,
    values: Vec<f64>,
}

#[derive(Default)]
struct Translation {
    text: String,
    features: Vec<(String, f64)>,
    log_weight: f64,
}

/// The k-best lists so far, and the weights to try next.
struct Search<'a> {
    examples: &'a [Example],
    weights: Weights,
    lists: Pool,
}

impl Tuning {
    /// Gives the best iteration and its weights. `report` hears of each iteration as it ends.
    pub fn run(
        &self,
        parser: &Parser,
        examples: &[Example],
        mut report: impl FnMut(Iteration),
        context: &Context,
    ) -> Result<(Iteration, Weights)> {
        let mut search = Search {
            examples,
            weights: Weights::of(parser.grammar()),
            lists: Pool::new(examples.len()),
        };
        let (mut latest, mut has_news) = search.translate(parser, 0, self.k, context)?;
        report(latest);
        let mut best = (latest, search.weights.clone());
        while has_news && latest.number < self.iterations {
            let seed = self.seed.wrapping_add(latest.number as u64);
            let found = search
                .lists
                .optimize(&search.weights.values, seed, context)?;
            // What is printed must be what was tried.
            search.weights.values = found
                .into_iter()
                .map(|weight| (weight * 1e6).round() / 1e6)
                .collect();

            let number = latest.number + 1;
            let k = if number < self.iterations { self.k } else { 1 };
            (latest, has_news) = search.translate(parser, number, k, context)?;
            report(latest);
            if latest.bleu > best.0.bleu {
                best = (latest, search.weights.clone());
            }
        }
        Ok(best)
    }
}

impl Search<'_> {
    /// Translates every input under the current weights. Also says whether the lists have grown.
    fn translate(
        &mut self,
        parser: &Parser,
        number: usize,
        k: usize,
        context: &Context,
    ) -> Result<(Iteration, bool)> {
        let examples = self.examples;
        let parser = self.weights.applied(parser);
        let progress = context.progress("translating", examples.len());
        let translate = |example: &Example| {
            progress.advance();
            example
                .translations(&parser, k, context)
                .map_err(|error| error.at(&example.place))
        };
        let mut total = Matches::default();
        let mut rejected = 0;
        let mut has_news = false;
        pool::for_each(examples.iter(), context, translate, |nth, mut found| {
            // A rejected input counts as an empty translation.
            if found.is_empty() {
                rejected += 1;
                found.push(Translation::default());
            }
            total += Matches::of(&examples[nth].reference, &found[0].text);
            for translation in found {
                has_news |= self.add(nth, translation);
            }
        })?;
        if rejected == examples.len() {
            let help = Hint::from("`translate` says why; ")
                + Setting::named("tree")
                + ", "
                + Setting::named("glue")
                + " or "
                + Setting::named("pass-through")
                + " may help";
            return Err(Error::usage("no input has a translation").help(help));
        }
        if self.weights.values.is_empty() {
            let help = Hint::from("write them as `@ Name=1`, or give ") + Setting::named("lm");
            return Err(Error::usage("the translations have no features to weigh").help(help));
        }
        Ok((
            Iteration {
                number,
                bleu: total.bleu(),
                rejected,
            },
            has_news,
        ))
    }

    /// Adds a translation to an input's list, and says whether it is new there.
    fn add(
        &mut self,
        nth: usize,
        Translation {
            text,
            features,
            log_weight,
        }: Translation,
    ) -> bool {
        let features = self
            .weights
            .vector(features.iter().map(|(name, value)| (name.as_str(), *value)));
        let weighed: f64 = features
            .iter()
            .zip(&self.weights.values)
            .map(|(value, weight)| value * weight)
            .sum();
        let matches = Matches::of(&self.examples[nth].reference, &text);
        self.lists.add(
            nth,
            text,
            Candidate {
                features,
                base: log_weight - weighed,
                matches,
            },
        )
    }
}

impl Example {
    fn translations(
        &self,
        parser: &Parser,
        k: usize,
        context: &Context,
    ) -> Result<Vec<Translation>> {
        let query = Query {
            k,
            unique: true,
            ..self.query.clone()
        };
        let Some((accepted, side)) = query.answer(parser, context)?.accepted().zip(query.output)
        else {
            return Ok(Vec::new());
        };
        let grammar = &*accepted.grammar;
        let named = |(name, value)| (grammar.symbols[name].to_owned(), value);
        let translation = |derivation: &Derivation| Translation {
            text: derivation.sentence(grammar, side),
            features: derivation
                .features(grammar)
                .into_iter()
                .map(named)
                .collect(),
            log_weight: derivation.log_weight(grammar),
        };
        Ok(accepted.derivations.iter().map(translation).collect())
    }
}

impl Weights {
    fn of(grammar: &Grammar) -> Self {
        let mut given: Vec<_> = grammar.feature_weights.iter().collect();
        given.sort_by_key(|(name, _)| **name);
        let mut weights = Self::default();
        weights.values = weights.vector(
            given
                .into_iter()
                .map(|(&name, &weight)| (&grammar.symbols[name], weight)),
        );
        weights
    }

    /// The values of some features in the order of the weights, which gain the features that are
    /// new.
    fn vector<'a>(&mut self, features: impl Iterator<Item = (&'a str, f64)>) -> Vec<f64> {
        let features: Vec<(Symbol, f64)> = features
            .map(|(name, value)| (self.names.intern(name), value))
            .collect();
        let mut vector = vec![0.0; self.names.len()];
        for (name, value) in features {
            vector[name.0 as usize] = value;
        }
        self.values.resize(self.names.len(), 0.0);
        vector
    }

    fn all(&self) -> impl Iterator<Item = (&str, f64)> {
        (0..)
            .zip(&self.values)
            .map(|(nth, &weight)| (&self.names[Symbol(nth)], weight))
    }

    fn applied(&self, parser: &Parser) -> Parser {
        let mut grammar = parser.grammar().clone();
        for (name, weight) in self.all() {
            grammar
                .feature_weights
                .insert(grammar.symbols.intern(name), weight);
        }
        grammar.apply_feature_weights();
        Parser::new(grammar, parser.max_span)
    }

    /// The text of a weights file.
    pub fn to_text(&self) -> String {
        self.all()
            .map(|(name, weight)| weights::line(name, weight))
            .collect()
    }
}
