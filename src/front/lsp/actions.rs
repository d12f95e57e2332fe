//! Changes that the server works out by itself: quick fixes and formatting.

use lsp_types::{CodeAction, CodeActionKind, TextEdit};

use super::cursor::Cursor;
use super::diagnostics;
use crate::check::{Diagnostic, Mark};
use crate::support::context::Context;
use crate::support::span::Span;
use crate::syntax::{self, scan};
use crate::text;

const MAX_STEPS_IN_TITLE: usize = 3;

/// The fixes for the diagnostics on the lines that the cursor touches.
pub fn quick_fixes(cursor: &Cursor) -> Vec<CodeAction> {
    let grammar = &**cursor.grammar;
    let source = cursor.grammar.checked.sources.get(cursor.at.file);
    let line = |offset: u32| source.line_at(offset as usize).0;
    let is_near = |span: Span| {
        span.file == cursor.at.file
            && line(span.start) <= line(cursor.at.end)
            && line(cursor.at.start) <= line(span.end)
    };
    let mut actions = Vec::new();
    for diagnostic in grammar
        .lint()
        .iter()
        .filter(|diagnostic| is_near(diagnostic.mark.span))
    {
        let mut add = |title: String, marks: &[Mark], is_preferred: bool| {
            actions.push(CodeAction {
                title,
                kind: Some(CodeActionKind::QUICKFIX),
                is_preferred: Some(is_preferred),
                diagnostics: Some(vec![diagnostics::describe(
                    cursor.workspace,
                    grammar,
                    diagnostic,
                )]),
                edit: Some(
                    cursor
                        .workspace
                        .edit(marks.iter().map(|mark| (grammar, mark))),
                ),
                ..CodeAction::default()
            });
        };
        let is_editable = |mark: &Mark| cursor.workspace.is_editable(grammar, mark.span.file);
        if !diagnostic.fix.is_empty() && diagnostic.fix.iter().all(is_editable) {
            add(title(cursor, &diagnostic.fix), &diagnostic.fix, true);
        }
        if diagnostic.code.can_be_allowed() && !grammar.is_table(cursor.at.file) {
            let code = diagnostic.code.name();
            add(
                format!("Allow `{code}` for this rule"),
                &[allowance(cursor, diagnostic)],
                false,
            );
            let top = body_start(cursor.text());
            let mark = Mark {
                span: Span::new(cursor.at.file, top..top),
                text: format!("# allow-file: {code}\n"),
            };
            add(format!("Allow `{code}` in this file"), &[mark], false);
        }
    }
    actions
}

fn title(cursor: &Cursor, fix: &[Mark]) -> String {
    let step = |mark: &Mark| match (
        cursor.grammar.checked.sources.text(mark.span).trim(),
        mark.text.trim(),
    ) {
        ("", new) => format!("insert `{new}`"),
        (old, "") => format!("remove `{old}`"),
        (old, new) => format!("replace `{old}` with `{new}`"),
    };
    let mut steps: Vec<String> = fix.iter().map(step).collect();
    steps.dedup();
    if steps.len() > MAX_STEPS_IN_TITLE {
        let others = text::plural(steps.len() - 1, "other change");
        steps.splice(1.., [format!("make {others}")]);
    }
    let mut title = steps.join(", and ").replace('\n', " ");
    title[..1].make_ascii_uppercase();
    title
}

/// Adds the code to the line's `# allow:`, or gives it one: at its end, or above it if that is
/// taken.
fn allowance(cursor: &Cursor, diagnostic: &Diagnostic) -> Mark {
    let text = cursor.text();
    let code = diagnostic.code.name();
    let span = diagnostic.mark.span;
    let (_, line) = cursor
        .grammar
        .checked
        .sources
        .get(span.file)
        .line_at(span.start as usize);
    let insert = |at: usize, text: String| Mark {
        span: Span::new(span.file, at..at),
        text,
    };
    let Some(comment) =
        scan::tokens(text, line.clone()).find(|token| token.kind == scan::Kind::Comment)
    else {
        return insert(line.end, format!("  # allow: {code}"));
    };
    match text[comment.range][1..].trim_start().strip_prefix("allow:") {
        Some(codes) => insert(line.end - codes.len(), format!(" {code},")),
        None => insert(
            line.start.max(body_start(text)),
            format!("# allow: {code}\n"),
        ),
    }
}

/// Where the text starts, after any byte-order mark.
fn body_start(text: &str) -> usize {
    text.len() - text.trim_start_matches('\u{FEFF}').len()
}

/// The edits that format the document. Text that does not parse gives `None`, since its diagnostics
/// already say why.
pub fn format(cursor: &Cursor) -> Option<Vec<TextEdit>> {
    let text = cursor.text();
    let file = cursor.at.file;
    let start = body_start(text);
    let old = Some(&text[start..]).filter(|_| !cursor.grammar.is_table(file))?;
    let new = syntax::format(old, &Context::default()).ok()?;
    // Leaving alone the lines that agree at either end keeps the editor's cursor and marks in
    // place.
    let same = |(a, b): (&str, &str)| (a == b).then_some(a.len());
    let head: usize = old
        .split_inclusive('\n')
        .zip(new.split_inclusive('\n'))
        .map_while(same)
        .sum();
    let old = &old[head..];
    let new = &new[head..];
    let tail: usize = old
        .split_inclusive('\n')
        .rev()
        .zip(new.split_inclusive('\n').rev())
        .map_while(same)
        .sum();
    let replacement = new[..new.len() - tail].replace('\n', cursor.document.line_end);
    let edit = cursor.grammar.edit(
        Span::new(file, start + head..text.len() - tail),
        &replacement,
    );
    Some(if old == new { Vec::new() } else { vec![edit] })
}
