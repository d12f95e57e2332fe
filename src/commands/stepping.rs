//! The commands that work on the prompt's derivation.

use super::derive::rule_name;
use super::draw::Draw;
use super::ongoing::Ongoing;
use super::options::positive;
use super::{Context, Run, Status, Venue};
use crate::error::{Error, Result};
use crate::grammar::{RuleId, Token};
use crate::parse::Query;
use crate::stepping::Filter;

/// Takes one of the numbered choices.
pub fn choose(context: &mut Context, number: &str) -> Result<Status> {
    let (console, ongoing) = (context.console, Ongoing::of(context)?);
    let chosen = number.parse::<usize>().ok().and_then(|number| ongoing.listed.get(number.checked_sub(1)?));
    let outcome = match (chosen.copied(), ongoing.listed.len()) {
        (Some(next), _) => Ok(next),
        (None, 0) => Err("no choice is listed; `show` tells where the derivation stands".to_owned()),
        (None, last) => Err(format!("the choices go from 1 to {last}; `step {number}` would name a rule")),
    };
    let outcome = outcome.map(|next| ongoing.stepper.make(&ongoing.checked.parser, next));
    Ok(ongoing.report(console, outcome))
}

/// Apply a rule by its name; a number alone takes that choice
#[derive(clap::Args)]
#[command(override_usage = "step RULE [at LINK]")]
pub struct Step {
    /// A rule's name, or `skip` to leave an adjunction site unused
    #[arg(value_name = "RULE")]
    rule: String,
    /// `at` and a link's number [default: the leftmost link that the rule fits]
    #[arg(value_name = "at LINK")]
    place: Vec<String>,
}

impl Run for Step {
    const NAME: &'static str = "step";
    const EXAMPLES: &'static [&'static str] = &["step r4", "step r4 at 3", "step skip at 2"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, context: &mut Context) -> Result<Status> {
        let (console, ongoing) = (context.console, Ongoing::of(context)?);
        let link = match &self.place[..] {
            [] => None,
            [at, link] if at == "at" => Some(link),
            _ => {
                return Err(Error::new("a step is one rule").help("write `step RULE` or `step RULE at LINK`"));
            }
        };
        let (parser, name) = (&ongoing.checked.parser, rule_name(&ongoing.checked, &self.rule)?);
        let link = link.map(|link| ongoing.link(link)).transpose();
        let next = link.and_then(|link| ongoing.stepper.named_move(parser, name, link));
        let outcome = next.map(|next| ongoing.stepper.make(parser, next));
        Ok(ongoing.report(console, outcome))
    }
}

/// Take back the last step of the derivation
#[derive(clap::Args)]
pub struct Back {
    /// How many steps
    #[arg(value_name = "N", default_value = "1", value_parser = positive)]
    count: usize,
}

impl Run for Back {
    const NAME: &'static str = "back";
    const EXAMPLES: &'static [&'static str] = &["back", "back 3"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, context: &mut Context) -> Result<Status> {
        let (console, ongoing) = (context.console, Ongoing::of(context)?);
        let moved = ongoing.stepper.back(&ongoing.checked.parser, self.count) > 0;
        Ok(ongoing.report(console, moved.then_some(()).ok_or("the derivation is at its start".into())))
    }
}

/// Make again a step that `back` took back
#[derive(clap::Args)]
pub struct Forward {
    /// How many steps
    #[arg(value_name = "N", default_value = "1", value_parser = positive)]
    count: usize,
}

impl Run for Forward {
    const NAME: &'static str = "forward";
    const EXAMPLES: &'static [&'static str] = &["forward", "forward 3"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, context: &mut Context) -> Result<Status> {
        let (console, ongoing) = (context.console, Ongoing::of(context)?);
        let moved = ongoing.stepper.forward(&ongoing.checked.parser, self.count) > 0;
        Ok(ongoing.report(console, moved.then_some(()).ok_or("no step has been taken back".into())))
    }
}

/// Finish the derivation in the best way, toward its goal if it has one
#[derive(clap::Args)]
pub struct Auto {}

