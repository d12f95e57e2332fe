//! The `lockstep` program: a command from the table, or else the prompt.

use std::ffi::OsString;
use std::path::Path;

use clap::FromArgMatches;

use crate::commands::console::Colour;
use crate::commands::help::Help;
use crate::commands::program::{self, Program};
use crate::commands::{Command, Console, Context, Run, Status, Venue};
use crate::error::Error;
use crate::load::Options;
use crate::{repl, text};

pub fn run(arguments: Vec<OsString>) -> Status {
    let parsed = program::usage()
        .try_get_matches_from(&arguments)
        .and_then(|matches| Ok((Program::from_arg_matches(&matches)?, matches)));
    let (program, matches) = match parsed {
        Ok(parsed) => parsed,
        Err(outcome) => {
            let mut context = Context::new(Console::new(Colour::Auto), None);
            if let [_, first, topic] = &arguments[..]
                && first == "help"
                && outcome.use_stderr()
            {
                let topic = topic.to_str().map(str::to_owned);
                let outcome = Help { topic }.run(&mut context);
                return context.settle(outcome);
            }
            // After a misspelt command, every option is unknown too.
            let misspelt = arguments.get(1).and_then(|first| unknown_command(Path::new(first)));
            return misspelt.map_or_else(|| context.usage(outcome), |error| context.settle(Err(error)));
        }
    };
    let mut context = Context::new(Console::new(program.color), None);
    if let Some((command, matches)) =
        matches.subcommand().and_then(|(name, matches)| Some((Command::named(name)?, matches)))
    {
        let outcome = if program.files.is_empty() && program.options == Options::default() {
            (command.run)(matches, &mut context)
                .and_then(|status| repl::run_requested(&mut context, status, &[]))
        } else {
            Err(misplaced(command))
        };
        return context.settle(outcome);
    }
    let mut words = program.files.iter().skip(1).filter(|path| !path.exists());
    let command = words.find_map(|word| Command::in_shell().find(|command| Path::new(command.name) == word));
    if let Some(error) =
        program.files.first().and_then(|first| unknown_command(first)).or(command.map(misplaced))
    {
        return context.settle(Err(error));
    }
    repl::run(context.console, &program.files, &program.options)
}

/// A first word that is no file and looks like no file name was meant as a command.
fn unknown_command(first: &Path) -> Option<Error> {
    let word = first
        .to_str()
        .filter(|word| !first.exists() && !word.contains(['.', '/', ':']) && !word.starts_with('-'))?;
    let near = text::nearest(word, Command::in_shell().map(|command| command.name));
    let help = match (Command::named(word), near.first()) {
        (Some(command), _) if command.venue != Venue::Prompt || word == "help" => return None,
        (Some(_), _) => "it is a command of the prompt, which `lockstep` alone opens".to_owned(),
        (None, Some(near)) => format!("did you mean `{near}`?"),
        (None, None) => "`lockstep --help` lists the commands".to_owned(),
    };
    Some(Error::new(format!("there is no command or file `{word}`")).help(help))
}

fn misplaced(command: &Command) -> Error {
    Error::new("the command comes first").help(format!("write `lockstep {} GRAMMAR …`", command.name))
}
