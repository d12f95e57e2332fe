//! The commands that rearrange a grammar's sides.

use crate::commands::options::output::Output;
use crate::commands::{Environment, Reply, Run, Subject, options};
use crate::support::error::{Error, Result};
use crate::text;
use crate::transform::WorkingGrammar;

/// Make the grammar with two sides swapped
#[derive(clap::Args)]
pub struct Invert {
    #[command(flatten)]
    subject: Subject,
    /// The two sides to swap, with a comma between them [default: 1,2]
    #[arg(long, alias = "side", value_name = "SIDE", value_delimiter = ',', help_heading = None)]
    sides: Vec<String>,
    #[command(flatten, next_help_heading = None)]
    output: Output,
}

impl Run for Invert {
    const NAME: &'static str = "invert";
    const EXAMPLES: &'static [&'static str] = &["invert", "invert --sides en,es -o inverse.sg"];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let checked = env.grammar(&self.subject)?;
        let grammar = checked.grammar();
        let mut order = Vec::from_iter(0..grammar.sides.len());
        match &self.sides[..] {
            _ if order.len() == 1 => {
                return Err(Error::usage(
                    "the grammar has one side, so there is nothing to swap",
                ));
            }
            [] => order.swap(0, 1),
            [first, second] => order.swap(
                options::side(grammar, first)?,
                options::side(grammar, second)?,
            ),
            _ => {
                return Err(
                    Error::usage("--sides names two sides").help("write them as in `--sides 1,3`")
                );
            }
        }
        let context = &self.output.context(env);
        let built = WorkingGrammar::as_written(grammar, context)
            .and_then(|working| working.with_sides(&order).finish(context));
        self.output.grammar(
            env,
            &[&checked],
            &format!("{}, inverted.", checked.name),
            built,
        )
    }
}

/// Make the grammar of some sides, with the same weights and counts
#[derive(clap::Args)]
pub struct Project {
    #[command(flatten)]
    subject: Subject,
    /// The side to keep, or several with commas between them
    #[arg(
        long,
        alias = "sides",
        value_name = "SIDE",
        value_delimiter = ',',
        required = true
    )]
    #[arg(help_heading = None)]
    side: Vec<String>,
    #[command(flatten, next_help_heading = None)]
    output: Output,
}

impl Run for Project {
    const NAME: &'static str = "project";
    const EXAMPLES: &'static [&'static str] = &["project --side en", "project --side 2 -o es.sg"];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let checked = env.grammar(&self.subject)?;
        let grammar = checked.grammar();
        let sides = self
            .side
            .iter()
            .map(|name| options::side(grammar, name))
            .collect::<Result<Vec<_>>>()?;
        let names: Vec<String> = sides
            .iter()
            .map(|&side| text::side(&grammar.sides, side))
            .collect();
        let title = format!("{}, on {} only.", checked.name, text::list(&names, "and"));
        let context = &self.output.context(env);
        let built = WorkingGrammar::as_written(grammar, context)
            .and_then(|working| working.with_sides(&sides).finish(context));
        self.output.grammar(env, &[&checked], &title, built)
    }
}
