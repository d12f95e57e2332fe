//! The values that the rules of one derivation settle, and where those rules disagree.

use rustc_hash::FxHashMap;

use super::equations::{Equations, Unknown, all_constraints};
use super::{Constraint, Name, Values, Wanted};
use crate::grammar::Grammar;
use crate::grammar::derivation::{Derivation, StepId};

/// Why an attribute may have only some values.
#[derive(Clone)]
pub struct Source {
    pub values: Values,
    pub constituent: StepId,
    /// The step whose rule says so, which is the constituent itself or the one above it.
    pub step: StepId,
}

/// Two demands on one attribute that no value meets.
pub struct Clash {
    /// The step whose rule brings them together.
    pub step: StepId,
    pub attribute: Name,
    pub sources: [Source; 2],
}

#[derive(Default)]
pub struct Settled {
    unknowns: FxHashMap<(StepId, Name), Unknown>,
    equations: Equations,
    /// For each class of unknowns, the constituent and the step that last took values from it.
    origins: Vec<[StepId; 2]>,
    /// From the words up. What clashes is left out of the values.
    pub clashes: Vec<Clash>,
}

impl Settled {
    /// The derivation may be unfinished.
    pub fn of(grammar: &Grammar, derivation: &Derivation) -> Self {
        Self::doubting(grammar, derivation, &[])
    }

    /// Where several steps give one value, a clash names one that is not doubtful if it can.
    pub fn doubting(grammar: &Grammar, derivation: &Derivation, is_doubtful: &[bool]) -> Self {
        let mut settled = Self::default();
        if !grammar.has_attributes() {
            return settled;
        }
        // A step's children come after it.
        for (step, own) in derivation.steps().iter().enumerate().rev() {
            let Some(rule) = own.rule else { continue };
            let mut constraints = all_constraints(grammar, rule).into_owned();
            // The links are compared with each other before the head is.
            constraints.sort_by_key(|constraint| {
                (
                    constraint.link.is_none(),
                    matches!(constraint.wanted, Wanted::Variable(_)) == constraint.link.is_some(),
                )
            });
            let first_child = derivation.children(grammar, step).start;
            let mut variables = FxHashMap::default();
            for Constraint {
                link,
                attribute,
                wanted,
            } in constraints
            {
                let constituent = link.map_or(step, |link| first_child + link as usize);
                let own =
                    settled.unknown(constituent, attribute, grammar.attributes.values(attribute));
                let pair = match wanted {
                    Wanted::Variable(name) => [*variables.entry(name).or_insert(own), own],
                    Wanted::OneOf(values) => {
                        [own, settled.fresh(Some(&values), [constituent, step])]
                    }
                };
                settled.equate(pair, step, attribute, is_doubtful);
            }
        }
        settled
    }

    /// The braces of the attributes of a constituent that have one value left.
    pub fn braces(&self, grammar: &Grammar, constituent: StepId) -> String {
        let value = |&attribute: &Name| {
            let value = self
                .equations
                .value(*self.unknowns.get(&(constituent, attribute))?)?;
            Some((attribute, Wanted::OneOf(smallvec::smallvec![value])))
        };
        let values: Vec<_> = grammar
            .attributes
            .declared()
            .iter()
            .filter_map(value)
            .collect();
        grammar.attributes.braces(
            values
                .iter()
                .map(|(attribute, wanted)| (*attribute, wanted)),
        )
    }

    fn fresh(&mut self, values: Option<&Values>, origin: [StepId; 2]) -> Unknown {
        self.origins.push(origin);
        self.equations.fresh(values)
    }

    fn unknown(
        &mut self,
        constituent: StepId,
        attribute: Name,
        values: Option<&Values>,
    ) -> Unknown {
        self.unknowns
            .get(&(constituent, attribute))
            .copied()
            .unwrap_or_else(|| {
                let unknown = self.fresh(values, [constituent; 2]);
                self.unknowns.insert((constituent, attribute), unknown);
                unknown
            })
    }

    fn equate(&mut self, pair: [Unknown; 2], step: StepId, attribute: Name, is_doubtful: &[bool]) {
        let sources = pair.map(|unknown| {
            let [constituent, step] = self.origins[self.equations.class(unknown)];
            Source {
                values: self.equations.values(unknown).cloned().unwrap_or_default(),
                constituent,
                step,
            }
        });
        if !self.equations.equate(pair[0], pair[1]) {
            return self.clashes.push(Clash {
                step,
                attribute,
                sources,
            });
        }
        // An unknown with no values listed may be anything.
        let narrowest = sources.iter().min_by_key(|source| {
            (
                source.values.len().wrapping_sub(1),
                is_doubtful.get(source.step),
            )
        });
        if let Some(source) = narrowest {
            self.origins[self.equations.class(pair[0])] = [source.constituent, source.step];
        }
    }
}
