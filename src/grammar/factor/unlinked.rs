//! Fitting a rule's unlinked nonterminals into the blocks of its other links.
//!
//! A block that takes in an unlinked neighbour has rank 2 and can still go wherever it could
//! before, so each block takes in all that it can reach.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Extent, NOTHING, Outline, Part, both, extents, is_fixed, reduce};
use crate::grammar::{Token, term};

struct Side<'a> {
    term: &'a [Token],
    outline: Outline,
    extents: FxHashMap<usize, Extent>,
    /// Where the unlinked nonterminals stand that are in no block yet.
    loose: BTreeSet<usize>,
    /// For each position, how many tokens before it are shared links or cannot move.
    ties: Vec<usize>,
}

impl Side<'_> {
    fn ties_in(&self, extent: Extent) -> usize {
        let run = self.outline.run(extent);
        self.ties[run.end] - self.ties[run.start]
    }
}

/// A part, and where it stands on each side.
type Placed = (Part, Vec<Extent>);

struct Placer<'a> {
    sides: Vec<Side<'a>>,
    blocks: Vec<Vec<Part>>,
}

/// The blocks and the outermost parts of all the links, from those of the `shared` ones.
pub fn place(
    terms: &[&[Token]],
    shared: &[usize],
    blocks: &[Vec<Part>],
    top: &[Part],
) -> (Vec<Vec<Part>>, Vec<Part>) {
    let shared: FxHashSet<usize> = shared.iter().copied().collect();
    let mut placer = Placer {
        sides: Vec::new(),
        blocks: Vec::new(),
    };
    let mut in_pieces = BTreeSet::new();
    for &term in terms {
        let extents = extents(term);
        let mut loose = BTreeSet::new();
        let mut ties = vec![0];
        for (at, &token) in term.iter().enumerate() {
            let unlinked = token.link().filter(|link| !shared.contains(link));
            let is_loose = unlinked.is_some_and(|link| extents[&link] == (at, at));
            if is_loose {
                loose.insert(at);
            }
            in_pieces.extend(unlinked.filter(|_| !is_loose));
            ties.push(
                ties[at] + usize::from(is_fixed(token) || token.link().is_some() && !is_loose),
            );
        }
        placer.sides.push(Side {
            term,
            outline: Outline::new(term),
            extents,
            loose,
            ties,
        });
    }
    let mut placed: Vec<Placed> = Vec::new();
    for block in blocks {
        let (parts, extents) = placer.gather(block, &placed);
        placed.push(placer.close(parts, extents));
    }
    let (mut top, _) = placer.gather(top, &placed);
    top.extend(placer.take(terms.iter().map(|term| 0..term.len()).enumerate().collect()));
    top.extend(in_pieces.into_iter().map(Part::Link));
    (placer.blocks, top)
}

impl Placer<'_> {
    /// What some parts have become, and where they stand together.
    fn gather(&mut self, parts: &[Part], placed: &[Placed]) -> (Vec<Part>, Vec<Extent>) {
        let mut gathered = Vec::new();
        let mut whole = vec![NOTHING; self.sides.len()];
        for &part in parts {
            let (part, extents) = match part {
                Part::Block(block) => placed[block].clone(),
                Part::Link(link) => self.link(link),
            };
            gathered.push(part);
            for (whole, extent) in whole.iter_mut().zip(extents) {
                *whole = both(*whole, extent);
            }
        }
        (gathered, whole)
    }

    /// A link takes in others only if nothing else is tied down between its pieces or in its
    /// arguments.
    fn link(&mut self, link: usize) -> Placed {
        let extents: Vec<Extent> = self.sides.iter().map(|side| side.extents[&link]).collect();
        let is_alone = |(side, &(first, last)): (&Side, &Extent)| {
            let is_free = |at: usize| {
                side.term[at].link() == Some(link) || side.ties[at] == side.ties[at + 1]
            };
            side.outline.run((first, last)).all(is_free)
        };
        if self.sides.iter().zip(&extents).all(is_alone) {
            self.close(vec![Part::Link(link)], extents)
        } else {
            (Part::Link(link), extents)
        }
    }

    /// Makes one part of some that fill a run on every side, with what is loose in and around the
    /// runs.
    fn close(&mut self, mut parts: Vec<Part>, mut extents: Vec<Extent>) -> Placed {
        let runs = self
            .sides
            .iter()
            .zip(&extents)
            .map(|(side, &extent)| side.outline.run(extent));
        parts.extend(self.take(runs.enumerate().collect()));
        let mut part = self.block(parts);
        for (nth, extent) in extents.iter_mut().enumerate() {
            loop {
                let side = &self.sides[nth];
                let nearest = [
                    side.loose.range(..extent.0).next_back(),
                    side.loose.range(extent.1..).next(),
                ];
                let wider = nearest
                    .into_iter()
                    .flatten()
                    .map(|&at| both(*extent, (at, at)));
                let open = wider.filter(|&wider| side.ties_in(wider) == side.ties_in(*extent));
                let Some(wider) = open.min_by_key(|&wider| side.outline.run(wider).len()) else {
                    break;
                };
                let taken = self.take(vec![(nth, side.outline.run(wider))]);
                part = self.block([vec![part], taken].concat());
                *extent = wider;
            }
        }
        (part, extents)
    }

    /// What is loose in a run of each of some sides, in as few parts as it can be.
    fn take(&mut self, runs: Vec<(usize, Range<usize>)>) -> Vec<Part> {
        // Runs on different sides can share a helper, which calls over other links cannot.
        let mut free = Vec::<Part>::new();
        let mut tied = Vec::new();
        for (nth, run) in runs {
            let side = &mut self.sides[nth];
            let mut groups: Vec<Extent> = Vec::new();
            for at in Vec::from_iter(side.loose.range(run).copied()) {
                side.loose.remove(&at);
                match groups.last_mut() {
                    Some(group) if side.ties_in((group.0, at)) == 0 => group.1 = at,
                    _ if side.ties_in((at, at)) == 0 => groups.push((at, at)),
                    _ => tied.extend(side.term[at].link().map(Part::Link)),
                }
            }
            for (rank, group) in groups.into_iter().enumerate() {
                let trees = &self.sides[nth].term[self.sides[nth].outline.run(group)];
                let parts = reduce(&[trees], &term::link_order(trees), &mut self.blocks);
                let part = self.block(parts);
                match free.get(rank) {
                    Some(&other) => free[rank] = self.block(vec![other, part]),
                    None => free.push(part),
                }
            }
        }
        [free, tied].concat()
    }

    fn block(&mut self, parts: Vec<Part>) -> Part {
        if let [part] = parts[..] {
            return part;
        }
        self.blocks.push(parts);
        Part::Block(self.blocks.len() - 1)
    }
}
