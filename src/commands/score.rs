//! `score`: the field's measures of quality.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::options::Encoded;
use super::{Console, Context, Run, Status};
use crate::decode::arpa;
use crate::error::{Error, Result};
use crate::formats::bitext::{self, Length};
use crate::formats::links::{self, Links};
use crate::grammar::SENTENCE_MARKS;
use crate::learn::bleu::Matches;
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

/// What a measure gives: for each figure its JSON key, its name for a person, and its value if it has one.
type Figures = Vec<(&'static str, &'static str, Option<f64>)>;

impl Run for Score {
    const NAME: &'static str = "score";
    const EXAMPLES: &'static [&'static str] = &[
        "score --aer gold.links found.links",
        "score --bleu test.fr output.fr",
        "score --lm fr.arpa test.fr",
    ];

    fn run(self, context: &mut Context) -> Result<Status> {
        let figures = match [&self.aer, &self.bleu, &self.lm].map(Option::as_deref) {
            [Some([gold, found]), ..] => self.aer(context.console, gold, found)?,
            [_, Some([reference, output]), _] => self.bleu(reference, output)?,
            [.., Some([model, text])] => self.perplexity(context.console, model, text)?,
            _ => return Err(Error::new("there is nothing to measure").help("give --aer, --bleu or --lm")),
        };
        if self.json {
            context.console.json(&figures.iter().map(|&(key, _, value)| (key, json!(value))).collect());
            return Ok(Status::Yes);
        }
        for (_, name, value) in figures {
            let value = value.map_or("undefined".to_owned(), |value| format!("{value:6.2}"));
            context.console.print(&format!("{name:10} {value}\n"));
        }
        Ok(Status::Yes)
    }
}

impl Score {
    fn bleu(&self, reference: &Path, output: &Path) -> Result<Figures> {
        let [references, outputs] =
            [reference, output].map(|path| bitext::lines(path, self.encoded.encoding));
        let (references, outputs) = (references?, outputs?);
        bitext::common_length(
            &[Length::of_lines(reference, &references), Length::of_lines(output, &outputs)],
            "line",
        )?;
        let total: Matches =
            references.iter().zip(&outputs).map(|(reference, output)| Matches::of(reference, output)).sum();
        Ok(vec![("bleu", "BLEU", Some(total.bleu())), ("length_ratio", "length", total.length_ratio())])
    }

    /// For each word, where unknown words and the end of each line count as words.
    fn perplexity(&self, console: Console, model: &Path, path: &Path) -> Result<Figures> {
        let lines = bitext::lines(path, self.encoded.encoding)?;
        if let Some(blank) = lines.iter().position(|line| text::words(line).next().is_none()) {
            console.note(&format!(
                "{}:{}: a blank line counts as a sentence",
                text::input_name(path),
                blank + 1
            ));
        }
        let (model, mut sum, mut words) = (arpa::read(model, self.encoded.encoding)?, 0.0, 0);
        for scored in lines.iter().map(|line| model.score(without_marks(line).into_iter())) {
            sum += scored.log_probability;
            words += scored.words + 1;
        }
        Ok(vec![("perplexity", "perplexity", (words > 0).then(|| 10f64.powf(-sum / words as f64)))])
    }

    /// Over the whole corpus (Och and Ney 2003). Every link that was found counts, however it is marked.
    fn aer(&self, console: Console, gold_path: &Path, found_path: &Path) -> Result<Figures> {
        let encoding = self.encoded.encoding;
        let gold = links::read(gold_path, encoding, self.gold_from.map_or(0, usize::from))?;
        let found = links::read(found_path, encoding, 0)?;
        let gold_length = Length::of(gold_path, &gold, Links::is_empty);
        bitext::common_length(&[gold_length, Length::of(found_path, &found, Links::is_empty)], "line")?;
        let mut gold_links = gold.iter().flat_map(Links::all).peekable();
        if self.gold_from.is_none() && gold_links.peek().is_some() && gold_links.all(|(i, j)| i > 0 && j > 0)
        {
            let name = text::input_name(gold_path);
            console.warn(&format!(
                "no link of {name} has a 0, so they may count from 1; if so, give --gold-from 1"
            ));
        }
        if let Some(source) = self.bitext.first() {
            let pairs = bitext::read(source, self.bitext.get(1).map(PathBuf::as_path), encoding)?.pairs;
            let is_blank = |pair: &[String; 2]| pair.iter().all(|side| bitext::is_blank(side));
            bitext::common_length(&[gold_length, Length::of(source, &pairs, is_blank)], "line")?;
            for (path, lines) in [(gold_path, &gold), (found_path, &found)] {
                for ((links, pair), line) in lines.iter().zip(&pairs).zip(1..) {
                    let lengths = pair.each_ref().map(|sentence| text::fields(sentence).count());
                    links
                        .check_within(lengths)
                        .map_err(|error| error.at(format_args!("{}:{line}", text::input_name(path))))?;
                }
            }
        }
        let (mut proposed, mut sure, mut sure_hits, mut hits) = (0, 0, 0, 0);
        for (gold, found) in gold.iter().zip(&found) {
            let among =
                |list: &[links::Link]| found.all().filter(|link| list.binary_search(link).is_ok()).count();
            proposed += found.all().count();
            sure += gold.sure.len();
            sure_hits += among(&gold.sure);
            hits += among(&gold.sure) + among(&gold.possible);
        }
        let percent = |part: usize, whole: usize| (whole > 0).then(|| 100.0 * part as f64 / whole as f64);
        Ok(vec![
            ("aer", "AER", percent(proposed + sure - sure_hits - hits, proposed + sure)),
            ("precision", "precision", percent(hits, proposed)),
            ("recall", "recall", percent(sure_hits, sure)),
        ])
    }
}

/// The words of a sentence that may already stand between `<s>` and `</s>`.
fn without_marks(line: &str) -> Vec<&str> {
    let [open, close] = SENTENCE_MARKS;
    let words: Vec<&str> = text::fields(line).collect();
    let words = words.strip_prefix(&[open]).unwrap_or(&words);
    words.strip_suffix(&[close]).unwrap_or(words).to_vec()
}
