//! The bracketing ITG: its weights, the inside-outside algorithm on a chart, and the alignment that
//! it gives.
//!
//! Straight brackets have the rules `Straight -> [X Y]`, where Y is not straight, and inverted ones
//! likewise, so each alignment has one derivation (Wu 1997, section 7).

use std::ops::Range;

use super::bracketing::{Bracketing, links};
use super::chart::{Chart, Edge, Kind, MAX_BLOCK, Spans, running_sums};
use super::grid::Grid;
use super::lexicon::{Emissions, Lexicon, Pair};

/// A number for each `Kind`.
type Kinds = [f64; 3];

/// Expected counts of the rules that hold no word; normalized, they are the rules' weights.
#[derive(Clone, Debug, PartialEq)]
pub struct Structure {
    pub start: Kinds,
    /// The weights of straight and of inverted brackets, by the kinds of the left and of the right
    /// child.
    pub brackets: [[Kinds; 3]; 2],
    /// For each side, the blocks that have one word there, by their number of words on the other
    /// side. Those with one on both are counted on the first side.
    pub blocks: [[f64; MAX_BLOCK]; 2],
    /// For each side, the unlinked words, and the places where a run of them ends.
    pub gaps: [[f64; 2]; 2],
}

impl Structure {
    pub const ZERO: Self = Self {
        start: [0.0; 3],
        brackets: [[[0.0; 3]; 3]; 2],
        blocks: [[0.0; MAX_BLOCK]; 2],
        gaps: [[0.0; 2]; 2],
    };

    /// What training starts from, and what keeps a small text's weights from being 0.
    pub fn prior() -> Self {
        let brackets = [
            [[0.0, 0.5, 5.0], [0.0, 0.1, 0.3], [0.0, 0.3, 1.0]],
            [[0.2, 0.0, 0.2], [0.1, 0.0, 0.1], [0.3, 0.0, 1.0]],
        ];
        Self {
            start: [3.0, 0.5, 0.5],
            brackets,
            blocks: [[10.0, 0.5, 0.1], [0.0, 0.5, 0.1]],
            gaps: [[1.0, 10.0]; 2],
        }
    }

    pub fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let brackets = self.brackets.as_flattened_mut().as_flattened_mut();
        [
            &mut self.start[..],
            brackets,
            self.blocks.as_flattened_mut(),
            self.gaps.as_flattened_mut(),
        ]
        .into_iter()
        .flatten()
    }

    pub fn add(&mut self, mut other: Self) {
        for (sum, count) in self.numbers().zip(other.numbers()) {
            *sum += *count;
        }
    }

    fn count_gap(&mut self, side: usize, words: usize, share: f64) {
        self.gaps[side][0] += share * words as f64;
        self.gaps[side][1] += share;
    }

    pub fn normalized(mut self) -> Self {
        let [straight, inverted] = self
            .brackets
            .each_mut()
            .map(|rules| rules.as_flattened_mut());
        let [source, target] = self.gaps.each_mut().map(|rules| &mut rules[..]);
        for rules in [
            &mut self.start[..],
            straight,
            inverted,
            self.blocks.as_flattened_mut(),
            source,
            target,
        ] {
            let total: f64 = rules.iter().sum();
            for weight in rules.iter_mut() {
                *weight /= total;
            }
        }
        self
    }

    /// The log weight of a block: its lone word is drawn, and each word of the other side given
    /// that one.
    pub fn block(
        &self,
        lexicon: &Lexicon,
        pair: &Pair,
        emissions: &Emissions,
        spans: &Spans,
    ) -> f64 {
        let from = |side: usize| {
            let lone = spans[side].start;
            let others = spans[1 - side].clone();
            let drawn = f64::from(lexicon.vocabularies[side].probability(pair[side][lone]));
            others
                .fold(drawn, |product, other| {
                    product * f64::from(emissions.linked[1 - side][other][lone])
                })
                .ln()
        };
        let (side, length) = shape(spans);
        self.blocks[side][length].ln()
            + if length == 0 {
                (from(0) + from(1)) / 2.0
            } else {
                from(side)
            }
    }
}

