use crate::commands::options::draw::Draw;
use crate::commands::options::{Memory, positive};
use crate::commands::{Environment, Part, Reply, Run, Subject};
use crate::parse::Restriction;
use crate::query::Query;
use crate::query::sampling::{Sampling, empty_language};
use crate::render::answer::{AnswerJson, Layout, Show};
use crate::support::error::Result;

const USUAL_COUNT: usize = 10;

/// List the best things that a grammar derives, or draw some at random
#[derive(clap::Args)]
pub struct Generate {
    #[command(flatten)]
    subject: Subject,
    /// Give the N best derivations [default: 10, or 1 with --json]
    #[arg(short, value_name = "N", value_parser = positive, help_heading = None)]
    k: Option<usize>,
    /// Give only the best derivation of each distinct tuple
    #[arg(long, help_heading = None)]
    unique: bool,
    /// Draw N derivations at random, by weight
    #[arg(long, value_name = "N", value_parser = positive, conflicts_with = "k", help_heading = None)]
    random: Option<usize>,
    /// Another number gives other random choices
    #[arg(long, value_name = "N", default_value = "1", help_heading = None)]
    seed: u64,
    /// The most steps in a random derivation
    #[arg(long, value_name = "N", value_parser = positive, requires = "random", help_heading = None)]
    max_steps: Option<usize>,
    /// Draw these under each
    #[arg(long, value_name = "WHAT", value_delimiter = ',', conflicts_with = "json", help_heading = None)]
    show: Vec<Show>,
    /// Print one line of JSON
    #[arg(long, help_heading = None)]
    json: bool,
    #[command(flatten, next_help_heading = None)]
    draw: Draw,
    #[command(flatten)]
    memory: Memory,
}

impl Run for Generate {
    const NAME: &'static str = "generate";
    const EXAMPLES: &'static [&'static str] =
        &["generate -k 20 --unique", "generate --random 5 --seed 7"];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let checked = env.grammar(&self.subject)?;
        let grammar = checked.grammar();
        let context = &self.memory.context(env);
        let is_rich = env.is_interactive() || !self.show.is_empty();
        let totals = self.json || is_rich;
        let mut found = if let Some(count) = self.random {
            let sampling = Sampling {
                count,
                seed: self.seed,
                max_steps: self.max_steps,
                unique: self.unique,
                totals,
            };
            sampling.draw(&checked.parser, context)?
        } else {
            let k = self.k.unwrap_or(if self.json { 1 } else { USUAL_COUNT });
            let query = Query {
                k,
                unique: self.unique,
                totals,
                ..Query::new(Restriction::anything(&checked.parser))
            };
            query
                .answer(&checked.parser, context)?
                .accepted()
                .ok_or_else(empty_language)?
        };
        self.draw.write(grammar, &found.derivations[0], context)?;

        let layout = Layout::all_sides(grammar, self.show);
        Ok(Reply::yes().with(if self.json {
            if self.random.is_some() {
                found
                    .derivations
                    .sort_by(|a, b| b.log_weight(grammar).total_cmp(&a.log_weight(grammar)));
            }
            Part::json(&AnswerJson::of(&found, layout.aligned))
        } else if is_rich {
            Part::drawing(move |screen| layout.draw(&found, screen))
        } else {
            Part::Text(
                found
                    .derivations
                    .iter()
                    .map(|derivation| derivation.tuple(grammar) + "\n")
                    .collect(),
            )
        }))
    }
}
