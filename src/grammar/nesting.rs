//! A permutation of links as nested straight and inverted brackets (Wu 1997).

use super::factor::{Factoring, Part};

/// A bracket around a run of links, by their places on the first side.
pub struct Bracket {
    pub first: usize,
    pub last: usize,
    pub inverted: bool,
}

pub struct Nesting {
    /// Inner brackets first. None stands directly in another of its own kind.
    pub brackets: Vec<Bracket>,
    /// For each two neighbours on the first side, how many links precede their seam on the second.
    pub seams: Vec<usize>,
    pub depth: usize,
}

/// A link, or a finished bracket.
#[derive(Clone, Copy)]
struct Run {
    first: usize,
    last: usize,
    /// The run's first place on the second side.
    lowest: usize,
    bracket: Option<usize>,
    depth: usize,
}

impl Nesting {
    /// Finds the nesting from the orders of the same links on two sides. There is none if some
    /// cross as 2413 or 3142.
    pub fn of(orders: &[Vec<usize>]) -> Option<Self> {
        let mut places = vec![[0; 2]; orders[0].len()];
        for (side, order) in orders.iter().enumerate() {
            for (place, &link) in order.iter().enumerate() {
                places[link][side] = place;
            }
        }
        let mut seams = vec![0; places.len().saturating_sub(1)];
        // Each block of the factoring has one of both.
        let mut runs = Vec::<Run>::new();
        let mut brackets = Vec::<Option<Bracket>>::new();
        for block in Factoring::of_orders(orders)
            .blocks
            .iter()
            .filter(|block| block.len() > 1)
        {
            let [left, right] = <[Part; 2]>::try_from(&block[..])
                .ok()?
                .map(|part| match part {
                    Part::Link(link) => {
                        let [first, lowest] = places[link];
                        Run {
                            first,
                            last: first,
                            lowest,
                            bracket: None,
                            depth: 0,
                        }
                    }
                    Part::Block(block) => runs[block],
                });
            let inverted = right.lowest < left.lowest;
            seams[left.last] = left.lowest.max(right.lowest);
            let mut depth = 0;
            for part in [left, right] {
                let merged = part
                    .bracket
                    .and_then(|at| brackets[at].take_if(|own| own.inverted == inverted));
                depth = depth.max(part.depth + usize::from(merged.is_none()));
            }
            let first = left.first;
            let last = right.last;
            let lowest = left.lowest.min(right.lowest);
            runs.push(Run {
                first,
                last,
                lowest,
                bracket: Some(brackets.len()),
                depth,
            });
            brackets.push(Some(Bracket {
                first,
                last,
                inverted,
            }));
        }
        let depth = runs.last().map_or(0, |whole| whole.depth);
        Some(Self {
            brackets: brackets.into_iter().flatten().collect(),
            seams,
            depth,
        })
    }
}
