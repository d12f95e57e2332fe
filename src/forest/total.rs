//! The summed weight of all derivations (the inside algorithm).

use std::ops::Range;

use super::best::{Best, Score};
use super::count::Count;
use super::newton::{self, Monomial};
use super::semiring::Log;
use super::{Component, Edge, Forest};
use crate::support::context::Context;
use crate::support::error::Result;

/// What is known of all the derivations of an input together.
#[derive(Clone)]
pub struct Totals {
    pub count: Count,
    /// The log of the summed weight, or `None` if the sum diverges.
    pub log_total: Option<f64>,
}

impl Forest {
    pub fn totals(&self, context: &Context) -> Result<Totals> {
        let log_total = self.inside(context)?.map(|inside| inside[self.root()]);
        Ok(Totals {
            count: self.count(context)?,
            log_total,
        })
    }

    /// The log total of every node, or `None` if a sum diverges.
    pub(super) fn inside(&self, context: &Context) -> Result<Option<Vec<f64>>> {
        self.inside_with(|edge| self.bundles.log_total(edge), context)
    }

    /// The log total of every node, where `own` gives the log weight of an edge without its tails.
    pub(super) fn inside_with(
        &self,
        own: impl Fn(Edge) -> f64,
        context: &Context,
    ) -> Result<Option<Vec<f64>>> {
        let mut totals = vec![f64::NEG_INFINITY; self.len()];
        let mut scales = None;
        for component in self.components() {
            match component {
                Component::Single(node) => {
                    totals[node] = self.inside_of::<Log>(node, &totals, &own)
                }
                Component::Cyclic(nodes) => {
                    let scales = scales.get_or_insert_with(|| Best::new(self.len()));
                    if !self.sum_cycle(nodes, &own, scales, &mut totals, context)? {
                        return Ok(None);
                    }
                }
            }
        }
        Ok(Some(totals))
    }

    /// Fills in the totals of a cycle's nodes, and returns whether they are finite.
    ///
    /// Each node is measured against its heaviest term, which `scales` receives, so that nothing
    /// underflows.
    fn sum_cycle(
        &self,
        nodes: Range<usize>,
        own: impl Fn(Edge) -> f64,
        scales: &mut Best,
        totals: &mut [f64],
        context: &Context,
    ) -> Result<bool> {
        let weightless = |log_weight| Score {
            log_weight,
            size: 0,
        };
        for node in nodes.clone() {
            let tails = self.edges[node].iter().flat_map(|edge| edge.tails());
            for tail in tails
                .map(|tail| tail as usize)
                .filter(|&tail| tail < nodes.start)
            {
                scales.scores[tail] = weightless(totals[tail]);
            }
        }
        if scales
            .solve(self, nodes.clone(), |edge| weightless(own(edge)), context)?
            .is_err()
        {
            return Ok(false);
        }

        let monomial = |node: usize, edge: Edge| {
            let relative = scales.with_tails(weightless(own(edge)), edge) - scales.scores[node];
            let unknowns = edge
                .tails()
                .filter_map(|tail| (tail as usize).checked_sub(nodes.start));
            Monomial {
                coefficient: relative.log_weight.exp(),
                unknowns: unknowns.collect(),
            }
        };
        let equation = |node: usize| {
            self.edges[node]
                .iter()
                .map(|&edge| monomial(node, edge))
                .collect()
        };
        let equations: Vec<Vec<Monomial>> = nodes.clone().map(equation).collect();
        let Some(solution) = newton::least_solution(&equations, context)? else {
            return Ok(false);
        };
        for (node, factor) in nodes.zip(solution) {
            totals[node] = scales.scores[node].log_weight + factor.ln();
        }
        Ok(true)
    }
}
