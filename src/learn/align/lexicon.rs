//! How likely one word is to translate another, in both directions, from one table of expected
//! links.
//!
//! A word's own counts are smoothed with those of its stem, and these with those of its ending and
//! with how alike two words are spelled. While training, a sentence's own links are left out, so
//! that a rare word cannot vouch for itself.

use rustc_hash::FxHashMap;

use super::grid::Grid;
use super::vocabulary::Vocabulary;
use crate::grammar::Symbol;

/// How many links the next level of smoothing is worth, against those of a word, a stem and an
/// ending.
const WORD_PRIOR: f32 = 10.0;
const STEM_PRIOR: f32 = 8.0;
const ENDING_PRIOR: f32 = 50.0;
/// The share of the last level that goes to words spelled alike.
const SPELLING: f32 = 0.3;
/// How much more a word's frequency counts than how often it was left unlinked, since that feeds on
/// itself.
const NULL_PRIOR: f32 = 10.0;

/// A source sentence and a target sentence.
pub type Pair = [Vec<Symbol>; 2];

/// A source position and a target position, with the probability that they are linked.
pub type Link = ([u8; 2], f32);

/// The expected counts of a pass over the text.
#[derive(Clone, Default)]
pub struct Counts {
    pub links: FxHashMap<[Symbol; 2], f32>,
    /// How often each word has no link.
    pub nulls: [Vec<f32>; 2],
}

#[derive(Default)]
struct Table {
    pairs: FxHashMap<[Symbol; 2], f32>,
    totals: [Vec<f32>; 2],
}

#[derive(Default)]
pub struct Lexicon {
    pub vocabularies: [Vocabulary; 2],
    words: Table,
    stems: Table,
    /// For each side, its words with the other side's endings.
    endings: [Table; 2],
    nulls: [Vec<f32>; 2],
    null_totals: [f32; 2],
}

/// For each side, the probability of each of its words (a row) given each word of the other side
/// (a column), and given none.
pub struct Emissions {
    pub linked: [Grid; 2],
    pub null: [Vec<f32>; 2],
}

fn at(counts: &[f32], symbol: Symbol) -> f32 {
    counts.get(symbol.0 as usize).copied().unwrap_or(0.0)
}

fn add(counts: &mut Vec<f32>, symbol: Symbol, count: f32) {
    counts.resize(counts.len().max(symbol.0 as usize + 1), 0.0);
    counts[symbol.0 as usize] += count;
}

impl Counts {
    pub fn add(&mut self, pair: &Pair, links: &[Link]) {
        let mut unlinked = [0, 1].map(|side| vec![1.0f32; pair[side].len()]);
        for &(positions, count) in links {
            *self
                .links
                .entry([0, 1].map(|side| pair[side][positions[side] as usize]))
                .or_default() += count;
            for side in 0..2 {
                unlinked[side][positions[side] as usize] -= count;
            }
        }
        for (side, unlinked) in unlinked.into_iter().enumerate() {
            for (&word, count) in pair[side].iter().zip(unlinked) {
                add(&mut self.nulls[side], word, count.max(0.0));
            }
        }
    }

    /// The links in a fixed order, so that sums over them are always the same.
    pub fn sorted_links(&self) -> Vec<([Symbol; 2], f32)> {
        let mut links = Vec::from_iter(self.links.iter().map(|(&words, &count)| (words, count)));
        links.sort_unstable_by_key(|&(words, _)| words);
        links
    }
}

impl Table {
    fn add(&mut self, pair: [Symbol; 2], count: f32) {
        *self.pairs.entry(pair).or_default() += count;
        for (totals, word) in self.totals.iter_mut().zip(pair) {
            add(totals, word, count);
        }
    }

    fn get(&self, pair: [Symbol; 2]) -> f32 {
        self.pairs.get(&pair).copied().unwrap_or(0.0)
    }
}

