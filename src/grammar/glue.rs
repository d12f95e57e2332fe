//! The rules that a decoder adds so that every sentence has a translation (Chiang 2007).

use super::pattern::Pattern;
use super::{Category, Grammar, NewRule, Origin, RuleId, RuleName, Symbol, Token};
use crate::support::span::Span;

/// The feature that counts glue rules.
pub const GLUE: &str = "Glue";

/// The feature that counts the words which are passed through.
pub const PASS_THROUGH: &str = "PassThrough";

/// The label of a constituent that nothing else gives one.
pub const DEFAULT_LABEL: &str = "X";

impl Grammar {
    /// Makes the start a new category that strings the others together from the left, and returns
    /// its label. `span` is what its rules point to.
    pub fn add_glue(&mut self, span: Span) -> Symbol {
        let is_label = |name: Symbol| {
            self.categories
                .iter()
                .any(|category| self.categories.names(category).any(|own| own == name))
        };
        let goals = (0..).map(|primes| format!("GOAL{}", "'".repeat(primes)));
        let mut names = std::iter::once("S".to_owned()).chain(goals);
        let name = names
            .find(|name| !self.symbols.get(name).is_some_and(is_label))
            .unwrap_or_default();
        let label = self.symbols.intern(&name);

        let by_head = self.rules_by_head();
        let is_glued = |&category: &Category| {
            !by_head[category.index()].is_empty()
                && (0..self.sides.len()).all(|side| self.categories.fan_out(category, side) == 1)
                && !self.categories.is_unlinked(category)
                && !self.categories.is_choice(category)
        };
        let glued: Vec<Category> = self.categories.iter().filter(is_glued).collect();
        self.start = self.plain_category(label);
        self.glue = Some(self.start);
        for (category, nth) in glued.into_iter().zip(0..) {
            self.glue_on(category, nth, span);
        }
        label
    }

    /// Adds the nth pair of glue rules.
    fn glue_on(&mut self, category: Category, nth: u32, span: Span) {
        let Some(head) = self.glue else { return };
        let Some(label) = self.categories.label(head, 0) else {
            return;
        };
        let file = Some(self.symbols.intern("glue"));
        for (children, position) in [&[category][..], &[head, category]]
            .into_iter()
            .zip(2 * nth + 1..)
        {
            let origin = Origin::Written {
                name: RuleName::Numbered { file, position },
                span,
            };
            self.add_glue_rule(label.name, children, origin);
        }
    }

    /// Adds a token for `X` that matches any one word.
    pub fn add_pass_through(&mut self) {
        let label = self.symbols.intern(DEFAULT_LABEL);
        let head = self.plain_category(label);
        let glue_rules = || {
            self.rule_ids()
                .filter(|&rule| Some(self.rule(rule).head) == self.glue)
        };
        // A glue grammar is its decoder's own, and gains no rules.
        if !self.conventions.adds_marks && !glue_rules().any(|rule| self.children(rule) == [head]) {
            self.glue_on(head, glue_rules().count() as u32 / 2, Span::default());
        }
        let any_word = Pattern::one_word().intern(&mut self.symbols, &mut self.patterns);
        self.add_pass_through_rule(label, any_word);
        self.apply_feature_weights();
    }

    /// Adds the rule that keeps these children in their order.
    pub fn add_glue_rule(
        &mut self,
        label: Symbol,
        children: &[Category],
        origin: Origin,
    ) -> RuleId {
        let calls = (0..children.len() as u32).map(|link| Token::Call { link, piece: 0 });
        self.add_monotone_rule(label, children, calls, origin, GLUE)
    }

    /// Adds the rule that translates a word as itself.
    pub fn add_pass_through_rule(&mut self, label: Symbol, word: Symbol) -> RuleId {
        let name = RuleName::Given(self.symbols.intern("pass-through"));
        let origin = Origin::Written {
            name,
            span: Span::default(),
        };
        self.add_monotone_rule(label, &[], [Token::Word(word)], origin, PASS_THROUGH)
    }

    /// Adds a rule that writes the same on every side, and has one feature.
    fn add_monotone_rule(
        &mut self,
        label: Symbol,
        children: &[Category],
        body: impl IntoIterator<Item = Token>,
        origin: Origin,
        feature: &str,
    ) -> RuleId {
        let term: Vec<Token> = [Token::Node(label)]
            .into_iter()
            .chain(body)
            .chain([Token::Close])
            .collect();
        let terms = &vec![term; self.sides.len()];
        let head = self.plain_category(label);
        let features = &[(self.symbols.intern(feature), 1.0)];
        self.add_rule(NewRule {
            head,
            origin,
            log_base: 0.0,
            children,
            terms,
            features,
        })
    }

    /// The category with this label and no parameters on every side.
    pub fn plain_category(&mut self, label: Symbol) -> Category {
        self.categories.intern_plain(label, self.sides.len())
    }
}
