//! Which rules a grammar's tests use.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::load::Checked;
use crate::parse::Keep;
use crate::support::context::Context;
use crate::support::error::Result;
use crate::syntax::ast::Assertion;

#[derive(Serialize)]
pub struct RulePlace {
    pub file: String,
    pub line: usize,
    pub rule: String,
}

/// The rules of some grammars. A file that several of them import has its rules here once.
#[derive(Default)]
pub struct Coverage {
    /// Each rule, and whether some test uses it.
    rules: Vec<(RulePlace, bool)>,
    /// A rule's number, by its file's identity and its place there.
    numbers: FxHashMap<(PathBuf, u32), usize>,
}

impl Coverage {
    /// A test uses the rules of all its derivations. A grammar with errors is left out.
    pub fn add(&mut self, checked: &Checked, context: &Context) -> Result<()> {
        if checked.errors().next().is_some() {
            return Ok(());
        }
        let grammar = checked.grammar();
        let suite = checked.suite(|_| true, context);
        let tests = suite
            .tests
            .iter()
            .filter(|test| test.assertion != Assertion::Reject);
        let mut used = FxHashSet::default();
        for line in tests.flat_map(|test| &test.lines) {
            // A test that cannot be run has been reported as failed.
            let forest = checked.parser.forest(&line.given, Keep::All, context);
            context.check_cancelled()?;
            let Ok(Some(forest)) = forest else { continue };
            let edges = (0..forest.len()).flat_map(|node| forest.incoming(node));
            let choices = edges.flat_map(|&edge| forest.bundles().choices(edge));
            used.extend(
                choices
                    .filter(|choice| choice.is_rule())
                    .filter_map(|choice| grammar.span(choice.rule)),
            );
        }
        let mut identities = FxHashMap::default();
        for rule in grammar.written_rules() {
            let (Some(span), Some(name)) = (grammar.span(rule), grammar.rule_name(rule)) else {
                continue;
            };
            let file = &checked.sources.get(span.file).name;
            let identity = identities
                .entry(span.file)
                .or_insert_with(|| context.files.identity(Path::new(file)));
            let number = *self
                .numbers
                .entry((identity.clone(), span.start))
                .or_insert_with(|| {
                    let line = checked.sources.position(span.file, span.start).line;
                    self.rules.push((
                        RulePlace {
                            file: file.clone(),
                            line,
                            rule: name,
                        },
                        false,
                    ));
                    self.rules.len() - 1
                });
            self.rules[number].1 |= used.contains(&span);
        }
        Ok(())
    }

    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    pub fn unused(&self) -> impl Iterator<Item = &RulePlace> {
        self.rules
            .iter()
            .filter(|(_, is_used)| !is_used)
            .map(|(place, _)| place)
    }
}
