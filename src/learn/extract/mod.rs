//! Extracting a weighted grammar from word-aligned text.

mod cut;
mod filter;
mod fragments;
mod pair;
mod strings;
mod table;

use std::collections::BTreeSet;
use std::fmt::Write;

use rustc_hash::FxHashSet;

use crate::decode::source::SourceForest;
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::pool;
use cut::{Cut, Leaf};
use filter::Filter;
use pair::Lexicon;
use table::{Rule, Table, fingerprint};

pub use pair::Pair;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Kind {
    /// Tree-to-string rules, from the binarized forests of parse trees
    Forest,
    /// Hierarchical phrase pairs, from plain text
    Hiero,
    /// Phrase pairs, from plain text
    Phrases,
}

/// The default weight of each feature, for each `Kind` that has it. The first column is about the
/// mean of what `tune` finds from English to Turkish and back.
const WEIGHTS: [(&str, [Option<f64>; 3]); 13] = [
    ("Forward", [Some(0.1), Some(0.3), Some(0.3)]),
    ("Backward", [Some(0.17), Some(0.2), Some(0.2)]),
    ("TreeForward", [Some(0.2), None, None]),
    ("LexForward", [Some(0.17), Some(0.15), Some(0.15)]),
    ("LexBackward", [Some(0.14), Some(0.15), Some(0.15)]),
    ("Rarity", [Some(-0.45), Some(-0.3), Some(-0.3)]),
    ("Rule", [Some(-0.8), Some(-0.3), Some(-0.3)]),
    ("Straight", [None, None, Some(-0.1)]),
    ("Inverted", [None, None, Some(-0.4)]),
    ("LanguageModel", [Some(1.15), Some(1.0), Some(1.0)]),
    ("WordPenalty", [Some(-1.9), Some(-2.0), Some(-2.0)]),
    ("Glue", [Some(-1.3), Some(-0.3), Some(0.0)]),
    ("PassThrough", [Some(-5.0), Some(-5.0), Some(-5.0)]),
];

/// How phrases are reordered (Wu 1996).
const BRACKETING: [&str; 2] = [
    "X -> <X[1] X[2], X[1] X[2]> @ Straight=1\n",
    "X -> <X[1] X[2], X[2] X[1]> @ Inverted=1\n",
];

pub struct Extraction<'a> {
    pub kind: Kind,
    pub pairs: &'a [Pair],
    /// The forest of a pair's source, by its number; for `Kind::Forest`.
    pub forest: &'a (dyn Fn(usize) -> Result<SourceForest> + Sync),
    /// How many fragments a node keeps, from 1 up.
    pub fragments: usize,
    /// The sentences that the grammar is for, if it is not for all.
    pub inputs: Option<&'a [Vec<String>]>,

    pub context: &'a Context,
}

pub struct Extracted {
    /// The grammar as `.sg`.
    pub text: String,
    pub seen: usize,
    pub kept: usize,
}

/// What one pair gives.
struct Harvest {
    /// The rules, each with whether it is the first over its leaves.
    rules: Vec<(Rule, bool)>,
    root: String,
}

