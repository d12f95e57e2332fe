//! Summed weights of a hypergraph that is no parse, for constructions that remove cycles.

use smallvec::SmallVec;

use super::{Bundles, Choice, Edge, Forest, NONE, STEP};
use crate::grammar::RuleId;
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::graph;
use crate::support::lists::Lists;

/// One summand of the unknown `head`: a weight times up to two unknowns.
pub struct Summand {
    pub head: usize,
    pub factors: SmallVec<[usize; 2]>,
    pub log_weight: f64,
}

/// The logs of the least solution, or the position of a summand on a cycle whose sum diverges.
/// An unknown that has summands, or is a factor, must come out above zero.
pub fn log_sums(
    unknowns: usize,
    summands: &[Summand],
    context: &Context,
) -> Result<Result<Vec<f64>, usize>> {
    let by_head = Lists::grouped(
        unknowns,
        summands
            .iter()
            .enumerate()
            .map(|(at, summand)| (summand.head, at)),
    );
    let factors = |head: u32| {
        by_head[head as usize]
            .iter()
            .flat_map(|&at| &summands[at].factors)
    };
    let heads = summands.iter().map(|summand| summand.head as u32);
    let components = graph::components(unknowns, heads, |head| {
        factors(head).map(|&factor| factor as u32)
    });
    let mut logs = vec![f64::NEG_INFINITY; unknowns];
    let mut nodes = vec![NONE; unknowns];
    for members in components.iter() {
        for (&member, node) in members.iter().zip(0..) {
            nodes[member as usize] = node;
        }
        let mut edges = Lists::default();
        let mut bundles = Bundles::default();
        let mut on_cycle = Vec::new();
        for &member in members {
            edges.push(by_head[member as usize].iter().map(|&at| {
                let mut tails = [NONE; 2];
                let mut log_weight = summands[at].log_weight;
                for &factor in &summands[at].factors {
                    match nodes[factor] {
                        NONE => log_weight += logs[factor],
                        node => tails[usize::from(tails[0] != NONE)] = node,
                    }
                }
                if tails[0] != NONE {
                    on_cycle.push(at);
                }
                let choice = Choice {
                    rule: RuleId(at as u32),
                    links: 0,
                    log_weight,
                    size: STEP,
                    text: NONE,
                };
                Edge {
                    tails,
                    bundle: bundles.push(&mut [choice]),
                }
            }));
        }
        let heaviest = on_cycle
            .into_iter()
            .max_by(|&a, &b| summands[a].log_weight.total_cmp(&summands[b].log_weight));
        let cycles = Vec::from_iter(heaviest.map(|_| 0..members.len()));
        let forest = Forest {
            edges,
            cycles,
            bundles: bundles.into(),
        };
        let Some(totals) = forest.inside(context)? else {
            return Ok(Err(heaviest.unwrap_or(0)));
        };
        for (&member, total) in members.iter().zip(totals) {
            logs[member as usize] = total;
            nodes[member as usize] = NONE;
        }
    }
    Ok(Ok(logs))
}