impl Lexicon {
    pub fn update(&mut self, counts: Counts) {
        (self.words, self.stems, self.endings) = Default::default();
        for (words, count) in counts.sorted_links() {
            self.words.add(words, count);
            self.stems.add(
                [0, 1].map(|side| self.vocabularies[side].stem(words[side])),
                count,
            );
            for side in 0..2 {
                let ending = self.vocabularies[1 - side].ending(words[1 - side]);
                if let Some(ending) = ending {
                    self.endings[side].add([words[side], ending], count);
                }
            }
        }
        self.null_totals = [0, 1].map(|side| counts.nulls[side].iter().sum());
        self.nulls = counts.nulls;
    }

    pub fn counts(&self) -> Counts {
        Counts {
            links: self.words.pairs.clone(),
            nulls: self.nulls.clone(),
        }
    }

    /// `own` are the pair's links as they were last counted, if it was.
    pub fn emissions(&self, pair: &Pair, own: &[Link]) -> Emissions {
        let [rows, columns] = [0, 1].map(|side| pair[side].len());
        let mut mine = Grid::new(rows, columns);
        for &([row, column], count) in own.iter() {
            mine[row as usize][column as usize] = count;
        }
        let margins = mine.margins();
        let stems = [0, 1].map(|side| {
            Vec::from_iter(
                pair[side]
                    .iter()
                    .map(|&word| self.vocabularies[side].stem(word)),
            )
        });
        // For each word: what its counts and its stem's are divided by, its share of its stem, and
        // its probability.
        let facts = [0, 1].map(|side| {
            Vec::from_iter((0..pair[side].len()).map(|nth| {
                let word = pair[side][nth];
                let vocabulary = &self.vocabularies[side];
                let others = |table: &Table, symbol| {
                    (at(&table.totals[side], symbol) - margins[side][nth]).max(0.0)
                };
                let totals = [
                    others(&self.words, word) + WORD_PRIOR,
                    others(&self.stems, stems[side][nth]) + STEM_PRIOR,
                ];
                (
                    totals,
                    vocabulary.share_of_stem(word),
                    vocabulary.probability(word),
                )
            }))
        });
        let mut linked = [Grid::new(rows, columns), Grid::new(columns, rows)];
        for (positions @ [row, column], own) in mine.cells() {
            let words = [pair[0][row], pair[1][column]];
            let of_stems = self.stems.get([stems[0][row], stems[1][column]]);
            let of_words = if of_stems > own {
                (self.words.get(words) - own).max(0.0)
            } else {
                0.0
            };
            let alike = self.vocabularies[0]
                .likeness(words[0], &self.vocabularies[1], words[1])
                .powi(4);
            for side in 0..2 {
                let here = positions[side];
                let there = positions[1 - side];
                let (_, share, probability) = facts[side][here];
                let ([word_total, stem_total], ..) = facts[1 - side][there];
                let by_ending = self.vocabularies[1 - side].ending(words[1 - side]).map_or(
                    probability,
                    |ending| {
                        let endings = &self.endings[side];
                        let count = (endings.get([words[side], ending]) - own).max(0.0);
                        (count + ENDING_PRIOR * probability)
                            / (at(&endings.totals[1], ending) + ENDING_PRIOR)
                    },
                );
                let by_spelling = (1.0 - SPELLING) * by_ending + SPELLING * alike;
                let by_stem =
                    ((of_stems - own).max(0.0) * share + STEM_PRIOR * by_spelling) / stem_total;
                linked[side][here][there] = (of_words + WORD_PRIOR * by_stem) / word_total;
            }
        }
        let null = [0, 1].map(|side| {
            let own = |nth: usize| {
                if own.is_empty() {
                    0.0
                } else {
                    (1.0 - margins[side][nth]).max(0.0)
                }
            };
            let prior = NULL_PRIOR * self.null_totals[side] + 1.0;
            let others = |nth: usize| (at(&self.nulls[side], pair[side][nth]) - own(nth)).max(0.0);
            (0..pair[side].len())
                .map(|nth| {
                    (others(nth) + prior * facts[side][nth].2) / (self.null_totals[side] + prior)
                })
                .collect()
        });
        Emissions { linked, null }
    }
}
