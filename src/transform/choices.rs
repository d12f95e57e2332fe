//! Choices in a grammar under construction. One that can no longer be written in brackets becomes
//! a state with a rule for each alternative, which keeps the trees, weights and counts.

use super::{Production, WorkingGrammar};
use crate::grammar::{Origin, Token};

impl Production {
    pub(super) fn is_alternative(&self) -> bool {
        matches!(self.origin, Origin::Alternative { .. })
    }
}

impl WorkingGrammar {
    /// Which nonterminals are choices.
    pub(super) fn choices(&self) -> Vec<bool> {
        let mut is_choice = vec![false; self.nonterminals.len()];
        for rule in self.rules.iter().filter(|rule| rule.is_alternative()) {
            is_choice[rule.head] = true;
        }
        is_choice
    }

    /// Turns the chosen choices into states.
    pub(super) fn spell_out_choices(&mut self, is_chosen: impl Fn(usize) -> bool) {
        let is_choice = self.choices();
        for at in (0..is_choice.len()).filter(|&at| is_choice[at] && is_chosen(at)) {
            let name = self.fresh_symbol("choice");
            let own = &mut self.nonterminals[at];
            own.alias = Some(self.symbols[name].to_owned());
            for label in own.labels.iter_mut().flatten() {
                label.name = name;
            }
        }
        for rule in &mut self.rules {
            if rule.is_alternative() && is_chosen(rule.head) {
                *rule = rule.clone().unnamed();
            }
        }
    }

    /// A choice in brackets is on one side, has several alternatives, and holds no call with
    /// arguments but to another choice.
    pub(super) fn spell_out_unwritable_choices(&mut self) {
        let is_choice = self.choices();
        let by_head = self.rules_by_head();
        let is_unwritable = |&at: &usize| {
            let sides = self.nonterminals[at].labels.iter().flatten().count();
            !is_choice[at] || sides != 1 || by_head[at].len() < 2
        };
        let seeds = (0..is_choice.len()).filter(is_unwritable);
        let must_go = self.spread_to_heads(seeds, |rule| {
            let calls = rule
                .terms
                .iter()
                .flatten()
                .filter(|token| matches!(token, Token::Apply { .. }));
            calls.filter_map(|call| Some(rule.children[call.link()?]))
        });
        self.spell_out_choices(|at| must_go[at]);
    }

    /// The first choice of a rule that holds some of its links.
    pub(super) fn choice_with_links(&self, rule: &Production, is_choice: &[bool]) -> Option<usize> {
        rule.children.iter().position(|&child| {
            let mut labels = self.nonterminals[child].labels.iter().flatten();
            is_choice.get(child) == Some(&true) && labels.any(|label| label.params > 0)
        })
    }
}