impl Extraction<'_> {
    pub fn run(&self) -> Result<Extracted> {
        let progress = self.context.progress("extracting", self.pairs.len());
        let sentences = self.inputs.unwrap_or_default().iter();
        let inputs = Vec::from_iter(
            sentences.map(|words| Vec::from_iter(words.iter().map(|word| Leaf::Word(word)))),
        );
        let filter = self.inputs.map(|_| Filter::new(&inputs));
        let lexicon = Lexicon::new(self.pairs);
        let mut table = Table::default();
        let mut roots = BTreeSet::new();
        // A batch's rules wait in memory until they are counted.
        const BATCH: usize = 128;
        for start in (0..self.pairs.len()).step_by(BATCH) {
            let work = |nth| {
                self.harvest(start + nth, &lexicon, filter.as_ref())
                    .inspect(|_| progress.advance())
            };
            pool::for_each(
                0..BATCH.min(self.pairs.len() - start),
                self.context,
                work,
                |_, harvest| {
                    if !harvest.rules.is_empty() {
                        roots.insert(harvest.root);
                    }
                    for (rule, is_new_string) in harvest.rules {
                        table.add(rule, is_new_string);
                    }
                },
            )?;
            self.context.check("the table of rules", table.bytes)?;
        }
        if roots.is_empty() {
            return Err(Error::usage("no rule can be extracted")
                .help("a rule needs a phrase whose words have links"));
        }
        let (mut text, mut fixed) = self.preamble(&roots, &table);
        let kept = table.kept(roots.iter().map(fingerprint));
        for rule in kept.iter() {
            self.context.check_cancelled()?;
            table.write(rule, self.kind == Kind::Forest, &mut text);
        }
        if self.kind == Kind::Phrases {
            text.extend(BRACKETING);
            fixed += BRACKETING.len();
        }
        Ok(Extracted {
            text,
            seen: table.seen() + fixed,
            kept: kept.len() + fixed,
        })
    }

    /// The file up to its extracted rules, and how many other rules that holds.
    fn preamble(&self, roots: &BTreeSet<String>, table: &Table) -> (String, usize) {
        let mut start = "START".to_owned();
        while table.has_label(fingerprint(&start)) {
            start.push('\'');
        }
        let only_root = roots.first().filter(|_| roots.len() == 1);
        let mut out = format!(
            "sides source target\nstart {}\n",
            cut::label(only_root.unwrap_or(&start))
        );
        for (name, weights) in WEIGHTS {
            out.extend(
                weights[self.kind as usize].map(|weight| format!("weight {name} {weight}\n")),
            );
        }
        out.push('\n');
        if only_root.is_some() {
            return (out, 0);
        }
        // A state builds no node, so each tree keeps its own root.
        for root in roots.iter().map(|root| cut::label(root)) {
            _ = writeln!(out, "[{start} -> {root}[1], {start} -> {root}[1]]");
        }
        (out, roots.len())
    }

    fn harvest(&self, nth: usize, lexicon: &Lexicon, filter: Option<&Filter>) -> Result<Harvest> {
        let pair = &self.pairs[nth];
        let mut rules = Vec::new();
        let scores = lexicon.scores(pair);
        let mut heads = FxHashSet::default();
        let mut counted = FxHashSet::default();
        let mut room = Ok(());
        let mut take = |cut: &Cut| {
            // A rule's text and its entry in `counted` take about twice as much as the rule.
            room = self
                .context
                .check("the table of rules", 3 * size_of_val(&rules[..]));
            if room.is_err() {
                return;
            }
            let mut lexical = [0.0; 2];
            let leaves = [0, 1].map(|side| {
                let scored = cut.leaves(pair, side).map(|(at, leaf)| {
                    lexical[side] += if matches!(leaf, Leaf::Word(_)) {
                        scores[side][at] as f32
                    } else {
                        0.0
                    };
                    leaf
                });
                Vec::from_iter(scored)
            });
            let fingerprints = leaves.each_ref().map(fingerprint);
            let labels = cut.labels.iter().map(fingerprint).collect();
            let is_wanted = filter.is_none_or(|filter| filter.admits(&leaves[0]));
            let may_be_founder = heads.insert(fingerprint(cut.labels[0]));
            let text = if is_wanted || may_be_founder {
                cut.spelt(&leaves).into()
            } else {
                Box::default()
            };
            let source = cut.tree.map_or(fingerprints[0], fingerprint);
            let rule = Rule {
                source,
                leaves: fingerprints,
                labels,
                count: cut.share,
                lexical,
                is_wanted,
                text,
            };
            rules.push((rule, counted.insert((cut.phrase.clone(), fingerprints))));
        };
        let mut root = "X".to_owned();
        match self.kind {
            Kind::Hiero => strings::hiero(pair, &mut take),
            Kind::Phrases => strings::phrases(pair, &mut take),
            Kind::Forest => {
                let forest = (self.forest)(nth)?;
                fragments::cuts(&forest, pair, self.fragments, &mut take, self.context)
                    .map_err(|error| error.at(format_args!("sentence {}", nth + 1)))?;
                root = forest.nodes.last().map_or(root, |node| node.label.clone());
            }
        }
        room.map(|()| Harvest { rules, root })
    }
}
