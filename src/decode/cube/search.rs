//! Filling each node with its best hypotheses, bottom-up (Huang and Chiang 2007, figure 2).

use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Decoder;
use super::graph::{Arc, Graph, Hypothesis};
use super::plan::{Cube, Part, Plan};
use crate::decode::lm::{LanguageModel, State};
use crate::forest::NONE;
use crate::support::context::Context;
use crate::support::error::Result;

struct Candidate {
    /// Where its corner starts in `Queue::corners`.
    corner: u32,
    state: State,
    score: f64,
    /// The score without those of the tails.
    own: f64,
}

/// The candidates of one node.
#[derive(Default)]
struct Queue {
    /// For each candidate: its cube, its template, and a hypothesis for each tail.
    corners: Vec<u32>,
    candidates: Vec<Candidate>,
    /// The score in the high half, and the complement of the candidate's number in the low.
    heap: BinaryHeap<u128>,
    /// The corners that can be reached in several ways, by hash and start.
    seen: HashTable<(u64, u32)>,
}

struct Scorer<'a> {
    model: &'a LanguageModel,
    plan: &'a Plan,
    hypotheses: &'a [Hypothesis],
    start: State,
}

pub fn run(decoder: &Decoder, plan: &Plan, best_only: bool, context: &Context) -> Result<Graph> {
    let mut graph = Graph::default();
    let mut queue = Queue::default();
    let begin = decoder.model.begin();
    let mut found = Vec::<Hypothesis>::new();
    let mut by_state = FxHashMap::<State, usize>::default();
    for (cubes, &is_initial) in plan.nodes.iter().zip(&plan.is_initial) {
        let start = if is_initial { begin } else { State::EMPTY };
        let scorer = Scorer {
            model: &decoder.model,
            plan,
            hypotheses: graph.nodes.items(),
            start,
        };
        for (cube, number) in cubes.iter().zip(0..) {
            let at = queue.corners.len();
            queue.corners.extend([number, cube.templates.start]);
            queue.corners.extend(
                cube.tails
                    .iter()
                    .map(|&tail| graph.nodes.range(tail as usize).start as u32),
            );
            queue.offer(at, &scorer);
        }
        for pops in 0..decoder.pop_limit {
            let Some(key) = queue.heap.pop() else { break };
            let Candidate {
                corner,
                state,
                score,
                own,
            } = queue.candidates[!(key as u32) as usize];
            let corner = corner as usize;
            let cube = &cubes[queue.corners[corner] as usize];
            let place = *by_state.entry(state).or_insert_with(|| {
                found.push(Hypothesis {
                    state,
                    score,
                    arc: NONE,
                });
                found.len() - 1
            });
            let hypothesis = &mut found[place];
            if !best_only || hypothesis.arc == NONE || score > hypothesis.score {
                let other = if best_only { NONE } else { hypothesis.arc };
                hypothesis.arc = graph.tails.push(
                    queue.corners[corner + 2..][..cube.tails.len()]
                        .iter()
                        .copied(),
                ) as u32;
                hypothesis.score = hypothesis.score.max(score);
                graph.arcs.push(Arc {
                    template: queue.corners[corner + 1],
                    other,
                    own,
                });
            }
            queue.offer_neighbours(
                corner,
                cube,
                |tail| graph.nodes.range(tail as usize).end as u32,
                &scorer,
            );
            if pops % 1024 == 0 {
                let waiting =
                    size_of_val(&queue.corners[..]) + 2 * size_of_val(&queue.candidates[..]);
                context.check("the search", graph.bytes() + waiting)?;
            }
        }
        found.sort_by(|a, b| b.score.total_cmp(&a.score));
        graph.nodes.push(found.drain(..));
        by_state.clear();
        queue.clear();
    }
    Ok(graph)
}

impl Queue {
    fn clear(&mut self) {
        self.corners.clear();
        self.candidates.clear();
        self.heap.clear();
        self.seen.clear();
    }

    fn offer_neighbours(
        &mut self,
        corner: usize,
        cube: &Cube,
        end_of: impl Fn(u32) -> u32,
        scorer: &Scorer,
    ) {
        let length = cube.tails.len() + 2;
        let ends = [cube.templates.end]
            .into_iter()
            .chain(cube.tails.iter().map(|&tail| end_of(tail)));
        for (axis, end) in (1..).zip(ends) {
            if self.corners[corner + axis] + 1 == end {
                continue;
            }
            let at = self.corners.len();
            self.corners.extend_from_within(corner..corner + length);
            self.corners[at + axis] += 1;
            let new = &self.corners[at..];
            let hash = FxBuildHasher.hash_one(new);
            let is_it = |&(own, start): &(u64, u32)| {
                own == hash && self.corners[start as usize..].starts_with(new)
            };
            match self.seen.entry(hash, is_it, |&(hash, _)| hash) {
                Entry::Occupied(_) => self.corners.truncate(at),
                Entry::Vacant(vacant) => {
                    vacant.insert((hash, at as u32));
                    self.offer(at, scorer);
                }
            }
        }
    }

    fn offer(&mut self, corner: usize, scorer: &Scorer) {
        let template = &scorer.plan.templates[self.corners[corner + 1] as usize];
        let mut state = scorer.start;
        let mut below = 0.0;
        let mut change = 0.0;
        for &part in &template.parts {
            let next = match part {
                Part::Words(words) => words,
                Part::Tail(place) => {
                    let tail =
                        &scorer.hypotheses[self.corners[corner + 2 + place as usize] as usize];
                    below += tail.score;
                    tail.state
                }
            };
            change += scorer.model.join(&mut state, next);
        }
        let own = template.score + scorer.plan.model_weight * change;
        let score = own + below;
        // These bits sort as the numbers do.
        let bits = if score.is_sign_negative() {
            !score.to_bits()
        } else {
            score.to_bits() | 1 << 63
        };
        self.heap
            .push(u128::from(bits) << 64 | u128::from(!(self.candidates.len() as u32)));
        self.candidates.push(Candidate {
            corner: corner as u32,
            state,
            score,
            own,
        });
    }
}
