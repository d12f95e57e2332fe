use std::sync::Arc;

use super::draw::Draw;
use super::ongoing::Ongoing;
use super::options::Memory;
use super::{Context, Run, Status, Subject, options};
use crate::answer::Rejection;
use crate::error::{Error, Result};
use crate::forest::KBest;
use crate::grammar::RuleName;
use crate::load::Checked;
use crate::parse::Query;
use crate::render::steps;
use crate::stepping::{Filter, Goal, SKIP, Stepper};
use crate::text;

/// Show a derivation step by step; at the prompt, start one and choose its steps
#[derive(clap::Args)]
pub struct Derive {
    #[command(flatten)]
    subject: Subject,
    /// What to derive: a sentence, or several with `|||` between them
    #[arg(value_name = "SENTENCE", allow_negative_numbers = true, help_heading = None)]
    sentence: Vec<String>,
    /// Take the sentence as a goal, and mark the choices that can still reach it
    #[arg(long, requires = "sentence", help_heading = None)]
    toward: bool,
    /// Apply these rules, each at the leftmost link that it fits; `skip` leaves a site unused
    #[arg(long, value_name = "RULE", value_delimiter = ',', help_heading = None)]
    rules: Vec<String>,
    /// The side that a lone sentence is on [default: 1]
    #[arg(long, value_name = "SIDE", help_heading = None)]
    from: Option<String>,
    #[command(flatten, next_help_heading = None)]
    inputs: options::Inputs,
    /// Print one line of JSON
    #[arg(long, help_heading = None)]
    json: bool,
    #[command(flatten, next_help_heading = None)]
    draw: Draw,
    #[command(flatten)]
    memory: Memory,
}

impl Run for Derive {
    const NAME: &'static str = "derive";
    const EXAMPLES: &'static [&'static str] =
        &["derive i see her", "derive --rules drop,clitic", "derive --toward \"i see her ||| la veo\""];

    fn run(self, context: &mut Context) -> Result<Status> {
        let (checked, console, budget) =
            (context.grammar(&self.subject)?, context.console, self.memory.budget());
        let (parser, grammar) = (&checked.parser, checked.grammar());
        let is_replay =
            !self.toward && self.rules.is_empty() && (!self.sentence.is_empty() || context.session.is_none());
        let mut stepper = Stepper::new(grammar);
        let mut goal = (is_replay || !self.sentence.is_empty()).then(|| self.goal(&checked)).transpose()?;
        let mut refusal = match &goal {
            Some(Goal { query, forest: None, .. }) => Some(Rejection::explain(parser, query, budget)),
            _ => self.apply_rules(&checked, &mut stepper)?,
        };
        if let Some(Goal { forest: Some(forest), .. }) = goal.take_if(|_| is_replay) {
            KBest::new(&forest, grammar, None, budget)?
                .next()?
                .iter()
                .for_each(|best| stepper.follow(parser, best));
        }
        if let Some(Goal { forest: Some(forest), text, .. }) = goal.as_ref().filter(|_| refusal.is_none())
            && forest.extensions(grammar, stepper.derivation()).is_none()
        {
            let reason = format!("no derivation of `{text}` starts with these rules");
            refusal = Some(Rejection { reason, hints: Vec::new() });
        }
        if self.json {
            let mut json = steps::json(parser, &stepper, budget)?;
            refusal.iter().for_each(|why| json["reason"] = why.to_string().into());
            console.json(&json);
        }
        let has_moves = stepper.moves().len() > 0;
        let mut ongoing =
            Ongoing::new(context, Arc::clone(&checked), self.subject.options, stepper, goal, budget)?;
        if !self.json && has_moves {
            console.print(&ongoing.steps(console).history(&ongoing.stepper, 0, budget)?);
        }
        if let Some(why) = refusal {
            console.say(&console.rejection_text("", &why));
            return Ok(Status::No);
        }
        if !self.json && !has_moves {
            console.print(&ongoing.steps(console).state(&ongoing.stepper));
        }
        let outlook = ongoing.outlook(console, &Filter::default());
        console.print(if self.json { "" } else { &outlook });
        self.draw
            .write_numbered(grammar, ongoing.stepper.derivation(), &|step| ongoing.stepper.number(step))?;
        if context.session.is_some() && context.derivation.replace(ongoing).is_none() && !is_replay {
            console.note("type a number to choose; also `step RULE at LINK`, `back`, `auto`, `show`");
        }
        Ok(Status::Yes)
    }
}

impl Derive {
    /// With no sentence, any derivation will do.
    fn goal(&self, checked: &Checked) -> Result<Goal> {
        let (grammar, text) = (checked.grammar(), self.sentence.join(" "));
        let side = self.from.as_ref().map_or(Ok(0), |name| options::side(grammar, name))?;
        let query = match self.sentence.is_empty() {
            true => Query::anything(grammar),
            false => self.inputs.on(side).query(grammar, &text)?,
        };
        Ok(Goal { forest: checked.parser.parse(&query, self.memory.budget())?, text, query })
    }

    /// Stops at the first rule that fits nowhere, and says why.
    fn apply_rules(&self, checked: &Checked, stepper: &mut Stepper) -> Result<Option<Rejection>> {
        for name in self.rules.iter().flat_map(|names| text::words(names)) {
            match stepper.named_move(&checked.parser, rule_name(checked, name)?, None) {
                Ok(next) => stepper.make(&checked.parser, next),
                Err(reason) => return Ok(Some(Rejection { reason, hints: Vec::new() })),
            }
        }
        Ok(None)
    }
}

/// The name of a rule, which may be written in its brackets.
pub fn rule_name<'a>(checked: &Checked, typed: &'a str) -> Result<&'a str> {
    let grammar = checked.grammar();
    let bare = typed.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let is_known = |name: &&str| *name == SKIP || !grammar.rules_named(name).is_empty();
    [typed].into_iter().chain(bare).find(is_known).ok_or_else(|| {
        let names: Vec<String> = grammar.written_rules().filter_map(|rule| grammar.rule_name(rule)).collect();
        let help = match RuleName::near(typed, names.iter().map(String::as_str)) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("the rules are {}", text::some_of(names.into_iter())),
        };
        Error::new(format!("no rule has the name `{typed}`")).help(help)
    })
}
