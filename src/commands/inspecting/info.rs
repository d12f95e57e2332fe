use crate::commands::{Environment, Part, Reply, Run, Subject};
use crate::query::summary::Summary;
use crate::render;
use crate::support::error::Result;

/// Describe a grammar: its size, its formalism and the cost of parsing with it
#[derive(clap::Args)]
pub struct Info {
    #[command(flatten)]
    subject: Subject,
    /// Print one line of JSON
    #[arg(long, help_heading = None)]
    json: bool,
}

impl Run for Info {
    const NAME: &'static str = "info";
    const EXAMPLES: &'static [&'static str] = &["info", "info --json"];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let checked = env.grammar(&self.subject)?;
        let summary = Summary::of(&checked.name, &checked.parser, &env.context)?;
        Ok(Reply::yes().with(if self.json {
            Part::json(&summary)
        } else {
            Part::drawing(move |screen| render::summary::human(&summary, screen.palette))
        }))
    }
}
