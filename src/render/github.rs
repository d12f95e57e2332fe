//! Diagnostics as the workflow commands that GitHub Actions turns into annotations.

use super::repository::Repository;
use crate::check::{Diagnostic, Severity};
use crate::support::error::Error;
use crate::support::hint::Spelling;
use crate::text::{self, Position, Sources};

/// One line.
pub fn annotation(d: &Diagnostic, sources: &Sources, repository: &mut Repository) -> String {
    let span = d.mark.span;
    let start = sources.position(span.file, span.start);
    let end = sources.position(span.file, span.end);
    let file = property(repository.path(&sources.get(span.file).name));
    let mut place = format!("file={file},line={},endLine={}", start.line, end.line);
    // Columns are allowed only within one line, and the last one is included.
    if start.line == end.line {
        place += &format!(
            ",col={},endColumn={}",
            start.column,
            start.column.max(end.column - 1)
        );
    }
    let mut message = d.message.clone();
    for mark in &d.related {
        let Position { line, column } = sources.position(mark.span.file, mark.span.start);
        let file = repository.path(&sources.get(mark.span.file).name);
        message += &format!("\n{file}:{line}:{column}: {}", mark.text);
    }
    message.extend(d.help.iter().map(|help| format!("\nhelp: {help}")));
    let level = if d.severity == Severity::Note {
        "notice"
    } else {
        d.severity.name()
    };
    format!(
        "::{level} {place},title={}::{}\n",
        d.code.name(),
        data(&message)
    )
}

/// One line, for a file that could not be checked.
pub fn failure(error: &Error) -> String {
    format!("::error::{}\n", data(&error.spelt(Spelling::Flag)))
}

/// The log is shown as a terminal would show it, so other controls are made visible.
fn data(text: &str) -> String {
    text::visible(
        &text
            .replace('%', "%25")
            .replace('\r', "%0D")
            .replace('\n', "%0A"),
    )
    .into_owned()
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
