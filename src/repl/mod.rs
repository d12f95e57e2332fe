//! The prompt: statements and commands, from a terminal or a pipe.

mod editor;
pub mod highlight;
mod interrupt;
mod script;
mod terminal;

use std::io::IsTerminal;
use std::path::PathBuf;

use crate::commands::{arguments, is_statement};
pub use script::run_requested;

use crate::commands::{self, Command, Console, Context, Status};
use crate::error::Result;
use crate::load::Options;
use crate::session::Session;
use crate::syntax;
use crate::text::{self, Lines};

pub fn run(console: Console, files: &[PathBuf], options: &Options) -> Status {
    let mut context = Context::new(console, Some(Session::default()));
    let claimed = text::claim_standard_input();
    let mut worst = context.settle(claimed.map(|()| Status::Yes));
    for file in files {
        let outcome = commands::open(&mut context, file, options);
        worst = worst.max(context.settle(outcome));
    }
    if std::io::stdin().is_terminal() {
        let outcome = terminal::run(&mut context);
        return context.settle(outcome);
    }
    let mut lines = Lines::new(std::io::stdin(), options.encoding);
    while !context.finished
        && let Some(entry) = next_entry(&mut lines)
    {
        let outcome = entry.and_then(|entry| execute(&mut context, &entry));
        worst = worst.max(context.settle(outcome));
    }
    worst
}

/// Whether more lines must follow.
fn is_unfinished(entry: &str) -> bool {
    is_statement(entry) && syntax::is_unfinished(entry)
}

/// A line, together with those that its open brackets run on to.
fn next_entry(lines: &mut impl Iterator<Item = Result<String>>) -> Option<Result<String>> {
    let mut entry = lines.next()?;
    while let Ok(so_far) = &entry
        && is_unfinished(so_far)
        && let Some(line) = lines.next()
    {
        entry = line.map(|line| format!("{so_far}\n{line}"));
    }
    Some(entry)
}

fn execute(context: &mut Context, entry: &str) -> Result<Status> {
    let status = interpret(context, entry)?;
    run_requested(context, status, &[])
}

fn interpret(context: &mut Context, entry: &str) -> Result<Status> {
    let Some(name) = text::words(entry).next().filter(|word| !word.starts_with('#')) else {
        return Ok(Status::Yes);
    };
    let is_statement = is_statement(entry);
    if is_statement || !matches!(name, "load" | "reload" | "use" | "help" | "quit") {
        commands::refresh(context)?;
    }
    let outcome = if is_statement { commands::add(context, entry) } else { command(context, name, entry) };
    commands::part_namesakes(context)?;
    outcome
}

fn command(context: &mut Context, name: &str, entry: &str) -> Result<Status> {
    if text::words(entry).count() == 1 && name.bytes().all(|byte| byte.is_ascii_digit()) {
        return commands::choose(context, name);
    }
    if let Some((binding, rest)) = commands::Let::split(entry)
        && let Some(name) = text::words(rest).next()
    {
        Command::find(name)?.check_makes_grammar()?;
        context.binding = Some(binding.to_owned());
        let outcome = command(context, name, rest);
        context.binding = None;
        return outcome;
    }
    let command = Command::find(name).map_err(|error| {
        let checked = context.session().and_then(Session::current).map(|document| document.checked());
        match name {
            "lockstep" => error.help("here a command needs neither `lockstep` nor a grammar's file"),
            _ if checked
                .is_ok_and(|checked| text::words(entry).all(|word| checked.grammar().has_word(word))) =>
            {
                error.help(format!("for a sentence, write `translate {}`", entry.trim()))
            }
            _ => error,
        }
    })?;
    let usage = command.for_prompt();
    let arguments = arguments::split(entry, &usage);
    match usage.try_get_matches_from(arguments) {
        Ok(matches) => (command.run)(&matches, context),
        Err(outcome) => Ok(context.usage(outcome)),
    }
}
