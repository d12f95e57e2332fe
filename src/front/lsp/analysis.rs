//! One grammar, checked, together with the statements that it was made from.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use lsp_types::{Range, TextEdit};
use rustc_hash::FxHashSet;

use super::mentions::{Mentions, Nonterminal};
use super::{position, skim};
use crate::check::Diagnostic;
use crate::check::heads::Heads;
use crate::check::resolve::{self, Resolver};
use crate::grammar::Symbols;
use crate::load::{Buffers, Checked, Files, Stamp, Unit};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::span::{FileId, Span};
use crate::syntax::ast::{Kind, Statement};

pub struct Analysis {
    pub checked: Checked,
    pub heads: Heads,
    /// The grammar's files, each with its identity, the main one first.
    pub units: Vec<(PathBuf, Unit)>,
    /// The imports that were read or tried.
    pub stamps: Vec<Stamp>,
    context: Context,
    lint: OnceCell<Vec<Diagnostic>>,
    nonterminals: OnceCell<Vec<Nonterminal>>,
}

impl Analysis {
    pub fn of(path: &Path, buffers: &Buffers, context: &Context) -> Result<Self> {
        let files = Files::from_buffers(path, buffers.clone(), context)?;
        let units = files.units().to_vec();
        let stamps = files.stamps().to_vec();
        let checked = files.link()?;
        let mut heads = Heads::default();
        heads.one_side_declared = checked.grammar().sides.len() == 1;
        heads.links_by_name = units
            .iter()
            .flat_map(Unit::statements)
            .any(|statement| matches!(statement.kind, Kind::LinkByName));
        for statement in units.iter().flat_map(Unit::statements) {
            heads.add_statement(statement, &FxHashSet::default(), &checked.grammar().symbols);
        }
        heads.add_grammar(checked.grammar());
        let path_of = |unit: &Unit| {
            context
                .files
                .identity(Path::new(&checked.sources.get(unit.file).name))
        };
        // Linking has interned every symbol that resolving needs, so the copy gains none.
        let mut symbols = checked.grammar().symbols.clone();
        let mut resolved = |unit: Unit| {
            let text = &checked.sources.get(unit.file).text;
            let styles = &checked.grammar().styles;
            let lone = resolve::lone_styles(styles).next().unwrap_or_default();
            let mut resolver = Resolver {
                text,
                symbols: &mut symbols,
                heads: &heads,
                styles,
                freedoms: &checked.grammar().freedoms,
            };
            unit.map_statements(|&Statement { ref kind, span }| {
                let Kind::Rule(rule) = kind else { return None };
                let rule = resolver.resolve(rule, &text[span.range()], lone)?;
                Some(Statement {
                    kind: Kind::Rule(rule),
                    span,
                })
            })
        };
        let units = units
            .into_iter()
            .map(|unit| (path_of(&unit), resolved(unit)))
            .collect();
        Ok(Self {
            checked,
            heads,
            units,
            stamps,
            context: context.clone(),
            lint: OnceCell::new(),
            nonterminals: OnceCell::new(),
        })
    }

    pub fn symbols(&self) -> &Symbols {
        &self.checked.grammar().symbols
    }

    /// Every problem but failed tests.
    pub fn lint(&self) -> &[Diagnostic] {
        self.lint.get_or_init(|| self.checked.lint(&self.context))
    }

    pub fn file_at(&self, path: &Path) -> Option<FileId> {
        self.units
            .iter()
            .find(|(own, _)| own == path)
            .map(|(_, unit)| unit.file)
    }

    pub fn path(&self, file: FileId) -> &Path {
        &self
            .units
            .iter()
            .find(|(_, unit)| unit.file == file)
            .unwrap_or(&self.units[0])
            .0
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.checked.sources.get(file).text
    }

    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.units.iter().flat_map(|(_, unit)| unit.statements())
    }

    pub fn mentions(&self, statement: &Statement) -> Mentions {
        match statement.kind {
            Kind::Broken(_) => skim::mentions(
                self.text(statement.span.file),
                statement.span,
                self.symbols(),
            ),
            _ => Mentions::of(statement, &self.heads, &self.checked),
        }
    }

    /// Every place where a nonterminal is written, in reading order.
    pub fn nonterminals(&self) -> &[Nonterminal] {
        self.nonterminals.get_or_init(|| {
            self.statements()
                .flat_map(|s| self.mentions(s).nonterminals)
                .collect()
        })
    }

    pub fn named(&self, name: &str) -> impl Iterator<Item = &Nonterminal> {
        let symbol = self.symbols().get(name);
        self.nonterminals()
            .iter()
            .filter(move |mention| Some(mention.symbol) == symbol)
    }

    /// The rules for a nonterminal that come from other tools' files, which have no statements.
    pub fn table_rules(&self, name: &str) -> Vec<Span> {
        let grammar = self.checked.grammar();
        let symbol = self.symbols().get(name);
        let rules = grammar.written_rules().filter(|&rule| {
            let labels = grammar.categories.labels(grammar.rule(rule).head);
            labels
                .iter()
                .flatten()
                .any(|label| Some(label.name) == symbol)
        });
        rules
            .filter_map(|rule| grammar.span(rule))
            .filter(|span| self.is_table(span.file))
            .collect()
    }

    pub fn is_table(&self, file: FileId) -> bool {
        self.units
            .iter()
            .any(|(_, unit)| unit.file == file && unit.is_table())
    }

    pub fn range(&self, span: Span) -> Range {
        position::range(self.checked.sources.get(span.file), span.range())
    }

    pub fn edit(&self, span: Span, text: &str) -> TextEdit {
        TextEdit::new(self.range(span), text.to_owned())
    }
}
