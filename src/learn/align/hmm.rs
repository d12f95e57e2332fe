//! Link posteriors under IBM Model 1 (Brown and others 1993), with a preference for the diagonal,
//! and under the hidden Markov model of Vogel, Ney and Tillmann (1996), with the null states of Och
//! and Ney (2003).

use super::grid::Grid;
use crate::grammar::Symbol;

/// Longer jumps in one direction share one count.
const REACH: usize = 6;
pub const BUCKETS: usize = 2 * REACH + 1;

/// How many jumps the habits of all words are worth against a word's own.
const JUMP_PRIOR: f32 = 5.0;
/// The share of jumps that may land anywhere.
const ANYWHERE: f32 = 0.1;
/// The probability that a word has no source.
const TO_NULL: f32 = 0.05;
/// How strongly Model 1 prefers the diagonal, as in Dyer, Chahuneau and Smith (2013).
const TENSION: f32 = 4.0;
/// Smaller numbers would soon be subnormal, which is slow.
const NEGLIGIBLE: f32 = 1e-15;

pub type Buckets = [f32; BUCKETS];

/// How far the next link lands from this one, by the word that this one is on.
#[derive(Clone, Default)]
pub struct Jumps {
    pub by_word: Vec<Buckets>,
    all: Buckets,
}

fn bucket(from: isize, to: usize) -> usize {
    ((to as isize - from).clamp(-(REACH as isize), REACH as isize) + REACH as isize) as usize
}

impl Jumps {
    pub fn new(by_word: Vec<Buckets>) -> Self {
        let all = std::array::from_fn(|bucket| by_word.iter().map(|own| own[bucket]).sum());
        Self { by_word, all }
    }

    /// Adds a sentence's counts to a table for `Jumps::new`.
    pub fn count(by_word: &mut Vec<Buckets>, words: &[Symbol], counts: &[Buckets]) {
        for (word, counts) in words.iter().zip(counts) {
            by_word.resize(by_word.len().max(word.0 as usize + 1), [0.0; BUCKETS]);
            for (sum, count) in by_word[word.0 as usize].iter_mut().zip(counts) {
                *sum += count;
            }
        }
    }

    /// The probability of each position after `from`, which is -1 at the start, in a sentence of
    /// `out.len()` words.
    fn row(&self, from: isize, word: Option<Symbol>, out: &mut [f32]) {
        let total: f32 = self.all.iter().sum();
        let own = word
            .and_then(|word| self.by_word.get(word.0 as usize))
            .unwrap_or(&[0.0; BUCKETS]);
        let weights: Buckets = std::array::from_fn(|bucket| {
            let usual = 1.0 / (1 + bucket.abs_diff(REACH + 1)).pow(2) as f32;
            own[bucket] + JUMP_PRIOR * (self.all[bucket] + usual) / (total + 2.0)
        });
        let mut sharing = [0.0f32; BUCKETS];
        for to in 0..out.len() {
            sharing[bucket(from, to)] += 1.0;
        }
        for (to, own) in out.iter_mut().enumerate() {
            *own = weights[bucket(from, to)] / sharing[bucket(from, to)];
        }
        let sum = out.iter().sum::<f32>();
        let even = 1.0 / out.len() as f32;
        for own in out.iter_mut() {
            *own = (1.0 - ANYWHERE) * *own / sum + ANYWHERE * even;
        }
    }

    /// For each generated word (a row), the probability of each `given` word as its source; and for
    /// each of those, the expected jumps from it.
    pub fn posteriors(
        &self,
        given: &[Symbol],
        linked: &Grid,
        null: &[f32],
    ) -> (Grid, Vec<Buckets>) {
        let length = linked.rows;
        let width = given.len();
        // The last row is that of the start.
        let mut moves = Grid::new(width + 1, width);
        for from in 0..=width {
            let word = given.get(from).copied();
            self.row(word.map_or(-1, |_| from as isize), word, &mut moves[from]);
        }
        // `at` is the mass whose latest link is on a position, and `on` the part that has just
        // moved there.
        let mut at = Grid::new(length + 1, width + 1);
        let mut on = Grid::new(length, width);
        let mut scales = Vec::new();
        at[0][width] = 1.0;
        for word in 0..length {
            for from in 0..=width {
                let mass = at[word][from];
                for (sum, step) in on[word].iter_mut().zip(&moves[from]) {
                    *sum += mass * step;
                }
            }
            for (mass, emission) in on[word].iter_mut().zip(&linked[word]) {
                *mass *= (1.0 - TO_NULL) * emission;
            }
            let scale = 1.0 / (on[word].iter().sum::<f32>() + TO_NULL * null[word]);
            for mass in on[word].iter_mut() {
                *mass *= scale;
            }
            for place in 0..=width {
                let mass = at[word][place] * TO_NULL * null[word] * scale
                    + on[word].get(place).unwrap_or(&0.0);
                at[word + 1][place] = if mass < NEGLIGIBLE { 0.0 } else { mass };
            }
            scales.push(scale);
        }
        // The last link is likely to be near the end.
        let mut rest = Vec::from_iter(
            (0..=width).map(|place| 1.0 / (1 + (width - 1).abs_diff(place % width)) as f32),
        );
        let whole: f32 = rest.iter().zip(&at[length]).map(|(a, b)| a * b).sum();
        for own in rest.iter_mut() {
            *own /= whole;
        }
        let mut taken = Grid::new(width, width);
        let mut ahead = vec![0.0; width];
        for word in (0..length).rev() {
            for place in 0..width {
                on[word][place] *= rest[place];
                ahead[place] = (1.0 - TO_NULL) * linked[word][place] * scales[word] * rest[place];
            }
            for from in 0..=width {
                let onward: f32 = moves[from]
                    .iter()
                    .zip(&ahead)
                    .map(|(step, ahead)| step * ahead)
                    .sum();
                rest[from] = (onward + rest[from] * TO_NULL * null[word] * scales[word])
                    .clamp(NEGLIGIBLE, 1.0 / NEGLIGIBLE);
                let mass = at[word][from];
                if from < width {
                    for (sum, ahead) in taken[from].iter_mut().zip(&ahead) {
                        *sum += mass * ahead;
                    }
                }
            }
        }
        let mut jumps = vec![[0.0; BUCKETS]; width];
        for ([from, to], mass) in taken.cells() {
            jumps[from][bucket(from as isize, to)] += mass * moves[from][to];
        }
        (on, jumps)
    }
}

/// For each generated word (a row), the probability of each word of the other side as its source.
pub fn model_one(linked: &Grid, null: &[f32]) -> Grid {
    let place = |nth: usize, length: usize| (nth as f32 + 0.5) / length as f32;
    let near = |row, column| {
        (-TENSION * (place(row, linked.rows) - place(column, linked.columns)).abs()).exp()
    };
    let mut posteriors = Grid::from_fn(linked.rows, linked.columns, near);
    for row in 0..linked.rows {
        let share = (1.0 - TO_NULL) / posteriors[row].iter().sum::<f32>();
        for (own, emission) in posteriors[row].iter_mut().zip(&linked[row]) {
            *own *= share * emission;
        }
        let total = posteriors[row].iter().sum::<f32>() + TO_NULL * null[row];
        for own in posteriors[row].iter_mut() {
            *own /= total;
        }
    }
    posteriors
}
