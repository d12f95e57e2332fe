//! Reading the pairs of trees that the model takes.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::model::Model;
use crate::formats::bitext::{self, Length};
use crate::formats::conllu::{self, Sentence};
use crate::learn::align::MAX_PART;
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::hint::{Hint, Setting};
use crate::text::{self, Encoding};

/// The chart of a pair this long takes about a gibibyte.
const MAX_WORDS: usize = MAX_PART;

/// Each pair has counts for every two tags.
pub const MAX_TAGS: usize = 128;

impl Model {
    /// Reads the user's source and target. In each pair, the model's own source comes first.
    pub fn read_pairs(
        &self,
        mut paths: [&Path; 2],
        encoding: Encoding,
        context: &Context,
    ) -> Result<Vec<[Sentence; 2]>> {
        if self.is_reversed {
            paths.reverse();
        }
        let sources = conllu::read(paths[0], encoding, context)?;
        let targets = conllu::read(paths[1], encoding, context)?;
        let lengths = [
            Length::of(paths[0], &sources, |_| false),
            Length::of(paths[1], &targets, |_| false),
        ];
        bitext::common_length(&lengths, "sentence")?;
        for source in &sources {
            source.require_tree(paths[0])?;
        }
        for (path, sentences) in paths.into_iter().zip([&sources, &targets]) {
            for sentence in sentences {
                check_length(path, sentence)?;
            }
        }
        check_tags(paths[1], &targets)?;
        Ok(sources.into_iter().zip(targets).map(Into::into).collect())
    }
}

pub fn check_length(path: &Path, sentence: &Sentence) -> Result<()> {
    if sentence.words.len() <= MAX_WORDS {
        return Ok(());
    }
    let words = text::plural(sentence.words.len(), "word");
    let error = Error::limit(format!(
        "the sentence has {words}, and this model's limit is {MAX_WORDS}"
    ));
    let help = Hint::from("split it, or use `") + Setting::with_value("model", "itg") + "`";
    Err(error.help(help).at(format_args!(
        "{}:{}",
        path.display(),
        sentence.words[0].line
    )))
}

fn check_tags(path: &Path, sentences: &[Sentence]) -> Result<()> {
    let mut tags = FxHashSet::default();
    let mut words = sentences.iter().flat_map(|sentence| &sentence.words);
    let Some(word) = words.find(|word| tags.insert(&word.tag) && tags.len() > MAX_TAGS) else {
        return Ok(());
    };
    let error = Error::limit(format!(
        "with `{}` the file has more than {MAX_TAGS} tags, which is the limit",
        word.tag
    ));
    Err(error
        .help("write coarser ones in column 4")
        .at(format_args!("{}:{}", path.display(), word.line)))
}
