use super::search::{Search, Witness};
use crate::commands::{Environment, Reply, Run, Subject, options};
use crate::query::{Accepted, witness};
use crate::support::error::Result;
use crate::text;

/// Look for the shortest tuple that has two derivations
#[derive(clap::Args)]
pub struct Ambiguous {
    #[command(flatten)]
    subject: Subject,
    /// Look instead for the shortest sentence on this side that has two translations
    #[arg(long, value_name = "SIDE", help_heading = None)]
    side: Option<String>,
    #[command(flatten, next_help_heading = None)]
    search: Search,
}

impl Run for Ambiguous {
    const NAME: &'static str = "ambiguous";
    const EXAMPLES: &'static [&'static str] = &["ambiguous", "ambiguous --side en --max-words 8"];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let checked = env.grammar(&self.subject)?;
        let grammar = checked.grammar();
        let side = self
            .side
            .map(|name| options::side(grammar, &name))
            .transpose()?;
        // With no other side there are no translations, so only derivations can differ.
        let side = side.filter(|_| grammar.sides.len() > 1);
        let claim = match side {
            Some(side) => format!(
                "sentence on {} has two translations",
                text::side(&grammar.sides, side)
            ),
            None => {
                format!(
                    "{} has two derivations",
                    if grammar.sides.len() > 1 {
                        "tuple"
                    } else {
                        "sentence"
                    }
                )
            }
        };
        let outcome = witness::ambiguity(
            &checked.parser,
            side,
            self.search.extent(&self.search.context(env)),
        )?;
        self.search
            .report(outcome, &format!("no {claim}"), |both| Witness {
                verdict: format!("ambiguous: this {claim}, and no shorter one does"),
                found: Accepted {
                    grammar: checked.parser.shared_grammar(),
                    derivations: both.into(),
                    totals: None,
                },
                only_in: None,
            })
    }
}
