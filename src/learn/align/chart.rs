//! The pruned chart of a bracketing ITG (Wu 1997) over one sentence pair.
//!
//! A leaf is a block, which is one word with up to `MAX_BLOCK` neighbouring words of the other
//! side, together with the unlinked words that follow it on each side. Unlinked words at the very
//! start belong to the root. So each alignment has one set of leaves. For each source span, only
//! the target spans that the word models' posteriors make likeliest are kept (Haghighi and others
//! 2009).

use std::ops::Range;

use super::grid::Grid;

pub const MAX_BLOCK: usize = 3;

const FIRST_BEAM: Beam = Beam {
    width: 5,
    floor: 0.03,
    slack: 8.0,
};
const SLACK_PER_WORD: f32 = 0.7;
/// What an item loses for each expected link that leaves it.
const LEAK_COST: f32 = 2.0;
/// Any word may have to go unlinked, since an ITG cannot make every order.
const LEAST_GAP: f32 = 0.03;
/// Where every link is as likely as any other, as in a row of dots, a wide beam admits some n⁴
/// leaves and still finds nothing. Past this many, the search ends with what it has.
const MAX_LEAVES: usize = 2_000_000;

pub type Spans = [Range<usize>; 2];

pub struct Item {
    pub spans: Spans,
    /// The ways to build the item, as positions in `Chart::edges`.
    pub edges: Range<usize>,
    /// The log probability of its likeliest links and gaps, by the posteriors.
    merit: f32,
    /// A bit for each `Kind` that it can be.
    kinds: u8,
}

/// What an item's top rule is. Brackets of one kind nest only to the left, so that an alignment has
/// one tree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Straight,
    Inverted,
    Leaf,
}

#[derive(Clone, Copy)]
pub enum Edge {
    /// The lengths of the block on each side.
    Leaf([u8; 2]),
    /// The children are in source order.
    Pair(Kind, [u32; 2]),
}

/// Each item comes after its children.
#[derive(Default)]
pub struct Chart {
    pub items: Vec<Item>,
    pub edges: Vec<Edge>,
}

/// How much of the chart to keep.
#[derive(Clone, Copy)]
struct Beam {
    /// Target spans for one source span.
    width: usize,
    /// The least posterior of a link.
    floor: f32,
    /// How far below 0 the merit of a short item may be.
    slack: f32,
}

struct Candidate {
    target: Range<usize>,
    merit: f32,
    kinds: u8,
}

impl Item {
    fn can_be_right_child(&self, of: Kind) -> bool {
        self.kinds & !(1 << of as u8) != 0
    }
}

impl Chart {
    /// Widens the beam until some item reaches the ends of both sentences, or until that is
    /// hopeless.
    pub fn new(posteriors: &Grid) -> Self {
        let mut beam = FIRST_BEAM;
        let mut chart = Self::default();
        for _ in 0..4 {
            let Some(wider) = Self::within(posteriors, beam) else {
                break;
            };
            chart = wider;
            if chart
                .roots(posteriors)
                .any(|root| chart.items[root].spans[0].start < posteriors.rows.div_ceil(2))
            {
                break;
            }
            beam = Beam {
                width: beam.width * 3 / 2,
                floor: beam.floor / 2.0,
                slack: beam.slack * 3.0,
            };
        }
        chart
    }

    /// The items that only unlinked words can stand before, and nothing after.
    pub fn roots(&self, grid: &Grid) -> impl Iterator<Item = usize> {
        let ends = [grid.rows, grid.columns];
        (0..self.items.len())
            .filter(move |&item| (0..2).all(|side| self.items[item].spans[side].end == ends[side]))
    }

