//! The features of a maximum-entropy grammar, as far as they depend on the rule alone.

use rustc_hash::FxHashMap;

use super::syntax::{Declaration, Rule};
use crate::check::{Builder, Code, Diagnostic};
use crate::grammar::Symbol;

/// `MaximumEntropyIrtg.INITIAL_WEIGHT`.
const INITIAL_WEIGHT: f64 = 0.5;

#[derive(Default)]
pub struct Features<'a> {
    by_label: FxHashMap<&'a str, Vec<Symbol>>,
    by_head: FxHashMap<&'a str, Vec<(&'a str, Symbol)>>,
}

impl<'a> Features<'a> {
    pub fn declare(declarations: &[Declaration<'a>], builder: &mut Builder) -> Self {
        let mut features = Self::default();
        let mut seen = rustc_hash::FxHashSet::default();
        // The last declaration of a name holds.
        for Declaration {
            name,
            class,
            arguments,
        } in declarations
            .iter()
            .rev()
            .filter(|d| seen.insert(d.name.text))
        {
            let name = builder.grammar.symbols.intern(name.text);
            builder
                .grammar
                .feature_weights
                .entry(name)
                .or_insert(INITIAL_WEIGHT);
            match (
                class.text.trim_start_matches("de.up.ling.irtg.maxent."),
                &arguments[..],
            ) {
                ("RuleNameFeature", [label]) => {
                    features.by_label.entry(label.text).or_default().push(name)
                }
                ("ChildOfFeature", [head, child]) => features
                    .by_head
                    .entry(head.text)
                    .or_default()
                    .push((child.text, name)),
                (other, _) => {
                    let message =
                        format!("this use of the feature class `{other}` is not supported");
                    let mistake = Diagnostic::new(
                        Code::Unsupported,
                        message,
                        class.span,
                        "only Alto can run it",
                    );
                    let help =
                        "`RuleNameFeature(label)` and `ChildOfFeature(parent, child)` can be read";
                    builder.diagnostics.push(mistake.help(help));
                }
            }
        }
        features
    }

    pub fn of(&self, rule: &Rule) -> impl Iterator<Item = (Symbol, f64)> {
        let named = self
            .by_label
            .get(rule.label.text)
            .into_iter()
            .flatten()
            .copied();
        let parents = self.by_head.get(rule.head.text).into_iter().flatten();
        let parents =
            parents.filter(|(child, _)| rule.children.iter().any(|own| own.text == *child));
        named
            .chain(parents.map(|&(_, name)| name))
            .map(|name| (name, 1.0))
    }
}
