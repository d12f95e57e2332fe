use super::notations::{NOTATIONS, Notation};
use crate::commands::command::styled;
use crate::commands::{Command, Environment, Part, Reply, Request, Run, Venue};
use crate::render::Screen;
use crate::support::error::{Error, Result};
use crate::text;

/// The headings of the list of commands. One that is under none is listed under the last.
const GROUPS: &[(&str, &[&str])] = &[
    ("Sentences", &["translate", "parse", "generate"]),
    (
        "Stepping",
        &[
            "derive", "step", "back", "forward", "auto", "show", "choices",
        ],
    ),
    (
        "Editing",
        &[
            "rules", "drop", "undo", "load", "reload", "save", "use", "grammars",
        ],
    ),
    (
        "Inspecting",
        &["check", "fmt", "explain", "info", "ambiguous", "diff"],
    ),
    (
        "Building",
        &[
            "compose", "product", "invert", "project", "binarize", "convert", "let",
        ],
    ),
    (
        "Learning",
        &[
            "train", "align", "quasi", "forest", "extract", "tune", "score",
        ],
    ),
    ("Theory", &["bimorphism", "assemble", "hypergraph"]),
    ("Session", &["examples", "run", "complete", "help", "quit"]),
    ("Other", &[]),
];

/// What other programs call a command.
const SYNONYMS: [(&str, &str); 8] = [
    ("exit", "quit"),
    ("q", "quit"),
    ("?", "help"),
    ("open", "load"),
    ("list", "rules"),
    ("ls", "rules"),
    ("delete", "drop"),
    ("remove", "drop"),
];

const KEYS: &str = "\
Tab        complete a command, flag, file, name, or a sentence's next word
Up, Down   earlier entries, also those of earlier runs
Ctrl-R     search the earlier entries
Ctrl-A, E  go to the start or the end of the line
Ctrl-W, U  erase a word, or all before the cursor
Ctrl-C     abandon the entry, or stop the command that is running
Ctrl-D     leave
";

/// List the commands, or explain a command or a notation
#[derive(clap::Args)]
pub struct Help {
    /// A command, a notation, `commands`, `notations` or `keys`
    #[arg(value_name = "TOPIC")]
    pub topic: Option<String>,
}

impl Run for Help {
    const NAME: &'static str = "help";
    const EXAMPLES: &'static [&'static str] = &["help", "help translate", "help itg"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, _: &mut Environment) -> Result<Reply> {
        Ok(Reply::yes().with(
            match self.topic.map(|topic| text::fold_case(&topic)).as_deref() {
                None => Part::drawing(overview),
                Some("keys") => Part::Text(KEYS.to_owned()),
                Some("commands") => Part::drawing(|screen| {
                    let about = |command: &Command| {
                        command
                            .for_prompt()
                            .get_about()
                            .map(ToString::to_string)
                            .unwrap_or_default()
                    };
                    groups()
                        .flat_map(|(_, commands)| commands)
                        .map(|command| row(screen, command.name, &about(command)))
                        .collect()
                }),
                Some("notations") => Part::drawing(|screen| {
                    NOTATIONS
                        .iter()
                        .map(|notation| row(screen, notation.name, notation.summary))
                        .collect()
                }),
                Some(topic) => explain(topic)?,
            },
        ))
    }
}

/// All that may follow `help`.
pub fn topics() -> impl Iterator<Item = &'static str> + Clone {
    let commands = Command::at_prompt().map(|command| command.name);
    commands
        .chain(NOTATIONS.iter().map(|notation| notation.name))
        .chain(["commands", "notations", "keys"])
}

fn groups() -> impl Iterator<Item = (&'static str, Vec<&'static Command>)> {
    let is_loose = |command: &&Command| {
        GROUPS
            .iter()
            .all(|(_, names)| !names.contains(&command.name))
    };
    GROUPS.iter().filter_map(move |&(heading, names)| {
        let loose = Command::at_prompt()
            .filter(is_loose)
            .filter(|_| names.is_empty());
        let commands: Vec<_> = names
            .iter()
            .copied()
            .filter_map(Command::named)
            .chain(loose)
            .collect();
        (!commands.is_empty()).then_some((heading, commands))
    })
}

