//! What is said beside a result: notes, errors, rejections and diagnostics.

use std::collections::BTreeMap;

use super::diagnostic;
use super::palette::Palette;
use super::screen::Screen;
use crate::check::Diagnostic;
use crate::query::Rejection;
use crate::support::error::Error;
use crate::support::hint::{Hint, Spelling};
use crate::support::span::Span;
use crate::text::{self, Sources, visible};

/// Of each kind of problem, a person is shown only the first few.
const MAX_ALIKE: usize = 10;

/// A longer rule is cut in a message.
const MAX_QUOTED: usize = 200;

pub enum Message {
    Note(String),
    Warning {
        message: String,
        hints: Vec<Hint>,
    },
    Error(Error),
    /// The place is empty, or a line and a colon.
    Rejected {
        place: String,
        why: Rejection,
    },
    /// Why a derivation cannot take a step.
    NoStep(String),
    Diagnostics(Vec<Diagnostic>, Sources),
    /// Why a construction has no result.
    Impossible {
        message: String,
        rules: Vec<Citation>,
        help: Option<Hint>,
    },
    Citation(Citation),
    /// A complaint about the command line, which its parser has drawn both ways.
    Usage {
        plain: String,
        coloured: String,
    },
}

/// A rule, its place, and a remark on it.
pub struct Citation {
    place: String,
    remark: String,
    rule: String,
}

impl Message {
    pub fn note(line: impl Into<String>) -> Self {
        Self::Note(line.into())
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self::Warning {
            message: message.into(),
            hints: Vec::new(),
        }
    }

    pub fn rejected(why: Rejection) -> Self {
        Self::Rejected {
            place: String::new(),
            why,
        }
    }

    pub fn diagnostics<'a>(
        found: impl IntoIterator<Item = &'a Diagnostic>,
        sources: &Sources,
    ) -> Self {
        Self::Diagnostics(found.into_iter().cloned().collect(), sources.clone())
    }

    pub fn draw(&self, screen: Screen) -> String {
        let palette = screen.palette;
        match self {
            Self::Note(line) => palette.dim(line) + "\n",
            Self::Warning { message, hints } => headed(&palette.warning("warning"), message, hints),
            Self::Error(error) => headed(
                &palette.error("error"),
                &error.message,
                error.help.as_slice(),
            ),
            Self::Rejected { place, why } => headed(
                &palette.warning("rejected"),
                &format!("{place}{}", why.reason),
                &why.hints,
            ),
            Self::NoStep(reason) => headed(&palette.warning("no step"), reason, &[]),
            Self::Diagnostics(found, sources) => {
                digest(found.iter().map(|diagnostic| (diagnostic, sources)), screen)
            }
            Self::Impossible {
                message,
                rules,
                help,
            } => {
                let mut out = headed(&palette.warning("impossible"), message, &[]);
                out.extend(rules.iter().map(|rule| rule.draw(palette)));
                if let Some(help) = help {
                    out += &format!(
                        "  {} {}\n",
                        palette.good("help:"),
                        visible(&help.spelt(Spelling::Flag))
                    );
                }
                out
            }
            Self::Citation(citation) => citation.draw(palette),
            Self::Usage { coloured, .. } if palette.colour => coloured.clone(),
            Self::Usage { plain, .. } => plain.clone(),
        }
    }
}

impl Citation {
    pub fn new(sources: &Sources, span: Span, remark: &str) -> Self {
        let words: Vec<&str> = text::words(sources.text(span)).collect();
        let mut rule = words.join(" ");
        if let Some((end, _)) = rule.char_indices().nth(MAX_QUOTED) {
            rule.replace_range(end.., "…");
        }
        Self {
            place: sources.place(span),
            remark: remark.to_owned(),
            rule,
        }
    }

    fn draw(&self, palette: Palette) -> String {
        let place = palette.dim(&format!("{}:", self.place));
        format!(
            "  {place} {}\n      {}\n",
            visible(&self.remark),
            palette.bold(&self.rule)
        )
    }
}

fn headed(heading: &str, message: &str, hints: &[Hint]) -> String {
    let hints = hints
        .iter()
        .map(|hint| format!("  {}\n", visible(&hint.spelt(Spelling::Flag))));
    format!(
        "{heading}: {}\n{}",
        visible(message),
        hints.collect::<String>()
    )
}

/// Diagnostics for a person, with a count in place of all but the first few of a kind.
pub fn digest<'a>(
    all: impl Iterator<Item = (&'a Diagnostic, &'a Sources)>,
    screen: Screen,
) -> String {
    let mut counts = BTreeMap::new();
    let mut out = String::new();
    for (found, sources) in all {
        let count = counts.entry(found.code).or_insert(0);
        *count += 1;
        if *count <= MAX_ALIKE {
            out += &diagnostic::human(found, sources, screen);
            out.push('\n');
        }
    }
    for (code, count) in counts.into_iter().filter(|&(_, count)| count > MAX_ALIKE) {
        let more = text::plural(
            count - MAX_ALIKE,
            &format!("more `{}` message", code.name()),
        );
        out += &format!("… and {more}; `check --format json` lists them all\n\n");
    }
    out
}
