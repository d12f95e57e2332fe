//! Factoring a rule's links into blocks of the least rank.
//!
//! A block is a set of links that, on every side, fills a run of sister trees with no other link
//! and no parameter in it; a helper state can then stand for the run. For flat rules this is the
//! permutation tree of Gildea, Satta and Zhang (2006), found here by shift and reduce after
//! range-minimum queries, in O(r log r).

mod unlinked;

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Token, term};

/// What stands directly in a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Link(usize),
    /// An earlier block, by its position.
    Block(usize),
}

pub struct Factoring {
    /// The parts of each block, inner blocks first. The last one is the rule itself.
    pub blocks: Vec<Vec<Part>>,
}

impl Factoring {
    pub fn new(terms: &[&[Token]]) -> Self {
        let has_links = |term: &&[Token]| term.iter().any(|token| token.link().is_some());
        let terms: Vec<&[Token]> = terms.iter().copied().filter(has_links).collect();
        let orders: Vec<Vec<usize>> = terms.iter().map(|term| term::link_order(term)).collect();
        let mut sides_with = FxHashMap::<usize, usize>::default();
        for &link in orders.iter().flatten() {
            *sides_with.entry(link).or_default() += 1;
        }
        let first = orders.first().into_iter().flatten().copied();
        let shared: Vec<usize> = first
            .filter(|link| sides_with[link] == terms.len())
            .collect();
        let mut blocks = Vec::new();
        let mut top = reduce(&terms, &shared, &mut blocks);
        if shared.len() < sides_with.len() {
            (blocks, top) = unlinked::place(&terms, &shared, &blocks, &top);
        }
        if !matches!(top[..], [Part::Block(_)]) {
            blocks.push(top);
        }
        Self { blocks }
    }

    /// Factors only the order of the links, whatever trees stand around them.
    pub fn of_orders(orders: &[Vec<usize>]) -> Self {
        let call = |&link: &usize| Token::Call {
            link: link as u32,
            piece: 0,
        };
        let terms: Vec<Vec<Token>> = orders
            .iter()
            .map(|order| order.iter().map(call).collect())
            .collect();
        Self::new(&terms.iter().map(Vec::as_slice).collect::<Vec<_>>())
    }

