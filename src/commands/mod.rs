//! The one table of commands, which serves the shell, the prompt and their help.

mod add;
mod align;
mod align_trees;
mod ambiguous;
pub mod arguments;
mod assemble;
mod batch;
mod bimorphism;
mod binarize;
mod bind;
mod check;
mod complete;
pub mod completion;
mod completions;
mod compose;
pub mod console;
mod context;
mod convert;
mod decoding;
mod derive;
mod diff;
mod draw;
mod drop;
mod examples;
mod explain;
mod extract;
mod findings;
mod fmt;
mod forest;
mod generate;
mod grammars;
pub mod help;
mod hypergraph;
mod info;
mod load;
mod lsp;
mod notations;
mod ongoing;
mod options;
mod output;
mod pair;
mod parse;
mod paths;
pub mod program;
mod quasi;
mod reload;
mod rules;
mod run;
mod save;
mod score;
mod search;
mod sentences;
mod sides;
mod stepping;
mod switch;
mod then;
mod train;
mod train_input;
mod trained;
mod translate;
mod tune;
mod undo;

use std::path::PathBuf;

use clap::{ArgMatches, FromArgMatches};

pub use add::add;
pub use bind::Let;
pub use console::Console;
pub use context::Context;
pub use load::{open, part_namesakes};
pub use reload::refresh;
pub use stepping::choose;

use crate::error::{Error, Result};
use crate::formats::Format;
use crate::load::Options;
use crate::text;

pub const COMMANDS: &[Command] = &[
    Command::of::<translate::Translate>(),
    Command::of::<parse::Parse>(),
    Command::of::<generate::Generate>(),
    Command::of::<derive::Derive>(),
    Command::of::<stepping::Step>(),
    Command::of::<stepping::Back>(),
    Command::of::<stepping::Forward>(),
    Command::of::<stepping::Auto>(),
    Command::of::<stepping::Show>(),
    Command::of::<stepping::Choices>(),
    Command::of::<check::Check>(),
    Command::of::<explain::Explain>(),
    Command::of::<fmt::Fmt>(),
    Command::of::<info::Info>(),
    Command::of::<ambiguous::Ambiguous>(),
    Command::of::<diff::Diff>(),
    Command::of::<compose::Compose>(),
    Command::of::<compose::Product>(),
    Command::of::<convert::Convert>(),
    Command::of::<sides::Invert>(),
    Command::of::<sides::Project>(),
    Command::of::<binarize::Binarize>(),
    Command::of::<bind::Let>(),
    Command::of::<bimorphism::Bimorphism>(),
    Command::of::<assemble::Assemble>(),
    Command::of::<hypergraph::Hypergraph>(),
    Command::of::<train::Train>(),
    Command::of::<align::Align>(),
    Command::of::<extract::Extract>(),
    Command::of::<score::Score>(),
    Command::of::<quasi::Quasi>(),
    Command::of::<forest::Forest>(),
    Command::of::<tune::Tune>(),
    Command::of::<load::Load>(),
    Command::of::<reload::Reload>(),
    Command::of::<rules::Rules>(),
    Command::of::<drop::DropRules>(),
    Command::of::<undo::Undo>(),
    Command::of::<save::Save>(),
    Command::of::<switch::Use>(),
    Command::of::<grammars::Grammars>(),
    Command::of::<run::Script>(),
    Command::of::<lsp::Lsp>(),
    Command::of::<examples::Examples>(),
    Command::of::<completions::Completions>(),
    Command::of::<complete::Complete>(),
    Command::of::<help::Help>(),
    Command::of::<help::Quit>(),
];

/// The exit status. The worst of several is their maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Yes = 0,
    No = 1,
    Failed = 2,
}

/// Where a command can be given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Venue {
    Both,
    Shell,
    Prompt,
}

