//! A statement typed at the prompt, and what is said after any edit.

use super::{Console, Context, Status, console};
use crate::error::Result;
use crate::load::Checked;
use crate::session::{Added, Document};
use crate::syntax::ast::Kind;
use crate::text;
use crate::text::some_of;

pub fn add(context: &mut Context, statement: &str) -> Result<Status> {
    let console = context.console;
    let document = context.session()?.current()?;
    let (known, start) = (document.linked().rules().count(), document.linked().start_text());
    let slips = match document.add(statement)? {
        Added::Kept(slips) => slips,
        Added::Refused(faulty) => {
            console.say(&console::diagnostics(faulty.errors(), &faulty.sources, console.messages));
            return Ok(Status::Failed);
        }
    };
    let linked = document.linked();
    console.say(&console::diagnostics(slips.iter(), linked.sources(), console.messages));
    let Some(latest) = linked.latest().last() else { return Ok(Status::Yes) };
    let added = linked.rules().count().saturating_sub(known);
    let done = match latest.kind {
        Kind::Test(_) => return run_test(console, document),
        Kind::Rule(_) => {
            let mut names: Vec<_> =
                linked.rules().rev().take(added).map(|rule| linked.name_of(rule)).collect();
            names.reverse();
            format!("added {}", some_of(names.into_iter()))
        }
        Kind::Import(_) => format!("imported {}", text::plural(added, "rule")),
        _ => "added".to_owned(),
    };
    report(console, &done, document, start);
    Ok(Status::Yes)
}

/// A test that fails stays, since the next rule may be meant to make it hold.
fn run_test(console: Console, document: &Document) -> Result<Status> {
    let checked = document.checked();
    let Some(test) = checked.tests.last().filter(|_| checked.errors().next().is_none()) else {
        report(console, "added; `check` runs it once the grammar is whole", document, None);
        return Ok(Status::Yes);
    };
    let Some(failure) = test.run(&checked)? else {
        let vacuous = checked.vacuous_tests();
        let own = vacuous.iter().filter(|warning| test.span.contains(warning.mark.span));
        console.say(&console::diagnostics(own, &checked.sources, console.messages));
        console.note("added; the test holds");
        return Ok(Status::Yes);
    };
    console.say(&console::diagnostics([&failure].into_iter(), &checked.sources, console.messages));
    console.note("added all the same; `undo` takes it back");
    Ok(Status::No)
}

/// Shows the slips of a grammar that has just been read.
pub(super) fn show_slips(console: Console, checked: &Checked) {
    let vacuous = checked.vacuous_tests();
    console.say(&console::diagnostics(checked.slips().chain(&vacuous), &checked.sources, console.messages));
}

/// One line: what was done, and what the grammar still needs. `start` is the one from before.
pub(super) fn report(console: Console, done: &str, document: &Document, start: Option<String>) {
    let mut line = done.to_owned();
    if let Some(now) = document.linked().start_text().filter(|now| start.is_some_and(|old| old != *now)) {
        line += &format!("; the start is now {now}");
    }
    if !document.missing().is_empty() {
        line += &format!("; no rule yet for {}", some_of(document.missing().iter().cloned()));
    }
    if document.faults() > 0 {
        line += &format!("; `check` shows {}", text::plural(document.faults(), "error"));
    }
    console.note(&line);
}
