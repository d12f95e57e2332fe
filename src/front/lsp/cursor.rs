//! What a request is about: a place in a document, and the grammar that it is part of.

use std::path::Path;
use std::rc::Rc;

use super::analysis::Analysis;
use super::mentions::{Mentions, Nonterminal};
use super::params::AboutDocument;
use super::position;
use super::workspace::{Document, Workspace};
use crate::support::span::Span;
use crate::syntax::ast::Statement;

pub struct Cursor<'a> {
    pub workspace: &'a Workspace,
    pub document: &'a Document,
    pub grammar: &'a Rc<Analysis>,
    pub at: Span,
    pub params: &'a AboutDocument,
}

impl<'a> Cursor<'a> {
    pub fn new(workspace: &'a Workspace, params: &'a AboutDocument) -> Option<Self> {
        let path = workspace.key(&params.text_document.uri);
        let document = workspace.documents.get(&path)?;
        let (grammar, file) = workspace
            .grammars()
            .into_iter()
            .find_map(|g| Some((g, g.file_at(&path)?)))?;
        let point = params
            .position
            .map(|position| lsp_types::Range::new(position, position));
        let bytes = position::offsets(
            grammar.text(file),
            point.or(params.range).unwrap_or_default(),
        );
        Some(Self {
            workspace,
            document,
            grammar,
            at: Span::new(file, bytes),
            params,
        })
    }

    pub fn text(&self) -> &str {
        self.grammar.text(self.at.file)
    }

    pub fn statement(&self) -> Option<&Statement> {
        self.grammar
            .statements()
            .find(|statement| statement.span.contains(self.at))
    }

    pub fn mentions(&self) -> Mentions {
        self.statement()
            .map(|statement| self.grammar.mentions(statement))
            .unwrap_or_default()
    }

    /// The thing under the cursor, else the one that ends there.
    pub fn pick<T>(
        &self,
        things: impl IntoIterator<Item = T>,
        span: impl Fn(&T) -> Span,
    ) -> Option<T> {
        let touched = things
            .into_iter()
            .filter(|thing| span(thing).contains(self.at));
        touched.min_by_key(|thing| span(thing).end == self.at.end)
    }

    pub fn nonterminal(&self) -> Option<Nonterminal> {
        self.pick(self.mentions().nonterminals, |mention| mention.whole)
    }

    pub fn name(&self, mention: Nonterminal) -> &str {
        &self.grammar.symbols()[mention.symbol]
    }

    /// This grammar, and each other one that shares with these a file where `name` is a
    /// nonterminal.
    pub fn grammars_sharing(&self, name: &str) -> Vec<Rc<Analysis>> {
        let folder = self.grammar.path(self.at.file).parent();
        let mut others = self.workspace.closed_importers(folder);
        others.extend(
            self.workspace
                .grammars()
                .into_iter()
                .filter(|g| !Rc::ptr_eq(g, self.grammar))
                .cloned(),
        );
        let mut sharing = vec![self.grammar.clone()];
        let mut next = 0;
        while let Some(grammar) = sharing.get(next).cloned() {
            let mut paths: Vec<&Path> = grammar
                .named(name)
                .map(|m| grammar.path(m.span.file))
                .collect();
            paths.dedup();
            sharing.extend(others.extract_if(.., |other| {
                paths.iter().any(|path| other.file_at(path).is_some())
            }));
            next += 1;
        }
        sharing
    }
}
