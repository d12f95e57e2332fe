use std::path::PathBuf;

use serde_json::json;

use super::align_trees::TreeOptions;
use super::options::{Encoded, Jobs};
use super::{Console, Context, Run, Status};
use crate::error::{Error, Result};
use crate::formats::bitext;
use crate::learn::align::{Aligner, Bracketing};
use crate::learn::{quasi, saved};
use crate::progress::Progress;
use crate::render::{answer, grid};
use crate::text;

/// Learn from parallel text, and print the word links of each pair
#[derive(clap::Args)]
pub struct Align {
    /// A sentence a line; or, with no second file, pairs with `|||` or a tab between the sides
    #[arg(value_name = "SOURCE")]
    pub(super) source: PathBuf,
    /// Their translations, line for line
    #[arg(value_name = "TARGET")]
    pub(super) target: Option<PathBuf>,
    /// Which model to train [default: itg]
    #[arg(long, value_name = "NAME")]
    model: Option<Model>,
    /// Keep the trained model in this file
    #[arg(long, value_name = "FILE", conflicts_with = "load")]
    pub(super) save: Option<PathBuf>,
    /// Align with a saved model, and learn nothing
    #[arg(long, value_name = "FILE")]
    load: Option<PathBuf>,
    /// Swap the two languages' parts in the model. Links still give the source first
    #[arg(long, conflicts_with = "load")]
    pub(super) reverse: bool,
    /// Draw each alignment
    #[arg(long, conflicts_with = "json")]
    pub(super) show: bool,
    /// Print a line of JSON for each pair
    #[arg(long)]
    pub(super) json: bool,
    #[command(flatten)]
    pub(super) jobs: Jobs,
    #[command(flatten)]
    pub(super) encoded: Encoded,
    #[command(flatten)]
    pub(super) tree_options: TreeOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Model {
    /// A bracketing inversion transduction grammar
    Itg,
    /// A quasi-synchronous dependency grammar, on CoNLL-U files
    Qg,
}

impl Run for Align {
    const NAME: &'static str = "align";
    const EXAMPLES: &'static [&'static str] = &[
        "align text.en text.da",
        "align pairs.txt --save en-da.model",
        "align new.en new.da --load en-da.model --show",
        "align en.conllu da.conllu --model qg --trees",
    ];

    fn run(self, context: &mut Context) -> Result<Status> {
        let (console, Some(path)) = (context.console, &self.load) else {
            return if self.model == Some(Model::Qg) {
                self.quasi(context.console, None)
            } else {
                self.itg(context.console, None)
            };
        };
        let saved = saved::read(path, |kind, json| match (kind, self.model) {
            (Aligner::KIND, None | Some(Model::Itg)) => Ok((Some(Aligner::load(json)?), None)),
            (quasi::Model::KIND, None | Some(Model::Qg)) => Ok((None, Some(quasi::Model::load(json)?))),
            _ => Err(Error::new(format!("the model is of the kind `{kind}`")).help("leave out --model")),
        })?;
        match saved {
            (aligner, None) => self.itg(console, aligner),
            (_, model) => self.quasi(console, model),
        }
    }
}

impl Align {
    fn itg(&self, console: Console, saved: Option<Aligner>) -> Result<Status> {
        if let Some(option) = self.tree_options.given() {
            return Err(Error::new(format!("`{option}` is for trees"))
                .help("give `--model qg` and two CoNLL-U files"));
        } else if text::has_extension(&self.source, "conllu") {
            let error = Error::new(format!(
                "the ITG model reads a sentence a line, and {} holds trees",
                self.source.display()
            ));
            return Err(error.help("give `--model qg`"));
        }
        let (pairs, jobs) = (
            bitext::read(&self.source, self.target.as_deref(), self.encoded.encoding)?.pairs,
            self.jobs.count(),
        );
        let progress =
            Progress::new("aligning", pairs.len() * if saved.is_some() { 1 } else { Aligner::PASSES });
        let tick = || progress.advance(1);
        let alignments = match saved {
            Some(mut aligner) => aligner.align(&pairs, jobs, &tick)?,
            None => {
                let (aligner, alignments) = Aligner::train(&pairs, self.reverse, jobs, &tick)?;
                self.save.iter().try_for_each(|path| text::write(path, aligner.save()))?;
                alignments
            }
        };
        drop(progress);
        for (pair, alignment) in pairs.iter().zip(alignments) {
            let words = pair.each_ref().map(|sentence| Vec::from_iter(text::fields(sentence)));
            let links = alignment.as_ref().map(Bracketing::links).unwrap_or_default();
            let brackets = || alignment.as_ref().map(|alignment| alignment.spelt(&words)).unwrap_or_default();
            let line = answer::links(links.iter().copied());
            if self.json {
                console.json(&json!({ "alignment": line, "bracketing": brackets() }));
            } else if self.show {
                let grid = grid::grid(&words[0], &words[1], &links, console.palette, console.width());
                console.print(&format!(
                    "{}\n\n{grid}\n{}\n\n",
                    console.palette.bold(&line),
                    text::visible(&brackets())
                ));
            } else {
                console.print(&(line + "\n"));
            }
        }
        Ok(Status::Yes)
    }
}
