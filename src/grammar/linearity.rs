//! Copying and deleting: a link, a piece or a parameter that stands several times on a side, or
//! not at all.

use rustc_hash::FxHashSet;

use super::{Grammar, RuleId, Token};

/// What the rules may do on a side, or what one rule does there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Freedom {
    pub copies: bool,
    pub deletes: bool,
}

impl Freedom {
    pub fn either(self, other: Self) -> Self {
        Self {
            copies: self.copies || other.copies,
            deletes: self.deletes || other.deletes,
        }
    }

    /// Whether everything stands exactly once.
    pub fn is_linear(self) -> bool {
        self == Self::default()
    }

    /// The statement that allows it, if it is not linear.
    pub fn statement(self) -> &'static str {
        if self.copies { "copying" } else { "deleting" }
    }
}

impl Grammar {
    /// What some side allows.
    pub fn freedom(&self) -> Freedom {
        self.freedoms
            .iter()
            .copied()
            .fold(Freedom::default(), Freedom::either)
    }

    /// What a rule does on a side.
    pub fn freedom_taken(&self, rule: RuleId, side: usize) -> Freedom {
        if self.freedom().is_linear() {
            return Freedom::default();
        }
        let is_use = |token: &&Token| token.link().is_some() || matches!(token, Token::Param(_));
        let uses = self.term(rule, side).iter().filter(is_use);
        let distinct = FxHashSet::from_iter(uses.clone()).len();
        let on_side = self
            .children(rule)
            .iter()
            .filter(|&&child| self.categories.label(child, side).is_some());
        let pieces: usize = on_side
            .map(|&child| self.categories.pieces(child, side))
            .sum();
        Freedom {
            copies: distinct < uses.count(),
            deletes: distinct < pieces + self.categories.params(self.rule(rule).head, side),
        }
    }

    /// What a rule does on the first side where it copies or deletes.
    pub fn first_nonlinear_side(&self, rule: RuleId) -> Option<Freedom> {
        (0..self.sides.len())
            .map(|side| self.freedom_taken(rule, side))
            .find(|freedom| !freedom.is_linear())
    }

    /// The first rule that copies or deletes on one of some sides, and what it does.
    pub fn first_nonlinear(
        &self,
        sides: impl Iterator<Item = usize> + Clone,
    ) -> Option<(RuleId, Freedom)> {
        let rules = self.rule_ids().take_while(|_| !self.freedom().is_linear());
        let mut taken = rules.flat_map(|rule| {
            sides
                .clone()
                .map(move |side| (rule, self.freedom_taken(rule, side)))
        });
        taken.find(|(_, freedom)| !freedom.is_linear())
    }

    /// What some rule does on some side.
    pub fn freedom_used(&self) -> Freedom {
        let rules = self.rule_ids().take_while(|_| !self.freedom().is_linear());
        let taken = rules
            .flat_map(|rule| (0..self.sides.len()).map(move |side| self.freedom_taken(rule, side)));
        taken.fold(Freedom::default(), Freedom::either)
    }
}