    pub fn rank(&self) -> usize {
        self.blocks.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// One link of a part: one that all sides have, if there is any.
    fn some_link(&self, mut part: Part) -> usize {
        loop {
            match part {
                Part::Link(link) => return link,
                Part::Block(block) => part = self.blocks[block][0],
            }
        }
    }
}

/// Adds the blocks of the links in `order`, which all sides have, and gives the outermost parts.
/// Other links count as words and nodes.
fn reduce(terms: &[&[Token]], order: &[usize], blocks: &mut Vec<Vec<Part>>) -> Vec<Part> {
    let needs = needs(terms, order);
    // Each with its first position in the order.
    let mut parts: Vec<(usize, Part)> = Vec::new();
    // Where a block may yet start, each with the last link that such a block must take in.
    let mut starts: Vec<(usize, usize)> = Vec::new();
    for (next, &link) in order.iter().enumerate() {
        let mut current = next;
        parts.push((next, Part::Link(link)));
        if let Some(&(first, mut last)) = next.checked_sub(1).map(|pair| &needs[pair]) {
            while let Some((_, reach)) = starts.pop_if(|&mut (start, _)| start > first) {
                last = last.max(reach);
            }
            if let Some((_, reach)) = starts.last_mut() {
                *reach = last.max(*reach);
            }
        }
        while let Some((start, _)) = starts.pop_if(|&mut (_, reach)| reach <= next) {
            let inner = parts.drain(parts.partition_point(|&(first, _)| first < start)..);
            blocks.push(inner.map(|(_, part)| part).collect());
            parts.push((start, Part::Block(blocks.len() - 1)));
            current = start;
        }
        starts.push((current, 0));
    }
    parts.into_iter().map(|(_, part)| part).collect()
}

/// The first and the last of some positions.
pub type Extent = (usize, usize);

pub const NOTHING: Extent = (usize::MAX, 0);
const IMPOSSIBLE: Extent = (0, usize::MAX);

pub fn both(a: Extent, b: Extent) -> Extent {
    (a.0.min(b.0), a.1.max(b.1))
}

/// Where each link of a term stands.
pub fn extents(term: &[Token]) -> FxHashMap<usize, Extent> {
    let mut extents = FxHashMap::default();
    for (at, link) in term
        .iter()
        .enumerate()
        .filter_map(|(at, token)| Some((at, token.link()?)))
    {
        extents.entry(link).or_insert((at, at)).1 = at;
    }
    extents
}

/// Whether a token can never move into a helper.
fn is_fixed(token: Token) -> bool {
    matches!(token, Token::Param(_) | Token::Gap)
}

/// For each two neighbours in `order`, the positions in it that a block with them both must hold.
fn needs(terms: &[&[Token]], order: &[usize]) -> Vec<Extent> {
    let mut needs: Vec<Extent> = (1..order.len()).map(|next| (next - 1, next)).collect();
    let positions: FxHashMap<usize, usize> = order.iter().copied().zip(0..).collect();
    for &side in terms {
        let outline = Outline::new(side);
        let extents = extents(side);
        let need = |&token: &Token| match token.link().map(|link| (link, positions.get(&link))) {
            Some((_, Some(&position))) => (position, position),
            // A block must not part the pieces of an unlinked nonterminal.
            Some((link, None)) if extents[&link].0 < extents[&link].1 => IMPOSSIBLE,
            _ if is_fixed(token) => IMPOSSIBLE,
            _ => NOTHING,
        };
        let mut levels = vec![Vec::from_iter(side.iter().map(need))];
        while 1 << levels.len() <= side.len() {
            let below = &levels[levels.len() - 1];
            let half = 1 << (levels.len() - 1);
            levels.push(
                below
                    .iter()
                    .zip(&below[half..])
                    .map(|(&a, &b)| both(a, b))
                    .collect(),
            );
        }
        for (need, pair) in needs.iter_mut().zip(order.windows(2)) {
            let run = outline.run(both(extents[&pair[0]], extents[&pair[1]]));
            let level = run.len().ilog2() as usize;
            *need = both(
                *need,
                both(
                    levels[level][run.start],
                    levels[level][run.end - (1 << level)],
                ),
            );
        }
    }
    needs
}

/// The tree structure of a term, by position.
pub struct Outline {
    /// The token that opens the enclosing node or call, and which argument of it this is in.
    parents: Vec<Option<(usize, usize)>>,
    /// A further ancestor, so chosen that any other is a logarithmic number of steps away (Myers
    /// 1983).
    jumps: Vec<usize>,
    depths: Vec<usize>,
    ends: Vec<usize>,
}

impl Outline {
    pub fn new(term: &[Token]) -> Self {
        let mut parents = Vec::new();
        let mut ends = Vec::from_iter(1..=term.len());
        let mut jumps = Vec::<usize>::new();
        let mut depths = Vec::<usize>::new();
        let mut open: Vec<(usize, usize)> = Vec::new();
        for (at, &token) in term.iter().enumerate() {
            parents.push(open.last().copied());
            depths.push(open.len());
            jumps.push(open.last().map_or(at, |&(parent, _)| {
                let near = jumps[parent];
                let far = jumps[jumps[parent]];
                if depths[parent] - depths[near] == depths[near] - depths[far] {
                    far
                } else {
                    parent
                }
            }));
            match (token, open.last_mut()) {
                (Token::Comma, Some((_, argument))) => *argument += 1,
                (Token::Close, Some(&mut (start, _))) => {
                    ends[start] = at + 1;
                    open.pop();
                }
                _ if token.opens() => open.push((at, 0)),
                _ => {}
            }
        }
        Self {
            parents,
            jumps,
            depths,
            ends,
        }
    }

