//! The two grammars of a command that takes two.

use std::path::PathBuf;
use std::sync::Arc;

use super::Context;
use crate::error::{Error, Result};
use crate::load::{Checked, Options};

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
    pub fn read(&self, context: &mut Context, for_second: &Options) -> Result<[Named; 2]> {
        let first = match (&self.second, &mut context.session) {
            (Some(_), _) => self.first.clone(),
            (None, Some(session)) => session.current()?.name().into(),
            (None, None) => return Err(Error::new("the second grammar is missing").help("name two files")),
        };
        let second = self.second.as_ref().unwrap_or(&self.first);
        let mut read = |name: &PathBuf, options| {
            Ok::<_, Error>((name.display().to_string(), context.named(name, options)?))
        };
        let both: [Named; 2] = [read(&first, &self.options)?, read(second, for_second)?];
        context.note_weights(&[&both[0].1, &both[1].1], &self.options, Default::default());
        Ok(both)
    }
}
