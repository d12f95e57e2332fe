//! Word alignments: a line for each pair, with `i-j` for a sure link and `i?j` for a possible one.

use std::path::Path;

use super::bitext;
use crate::error::{Error, Result};
use crate::text::{self, Encoding};

/// The positions of a source word and a target word, from 0.
pub type Link = (usize, usize);

/// The links of one pair. Each list is sorted, and no link is there twice or in both.
#[derive(Default)]
pub struct Links {
    pub sure: Vec<Link>,
    pub possible: Vec<Link>,
}

/// One for each line of the file.
pub fn read(path: &Path, encoding: Encoding) -> Result<Vec<Links>> {
    let parse = |(line, number): (&String, usize)| {
        Links::parse(line).map_err(|error| error.at(format_args!("{}:{number}", path.display())))
    };
    bitext::lines(path, encoding)?.iter().zip(1..).map(parse).collect()
}

impl Links {
    fn parse(line: &str) -> Result<Self> {
        let mut links = Self::default();
        for word in text::words(line) {
            let position = |text: &str| text.parse().ok().filter(|_| !text.starts_with('+'));
            let link = word
                .split_once(|c| c == '?' || text::DASHES.contains(&c))
                .and_then(|(source, target)| position(source).zip(position(target)));
            let help = "write `i-j` for a sure link or `i?j` for a possible one, counting words from 0";
            let link = link.ok_or_else(|| Error::new(format!("`{word}` is not a link")).help(help))?;
            if word.contains('?') { &mut links.possible } else { &mut links.sure }.push(link);
        }
        for list in [&mut links.sure, &mut links.possible] {
            list.sort_unstable();
            list.dedup();
        }
        links.possible.retain(|link| links.sure.binary_search(link).is_err());
        Ok(links)
    }

    pub fn all(&self) -> impl Iterator<Item = Link> + Clone {
        self.sure.iter().chain(&self.possible).copied()
    }

    /// Fails unless every link lies inside sentences of these lengths. The caller adds the place.
    pub fn check_within(&self, lengths: [usize; 2]) -> Result<()> {
        let Some((source, target)) =
            self.all().find(|&(source, target)| source >= lengths[0] || target >= lengths[1])
        else {
            return Ok(());
        };
        let (side, length) =
            if source >= lengths[0] { ("source", lengths[0]) } else { ("target", lengths[1]) };
        let message = format!(
            "the link {source}-{target} is past the end of the {side}, which has {}",
            text::plural(length, "word")
        );
        Err(Error::new(message).help("words count from 0, and the source comes first"))
    }
}
