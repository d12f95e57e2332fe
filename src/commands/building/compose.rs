use crate::commands::options::output::Output;
use crate::commands::options::pair::Pair;
use crate::commands::{Environment, Reply, Run, options};
use crate::grammar::Grammar;
use crate::load::Checked;
use crate::render::message::{Citation, Message};
use crate::support::error::{Error, Result};
use crate::support::hint::{Hint, Setting};
use crate::text;
use crate::transform::Failure;
use crate::transform::product::{self, Composition, Labels};

/// Make the grammar that translates trees as one grammar and then another do
#[derive(clap::Args)]
pub struct Compose {
    #[command(flatten)]
    pair: Pair,
    /// Match only the shapes and the words of the trees on the joined side
    #[arg(long, help_heading = None)]
    ignore_labels: bool,
    #[command(flatten, next_help_heading = None)]
    output: Output,
}

impl Run for Compose {
    const NAME: &'static str = "compose";
    const EXAMPLES: &'static [&'static str] = &["compose en-ja.sg ja-ko.sg -o en-ko.sg"];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let [(first_name, first), (second_name, second)] =
            self.pair.read(env, &self.pair.options.for_others())?;
        let built = self.join(
            env,
            [first.grammar(), second.grammar()],
            [&first_name, &second_name],
        );
        if let Ok(Composition { unused, .. }) = &built {
            for ((name, input), unused) in [(&first_name, &first), (&second_name, &second)]
                .into_iter()
                .zip(unused)
            {
                if let Some(&span) = unused.first() {
                    let rules = text::plural(unused.len(), "rule");
                    env.note(format!(
                        "{rules} of {name} found no partner in the other grammar"
                    ));
                    env.send(Message::Citation(Citation::new(
                        &input.sources,
                        span,
                        "the first is",
                    )));
                }
            }
        }
        deliver(
            env,
            &self.output,
            [&first, &second],
            &format!("{first_name} composed with {second_name}."),
            built,
        )
    }
}

impl Compose {
    /// Joins the second grammar's first side; or, if that is empty, its side with the same name as
    /// the first grammar's last.
    fn join(
        &self,
        env: &Environment,
        [first, second]: [&Grammar; 2],
        [first_name, second_name]: [&str; 2],
    ) -> Result<Composition, Failure> {
        let context = &self.output.context(env);

        let last = &first.sides[first.sides.len() - 1];
        let names_differ =
            first.has_named_sides() && second.has_named_sides() && *last != second.sides[0];
        let namesake = second
            .sides
            .iter()
            .position(|side| names_differ && side == last);
        let compose = |labels| {
            let built = product::compose(first, second, 0, labels, context);
            match namesake.filter(|_| is_empty(&built)) {
                Some(side) => (side, product::compose(first, second, side, labels, context)),
                None => (0, built),
            }
        };
        let (joined, built) = compose(if self.ignore_labels {
            Labels::Ignored
        } else {
            Labels::Equal
        });
        let side = &second.sides[joined];
        if joined > 0 {
            env.note(format!(
                "joined on {side}, which is side {} of {second_name}",
                joined + 1
            ));
        } else if names_differ && (built.is_ok() || is_empty(&built)) {
            let advice = namesake.map_or("", |_| "; `invert` swaps the sides of a grammar");
            env.send(Message::warning(format!("this joins the {last} side of {first_name} to the {side} side of {second_name}{advice}")));
        }
        match built {
            Err(Failure::Impossible(impossible))
                if impossible.is_empty
                    && !self.ignore_labels
                    && compose(Labels::Ignored).1.is_ok() =>
            {
                let help = Hint::from("only their labels differ; `")
                    + Setting::named("ignore-labels")
                    + "` joins them by their shapes and words";
                Err(impossible.help(help).into())
            }
            other => other,
        }
    }
}

fn is_empty(built: &Result<Composition, Failure>) -> bool {
    matches!(built, Err(Failure::Impossible(impossible)) if impossible.is_empty)
}

/// Keep the derivations whose tree on one side a regular tree grammar derives
#[derive(clap::Args)]
pub struct Product {
    #[command(flatten)]
    pair: Pair,
    /// The side whose trees the second grammar restricts [default: 1]
    #[arg(long, value_name = "SIDE", help_heading = None)]
    side: Option<String>,
    #[command(flatten, next_help_heading = None)]
    output: Output,
}

impl Run for Product {
    const NAME: &'static str = "product";
    const EXAMPLES: &'static [&'static str] = &["product grammar.sg trees.sg --side de"];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let [(name, checked), (other, language)] =
            self.pair.read(env, &self.pair.options.for_others())?;
        let grammar = checked.grammar();
        let sides = language.grammar().sides.len();
        if sides != 1 {
            let error = Error::usage(format!(
                "a regular tree grammar has one side, but {other} has {sides}"
            ));
            return Err(error.help("it comes second; `project` keeps one side of a grammar"));
        }
        let side = self
            .side
            .map_or(Ok(0), |name| options::side(grammar, &name))?;
        let built = product::product(grammar, language.grammar(), side, &self.output.context(env));
        let title = format!(
            "{name}, with the trees of {other} on {}.",
            text::side(&grammar.sides, side)
        );
        deliver(env, &self.output, [&checked, &language], &title, built)
    }
}

fn deliver(
    env: &mut Environment,
    output: &Output,
    inputs: [&Checked; 2],
    title: &str,
    built: Result<Composition, Failure>,
) -> Result<Reply> {
    output.grammar(
        env,
        &inputs,
        title,
        built.map(|composition| composition.grammar),
    )
}
