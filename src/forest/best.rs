//! The best derivation of every node (Viterbi), with Bellman-Ford inside a cycle.

use std::cmp::Ordering;
use std::collections::VecDeque;
use std::ops::{Add, Range, Sub};

use super::{Choice, Component, Edge, Forest, NONE, STEP};
use crate::grammar::{Grammar, RuleId};
use crate::support::context::Context;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::graph;
use crate::support::lists::Lists;

/// Greater is better: the heavier derivation, and among equal weights the smaller.
#[derive(Clone, Copy, Debug, Default)]
pub struct Score {
    pub log_weight: f64,
    /// The steps, each of which counts as `STEP`, and a little for each late alternative.
    pub size: i64,
}

impl Score {
    const WORST: Self = Self {
        log_weight: f64::NEG_INFINITY,
        size: 0,
    };

    pub fn of(choice: Option<&Choice>) -> Self {
        choice.map_or_else(Self::default, |c| Self {
            log_weight: c.log_weight,
            size: c.size.into(),
        })
    }

    /// The size alone, with nothing for late alternatives.
    pub(super) fn steps_of(choice: Option<&Choice>) -> Self {
        Self {
            log_weight: 0.0,
            size: choice.map_or(0, |choice| choice.size / STEP * STEP).into(),
        }
    }

    pub fn steps(self) -> usize {
        usize::try_from(self.size / i64::from(STEP)).unwrap_or(usize::MAX)
    }

    /// Fails if the derivation is too large to write out, as ε rules can make even the best one.
    pub fn check_size(self, context: &Context) -> Result<()> {
        context.check("the best derivation", self.steps().saturating_mul(64))
    }

    /// Weights that differ only by rounding, such as 0.1 × 0.1 and 0.01, are equal.
    #[inline]
    pub fn compare(self, other: Self) -> Ordering {
        let difference = self.log_weight - other.log_weight;
        if difference.abs() <= 1e-10 + 1e-14 * self.log_weight.abs().min(other.log_weight.abs()) {
            other.size.cmp(&self.size)
        } else {
            difference.total_cmp(&0.0)
        }
    }
}

impl Add for Score {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            log_weight: self.log_weight + other.log_weight,
            size: self.size.saturating_add(other.size),
        }
    }
}

impl Sub for Score {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            log_weight: self.log_weight - other.log_weight,
            size: self.size - other.size,
        }
    }
}

/// The edges of a cycle whose weight is above 1.
pub(super) struct GrowingCycle(Vec<usize>);

/// The best derivation of each node.
pub struct Best {
    pub(super) scores: Vec<Score>,
    /// The edge that gives each node its score.
    pub(super) edges: Vec<u32>,
}

impl Best {
    pub(super) fn new(nodes: usize) -> Self {
        Self {
            scores: vec![Score::WORST; nodes],
            edges: vec![NONE; nodes],
        }
    }

    pub(super) fn with_tails(&self, own: Score, edge: Edge) -> Score {
        edge.tails()
            .fold(own, |score, tail| score + self.scores[tail as usize])
    }

    fn relax(&mut self, node: usize, edge: usize, score: Score) -> bool {
        let better =
            score.log_weight > f64::NEG_INFINITY && score.compare(self.scores[node]).is_gt();
        if better {
            self.scores[node] = score;
            self.edges[node] = edge as u32;
        }
        better
    }

