use super::ongoing::Ongoing;
use crate::commands::options::draw::Draw;
use crate::commands::options::{self, Memory};
use crate::commands::{Environment, Part, Reply, Run, Status, Subject};
use crate::load::AddedFeatures;
use crate::parse::{Parser, Restriction};
use crate::query::stepping::{Filter, Goal, rule_name};
use crate::query::{Answer, Query, Rejection};
use crate::render::message::Message;
use crate::render::steps;
use crate::support::error::Result;
use crate::support::hint::Spelling;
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
    const EXAMPLES: &'static [&'static str] = &[
        "derive i see her",
        "derive --rules drop,clitic",
        "derive --toward \"i see her ||| la veo\"",
    ];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let checked = if self.sentence.is_empty() {
            env.grammar(&self.subject)?
        } else {
            env.grammar_to_parse_with(&self.subject, AddedFeatures::default())?
        };
        let context = self.memory.context(env);
        let is_replay = !self.toward
            && self.rules.is_empty()
            && (!self.sentence.is_empty() || env.session.is_none());
        let base = match &mut env.session {
            Some(session) => session.current()?.checked(),
            None => checked.clone(),
        };
        let mut ongoing = Ongoing::new(checked, base, self.subject.options.clone(), context);
        let refusal = if is_replay {
            self.replay(&mut ongoing)?
        } else {
            self.begin(&mut ongoing)?
        };

        let mut reply = Reply::yes();
        let has_moves = ongoing.stepper.moves().len() > 0;
        if self.json {
            let mut json =
                steps::json(&ongoing.checked.parser, &ongoing.stepper, &ongoing.context)?;
            json.reason = refusal.as_ref().map(|why| why.spelt(Spelling::Flag));
            reply.push(Part::json(&json));
        } else if has_moves {
            reply.push(ongoing.history(0)?);
        }
        if let Some(why) = refusal {
            reply.status = Status::No;
            return Ok(reply.with(Message::rejected(why)));
        }
        let outlook = ongoing.outlook(&Filter::default());
        if !self.json {
            if !has_moves {
                reply.push(ongoing.state());
            }
            reply.push(outlook);
        }
        let stepper = &ongoing.stepper;
        self.draw.write_numbered(
            ongoing.checked.grammar(),
            stepper.derivation(),
            &|step| stepper.number(step),
            &env.context,
        )?;
        if env.session.is_some() && env.derivation.replace(ongoing).is_none() && !is_replay {
            reply.note("type a number to choose; also `step RULE at LINK`, `back`, `auto`, `show`");
        }
        Ok(reply)
    }
}

impl Derive {
    /// With no sentence, any derivation will do.
    fn given(&self, parser: &Parser) -> Result<Restriction> {
        let side = self
            .from
            .as_ref()
            .map_or(Ok(0), |name| options::side(parser.grammar(), name))?;
        if self.sentence.is_empty() {
            return Ok(Restriction::anything(parser));
        }
        self.inputs
            .on(side)
            .restriction(parser, &self.sentence.join(" "))
    }

    /// Makes all the moves of the best derivation, or says why there is none.
    fn replay(&self, ongoing: &mut Ongoing) -> Result<Option<Rejection>> {
        let parser = &ongoing.checked.parser;
        match Query::new(self.given(parser)?).answer(parser, &ongoing.context)? {
            Answer::Accepted(accepted) => ongoing.stepper.follow(parser, &accepted.derivations[0]),
            Answer::Rejected(why) => return Ok(Some(why)),
        }
        Ok(None)
    }

    /// Sets the goal and applies the given rules. Stops at the first thing that fails, and says
    /// why.
    fn begin(&self, ongoing: &mut Ongoing) -> Result<Option<Rejection>> {
        let Ongoing {
            checked,
            stepper,
            goal,
            context,
            ..
        } = ongoing;
        let parser = &checked.parser;
        if !self.sentence.is_empty() {
            let goal = goal.insert(Goal::new(
                parser,
                self.sentence.join(" "),
                self.given(parser)?,
                context,
            )?);
            if let Some(why) = goal.rejection(parser, context) {
                return Ok(Some(why));
            }
        }
        for name in self.rules.iter().flat_map(|names| text::words(names)) {
            if let Err(reason) = stepper.make_named(
                parser,
                rule_name(parser.grammar(), name)?,
                None,
                goal.as_ref(),
            ) {
                return Ok(Some(Rejection::new(reason)));
            }
        }
        stepper.make_choices(parser, goal.as_ref());
        let missed = goal
            .as_ref()
            .filter(|goal| goal.extensions(parser.grammar(), stepper).is_none());
        Ok(missed.map(|goal| {
            Rejection::new(format!(
                "no derivation of `{}` starts with these rules",
                goal.text
            ))
        }))
    }
}