fn overview(screen: Screen) -> String {
    let names = |commands: Vec<&Command>| {
        commands
            .iter()
            .map(|c| c.name)
            .collect::<Vec<_>>()
            .join(", ")
    };
    let commands: String = groups()
        .map(|(heading, commands)| row(screen, heading, &names(commands)))
        .collect();
    let notations = NOTATIONS
        .iter()
        .map(|notation| notation.name)
        .collect::<Vec<_>>()
        .join(", ");
    format!(
        "Type a rule, such as `S -> <hello, bonjour>`, to add it to the grammar.\n\
         Or type a command, such as `translate hello`:\n\n{commands}\n{}\n\
         `help NAME` explains a command or a notation, with an example.\n\
         `help commands` and `help notations` sum each up; `help keys` lists the keys.\n",
        row(screen, "Notations", &notations)
    )
}

/// A name, and beside it a text that is wrapped to the width.
fn row(Screen { palette, width, .. }: Screen, name: &str, text: &str) -> String {
    const INDENT: usize = 13;
    let width = width.min(80);
    let mut out = format!("  {}", palette.bold(&format!("{name:<0$}", INDENT - 2)));
    let mut column = INDENT;
    for word in text::words(text) {
        let length = 1 + word.chars().count();
        if column > INDENT && column + length > width {
            out += &format!("\n{:INDENT$}", "");
            column = INDENT;
        }
        out += &format!(" {word}");
        column += length;
    }
    out + "\n"
}

fn explain(topic: &str) -> Result<Part> {
    if let Some(command) = Command::named(topic) {
        let help = command.for_prompt().render_help();
        return Ok(Part::drawing(move |screen| styled(&help, screen.palette)));
    }
    let topic = match topic {
        "spell" => "text",
        "token" => "tokens",
        "link" => "alternatives",
        "attribute" => "agreement",
        "copying" | "deleting" => "copying",
        _ if crate::syntax::KEYWORDS.contains(&topic) => "statements",
        _ => topic,
    };
    let Some(Notation {
        summary,
        text,
        example,
        ..
    }) = NOTATIONS.iter().find(|n| n.name == topic)
    else {
        let help =
            suggestion(topic, topics()).unwrap_or_else(|| "`help` lists the topics".to_owned());
        return Err(Error::usage(format!("there is no help on `{topic}`")).help(help));
    };
    let example: String = example.lines().map(|line| format!("  {line}\n")).collect();
    Ok(Part::drawing(move |screen| {
        format!(
            "{}\n\n{text}\n\nExample:\n{example}",
            screen.palette.bold(summary)
        )
    }))
}

/// Asks after the names that `word` stands for elsewhere, begins, or is a slip for.
fn suggestion(word: &str, names: impl Iterator<Item = &'static str> + Clone) -> Option<String> {
    // Other prompts begin their commands with a mark.
    let bare = text::fold_case(word.trim_start_matches([':', '.', '\\', '/']));
    let meant = SYNONYMS
        .iter()
        .find(|(other, _)| *other == bare)
        .map_or(&bare[..], |(_, name)| name);
    let mut near: Vec<&str> = names
        .clone()
        .filter(|name| !meant.is_empty() && name.starts_with(meant))
        .collect();
    if near.is_empty() {
        near = text::nearest(&bare, names);
    }
    let near: Vec<String> = near.iter().map(|name| format!("`{name}`")).collect();
    (!near.is_empty()).then(|| format!("did you mean {}?", text::list(&near, "or")))
}

impl Command {
    /// The command, or an error with the nearest names.
    pub fn find(name: &str) -> Result<&'static Self> {
        Self::named(name).ok_or_else(|| {
            let help = suggestion(name, Command::at_prompt().map(|command| command.name))
                .unwrap_or_else(|| {
                    "`help` lists the commands; a rule has an arrow, `->`".to_owned()
                });
            Error::usage(format!("there is no command `{name}`")).help(help)
        })
    }
}

/// Leave the prompt (so does Ctrl-D)
#[derive(clap::Args)]
pub struct Quit {}

impl Run for Quit {
    const NAME: &'static str = "quit";
    const EXAMPLES: &'static [&'static str] = &["quit"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, env: &mut Environment) -> Result<Reply> {
        env.request = Some(Request::Quit);
        Ok(Reply::yes())
    }
}
