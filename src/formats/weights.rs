//! Weights files: `Name value` or `Name=value` on each line, and `#` comments.

use std::path::Path;

use crate::check::number;
use crate::error::{Error, Result};
use crate::span::Span;
use crate::text::{self, Encoding};

pub fn read(path: &Path, encoding: Encoding) -> Result<Vec<(String, f64)>> {
    let file = text::read(path, encoding)?;
    file.require_sound(path.display(), |line| without_comment(line).len() < line.len())?;
    let mut weights: Vec<(String, f64)> = Vec::new();
    let mut lines_of = rustc_hash::FxHashMap::default();
    for (line, number) in file.content.lines().zip(1..) {
        let place = || format!("{}:{number}", path.display());
        let Some((name, weight)) = entry(without_comment(line)).map_err(|error| error.at(place()))? else {
            continue;
        };
        if let Some((first, _)) =
            lines_of.insert(name, (number, weight)).filter(|&(_, earlier)| earlier != weight)
        {
            let error = Error::new(format!("`{name}` already has another weight, on line {first}"));
            return Err(error.help("keep one of the two lines").at(place()));
        }
        weights.push((name.to_owned(), weight));
    }
    let aliases = Vec::from_iter(weights.iter().filter_map(|(name, weight)| {
        let bare = unquoted(name).filter(|bare| !lines_of.contains_key(bare))?;
        Some((bare.to_owned(), *weight))
    }));
    weights.extend(aliases);
    Ok(weights)
}

/// R and spreadsheets put names in quotes, but a table may have them as part of a name, so both are meant.
fn unquoted(name: &str) -> Option<&str> {
    let pairs = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];
    pairs
        .into_iter()
        .find_map(|(open, close)| name.strip_prefix(open)?.strip_suffix(close))
        .filter(|name| !name.is_empty())
}

fn without_comment(line: &str) -> &str {
    let starts_token = |&(at, _): &(usize, &str)| line[..at].chars().next_back().is_none_or(text::is_space);
    &line[..line.match_indices('#').find(starts_token).map_or(line.len(), |(at, _)| at)]
}

fn entry(line: &str) -> Result<Option<(&str, f64)>> {
    let malformed = || {
        Error::new(format!("`{}` is not a feature and its weight", line.trim()))
            .help("write `Name 0.5` or `Name=0.5`")
    };
    let (name, value) = match text::words(line).collect::<Vec<_>>()[..] {
        [] => return Ok(None),
        [both] => both.rsplit_once('=').ok_or_else(malformed)?,
        [name, value] => (name.strip_suffix('=').unwrap_or(name), value.strip_prefix('=').unwrap_or(value)),
        [name, "=", value] => (name, value),
        _ => return Err(malformed()),
    };
    let weight = number::value(value, Span::default())
        .map_err(|bad| Error { message: bad.message, help: bad.help })?;
    Ok(Some((name, weight)))
}
