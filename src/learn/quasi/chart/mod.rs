//! Inside-outside over all the target's dependency trees and alignments at once.
//!
//! A head gathers its left and right children apart (Eisner and Satta 1999), and each entry is a
//! vector over the head's senses. The subtrees over a span are summed by tag, and their senses
//! summed out, before any head takes them. For n words, m senses and T tags that costs O(n³m +
//! n²m²T + n²mT²).

#[cfg(test)]
mod brute_force;
mod outside;

use super::lanes::{self, Lanes, Table};
use super::valence::{LEFT, RIGHT, Valence};
use crate::forest::semiring::{Real, Semiring, Viterbi};
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::simd::Instructions;

/// What the model says of one pair. A sense is a source word, or none.
pub struct Weights<'a> {
    pub valence: &'a Valence,
    pub tags: &'a [usize],
    /// For each target word, its probability under each sense.
    pub words: Table,
    /// For each direction and each sense of a child, its probability under each sense of the head.
    pub senses: [Table; 2],
    /// The probability of each sense for the root.
    pub root: Vec<f64>,
}

/// Expected counts.
pub struct Expected {
    pub valence: Valence,
    pub words: Table,
    pub senses: [Table; 2],
    pub root: Vec<f64>,
}

/// A word of the best analysis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Attachment {
    pub head: Option<usize>,
    pub sense: usize,
}

pub struct Chart<'a> {
    weights: &'a Weights<'a>,
    length: usize,
    /// `Weights::words`, each row scaled so that no entry of the chart leaves the range of a float.
    words: Table,
    log_scale: f64,
    /// For each word, the vectors that hold a sense which it may have. Its halves need no others.
    used: Vec<Vec<usize>>,
    /// By direction, then by head and outer edge: a head's children on that side, before it stops.
    halves: [Table; 2],
    /// By direction, span and the head's tag: one child that covers the span.
    children: [Table; 2],
    /// Where each span's rows of `children` begin.
    offsets: [Vec<usize>; 2],
    /// For each direction, the tags in the order in which they are met going that way, and each
    /// word's place in that list. The possible heads of a span then have the first so many.
    kinds: [Vec<usize>; 2],
    kind_of: [Vec<usize>; 2],
    total: f64,
}

/// The subtrees over one span.
struct Subtrees {
    tags: Vec<usize>,
    /// For each word of the span, the place of its tag in `tags`.
    groups: Vec<usize>,
    /// The weights of the subtrees by tag, over their own senses.
    own: Table,
    /// The weights of the subtrees by direction and tag, over the senses of a head.
    taken: [Table; 2],
    /// Room for the rows and factors of a sum.
    terms: Vec<(usize, f64)>,
}

impl Subtrees {
    /// Makes the terms a group's senses, with their weights. A word is mostly allowed few.
    #[inline(always)]
    fn list_senses(&mut self, group: usize) {
        let cells = self.own.cells(group);
        self.terms.resize(cells.len(), (0, 0.0));
        let mut count = 0;
        for (sense, &own) in cells.iter().enumerate() {
            self.terms[count] = (sense, own);
            count += usize::from(own > 0.0);
        }
        self.terms.truncate(count);
    }
}

impl<'a> Chart<'a> {
    pub fn inside(weights: &'a Weights, context: &Context) -> Result<Self> {
        Instructions::fastest().run(
            #[inline(always)]
            || Self::fill::<Real>(weights, context),
        )
    }

    pub fn best(weights: &'a Weights, context: &Context) -> Result<Vec<Attachment>> {
        Ok(Instructions::fastest()
            .run(
                #[inline(always)]
                || Self::fill::<Viterbi>(weights, context),
            )?
            .trace())
    }

    pub fn log_total(&self) -> f64 {
        self.total.ln() - self.log_scale
    }

