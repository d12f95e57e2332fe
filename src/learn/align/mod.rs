//! Word alignment from plain parallel text: word-based models first, and then a bracketing ITG.

mod bracketing;
mod chart;
mod export;
pub mod grid;
mod hmm;
mod itg;
pub mod lexicon;
pub mod store;
pub mod vocabulary;
pub mod words;

use std::collections::BTreeSet;

use crate::support::context::{Context, Progress};
use crate::support::error::Result;
use crate::support::pool;
use crate::text;
use chart::Kind;
use grid::Grid;
use itg::{Parse, Structure};
use lexicon::Pair;
use words::WordModel;

pub use bracketing::Bracketing;

/// A longer pair is cut into parts along its diagonal, since the chart grows with the cube of the
/// length.
pub const MAX_PART: usize = 200;
/// The brackets have few weights, which so many passes over so many pairs are enough to learn.
const PASSES: usize = 3;
const SAMPLE: usize = 500;
/// A link is worth having if its posterior is above this.
const THRESHOLD: f32 = 0.33;

pub struct Aligner {
    words: WordModel,
    /// As counts.
    structure: Structure,
    /// The blocks of the training text's alignments, which a grammar made from the model has rules
    /// for.
    blocks: BTreeSet<Pair>,
    /// Whether its first side is the user's target.
    pub is_reversed: bool,
}

/// A pair, or a stretch of a long one.
struct Part {
    line: usize,
    /// The positions of its first words.
    offsets: [usize; 2],
}

impl Aligner {
    /// Learns from the text, and aligns it.
    pub fn train(
        text: &[[String; 2]],
        is_reversed: bool,
        context: &Context,
    ) -> Result<(Self, Vec<Option<Bracketing>>)> {
        let progress = &context.progress("aligning", text.len() * (words::PASSES + 1));
        let words = WordModel::default();
        let structure = Structure::prior();
        let blocks = BTreeSet::new();
        let mut this = Self {
            words,
            structure,
            blocks,
            is_reversed,
        };
        let (parts, pairs) = this.read(text, 1.0)?;
        let counted = this.words.train(&pairs, context, progress)?;
        let step = pairs.len().div_ceil(SAMPLE).max(1);
        for _ in 0..PASSES {
            let weights = std::mem::replace(&mut this.structure, Structure::prior()).normalized();
            let expect = |nth: usize| {
                let pair = &pairs[nth * step];
                let words = &this.words;
                let found = words.posteriors(pair, &counted[nth * step]);
                Ok(Parse::new(
                    &weights,
                    &words.lexicon,
                    pair,
                    &found.emissions,
                    &found.mean(),
                )
                .counts)
            };
            pool::for_each(0..pairs.len() / step, context, expect, |_, counts| {
                this.structure.add(counts)
            })?;
        }
        // A saved model has only so many digits, and must align just as this one does.
        for count in this.structure.numbers() {
            *count = f64::from(*count as f32);
        }
        let mut blocks = BTreeSet::new();
        let alignments = this.decode(
            text.len(),
            (&parts, &pairs),
            context,
            progress,
            |pair, bracketing| {
                let words = |spans: chart::Spans| {
                    [0, 1].map(|side| pair[side][spans[side].clone()].to_vec())
                };
                blocks.extend(bracketing.blocks().into_iter().map(words));
            },
        )?;
        Ok((Self { blocks, ..this }, alignments))
    }

    /// Aligns a text, and learns nothing from it. A pair with no link has `None`.
    pub fn align(
        &mut self,
        text: &[[String; 2]],
        context: &Context,
    ) -> Result<Vec<Option<Bracketing>>> {
        let progress = &context.progress("aligning", text.len());
        let (parts, pairs) = self.read(text, 0.0)?;
        self.decode(text.len(), (&parts, &pairs), context, progress, |_, _| {})
    }

    /// Each word counts as `count` more in the vocabulary. A part with an empty side is left out.
    fn read(&mut self, text: &[[String; 2]], count: f32) -> Result<(Vec<Part>, Vec<Pair>)> {
        let mut parts = Vec::new();
        let mut pairs = Vec::new();
        for (line, sentences) in text.iter().enumerate() {
            let whole = [0, 1].map(|side| {
                let vocabulary = &mut self.words.lexicon.vocabularies[side];
                let sentence = &sentences[side ^ usize::from(self.is_reversed)];
                Vec::from_iter(
                    text::fields(sentence)
                        .map(|word| vocabulary.add(&text::fold_case(word), count)),
                )
            });
            let longest = whole[0].len().max(whole[1].len());
            text::check_length(longest)
                .map_err(|error| error.at(format_args!("line {}", line + 1)))?;
            let cuts = longest.div_ceil(MAX_PART);
            for nth in 0..cuts {
                let ranges = [0, 1].map(|side| {
                    nth * whole[side].len() / cuts..(nth + 1) * whole[side].len() / cuts
                });
                if ranges.iter().all(|range| !range.is_empty()) {
                    parts.push(Part {
                        line,
                        offsets: [0, 1].map(|side| ranges[side].start),
                    });
                    pairs.push([0, 1].map(|side| whole[side][ranges[side].clone()].to_vec()));
                }
            }
        }
        Ok((parts, pairs))
    }

    /// Takes the derivation with the most expected right links, less `THRESHOLD` for each link
    /// (minimum Bayes risk).
    fn decode(
        &self,
        lines: usize,
        (parts, pairs): (&[Part], &[Pair]),
        context: &Context,
        progress: &Progress,
        mut note: impl FnMut(&Pair, &Bracketing) + Send,
    ) -> Result<Vec<Option<Bracketing>>> {
        let weights = self.structure.clone().normalized();
        let align = |nth: usize| {
            let found = self.words.posteriors(&pairs[nth], &[]);
            let mean = found.mean();
            let parse = Parse::new(
                &weights,
                &self.words.lexicon,
                &pairs[nth],
                &found.emissions,
                &mean,
            );
            progress.advance();
            let gain = |row, column: usize| {
                (parse.posteriors[row][column] + mean[row][column]) / 2.0 - THRESHOLD
            };
            Ok(parse.best(&Grid::from_fn(mean.rows, mean.columns, gain)))
        };
        let mut alignments: Vec<Option<Bracketing>> = (0..lines).map(|_| None).collect();
        pool::for_each(0..pairs.len(), context, align, |nth, found| {
            let (Some(found), Part { line, offsets }) = (found, &parts[nth]) else {
                return;
            };
            note(&pairs[nth], &found);
            let parts = alignments[*line]
                .take()
                .into_iter()
                .chain([found.moved(*offsets, self.is_reversed)]);
            alignments[*line] = Bracketing::joined(Kind::Straight, parts);
        })?;
        Ok(alignments)
    }
}
