//! The language of the prompt: each entry is a statement or a command.

pub mod arguments;
pub mod completion;
mod script;

pub use script::run_requested;

use super::building::bind::Let;
use super::command::usage_reply;
use super::editing::{add, load, reload};
use super::stepping::moves;
use super::{Command, Environment, Reply, Status};
use crate::formats::Format;
use crate::session::Session;
use crate::support::error::{Error, Result};
use crate::syntax;
use crate::text;

/// Whether an entry is a statement. A sentence may hold an arrow, so a command's name at the start
/// decides, unless it is a head.
pub fn is_statement(entry: &str) -> bool {
    let mut words = text::words(entry);
    let is_command = words.next().and_then(Command::named).is_some()
        && !words
            .next()
            .is_some_and(|word| word.starts_with("->") || word.starts_with('→'));
    // A line of a rule table is faulty, but its message gives the rule.
    let is_table_rule = || Format::of_rule_table(entry).is_some();
    !is_command && (syntax::looks_like_statement(entry) || is_table_rule())
}

/// Whether more lines must follow.
pub fn is_unfinished(entry: &str) -> bool {
    is_statement(entry) && syntax::is_unfinished(entry)
}

/// A line, together with those that its open brackets run on to.
pub fn next_entry(lines: &mut impl Iterator<Item = Result<String>>) -> Option<Result<String>> {
    let mut entry = lines.next()?;
    while let Ok(so_far) = &entry
        && is_unfinished(so_far)
        && let Some(line) = lines.next()
    {
        entry = line.map(|line| format!("{so_far}\n{line}"));
    }
    Some(entry)
}

/// The entries in lines that were pasted together. With a line end between them, they are the
/// block.
pub fn entries(block: &str) -> Vec<&str> {
    let mut entries = Vec::new();
    let mut start = 0;
    for (end, _) in block.match_indices('\n') {
        let entry = &block[start..end];
        let has_alternative = block[end..].trim_start().starts_with('|') && is_statement(entry);
        if !has_alternative && !is_unfinished(entry) {
            entries.push(entry);
            start = end + 1;
        }
    }
    entries.push(&block[start..]);
    entries
}

/// Runs an entry, and any script that it asks for.
pub fn execute(env: &mut Environment, entry: &str) -> Result<Status> {
    let status = interpret(env, entry)?;
    run_requested(env, status, &[])
}

fn interpret(env: &mut Environment, entry: &str) -> Result<Status> {
    let Some(name) = text::words(entry)
        .next()
        .filter(|word| !word.starts_with('#'))
    else {
        return Ok(Status::Yes);
    };
    let is_statement = is_statement(entry);
    if is_statement || !matches!(name, "load" | "reload" | "use" | "help" | "quit") {
        reload::refresh(env)?;
    }
    let reply = if is_statement {
        add::add(env, entry)
    } else {
        command(env, name, entry)
    };
    let outcome = reply.map(|reply| env.deliver(reply));
    load::part_namesakes(env)?;
    outcome
}

fn command(env: &mut Environment, name: &str, entry: &str) -> Result<Reply> {
    if text::words(entry).count() == 1 && name.bytes().all(|byte| byte.is_ascii_digit()) {
        return moves::choose(env, name);
    }
    if let Some((binding, rest)) = Let::split(entry)
        && let Some(name) = text::words(rest).next()
    {
        Command::find(name)?.check_makes_grammar()?;
        env.binding = Some(binding.to_owned());
        let outcome = command(env, name, rest);
        env.binding = None;
        return outcome;
    }
    let command = Command::find(name).map_err(|error| with_advice(error, env, name, entry))?;
    let usage = command.for_prompt();
    let arguments = arguments::split(entry, &usage);
    match usage.try_get_matches_from(arguments) {
        Ok(matches) => (command.run)(&matches, env),
        Err(outcome) => Ok(usage_reply(outcome)),
    }
}

/// Says what an entry that is no command may have been meant as.
fn with_advice(error: Error, env: &mut Environment, name: &str, entry: &str) -> Error {
    if name == "lockstep" {
        return error.help("here a command needs neither `lockstep` nor a grammar's file");
    }
    let checked = env
        .session()
        .and_then(Session::current)
        .map(|document| document.checked());
    if checked.is_ok_and(|checked| text::words(entry).all(|word| checked.grammar().has_word(word)))
    {
        return error.help(format!(
            "for a sentence, write `translate {}`",
            entry.trim()
        ));
    }
    error
}
