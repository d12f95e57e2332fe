//! Files of parse trees, bracketed or in CoNLL-U.

use std::path::Path;

use super::Tree;
use crate::formats::conllu;
use crate::formats::treebank::{self, Trees};
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::text::{self, Text};

/// A record of a treebank.
pub struct Parse {
    /// The number of the tree's first line.
    pub line: usize,
    /// The tree, or `None` for a failed parse.
    pub tree: Option<Tree>,
}

/// Drops the `-NONE-` leaves of all the trees, and says how many trees had some.
pub fn drop_traces(parses: &mut [Parse]) -> usize {
    let mut changed = 0;
    for Parse { tree, .. } in parses {
        if let Some(whole) = tree.take_if(|tree| tree.has_traces()) {
            *tree = whole.without_traces();
            changed += 1;
        }
    }
    changed
}

/// The trees of a text that has been read. Errors name `path`.
pub fn trees_in(file: &Text, path: &Path, context: &Context) -> Result<Vec<Parse>> {
    let name = text::input_name(path);
    let path = Path::new(&name);
    let at = |line: usize| move |error: Error| error.at(format_args!("{}:{line}", path.display()));
    if file
        .content
        .lines()
        .find(|line| !is_blank(line))
        .is_some_and(opens_conllu)
    {
        let tree = |sentence: &conllu::Sentence| {
            let line = sentence.words[0].line;
            let tree = Tree::from_dependencies(sentence, sentence.require_tree(path)?, context);
            Ok(Parse {
                line,
                tree: Some(tree.map_err(at(line))?),
            })
        };
        return conllu::sentences(file, path)?.iter().map(tree).collect();
    }
    file.require_sound(path.display(), |_| false)?;
    let tree = |(line, record): (usize, Result<String>)| {
        context.check_cancelled()?;
        let record = record.map_err(at(line))?;
        let tree = (!treebank::is_failed_parse(&record))
            .then(|| Tree::from_tokens(&treebank::parse(&record)?));
        Ok(Parse {
            line,
            tree: tree.transpose().map_err(at(line))?,
        })
    };
    Trees::new(file.content.lines().map(|line| Ok(line.to_owned())))
        .map(tree)
        .collect()
}

/// Each tree of a stream in brackets, with the number of its first line. A bad tree is one record.
pub fn tree_records<'a>(
    mut lines: impl Iterator<Item = Result<String>> + Send + 'a,
    context: &'a Context,
) -> Box<dyn Iterator<Item = (usize, Result<String>)> + Send + 'a> {
    let mut start = Vec::new();
    while let Some(line) = start
        .last()
        .is_none_or(|line: &Result<String>| line.as_deref().is_ok_and(is_blank))
        .then(|| lines.next())
        .flatten()
    {
        start.push(line);
    }
    let is_conllu = start
        .last()
        .is_some_and(|line| line.as_deref().is_ok_and(opens_conllu));
    let lines = start.into_iter().chain(lines);
    if !is_conllu {
        return Box::new(Trees::new(lines));
    }
    let mut lines = (1..).zip(lines);
    let is_gap = |(_, line): &(usize, Result<String>)| line.as_deref().is_ok_and(is_blank);
    let blocks = std::iter::from_fn(move || {
        let block = Vec::from_iter(
            lines
                .by_ref()
                .skip_while(is_gap)
                .take_while(|line| !is_gap(line)),
        );
        (!block.is_empty()).then_some(block)
    });
    Box::new(blocks.filter_map(move |block| in_brackets(&block, context)))
}

/// A sentence of CoNLL-U as a bracketed tree, with its line. A block of comments gives `None`.
fn in_brackets(
    block: &[(usize, Result<String>)],
    context: &Context,
) -> Option<(usize, Result<String>)> {
    let mut lines = Vec::new();
    for (number, line) in block {
        match line {
            Ok(line) => lines.push((line.trim_matches(text::is_space), *number)),
            Err(error) => return Some((*number, Err(error.clone()))),
        }
    }
    let &(_, first) = lines.iter().find(|(line, _)| !line.starts_with('#'))?;
    Some(match conllu::Sentence::of(&lines) {
        Ok(own) => (
            first,
            own.heads()
                .and_then(|heads| Ok(Tree::from_dependencies(&own, heads, context)?.bracketed())),
        ),
        Err((line, error)) => (line, Err(error)),
    })
}

fn is_blank(line: &str) -> bool {
    text::words(line).next().is_none()
}

/// Whether a first line is a comment, or a word's number with columns after it.
pub fn opens_conllu(line: &str) -> bool {
    text::words(line).next().is_some_and(|first| {
        let is_number = first
            .chars()
            .all(|c| c.is_ascii_digit() || c == '-' || c == '.');
        first.starts_with('#')
            || is_number && (line.contains('\t') || text::words(line).count() == conllu::COLUMNS)
    })
}
