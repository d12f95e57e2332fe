//! Derivations in order, best first, each found only when it is asked for.
//!
//! As in Huang and Chiang (2005), a node keeps a ranked list, and a candidate is an edge with a
//! rank for each tail. Here all nodes share one agenda, ordered by the best whole derivation that a
//! candidate can be part of (Pauls and Klein 2009), and a candidate whose tail has no such rank yet
//! waits for it. That stays exact when repeated yields are dropped inside a cycle, and never
//! recurses.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::best::{Best, Score};
use super::yields::{YieldId, Yields};
use super::{Forest, NONE, Node};
use crate::grammar::Grammar;
use crate::grammar::derivation::Derivation;
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::table_bytes;

/// A derivation of a node.
#[derive(Clone, Copy, Debug)]
struct Candidate {
    node: Node,
    edge: u32,
    /// Which rule of the edge's bundle.
    choice: u32,
    ranks: [u32; 2],
}

struct Queued {
    candidate: Candidate,
    /// How far the best whole derivation that holds it falls short of the best of all.
    loss: Score,
    /// Among ties, nearer the root goes first, so that each find is carried straight up.
    depth: u32,
    arrival: usize,
}

impl Ord for Queued {
    fn cmp(&self, other: &Self) -> Ordering {
        self.loss
            .compare(other.loss)
            .then((other.depth, other.arrival).cmp(&(self.depth, self.arrival)))
    }
}

impl PartialOrd for Queued {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Queued {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Queued {}

/// A node that the search has reached.
struct Ranking {
    /// The loss of the best whole derivation through the node.
    outside: Score,
    depth: u32,
    /// Ranks 1 and up, each with its loss against rank 0, which is the node's best derivation.
    found: Vec<(Candidate, Score)>,
    /// Candidates that need the next rank.
    waiting: Vec<Candidate>,
}

/// The yields of the rules that a derivation of a node ends in: one, or those that it gathers.
type Signature = SmallVec<[YieldId; 4]>;

struct Distinct<'a> {
    yields: Yields<'a>,
    signatures: FxHashMap<(Node, u32), Signature>,
    seen: FxHashSet<(Node, Signature)>,
}

pub struct KBest<'a> {
    forest: &'a Forest,
    grammar: &'a Grammar,
    best: Best,
    context: &'a Context,
    rankings: FxHashMap<Node, Ranking>,
    agenda: BinaryHeap<Queued>,
    /// The most entries that the agenda has had. It keeps their memory as it empties.
    most_queued: usize,
    arrivals: usize,
    /// The memory of the rankings' lists.
    ranked_bytes: usize,
    given: u32,
    distinct: Option<Distinct<'a>>,
}

/// The memory that a list takes. A short list's spare room counts, since it lies among other data.
/// A long list's is pages that have never been touched.
fn list_bytes<T>(list: &Vec<T>) -> usize {
    const MAX_SPARE_BYTES: usize = 1 << 20;
    (list.capacity() * size_of::<T>()).min(size_of_val(&list[..]) + MAX_SPARE_BYTES)
}

/// Adds to `bytes` the memory that the list gains.
fn push_counted<T>(list: &mut Vec<T>, item: T, bytes: &mut usize) {
    let before = list_bytes(list);
    list.push(item);
    *bytes += list_bytes(list) - before;
}

impl<'a> KBest<'a> {
    /// With `unique_on`, gives only the best derivation of each distinct yield on those sides.
    pub fn new(
        forest: &'a Forest,
        grammar: &'a Grammar,
        unique_on: Option<&[usize]>,
        context: &'a Context,
    ) -> Result<Self> {
        let distinct = unique_on.map(|sides| Distinct {
            yields: Yields::new(grammar, sides),
            signatures: FxHashMap::default(),
            seen: FxHashSet::default(),
        });
        let best = forest.best(grammar, context)?;
        let rankings = FxHashMap::default();
        let agenda = BinaryHeap::new();
        Ok(Self {
            forest,
            grammar,
            best,
            context,
            rankings,
            agenda,
            most_queued: 0,
            arrivals: 0,
            ranked_bytes: 0,
            given: 0,
            distinct,
        })
    }

