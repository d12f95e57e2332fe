//! BLEU (Papineni and others 2002), over words as they are: one reference, up to four words, no
//! smoothing.

use std::ops::{AddAssign, SubAssign};

use rustc_hash::FxHashMap;

use crate::text;

const ORDER: usize = 4;

/// What BLEU needs of some sentences. Those of a corpus are the sum of its sentences'.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Matches {
    matched: [i64; ORDER],
    proposed: [i64; ORDER],
    reference_words: i64,
}

impl Matches {
    pub fn of(reference: &str, output: &str) -> Self {
        let [reference, output] =
            [reference, output].map(|line| Vec::from_iter(text::fields(line)));
        let mut unused: FxHashMap<&[&str], i64> = FxHashMap::default();
        for gram in (1..=ORDER).flat_map(|n| reference.windows(n)) {
            *unused.entry(gram).or_default() += 1;
        }
        let mut own = Self {
            reference_words: reference.len() as i64,
            ..Self::default()
        };
        for gram in (1..=ORDER).flat_map(|n| output.windows(n)) {
            own.proposed[gram.len() - 1] += 1;
            if let Some(left) = unused.get_mut(gram).filter(|left| **left > 0) {
                *left -= 1;
                own.matched[gram.len() - 1] += 1;
            }
        }
        own
    }

    /// The BLEU score, in percent.
    pub fn bleu(self) -> f64 {
        if self.matched.contains(&0) {
            return 0.0;
        }
        let precisions = self
            .matched
            .iter()
            .zip(self.proposed)
            .map(|(&matched, all)| (matched as f64 / all as f64).ln());
        let brevity = (1.0 - self.reference_words as f64 / self.proposed[0] as f64).min(0.0);
        100.0 * (brevity + precisions.sum::<f64>() / ORDER as f64).exp()
    }

    /// The length of the output, divided by that of the reference.
    pub fn length_ratio(self) -> Option<f64> {
        (self.reference_words > 0).then(|| self.proposed[0] as f64 / self.reference_words as f64)
    }

    fn add_times(&mut self, other: Self, times: i64) {
        for n in 0..ORDER {
            self.matched[n] += times * other.matched[n];
            self.proposed[n] += times * other.proposed[n];
        }
        self.reference_words += times * other.reference_words;
    }
}

impl AddAssign for Matches {
    fn add_assign(&mut self, other: Self) {
        self.add_times(other, 1);
    }
}

impl SubAssign for Matches {
    fn sub_assign(&mut self, other: Self) {
        self.add_times(other, -1);
    }
}

impl std::iter::Sum for Matches {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        let mut sum = Self::default();
        for own in all {
            sum += own;
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_are_clipped_and_short_output_pays() {
        assert_eq!(Matches::of("a b a", "a a a a").matched, [2, 0, 0, 0]);
        assert_eq!(Matches::of("a b c", "").bleu(), 0.0);
        let half = Matches::of("a b c d e f g h", "a b c d");
        assert!((half.bleu() - 100.0 / std::f64::consts::E).abs() < 1e-9);
    }
}
