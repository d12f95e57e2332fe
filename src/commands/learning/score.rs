//! `score`: the field's measures of quality.

use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::commands::options::Encoded;
use crate::commands::{Environment, Part, Reply, Run};
use crate::decode::arpa;
use crate::formats::bitext::{self, Length};
use crate::formats::links::{self, Links};
use crate::learn::aer::Agreement;
use crate::learn::bleu::Matches;
use crate::render::message::Message;
use crate::support::error::{Error, Result};
use crate::text;

/// Measure word links, translations or a language model
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("measure").required(true))]
pub struct Score {
    /// Alignment error rate, precision and recall, in percent
    #[arg(long, num_args = 2, value_names = ["GOLD", "LINKS"], group = "measure", action = clap::ArgAction::Set)]
    aer: Option<Vec<PathBuf>>,
    /// The number of a sentence's first word in GOLD [default: 0]
    #[arg(long, value_name = "N", requires = "aer", value_parser = clap::value_parser!(u8).range(0..=1))]
    gold_from: Option<u8>,
    /// Check that the links lie inside these sentences: one file of pairs, or two files
    #[arg(long, num_args = 1..=2, value_name = "FILE", requires = "aer", action = clap::ArgAction::Set)]
    bitext: Vec<PathBuf>,
    /// The perplexity of a text under a language model
    #[arg(long, num_args = 2, value_names = ["ARPA", "TEXT"], group = "measure", action = clap::ArgAction::Set)]
    lm: Option<Vec<PathBuf>>,
    /// BLEU in percent, against one reference, with the words as they are
    #[arg(long, num_args = 2, value_names = ["REFERENCE", "OUTPUT"], group = "measure", action = clap::ArgAction::Set)]
    bleu: Option<Vec<PathBuf>>,
    /// Print a line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    encoded: Encoded,
}

/// What a measure gives. A figure is `None` where it is undefined.
#[derive(Serialize)]
#[serde(untagged)]
enum Figures {
    Links {
        aer: Option<f64>,
        precision: Option<f64>,
        recall: Option<f64>,
    },
    Translations {
        bleu: f64,
        length_ratio: Option<f64>,
    },
    LanguageModel {
        perplexity: Option<f64>,
    },
}

impl Figures {
    fn lines(&self) -> String {
        let rows = match *self {
            Self::Links {
                aer,
                precision,
                recall,
            } => {
                vec![("AER", aer), ("precision", precision), ("recall", recall)]
            }
            Self::Translations { bleu, length_ratio } => {
                vec![("BLEU", Some(bleu)), ("length", length_ratio)]
            }
            Self::LanguageModel { perplexity } => vec![("perplexity", perplexity)],
        };
        let line = |(name, value): (&str, Option<f64>)| match value {
            Some(value) => format!("{name:10} {value:6.2}\n"),
            None => format!("{name:10} undefined\n"),
        };
        rows.into_iter().map(line).collect()
    }
}

impl Run for Score {
    const NAME: &'static str = "score";
    const NEEDS_DATA: bool = true;
    const EXAMPLES: &'static [&'static str] = &[
        "score --aer gold.links found.links",
        "score --bleu test.fr output.fr",
        "score --lm fr.arpa test.fr",
    ];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let figures = match [&self.aer, &self.bleu, &self.lm].map(Option::as_deref) {
            [Some([gold, found]), ..] => self.aer(env, gold, found)?,
            [_, Some([reference, output]), _] => self.bleu(env, reference, output)?,
            [.., Some([model, text])] => self.perplexity(env, model, text)?,
            _ => {
                return Err(
                    Error::usage("there is nothing to measure").help("give --aer, --bleu or --lm")
                );
            }
        };
        Ok(Reply::yes().with(if self.json {
            Part::json(&figures)
        } else {
            Part::Text(figures.lines())
        }))
    }
}

impl Score {
    fn bleu(&self, env: &Environment, reference: &Path, output: &Path) -> Result<Figures> {
        let references = bitext::lines(reference, self.encoded.encoding, &env.context)?;
        let outputs = bitext::lines(output, self.encoded.encoding, &env.context)?;
        bitext::common_length(
            &[
                Length::of_lines(reference, &references),
                Length::of_lines(output, &outputs),
            ],
            "line",
        )?;
        let mut total = Matches::default();
        for (reference, output) in references.iter().zip(&outputs) {
            env.context.check_cancelled()?;
            total += Matches::of(reference, output);
        }
        Ok(Figures::Translations {
            bleu: total.bleu(),
            length_ratio: total.length_ratio(),
        })
    }

    fn perplexity(&self, env: &Environment, model: &Path, path: &Path) -> Result<Figures> {
        let lines = bitext::lines(path, self.encoded.encoding, &env.context)?;
        if let Some(blank) = lines
            .iter()
            .position(|line| text::words(line).next().is_none())
        {
            env.note(format!(
                "{}:{}: a blank line counts as a sentence",
                text::input_name(path),
                blank + 1
            ));
        }
        let model = arpa::read(model, self.encoded.encoding, &env.context)?;
        Ok(Figures::LanguageModel {
            perplexity: model.perplexity(&lines, &env.context)?,
        })
    }

    fn aer(&self, env: &Environment, gold_path: &Path, found_path: &Path) -> Result<Figures> {
        let encoding = self.encoded.encoding;
        let gold = links::read(
            gold_path,
            encoding,
            self.gold_from.map_or(0, usize::from),
            &env.context,
        )?;
        let found = links::read(found_path, encoding, 0, &env.context)?;
        let gold_length = Length::of(gold_path, &gold, Links::is_empty);
        bitext::common_length(
            &[gold_length, Length::of(found_path, &found, Links::is_empty)],
            "line",
        )?;
        let mut gold_links = gold.iter().flat_map(Links::all).peekable();
        if self.gold_from.is_none()
            && gold_links.peek().is_some()
            && gold_links.all(|(i, j)| i > 0 && j > 0)
        {
            let name = text::input_name(gold_path);
            env.send(Message::warning(format!(
                "no link of {name} has a 0, so they may count from 1; if so, give --gold-from 1"
            )));
        }
        if let Some(source) = self.bitext.first() {
            let pairs = bitext::read(
                source,
                self.bitext.get(1).map(PathBuf::as_path),
                encoding,
                &env.context,
            )?
            .pairs;
            let is_blank = |pair: &[String; 2]| pair.iter().all(|side| bitext::is_blank(side));
            bitext::common_length(&[gold_length, Length::of(source, &pairs, is_blank)], "line")?;
            for (path, lines) in [(gold_path, &gold), (found_path, &found)] {
                for ((links, pair), line) in lines.iter().zip(&pairs).zip(1..) {
                    let lengths = pair
                        .each_ref()
                        .map(|sentence| text::fields(sentence).count());
                    links.check_within(lengths).map_err(|error| {
                        error.at(format_args!("{}:{line}", text::input_name(path)))
                    })?;
                }
            }
        }
        let agreement = Agreement::of(&gold, &found);
        Ok(Figures::Links {
            aer: agreement.error_rate(),
            precision: agreement.precision(),
            recall: agreement.recall(),
        })
    }
}
