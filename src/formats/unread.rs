//! Formats that people bring and Lockstep does not read, so that a message can name them.

use std::path::Path;

use super::line;
use crate::support::error::Error;
use crate::text;

/// How many lines decide.
const SAMPLE: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unread {
    Travatar,
    TreeToString,
    Csv,
    JsonLines,
    Tmx,
    Xml,
    NaaclLinks,
    GizaLinks,
}

impl Unread {
    /// The error for a file of this name.
    pub fn refusal(self, name: &str) -> Error {
        let as_transducer =
            "in `.sg`, such a rule is written `S(x1:NP VP(V(misses) x2:NP)) -> x2 manque à x1`";
        let as_pairs = "parallel text has a pair a line, with a tab or ` ||| ` between the sides";
        let as_links = "write one line for each pair, with links such as `0-0 1-2 2?3` that count words from 0";
        let (format, help) = match self {
            Self::Travatar => ("a rule table of Travatar", as_transducer),
            Self::TreeToString => ("a tree-to-string rule table", as_transducer),
            Self::Csv => ("CSV", as_pairs),
            Self::JsonLines => ("JSON or JSON Lines", as_pairs),
            Self::Tmx => ("a TMX translation memory", as_pairs),
            Self::Xml => ("XML", as_pairs),
            Self::NaaclLinks => ("links in the NAACL format, one link a line", as_links),
            Self::GizaLinks => ("links in the A3 format of GIZA++", as_links),
        };
        Error::unsupported(format!(
            "{name} looks like {format}, which Lockstep does not read"
        ))
        .help(help)
    }
}

/// The format that most of the first lines are in.
fn by_majority<'a>(
    lines: impl Iterator<Item = &'a str>,
    of: impl Fn(&str) -> Option<Unread>,
) -> Option<Unread> {
    let sample: Vec<Option<Unread>> = lines
        .filter(|line| !line.trim().is_empty())
        .take(SAMPLE)
        .map(of)
        .collect();
    let first = sample.iter().flatten().next().copied();
    first.filter(|_| 2 * sample.iter().flatten().count() > sample.len())
}

/// A file that was given as a grammar.
pub fn rule_table(content: &str) -> Option<Unread> {
    by_majority(
        line::lines(content).filter(|line| !line.starts_with('#')),
        |rule| {
            let [source, _, ..] = &line::fields(rule)[..] else {
                return None;
            };
            let first = source.first()?;
            let last = source.last()?;
            let is_own =
                |word: &&str| word.len() > 2 && word.starts_with('"') || word.starts_with("x0:");
            let is_tree = source.get(1) == Some(&"(") && *last == ")";
            let has_head = matches!(source[..], [_, .., "@", _]);
            if (is_tree || has_head) && source.iter().any(is_own) {
                return Some(Unread::Travatar);
            }
            let opens = |bracket: char| {
                first.len() > 1
                    && first
                        .trim_start_matches(char::is_alphanumeric)
                        .starts_with(bracket)
            };
            let in_round = opens('(') && source.iter().any(|word| word.ends_with(')'));
            let in_square = first.starts_with('[')
                && opens('[')
                && !first.ends_with(']')
                && last.ends_with(']');
            (in_round || in_square).then_some(Unread::TreeToString)
        },
    )
}

/// A file that no command could take for sentences.
pub fn markup(content: &str) -> Option<Unread> {
    let start = content.trim_start();
    let has_tmx = || start.lines().take(SAMPLE).any(|line| line.contains("<tmx"));
    match (
        start.starts_with("<?xml"),
        start.starts_with("<tmx") || start.starts_with("<!DOCTYPE tmx"),
    ) {
        (true, _) if !has_tmx() => Some(Unread::Xml),
        (false, false) => None,
        _ => Some(Unread::Tmx),
    }
}

/// A file that has failed to be read as pairs or as a grammar.
pub fn data(path: &Path, lines: &[impl AsRef<str>]) -> Option<Unread> {
    let lines = || lines.iter().map(AsRef::as_ref);
    let first = lines().find(|line| !line.trim().is_empty())?.trim();
    let is_json = matches!(first, "{" | "[" | "[{")
        || ["{\"", "{ \"", "[{\"", "[\""]
            .iter()
            .any(|open| first.starts_with(open));
    // Prose has a space after each comma.
    let is_csv = |line: &str| {
        line.split(',')
            .skip(1)
            .any(|field| !field.starts_with(' ') && !field.is_empty())
    };
    if is_json {
        Some(Unread::JsonLines)
    } else if text::has_extension(path, "csv") {
        Some(Unread::Csv)
    } else {
        by_majority(lines(), |line| {
            (is_csv(line) && !line.contains('(')).then_some(Unread::Csv)
        })
    }
}

/// A file that has failed to be read as links.
pub fn links(lines: &[String]) -> Option<Unread> {
    if lines.first()?.starts_with("# Sentence pair") {
        return Some(Unread::GizaLinks);
    }
    by_majority(lines.iter().map(String::as_str), |line| {
        let fields: Vec<&str> = text::words(line).collect();
        let is_naacl = (3..=5).contains(&fields.len())
            && fields[..3]
                .iter()
                .all(|field| field.parse::<usize>().is_ok());
        is_naacl.then_some(Unread::NaaclLinks)
    })
}
