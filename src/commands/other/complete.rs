use crate::commands::prompt::completion::Scope;
use crate::commands::{Environment, Part, Reply, Run, Venue};
use crate::support::error::Result;

/// Print what Tab would offer at the end of a line
#[derive(clap::Args)]
pub struct Complete {
    /// The line so far. A space at its end counts, and quotes around it keep one
    #[arg(value_name = "LINE")]
    line: String,
}

impl Run for Complete {
    const NAME: &'static str = "complete";
    const EXAMPLES: &'static [&'static str] =
        &["complete translate --fr", "complete \"translate i open \""];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let context = env.context.clone();
        let offers = Scope::of(env.session()?, &context)?
            .complete(&self.line)
            .offers;
        Ok(Reply::yes().with(Part::Text(
            offers.iter().flat_map(|offer| [offer, "\n"]).collect(),
        )))
    }
}
