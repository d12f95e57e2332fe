//! Unknown values, some of which are equal, each with the values that it may still take.

use smallvec::SmallVec;

use super::{Attributes, Constraint, Name, Values, Wanted};
use crate::grammar::{Grammar, Origin, RuleId};

pub type Unknown = usize;

/// A union-find forest (Tarjan 1975).
#[derive(Clone, Default)]
pub struct Equations {
    parents: Vec<Unknown>,
    /// What the root of a class may be. With `None`, it may be anything.
    values: Vec<Option<Values>>,
}

impl Equations {
    pub fn fresh(&mut self, values: Option<&Values>) -> Unknown {
        self.parents.push(self.parents.len());
        self.values.push(values.cloned());
        self.parents.len() - 1
    }

    /// The unknown that stands for all those equal to this one.
    pub fn class(&self, mut unknown: Unknown) -> Unknown {
        while self.parents[unknown] != unknown {
            unknown = self.parents[unknown];
        }
        unknown
    }

    pub fn values(&self, unknown: Unknown) -> Option<&Values> {
        self.values[self.class(unknown)].as_ref()
    }

    /// The one value that is left, if only one is.
    pub fn value(&self, unknown: Unknown) -> Option<Name> {
        self.values(unknown)
            .filter(|values| values.len() == 1)
            .map(|values| values[0])
    }

    /// Keeps an unknown to some values. If that would leave none, it fails and changes nothing.
    pub fn limit(&mut self, unknown: Unknown, allowed: &Values) -> bool {
        let class = self.class(unknown);
        let left: Values = match &self.values[class] {
            Some(own) if own.len() < allowed.len() => common(own, allowed),
            Some(own) => common(allowed, own),
            None => allowed.clone(),
        };
        let is_possible = !left.is_empty();
        if is_possible {
            self.values[class] = Some(left);
        }
        is_possible
    }

    /// Makes two unknowns equal, or fails and changes nothing.
    pub fn equate(&mut self, first: Unknown, second: Unknown) -> bool {
        let [first, second] = [first, second].map(|unknown| self.class(unknown));
        // The older class stays the root, which keeps the paths short in a long derivation.
        let (root, other) = (first.min(second), first.max(second));
        let is_possible = self.values[other]
            .clone()
            .is_none_or(|values| self.limit(root, &values));
        if is_possible {
            self.parents[other] = root;
        }
        is_possible
    }
}

fn common(few: &Values, many: &Values) -> Values {
    few.iter()
        .copied()
        .filter(|value| many.binary_search(value).is_ok())
        .collect()
}

/// An attribute of a rule's head or of one of its links.
#[derive(Clone, Copy)]
pub struct Slot {
    pub link: Option<u32>,
    pub attribute: Name,
    pub unknown: Unknown,
}

/// The attributes that a rule mentions, and its equations between them.
#[derive(Clone, Default)]
pub struct Agreement {
    pub slots: SmallVec<[Slot; 4]>,
    pub equations: Equations,
}

impl Agreement {
    /// Gives `None` if the rule's braces exclude each other.
    pub fn of(grammar: &Grammar, rule: RuleId) -> Option<Self> {
        let mut agreement = Self::default();
        let mut variables: Vec<(Name, Unknown)> = Vec::new();
        for constraint in all_constraints(grammar, rule).iter() {
            let unknown = agreement
                .slot(constraint.link, constraint.attribute)
                .unwrap_or_else(|| agreement.add_slot(constraint, &grammar.attributes));
            let holds = match &constraint.wanted {
                Wanted::OneOf(values) => agreement.equations.limit(unknown, values),
                Wanted::Variable(name) => match variables.iter().find(|(known, _)| known == name) {
                    Some(&(_, first)) => agreement.equations.equate(first, unknown),
                    None => {
                        variables.push((*name, unknown));
                        true
                    }
                },
            };
            holds.then_some(())?;
        }
        Some(agreement)
    }

    pub fn slot(&self, link: Option<u32>, attribute: Name) -> Option<Unknown> {
        let slot = self
            .slots
            .iter()
            .find(|slot| slot.link == link && slot.attribute == attribute);
        slot.map(|slot| slot.unknown)
    }

    fn add_slot(
        &mut self,
        &Constraint {
            link, attribute, ..
        }: &Constraint,
        attributes: &Attributes,
    ) -> Unknown {
        let unknown = self.equations.fresh(attributes.values(attribute));
        self.slots.push(Slot {
            link,
            attribute,
            unknown,
        });
        unknown
    }
}

/// A rule's constraints. An optional site has all the attributes of the tree that adjoins there.
pub fn all_constraints(grammar: &Grammar, rule: RuleId) -> std::borrow::Cow<'_, [Constraint]> {
    if grammar.rule(rule).origin != Origin::Adjoin {
        return grammar.constraints(rule).into();
    }
    let shared = |&attribute: &Name| {
        [None, Some(0)].map(|link| Constraint {
            link,
            attribute,
            wanted: Wanted::Variable(attribute),
        })
    };
    grammar
        .attributes
        .declared()
        .iter()
        .flat_map(shared)
        .collect()
}
