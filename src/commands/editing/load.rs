use std::path::{Path, PathBuf};

use super::add;
use crate::commands::{Environment, Reply, Run, Venue};
use crate::load::{AddedFeatures, Options, weights_note};
use crate::session::Document;
use crate::support::error::Result;
use crate::text;

/// Read a grammar and make it the current one
#[derive(clap::Args)]
pub struct Load {
    /// The grammar file
    file: PathBuf,
    #[command(flatten)]
    options: Options,
}

impl Run for Load {
    const NAME: &'static str = "load";
    const EXAMPLES: &'static [&'static str] =
        &["load example:japanese", "load grammar.gz --weights weights"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, env: &mut Environment) -> Result<Reply> {
        open(env, &self.file, &self.options)
    }
}

pub fn open(env: &mut Environment, path: &Path, options: &Options) -> Result<Reply> {
    let document = Document::open(path, options, &env.context)?;
    let checked = document.checked();
    if !checked.is_blank() {
        env.refuse_errors(&checked)?;
    }
    env.session()?.open(document);
    let mut reply = Reply::yes().with(add::slips(&checked, &env.context));
    let rules = text::plural(checked.grammar().written_rules().count(), "rule");
    let sides = &checked.grammar().sides;
    let sides = if sides.len() > 1 {
        format!(", sides {}", text::list(sides, "and"))
    } else {
        String::new()
    };
    reply.note(format!("{}: {rules}{sides}", checked.name));
    if let Some(note) = weights_note(&[&checked], AddedFeatures::default()) {
        reply.note(note);
    }
    Ok(reply)
}

/// A grammar can come by the name of another, which then gives way without losing anything.
pub fn part_namesakes(env: &mut Environment) -> Result<()> {
    if let Some(name) = env.session()?.rename_namesake().map(str::to_owned) {
        env.note(format!(
            "the other grammar of this name stays open, with its edits, as `{name}`"
        ));
    }
    Ok(())
}
