//! CoNLL-U: dependency trees, a word a line.

use std::path::Path;

use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::text::{self, Encoding};

pub const COLUMNS: usize = 10;
const FORM: usize = 1;
const HEAD: usize = 6;

pub struct Sentence {
    /// The sentence has at least one word. Ranges such as `1-2` and empty nodes such as `8.1` are
    /// not words.
    pub words: Vec<Word>,
    /// For each word the position of its head, which the root lacks; or nothing, if no word has a
    /// head.
    pub tree: Option<Vec<Option<usize>>>,
    /// The sentence's lines as they were written, with the comments.
    lines: Vec<String>,
    first_line: usize,
}

pub struct Word {
    pub form: String,
    /// UPOS, or else XPOS.
    pub tag: String,
    pub line: usize,
}

/// An error, and its line.
pub type Fault = (usize, Error);

pub fn read(path: &Path, encoding: Encoding, context: &Context) -> Result<Vec<Sentence>> {
    sentences(
        &text::read_corpus(path, encoding, context)?,
        Path::new(&text::input_name(path)),
    )
}

/// Like `read`, for text that has been read. Errors name `path`.
pub fn sentences(file: &text::Text, path: &Path) -> Result<Vec<Sentence>> {
    file.require_sound(path.display(), |line| line.starts_with('#'))?;
    parse(&file.content)
        .map_err(|(line, error)| error.at(format_args!("{}:{line}", path.display())))
}

fn parse(content: &str) -> std::result::Result<Vec<Sentence>, Fault> {
    let lines = Vec::from_iter(
        content
            .lines()
            .map(|line| line.trim_matches(text::is_space))
            .zip(1..),
    );
    let blocks = lines.split(|(line, _)| line.is_empty());
    blocks
        .filter(|block| block.iter().any(|(line, _)| !line.starts_with('#')))
        .map(Sentence::of)
        .collect()
}

/// A form may have spaces in it, but text copied from a page has spaces for tabs.
fn columns(line: &str) -> Vec<&str> {
    if line.contains('\t') {
        line.split('\t').map(str::trim).collect()
    } else {
        text::words(line).collect()
    }
}

impl Sentence {
    /// Reads a sentence from its lines, each trimmed and with its number.
    pub fn of(block: &[(&str, usize)]) -> std::result::Result<Self, Fault> {
        let mut words = Vec::new();
        let mut heads = Vec::new();
        for &(own, line) in block.iter().filter(|(line, _)| !line.starts_with('#')) {
            let fault = |message: String, help: &str| (line, Error::malformed(message).help(help));
            let columns = columns(own);
            let [id, form, _, universal, specific, _, head, _, _, _] = columns[..] else {
                let message = format!(
                    "this line has {}, and CoNLL-U has {COLUMNS}",
                    text::plural(columns.len(), "column")
                );
                return Err(fault(
                    message,
                    "separate them with tabs, and write `_` for an empty one",
                ));
            };
            if id
                .split_once(|c| c == '.' || text::DASHES.contains(&c))
                .is_some_and(|(a, b)| [a, b].iter().all(|n| n.parse::<usize>().is_ok()))
            {
                continue;
            } else if id.parse() != Ok(words.len() + 1) {
                let message = format!("expected word {}, found `{id}`", words.len() + 1);
                return Err(fault(
                    message,
                    "words count from 1, and a blank line ends a sentence",
                ));
            } else if form.is_empty() {
                return Err(fault(
                    format!("word {id} has no form"),
                    "write it in column 2",
                ));
            }
            let tag = [universal, specific]
                .into_iter()
                .find(|tag| !matches!(*tag, "_" | ""));
            let tag = tag.ok_or_else(|| {
                fault(format!("`{form}` has no tag"), "write one in column 4 or 5")
            })?;
            let no_number = |_| {
                fault(
                    format!("the head of `{form}` is `{head}`"),
                    "write a word's number, or 0 for the root",
                )
            };
            heads.push(
                (head != "_")
                    .then(|| head.parse::<usize>())
                    .transpose()
                    .map_err(no_number)?,
            );
            words.push(Word {
                form: text::composed(form).into(),
                tag: text::composed(tag).into(),
                line,
            });
        }
        if words.is_empty() {
            return Err((block[0].1, Error::malformed("this sentence has no words")));
        }
        let tree = heads
            .iter()
            .any(Option::is_some)
            .then(|| tree(&words, &heads))
            .transpose()?;
        let lines = block.iter().map(|(line, _)| line.to_string()).collect();
        Ok(Self {
            words,
            tree,
            lines,
            first_line: block[0].1,
        })
    }

