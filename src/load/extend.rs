//! Adding a statement to a linked grammar without linking it all again, and listing its rules.

use std::sync::Arc;

use super::files::{Content, TYPED, Unit};
use super::{Checked, Linked, Written};
use crate::check::form::Form;
use crate::grammar::{Origin, Symbol};
use crate::support::error::Result;
use crate::support::span::FileId;
use crate::syntax::ast::{Kind, Statement};
use crate::syntax::{self, Braces, scan};

impl Linked {
    /// The whole grammar. This one stays open to more statements.
    pub fn checked(&self) -> Checked {
        self.with_builder(self.builder.copy()).finish()
    }

    /// Adds typed text if it has no effect on what earlier statements mean, and `accept` likes the
    /// outcome. That outcome has all the errors but `empty-language` and `not-normalized` right,
    /// and none of the earlier rules.
    pub fn extend(
        &mut self,
        text: &str,
        accept: impl FnOnce(&Checked) -> bool,
    ) -> Result<Option<Checked>> {
        let mut trial = self.with_builder(self.builder.copy_without_rules());
        let unit = trial.parse(text)?;
        if !unit
            .statements()
            .iter()
            .all(|statement| trial.is_independent(statement))
        {
            return Ok(None);
        }
        trial.append(unit);
        let outcome = trial.finish();
        if accept(&outcome) {
            let unit = self.parse(text)?;
            self.append(unit);
        }
        Ok(Some(outcome))
    }

    fn parse(&mut self, text: &str) -> Result<Unit> {
        let file = self.builder.sources.add(TYPED.to_owned(), text.to_owned());
        let statements = syntax::parse(
            text,
            file,
            Braces::of(&self.builder.grammar),
            &mut self.builder.grammar.symbols,
            &self.builder.context,
        )?;
        Ok(Unit {
            file,
            prefix: None,
            is_own: true,
            content: Content::Statements(Arc::from(statements)),
        })
    }

    fn append(&mut self, unit: Unit) {
        for statement in unit.statements() {
            self.heads.add_statement(
                statement,
                &self.builder.dropped,
                &self.builder.grammar.symbols,
            );
            self.add_statement(statement, None);
        }
        self.units.push(unit);
    }

    fn is_independent(&self, statement: &Statement) -> bool {
        let grammar = &self.builder.grammar;
        let rule = match &statement.kind {
            Kind::Rule(rule) => rule,
            other => return matches!(other, Kind::Test(_) | Kind::Broken(_)),
        };
        let is_independent = |form: Form| {
            let sides_stay =
                form.sides() == 1 || grammar.sides.len() > 1 || self.heads.one_side_declared;
            sides_stay
                && form.heads().iter().all(|head| {
                    self.heads.has(head, form.sides(), &grammar.symbols)
                        || self.heads.is_plain(head, &grammar.symbols)
                            && !self.may_be_bare(head.name.symbol)
                })
        };
        let mut forms = rule
            .alternatives
            .iter()
            .map(|a| Form::of(rule, a, &self.heads, &grammar.symbols));
        // A token gives the start only until there is another rule.
        self.start.is_some() && self.has_ordinary_rule(None) && forms.all(is_independent)
    }

    /// Whether an earlier statement may have the name with no link, so that it was taken for a
    /// word.
    fn may_be_bare(&self, name: Symbol) -> bool {
        let name = &self.builder.grammar.symbols[name];
        let mut units = self
            .units
            .iter()
            .filter(|unit| !unit.statements().is_empty());
        // Other names have spellings that a search would miss.
        let is_searchable = name.bytes().all(|byte| byte.is_ascii_graphic());
        units.any(|unit| {
            let text = &self.builder.sources.get(unit.file).text;
            // A digit beside the name may be a misspelt link.
            let is_letter = |c: char| c.is_ascii_alphabetic();
            !is_searchable
                || memchr::memmem::find_iter(text.as_bytes(), name).any(|at| {
                    let before = &text[..at];
                    let after = &text[at + name.len()..];
                    !before.ends_with(is_letter)
                        && !after.starts_with(is_letter)
                        && !after.starts_with('[')
                })
        })
    }

    /// Every rule that has not been dropped: those of tables, and then the others.
    pub fn rules(&self) -> impl DoubleEndedIterator<Item = Written> {
        let grammar = &self.builder.grammar;
        let in_tables = (0..self.table_rules as u32).filter_map(|rule| {
            let Origin::Written { name, span } = grammar.rule(crate::grammar::RuleId(rule)).origin
            else {
                return None;
            };
            Some(Written {
                name,
                named_at: span,
                left: None,
                is_mac: false,
                in_table: Some(crate::grammar::RuleId(rule)),
                span,
            })
        });
        // A value of Home Assistant's lists has a copy for each context that is asked of it.
        let mut seen = rustc_hash::FxHashSet::default();
        let is_first = move |rule: &Written| grammar.spellings.is_empty() || seen.insert(rule.name);
        in_tables
            .filter(is_first)
            .chain(self.written.iter().copied())
    }

    pub fn name_of(&self, rule: Written) -> String {
        rule.name.text(&self.builder.grammar.symbols)
    }

    /// A rule's text on one line, without comments, and with the head that it shares with other
    /// alternatives.
    pub fn spelling(&self, rule: Written) -> String {
        let sources = &self.builder.sources;
        if let Some(shown) = rule
            .in_table
            .and_then(|id| self.builder.grammar.spellings.get(&id))
        {
            return shown.clone();
        }
        let mac = if rule.is_mac { "mac " } else { "" };
        let text = match rule.left {
            Some(left) => format!("{mac}{} -> {}", sources.text(left), sources.text(rule.span)),
            None => sources.text(rule.span).to_owned(),
        };
        if text.contains('\n') {
            scan::on_one_line(&text)
        } else {
            text
        }
    }

    /// 0 for the main file, from 1 for the typed statements, and `None` for an import.
    pub fn own_position(&self, file: FileId) -> Option<usize> {
        self.own_units().position(|unit| unit.file == file)
    }

    pub(super) fn own_units(&self) -> impl DoubleEndedIterator<Item = &Unit> {
        self.units.iter().filter(|unit| unit.prefix.is_none())
    }

    /// The statements that were typed last, or else those of the main file.
    pub fn latest(&self) -> &[Statement] {
        self.own_units().next_back().map_or(&[], Unit::statements)
    }

    pub fn sources(&self) -> &crate::text::Sources {
        &self.builder.sources
    }

    pub fn sides(&self) -> &[String] {
        &self.builder.grammar.sides
    }

    /// As a `start` statement gives it.
    pub fn start_text(&self) -> Option<String> {
        let symbols = &self.builder.grammar.symbols;
        Some(syntax::start_labels(
            self.start
                .as_ref()?
                .labels
                .iter()
                .map(|&label| &symbols[label]),
        ))
    }
}
