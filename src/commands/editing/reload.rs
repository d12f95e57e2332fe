use super::add;
use crate::commands::{Environment, Reply, Run, Venue};
use crate::render::message::Message;
use crate::support::error::{Error, Result};
use crate::text;

/// Read the grammar's files again, keeping unsaved edits
#[derive(clap::Args)]
pub struct Reload {}

impl Run for Reload {
    const NAME: &'static str = "reload";
    const EXAMPLES: &'static [&'static str] = &["reload"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let Some(path) = env.session()?.current()?.path() else {
            return Err(Error::usage("this grammar has no file").help("`save FILE` gives it one"));
        };
        let done = format!("read {} again", path.display());
        reload(env, &done)?;
        let document = env.session()?.current()?;
        if document.faults() > 0 {
            let checked = document.checked();
            env.refuse_errors(&checked)?;
        }
        Ok(Reply::yes())
    }
}

/// Reads the current grammar again if one of its files has changed.
pub fn refresh(env: &mut Environment) -> Result<()> {
    let Some(path) = env.session()?.current()?.changed_file() else {
        return Ok(());
    };
    if let Err(error) = reload(env, &format!("{} has changed", path.display())) {
        env.send(Message::Warning {
            message: error.message,
            hints: vec!["the grammar stays as it was".into()],
        });
    }
    Ok(())
}

fn reload(env: &mut Environment, done: &str) -> Result<()> {
    let document = env.session()?.current()?;
    let start = document.linked().start_text();
    let notes = document.reload()?;
    let checked = document.checked();
    let rules = text::plural(document.linked().rules().count(), "rule");
    let report = add::report(&format!("{done}: {rules}"), document, start);
    env.send(add::slips(&checked, &env.context));
    env.send(report);
    for note in notes {
        env.note(note);
    }
    Ok(())
}