impl Run for Auto {
    const NAME: &'static str = "auto";
    const EXAMPLES: &'static [&'static str] = &["auto"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, context: &mut Context) -> Result<Status> {
        let (console, ongoing) = (context.console, Ongoing::of(context)?);
        let (parser, grammar, budget) = (&ongoing.checked.parser, ongoing.checked.grammar(), ongoing.budget);
        let (forest, failure) = match &ongoing.goal {
            Some(goal) => (&goal.forest, format!("`{}` is out of reach from here", goal.text)),
            None => {
                (&parser.parse(&Query::anything(grammar), budget)?, "an open link never finishes".to_owned())
            }
        };
        let Some(extensions) =
            forest.as_ref().and_then(|f| f.extensions(grammar, ongoing.stepper.derivation()))
        else {
            return Ok(ongoing.report(console, Err(format!("{failure}; `back` takes back a step"))));
        };
        let known = ongoing.stepper.moves().len();
        ongoing.stepper.follow(parser, &extensions.best(grammar, budget)?);
        if ongoing.stepper.moves().len() > known {
            console.print(&ongoing.steps(console).history(&ongoing.stepper, known, budget)?);
        }
        console.print(&ongoing.outlook(console, &Filter::default()));
        Ok(Status::Yes)
    }
}

/// Show all the steps of the derivation so far, and the choices
#[derive(clap::Args)]
pub struct Show {
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    draw: Draw,
}

impl Run for Show {
    const NAME: &'static str = "show";
    const EXAMPLES: &'static [&'static str] = &["show", "show --draw so-far.svg"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, context: &mut Context) -> Result<Status> {
        let (console, ongoing) = (context.console, Ongoing::of(context)?);
        let Ongoing { checked, stepper, budget, goal, .. } = &*ongoing;
        self.draw.write_numbered(checked.grammar(), stepper.derivation(), &|step| stepper.number(step))?;
        if self.json {
            console.json(&crate::render::steps::json(&checked.parser, stepper, *budget)?);
        } else {
            let goal = goal.iter().map(|goal| console.palette.dim(&format!("goal: {}\n", goal.text)));
            let history = goal.collect::<String>() + &ongoing.steps(console).history(stepper, 0, *budget)?;
            console.print(&(history + &ongoing.outlook(console, &Filter::default())));
        }
        Ok(Status::Yes)
    }
}

/// List more of the derivation's choices, and number them afresh
#[derive(clap::Args)]
pub struct Choices {
    /// Only the rules that have all these words or labels
    #[arg(value_name = "WORD")]
    words: Vec<String>,
    /// Only at this link
    #[arg(long, value_name = "LINK")]
    at: Option<String>,
    /// The N best at each link
    #[arg(short, value_name = "N", value_parser = positive)]
    k: Option<usize>,
}

impl Run for Choices {
    const NAME: &'static str = "choices";
    const EXAMPLES: &'static [&'static str] = &["choices --at 3 -k 50", "choices box"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, context: &mut Context) -> Result<Status> {
        let (console, ongoing) = (context.console, Ongoing::of(context)?);
        let link = self.at.map(|link| ongoing.link(&link)).transpose().map_err(Error::new)?;
        let checked = ongoing.checked.clone();
        let grammar = checked.grammar();
        let wanted: Vec<_> = self.words.iter().map(|word| grammar.symbols.get(word)).collect();
        let keeps = |rule: RuleId| {
            let written = grammar.terms(rule).flatten().filter_map(|token| match token {
                Token::Word(symbol) | Token::Node(symbol) => Some(*symbol),
                _ => None,
            });
            let labels = grammar.children(rule).iter().flat_map(|&child| grammar.categories.labels(child));
            let own = written.chain(labels.flatten().map(|label| label.name));
            wanted.iter().all(|&word| own.clone().any(|symbol| Some(symbol) == word))
        };
        let outlook = ongoing.outlook(console, &Filter { link, count: self.k, keeps: Some(&keeps) });
        console.print(outlook.trim_start());
        Ok(Status::Yes)
    }
}
