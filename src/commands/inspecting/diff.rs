use super::search::{Search, Witness};
use crate::commands::options::pair::Pair;
use crate::commands::{Environment, Reply, Run};
use crate::query::Accepted;
use crate::query::witness::{self, Difference};
use crate::support::error::Result;
use crate::text;

/// Look for the shortest tuple that only one of two grammars accepts
#[derive(clap::Args)]
pub struct Diff {
    #[command(flatten)]
    pair: Pair,
    #[command(flatten, next_help_heading = None)]
    search: Search,
}

impl Run for Diff {
    const NAME: &'static str = "diff";
    const EXAMPLES: &'static [&'static str] =
        &["diff old.sg new.sg", "diff old.sg new.sg --max-words 12"];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let [(first_name, first), (second_name, second)] =
            self.pair.read(env, &self.pair.options)?;
        let names = [first_name, second_name];
        let sides = [&first, &second].map(|checked| &checked.grammar().sides);
        if sides[0].len() != sides[1].len() {
            let [a, b] = [0, 1].map(|nth| {
                format!(
                    "{} has {}",
                    names[nth],
                    text::plural(sides[nth].len(), "side")
                )
            });
            env.note(format!("{a}, but {b}"));
        } else if sides[0] != sides[1] && sides[0].iter().all(|name| sides[1].contains(name)) {
            env.note("the sides are compared by position, but their names are in another order");
        }
        let parsers = [&first.parser, &second.parser];
        let outcome = witness::difference(parsers, self.search.extent(&self.search.context(env)))?;
        let none = "no tuple is accepted by only one of the two";
        self.search.report(
            outcome,
            none,
            |Difference {
                 grammar,
                 derivation,
             }| Witness {
                verdict: format!(
                    "different: only {} accepts this, and they agree on all that is shorter",
                    names[grammar]
                ),
                found: Accepted {
                    grammar: parsers[grammar].shared_grammar(),
                    derivations: vec![derivation],
                    totals: None,
                },
                only_in: Some(grammar + 1),
            },
        )
    }
}
