//! Files of parse trees, bracketed or in CoNLL-U.

use std::path::Path;

use super::Tree;
use crate::error::Result;
use crate::formats::conllu;
use crate::formats::treebank::{self, Trees};
use crate::text::{self, Encoding, Text};

/// Each tree with the number of its first line.
pub fn read_trees(path: &Path, encoding: Encoding) -> Result<Vec<(usize, Tree)>> {
    trees_in(&text::read(path, encoding)?, path)
}

/// Like `read_trees`, for text that has been read. Errors name `path`.
pub fn trees_in(file: &Text, path: &Path) -> Result<Vec<(usize, Tree)>> {
    if is_conllu(&file.content) {
        let tree = |sentence: &conllu::Sentence| {
            Ok((sentence.words[0].line, Tree::from_dependencies(sentence, sentence.require_tree(path)?)))
        };
        return conllu::sentences(file, path)?.iter().map(tree).collect();
    }
    file.require_sound(path.display(), |_| false)?;
    let tree = |(line, record): (usize, Result<String>)| {
        let tree = record.and_then(|record| Tree::from_tokens(&treebank::parse(&record)?));
        Ok((line, tree.map_err(|error| error.at(format_args!("{}:{line}", path.display())))?))
    };
    Trees::new(file.content.lines().map(|line| Ok(line.to_owned()))).map(tree).collect()
}

/// Whether the text begins with a comment or a word's number, as no tree does.
fn is_conllu(content: &str) -> bool {
    text::words(content).next().is_some_and(|first| {
        first.starts_with('#') || first.chars().all(|c| c.is_ascii_digit() || c == '-' || c == '.')
    })
}
