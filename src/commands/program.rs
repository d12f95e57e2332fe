//! The command line as a whole.

use std::path::PathBuf;

use clap::CommandFactory;

use super::Command;
use super::command::compact_help;
use crate::load::Options;

const AFTER_HELP: &str = "With no command, opens the prompt on the given grammars. The exit status is 0 for yes, 1 for no \
    (a sentence is rejected, a grammar has mistakes) and 2 if the command could not run.";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Colour {
    /// On a terminal, unless NO_COLOR is set
    #[default]
    Auto,
    Always,
    Never,
}

/// A language and an interactive prompt for synchronous grammars
#[derive(clap::Parser)]
#[command(
    name = "lockstep",
    version,
    override_usage = "lockstep COMMAND …\n       lockstep [FILE]…"
)]
pub struct Program {
    /// Grammars to open at the prompt
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// When to use colour
    #[arg(
        long,
        global = true,
        value_name = "WHEN",
        default_value = "auto",
        display_order = 100
    )]
    pub color: Colour,
    #[command(flatten)]
    pub options: Options,
}

pub fn usage() -> clap::Command {
    compact_help(Program::command())
        .after_help(AFTER_HELP)
        .subcommands(Command::in_shell().map(Command::for_shell))
}
