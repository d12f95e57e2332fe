//! A file with a test on each line, whose sides are parted by tabs or `|||`.

use std::path::PathBuf;

use super::{Line, Test};
use crate::check::{Code, Diagnostic};
use crate::parse::{Parser, Restriction};
use crate::query::{Reading, reading};
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::hint::Spelling;
use crate::support::span::Span;
use crate::syntax::ast::Assertion;
use crate::text::{self, Encoding, Sources};

pub struct TestFile {
    pub assertion: Assertion,
    pub path: PathBuf,
    pub statement: Span,
}

impl TestFile {
    /// Adds the file to `sources`. Returns its tests, and a diagnostic for each line that is none.
    pub fn read(
        &self,
        parser: &Parser,
        sources: &mut Sources,
        context: &Context,
    ) -> (Vec<Test>, Vec<Diagnostic>) {
        let content = text::read(&self.path, Encoding::default(), context).and_then(|text| {
            text.require_sound(self.path.display(), |_| false)?;
            Ok(text.content)
        });
        let content = match content {
            Ok(content) => content,
            Err(error) => {
                let help = "the path is relative to the file that names it";
                return (
                    Vec::new(),
                    vec![fault(error, self.statement, "cannot be read", help)],
                );
            }
        };
        let file = sources.add(self.path.display().to_string(), content);
        let content = &sources.get(file).text;
        let grammar = parser.grammar();
        let mut lines = Vec::new();
        let mut faults = Vec::new();
        let mut rows = content
            .lines()
            .filter(|row| text::words(row).next().is_some())
            .peekable();
        // A spreadsheet has the names of its columns on top.
        rows.next_if(|row| {
            grammar.sides.len() > 1
                && columns(row, grammar.sides.len())
                    .iter()
                    .map(|name| name.trim())
                    .eq(&grammar.sides)
        });
        for row in rows {
            let span = Span::of_slice(file, content, row);
            match restriction(row, parser) {
                Ok(given) => lines.push(Line { given, span }),
                Err(error) => faults.push(fault(
                    error,
                    span,
                    "is no test",
                    "give every side, with a tab or `|||` between them; `_` leaves one open",
                )),
            }
        }
        if lines.is_empty() && faults.is_empty() {
            let error = Error::usage(format!("{} has no tests", self.path.display()));
            faults.push(fault(
                error,
                self.statement,
                "tests nothing",
                "write one test on each line",
            ));
        }
        let tests = Test::of_lines(&self.assertion, lines, self.statement, grammar).unwrap_or_else(
            |fault| {
                faults.push(*fault);
                Vec::new()
            },
        );
        (tests, faults)
    }
}

fn fault(error: Error, span: Span, label: &str, help: &str) -> Diagnostic {
    let help = error
        .help
        .map_or(help.to_owned(), |help| help.spelt(Spelling::Flag));
    Diagnostic::new(Code::TestFailed, error.message, span, label).help(help)
}

/// The sides of a line, less the empty columns after the last that the grammar has.
fn columns(row: &str, sides: usize) -> Vec<&str> {
    let mut columns = reading::split_sides(row);
    if columns.len() == 1 {
        columns = row.split('\t').collect();
    }
    while columns.len() > sides && columns.pop_if(|last| last.trim().is_empty()).is_some() {}
    columns
}

fn restriction(row: &str, parser: &Parser) -> Result<Restriction> {
    let sides = parser.grammar().sides.len();
    let columns = columns(row, sides);
    if columns.len() != sides {
        let found = text::plural(columns.len(), "side");
        return Err(Error::usage(format!(
            "this line has {found}, but the grammar has {sides}"
        )));
    }
    Reading::default().restriction(parser, &columns.join(" ||| "))
}