    fn within(posteriors: &Grid, beam: Beam) -> Option<Self> {
        let length = posteriors.rows;
        let columns = posteriors.columns;
        let evidence = Evidence::new(posteriors);
        let leaves = evidence.leaves(beam)?;
        let mut chart = Self::default();
        let mut cells = vec![0..0; (length + 1) * (length + 1)];
        let cell = |start: usize, end: usize| start * (length + 1) + end;
        let mut candidates = Vec::<Candidate>::new();
        let mut edges = Vec::new();
        let mut places = vec![usize::MAX; (columns + 1) * (columns + 1)];
        for (start, end) in (1..=length)
            .flat_map(|width| (0..=length - width).map(move |start| (start, start + width)))
        {
            let mut offer = |target: Range<usize>, merit: f32, kind: Kind, edge: Edge| {
                let place = &mut places[target.start * (columns + 1) + target.end];
                if *place == usize::MAX {
                    *place = candidates.len();
                    candidates.push(Candidate {
                        target,
                        merit,
                        kinds: 0,
                    });
                }
                let candidate = &mut candidates[*place];
                candidate.merit = candidate.merit.max(merit);
                candidate.kinds |= 1 << kind as u8;
                edges.push((*place, edge));
            };
            for (target, merit, block) in leaves[start]
                .iter()
                .filter(|leaf| leaf.0 == end)
                .map(|leaf| leaf.1.clone())
            {
                offer(target, merit, Kind::Leaf, Edge::Leaf(block));
            }
            for middle in start + 1..end {
                for right in cells[cell(middle, end)].clone() {
                    for left in cells[cell(start, middle)].clone() {
                        let [a, b]: [&Item; 2] = [&chart.items[left], &chart.items[right]];
                        let (kind, target) = match (&a.spans[1], &b.spans[1]) {
                            (a, b) if a.end == b.start => (Kind::Straight, a.start..b.end),
                            (a, b) if b.end == a.start => (Kind::Inverted, b.start..a.end),
                            _ => continue,
                        };
                        if b.can_be_right_child(kind) {
                            offer(
                                target,
                                a.merit + b.merit,
                                kind,
                                Edge::Pair(kind, [left as u32, right as u32]),
                            );
                        }
                    }
                }
            }
            let promise = |own: &Candidate| {
                own.merit - LEAK_COST * evidence.leak(start..end, &own.target)
                    + evidence.rest(start..end, &own.target)
            };
            let mut ranked = Vec::from_iter(candidates.iter().map(promise).zip(0..));
            ranked.sort_by(|a: &(f32, usize), b| b.0.total_cmp(&a.0));
            let least = (-beam.slack - SLACK_PER_WORD * (end - start) as f32)
                .max(ranked.first().map_or(0.0, |best| best.0 - beam.slack));
            let first = chart.items.len();
            for &(_, place) in ranked
                .iter()
                .take(beam.width)
                .filter(|&&(promise, _)| promise >= least)
            {
                let Candidate {
                    target,
                    merit,
                    kinds,
                } = &candidates[place];
                let from = chart.edges.len();
                chart.edges.extend(
                    edges
                        .iter()
                        .filter(|(own, _)| *own == place)
                        .map(|&(_, edge)| edge),
                );
                let spans = [start..end, target.clone()];
                let edges = from..chart.edges.len();
                chart.items.push(Item {
                    spans,
                    edges,
                    merit: *merit,
                    kinds: *kinds,
                });
            }
            cells[cell(start, end)] = first..chart.items.len();
            for own in candidates.drain(..) {
                places[own.target.start * (columns + 1) + own.target.end] = usize::MAX;
            }
            edges.clear();
        }
        Some(chart)
    }
}

/// What the posteriors say of blocks, gaps and spans.
struct Evidence<'a> {
    posteriors: &'a Grid,
    /// The sums of all cells above and to the left.
    sums: Grid,
    /// For each side, the summed log probability that each of the first words has no link.
    gaps: [Vec<f32>; 2],
}

/// The end of its source span; its target span, its merit and its block's lengths.
type Leaf = (usize, (Range<usize>, f32, [u8; 2]));