/// A block's place in `Structure::blocks`.
fn shape(spans: &Spans) -> (usize, usize) {
    let side = usize::from(spans[0].len() > 1);
    (side, spans[1 - side].len() - 1)
}

fn block_of(spans: &Spans, lengths: [u8; 2]) -> Spans {
    [0, 1].map(|side| spans[side].start..spans[side].start + usize::from(lengths[side]))
}

/// One pair under the grammar.
pub struct Parse {
    chart: Chart,
    /// The probability of each link.
    pub posteriors: Grid,
    pub counts: Structure,
}

impl Parse {
    /// `mean` are the word models' posteriors, which prune the chart.
    pub fn new(
        weights: &Structure,
        lexicon: &Lexicon,
        pair: &Pair,
        emissions: &Emissions,
        mean: &Grid,
    ) -> Self {
        let chart = Chart::new(mean);
        let unlinked = |side: usize| {
            emissions.null[side]
                .iter()
                .map(move |&null| (weights.gaps[side][0] * f64::from(null)).ln())
        };
        let gaps = [0, 1].map(|side| running_sums(unlinked(side)));
        let ends = (weights.gaps[0][1] * weights.gaps[1][1]).ln();
        let gap =
            |side: usize, words: Range<usize>| gaps[side][words.end] - gaps[side][words.start];
        let leaf = |spans: &Spans, lengths| {
            let block = block_of(spans, lengths);
            let after: f64 = (0..2)
                .map(|side| gap(side, block[side].end..spans[side].end))
                .sum();
            weights.block(lexicon, pair, emissions, &block) + after + ends
        };
        let inside = Inside::new(&chart, weights, leaf);
        let mut parse = Self {
            chart,
            posteriors: Grid::new(mean.rows, mean.columns),
            counts: Structure::ZERO,
        };
        parse.count(&inside, weights, |spans| {
            gap(0, 0..spans[0].start) + gap(1, 0..spans[1].start)
        });
        parse
    }

    /// The outside pass. `before` gives the log weight of the unlinked words before a root.
    fn count(&mut self, inside: &Inside, weights: &Structure, before: impl Fn(&Spans) -> f64) {
        let Self {
            chart,
            posteriors,
            counts,
        } = self;
        let roots = Vec::from_iter(
            chart
                .roots(posteriors)
                .map(|root| (root, inside.scales[root] + before(&chart.items[root].spans))),
        );
        let largest = roots
            .iter()
            .fold(f64::NEG_INFINITY, |largest, &(_, scale)| largest.max(scale));
        let total: f64 = roots
            .iter()
            .map(|&(root, scale)| (scale - largest).exp() * dot(&inside.sums[root], &weights.start))
            .sum();
        let mut outside = vec![[0.0; 3]; chart.items.len()];
        for (root, scale) in roots {
            outside[root] = weights
                .start
                .map(|weight| weight * (scale - largest).exp() / total);
            for (kind, count) in counts.start.iter_mut().enumerate() {
                *count += outside[root][kind] * inside.sums[root][kind];
            }
            let share = dot(&outside[root], &inside.sums[root]);
            for side in 0..2 {
                counts.count_gap(side, chart.items[root].spans[side].start, share);
            }
        }
        for (nth, item) in chart.items.iter().enumerate().rev() {
            let above = outside[nth];
            for edge in item.edges.clone().filter(|_| above != [0.0; 3]) {
                match chart.edges[edge] {
                    Edge::Leaf(lengths) => {
                        let share = above[Kind::Leaf as usize] * inside.factors[edge];
                        let block = block_of(&item.spans, lengths);
                        let (side, length) = shape(&block);
                        counts.blocks[side][length] += share;
                        for (side, span) in block.iter().enumerate() {
                            counts.count_gap(side, item.spans[side].end - span.end, share)
                        }
                        for [row, column] in links(block) {
                            posteriors[row][column] += share as f32;
                        }
                    }
                    Edge::Pair(kind, children) => {
                        let [left, right] = children.map(|child| child as usize);
                        for (a, b) in (0..3).flat_map(|a| (0..3).map(move |b| (a, b))) {
                            let weight = above[kind as usize]
                                * inside.factors[edge]
                                * weights.brackets[kind as usize][a][b];
                            outside[left][a] += weight * inside.sums[right][b];
                            outside[right][b] += weight * inside.sums[left][a];
                            counts.brackets[kind as usize][a][b] +=
                                weight * inside.sums[left][a] * inside.sums[right][b];
                        }
                    }
                }
            }
        }
    }