    fn new(weights: &'a Weights) -> Self {
        let length = weights.tags.len();
        let senses = weights.root.len();
        let mut kinds = [Vec::new(), Vec::new()];
        let mut kind_of = [vec![0; length], vec![0; length]];
        let mut met = [vec![0; length], vec![0; length]];
        for (direction, nth) in [LEFT, RIGHT]
            .into_iter()
            .flat_map(|d| (0..length).map(move |nth| (d, nth)))
        {
            let word = if direction == RIGHT {
                nth
            } else {
                length - 1 - nth
            };
            met[direction][word] = kinds[direction].len();
            kind_of[direction][word] = place(&mut kinds[direction], weights.tags[word]);
        }
        let offsets = [LEFT, RIGHT].map(|direction| {
            let mut offsets = vec![0];
            for (first, last) in
                (0..length).flat_map(|first| (0..length).map(move |last| (first, last)))
            {
                let heads = if first > last {
                    0
                } else {
                    met[direction][[last, first][direction]]
                };
                offsets.push(offsets[offsets.len() - 1] + heads);
            }
            offsets
        });
        let children = offsets
            .each_ref()
            .map(|offsets| Table::new(offsets[length * length], senses));
        let halves = [(); 2].map(|()| Table::new(length * length, senses));
        let words = weights.words.clone();
        let used = (0..length)
            .map(|word| lanes::used(words.row(word)))
            .collect();
        Self {
            weights,
            length,
            words,
            used,
            log_scale: 0.0,
            halves,
            children,
            offsets,
            kinds,
            kind_of,
            total: 0.0,
        }
    }

    #[inline(always)]
    fn fill<S: Semiring<Weight = f64>>(weights: &'a Weights, context: &Context) -> Result<Self> {
        const TYPICAL: f64 = 30.0;
        let mut chart = Self::new(weights);
        let length = weights.tags.len();
        for word in 0..length {
            chart.rescale(
                word,
                TYPICAL / lanes::largest(chart.words.row(word)).max(f64::MIN_POSITIVE.sqrt()),
            );
        }
        let mut subtrees = chart.subtrees();
        for width in 1..=length {
            context.check_cancelled()?;
            let mut largest = 0.0f64;
            for first in 0..=length - width {
                let span = [first, first + width - 1];
                chart.extend::<S>(span);
                chart.gather::<S>(span, &mut subtrees);
                chart.take::<S>(&mut subtrees);
                chart.offer::<S>(span, &mut subtrees);
                for nth in 0..subtrees.tags.len() {
                    largest = largest.max(lanes::largest(subtrees.own.row(nth)));
                }
            }
            // Each word's factor is in every entry that covers it once, so all can be scaled alike.
            if largest > 0.0 && largest.ln().abs() > 150.0 {
                chart.rescale_all(largest.powf(-1.0 / width as f64));
            }
        }
        chart.gather::<S>([0, length - 1], &mut subtrees);
        for (nth, &tag) in subtrees.tags.iter().enumerate() {
            for (own, root) in subtrees.own.cells(nth).iter().zip(&weights.root) {
                chart.total = S::plus(chart.total, weights.valence.root[tag] * root * own);
            }
        }
        // Any word may have no sense, so there is always an analysis.
        if chart.total.is_normal() {
            Ok(chart)
        } else {
            Err(Error::limit(
                "a sentence's probability is beyond the range of a number",
            ))
        }
    }

    fn rescale(&mut self, word: usize, factor: f64) {
        lanes::scale(self.words.row_mut(word), factor);
        self.log_scale += factor.ln();
    }

    fn rescale_all(&mut self, factor: f64) {
        for first in 0..self.length {
            self.rescale(first, factor);
            // Entries not yet filled are 0, and must not meet an infinite factor.
            let power = |words: usize| factor.powi(words as i32).min(f64::MAX);
            for last in first..self.length {
                for (direction, head, edge) in [(LEFT, last, first), (RIGHT, first, last)] {
                    lanes::scale(
                        self.halves[direction].row_mut(head * self.length + edge),
                        power(last - first),
                    );
                    for row in self.rows(direction, [first, last]) {
                        lanes::scale(
                            self.children[direction].row_mut(row),
                            power(last - first + 1),
                        );
                    }
                }
            }
        }
    }

    fn subtrees(&self) -> Subtrees {
        let table = || Table::new(self.kinds[RIGHT].len(), self.weights.root.len());
        Subtrees {
            tags: Vec::new(),
            groups: Vec::new(),
            own: table(),
            taken: [table(), table()],
            terms: Vec::new(),
        }
    }