    /// Scores the nodes of a cycle, given those below it, unless going round gains weight.
    pub(super) fn solve(
        &mut self,
        forest: &Forest,
        nodes: Range<usize>,
        own: impl Fn(Edge) -> Score,
        context: &Context,
    ) -> Result<Result<(), GrowingCycle>> {
        let all = nodes
            .clone()
            .flat_map(|node| forest.edges.range(node).map(move |edge| (node, edge)));
        let first = nodes.start;
        let inner = |edge: usize| {
            forest
                .edge(edge)
                .tails()
                .filter_map(move |t| (t as usize).checked_sub(first))
        };
        let users = all
            .clone()
            .flat_map(|(node, edge)| inner(edge).map(move |tail| (tail, (node, edge))));
        let users = Lists::grouped(nodes.len(), users);
        let mut queue = VecDeque::new();
        let mut queued = vec![false; nodes.len()];
        let mut pending: &[(usize, usize)] = &all.collect::<Vec<_>>();
        let mut updates = 0;
        loop {
            for &(node, edge) in pending {
                let score = self.with_tails(own(forest.edge(edge)), forest.edge(edge));
                if self.relax(node, edge, score) {
                    updates += 1;
                    if !std::mem::replace(&mut queued[node - first], true) {
                        queue.push_back(node - first);
                    }
                }
            }
            // Best edges form a loop only if going round it gains weight.
            if updates > nodes.len() {
                updates = 0;
                context.check("the cycle", users.bytes())?;
                let best_of = |node: u32| {
                    Some(self.edges[first + node as usize]).filter(|&edge| edge != NONE)
                };
                let below = |node| {
                    best_of(node)
                        .into_iter()
                        .flat_map(|e| inner(e as usize))
                        .map(|t| t as u32)
                };
                let components = graph::components(nodes.len(), 0..nodes.len() as u32, below);
                if let Some(round) = components
                    .iter()
                    .find(|c| c.len() > 1 || below(c[0]).any(|t| t == c[0]))
                {
                    let edges = round.iter().filter_map(|&node| best_of(node));
                    return Ok(Err(GrowingCycle(edges.map(|edge| edge as usize).collect())));
                }
            }
            let Some(node) = queue.pop_front() else {
                return Ok(Ok(()));
            };
            queued[node] = false;
            pending = &users[node];
        }
    }
}

impl Forest {
    /// Fails if a cycle has weight above 1, since no derivation is then the best.
    pub fn best(&self, grammar: &Grammar, context: &Context) -> Result<Best> {
        self.best_by_weight(context)?
            .map_err(|GrowingCycle(edges)| {
                let choices = edges
                    .iter()
                    .filter_map(|&edge| self.bundles.choices(self.edge(edge)).first());
                growing_cycle(grammar, choices.map(|choice| choice.rule))
            })
    }

    pub(super) fn best_by_weight(&self, context: &Context) -> Result<Result<Best, GrowingCycle>> {
        self.best_by(
            |edge| Score::of(self.bundles.choices(edge).first()),
            context,
        )
    }

    /// The derivations of fewest steps, which exist whatever the weights are.
    pub(super) fn smallest(&self, context: &Context) -> Result<Best> {
        let own = |edge| Score::steps_of(self.bundles.choices(edge).first());
        Ok(self
            .best_by(own, context)?
            .ok()
            .expect("no cycle takes steps away"))
    }

    fn best_by(
        &self,
        own: impl Fn(Edge) -> Score,
        context: &Context,
    ) -> Result<Result<Best, GrowingCycle>> {
        let mut best = Best::new(self.len());
        for component in self.components() {
            match component {
                Component::Single(node) => {
                    // Backwards, so that of two equal edges the one found first wins.
                    for edge in self.edges.range(node).rev() {
                        best.relax(
                            node,
                            edge,
                            best.with_tails(own(self.edge(edge)), self.edge(edge)),
                        );
                    }
                }
                Component::Cyclic(nodes) => {
                    if let Err(cycle) = best.solve(self, nodes, &own, context)? {
                        return Ok(Err(cycle));
                    }
                }
            }
        }
        Ok(Ok(best))
    }
}

fn growing_cycle(grammar: &Grammar, rules: impl Iterator<Item = RuleId>) -> Error {
    let rules: std::collections::BTreeSet<RuleId> = rules.collect();
    let name = |&rule| {
        Some(format!(
            "{} ({})",
            grammar.rule_name(rule)?,
            grammar.category_name(grammar.rule(rule).head)
        ))
    };
    let names: Vec<String> = rules.iter().filter_map(name).take(8).collect();
    Error::new(
        ErrorKind::Divergent,
        format!(
            "no derivation is best: the cycle through {} has weight above 1",
            names.join(", ")
        ),
    )
    .help("each turn round it gives a better derivation; lower a weight on the cycle")
}