    /// The next derivation, or `None` once there are no more.
    pub fn next(&mut self) -> Result<Option<Derivation>> {
        let root = self.forest.root() as Node;
        if self.given > 0 {
            self.reach(root, Score::default(), 0);
            while self.rankings[&root].found.len() < self.given as usize {
                let Some(queued) = self.agenda.pop() else {
                    return Ok(None);
                };
                self.settle(queued);
                self.context
                    .check("the list of best derivations", self.bytes())?;
            }
        }
        self.given += 1;
        self.best.scores[root as usize].check_size(self.context)?;
        let derivation =
            self.forest
                .unpack(self.grammar, (root, self.given - 1), |(node, rank)| {
                    let candidate = self.ranked(node, rank);
                    let edge = self.forest.edge(candidate.edge as usize);
                    (
                        self.forest
                            .bundles
                            .choices(edge)
                            .get(candidate.choice as usize)
                            .copied(),
                        self.tails(candidate),
                    )
                });
        derivation.check_size(self.grammar, self.context)?;
        Ok(Some(derivation))
    }

    fn ranked(&self, node: Node, rank: u32) -> Candidate {
        match rank {
            0 => Candidate {
                node,
                edge: self.best.edges[node as usize],
                choice: 0,
                ranks: [0, 0],
            },
            _ => self.rankings[&node].found[rank as usize - 1].0,
        }
    }

    /// The memory of the search and of its forest.
    pub fn bytes(&self) -> usize {
        let distinct = self.distinct.as_ref().map_or(
            0,
            |Distinct {
                 yields,
                 signatures,
                 seen,
             }| {
                yields.bytes()
                    + table_bytes::<((Node, u32), Signature)>(signatures.capacity())
                    + table_bytes::<(Node, Signature)>(seen.capacity())
            },
        );
        let best = size_of_val(&self.best.scores[..]) + size_of_val(&self.best.edges[..]);
        let rankings = table_bytes::<(Node, Ranking)>(self.rankings.capacity()) + self.ranked_bytes;
        // The chart that the forest was copied from is freed, but seldom given back to the system.
        2 * self.forest.bytes()
            + best
            + rankings
            + self.most_queued * size_of::<Queued>()
            + distinct
    }

    fn tails(&self, candidate: Candidate) -> [Option<(Node, u32)>; 2] {
        let tails = self.forest.edge(candidate.edge as usize).tails;
        [0, 1].map(|place| {
            Some((tails[place], candidate.ranks[place])).filter(|&(tail, _)| tail != NONE)
        })
    }

    /// Opens a node. The agenda is in order, so the first way to reach it is the best.
    fn reach(&mut self, node: Node, outside: Score, depth: u32) {
        if self.rankings.contains_key(&node) {
            return;
        }
        self.rankings.insert(
            node,
            Ranking {
                outside,
                depth,
                found: Vec::new(),
                waiting: Vec::new(),
            },
        );
        self.is_new(self.ranked(node, 0), 0);
        for edge in self.forest.edges.range(node as usize).rev() {
            self.offer(Candidate {
                node,
                edge: edge as u32,
                choice: 0,
                ranks: [0, 0],
            });
        }
    }

