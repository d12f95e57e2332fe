//! The derivation that the prompt is in the middle of, which outlasts edits of its grammar.

use std::sync::Arc;

use super::derive::rule_name;
use super::{Console, Context, Status};
use crate::error::{Error, Result};
use crate::grammar::derivation::StepId;
use crate::limits::Budget;
use crate::load::{Checked, Options};
use crate::parse::Query;
use crate::render::steps::Steps;
use crate::stepping::{Filter, Goal, Move, SKIP, Stepper};
use crate::text;

pub struct Ongoing {
    pub checked: Arc<Checked>,
    /// The prompt's grammar as it then was, before the command's own options.
    base: Arc<Checked>,
    options: Options,
    pub budget: Budget,
    pub stepper: Stepper,
    pub goal: Option<Goal>,
    /// What the numbers of the last list of choices stand for.
    pub listed: Vec<Move>,
}

/// An answer of "no", with its reason.
type Refusal = std::result::Result<(), String>;

impl Ongoing {
    pub fn new(
        context: &mut Context,
        checked: Arc<Checked>,
        options: Options,
        stepper: Stepper,
        goal: Option<Goal>,
        budget: Budget,
    ) -> Result<Self> {
        let base = match &mut context.session {
            Some(session) => session.current()?.with_options(&Options::default())?,
            None => checked.clone(),
        };
        Ok(Self { checked, base, options, budget, stepper, goal, listed: Vec::new() })
    }

    /// The derivation, carried over to the grammar as it is now.
    pub fn of(context: &mut Context) -> Result<&mut Self> {
        let none = || Error::new("there is no derivation yet").help("`derive` starts one");
        let known = context.derivation.as_ref().ok_or_else(none)?;
        let (old, options) = (known.base.clone(), known.options.clone());
        let base = context.session()?.current()?.with_options(&Options::default())?;
        if base.name != old.name {
            let help = format!("`use {}` goes back to it, and `derive` starts another", old.name);
            return Err(Error::new(format!("the derivation is in the grammar `{}`", old.name)).help(help));
        }
        let edited =
            (!Arc::ptr_eq(&base, &old)).then(|| context.session()?.current()?.with_options(&options));
        let edited = edited.transpose()?;
        edited.iter().try_for_each(|checked| context.refuse_errors(checked))?;
        let ongoing = context.derivation.as_mut().ok_or_else(none)?;
        if let Some(checked) = edited {
            ongoing.carry_over(checked, context.console)?;
            ongoing.base = base;
        }
        Ok(ongoing)
    }

    /// Makes the same moves, by their names, as far as they still fit.
    fn carry_over(&mut self, checked: Arc<Checked>, console: Console) -> Result<()> {
        let (parser, before) = (&checked.parser, self.checked.grammar());
        if let Some(goal) = &mut self.goal {
            goal.query = Query {
                ignore_case: goal.query.ignore_case,
                ..Query::new(parser.grammar(), goal.query.sides.clone())?
            };
            goal.forest = parser.parse(&goal.query, self.budget)?;
        }
        let mut stepper = Stepper::new(parser.grammar());
        let again = |stepper: &Stepper, made: Move| {
            let name = before.rule_name(made.rule).unwrap_or_else(|| SKIP.to_owned());
            let mut open = stepper.open_links(parser.grammar()).into_iter();
            let link = open.find(|&link| stepper.number(link) == self.stepper.number(made.at))?;
            stepper.named_move(parser, rule_name(&checked, &name).ok()?, Some(link)).ok()
        };
        for made in self.stepper.moves() {
            let Some(next) = again(&stepper, made) else {
                let kept = text::plural(stepper.moves().len(), "step");
                console.note(&format!("the grammar has changed, so the derivation keeps only {kept}"));
                self.listed.clear();
                break;
            };
            stepper.make(parser, next);
        }
        // A number must go on meaning the choice that it was shown with.
        self.listed = self.listed.iter().map_while(|&choice| again(&stepper, choice)).collect();
        (self.stepper, self.checked) = (stepper, checked);
        Ok(())
    }

    pub fn steps(&self, console: Console) -> Steps<'_> {
        Steps { parser: &self.checked.parser, palette: console.palette, width: console.width() }
    }

    /// The numbered choices, which are then the ones that a number takes.
    pub fn outlook(&mut self, console: Console, filter: &Filter) -> String {
        let offers = self.stepper.offers(&self.checked.parser, self.goal.as_ref(), filter);
        self.listed = offers.moves();
        self.steps(console).outlook(&self.stepper, &offers)
    }

    /// An open link, by its number or as it is shown: `2`, `NP[2]` or `NP`.
    pub fn link(&self, typed: &str) -> std::result::Result<StepId, String> {
        let (grammar, stepper) = (self.checked.grammar(), &self.stepper);
        let number = typed
            .strip_suffix(']')
            .and_then(|rest| rest.rsplit_once('['))
            .map_or(typed, |(_, inside)| inside);
        let number = number.split(['.', '!']).next().and_then(|digits| digits.parse::<usize>().ok());
        let is_meant = |&link: &StepId| match number {
            Some(number) => stepper.number(link) == number,
            None => grammar.category_name(stepper.derivation().steps()[link].category) == typed,
        };
        let open = stepper.open_links(grammar);
        open.iter().copied().find(is_meant).ok_or_else(|| match open.is_empty() {
            true => "the derivation is finished, so no link is open".to_owned(),
            false => format!("`{typed}` is not an open link, unlike {}", stepper.list_open(grammar)),
        })
    }

    /// Shows where a change has led, or why it could not be made.
    pub fn report(&mut self, console: Console, outcome: Refusal) -> Status {
        if let Err(reason) = outcome {
            console.say(&format!("{}: {}\n", console.messages.warning("no step"), text::visible(&reason)));
            return Status::No;
        }
        console
            .print(&(self.steps(console).state(&self.stepper) + &self.outlook(console, &Filter::default())));
        Status::Yes
    }
}
