//! What the search leaves: hypotheses, and the ways in which each was reached.

use super::Target;
use super::plan::{Part, Plan};
use crate::decode::lm::State;
use crate::forest::{Bundles, Choice, Edge, Forest, InputBundles, NONE, Node};
use crate::grammar::term;
use crate::support::lists::Lists;

/// The derivations of a node that have one state.
pub struct Hypothesis {
    pub state: State,
    /// The log weight of the best derivation of this hypothesis.
    pub score: f64,
    /// The latest arc into it.
    pub arc: u32,
}

pub struct Arc {
    pub template: u32,
    /// The previous arc into the same hypothesis.
    pub other: u32,
    /// The log weight that the arc adds to those of its tails.
    pub own: f64,
}

#[derive(Default)]
pub struct Graph {
    /// The hypotheses at each node of the plan, best first.
    pub nodes: Lists<Hypothesis>,
    pub arcs: Vec<Arc>,
    /// The hypotheses that each arc joins.
    pub tails: Lists<u32>,
}

impl Graph {
    pub fn bytes(&self) -> usize {
        self.nodes.bytes() + size_of_val(&self.arcs[..]) + self.tails.bytes()
    }

    /// The part that the root reaches, with each rule's children gathered in target order.
    pub fn into_forest(
        self,
        plan: &Plan,
        Target { grammar, side, .. }: Target,
        searched: &InputBundles,
    ) -> Forest {
        let hypotheses = self.nodes.items();
        let goals = self.nodes.range(self.nodes.len() - 1);
        let mut bundles = Bundles::default();
        let mut edges = Vec::new();
        let mut numbers = vec![NONE; hypotheses.len()];
        let mut links = vec![NONE; plan.templates.len()];
        // Node 0 is the root, and all the goals are part of it.
        let mut agenda: Vec<_> = goals.map(|goal| (goal, 0)).collect();
        let mut nodes: Node = 1;
        while let Some((hypothesis, head)) = agenda.pop() {
            let mut next = hypotheses[hypothesis].arc as usize;
            while let Some(arc) = self.arcs.get(next) {
                let template = &plan.templates[arc.template as usize];
                let mut tails = [NONE; 2];
                for &part in &template.parts {
                    let Part::Tail(place) = part else { continue };
                    let tail = self.tails[next][place as usize] as usize;
                    if numbers[tail] == NONE {
                        agenda.push((tail, nodes));
                        numbers[tail] = nodes;
                        nodes += 1;
                    }
                    if tails[1] != NONE {
                        edges.push((
                            nodes as usize,
                            Edge {
                                tails,
                                bundle: NONE,
                            },
                        ));
                        tails = [nodes, NONE];
                        nodes += 1;
                    }
                    tails[usize::from(tails[0] != NONE)] = numbers[tail];
                }
                let choice = template
                    .choice
                    .map_or(Choice::gathering(arc.own), |choice| {
                        let links = &mut links[arc.template as usize];
                        if *links == NONE {
                            let written = term::link_order(grammar.term(choice.rule, side));
                            let empty_output = (0..grammar.children(choice.rule).len())
                                .filter(|link| !written.contains(link));
                            *links = bundles.links.push(
                                written
                                    .iter()
                                    .copied()
                                    .chain(empty_output)
                                    .map(|link| link as u32),
                            ) as u32;
                        }
                        Choice {
                            links: *links,
                            log_weight: arc.own,
                            ..choice
                        }
                    });
                edges.push((
                    head as usize,
                    Edge {
                        tails,
                        bundle: bundles.push(&mut [choice]),
                    },
                ));
                next = arc.other as usize;
            }
        }
        let incoming = Lists::grouped(nodes as usize, edges.iter().copied());
        Forest::new(
            nodes as usize,
            0,
            |node| incoming[node as usize].iter().copied(),
            searched.with_shared(bundles),
        )
    }
}
