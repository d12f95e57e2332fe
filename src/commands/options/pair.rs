//! The two grammars of a command that takes two.

use std::path::PathBuf;
use std::sync::Arc;

use crate::commands::Environment;
use crate::load::{Checked, Options};
use crate::support::error::{Error, Result};

#[derive(clap::Args)]
pub struct Pair {
    /// A grammar's file, or at the prompt the name of an open one
    #[arg(value_name = "FIRST")]
    first: PathBuf,
    /// The other. At the prompt, one grammar alone comes second, after the current one
    #[arg(value_name = "SECOND")]
    second: Option<PathBuf>,
    #[command(flatten)]
    pub options: Options,
}

/// A grammar, and what the user called it.
pub type Named = (String, Arc<Checked>);

impl Pair {
    pub fn read(&self, env: &mut Environment, for_second: &Options) -> Result<[Named; 2]> {
        let first = match (&self.second, &mut env.session) {
            (Some(_), _) => self.first.clone(),
            (None, Some(session)) => session.current()?.name().into(),
            (None, None) => {
                return Err(Error::usage("the second grammar is missing").help("name two files"));
            }
        };
        let second = self.second.as_ref().unwrap_or(&self.first);
        let read = |name: &PathBuf, options| {
            Ok::<_, Error>((name.display().to_string(), env.named(name, options)?))
        };
        let both: [Named; 2] = [read(&first, &self.options)?, read(second, for_second)?];
        env.note_unused(&[&both[0].1, &both[1].1], &self.options);
        Ok(both)
    }
}
