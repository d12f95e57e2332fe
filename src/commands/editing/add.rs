//! A statement typed at the prompt, and what is said after any edit.

use crate::commands::{Environment, Reply, Status};
use crate::load::Checked;
use crate::render::message::Message;
use crate::session::{Added, Document};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::syntax::ast::Kind;
use crate::text;

pub fn add(env: &mut Environment, statement: &str) -> Result<Reply> {
    let context = env.context.clone();
    let document = env.session()?.current()?;
    let known = document.linked().rules().count();
    let start = document.linked().start_text();
    let slips = match document.add(statement)? {
        Added::Kept(slips) => slips,
        Added::Refused(faulty) => {
            return Ok(Reply::new(Status::Failed)
                .with(Message::diagnostics(faulty.errors(), &faulty.sources)));
        }
    };
    let linked = document.linked();
    let reply = Reply::yes().with(Message::diagnostics(&slips, linked.sources()));
    let Some(latest) = linked.latest().last() else {
        return Ok(reply);
    };
    let added = linked.rules().count().saturating_sub(known);
    let done = match latest.kind {
        Kind::Test(_) => return run_test(reply, document, &context),
        Kind::Rule(_) => {
            let mut names: Vec<_> = linked
                .rules()
                .rev()
                .take(added)
                .map(|rule| linked.name_of(rule))
                .collect();
            names.reverse();
            format!("added {}", text::some_of(names.into_iter()))
        }
        Kind::Import(_) => format!("imported {}", text::plural(added, "rule")),
        _ => "added".to_owned(),
    };
    Ok(reply.with(report(&done, document, start)))
}

/// A test that fails stays, since the next rule may be meant to make it hold.
fn run_test(mut reply: Reply, document: &Document, context: &Context) -> Result<Reply> {
    let checked = document.checked();
    let Some(statement) = checked
        .tests
        .last_statement()
        .filter(|_| checked.errors().next().is_none())
    else {
        return Ok(reply.with(report(
            "added; `check` runs it once the grammar is whole",
            document,
            None,
        )));
    };
    let suite = checked.suite(|own| own == statement, context);
    let failures = suite.failures(context)?;
    if !failures.is_empty() {
        reply.status = Status::No;
        reply.push(Message::diagnostics(
            failures.iter().map(|(failure, _)| failure),
            &suite.sources,
        ));
        return Ok(reply.with_note("added all the same; `undo` takes it back"));
    }
    let vacuous = checked.vacuous_tests(context);
    let own = vacuous
        .iter()
        .filter(|warning| statement.contains(warning.mark.span));
    Ok(reply
        .with(Message::diagnostics(own, &checked.sources))
        .with_note(match suite.len() {
            1 => "added; the test holds".to_owned(),
            count => format!("added; all {} hold", text::plural(count, "test")),
        }))
}

/// The slips of a grammar that has just been read.
pub fn slips(checked: &Checked, context: &Context) -> Message {
    Message::diagnostics(
        checked.slips().chain(&checked.vacuous_tests(context)),
        &checked.sources,
    )
}

/// One line on what was done, and on what the grammar still needs. `start` is the start from
/// before.
pub fn report(done: &str, document: &Document, start: Option<String>) -> Message {
    let mut line = done.to_owned();
    if let Some(now) = document
        .linked()
        .start_text()
        .filter(|now| start.is_some_and(|old| old != *now))
    {
        line += &format!("; the start is now {now}");
    }
    if !document.missing().is_empty() {
        line += &format!(
            "; no rule yet for {}",
            text::some_of(document.missing().iter().cloned())
        );
    }
    if document.faults() > 0 {
        line += &format!(
            "; `check` shows {}",
            text::plural(document.faults(), "error")
        );
    }
    Message::Note(line)
}
