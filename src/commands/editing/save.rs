use std::path::{Path, PathBuf};

use super::add;
use crate::commands::{Environment, Reply, Run, Venue};
use crate::support::error::{Error, Result};
use crate::text;

/// Write the current grammar to a file
#[derive(clap::Args)]
pub struct Save {
    /// Where to write it [default: its own file]
    file: Option<PathBuf>,
    /// Replace a file that holds something else
    #[arg(long)]
    force: bool,
}

impl Run for Save {
    const NAME: &'static str = "save";
    const EXAMPLES: &'static [&'static str] = &["save", "save mine.sg"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let document = env.session()?.current()?;
        let Some(file) = self.file.or_else(|| document.path().map(Path::to_owned)) else {
            return Err(
                Error::usage("this grammar has no file yet").help("name one, as in `save mine.sg`")
            );
        };
        let notes = document.save(&file, self.force)?;
        let rules = text::plural(document.linked().rules().count(), "rule");
        let mut reply = Reply::yes().with(add::report(
            &format!("saved {}: {rules}", file.display()),
            document,
            None,
        ));
        for note in notes {
            reply.note(note);
        }
        Ok(reply)
    }
}
