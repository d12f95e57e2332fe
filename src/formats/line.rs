//! What the tables with a rule on each line have in common.

use super::{Read, Table};
use crate::check::{Builder, Draft, Start};
use crate::grammar::{RuleName, Symbols};
use crate::support::error::Result;
use crate::support::span::{FileId, Span};
use crate::text::{self, Source};

pub const BAR: &str = "|||";

/// A file's text, which knows where each slice of it lies.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub file: FileId,
    pub text: &'a str,
}

impl Place<'_> {
    pub fn span(self, part: &str) -> Span {
        Span::of_slice(self.file, self.text, part)
    }
}

/// The lines that are not blank, trimmed.
pub fn lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]);
    ends.map(move |end| {
        text[std::mem::replace(&mut start, end + 1)..end].trim_matches(text::is_space)
    })
    .filter(|line| !line.is_empty())
}

/// The tokens of each field, for the few lines that decide how a file is read.
pub fn fields(line: &str) -> Vec<Vec<&str>> {
    text::words(line)
        .collect::<Vec<_>>()
        .split(|&token| token == BAR)
        .map(<[_]>::to_vec)
        .collect()
}

/// How the table's lines are cut into tokens. Its tool lets a word hold a no-break space, but where
/// those stand beside a `|||`, an editor has put them in place of plain ones.
pub fn tokenizer(text: &str) -> fn(&str) -> text::Words {
    let is_respaced = |line: &str| {
        text::words(line).filter(|&w| w == BAR).count()
            != text::fields(line).filter(|&w| w == BAR).count()
    };
    if lines(text).take(100).any(is_respaced) {
        text::words
    } else {
        text::fields
    }
}

/// Adds the rule that `read` makes of each line, in one draft that is used again and again.
pub fn add_rules<'a>(
    table: Table,
    source: &'a Source,
    builder: &mut Builder,
    mut draft: Draft,
    mut read: impl FnMut(&'a str, &mut Draft, &mut Symbols) -> Read,
) -> Result<(u32, Option<Start>)> {
    let place = Place {
        file: table.file,
        text: &source.text,
    };
    let progress = builder
        .context
        .progress(&format!("reading {}", source.name), source.text.len());
    let mut rules = 0;
    let mut start = None;
    for line in
        lines(&source.text).filter(|line| !(line.starts_with('#') && table.format.is_comment(line)))
    {
        rules += 1;
        draft.reuse(
            RuleName::Numbered {
                file: table.prefix,
                position: rules,
            },
            place.span(line),
        );
        let outcome = read(line, &mut draft, &mut builder.grammar.symbols);
        let heads = draft.heads.iter().map(|head| head.label.name);
        if rules == 1 {
            let mut labels: Vec<_> = heads.clone().collect();
            labels.dedup();
            start = draft.heads.first().map(|head| Start {
                labels,
                span: head.span,
            });
        }
        match outcome {
            Ok(()) => builder.add(&draft),
            Err(mistake) => {
                builder.excuse(heads, []);
                builder.diagnostics.push(*mistake);
            }
        }
        progress.advance_by(line.len() + 1);
        builder.context.check_cancelled()?;
    }
    Ok((rules, start))
}

/// An empty rule of another tool's file.
pub fn draft(sides: usize) -> Draft {
    let name = RuleName::Numbered {
        file: None,
        position: 0,
    };
    Draft {
        foreign: true,
        ..Draft::new(name, Span::default(), sides)
    }
}
