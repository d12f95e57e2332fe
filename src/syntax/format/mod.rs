//! One layout for `.sg` text. Only spaces and blank lines change: every token stays on its line,
//! so a comment, and `# allow:` with it, stays with its rule.

mod columns;
mod layout;
mod meaning;
mod pieces;

use super::ast::{Kind, Statement};
use super::{Braces, Complaint, braces};
use crate::grammar::Symbols;
use crate::support::context::Context;
use crate::support::error::Error;
use crate::support::span::FileId;
use meaning::Meaning;

/// Why a text is left as it is.
#[derive(Debug)]
pub enum Refusal {
    /// Their spans are in the first file of a `Sources`.
    Syntax(Vec<Complaint>),
    Failed(Error),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// The lines of the result end in LF.
pub fn format(text: &str, context: &Context) -> Result<String, Refusal> {
    let declares = |line: &str| line.trim_start().starts_with("attribute ") && !line.contains("->");
    // A file that is imported may have braces, and declare no attribute itself.
    let as_letters = (!text.lines().any(declares)).then(|| lay_out(text, context));
    match as_letters {
        Some(Err(refusal)) if text.contains('{') => {
            let kept = with_braces_kept(text, context);
            // A reading that was cut short is no sign that the first one's complaints hold.
            context.check_cancelled()?;
            kept.or(Err(refusal))
        }
        Some(outcome) => outcome,
        None => with_braces_kept(text, context),
    }
}

/// Lays out a text whose braces are filled with letters, and then puts their items back.
fn with_braces_kept(text: &str, context: &Context) -> Result<String, Refusal> {
    let mut insides = Vec::new();
    let filled = braces::refilled(text, |inside| {
        insides.push(inside.to_owned());
        "_".repeat(inside.len())
    });
    let mut insides = insides.into_iter();
    Ok(braces::refilled(&lay_out(&filled, context)?, |_| {
        insides.next().unwrap_or_default()
    }))
}

fn lay_out(text: &str, context: &Context) -> Result<String, Refusal> {
    let mut symbols = Symbols::default();
    let mut parse =
        |text: &str| super::parse(text, FileId(0), Braces::AreLetters, &mut symbols, context);
    let before = parse(text)?;
    let complaint = |statement: &Statement| match &statement.kind {
        Kind::Broken(broken) => Some(broken.complaint.clone()),
        _ => None,
    };
    let complaints: Vec<_> = before.iter().filter_map(complaint).collect();
    if !complaints.is_empty() {
        return Err(Refusal::Syntax(complaints));
    }
    let formatted = columns::join(layout::lines(text, &before, context)?);
    if formatted == text {
        return Ok(formatted);
    }
    // Spaces carry meaning here, so the layout is not trusted until it has been read back.
    let after = parse(&formatted)?;
    for nth in 0..before.len().max(after.len()) {
        context.check_cancelled()?;
        let old = before.get(nth).map(|old| Meaning::of(text, old).parts);
        let new = after.get(nth).map(|new| Meaning::of(&formatted, new).parts);
        if old != new {
            return Err(changes_meaning(text, before.get(nth)).into());
        }
    }
    Ok(formatted)
}

fn changes_meaning(text: &str, statement: Option<&Statement>) -> Error {
    let start = statement.map_or(text.len(), |statement| statement.span.start as usize);
    let line = 1 + text[..start].matches('\n').count();
    Error::unsupported(format!(
        "the usual spacing would change the meaning of line {line}"
    ))
    .help("put quotes around its unusual words")
}
