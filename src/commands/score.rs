//! `score`: the field's measures of quality.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::options::Encoded;
use super::{Console, Context, Run, Status};
use crate::decode::arpa;
use crate::error::{Error, Result};
use crate::formats::{bitext, links};
use crate::learn::bleu::Matches;
use crate::text;

/// Measure word links, translations or a language model
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("measure").required(true))]
pub struct Score {
    /// Alignment error rate, precision and recall, in percent
    #[arg(long, num_args = 2, value_names = ["GOLD", "LINKS"], group = "measure", action = clap::ArgAction::Set)]
    aer: Option<Vec<PathBuf>>,
    /// Check that the links lie inside these sentences: one file with `|||`, or two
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
            [Some([gold, found]), ..] => self.aer(gold, found)?,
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
        bitext::check_lengths(&[(reference, references.len()), (output, outputs.len())], "line")?;
        let total: Matches =
            references.iter().zip(&outputs).map(|(reference, output)| Matches::of(reference, output)).sum();
        Ok(vec![("bleu", "BLEU", Some(total.bleu())), ("length_ratio", "length", total.length_ratio())])
    }

    /// For each word, where unknown words and the end of each line count as words.
    fn perplexity(&self, console: Console, model: &Path, path: &Path) -> Result<Figures> {
        let lines = bitext::lines(path, self.encoded.encoding)?;
        if let Some(blank) = lines.iter().position(|line| text::words(line).next().is_none()) {
            console.note(&format!("{}:{}: a blank line counts as a sentence", path.display(), blank + 1));
        }
        let (model, mut sum, mut words) = (arpa::read(model, self.encoded.encoding)?, 0.0, 0);
        for scored in lines.iter().map(|line| model.score(text::words(line))) {
            sum += scored.log_probability;
            words += scored.words + 1;
        }
        Ok(vec![("perplexity", "perplexity", (words > 0).then(|| 10f64.powf(-sum / words as f64)))])
    }

    /// Over the whole corpus (Och and Ney 2003). Every link that was found counts, however it is marked.
    fn aer(&self, gold_path: &Path, found_path: &Path) -> Result<Figures> {
        let encoding = self.encoded.encoding;
        let (gold, found) = (links::read(gold_path, encoding)?, links::read(found_path, encoding)?);
        bitext::check_lengths(&[(gold_path, gold.len()), (found_path, found.len())], "line")?;
        if let Some(source) = self.bitext.first() {
            let pairs = bitext::read(source, self.bitext.get(1).map(PathBuf::as_path), encoding)?;
            bitext::check_lengths(&[(gold_path, gold.len()), (source, pairs.len())], "line")?;
            for (path, lines) in [(gold_path, &gold), (found_path, &found)] {
                for ((links, pair), line) in lines.iter().zip(&pairs).zip(1..) {
                    let lengths = pair.each_ref().map(|sentence| text::words(sentence).count());
                    links
                        .check_within(lengths)
                        .map_err(|error| error.at(format_args!("{}:{line}", path.display())))?;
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
