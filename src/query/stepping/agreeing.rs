//! The moves after which a derivation can still agree.

use rustc_hash::FxHashSet;

use super::Stepper;
use crate::forest::Extensions;
use crate::grammar::derivation::StepId;
use crate::grammar::{Grammar, RuleId};
use crate::parse::Parser;

/// The whole derivations that go on from one in the making.
pub(super) struct Agreeing<'a> {
    grammar: &'a Grammar,
    extensions: Option<Extensions<'a>>,
}

impl Agreeing<'_> {
    pub fn is_possible(&self) -> bool {
        self.extensions.is_some()
    }

    pub fn rules_at(&self, step: StepId) -> FxHashSet<RuleId> {
        let rules = self
            .extensions
            .iter()
            .flat_map(|extensions| extensions.rules_at(self.grammar, step));
        rules.map(|(rule, _)| rule).collect()
    }
}

impl Stepper {
    /// Gives `None` if nothing has to agree.
    pub(super) fn agreeing<'a>(&self, parser: &'a Parser) -> Option<Agreeing<'a>> {
        let grammar = parser.grammar();
        let language = grammar.has_attributes().then(|| parser.language())??;
        // The language has only the examples of a token, and any text agrees as those do.
        let mut derivation = self.derivation.clone();
        for step in 0..derivation.steps().len() {
            let pattern = derivation.steps()[step]
                .rule
                .and_then(|rule| grammar.pattern_of(rule));
            if let Some(pattern) = pattern {
                derivation.set_text(step, pattern.examples.first()?);
            }
        }
        Some(Agreeing {
            grammar,
            extensions: language.extensions(grammar, &derivation),
        })
    }

    /// Whether some whole derivation goes on from this one, as far as attributes decide.
    pub(super) fn can_agree(&self, parser: &Parser) -> bool {
        self.agreeing(parser)
            .is_none_or(|agreeing| agreeing.is_possible())
    }
}
