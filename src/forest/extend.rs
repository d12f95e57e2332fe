//! The derivations of a forest that go on from an unfinished one.
//!
//! The unfinished derivation is laid over the forest from the root down, in every way that it fits.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::best::Score;
use super::{Choice, Edge, Forest, Node};
use crate::grammar::derivation::{Derivation, StepId};
use crate::grammar::{Grammar, Origin, RuleId};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::graph;
use crate::support::lists::Lists;

/// A node with the steps that it is to derive: one, or those that it gathers.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Overlay {
    node: Node,
    steps: SmallVec<[StepId; 2]>,
}

/// An edge that agrees with an overlay, and the overlays of its tails.
#[derive(Clone, Copy)]
struct Way {
    choice: Option<Choice>,
    tails: [Option<u32>; 2],
}

pub struct Extensions<'a> {
    forest: &'a Forest,
    /// The first overlay is that of the root.
    overlays: Vec<Overlay>,
    /// Whether an overlay is an open step, which any derivation of its node completes.
    is_open: Vec<bool>,
    /// The ways of each overlay whose tails fit.
    ways: Lists<Way>,
    /// The overlays that are part of some whole derivation, tails first.
    useful: Vec<u32>,
}

#[derive(Clone, Copy)]
enum Place {
    Overlay(u32),
    Free(Node),
}

impl Forest {
    /// The derivations of the forest that go on from `partial`, or `None` if there is none.
    pub fn extensions(&self, grammar: &Grammar, partial: &Derivation) -> Option<Extensions<'_>> {
        let mut overlays = vec![Overlay {
            node: self.root() as Node,
            steps: smallvec![Derivation::ROOT],
        }];
        let mut ids = FxHashMap::default();
        let mut ways = Lists::default();
        let mut is_open = Vec::new();
        while let Some(Overlay { node, steps }) = overlays.get(ways.len()).cloned() {
            let rule = self
                .applies_rules(node)
                .then(|| partial.steps()[steps[0]].rule);
            is_open.push(rule == Some(None));
            let way = |&edge: &Edge| {
                let (choice, steps) = match rule {
                    None => (None, steps.clone()),
                    Some(rule) => {
                        let choice = *self.bundles.choices(edge).iter().find(|choice| {
                            Some(choice.rule) == rule
                                && self.bundles.text(grammar, choice).as_deref()
                                    == partial.text(steps[0])
                        })?;
                        let first = partial.children(grammar, steps[0]).start;
                        let links = self.bundles.links(&choice).iter();
                        (
                            Some(choice),
                            links.map(|&link| first + link as usize).collect(),
                        )
                    }
                };
                let [first, second] = edge.places();
                let (left, right) =
                    steps.split_at(steps.len() - second.map_or(0, |tail| self.width(tail)));
                let tails = [(first, left), (second, right)].map(|(tail, steps)| {
                    Some(
                        *ids.entry(Overlay {
                            node: tail?,
                            steps: steps.into(),
                        })
                        .or_insert_with_key(|new| {
                            overlays.push(new.clone());
                            overlays.len() as u32 - 1
                        }),
                    )
                });
                Some(Way { choice, tails })
            };
            let edges = if rule == Some(None) {
                &[]
            } else {
                &self.edges[node as usize]
            };
            ways.push(edges.iter().filter_map(way));
        }
        let tails_first = |ways: &Lists<Way>| {
            let below = |at: u32| {
                ways[at as usize]
                    .iter()
                    .flat_map(|way| way.tails.into_iter().flatten())
            };
            graph::components(overlays.len(), [0], below)
                .items()
                .to_vec()
        };
        let mut fits = is_open.clone();
        let holds =
            |way: &Way, fits: &[bool]| way.tails.iter().flatten().all(|&tail| fits[tail as usize]);
        for at in tails_first(&ways).into_iter().map(|at| at as usize) {
            fits[at] |= ways[at].iter().any(|way| holds(way, &fits));
        }
        let mut sound = Lists::default();
        for ways in ways.iter() {
            _ = sound.push(ways.iter().copied().filter(|way| holds(way, &fits)));
        }
        let useful = tails_first(&sound);
        fits[0].then_some(Extensions {
            forest: self,
            overlays,
            is_open,
            ways: sound,
            useful,
        })
    }

    fn applies_rules(&self, node: Node) -> bool {
        !self
            .bundles
            .choices(self.edges[node as usize][0])
            .is_empty()
    }

    /// How many children of a rule a node stands for.
    fn width(&self, node: Node) -> usize {
        if self.applies_rules(node) {
            1
        } else {
            self.edges[node as usize][0]
                .tails()
                .map(|tail| self.width(tail))
                .sum()
        }
    }
}

impl Extensions<'_> {
    /// The rules that can rewrite an open step, each with its text if it is a token. At an optional
    /// site they include the auxiliary trees.
    pub fn rules_at(&self, grammar: &Grammar, step: StepId) -> BTreeSet<(RuleId, Option<String>)> {
        let open = self.useful.iter().filter(|&&at| self.is_open[at as usize]);
        let overlays = open.map(|&at| &self.overlays[at as usize]);
        let mut agenda: Vec<Node> = overlays
            .filter(|o| o.steps[0] == step)
            .map(|o| o.node)
            .collect();
        let mut nodes = FxHashSet::default();
        let mut bundles = FxHashSet::default();
        let mut rules = BTreeSet::new();
        while let Some(node) = agenda.pop() {
            for &edge in &self.forest.edges[node as usize] {
                let choices = self.forest.bundles.choices(edge);
                if choices
                    .first()
                    .is_none_or(|choice| grammar.rule(choice.rule).origin == Origin::Adjoin)
                {
                    agenda.extend(edge.tails().filter(|&tail| nodes.insert(tail)));
                } else if bundles.insert(edge.bundle) {
                    let text = |choice| self.forest.bundles.text(grammar, choice).map(String::from);
                    rules.extend(choices.iter().map(|choice| (choice.rule, text(choice))));
                }
            }
        }
        rules
    }

    /// The best of the whole derivations; or the smallest, if a cycle of weight above 1 leaves no
    /// best.
    pub fn best(&self, grammar: &Grammar, context: &Context) -> Result<Derivation> {
        let best = self
            .forest
            .best_by_weight(context)?
            .or_else(|_| self.forest.smallest(context))?;
        let mut scores = vec![Score::default(); self.overlays.len()];
        let mut chosen: Vec<Option<Way>> = vec![None; self.overlays.len()];
        for at in self.useful.iter().map(|&at| at as usize) {
            let score = |way: &Way| {
                way.tails
                    .iter()
                    .flatten()
                    .fold(Score::default(), |s, &t| s + scores[t as usize])
            };
            chosen[at] = self.ways[at]
                .iter()
                .copied()
                .max_by(|a, b| score(a).compare(score(b)));
            scores[at] = chosen[at].map_or(best.scores[self.overlays[at].node as usize], |way| {
                score(&way)
            });
        }
        scores[0].check_size(context)?;
        let free = |node| {
            let (choice, tails) = self.forest.pick_best(&best, node);
            (choice, tails.map(|tail| tail.map(Place::Free)))
        };
        Ok(self
            .forest
            .unpack(grammar, Place::Overlay(0), |place| match place {
                Place::Free(node) => free(node),
                Place::Overlay(at) => match chosen[at as usize] {
                    Some(way) => (way.choice, way.tails.map(|tail| tail.map(Place::Overlay))),
                    None => free(self.overlays[at as usize].node),
                },
            }))
    }
}