    /// The shortest run of sister trees that holds the trees at both ends of an extent.
    pub fn run(&self, (first, last): Extent) -> Range<usize> {
        let (mut first, mut last) = (
            self.highest_without(first, last),
            self.highest_without(last, first),
        );
        while self.parents[first] != self.parents[last] {
            let deeper = if self.depths[first] >= self.depths[last] {
                &mut first
            } else {
                &mut last
            };
            *deeper = self.parents[*deeper].map_or(*deeper, |(parent, _)| parent);
        }
        first..self.ends[last]
    }

    /// The highest ancestor of `at` whose tree does not hold `other`, or else `at` itself.
    fn highest_without(&self, mut at: usize, other: usize) -> usize {
        let lacks = |&tree: &usize| !(tree..self.ends[tree]).contains(&other);
        while let Some(higher) = self.parents[at]
            .and_then(|(parent, _)| [self.jumps[at], parent].into_iter().find(lacks))
        {
            at = higher;
        }
        at
    }
}

/// A smallest set of links whose orders alone cannot be binarized, in the first side's order. With
/// two sides it is four links that cross as 2413 or 3142.
pub fn crossing_links(orders: &[Vec<usize>]) -> Option<Vec<usize>> {
    let whole = Factoring::of_orders(orders);
    let block = whole.blocks.iter().find(|block| block.len() > 2)?;
    let stuck = |links: &[usize], more: &[usize]| {
        let chosen: rustc_hash::FxHashSet<&usize> = links.iter().chain(more).collect();
        let keep = |order: &Vec<usize>| {
            order
                .iter()
                .filter(|link| chosen.contains(link))
                .copied()
                .collect()
        };
        Factoring::of_orders(&orders.iter().map(keep).collect::<Vec<_>>()).rank() > 2
    };
    let mut candidates: Vec<usize> = block.iter().map(|&part| whole.some_link(part)).collect();
    let mut needed = Vec::new();
    // The shortest prefix that is still stuck cannot do without its last link.
    while !stuck(&needed, &[]) {
        let mut doubled = (2..)
            .map(|power| 1 << power)
            .take_while(|&length| length < candidates.len());
        let enough = doubled.find(|&length| stuck(&needed, &candidates[..length]));
        let lengths: Vec<usize> = (1..enough.unwrap_or(candidates.len())).collect();
        let last = lengths.partition_point(|&length| !stuck(&needed, &candidates[..length]));
        needed.insert(0, *candidates.get(last)?);
        candidates.truncate(last);
    }
    Some(needed)
}

/// The order of some links on a later side, by their places on the first: `3 1 4 2`.
fn pattern(links: &[usize], order: &[usize]) -> String {
    let places = order
        .iter()
        .filter_map(|link| links.iter().position(|chosen| chosen == link));
    places
        .map(|place| (place + 1).to_string())
        .collect::<Vec<_>>()
        .join(" ")
}

/// How some links are reordered: "4 links in the order 1 2 3 4 become 3 1 4 2".
pub fn describe(links: &[usize], orders: &[Vec<usize>]) -> String {
    let later: Vec<String> = orders[1..]
        .iter()
        .map(|order| pattern(links, order))
        .collect();
    format!(
        "{} links in the order {} become {}",
        links.len(),
        pattern(links, &orders[0]),
        later.join(" and ")
    )
}

/// Whether every side keeps or inverts the order of the links that all sides have.
pub fn keeps_or_inverts(orders: &[Vec<usize>]) -> bool {
    let mut sides_with = FxHashMap::<usize, usize>::default();
    for &link in orders.iter().flatten() {
        *sides_with.entry(link).or_default() += 1;
    }
    let shared = |side: usize| {
        orders[side]
            .iter()
            .filter(|link| sides_with[link] == orders.len())
    };
    (1..orders.len()).all(|side| shared(side).eq(shared(0)) || shared(side).rev().eq(shared(0)))
}

#[cfg(test)]
mod tests;
