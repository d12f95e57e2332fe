//! What follows from a working grammar's rules by way of their links, in linear time.

use super::{Production, WorkingGrammar};
use crate::support::graph;
use crate::support::lists::Lists;

impl WorkingGrammar {
    /// Which rules are in some derivation of the start.
    pub(super) fn useful_rules(&self) -> Vec<bool> {
        let mut useful = vec![false; self.rules.len()];
        let finishing = self.productive_rules(|_| true);
        let by_head = finishing.iter().map(|&at| (self.rules[at].head, at));
        let by_head = Lists::grouped(self.nonterminals.len(), by_head);
        let below = |head: u32| {
            by_head[head as usize]
                .iter()
                .flat_map(|&at| &self.rules[at].children)
                .map(|&child| child as u32)
        };
        for &head in graph::components(by_head.len(), [self.start as u32], below).items() {
            for &at in by_head[head as usize].iter() {
                useful[at] = true;
            }
        }
        useful
    }

    /// The positions of the allowed rules whose links all finish by such rules.
    pub(super) fn productive_rules(&self, is_allowed: impl Fn(&Production) -> bool) -> Vec<usize> {
        let mut allowed =
            Vec::from_iter((0..self.rules.len()).filter(|&at| is_allowed(&self.rules[at])));
        let mut is_productive = vec![false; self.nonterminals.len()];
        let edges = allowed
            .iter()
            .map(|&at| (self.rules[at].head, self.rules[at].children.iter().copied()));
        graph::mark_productive(&mut is_productive, edges);
        allowed.retain(|&at| {
            self.rules[at]
                .children
                .iter()
                .all(|&child| is_productive[child])
        });
        allowed
    }

    /// Which nonterminals are `seeds`, or have a rule with such a one among the children that it
    /// `heeds`.
    pub(super) fn spread_to_heads<'a, Children: Iterator<Item = usize>>(
        &'a self,
        seeds: impl Iterator<Item = usize>,
        heeds: impl Fn(&'a Production) -> Children,
    ) -> Vec<bool> {
        let arcs = self
            .rules
            .iter()
            .flat_map(|rule| heeds(rule).map(|child| (child, rule.head as u32)));
        let callers = Lists::grouped(
            self.nonterminals.len(),
            Vec::from_iter(arcs).iter().copied(),
        );
        let above = |child: u32| callers[child as usize].iter().copied();
        let mut marked = vec![false; callers.len()];
        for &at in graph::components(marked.len(), seeds.map(|at| at as u32), above).items() {
            marked[at as usize] = true;
        }
        marked
    }
}
