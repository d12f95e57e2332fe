//! An aligner as a saved model. It keeps counts, from which the probabilities follow.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Aligner;
use super::chart::MAX_BLOCK;
use super::hmm::{BUCKETS, Jumps};
use super::itg::Structure;
use super::lexicon::{Counts, Pair};
use super::words::WordModel;
use crate::grammar::Symbol;
use crate::learn::saved::{self, Count, damaged};
use crate::support::error::Result;

#[derive(Serialize, Deserialize)]
struct SavedAligner {
    #[serde(default)]
    reversed: bool,
    structure: Vec<Count>,
    lexical: SavedWordModel,
    /// The words of each block, as positions in the lists of words.
    blocks: Vec<[Vec<u32>; 2]>,
}

#[derive(Serialize, Deserialize)]
pub struct SavedWordModel {
    words: [Vec<SavedWord>; 2],
    /// A link is two positions in the lists of words, and a count.
    links: Vec<(u32, u32, Count)>,
}

/// A word's text, its count, its count with no link, and its jumps.
#[derive(Serialize, Deserialize)]
struct SavedWord(String, Count, Count, [Count; BUCKETS]);

impl WordModel {
    pub fn save(&self) -> SavedWordModel {
        let counts = self.lexicon.counts();
        let word = |side: usize, at: usize| {
            let vocabulary = &self.lexicon.vocabularies[side];
            let word = Symbol(at as u32);
            let nulls = counts.nulls[side].get(at).copied().unwrap_or(0.0);
            let jumps = self.jumps[1 - side]
                .by_word
                .get(at)
                .copied()
                .unwrap_or([0.0; BUCKETS]);
            SavedWord(
                vocabulary.words[word].to_owned(),
                Count(vocabulary.count(word)),
                Count(nulls),
                jumps.map(Count),
            )
        };
        let words = |side: usize| {
            (0..self.lexicon.vocabularies[side].len())
                .map(|at| word(side, at))
                .collect()
        };
        let links = counts.sorted_links().into_iter();
        SavedWordModel {
            words: [words(0), words(1)],
            links: links
                .map(|([source, target], count)| (source.0, target.0, Count(count)))
                .collect(),
        }
    }

    pub fn load(saved: SavedWordModel) -> Result<Self> {
        let malformed = || damaged("its words or links are malformed");
        let mut model = Self::default();
        let mut counts = Counts::default();
        for (side, words) in saved.words.into_iter().enumerate() {
            let mut by_word = Vec::new();
            for SavedWord(text, count, nulls, jumps) in words {
                let word = model.lexicon.vocabularies[side].add(&text, count.0);
                if word.0 as usize != by_word.len() {
                    return Err(malformed());
                }
                counts.nulls[side].push(nulls.0);
                by_word.push(jumps.map(|jump| jump.0));
            }
            model.jumps[1 - side] = Jumps::new(by_word);
        }
        for (source, target, count) in saved.links {
            let words = model
                .word(0, source)
                .zip(model.word(1, target))
                .ok_or_else(malformed)?;
            counts.links.insert(words.into(), count.0);
        }
        model.lexicon.update(counts);
        Ok(model)
    }

    /// The word at a position in a side's list.
    pub fn word(&self, side: usize, position: u32) -> Option<Symbol> {
        ((position as usize) < self.lexicon.vocabularies[side].len()).then_some(Symbol(position))
    }

    fn block(&self, positions: &[Vec<u32>; 2]) -> Option<Pair> {
        let words = |side: usize| {
            positions[side]
                .iter()
                .map(|&at| self.word(side, at))
                .collect::<Option<_>>()
        };
        let mut lengths = positions.each_ref().map(Vec::len);
        lengths.sort_unstable();
        matches!(lengths, [1, 1..=MAX_BLOCK]).then_some([words(0)?, words(1)?])
    }
}

impl Aligner {
    pub const KIND: &str = "itg";

    pub fn save(&self) -> String {
        let positions = |words: &Vec<Symbol>| words.iter().map(|word| word.0).collect();
        let model = SavedAligner {
            reversed: self.is_reversed,
            structure: self
                .structure
                .clone()
                .numbers()
                .map(|count| Count(*count as f32))
                .collect(),
            lexical: self.words.save(),
            blocks: self
                .blocks
                .iter()
                .map(|block| block.each_ref().map(positions))
                .collect(),
        };
        saved::write(Self::KIND, model)
    }

    pub fn load(json: &Value) -> Result<Self> {
        let saved: SavedAligner = saved::parts(json)?;
        let words = WordModel::load(saved.lexical)?;

        let mut structure = Structure::prior();
        let is_possible: Vec<bool> = structure.numbers().map(|prior| *prior > 0.0).collect();
        if saved
            .structure
            .iter()
            .map(|count| count.0 > 0.0)
            .ne(is_possible)
        {
            return Err(damaged("its bracketing rules are malformed"));
        }
        for (number, count) in structure.numbers().zip(saved.structure) {
            *number = count.0.into();
        }

        let blocks: Option<_> = saved
            .blocks
            .iter()
            .map(|block| words.block(block))
            .collect();
        let blocks = blocks.ok_or_else(|| damaged("its blocks are malformed"))?;
        Ok(Self {
            words,
            structure,
            blocks,
            is_reversed: saved.reversed,
        })
    }
}
