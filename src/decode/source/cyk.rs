//! CYK-n binarization (Zhang, Fang, Xu and Wu 2011). A unary chain counts as one generation.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Child, Growing, Tree};
use crate::support::error::Result;

/// What stands over a span: a word, a new node, or the top of a unary chain.
struct Cell {
    start: usize,
    top: Child,
    /// How many of the tree's labels make up its own.
    labels: usize,
    /// The span of its farthest ancestor. Ancestors nest, so this one tells them all.
    reach: Range<usize>,
}

pub fn fill(growing: &mut Growing, tree: &Tree, generations: usize) -> Result<()> {
    let mut chains = FxHashMap::<Range<usize>, Vec<&str>>::default();
    let mut parents = FxHashMap::default();
    for phrase in &tree.phrases {
        chains
            .entry(phrase.span.clone())
            .or_default()
            .push(&phrase.label);
        if phrase.children.len() > 1 {
            parents.extend(
                phrase
                    .children
                    .iter()
                    .map(|&child| (tree.span(child), &phrase.span)),
            );
        }
    }
    let farthest = |span: &Range<usize>| {
        let ancestors = std::iter::successors(parents.get(span), |&&span| parents.get(span));
        ancestors
            .take(generations)
            .last()
            .map_or(span.clone(), |&span| span.clone())
    };
    // Only spans that can be built are visited, by their ends and then from the shortest.
    let mut ending_at: Vec<Vec<Cell>> = vec![Vec::new()];
    for end in 1..=tree.words.len() {
        let mut cells: Vec<Cell> = Vec::new();
        let mut splits = BTreeMap::<usize, Vec<(&Cell, usize)>>::from([(end - 1, Vec::new())]);
        while let Some((start, pairs)) = splits.pop_last() {
            let span = start..end;
            let pairs = Vec::from_iter(
                pairs
                    .into_iter()
                    .rev()
                    .map(|(left, right)| (left, &cells[right])),
            );
            let mut edges =
                Vec::from_iter(pairs.iter().map(|(left, right)| vec![left.top, right.top]));
            let shortest = pairs
                .iter()
                .min_by_key(|(left, right)| left.labels + right.labels);
            let cell = match (chains.get(&span), shortest) {
                (None, Some((left, right))) => {
                    let shared = pairs.iter().map(|(left, right)| {
                        left.reach.start.max(right.reach.start)..left.reach.end.min(right.reach.end)
                    });
                    let reach = shared.max_by_key(Range::len).unwrap_or_default();
                    let top =
                        growing.add(growing.joined_label(left.top, right.top), span, edges)?;
                    Cell {
                        start,
                        top,
                        labels: left.labels + right.labels,
                        reach,
                    }
                }
                (chain, _) => {
                    let mut top = Child::Word(start);
                    for &label in chain.into_iter().flatten() {
                        let below = std::mem::take(&mut edges);
                        let below = if below.is_empty() {
                            vec![vec![top]]
                        } else {
                            below
                        };
                        top = growing.add(label.to_owned(), span.clone(), below)?;
                    }
                    Cell {
                        start,
                        top,
                        labels: 1,
                        reach: farthest(&span),
                    }
                }
            };
            for left in &ending_at[start] {
                if cell.reach.start <= left.start && end <= left.reach.end {
                    splits
                        .entry(left.start)
                        .or_default()
                        .push((left, cells.len()));
                }
            }
            cells.push(cell);
        }
        ending_at.push(cells);
    }
    Ok(())
}
