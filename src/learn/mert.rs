//! Minimum error rate training (Och 2003): exact line searches for BLEU over lists of translations.

use rustc_hash::FxHashSet;

use super::bleu::Matches;
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::pool;

/// Each search starts from the current weights, and goes its own random way.
const SEARCHES: usize = 8;
const MAX_ROUNDS: usize = 10;
/// A smaller gain in BLEU is taken for noise.
const LEAST_GAIN: f64 = 0.01;

pub struct Candidate {
    /// A value for each feature. Those past the end are 0.
    pub features: Vec<f64>,
    /// The part of the log weight that no feature gives.
    pub base: f64,
    pub matches: Matches,
}

/// For each sentence, all the translations met so far.
pub struct Pool {
    lists: Vec<Vec<Candidate>>,
    met: FxHashSet<(usize, String, Sparse)>,
}

/// The features that are not 0, by position, rounded so that the order of a sum does not show.
type Sparse = Vec<(u32, u32)>;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Candidate {
    fn score(&self, weights: &[f64]) -> f64 {
        self.base + dot(&self.features, weights)
    }
}

impl Pool {
    pub fn new(sentences: usize) -> Self {
        Self {
            lists: (0..sentences).map(|_| Vec::new()).collect(),
            met: FxHashSet::default(),
        }
    }

    /// Whether it is new.
    pub fn add(&mut self, sentence: usize, text: String, candidate: Candidate) -> bool {
        let values = (0..)
            .zip(&candidate.features)
            .filter(|&(_, &own)| own != 0.0);
        let values = values.map(|(nth, &own)| (nth, (own as f32).to_bits()));
        let is_new = self.met.insert((sentence, text, values.collect()));
        if is_new {
            self.lists[sentence].push(candidate);
        }
        is_new
    }

    fn bleu(&self, weights: &[f64]) -> f64 {
        let best = |list: &Vec<Candidate>| {
            let scored = list
                .iter()
                .rev()
                .map(|own| (own.score(weights), own.matches));
            Some(scored.max_by(|a, b| a.0.total_cmp(&b.0))?.1)
        };
        self.lists.iter().filter_map(best).sum::<Matches>().bleu()
    }

    /// The mean of several searches, which varies far less with the seed than the best of them
    /// (Cettolo, Bertoldi and Federico 2011).
    pub fn optimize(&self, start: &[f64], seed: u64, context: &Context) -> Result<Vec<f64>> {
        let mut ends = Vec::new();
        let search = |nth: usize| {
            self.climb(
                start.to_vec(),
                fastrand::Rng::with_seed(
                    seed.wrapping_mul(SEARCHES as u64).wrapping_add(nth as u64),
                ),
                context,
            )
        };
        pool::for_each(0..SEARCHES, context, search, |_, weights| {
            ends.push(weights)
        })?;
        let mean = Vec::from_iter(
            (0..start.len())
                .map(|nth| ends.iter().map(|own| own[nth]).sum::<f64>() / SEARCHES as f64),
        );
        // Between two peaks there may be a valley.
        Ok(if self.bleu(&mean) > self.bleu(start) {
            mean
        } else {
            ends.swap_remove(0)
        })
    }

    fn climb(
        &self,
        mut weights: Vec<f64>,
        mut random: fastrand::Rng,
        context: &Context,
    ) -> Result<Vec<f64>> {
        let size = weights.len();
        let mut bleu = self.bleu(&weights);
        let varies = |nth: &usize| {
            let value = |own: &Candidate| own.features.get(*nth).copied().unwrap_or(0.0);
            self.lists
                .iter()
                .any(|list| list.iter().any(|own| value(own) != value(&list[0])))
        };
        // Where all of a sentence's translations agree, the data say nothing of a weight.
        let free = Vec::from_iter((0..size).filter(varies));
        for _ in 0..MAX_ROUNDS {
            let before = bleu;
            let mut axes = Vec::from_iter(free.iter().flat_map(|&nth| [Some(nth), None]));
            random.shuffle(&mut axes);
            for axis in axes {
                context.check_cancelled()?;
                let mut direction = vec![0.0; size];
                for &nth in &free {
                    direction[nth] = axis.map_or_else(
                        || (random.f64() - 0.5) * (0.1 + weights[nth].abs()),
                        |axis| f64::from(axis == nth),
                    );
                }
                let (step, found) = self.best_step(&weights, &direction);
                if found > bleu + LEAST_GAIN {
                    for (weight, own) in weights.iter_mut().zip(direction) {
                        *weight += step * own;
                    }
                    bleu = found;
                }
            }
            if bleu == before {
                break;
            }
        }
        Ok(weights)
    }

