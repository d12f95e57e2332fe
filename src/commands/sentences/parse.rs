use super::inputs::{Goal, Sentences};
use crate::commands::{Environment, Reply, Run, Subject, options};
use crate::load::AddedFeatures;
use crate::query::Decoding;
use crate::support::error::Result;

/// Find the derivations of a sentence, or of several with `|||` between them
#[derive(clap::Args)]
pub struct Parse {
    #[command(flatten)]
    subject: Subject,
    /// The side that a lone sentence is on [default: 1]
    #[arg(long, value_name = "SIDE", help_heading = None)]
    from: Option<String>,
    /// Show every item that can be proved, and how
    #[arg(long, help_heading = None)]
    chart: bool,
    #[command(flatten, next_help_heading = None)]
    sentences: Sentences,
}

impl Run for Parse {
    const NAME: &'static str = "parse";
    const EXAMPLES: &'static [&'static str] = &[
        "parse \"i see her ||| la veo\"",
        "parse \"_ ||| te amo\" -k 2",
        "parse i see her --chart",
    ];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let pass_through = self.sentences.pass_through;
        let checked = env.grammar_to_parse_with(
            &self.subject,
            AddedFeatures {
                pass_through,
                ..AddedFeatures::default()
            },
        )?;
        let from = self
            .from
            .map_or(Ok(0), |name| options::side(checked.grammar(), &name))?;
        let goal = Goal::Parse {
            reading: self.sentences.inputs.on(from),
            chart: self.chart,
        };

        self.sentences.run(
            env,
            &checked.parser,
            goal,
            Decoding::default(),
            self.subject.options.encoding,
        )
    }
}
