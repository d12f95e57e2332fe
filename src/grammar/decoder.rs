//! The rules that a decoder adds so that every sentence has a translation (Chiang 2007).

use super::{Category, Grammar, Label, NewRule, Origin, RuleName, Symbol, Token};
use crate::span::Span;

impl Grammar {
    /// Makes the start a new category that strings the others together from the left, and returns its
    /// label. `span` is what its rules point to.
    pub fn add_glue(&mut self, span: Span) -> Symbol {
        let names =
            ["S".to_owned()].into_iter().chain((0..).map(|primes| format!("GOAL{}", "'".repeat(primes))));
        let is_label =
            |name: Symbol| self.categories.iter().any(|c| self.categories.names(c).any(|own| own == name));
        let name =
            names.into_iter().find(|name| !self.symbols.get(name).is_some_and(is_label)).unwrap_or_default();
        let (label, by_head) = (self.symbols.intern(&name), self.rules_by_head());
        let is_whole = |category| {
            (0..self.sides.len()).all(|side| self.categories.fan_out(category, side) == 1)
                && !self.categories.is_unlinked(category)
        };
        let glued: Vec<Category> =
            self.categories.iter().filter(|&c| !by_head[c.index()].is_empty() && is_whole(c)).collect();
        self.start = self.categories.intern(&vec![Some(Label::plain(label)); self.sides.len()]);
        self.glue = Some(self.start);
        glued.into_iter().zip(0..).for_each(|(category, nth)| self.glue_on(category, nth, span));
        label
    }

    /// Adds the nth pair of glue rules.
    fn glue_on(&mut self, category: Category, nth: u32, span: Span) {
        let Some((head, label)) = self.glue.and_then(|glue| Some((glue, self.categories.label(glue, 0)?)))
        else {
            return;
        };
        let (file, feature) = (Some(self.symbols.intern("glue")), self.symbols.intern("Glue"));
        for (children, position) in [&[category][..], &[head, category]].into_iter().zip(2 * nth + 1..) {
            let calls = (0..children.len() as u32).map(|link| Token::Call { link, piece: 0 });
            let term: Vec<Token> =
                [Token::Node(label.name)].into_iter().chain(calls).chain([Token::Close]).collect();
            let (origin, terms) = (
                Origin::Written { name: RuleName::Numbered { file, position }, span },
                &vec![term; self.sides.len()],
            );
            self.add_rule(NewRule {
                head,
                origin,
                log_base: 0.0,
                children,
                terms,
                features: &[(feature, 1.0)],
            });
        }
    }

    /// Adds `X -> <word, word>` for so many words that stand in for an input's, and returns them. Each has
    /// a space in it, so no input has it.
    pub fn add_pass_through(&mut self, words: usize) -> Vec<Symbol> {
        let [label, name, feature] =
            ["X", "pass-through", "PassThrough"].map(|text| self.symbols.intern(text));
        let head = self.categories.intern(&vec![Some(Label::plain(label)); self.sides.len()]);
        let glue_rules = || self.rule_ids().filter(|&rule| Some(self.rule(rule).head) == self.glue);
        // A glue grammar is its decoder's own, and gains no rules.
        if !self.conventions.adds_marks && !glue_rules().any(|rule| self.children(rule) == [head]) {
            self.glue_on(head, glue_rules().count() as u32 / 2, Span::default());
        }
        let stand_ins: Vec<Symbol> =
            (1..=words).map(|nth| self.symbols.intern(&format!("word {nth}"))).collect();
        for &word in &stand_ins {
            let origin = Origin::Written { name: RuleName::Given(name), span: Span::default() };
            let terms = &vec![vec![Token::Node(label), Token::Word(word), Token::Close]; self.sides.len()];
            self.add_rule(NewRule {
                head,
                origin,
                log_base: 0.0,
                children: &[],
                terms,
                features: &[(feature, 1.0)],
            });
        }
        self.apply_feature_weights();
        stand_ins
    }
}
