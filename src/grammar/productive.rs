//! Which categories finish, which the start reaches, and which derive themselves.

use super::{Category, Grammar, RuleId};
use crate::support::graph;
use crate::support::lists::Lists;

/// The categories that finish by the `allowed` rules, given that the `assumed` ones do.
pub fn productive(
    grammar: &Grammar,
    allowed: impl Fn(RuleId) -> bool,
    assumed: impl IntoIterator<Item = Category>,
) -> Vec<bool> {
    let mut is_productive = vec![false; grammar.categories.len()];
    for category in assumed {
        is_productive[category.index()] = true;
    }
    let rules = grammar.rule_ids().filter(|&rule| allowed(rule));
    let children = |rule| grammar.children(rule).iter().map(|child| child.index());
    graph::mark_productive(
        &mut is_productive,
        rules.map(|rule| (grammar.rule(rule).head.index(), children(rule))),
    );
    is_productive
}

/// For each set of categories that derive one another with no word on any side, the written
/// rules that do it, in reading order.
pub fn epsilon_cycles(grammar: &Grammar) -> Vec<Vec<RuleId>> {
    let is_epsilon = |rule: RuleId| {
        let writes = |side| {
            grammar
                .term(rule, side)
                .iter()
                .any(|&token| grammar.writes(token, side))
        };
        grammar.is_live(rule) && !(0..grammar.sides.len()).any(writes)
    };
    let vanishes = productive(grammar, is_epsilon, []);
    let mut steps = Vec::new();
    for rule in grammar.rule_ids().filter(|&rule| is_epsilon(rule)) {
        let children = grammar.children(rule);
        let staying = children
            .iter()
            .filter(|child| !vanishes[child.index()])
            .count();
        // The cycle goes through a child whose sisters can all vanish.
        let through = children
            .iter()
            .filter(|child| staying == usize::from(!vanishes[child.index()]));
        steps.extend(through.map(|child| (grammar.rule(rule).head.index(), (child.0, rule))));
    }
    let count = grammar.categories.len();
    let steps = Lists::grouped(count, steps.iter().copied());
    let components = graph::components(count, 0..count as u32, |c| {
        steps[c as usize].iter().map(|step| step.0)
    });
    let mut component_of = vec![0; count];
    for (index, members) in components.iter().enumerate() {
        for &member in members.iter() {
            component_of[member as usize] = index;
        }
    }
    let cycles = components.iter().enumerate().map(|(index, members)| {
        let inner = members.iter().flat_map(|&member| &steps[member as usize]);
        let inner = inner.filter(|(child, _)| component_of[*child as usize] == index);
        let mut rules: Vec<RuleId> = inner
            .map(|&(_, rule)| rule)
            .filter(|&r| grammar.span(r).is_some())
            .collect();
        rules.sort_by_key(|&rule| grammar.span(rule));
        rules.dedup();
        rules
    });
    cycles.filter(|rules| !rules.is_empty()).collect()
}
