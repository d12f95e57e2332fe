use std::path::{Path, PathBuf};

use super::{Context, Run, Status, Venue};
use crate::error::Result;
use crate::load::{Options, weights_note};
use crate::session::Document;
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
    const EXAMPLES: &'static [&'static str] = &["load example:japanese", "load grammar.gz --weights weights"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, context: &mut Context) -> Result<Status> {
        open(context, &self.file, &self.options)
    }
}

pub fn open(context: &mut Context, path: &Path, options: &Options) -> Result<Status> {
    let document = Document::open(path, options)?;
    let checked = document.checked();
    if !checked.is_blank() {
        context.refuse_errors(&checked)?;
    }
    context.session()?.open(document);
    super::add::show_slips(context.console, &checked);
    let (rules, sides) =
        (text::plural(checked.grammar().written_rules().count(), "rule"), &checked.grammar().sides);
    let sides = if sides.len() > 1 { format!(", sides {}", text::list(sides, "and")) } else { String::new() };
    context.console.note(&format!("{}: {rules}{sides}", checked.name));
    if let Some(note) = weights_note(&[&checked], Default::default()) {
        context.console.note(&note);
    }
    Ok(Status::Yes)
}

/// A grammar can come by the name of another, which then gives way without losing anything.
pub fn part_namesakes(context: &mut Context) -> Result<()> {
    let console = context.console;
    if let Some(name) = context.session()?.rename_namesake() {
        console.note(&format!("the other grammar of this name stays open, with its edits, as `{name}`"));
    }
    Ok(())
}
