use crate::commands::{COMMANDS, Command, Environment, Reply, Run, Venue};
use crate::support::error::{Error, Result};

/// Keep the grammar that a command makes, under a name
#[derive(clap::Args)]
#[command(override_usage = "let NAME = COMMAND …")]
pub struct Let {
    /// Taken apart by `Let::split` before it gets here, if it is in the right form.
    #[arg(hide = true, allow_hyphen_values = true)]
    rest: Vec<String>,
}

impl Run for Let {
    const NAME: &'static str = "let";
    const EXAMPLES: &'static [&'static str] =
        &["let back = invert", "let both = compose en-ja ja-ko"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, _: &mut Environment) -> Result<Reply> {
        Err(Error::usage("`let` needs a name, `=` and a command")
            .help("write it as in `let back = invert`"))
    }
}

impl Let {
    /// The name and the command of a line `let NAME = COMMAND …`.
    pub fn split(line: &str) -> Option<(&str, &str)> {
        let (before, command) = line.split_once('=')?;
        match crate::text::words(before).collect::<Vec<_>>()[..] {
            [Self::NAME, name] => Some((name, command.trim_start())),
            _ => None,
        }
    }
}

impl Command {
    pub fn check_makes_grammar(&self) -> Result<()> {
        let makes_grammar = |command: &&Self| {
            command
                .for_prompt()
                .get_groups()
                .any(|g| g.get_id() == "makes_grammar")
        };
        if makes_grammar(&self) {
            return Ok(());
        }
        let others = Vec::from_iter(
            COMMANDS
                .iter()
                .filter(makes_grammar)
                .map(|c| format!("`{}`", c.name)),
        );
        Err(Error::usage(format!("`{}` makes no grammar", self.name))
            .help(format!("{} do", crate::text::list(&others, "and"))))
    }
}