    /// How far to go in a direction, and the BLEU there.
    fn best_step(&self, weights: &[f64], direction: &[f64]) -> (f64, f64) {
        let mut total = Matches::default();
        let mut changes = Vec::new();
        for list in self.lists.iter().filter(|list| !list.is_empty()) {
            let envelope = envelope(
                list.iter()
                    .map(|own| (dot(&own.features, direction), own.score(weights))),
            );
            total += list[envelope[0].1].matches;
            changes.extend(
                envelope
                    .windows(2)
                    .map(|two| (two[1].0, [two[0].1, two[1].1].map(|nth| &list[nth].matches))),
            );
        }
        changes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        // Past the last change nothing is known, so the step stays close to it.
        let beyond = |at: f64| 0.1 * at.abs().max(0.1);
        let mut best = (
            changes
                .first()
                .map_or(0.0, |first| first.0 - beyond(first.0)),
            total.bleu(),
        );
        for (nth, &(at, [old, new])) in changes.iter().enumerate() {
            total -= *old;
            total += *new;
            let end = changes
                .get(nth + 1)
                .map_or(at + 2.0 * beyond(at), |next| next.0);
            let step = (at + end) / 2.0;
            let bleu = total.bleu();
            if end - at > 1e-7 && (bleu, -step.abs()) > (best.1, -best.0.abs()) {
                best = (step, bleu);
            }
        }
        best
    }
}

/// Of lines given as slope and height, those that are highest somewhere: where each begins to be,
/// and its position.
fn envelope(lines: impl Iterator<Item = (f64, f64)>) -> Vec<(f64, usize)> {
    // Slopes that differ only by rounding would cross absurdly far away.
    let mut lines = Vec::from_iter(
        lines
            .map(|(slope, height)| ((slope * 1e6).round() / 1e6 + 0.0, height))
            .enumerate(),
    );
    lines.sort_unstable_by(|(m, a), (n, b)| {
        a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)).then(m.cmp(n))
    });
    lines.dedup_by_key(|(_, line)| line.0);
    let mut hull: Vec<(f64, usize, (f64, f64))> = Vec::new();
    for (nth, line @ (slope, height)) in lines {
        let crossing = |(other_slope, other_height): (f64, f64)| {
            (other_height - height) / (slope - other_slope)
        };
        while hull.len() > 1
            && hull
                .last()
                .is_some_and(|&(start, _, last)| crossing(last) <= start)
        {
            hull.pop();
        }
        hull.push((
            hull.last()
                .map_or(f64::NEG_INFINITY, |last| crossing(last.2)),
            nth,
            line,
        ));
    }
    hull.into_iter()
        .map(|(start, nth, _)| (start, nth))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_values_of_different_features_are_different_candidates() {
        let mut pool = Pool::new(1);
        let is_new = [vec![1.0], vec![0.0, 1.0], vec![1.0, 0.0]].map(|features| {
            pool.add(
                0,
                "a".into(),
                Candidate {
                    features,
                    base: 0.0,
                    matches: Matches::default(),
                },
            )
        });
        assert_eq!(is_new, [true, true, false]);
    }

    #[test]
    fn a_line_search_finds_what_no_point_on_the_line_beats() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..20 {
            let mut pool = Pool::new(5);
            for sentence in (0..40).map(|nth| nth % 5) {
                let text =
                    Vec::from_iter((0..random.usize(4..9)).map(|_| ["a", "b"][random.usize(..2)]))
                        .join(" ");
                let features = vec![random.f64(), random.i8(0..3).into()];
                let matches = Matches::of("a b b a a b", &text);
                pool.add(
                    sentence,
                    text,
                    Candidate {
                        features,
                        base: random.f64(),
                        matches,
                    },
                );
            }
            let (step, bleu) = pool.best_step(&[1.0, 0.0], &[0.0, 1.0]);
            assert_eq!(pool.bleu(&[1.0, step]), bleu);
            assert!((-300..300).all(|step| pool.bleu(&[1.0, f64::from(step) / 100.0]) <= bleu));
        }
    }
}
