use std::path::PathBuf;

use super::decoding::Decoding;
use super::sentences::{Goal, Sentences};
use super::then::Relay;
use super::{Context, Run, Status, Subject, options};
use crate::answer::chain::Stage;
use crate::error::Result;
use crate::grammar::Grammar;
use crate::parse::Parser;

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
    decoding: Decoding,
}

impl Run for Translate {
    const NAME: &'static str = "translate";
    const EXAMPLES: &'static [&'static str] =
        &["translate i see her", "translate te amo --from es -k 3 --unique"];

    fn run(self, context: &mut Context) -> Result<Status> {
        let checked = context.subject(&self.subject)?;
        let added = self.decoding.added_features(self.sentences.pass_through, self.sentences.inputs.tree);
        let (from, to) = self.sides.of(checked.grammar())?;
        let encoding = self.subject.options.encoding;
        let Some(then) = &self.then else {
            context.note_weights(&[&checked], &self.subject.options, added);
            let decoder = self.decoding.decoder(checked.grammar(), encoding, context.console)?;
            let goal = Goal::Translation {
                from,
                to,
                binarization: self.binarizing.chosen(),
                drops_traces: self.binarizing.drops_traces(checked.grammar()),
                decoder: decoder.as_ref(),
            };
            return self.sentences.run(context, &checked.parser, goal, encoding);
        };
        let next = context.named(then, &self.subject.options.for_others())?;
        context.note_weights(&[&checked, &next], &self.subject.options, added);
        let stage = |parser, from, to: Option<usize>| Stage {
            parser,
            from,
            to: to.unwrap_or(Parser::grammar(parser).other_side(from)),
        };
        let first = stage(&checked.parser, from, to);
        // A side of the same name is the same language, unless both names are only the defaults.
        let (sides, own) = (&next.grammar().sides, &checked.grammar().sides[first.to]);
        let is_named = *sides != Grammar::default_sides(sides.len());
        let shared = sides.iter().position(|name| is_named && name == own).unwrap_or(0);
        let stages = [first, stage(&next.parser, shared, None)];
        Relay { options: &self.sentences, stages, via: self.via }.run(context, encoding)
    }
}
