//! A choice in its brackets, with the links that its rule hands to it.

use super::{Manner, Side, Writer};
use crate::grammar::{Category, Origin, RuleId, Token, term};
use crate::render::grammar::exact_weight;
use crate::render::picture::escape;

impl Writer<'_> {
    /// The choice that is called at a position of a side.
    pub(super) fn choice(&self, side: Side, at: usize) -> String {
        let grammar = self.grammar;
        let choice = side.term[at]
            .link()
            .map(|link| grammar.children(side.rule)[link]);
        let arguments = self.arguments(side, at);
        let write = |&rule: &RuleId| {
            let weight = exact_weight(grammar, rule);
            self.whole(self.alternative(side, rule, &arguments))
                + &side.manner.either(weight.clone(), escape::latex(&weight))
        };
        let alternatives = choice
            .into_iter()
            .flat_map(|choice| grammar.alternatives(choice));
        let alternatives: Vec<String> = alternatives.map(write).collect();
        format!(
            "({})",
            alternatives.join(side.manner.either(" | ", r" $\mid$ "))
        )
    }

    /// An alternative, as it stands in its rule.
    pub(super) fn lone_alternative(&self, rule: RuleId) -> String {
        // The alternative, the one in which its choice stands, and so on up to the written rule.
        let mut path = vec![rule];
        let mut top = rule;
        while let Origin::Alternative { .. } = self.grammar.rule(top).origin {
            let Some(caller) = self.caller(self.grammar.rule(top).head) else {
                break;
            };
            path.push(caller);
            top = caller;
        }
        let home = self.sides(rule, Manner::Links)[0].side;
        let sides = self.sides(top, Manner::Links);
        let mut outer = *sides
            .iter()
            .find(|side| side.side == home)
            .unwrap_or(&sides[0]);
        outer.is_text_string = !outer.states
            && self.grammar.styles[home].is_text()
            && sides.iter().all(|&side| self.is_flat(side));
        let mut arguments = Vec::new();
        for pair in path.windows(2).rev() {
            let side = self.alternative(outer, pair[1], &arguments);
            let choice = self.grammar.rule(pair[0]).head;
            let calls = |token: &Token| {
                token
                    .link()
                    .is_some_and(|link| self.grammar.children(side.rule)[link] == choice)
            };
            arguments = side
                .term
                .iter()
                .position(calls)
                .map_or(Vec::new(), |at| self.arguments(side, at));
        }
        self.whole(self.alternative(outer, rule, &arguments))
    }

    fn alternative<'s>(
        &'s self,
        outer: Side<'s>,
        rule: RuleId,
        arguments: &'s [String],
    ) -> Side<'s> {
        Side {
            rule,
            term: self.grammar.term(rule, outer.side),
            arguments,
            ..outer
        }
    }

    fn arguments(&self, side: Side, at: usize) -> Vec<String> {
        if !side.term[at].opens() {
            return Vec::new();
        }
        term::arguments(side.term, at)
            .into_iter()
            .map(|argument| self.items(side, argument))
            .collect()
    }

    fn caller(&self, choice: Category) -> Option<RuleId> {
        let grammar = self.grammar;
        let callers = self.callers.get_or_init(|| {
            let calls = grammar.rule_ids().flat_map(|rule| {
                grammar
                    .children(rule)
                    .iter()
                    .map(move |&child| (child, rule))
            });
            calls
                .filter(|&(child, _)| grammar.categories.is_choice(child))
                .collect()
        });
        callers.get(&choice).copied()
    }
}