    pub fn heads(&self) -> Result<&[Option<usize>]> {
        text::check_length(self.words.len())?;
        let error = || {
            Error::malformed("this sentence has no tree").help("give each word's head in column 7")
        };
        self.tree.as_deref().ok_or_else(error)
    }

    /// The same, with the place in `path`, the sentence's file.
    pub fn require_tree(&self, path: &Path) -> Result<&[Option<usize>]> {
        self.heads()
            .map_err(|error| error.at(format_args!("{}:{}", path.display(), self.words[0].line)))
    }

    /// The sentence under other heads, with each word's remark added to its last column.
    pub fn with_tree(&self, heads: &[Option<usize>], remarks: &[String]) -> String {
        let mut lines = self.lines.clone();
        for ((word, head), remark) in self.words.iter().zip(heads).zip(remarks) {
            let line = &mut lines[word.line - self.first_line];
            let old = columns(line);
            let is_renewed = |part: &str| {
                remark
                    .split('|')
                    .any(|new| new.split('=').next() == part.split('=').next())
            };
            let others = old[COLUMNS - 1]
                .split('|')
                .filter(|part| *part != "_" && !is_renewed(part));
            let remarks = Vec::from_iter(others.chain([remark.as_str()])).join("|");
            let (head, relation) = head.map_or((0, "root"), |head| (head + 1, "dep"));
            *line = format!(
                "{}\t{}\t{head}\t{relation}\t_\t{remarks}",
                old[0],
                old[FORM..HEAD].join("\t")
            );
        }
        lines
            .iter()
            .flat_map(|line| [line, "\n"])
            .chain(["\n"])
            .collect()
    }
}

fn tree(words: &[Word], heads: &[Option<usize>]) -> std::result::Result<Vec<Option<usize>>, Fault> {
    let mut tree = Vec::new();
    let mut root = None;
    for (Word { form, line, .. }, &head) in words.iter().zip(heads) {
        let flaw = match head {
            None => Some(format!("`{form}` has no head, though other words have")),
            Some(0) => root.replace((form, line)).map(|(first, at)| {
                format!("`{form}` is a second root, after `{first}` on line {at}")
            }),
            Some(head) if head > words.len() => Some(format!(
                "the head of `{form}` is word {head}, but the sentence has {}",
                text::plural(words.len(), "word")
            )),
            Some(_) => None,
        };
        if let Some(message) = flaw {
            return Err((
                *line,
                Error::malformed(message)
                    .help("one word has the head 0, and each other the number of a word"),
            ));
        }
        tree.push(head.and_then(|head| head.checked_sub(1)));
    }
    // Each word is marked by the first climb that passes it, so a climb that meets its own mark is
    // in a cycle.
    let mut marks = vec![None; words.len()];
    for start in 0..words.len() {
        let mut at = Some(start);
        while let Some(word) = at.filter(|&word| marks[word].is_none()) {
            marks[word] = Some(start);
            at = tree[word];
        }
        if let Some(first) = at.filter(|&word| marks[word] == Some(start)) {
            let cycle = std::iter::successors(Some(first), |&word| {
                tree[word].filter(|&next| next != first)
            });
            let names = text::some_of(cycle.map(|word| format!("`{}`", words[word].form)));
            let error = Error::malformed(format!("the heads go round in a cycle, through {names}"));
            return Err((
                words[first].line,
                error.help("following heads must lead to the word whose head is 0"),
            ));
        }
    }
    Ok(tree)
}
