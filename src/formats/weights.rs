//! Weights files: `Name value`, `Name=value` or Moses's `Name= v0 v1 …` on each line, and `#`
//! comments.

use std::f64::consts::LN_10;
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::check::number;
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::hint::Hint;
use crate::support::span::Span;
use crate::syntax;
use crate::text::{self, Encoding};

#[derive(Clone)]
pub struct Weight {
    pub name: String,
    pub value: f64,
    /// Whether it only repeats another weight, under a name that may have been meant.
    pub is_alias: bool,
}

/// The features that Joshua and Moses compute as Lockstep does: their name, ours, and how many of
/// ours make one of theirs. Moses has natural logs where cdec has those of base 10.
pub const EQUIVALENTS: [(&str, &str, f64); 6] = [
    ("lm_0", "LanguageModel", 1.0),
    ("LM0_0", "LanguageModel", LN_10),
    ("LM0_1", "LanguageModel_OOV", 1.0),
    ("WordPenalty0_0", "WordPenalty", LN_10),
    ("OOVPenalty", "PassThrough", -100.0),
    ("UnknownWordPenalty0_0", "PassThrough", -100.0),
];

const QUOTES: [(char, char); 4] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];

pub fn read(path: &Path, encoding: Encoding, context: &Context) -> Result<Vec<Weight>> {
    let file = text::read(path, encoding, context)?;
    file.require_sound(path.display(), |line| {
        without_comment(line).len() < line.len()
    })?;
    let mut weights = Vec::new();
    let mut first_lines = FxHashMap::default();
    for (line, number) in weight_lines(&file.content) {
        let place = || format!("{}:{number}", path.display());
        for weight in entry(line).map_err(|error| error.at(place()))? {
            if !weight.is_alias
                && let Some((first, earlier)) =
                    first_lines.insert(weight.name.clone(), (number, weight.value))
                && earlier != weight.value
            {
                let error = Error::malformed(format!(
                    "`{}` already has another weight, on line {first}",
                    weight.name
                ));
                return Err(error.help("keep one of the two lines").at(place()));
            }
            weights.push(weight);
        }
    }
    weights.retain(|weight| !(weight.is_alias && first_lines.contains_key(&weight.name)));
    Ok(weights)
}

/// Each line without its comment, and its number. Of a `moses.ini`, only those under `[weight]`.
fn weight_lines(content: &str) -> Vec<(&str, usize)> {
    let lines: Vec<(&str, usize)> = content.lines().map(without_comment).zip(1..).collect();
    let Some(heading) = lines.iter().position(|(line, _)| line.trim() == "[weight]") else {
        return lines;
    };
    let is_heading = |line: &str| line.trim().starts_with('[') && line.trim().ends_with(']');
    lines
        .into_iter()
        .skip(heading + 1)
        .take_while(|(line, _)| !is_heading(line))
        .collect()
}

/// The other name under which a weight may be meant.
pub fn alias(name: &str) -> String {
    match unquoted(name) {
        Some(_) if name.starts_with('"') => syntax::unquote(name),
        Some(inside) => inside.to_owned(),
        None => format!("{name}_0"),
    }
}

/// The line that gives a feature its weight. A name that would be misread is put in quotes.
pub fn line(name: &str, value: f64) -> String {
    let is_bare = !name.is_empty()
        && !name.contains(text::is_space)
        && !name.starts_with(['#', '"'])
        && !name.ends_with('=');
    let name = if is_bare {
        name.to_owned()
    } else {
        syntax::in_quotes(name)
    };
    format!("{name} {}\n", text::number::decimal(value))
}

/// Cuts a line after the name in quotes that it begins with, if it has one. The name may hold
/// spaces and `#`.
fn split_quoted_name(line: &str) -> (&str, &str) {
    let line = line.trim_start_matches(text::is_space);
    let Some((open, close)) = QUOTES.into_iter().find(|&(open, _)| line.starts_with(open)) else {
        return ("", line);
    };
    let mut characters = line.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        let (name, rest) = line.split_at(at + character.len_utf8());
        if character == '\\' && open == '"' {
            characters.next();
        } else if character == close && rest.starts_with(|next| text::is_space(next) || next == '=')
        {
            return (name, rest);
        }
    }
    ("", line)
}

/// R and spreadsheets put names in quotes, but a table may have them as part of a name, so both are
/// meant.
fn unquoted(name: &str) -> Option<&str> {
    QUOTES
        .into_iter()
        .find_map(|(open, close)| name.strip_prefix(open)?.strip_suffix(close))
}

fn without_comment(line: &str) -> &str {
    let after_name = line.len() - split_quoted_name(line).1.len();
    let starts_token = |&(at, _): &(usize, &str)| {
        at >= after_name && line[..at].chars().next_back().is_none_or(text::is_space)
    };
    &line[..line
        .match_indices('#')
        .find(starts_token)
        .map_or(line.len(), |(at, _)| at)]
}

fn entry(line: &str) -> Result<Vec<Weight>> {
    let malformed = || {
        Error::malformed(format!("`{}` is not a feature and its weight", line.trim())).help(
            "write `Name 0.5` or `Name=0.5`; of a decoder's configuration, give only the lines of weights",
        )
    };
    let weight = |name: String, value: &str, is_alias| match number::value(value, Span::default()) {
        Ok(value) => Ok(Weight {
            name,
            value,
            is_alias,
        }),
        Err(bad) => Err(Error {
            help: bad.help.map(Hint::from),
            ..Error::malformed(bad.message)
        }),
    };
    let (quoted, rest) = split_quoted_name(line);
    let mut words: Vec<&str> = text::words(rest).collect();
    if !quoted.is_empty() {
        words.insert(0, quoted);
    }
    let (name, value) = match words[..] {
        [] => return Ok(Vec::new()),
        [both] => both.rsplit_once('=').ok_or_else(malformed)?,
        [name, value] => (
            name.strip_suffix('=').unwrap_or(name),
            value.strip_prefix('=').unwrap_or(value),
        ),
        [name, "=", value] => (name, value),

        [name, ref values @ ..] => {
            let name = name.strip_suffix('=').ok_or_else(malformed)?;
            return values
                .iter()
                .zip(0..)
                .map(|(value, nth)| weight(format!("{name}_{nth}"), value, false))
                .collect();
        }
    };
    let mut weights = vec![weight(name.to_owned(), value, false)?];
    if words[0].ends_with('=') || unquoted(name).is_some() {
        weights.push(weight(alias(name), value, true)?);
    }
    Ok(weights)
}

#[test]
fn any_name_reads_back_from_its_line() {
    for name in [
        "lex",
        "a b",
        "#hash",
        "\"quoted\"",
        "ends=",
        "a=b",
        "back\\slash",
        "",
    ] {
        let line = line(name, -0.5);
        let (text, _) = weight_lines(&line)[0];
        let read = entry(text).unwrap();
        assert!(
            read.iter()
                .any(|weight| weight.name == name && weight.value == -0.5),
            "{line}"
        );
    }
}
