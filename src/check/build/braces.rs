//! Checking and storing what the braces of a draft say.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Builder;
use crate::check::draft::Choice;
use crate::check::links::Link;
use crate::check::{Code, Diagnostic, Draft, Owner};
use crate::grammar::attributes::{Attributes, Constraint, Values, Wanted};

/// The constraints of a sound draft, by the numbers of its links.
pub fn constraints(draft: &Draft, links: &[Link]) -> Vec<Constraint> {
    let mut constraints = Vec::new();
    for item in &draft.constraints {
        let link = links.iter().position(|link| match item.owner {
            Owner::Head => false,
            Owner::Link(name) => link.first(draft).link_name == name,
            Owner::End(end) => link.ends.iter().flatten().any(|&own| own as usize == end),
        });
        let constraint = Constraint {
            link: link.map(|link| link as u32),
            attribute: item.attribute,
            wanted: item.wanted.clone(),
        };
        if !constraints.contains(&constraint) {
            constraints.push(constraint);
        }
    }
    for (link, number) in links.iter().zip(0..).filter(|_| !draft.choices.is_empty()) {
        let choice = link
            .first(draft)
            .choice
            .map(|choice| &draft.choices[choice as usize]);
        constraints.extend(
            choice
                .into_iter()
                .flat_map(|choice| shared_variables(choice, Some(number))),
        );
    }
    constraints
}

/// The constraints by which a choice shares the variables inside it with the rule around it.
pub fn shared_variables(choice: &Choice, link: Option<u32>) -> impl Iterator<Item = Constraint> {
    let variables = choice
        .alternatives
        .iter()
        .flat_map(Draft::variables)
        .map(|(variable, _)| variable);
    BTreeSet::from_iter(variables)
        .into_iter()
        .map(move |variable| Constraint {
            link,
            attribute: variable,
            wanted: Wanted::Variable(variable),
        })
}

/// The first item that leaves an attribute of a constituent with no value.
pub fn clash(draft: &Draft, attributes: &Attributes) -> Option<Diagnostic> {
    let mut left = FxHashMap::default();
    for item in &draft.constraints {
        let Wanted::OneOf(values) = &item.wanted else {
            continue;
        };
        let (earlier, place): &mut (Values, _) = left
            .entry((item.owner, item.attribute))
            .or_insert((values.clone(), item.span));
        let common: Values = values
            .iter()
            .copied()
            .filter(|value| earlier.contains(value))
            .collect();
        if common.is_empty() {
            let [first, second] =
                [&earlier[..], values].map(|values| attributes.alternatives(values));
            let message = format!(
                "the `{}` of this constituent cannot be both {first} and {second}",
                attributes.text(item.attribute)
            );
            let help = format!(
                "all the braces of one constituent add up, on every side; for either value, write `{first}|{second}`"
            );
            let mistake = Diagnostic::new(Code::AttributeClash, message, item.span, second);
            return Some(mistake.related(*place, first).help(help));
        }
        if common.len() < earlier.len() {
            (*earlier, *place) = (common, item.span);
        }
    }
    let mut alternatives = draft.choices.iter().flat_map(|choice| &choice.alternatives);
    alternatives.find_map(|alternative| clash(alternative, attributes))
}

impl Builder {
    pub(super) fn note_lone_variables(&mut self, draft: &Draft) {
        let variables = draft.variables();
        for &(variable, item) in variables.iter().filter(|_| !draft.foreign) {
            // An unlinked nonterminal has one pair of braces, but a link may repeat an item.
            let is_partner = |&(name, other): &(_, &crate::check::Braced)| {
                let is_elsewhere = other.owner != item.owner
                    || matches!(item.owner, Owner::End(_)) && other.span != item.span;
                name == variable && (is_elsewhere || other.attribute != item.attribute)
            };
            if !variables.iter().any(is_partner) {
                let name = self.grammar.attributes.text(variable);
                let help = match item.owner {
                    Owner::Head => format!(
                        "to pass a value up, write `{name}` on the link that has it too; an attribute that is left out is open"
                    ),
                    _ => format!(
                        "write `{name}` on the constituent that it agrees with, or on the head to pass it up"
                    ),
                };
                let warning = Diagnostic::new(
                    Code::LoneVariable,
                    format!("`{name}` stands once in this rule, so it says nothing"),
                    item.span,
                    "equal to nothing else",
                );
                self.notes.lone_variables.push(warning.help(help));
                return;
            }
        }
    }
}
