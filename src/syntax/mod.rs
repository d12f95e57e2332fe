//! The `.sg` language: text to statements with spans, and words back to text.

pub mod ast;
pub mod braces;
mod complaint;
mod format;
mod plain;
pub mod printed;
mod quote;
mod read;
pub mod scan;
mod split;

pub use ast::Complaint;
pub use braces::Braces;
pub use complaint::{labels_in, misplaced};
pub use format::{Refusal, format};
pub use quote::{
    angled, foot_label, forbids_adjunction, in_quotes, is_nothing, quote, start_labels,
    subscript_digits, unquote, without_subscript,
};
pub use read::constraints;
pub use split::{
    KEYWORDS, check_nesting, is_unfinished, looks_like_statement, next_in_statement, statement_end,
};

use crate::grammar::Symbols;
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::span::{FileId, Span};
use ast::{Item, Kind, Statement};

/// Every statement of a file. One that cannot be parsed is `Kind::Broken`, and hides no other.
pub fn parse(
    text: &str,
    file: FileId,
    braces: Braces,
    symbols: &mut Symbols,
    context: &Context,
) -> Result<Vec<Statement>> {
    let mut reader = StatementReader::new(file, braces);
    let mut statements = Vec::new();
    loop {
        context.check_cancelled()?;
        if let Some(rule) = reader.plain(text, symbols) {
            statements.push(rule);
        } else if let Some(statement) = reader.general(text, symbols)? {
            statements.push(statement);
        } else {
            return Ok(statements);
        }
    }
}

/// Reads a file's statements one at a time.
pub struct StatementReader {
    file: FileId,
    braces: Braces,
    splitter: split::Splitter,
    stack: Vec<Item>,
}

impl StatementReader {
    pub fn new(file: FileId, braces: Braces) -> Self {
        Self {
            file,
            braces,
            splitter: split::Splitter::default(),
            stack: Vec::new(),
        }
    }

    /// The next statement if it is a plain one-line rule, which is quick to read.
    pub fn plain(&mut self, text: &str, symbols: &mut Symbols) -> Option<Statement> {
        let mut statement = plain::statement(
            text,
            self.splitter.from,
            self.file,
            symbols,
            &mut self.stack,
        )?;
        if self.braces == Braces::HoldAttributes && text[statement.span.range()].contains('{') {
            return None;
        }
        printed::link_roots(&mut statement.kind, text, symbols);
        self.pass(&statement);
        Some(statement)
    }

    /// The next statement, whatever it is.
    pub fn general(&mut self, text: &str, symbols: &mut Symbols) -> Result<Option<Statement>> {
        let Some(extent) = self.splitter.next(text)? else {
            return Ok(None);
        };
        let span = Span::new(self.file, extent);
        let mut kind =
            read::statement(text, span, self.braces, symbols).unwrap_or_else(|complaint| {
                Kind::Broken(Box::new(complaint::broken(text, span, complaint, symbols)))
            });
        printed::link_roots(&mut kind, text, symbols);
        Ok(Some(Statement { kind, span }))
    }

    /// Goes on after a statement that has been read already.
    pub fn pass(&mut self, statement: &Statement) {
        self.splitter.from = statement.span.end as usize;
    }
}
