use crate::commands::{Environment, Reply, Run, Venue};
use crate::support::error::Result;

/// Make another open grammar the current one
#[derive(clap::Args)]
pub struct Use {
    /// Its name, as `grammars` lists it
    name: String,
}

impl Run for Use {
    const NAME: &'static str = "use";
    const EXAMPLES: &'static [&'static str] = &["use japanese"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, env: &mut Environment) -> Result<Reply> {
        env.session()?.switch(&self.name)?;
        Ok(Reply::yes())
    }
}