/// A command's arguments. Their doc comments are its help.
pub trait Run: clap::Args + FromArgMatches {
    const NAME: &'static str;
    /// As typed at the prompt. The shell's help puts `GRAMMAR` after the command's name.
    const EXAMPLES: &'static [&'static str];
    const GRAMMAR: &'static str = "example:spanish";
    const VENUE: Venue = Venue::Both;

    fn run(self, context: &mut Context) -> Result<Status>;
}

pub struct Command {
    pub name: &'static str,
    pub venue: Venue,
    examples: &'static [&'static str],
    grammar: &'static str,
    arguments: fn(clap::Command) -> clap::Command,
    pub run: fn(&ArgMatches, &mut Context) -> Result<Status>,
}

impl Command {
    const fn of<T: Run>() -> Self {
        let run = |matches: &ArgMatches, context: &mut Context| {
            T::from_arg_matches(matches).map_err(|error| Error::new(error.to_string()))?.run(context)
        };
        Self {
            name: T::NAME,
            venue: T::VENUE,
            examples: T::EXAMPLES,
            grammar: T::GRAMMAR,
            arguments: T::augment_args,
            run,
        }
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        COMMANDS.iter().find(|command| command.name == name)
    }

    pub fn at_prompt() -> impl Iterator<Item = &'static Self> + Clone {
        COMMANDS.iter().filter(|command| command.venue != Venue::Shell)
    }

    pub fn in_shell() -> impl Iterator<Item = &'static Self> {
        COMMANDS.iter().filter(|command| command.venue != Venue::Prompt)
    }

    pub fn for_shell(&self) -> clap::Command {
        let command = (self.arguments)(clap::Command::new(self.name));
        let grammar = if takes_grammar(&command) { self.grammar } else { "" };
        let name = format!("lockstep {} {grammar}", self.name);
        self.with_examples(command, name.trim_end())
    }

    /// At the prompt the grammar is the current one. Another can be named if nothing else would stand there.
    pub fn for_prompt(&self) -> clap::Command {
        let mut command = (self.arguments)(clap::Command::new(self.name));
        if takes_grammar(&command) {
            let is_alone = command.get_positionals().count() == 1;
            command = command.mut_arg("grammar", |grammar| match is_alone {
                true => grammar
                    .required(false)
                    .help("An open grammar's name, or a file [default: the current one]"),
                false => grammar.required(false).long("grammar").hide(true),
            });
        }
        self.with_examples(command, self.name)
    }

    fn with_examples(&self, command: clap::Command, name: &str) -> clap::Command {
        let examples =
            self.examples.iter().map(|example| format!("\n  {}", example.replacen(self.name, name, 1)));
        compact_help(command).after_help(format!("Examples:{}", examples.collect::<String>()))
    }
}

/// `--help` as short as `-h`, since the long form spreads a command over several screens.
pub fn compact_help(command: clap::Command) -> clap::Command {
    let help = clap::Arg::new("help").short('h').long("help").action(clap::ArgAction::HelpShort);
    command.disable_help_flag(true).arg(help.help("Print help").help_heading(None).display_order(101))
}

/// A sentence may hold an arrow, so a command's name at the start decides, unless it is a head.
pub fn is_statement(entry: &str) -> bool {
    let mut words = text::words(entry);
    let is_command = words.next().and_then(Command::named).is_some()
        && !words.next().is_some_and(|w| w.starts_with("->") || w.starts_with('→'));
    // A line of a rule table is faulty, but its message gives the rule.
    let is_table_rule = || Format::of_rule_table(entry).is_some();
    !is_command && (crate::syntax::looks_like_statement(entry) || is_table_rule())
}

fn takes_grammar(command: &clap::Command) -> bool {
    command.get_arguments().any(|argument| argument.get_id() == "grammar")
}

/// The grammar that a command works on.
#[derive(clap::Args)]
pub struct Subject {
    /// The grammar file
    #[arg(value_name = "GRAMMAR", required = true)]
    grammar: Option<PathBuf>,
    #[command(flatten)]
    pub options: Options,
}