    /// The derivation with the greatest sum over its links of `gains`, or `None` if it is best to
    /// have no link.
    pub fn best(&self, gains: &Grid) -> Option<Bracketing> {
        let Chart { items, edges } = &self.chart;
        let mut best: Vec<(f32, usize)> = Vec::with_capacity(items.len());
        for item in items {
            let gain = |edge: usize| match edges[edge] {
                Edge::Leaf(lengths) => links(block_of(&item.spans, lengths))
                    .map(|[row, column]| gains[row][column])
                    .sum(),
                Edge::Pair(_, [left, right]) => best[left as usize].0 + best[right as usize].0,
            };
            best.extend(
                item.edges
                    .clone()
                    .map(|edge| (gain(edge), edge))
                    .max_by(|a, b| a.0.total_cmp(&b.0)),
            );
        }
        // Any item will do, since the words around it can stay unlinked.
        let top = (0..items.len())
            .max_by(|&a, &b| best[a].0.total_cmp(&best[b].0))
            .filter(|&top| best[top].0 > 0.0)?;
        self.bracketing(top, &best)
    }

    /// It recurses at most once for each word of a pair, whose length is limited.
    fn bracketing(&self, item: usize, best: &[(f32, usize)]) -> Option<Bracketing> {
        match self.chart.edges[best[item].1] {
            Edge::Leaf(lengths) => (best[item].0 > 0.0)
                .then(|| Bracketing::Block(block_of(&self.chart.items[item].spans, lengths))),
            Edge::Pair(kind, children) => Bracketing::joined(
                kind,
                children
                    .into_iter()
                    .filter_map(|child| self.bracketing(child as usize, best)),
            ),
        }
    }
}

fn dot(a: &Kinds, b: &Kinds) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// An item's inside weight is its sum times e to its scale, so that nothing underflows.
struct Inside {
    sums: Vec<Kinds>,
    scales: Vec<f64>,
    /// For each edge, what its children's scales and its leaf's weight come to against its item's
    /// scale.
    factors: Vec<f64>,
}

impl Inside {
    fn new(chart: &Chart, weights: &Structure, leaf: impl Fn(&Spans, [u8; 2]) -> f64) -> Self {
        let mut sums = Vec::<Kinds>::new();
        let mut scales = Vec::<f64>::new();
        let mut factors = Vec::new();
        for item in &chart.items {
            factors.extend(
                chart.edges[item.edges.clone()]
                    .iter()
                    .map(|&edge| match edge {
                        Edge::Leaf(lengths) => leaf(&item.spans, lengths),
                        Edge::Pair(_, [left, right]) => {
                            scales[left as usize] + scales[right as usize]
                        }
                    }),
            );
            let own = &mut factors[item.edges.clone()];
            let scale = own.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            let mut sum = [0.0; 3];
            for (factor, &edge) in own.iter_mut().zip(&chart.edges[item.edges.clone()]) {
                *factor = (*factor - scale).exp();
                match edge {
                    Edge::Leaf(_) => sum[Kind::Leaf as usize] += *factor,
                    Edge::Pair(kind, [left, right]) => {
                        let by_left = weights.brackets[kind as usize]
                            .map(|rules| dot(&rules, &sums[right as usize]));
                        sum[kind as usize] += *factor * dot(&by_left, &sums[left as usize]);
                    }
                }
            }
            let total = sum.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            for factor in own.iter_mut() {
                *factor /= total;
            }
            sums.push(sum.map(|own| own / total));
            scales.push(scale + total.ln());
        }
        Self {
            sums,
            scales,
            factors,
        }
    }
}
