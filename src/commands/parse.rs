use super::sentences::{Goal, Sentences};
use super::{Context, Run, Status, Subject, options};
use crate::error::Result;
use crate::load::AddedFeatures;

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
    const EXAMPLES: &'static [&'static str] =
        &["parse \"i see her ||| la veo\"", "parse \"_ ||| te amo\" -k 2", "parse i see her --chart"];

    fn run(self, context: &mut Context) -> Result<Status> {
        let checked = context.subject(&self.subject)?;
        let added = AddedFeatures { pass_through: self.sentences.pass_through, ..AddedFeatures::default() };
        context.note_weights(&[&checked], &self.subject.options, added);
        let from = self.from.map_or(Ok(0), |name| options::side(checked.grammar(), &name))?;
        self.sentences.run(
            context,
            &checked.parser,
            Goal::Parse { from, chart: self.chart },
            self.subject.options.encoding,
        )
    }
}
