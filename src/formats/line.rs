//! What the tables with a rule on each line have in common.

use super::{Read, Table};
use crate::check::{Builder, Draft, Start};
use crate::grammar::{RuleName, SENTENCE_MARKS, Symbols};
use crate::support::error::Result;
use crate::support::span::{FileId, Span};
use crate::text::{self, Source};

pub const BAR: &str = "|||";

/// Whether a token is `|||`. This has no branch on the length, which is hard to predict.
#[inline(always)]
pub fn is_bar(token: &str) -> bool {
    let bytes = token.as_bytes();
    let [first, middle, last] = match bytes.len().checked_sub(1) {
        Some(end) => [bytes[0], bytes[end / 2], bytes[end]],
        None => return false,
    };
    (bytes.len() == BAR.len()) & (first == b'|') & (middle == b'|') & (last == b'|')
}

/// Some of a file's text, which knows where each slice of it lies.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub file: FileId,
    pub text: &'a str,
    /// Where `text` starts in the file.
    pub offset: usize,
}

impl<'a> Place<'a> {
    /// The text that follows a slice of it.
    #[inline]
    pub fn after(self, part: &str) -> &'a str {
        &self.text[self.span(part).end as usize - self.offset..]
    }

    #[inline]
    pub fn span(self, part: &str) -> Span {
        let start = self.offset + (part.as_ptr() as usize - self.text.as_ptr() as usize);
        Span::new(self.file, start..start + part.len())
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

/// Whether some lines of a table may have a glue rule. Nearly all are told apart here, without
/// being read.
pub fn may_have_glue(text: &str) -> bool {
    memchr::memmem::find(text.as_bytes(), SENTENCE_MARKS[1].as_bytes()).is_some()
}

/// How the table's lines are cut into tokens. Its tool lets a word hold a no-break space, but where
/// those stand beside a `|||`, an editor has put them in place of plain ones.
pub fn tokenizer(text: &str) -> Tokenizer {
    let is_respaced = |line: &str| {
        text::words(line).filter(|&w| w == BAR).count()
            != text::fields(line).filter(|&w| w == BAR).count()
    };
    if lines(text).take(100).any(is_respaced) {
        |line, tokens| tokens.extend(text::words(line))
    } else {
        text::push_fields
    }
}

/// Adds the tokens of a line to a list.
pub type Tokenizer = for<'a> fn(&'a str, &mut Vec<&'a str>);

/// Adds a table's rules to a grammar, through one draft that is used again and again.
pub struct Rules<'b> {
    table: Table,
    builder: &'b mut Builder,
    draft: Draft,
    count: u32,
    start: Option<Start>,
}

/// Has `read_block` add each block of lines. Returns how many rules there were, and the head of the
/// first.
pub fn read_blocks(
    table: Table,
    source: &Source,
    builder: &mut Builder,
    draft: Draft,
    mut read_block: impl FnMut(Place, &mut Rules),
) -> Result<(u32, Option<Start>)> {
    let context = builder.context.clone();
    let mut rules = Rules {
        table,
        builder,
        draft,
        count: 0,
        start: None,
    };
    source.text.for_each_block(
        &format!("reading {}", source.name),
        &context,
        |text, offset| {
            // Glue rules change how the rules before them are read.
            if source.text.file().is_some() && may_have_glue(text) {
                return Err(text::not_plain());
            }
            read_block(
                Place {
                    file: table.file,
                    text,
                    offset,
                },
                &mut rules,
            );
            if offset == 0 {
                let bytes = source.text.estimated_len();
                rules
                    .builder
                    .grammar
                    .reserve_for_file(rules.count, text.len(), bytes);
            }
            Ok(())
        },
    )?;
    Ok((rules.count, rules.start))
}

/// Like `read_blocks`, for a reader that has all of the text at hand.
pub fn read_whole<'a>(
    table: Table,
    source: &'a Source,
    builder: &mut Builder,
    draft: Draft,
    mut read: impl FnMut(&'a str, &mut Draft, &mut Symbols) -> Read,
) -> Result<(u32, Option<Start>)> {
    read_blocks(table, source, builder, draft, |block, rules| {
        let text = &source.text[block.offset..][..block.text.len()];
        rules.add(
            Place {
                file: block.file,
                text,
                offset: block.offset,
            },
            &mut read,
        );
    })
}

impl Rules<'_> {
    /// Adds the rule that `read` makes of each line.
    pub fn add<'a>(
        &mut self,
        place: Place<'a>,
        mut read: impl FnMut(&'a str, &mut Draft, &mut Symbols) -> Read,
    ) {
        let Self {
            table,
            builder,
            draft,
            count,
            start,
        } = self;
        for line in lines(place.text)
            .filter(|line| !(line.starts_with('#') && table.format.is_comment(line)))
        {
            *count += 1;
            draft.reuse(
                RuleName::Numbered {
                    file: table.prefix,
                    position: *count,
                },
                place.span(line),
            );
            let outcome = read(line, draft, &mut builder.grammar.symbols);
            let heads = draft.heads.iter().map(|head| head.label.name);
            if *count == 1 {
                let mut labels: Vec<_> = heads.clone().collect();
                labels.dedup();
                *start = draft.heads.first().map(|head| Start {
                    labels,
                    span: head.span,
                });
            }
            match outcome {
                Ok(()) => builder.add(draft),
                Err(mistake) => {
                    builder.excuse(heads, []);
                    builder.diagnostics.push(*mistake);
                }
            }
        }
    }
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

#[test]
fn only_three_bars_are_the_separator() {
    for token in [
        "", "|", "||", "|||", "||||", "|||||", "|a|", "a||", "||a", "|a|a|", "ঠ",
    ] {
        assert_eq!(is_bar(token), token == BAR, "{token}");
    }
}
