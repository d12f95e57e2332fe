use super::draw::Draw;
use super::options::{Memory, positive};
use super::{Context, Run, Status, Subject};
use crate::answer::{self, Answer, Wanted};
use crate::error::{Error, Result};
use crate::forest::{Forest, Sampler};
use crate::grammar::Grammar;
use crate::grammar::derivation::Derivation;
use crate::parse::Query;
use crate::render::answer::{self as render, Display, Show};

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
    const EXAMPLES: &'static [&'static str] = &["generate -k 20 --unique", "generate --random 5 --seed 7"];

    fn run(self, context: &mut Context) -> Result<Status> {
        let (checked, console, budget) =
            (context.grammar(&self.subject)?, context.console, self.memory.budget());
        let (grammar, query) = (checked.grammar(), Query::anything(checked.grammar()));
        let forest =
            checked.parser.parse(&query, budget)?.ok_or_else(|| Error::new("the grammar derives nothing"))?;
        let is_rich = context.is_interactive() || !self.show.is_empty();
        let derivations = match self.random {
            Some(count) => self.sample(&forest, grammar, count)?,
            None => {
                let k = self.k.unwrap_or(if self.json { 1 } else { USUAL_COUNT });
                answer::best(
                    &forest,
                    grammar,
                    &query,
                    Wanted { k, unique: self.unique, totals: false, budget },
                )?
            }
        };
        derivations.iter().take(1).try_for_each(|first| self.draw.write(grammar, first))?;
        let totals = (self.json || is_rich).then(|| forest.totals(budget)).transpose()?;
        let aligned = (grammar.sides.len() > 1).then_some([0, 1]);
        if self.json {
            let mut derivations = derivations;
            if self.random.is_some() {
                derivations.sort_by(|a, b| b.log_weight(grammar).total_cmp(&a.log_weight(grammar)));
            }
            console.json(&render::json(grammar, &Answer::Accepted { derivations, totals }, aligned));
        } else if is_rich {
            let (sides, palette, width) =
                (&Vec::from_iter(0..grammar.sides.len()), console.palette, console.width());
            let display = Display { grammar, sides, aligned, show: &self.show, palette, width };
            console.print(&display.results(&derivations, totals.as_ref()));
        } else {
            console.print(
                &derivations.iter().map(|derivation| derivation.tuple(grammar) + "\n").collect::<String>(),
            );
        }
        Ok(Status::Yes)
    }
}

impl Generate {
    /// With `--unique`, a tuple is kept only the first time that it is drawn, so there may be fewer.
    fn sample(&self, forest: &Forest, grammar: &Grammar, count: usize) -> Result<Vec<Derivation>> {
        let budget = self.memory.budget();
        let mut sampler = Sampler::new(forest, grammar, self.seed, self.max_steps, budget)?;
        let (mut drawn, mut seen, mut bytes) = (Vec::new(), rustc_hash::FxHashSet::default(), 0);
        for _ in 0..count.saturating_mul(if self.unique { 20 } else { 1 }) {
            let derivation = sampler.draw()?;
            if !self.unique || seen.insert(derivation.tuple(grammar)) {
                bytes += 10 * size_of_val(derivation.steps());
                drawn.push(derivation);
            }
            budget.check("the list of random derivations", bytes)?;
            if drawn.len() == count {
                break;
            }
        }
        Ok(drawn)
    }
}
