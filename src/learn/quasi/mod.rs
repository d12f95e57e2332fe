//! Quasi-synchronous grammar (Smith and Eisner 2006): a source tree defines a grammar of target
//! sentences, in which each word has a source word, or none, as its sense.

mod chart;
mod configuration;
mod corpus;
mod grammar;
mod lanes;
mod model;
mod store;
mod valence;

use std::collections::BTreeSet;

use serde::Serialize;

use crate::formats::conllu::Sentence;
use crate::grammar::Symbol;
use crate::support::error::Result;
use crate::support::pool;
use crate::text;
use chart::Chart;
use configuration::Head;

pub use configuration::{Allowed, Configuration};
pub use corpus::check_length;
pub use grammar::Words;
pub use model::{Example, Model, Search};

/// A word is linked to its likeliest source word if that has a higher posterior.
const THRESHOLD: f64 = 0.35;
/// What the best tree pays for each sense that differs from the links, which it thus has wherever
/// it can.
const DISAGREEMENT: f64 = 1e-9;

/// What the model makes of a pair.
pub struct Analysis {
    /// The sense of each target word.
    pub senses: Vec<Option<usize>>,
    pub log_total: f64,
    /// The best tree, if it was asked for.
    pub tree: Vec<Node>,
}

pub struct Node {
    pub head: Option<usize>,
    pub sense: Option<usize>,
    pub configuration: Configuration,
}

/// How well the model predicts some target sentences. The fields are keys of `align --json`.
#[derive(Serialize)]
pub struct CrossEntropy {
    /// The bits for each word and its tag, summed over all trees and senses.
    pub cross_entropy: f64,
    pub words: usize,
    pub unknown: usize,
}

impl Model {
    pub fn examples(&mut self, pairs: &[[Sentence; 2]], is_training: bool) -> Vec<Example> {
        pairs
            .iter()
            .map(|pair| self.example(pair.each_ref(), is_training))
            .collect()
    }

    /// Analyses each example, with its best tree if its position `wants_tree`.
    pub fn analyse_all(
        &self,
        examples: &[Example],
        wants_tree: impl Fn(usize) -> bool + Sync,
        search: Search,
    ) -> Result<Vec<Analysis>> {
        let analyse = |(nth, example)| self.analyse(example, wants_tree(nth), search);
        let mut analyses = Vec::new();
        pool::for_each(
            examples.iter().enumerate(),
            search.context,
            analyse,
            |_, analysis| analyses.push(analysis),
        )?;
        Ok(analyses)
    }

    /// The source must have a tree. Only training text adds to the counts of words, and to the
    /// tags.
    pub fn example(&mut self, pair: [&Sentence; 2], is_training: bool) -> Example {
        let tag = |tags: &mut crate::grammar::Symbols, tag: &str| {
            if is_training {
                tags.intern(tag).0 as usize
            } else {
                tags.get(tag).map_or(0, |tag| tag.0 as usize)
            }
        };
        Example {
            words: [0, 1].map(|side| {
                pair[side]
                    .words
                    .iter()
                    .map(|word| self.word(side, &word.form, is_training))
                    .collect()
            }),
            tree: pair[0].tree.clone().unwrap_or_default(),
            tags: pair[1]
                .words
                .iter()
                .map(|word| tag(&mut self.tags, &word.tag))
                .collect(),
            target_tree: pair[1].tree.clone(),
        }
    }

    fn word(&mut self, side: usize, form: &str, is_training: bool) -> Symbol {
        self.words.lexicon.vocabularies[side].add(&text::fold_case(form), f32::from(is_training))
    }

    /// The target words of the training text.
    fn known_words(&self) -> Vec<Symbol> {
        let vocabulary = &self.words.lexicon.vocabularies[1];
        (0..vocabulary.len() as u32)
            .map(Symbol)
            .filter(|&word| vocabulary.count(word) > 0.0)
            .collect()
    }

