//! The general parser: Earley's algorithm, for categories of any number of segments.

pub mod binarize;
mod chart;
mod edges;
pub mod items;
mod lookahead;
mod memory;
pub mod orders;
pub mod plan;
mod trie;

use std::collections::BTreeSet;

use super::lattice::Lattice;
use super::linearize::Terminal;
use crate::forest::Forest;
use crate::support::context::Context;
use crate::support::error::Result;
use chart::{Chart, Trace};
use plan::Plan;

/// The parser has left a very ambiguous input to another.
#[derive(Debug)]
pub struct GaveWay;

/// `gives_way` is asked whether to stop, if the input proves very ambiguous.
pub fn parse(
    plan: &Plan,
    input: &Lattice,
    max_span: Option<usize>,
    gives_way: impl Fn() -> bool,
    context: &Context,
) -> Result<Result<Option<Forest>, GaveWay>> {
    let Some(goal) = plan.goal else {
        return Ok(Ok(None));
    };
    let mut chart = Chart::new(plan, input, max_span);
    let whole = chart.search(goal.0);
    for position in 0..input.len() {
        chart.move_to(position);
        chart.close(context)?;
        if chart.is_very_ambiguous() && gives_way() {
            return Ok(Err(GaveWay));
        }
    }
    let Some(root) = chart.found_here(whole) else {
        return Ok(Ok(None));
    };
    Ok(Ok(Some(chart.into_forest(root, context)?)))
}

/// The last state of the lattice that the beginning of some derivable input leads to.
pub fn furthest_state(plan: &Plan, input: &Lattice, context: &Context) -> Result<usize> {
    let Some(goal) = plan.goal else { return Ok(0) };
    let mut chart = Chart::new(plan, input, None);
    chart.search(goal.0);
    for position in 0..input.len() {
        chart.move_to(position);
        chart.close(context)?;
    }
    // A wildcard fits any speech to its end, which says nothing of where it goes wrong.
    let is_stuck = input.has_speech() && (chart.furthest as usize) < input.len() - 1;
    Ok(if is_stuck {
        chart.furthest_by_word
    } else {
        chart.furthest
    } as usize)
}

/// For each of so many last states of the lattice, the terminals that can follow there, sorted.
pub fn expected(
    plan: &Plan,
    input: &Lattice,
    last: usize,
    context: &Context,
) -> Result<Vec<Vec<Terminal>>> {
    let Some(goal) = plan.goal else {
        return Ok(Vec::new());
    };
    let mut chart = Chart::new(plan, input, None);
    let first_open = input.len() - last;
    chart.allow_anything_from(first_open);
    chart.search(goal.0);
    let mut expected = Vec::new();
    let mut trace = Trace::default();
    for position in 0..input.len() {
        // A copy that reaches the end of the input may begin anywhere.
        chart.trace =
            (position >= first_open || input.has_copies()).then(|| std::mem::take(&mut trace));
        chart.move_to(position);
        chart.close(context)?;
        trace = chart.trace.take().unwrap_or_default();
        if position >= first_open {
            trace.states.sort_unstable();
            trace.states.dedup();
            let scans = trace
                .states
                .iter()
                .flat_map(|&state| &plan.trie.scans[state as usize]);
            let terminals = scans
                .map(|&(terminal, _)| terminal)
                .filter(|terminal| !terminal.uses_memory());
            let terminals: BTreeSet<Terminal> =
                terminals.chain(trace.in_copies.drain(..)).collect();
            expected.push(terminals.into_iter().collect());
        }
    }
    Ok(expected)
}
