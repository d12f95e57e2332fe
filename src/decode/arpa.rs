//! Back-off language models in the ARPA format.

use std::io::{BufRead, BufReader};
use std::path::Path;

use smallvec::SmallVec;
use unicode_normalization::is_nfc;

use super::lm::{Gram, IMPOSSIBLE, LanguageModel};
use crate::check;
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::hint::Hint;
use crate::support::span::Span;
use crate::text::{self, Encoding, Lines};

const MAX_ORDER: usize = 64;
/// A header may claim anything, so no more room than this is set aside on its word.
const MAX_RESERVED: usize = 1 << 24;

#[derive(Default)]
struct ArpaReader {
    /// How many n-grams of each order the header promises.
    counts: Vec<usize>,
    model: Option<LanguageModel>,
    order: usize,
    listed: usize,
    /// Whether some word is not in NFC, so that two n-grams may rightly become one.
    has_respelt: bool,
}

pub fn read(path: &Path, encoding: Encoding, context: &Context) -> Result<LanguageModel> {
    let name = path.display();
    let mut file = BufReader::new(text::open(path, context)?);
    if file
        .fill_buf()
        .is_ok_and(|start| start.starts_with(b"mmap lm "))
    {
        let error = Error::malformed(format!(
            "{name} is a binary model of KenLM, which Lockstep does not read"
        ));
        return Err(error.help("give the ARPA file that it was built from, which may be gzipped"));
    }
    let mut lines = Lines::new(file, encoding).zip(1usize..);
    let mut unreadable = None;
    let mut last = loop {
        match lines.next() {
            Some((Ok(line), number)) if line.trim() == "\\data\\" => break number,
            Some((Ok(_), _)) => {}
            Some((Err(error), _)) => _ = unreadable.get_or_insert(error),
            None => {
                let missing = Error::malformed("there is no `\\data\\` line")
                    .help("a language model must be in the ARPA text format");
                return Err(unreadable.unwrap_or(missing).at(name));
            }
        }
    };
    let mut reader = ArpaReader::default();
    for (line, number) in lines {
        context.check_cancelled()?;
        last = number;
        let read = line.and_then(|line| reader.line(line.trim_ascii()));
        if let Some(model) = read.map_err(|error| error.at(format_args!("{name}:{number}")))? {
            return Ok(model);
        }
    }
    let error = Error::malformed("the model ends without `\\end\\`")
        .help("the file may have been cut short");
    Err(error.at(format_args!("{name}:{last}")))
}

impl ArpaReader {
    /// Gives the model at its last line.
    fn line(&mut self, line: &str) -> Result<Option<LanguageModel>> {
        match line {
            _ if text::words(line).next().is_none() => {}
            _ if line.starts_with('\\') => return self.section(line),
            _ if self.order == 0 => self.count(line)?,
            _ => self.gram(line)?,
        }
        Ok(None)
    }

    fn count(&mut self, line: &str) -> Result<()> {
        let order = self.counts.len() + 1;
        let joined: String = text::words(line).collect();
        let count = joined
            .strip_prefix(&format!("ngram{order}="))
            .and_then(|count| count.parse().ok());
        self.counts
            .push(count.ok_or_else(|| expected(&format!("ngram {order}=COUNT"), line))?);
        if order > MAX_ORDER {
            return Err(Error::limit(format!(
                "the model's order is above the limit of {MAX_ORDER}"
            )));
        }
        Ok(())
    }

    fn section(&mut self, line: &str) -> Result<Option<LanguageModel>> {
        let Self { order, listed, .. } = *self;
        if self.counts.is_empty() {
            return Err(expected("ngram 1=COUNT", line));
        }
        if order > 0 && listed != self.counts[order - 1] {
            let grams = text::plural(listed, &format!("{order}-gram"));
            let promised = self.counts[order - 1];
            return Err(Error::malformed(format!(
                "the section above has {grams}, but the header says {promised}"
            )));
        }
        let is_last = order == self.counts.len();
        let heading = if is_last {
            "\\end\\".to_owned()
        } else {
            format!("\\{}-grams:", order + 1)
        };
        if line != heading {
            return Err(expected(&heading, line));
        }
        let room = self
            .counts
            .iter()
            .fold(0, |sum: usize, &count| sum.saturating_add(count));
        let model = self
            .model
            .get_or_insert_with(|| LanguageModel::with_capacity(room.min(MAX_RESERVED)));
        if order == 1 {
            model.close_vocabulary();
        }
        if is_last {
            model.finish();
        }
        self.order = order + 1;
        self.listed = 0;
        Ok(self.model.take_if(|_| is_last))
    }

    fn gram(&mut self, line: &str) -> Result<()> {
        // Other tools let a word hold a wide space, so those separate only where fields are
        // missing.
        let mut fields: SmallVec<[&str; 8]> = line.split_ascii_whitespace().collect();
        let order = self.order;
        if fields.len() <= order {
            fields = text::words(line).collect();
        }
        let Some(model) = self
            .model
            .as_mut()
            .filter(|_| (order + 1..=order + 2).contains(&fields.len()))
        else {
            let words = text::plural(order, "word");
            let found = text::plural(fields.len(), "field");
            return Err(
                Error::malformed(format!("the line has {found}")).help(format!(
                    "a {order}-gram is a log probability, {words} and perhaps a back-off"
                )),
            );
        };
        let log_probability = number(fields[0], "log probability")?;
        let words = &fields[1..=order];
        let backoff = fields
            .get(order + 1)
            .map_or(Ok(0.0), |field| number(field, "back-off weight"))?;
        // Nothing backs off from the highest order.
        let backoff = if order == self.counts.len() {
            0.0
        } else {
            backoff
        };
        let is_new = if let [word] = words {
            self.has_respelt |= !is_nfc(word);
            model.add_word(word, log_probability, backoff)
        } else {
            let mut grams = SmallVec::<[Gram; 8]>::new();
            for word in words {
                let unlisted = || {
                    Error::malformed(format!(
                        "`{}` is not among the 1-grams",
                        text::visible(word)
                    ))
                };
                grams.push(model.find_word(word).ok_or_else(unlisted)?);
            }
            model.add(&grams, log_probability, backoff)
        };
        if !is_new && !self.has_respelt {
            return Err(Error::malformed(format!(
                "`{}` is listed twice",
                text::visible(&words.join(" "))
            )));
        }
        self.listed += 1;
        Ok(())
    }
}

fn number(field: &str, what: &str) -> Result<f64> {
    match field.parse() {
        Ok(f64::NEG_INFINITY) => Ok(IMPOSSIBLE),
        Ok(value) if value.abs() < 1e30 => Ok(value),
        _ => {
            // As in a grammar, `−` is a minus sign and a decimal comma is named.
            let other = check::number::value(field, Span::default());
            other
                .as_ref()
                .ok()
                .copied()
                .filter(|value| value.abs() < 1e30)
                .ok_or_else(|| Error {
                    help: other.err().and_then(|mistake| mistake.help).map(Hint::from),
                    ..Error::malformed(format!("`{field}` is not a {what}"))
                })
        }
    }
}

fn expected(wanted: &str, line: &str) -> Error {
    let start: String = line.chars().take(40).collect();
    Error::malformed(format!(
        "expected `{wanted}`, but found `{}`",
        text::visible(&start)
    ))
}
