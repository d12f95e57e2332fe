//! The small grammar of one input: the rules that matched, and those made up to back off.

use crate::forest::{Bundles, Choice};
use crate::grammar::glue::GLUE;
use crate::grammar::{Copier, Grammar, Origin, RuleId, RuleName, Symbols, Token};
use crate::support::span::Span;

pub struct Rules<'a> {
    whole: &'a Grammar,
    side: usize,
    copier: Copier<'a>,
    /// The rules of each bundle, which get their weights at the end.
    bundles: Vec<Vec<RuleId>>,
}

impl<'a> Rules<'a> {
    pub fn new(whole: &'a Grammar, side: usize) -> Self {
        let mut copier = Copier::new(whole, Symbols::default());
        copier.feature_weights(whole.feature_weights.keys().copied().collect());
        Self {
            whole,
            side,
            copier,
            bundles: Vec::new(),
        }
    }

    /// A bundle of the grammar's live rules, if any is. Under a `tag` they take it as their head,
    /// as glue.
    pub fn copies(
        &mut self,
        rules: impl Iterator<Item = RuleId>,
        tag: Option<&str>,
    ) -> Option<u32> {
        let whole = self.whole;
        let live = rules.filter(|&rule| whole.is_live(rule));
        let copies: Vec<RuleId> = live.map(|rule| self.copy(rule, tag)).collect();
        (!copies.is_empty()).then(|| self.bundle(copies))
    }

    fn copy(&mut self, id: RuleId, tag: Option<&str>) -> RuleId {
        let mut rule = self.copier.translated(id);
        let own = &mut self.copier.copy;
        if let Some(tag) = tag {
            let old_root = rule.terms[self.side][0];
            let label = own.symbols.intern(tag);
            for root in rule.terms.iter_mut().filter_map(|term| term.first_mut()) {
                if *root == old_root {
                    *root = Token::Node(label);
                }
            }
            rule.head = own.plain_category(label);
            rule.features.push((own.symbols.intern(GLUE), 1.0));
        }
        own.add_owned_rule(&rule)
    }

    /// The bundle of the rule that keeps children with these labels in their order.
    pub fn glue(&mut self, label: &str, children: &[&str]) -> u32 {
        let own = &mut self.copier.copy;
        let mut categories = Vec::new();
        for child in children {
            let label = own.symbols.intern(child);
            categories.push(own.plain_category(label));
        }
        let name = RuleName::Given(own.symbols.intern("glue"));
        let label = own.symbols.intern(label);
        let rule = own.add_glue_rule(
            label,
            &categories,
            Origin::Written {
                name,
                span: Span::default(),
            },
        );
        self.bundle(vec![rule])
    }

    /// The bundle of the rule that translates a word as itself.
    pub fn pass_through(&mut self, label: &str, word: &str) -> u32 {
        let own = &mut self.copier.copy;
        let label = own.symbols.intern(label);
        let word = own.symbols.intern(word);
        let rule = own.add_pass_through_rule(label, word);
        self.bundle(vec![rule])
    }

    fn bundle(&mut self, rules: Vec<RuleId>) -> u32 {
        self.bundles.push(rules);
        self.bundles.len() as u32 - 1
    }

    /// `root` is a bundle at the forest's root, whose head becomes the start.
    pub fn finish(self, root: u32) -> (Grammar, Bundles) {
        let mut grammar = self.copier.copy;
        grammar.start = grammar.rule(self.bundles[root as usize][0]).head;
        grammar.apply_feature_weights();
        let mut bundles = Bundles::default();
        for rules in self.bundles {
            let choice = |rule| {
                let links = grammar
                    .term(rule, self.side)
                    .iter()
                    .filter_map(|token| token.link());
                let links = bundles.links.push(links.map(|link| link as u32)) as u32;
                Choice::new(&grammar, rule, links)
            };
            let mut choices: Vec<Choice> = rules.into_iter().map(choice).collect();
            bundles.push(&mut choices);
        }
        (grammar, bundles)
    }
}
