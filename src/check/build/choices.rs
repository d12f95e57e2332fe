//! Storing a choice as a helper category, with a rule for each alternative.

use super::{Builder, braces};
use crate::check::draft::{Choice, End};
use crate::check::links::Linker;
use crate::grammar::{Category, Labels, NewRule, Origin};

impl Builder {
    /// `end` stands for the choice in its rule, on this side of the grammar.
    pub(super) fn place_choice(&mut self, choice: &Choice, end: &End, side: usize) -> Category {
        let sides = self.grammar.sides.len();
        let labels: Labels = (0..sides)
            .map(|own| (own == side).then_some(end.label))
            .collect();
        let head = self.grammar.categories.add_choice(labels);
        self.noted(head);
        self.notes.places[head.index()].head = Some(end.span);

        let mut linker = Linker::default();
        let mut lateness = 0u16;
        for alternative in &choice.alternatives {
            let links = linker.links(alternative);
            let children: Vec<Category> = links
                .iter()
                .map(|link| self.child(alternative, link, side))
                .collect();
            let mut terms = vec![Vec::new(); sides];
            let tokens = alternative.terms[0].iter();
            terms[side] = tokens
                .map(|token| token.relinked(|end| linker.link_of_end[end] as usize))
                .collect();
            let rule = self.grammar.add_rule(NewRule {
                head,
                origin: Origin::Alternative {
                    span: alternative.span,
                    lateness,
                },
                log_base: alternative.log_base,
                children: &children,
                terms: &terms,
                features: &alternative.features,
            });
            let mut constraints = braces::constraints(alternative, &links);
            constraints.extend(braces::shared_variables(choice, None));
            self.grammar.constrain(rule, constraints);
            // Every way of making the choices inside an alternative comes before the next one.
            let inner = alternative
                .choices
                .iter()
                .map(Choice::greatest_lateness)
                .fold(0, u16::saturating_add);
            lateness = lateness.saturating_add(inner).saturating_add(1);
        }
        head
    }
}

impl Choice {
    /// The lateness of its last alternative, with the last of every choice inside that.
    fn greatest_lateness(&self) -> u16 {
        let inner = self
            .alternatives
            .iter()
            .flat_map(|alternative| &alternative.choices);
        let own = u16::try_from(self.alternatives.len() - 1).unwrap_or(u16::MAX);
        inner
            .map(Choice::greatest_lateness)
            .fold(own, u16::saturating_add)
    }
}
