//! From the start down: what the rules above ask of each link.

use super::{Demand, Expander, Task, Tried, WORK};
use crate::grammar::Category;
use crate::grammar::attributes::equations::{Agreement, Slot};
use crate::support::error::Result;

/// Each demand has its own copy of a category's rules. Past so many, a link asks to be shown all the
/// attributes that it mentions, so that demands cannot multiply.
const MAX_DEMANDS: usize = 32;

impl Expander<'_> {
    pub(super) fn demand(&mut self, demand: Demand) -> usize {
        *self.demand_ids.entry(demand).or_insert_with_key(|demand| {
            self.demand_counts[demand.category.index()] += 1;
            self.demands.push(demand.clone());
            self.tried.push(Tried::default());
            self.demands.len() - 1
        })
    }

    /// Goes from the start down, and returns the rules that wait for the variants of their links.
    pub(super) fn find_demands(&mut self) -> Result<Vec<Task>> {
        let grammar = self.grammar;
        let by_head = grammar.rules_by_head();
        let mut tasks = Vec::new();
        let mut next = 0;
        while let Some(demand) = self.demands.get(next).cloned() {
            for &rule in &by_head[demand.category.index()] {
                self.context.check(WORK, self.bytes)?;
                let Some(agreement) =
                    Agreement::of(grammar, rule).and_then(|own| own.under(&demand))
                else {
                    continue;
                };
                let links = grammar.children(rule).iter().zip(0..);
                let children: Vec<usize> = links
                    .map(|(&child, link)| self.demand_of_link(&demand, &agreement, child, link))
                    .collect();
                let task = Task {
                    demand: next,
                    rule,
                    agreement,
                    missing: children.len(),
                    children,
                };
                if task.children.is_empty() {
                    self.add_instance(&task, &task.agreement.equations, &[]);
                } else {
                    self.bytes += 256 + 96 * task.agreement.slots.len();
                    tasks.push(task);
                }
            }
            next += 1;
        }
        Ok(tasks)
    }

    fn demand_of_link(
        &mut self,
        above: &Demand,
        agreement: &Agreement,
        category: Category,
        link: u32,
    ) -> usize {
        let Agreement { slots, equations } = agreement;
        let mut own: Vec<&Slot> = slots
            .iter()
            .filter(|slot| slot.link == Some(link))
            .collect();
        own.sort_by_key(|slot| slot.attribute);
        let mut demand = Demand {
            category,
            allowed: Vec::new(),
            shown: Vec::new(),
        };
        for &slot in &own {
            let is_compared = |other: &Slot| {
                other.unknown != slot.unknown
                    && equations.class(other.unknown) == equations.class(slot.unknown)
                    && (other.link.is_some() || above.shown.contains(&other.attribute))
            };
            let values = equations.values(slot.unknown);
            if equations.value(slot.unknown).is_none() && slots.iter().any(is_compared) {
                demand.shown.push(slot.attribute);
            } else if values != self.grammar.attributes.values(slot.attribute) {
                demand
                    .allowed
                    .extend(values.map(|values| (slot.attribute, values.clone())));
            }
        }
        if self.demand_counts[category.index()] >= MAX_DEMANDS
            && !self.demand_ids.contains_key(&demand)
        {
            demand.allowed.clear();
            demand.shown = own.iter().map(|slot| slot.attribute).collect();
        }
        self.demand(demand)
    }
}

impl Agreement {
    /// The equations with what a demand allows of the head, unless they then have no solution.
    fn under(mut self, demand: &Demand) -> Option<Self> {
        for (attribute, values) in &demand.allowed {
            if let Some(unknown) = self.slot(None, *attribute) {
                self.equations.limit(unknown, values).then_some(())?;
            }
        }
        Some(self)
    }
}
