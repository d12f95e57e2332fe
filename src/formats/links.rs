//! Word alignments: a line for each pair, with `i-j` for a sure link and `i?j` for a possible one.

use std::path::Path;

use super::{bitext, unread};
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::hint::{Hint, Setting};
use crate::text::{self, Encoding};

/// The positions of a source word and a target word, from 0.
pub type Link = (usize, usize);

/// The links of one pair. Each list is sorted, and no link is there twice or in both.
#[derive(Default)]
pub struct Links {
    pub sure: Vec<Link>,
    pub possible: Vec<Link>,
}

/// Reads the links on each line of a file, whose positions count from `first`.
pub fn read(
    path: &Path,
    encoding: Encoding,
    first: usize,
    context: &Context,
) -> Result<Vec<Links>> {
    let lines = bitext::lines(path, encoding, context)?;
    let name = text::input_name(path);
    let parse = |(line, number): (&String, usize)| {
        context.check_cancelled()?;
        Links::parse(line, first).map_err(|error| match unread::links(&lines) {
            Some(format) => format.refusal(&name),
            None => error.at(format_args!("{name}:{number}")),
        })
    };
    lines.iter().zip(1..).map(parse).collect()
}

/// A link, and whether it is sure: `1-2` and `1-2-S` are, and `1?2`, `1p2` and `1-2-P` are not.
fn link(word: &str) -> Option<(Link, bool)> {
    let position = |text: &str| text.parse().ok().filter(|_| !text.starts_with('+'));
    let (pair, is_sure) = match word.rsplit_once(text::DASHES) {
        Some((pair, "P" | "p")) => (pair, false),
        Some((pair, "S" | "s")) => (pair, true),
        _ => (word, !word.contains(['?', 'p', 'P'])),
    };
    let (source, target) =
        pair.split_once(|c| matches!(c, '?' | 'p' | 'P') || text::DASHES.contains(&c))?;
    Some(((position(source)?, position(target)?), is_sure))
}

impl Links {
    pub fn is_empty(&self) -> bool {
        self.all().next().is_none()
    }

    fn parse(line: &str, first: usize) -> Result<Self> {
        let mut links = Self::default();
        for word in text::words(line) {
            let help =
                "write `i-j` for a sure link or `i?j` for a possible one, counting words from 0";
            let ((source, target), is_sure) = link(word)
                .ok_or_else(|| Error::malformed(format!("`{word}` is not a link")).help(help))?;
            let Some(link) = source.checked_sub(first).zip(target.checked_sub(first)) else {
                return Err(Error::malformed(format!(
                    "`{word}` has a 0, but the links are to count from {first}"
                ))
                .help(
                    Hint::from("leave out ")
                        + Setting::named("gold-from")
                        + "; or, if 0 stands for no word, remove the links that have it",
                ));
            };
            if is_sure {
                &mut links.sure
            } else {
                &mut links.possible
            }
            .push(link);
        }
        for list in [&mut links.sure, &mut links.possible] {
            list.sort_unstable();
            list.dedup();
        }
        links
            .possible
            .retain(|link| links.sure.binary_search(link).is_err());
        Ok(links)
    }

    pub fn all(&self) -> impl Iterator<Item = Link> + Clone {
        self.sure.iter().chain(&self.possible).copied()
    }

    /// Fails unless every link lies inside sentences of these lengths. The caller adds the place.
    pub fn check_within(&self, lengths: [usize; 2]) -> Result<()> {
        let Some((source, target)) = self
            .all()
            .find(|&(source, target)| source >= lengths[0] || target >= lengths[1])
        else {
            return Ok(());
        };
        let (side, length) = if source >= lengths[0] {
            ("source", lengths[0])
        } else {
            ("target", lengths[1])
        };
        let message = format!(
            "the link {source}-{target} is past the end of the {side}, which has {}",
            text::plural(length, "word")
        );
        Err(Error::malformed(message).help("words count from 0, and the source comes first"))
    }
}
