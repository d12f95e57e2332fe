use super::add;
use crate::commands::{Environment, Reply, Run, Venue};
use crate::support::error::Result;

/// Take back the latest statement or `drop`
#[derive(clap::Args)]
pub struct Undo {}

impl Run for Undo {
    const NAME: &'static str = "undo";
    const EXAMPLES: &'static [&'static str] = &["undo"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let document = env.session()?.current()?;
        let start = document.linked().start_text();
        let Some(done) = document.undo()? else {
            return Ok(Reply::no().with_note("there is nothing to undo"));
        };
        Ok(Reply::yes().with(add::report(&done, document, start)))
    }
}
