use std::path::PathBuf;

use super::inputs::{Goal, Print, Sentences};
use super::then::Relay;
use crate::commands::options::decoding::LanguageModel;
use crate::commands::{Environment, Reply, Run, Subject, options};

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
    /// Translate each output with this grammar; may be repeated
    #[arg(long, value_name = "GRAMMAR", conflicts_with_all = ["pass_through", "cyk", "binarize", "lm"], help_heading = None)]
    then: Vec<PathBuf>,
    /// How many of a grammar's outputs --then tries
    #[arg(long, value_name = "N", default_value = "1000", requires = "then", value_parser = options::positive)]
    #[arg(help_heading = None)]
    via: usize,
    /// Print only this of the translation
    #[arg(long, value_name = "WHAT", conflicts_with_all = ["json", "show"], help_heading = None)]
    print: Option<Print>,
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
        if !self.then.is_empty() {
            return self.relay(env, added);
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
            Goal::Translation {
                reading,
                to,
                print: self.print,
            },
            decoding,
            encoding,
        )
    }
}

impl Translate {
    fn relay(&self, env: &mut Environment, added: AddedFeatures) -> Result<Reply> {
        let first = env.subject(&self.subject)?;
        let (from, to) = self.sides.of(first.grammar())?;
        let to = to.unwrap_or(first.grammar().other_side(from));
        let options = self.subject.options.for_others();
        let later = self
            .then
            .iter()
            .map(|path| env.named(path, &options))
            .collect::<Result<Vec<_>>>()?;
        let all = Vec::from_iter([&first].into_iter().chain(&later).map(|checked| &**checked));
        env.note_weights(&all, &self.subject.options, added);

        let mut stages = vec![Stage {
            parser: &first.parser,
            from,
            to,
        }];
        let mut language = &first.grammar().sides[to];
        for next in &later {
            // A side of the same name is the same language, unless both names are only the defaults.
            let sides = &next.grammar().sides;
            let is_named = next.grammar().has_named_sides();
            let from = sides
                .iter()
                .position(|name| is_named && name == language)
                .unwrap_or(0);
            let to = next.grammar().other_side(from);
            stages.push(Stage {
                parser: &next.parser,
                from,
                to,
            });
            language = &sides[to];
        }
        let relay = Relay {
            options: &self.sentences,
            stages,
            via: self.via,
            print: self.print.unwrap_or_default(),
            is_rich: self.sentences.is_rich(env) && self.print.is_none(),
        };
        relay.run(env, self.subject.options.encoding)
    }
}