    #[inline(always)]
    fn rows(&self, direction: usize, [first, last]: [usize; 2]) -> std::ops::Range<usize> {
        let offsets = &self.offsets[direction][first * self.length + last..];
        offsets[0]..offsets[1]
    }

    /// The ways to build the half of `head` that reaches `edge`: a shorter half's edge, the span of
    /// the outermost child, and the probability of not stopping before it.
    #[inline(always)]
    fn splits(
        &self,
        direction: usize,
        head: usize,
        edge: usize,
    ) -> impl Iterator<Item = (usize, [usize; 2], f64)> + use<> {
        let go = self.weights.valence.stops[self.weights.tags[head]][direction].map(|[go, _]| go);
        (0..head.abs_diff(edge)).map(move |taken| match direction {
            LEFT => (head - taken, [edge, head - taken - 1], go[taken.min(1)]),
            _ => (head + taken, [head + taken + 1, edge], go[taken.min(1)]),
        })
    }

    /// The probability that `head` stops on both sides, at the edges of a span.
    #[inline(always)]
    fn stop(&self, head: usize, [first, last]: [usize; 2]) -> f64 {
        let stops = &self.weights.valence.stops[self.weights.tags[head]];
        stops[LEFT][usize::from(first < head)][1] * stops[RIGHT][usize::from(head < last)][1]
    }

    #[inline(always)]
    fn half(&self, direction: usize, head: usize, edge: usize) -> &[Lanes] {
        self.halves[direction].row(head * self.length + edge)
    }

    #[inline(always)]
    fn extend<S: Semiring<Weight = f64>>(&mut self, [first, last]: [usize; 2]) {
        for (direction, head, edge) in [(LEFT, last, first), (RIGHT, first, last)] {
            let own = head * self.length + edge;
            if head == edge {
                self.halves[direction].cells_mut(own).fill(1.0);
            }
            for (inner, span, go) in self.splits(direction, head, edge) {
                let child = self.rows(direction, span).start + self.kind_of[direction][head];
                let [own, inner] =
                    self.halves[direction].rows_mut([own, head * self.length + inner]);
                lanes::add_product::<S, 2>(
                    own,
                    go,
                    [inner, self.children[direction].row(child)],
                    &self.used[head],
                );
            }
        }
    }

    #[inline(always)]
    fn gather<S: Semiring<Weight = f64>>(
        &self,
        span @ [first, last]: [usize; 2],
        subtrees: &mut Subtrees,
    ) {
        subtrees.own.clear(subtrees.tags.len());
        subtrees.tags.clear();
        subtrees.groups.clear();
        for head in first..=last {
            let group = place(&mut subtrees.tags, self.weights.tags[head]);
            subtrees.groups.push(group);
            let parts = [
                self.half(LEFT, head, first),
                self.half(RIGHT, head, last),
                self.words.row(head),
            ];
            lanes::add_product::<S, 3>(
                subtrees.own.row_mut(group),
                self.stop(head, span),
                parts,
                &self.used[head],
            );
        }
    }

    #[inline(always)]
    fn take<S: Semiring<Weight = f64>>(&self, subtrees: &mut Subtrees) {
        for taken in subtrees.taken.iter_mut() {
            taken.clear(subtrees.tags.len());
        }
        for group in 0..subtrees.tags.len() {
            subtrees.list_senses(group);
            for (taken, senses) in subtrees.taken.iter_mut().zip(&self.weights.senses) {
                lanes::add_rows::<S>(taken.row_mut(group), senses, &subtrees.terms);
            }
        }
    }

    #[inline(always)]
    fn offer<S: Semiring<Weight = f64>>(&mut self, span: [usize; 2], subtrees: &mut Subtrees) {
        for direction in [LEFT, RIGHT] {
            for (row, &head) in self.rows(direction, span).zip(&self.kinds[direction]) {
                let choose = &self.weights.valence.choose[head][direction];
                subtrees.terms.clear();
                subtrees
                    .terms
                    .extend(subtrees.tags.iter().map(|&tag| choose[tag]).enumerate());
                lanes::add_rows::<S>(
                    self.children[direction].row_mut(row),
                    &subtrees.taken[direction],
                    &subtrees.terms,
                );
            }
        }
    }
}

fn place(list: &mut Vec<usize>, item: usize) -> usize {
    list.iter().position(|&own| own == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}
