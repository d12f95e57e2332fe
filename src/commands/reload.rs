use super::{Console, Context, Run, Status, Venue, add};
use crate::error::{Error, Result};
use crate::session::Document;
use crate::text;

/// Read the grammar's files again, keeping unsaved edits
#[derive(clap::Args)]
pub struct Reload {}

impl Run for Reload {
    const NAME: &'static str = "reload";
    const EXAMPLES: &'static [&'static str] = &["reload"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, context: &mut Context) -> Result<Status> {
        let console = context.console;
        let document = context.session()?.current()?;
        let Some(path) = document.path() else {
            return Err(Error::new("this grammar has no file").help("`save FILE` gives it one"));
        };
        reload(console, &format!("read {} again", path.display()), document)?;
        if document.faults() > 0 {
            let checked = document.checked();
            context.refuse_errors(&checked)?;
        }
        Ok(Status::Yes)
    }
}

/// Reads the current grammar again if one of its files has changed.
pub fn refresh(context: &mut Context) -> Result<()> {
    let console = context.console;
    let document = context.session()?.current()?;
    let Some(path) = document.changed_file() else { return Ok(()) };
    if let Err(error) = reload(console, &format!("{} has changed", path.display()), document) {
        let warning = console.messages.warning("warning");
        console
            .say(&format!("{warning}: {}\n  the grammar stays as it was\n", text::visible(&error.message)));
    }
    Ok(())
}

fn reload(console: Console, done: &str, document: &mut Document) -> Result<()> {
    let start = document.linked().start_text();
    let notes = document.reload()?;
    add::show_slips(console, &document.checked());
    let rules = text::plural(document.linked().rules().count(), "rule");
    add::report(console, &format!("{done}: {rules}"), document, start);
    notes.iter().for_each(|note| console.note(note));
    Ok(())
}