impl<'a> Evidence<'a> {
    fn new(posteriors: &'a Grid) -> Self {
        let mut sums = Grid::new(posteriors.rows + 1, posteriors.columns + 1);
        for ([row, column], own) in posteriors.cells() {
            sums[row + 1][column + 1] =
                own + sums[row][column + 1] + sums[row + 1][column] - sums[row][column];
        }
        let gaps = posteriors
            .margins()
            .map(|linked| running_sums(linked.iter().map(|own| (1.0 - own).max(LEAST_GAP).ln())));
        Self {
            posteriors,
            sums,
            gaps,
        }
    }

    fn gap(&self, side: usize, words: Range<usize>) -> f32 {
        self.gaps[side][words.end] - self.gaps[side][words.start]
    }

    /// The expected links from a source span to words outside a target span.
    fn leak(&self, source: Range<usize>, target: &Range<usize>) -> f32 {
        let before =
            |column: usize| self.sums[source.end][column] - self.sums[source.start][column];
        before(self.posteriors.columns) - before(target.end) + before(target.start)
    }

    /// An item that ends the source and leaves target words over is of no use as a root, which the
    /// beam must not miss.
    fn rest(&self, source: Range<usize>, target: &Range<usize>) -> f32 {
        let is_whole = source.end == self.posteriors.rows && 4 * source.start <= source.end;
        if is_whole {
            -2.0 * (self.posteriors.columns - target.end) as f32
        } else {
            0.0
        }
    }

    /// The leaves within the beam, by the start of their source span.
    fn leaves(&self, beam: Beam) -> Option<Vec<Vec<Leaf>>> {
        let Grid { rows, columns, .. } = *self.posteriors;
        let shapes = (1..=MAX_BLOCK)
            .flat_map(|length| [[1, length], [length, 1]])
            .skip(1);
        let mut leaves = vec![Vec::new(); rows];
        for ([row, column], _) in self
            .posteriors
            .cells()
            .filter(|&(_, own)| own >= beam.floor)
        {
            for shape in shapes
                .clone()
                .filter(|shape| row + shape[0] <= rows && column + shape[1] <= columns)
            {
                let bottom = row + shape[0];
                let right = column + shape[1];
                let links = (row..bottom).flat_map(|own| &self.posteriors[own][column..right]);
                if links.clone().any(|&own| own < beam.floor) {
                    continue;
                }
                let block: f32 = links.map(|own| own.ln()).sum();
                let affordable = |side: usize, from: usize, to: usize, so_far: f32| {
                    let merits =
                        (from..=to).map(move |end| (end, so_far + self.gap(side, from..end)));
                    merits.take_while(|&(_, merit)| merit >= -beam.slack)
                };
                for (end, merit) in affordable(0, bottom, rows, block) {
                    let targets = affordable(1, right, columns, merit);
                    leaves[row].extend(
                        targets.map(|(last, merit)| {
                            (end, (column..last, merit, shape.map(|n| n as u8)))
                        }),
                    );
                }
            }
            if leaves.iter().map(Vec::len).sum::<usize>() > MAX_LEAVES {
                return None;
            }
        }
        Some(leaves)
    }
}

/// The sum of each prefix, the empty one first.
pub fn running_sums<T: Copy + Default + std::ops::Add<Output = T>>(
    numbers: impl Iterator<Item = T>,
) -> Vec<T> {
    numbers.fold(vec![T::default()], |mut sums, number| {
        sums.push(sums[sums.len() - 1] + number);
        sums
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn even_posteriors_do_not_fill_the_memory() {
        let even = Grid::from_fn(200, 200, |_, _| 0.004);
        let widest = Beam {
            width: 15,
            floor: 0.003,
            slack: 216.0,
        };
        assert!(Evidence::new(&even).leaves(widest).is_none());
        assert!(Chart::new(&even).items.is_empty());
    }
}