    pub fn analyse(&self, example: &Example, wants_tree: bool, search: Search) -> Result<Analysis> {
        let found = self.words.posteriors(&example.words, &[]);
        let mut weights = self.weights(
            example,
            &found.emissions,
            (!search.is_exhaustive).then(|| found.mean()).as_ref(),
        );
        let null = example.tree.len();
        let chart = Chart::inside(&weights, search.context)?;
        let posteriors = chart.posteriors();
        let log_total = chart.log_total();
        drop(chart);
        let senses = Vec::from_iter((0..example.tags.len()).map(|word| {
            let own = posteriors.cells(word);
            (0..null)
                .filter(|&sense| own[sense] > THRESHOLD)
                .max_by(|&a, &b| own[a].total_cmp(&own[b]))
        }));
        search.progress.advance();
        if !wants_tree {
            return Ok(Analysis {
                senses,
                log_total,
                tree: Vec::new(),
            });
        }
        for (word, chosen) in senses.iter().enumerate() {
            let others = (0..=null).filter(|&sense| sense != chosen.unwrap_or(null));
            for sense in others {
                weights.words.cells_mut(word)[sense] *= DISAGREEMENT;
            }
        }
        let best = Chart::best(&weights, search.context)?;
        let tree = best.iter().map(|own| {
            let head = own
                .head
                .map_or(Head::Wall, |head| Head::with_sense(best[head].sense, null));
            let configuration = self
                .allowed
                .configuration(&example.tree, head, own.sense)
                .unwrap_or(Configuration::Other);
            Node {
                head: own.head,
                sense: (own.sense < null).then_some(own.sense),
                configuration,
            }
        });
        Ok(Analysis {
            senses,
            log_total,
            tree: tree.collect(),
        })
    }

    /// Unknown words are all one event, and `ptrans` is normalized over it and the known words.
    pub fn cross_entropy(
        &mut self,
        mut examples: Vec<Example>,
        search: Search,
    ) -> Result<CrossEntropy> {
        let mut events = self.known_words();
        let unknown = self.word(1, "", false);
        let mut unknowns = 0;
        for word in examples
            .iter_mut()
            .flat_map(|own| &mut own.words[1])
            .filter(|word| events.binary_search(word).is_err())
        {
            *word = unknown;
            unknowns += 1;
        }
        events.push(unknown);
        let sources = Vec::from_iter(BTreeSet::from_iter(
            examples.iter().flat_map(|own| own.words[0].iter().copied()),
        ));
        let blocks = Vec::from_iter(sources.chunks(64));
        let mut totals = Vec::new();
        let sum = |nth: usize| {
            let [_, columns] = self
                .words
                .lexicon
                .emissions(&[blocks[nth].to_vec(), events.clone()], &[])
                .linked[1]
                .margins();
            Ok(columns)
        };
        pool::for_each(0..blocks.len(), search.context, sum, |_, own| {
            totals.extend(own)
        })?;
        let null_total: f32 = self
            .words
            .lexicon
            .emissions(&[Vec::new(), events], &[])
            .null[1]
            .iter()
            .sum();
        let log_total = |nth: usize| {
            let example = &examples[nth];
            let mut weights = self.weights(
                example,
                &self.words.lexicon.emissions(&example.words, &[]),
                None,
            );
            let totals = example.words[0]
                .iter()
                .map(|word| totals[sources.partition_point(|own| own < word)]);
            for (sense, total) in totals.chain([null_total]).enumerate() {
                for word in 0..example.tags.len() {
                    weights.words.cells_mut(word)[sense] /= f64::from(total);
                }
            }
            search.progress.advance();
            Ok(Chart::inside(&weights, search.context)?.log_total())
        };
        let mut sum = 0.0;
        pool::for_each(0..examples.len(), search.context, log_total, |_, own| {
            sum += own
        })?;
        let words: usize = examples.iter().map(|own| own.tags.len()).sum();
        Ok(CrossEntropy {
            cross_entropy: -sum / std::f64::consts::LN_2 / words as f64,
            words,
            unknown: unknowns,
        })
    }
}
