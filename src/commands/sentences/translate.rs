use std::path::{Path, PathBuf};

use super::inputs::{Goal, Sentences};
use super::then::Relay;
use crate::commands::options::decoding::LanguageModel;
use crate::commands::{Environment, Reply, Run, Subject, options};
use crate::grammar::Grammar;
use crate::load::AddedFeatures;
use crate::query::chain::Stage;
use crate::query::{Decoding, Reading};
use crate::support::error::Result;

/// Translate a sentence or a tree from one side to another
#[derive(clap::Args)]
pub struct Translate {
    #[command(flatten)]
    subject: Subject,
    #[command(flatten, next_help_heading = None)]
    sides: options::Sides,
    /// Translate each output with this second grammar
    #[arg(long, value_name = "GRAMMAR", conflicts_with_all = ["pass_through", "cyk", "binarize", "lm"], help_heading = None)]
    then: Option<PathBuf>,
    /// How many of the first grammar's outputs --then tries
    #[arg(long, value_name = "N", default_value = "1000", requires = "then", value_parser = options::positive)]
    #[arg(help_heading = None)]
    via: usize,
    #[command(flatten, next_help_heading = None)]
    sentences: Sentences,
    #[command(flatten)]
    binarizing: options::Binarizing,
    #[command(flatten)]
    language_model: LanguageModel,
}

impl Run for Translate {
    const NAME: &'static str = "translate";
    const EXAMPLES: &'static [&'static str] = &[
        "translate i see her",
        "translate te amo --from es -k 3 --unique",
    ];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let Sentences {
            pass_through,
            inputs,
            ..
        } = self.sentences;
        let added = self
            .language_model
            .added_features(pass_through, inputs.tree);
        if let Some(second) = &self.then {
            return self.relay(env, second, added);
        }
        let checked = env.grammar_to_parse_with(&self.subject, added)?;
        let grammar = checked.grammar();
        let (from, to) = self.sides.of(grammar)?;
        let encoding = self.subject.options.encoding;
        let decoder = self.language_model.decoder(grammar, encoding, env)?;
        let context = &self.sentences.context(env);
        let tree_side = inputs.tree.then_some(from);
        let decoding = Decoding::new(
            &checked.parser,
            tree_side,
            self.binarizing.chosen(),
            decoder,
            pass_through,
            context,
        )?;
        let reading = decoding.reading(Reading {
            drops_traces: self.binarizing.drops_traces(grammar),
            ..inputs.on(from)
        });
        self.sentences.run(
            env,
            &checked.parser,
            Goal::Translation { reading, to },
            decoding,
            encoding,
        )
    }
}

impl Translate {
    fn relay(&self, env: &mut Environment, second: &Path, added: AddedFeatures) -> Result<Reply> {
        let first = env.subject(&self.subject)?;
        let (from, to) = self.sides.of(first.grammar())?;
        let to = to.unwrap_or(first.grammar().other_side(from));
        let second = env.named(second, &self.subject.options.for_others())?;
        env.note_weights(&[&first, &second], &self.subject.options, added);

        // A side of the same name is the same language, unless both names are only the defaults.
        let sides = &second.grammar().sides;
        let is_named = *sides != Grammar::default_sides(sides.len());
        let shared = sides
            .iter()
            .position(|name| is_named && *name == first.grammar().sides[to])
            .unwrap_or(0);
        let stages = [
            Stage {
                parser: &first.parser,
                from,
                to,
            },
            Stage {
                parser: &second.parser,
                from: shared,
                to: second.grammar().other_side(shared),
            },
        ];
        let relay = Relay {
            options: &self.sentences,
            stages,
            via: self.via,
            is_rich: self.sentences.is_rich(env),
        };
        relay.run(env, self.subject.options.encoding)
    }
}