    fn offer(&mut self, candidate: Candidate) {
        let edge = self.forest.edge(candidate.edge as usize);
        let own = Score::of(
            self.forest
                .bundles
                .choices(edge)
                .get(candidate.choice as usize),
        );
        let mut loss = self.best.with_tails(own, edge) - self.best.scores[candidate.node as usize];
        for (tail, rank) in self
            .tails(candidate)
            .into_iter()
            .flatten()
            .filter(|&(_, rank)| rank > 0)
        {
            let Some(ranking) = self.rankings.get_mut(&tail) else {
                return;
            };
            match ranking.found.get(rank as usize - 1) {
                Some(&(_, inner)) => loss = loss + inner,
                None => {
                    return push_counted(&mut ranking.waiting, candidate, &mut self.ranked_bytes);
                }
            }
        }
        let Ranking { outside, depth, .. } = self.rankings[&candidate.node];
        self.arrivals += 1;
        self.agenda.push(Queued {
            candidate,
            loss: loss + outside,
            depth,
            arrival: self.arrivals,
        });
        self.most_queued = self.most_queued.max(self.agenda.len());
    }

    fn settle(
        &mut self,
        Queued {
            candidate,
            loss,
            depth,
            ..
        }: Queued,
    ) {
        let Candidate {
            node,
            choice,
            ranks,
            ..
        } = candidate;
        let edge = self.forest.edge(candidate.edge as usize);
        let is_first = choice == 0 && ranks == [0, 0];
        if is_first {
            for tail in edge.tails() {
                self.reach(tail, loss, depth + 1);
            }
        }
        let is_best = is_first && candidate.edge == self.best.edges[node as usize];
        if !is_best
            && self.is_new(candidate, self.rankings[&node].found.len() as u32 + 1)
            && let Some(ranking) = self.rankings.get_mut(&node)
        {
            let found = (candidate, loss - ranking.outside);
            push_counted(&mut ranking.found, found, &mut self.ranked_bytes);
            self.ranked_bytes -= list_bytes(&ranking.waiting);
            for waiting in std::mem::take(&mut ranking.waiting) {
                self.offer(waiting);
            }
        }
        // Each candidate has one predecessor: lower the rule, else the first rank, else the second.
        if (choice as usize + 1) < self.forest.bundles.choices(edge).len() {
            self.offer(Candidate {
                choice: choice + 1,
                ..candidate
            });
        }
        if choice == 0 && edge.tails[0] != NONE {
            self.offer(Candidate {
                ranks: [ranks[0] + 1, ranks[1]],
                ..candidate
            });
        }
        if choice == 0 && ranks[0] == 0 && edge.tails[1] != NONE {
            self.offer(Candidate {
                ranks: [0, ranks[1] + 1],
                ..candidate
            });
        }
    }

    /// Whether the candidate deserves the given rank at its node; if so, notes its yield as taken.
    fn is_new(&mut self, candidate: Candidate, rank: u32) -> bool {
        let Some(mut distinct) = self.distinct.take() else {
            return true;
        };
        let mut stack = vec![(candidate, rank)];
        while let Some(&(top, rank)) = stack.last() {
            let tails = self.tails(top).into_iter().flatten();
            if let Some((tail, rank)) = tails
                .clone()
                .find(|tail| !distinct.signatures.contains_key(tail))
            {
                stack.push((self.ranked(tail, rank), rank));
                continue;
            }
            let mut signature: Signature = tails
                .flat_map(|tail| distinct.signatures[&tail].clone())
                .collect();
            let choices = self
                .forest
                .bundles
                .choices(self.forest.edge(top.edge as usize));
            if let Some(choice) = choices
                .get(top.choice as usize)
                .filter(|choice| choice.is_rule())
            {
                let links = self.forest.bundles.links(choice);
                let text = self.forest.bundles.text(self.grammar, choice);
                signature = smallvec::smallvec![distinct.yields.apply(
                    choice.rule,
                    text.as_deref(),
                    links,
                    &signature
                )];
            } else if top.node as usize == self.forest.root() {
                signature = smallvec::smallvec![distinct.yields.joined(signature[0])];
            }
            distinct.signatures.insert((top.node, rank), signature);
            stack.pop();
        }
        let is_new = distinct.seen.insert((
            candidate.node,
            distinct.signatures[&(candidate.node, rank)].clone(),
        ));
        self.distinct = Some(distinct);
        is_new
    }
}
