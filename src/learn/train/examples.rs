//! The examples of `train`, in each of the forms that parallel text comes in.

use std::path::{Path, PathBuf};

use crate::decode::source::opens_conllu;
use crate::formats::bitext::{self, Length};
use crate::formats::{tiburon, unread};
use crate::parse::{Case, Parser, Restriction};
use crate::query::{Reading, reading};
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::text::{self, Encoding};

pub struct ExampleReader<'a> {
    pub parser: &'a Parser,
    /// Whether a side that has brackets is a tree.
    pub tree: bool,
    pub case: Case,
    pub encoding: Encoding,
    pub context: &'a Context,
}

pub struct Example {
    /// The line where it starts in its file.
    pub line: usize,
    pub given: Restriction,
    /// How many times it counts.
    pub times: f64,
}

#[derive(Default)]
pub struct Examples {
    /// What messages call the file.
    pub name: String,
    pub examples: Vec<Example>,
    /// The lines that give only the first of several sides.
    pub partial: Vec<usize>,
    /// Why none may parse: the file is in a format that is not read.
    pub refusal: Option<Error>,
}

/// The text of one example.
struct Record {
    line: usize,
    text: String,
    times: f64,
}

impl ExampleReader<'_> {
    /// Reads the examples from one file of tuples, or from a file for each side.
    pub fn read(&self, paths: &[PathBuf]) -> Result<Examples> {
        let grammar = self.parser.grammar();
        let name = text::input_name(&paths[0]);
        let mut read = Examples {
            name: name.clone(),
            ..Examples::default()
        };
        let records = match paths {
            [only] => {
                let lines = bitext::lines(only, self.encoding, self.context)?;
                read.refusal = unread::data(only, &lines).map(|format| format.refusal(&name));
                let mut records = self.records(only, lines)?;
                if records
                    .first()
                    .is_some_and(|first| bitext::is_header(&first.text, &grammar.sides))
                {
                    records.remove(0);
                }
                if self.tree && grammar.conventions.is_tiburon {
                    self.on_alternate_lines(records)
                } else {
                    records
                }
            }
            _ => self.side_by_side(paths)?,
        };
        for Record { line, text, times } in records
            .into_iter()
            .filter(|record| !bitext::is_blank(&record.text))
        {
            let query =
                reading::with_tabs(self.parser, &text, self.context, |text| self.query(text));
            let query = query.map_err(|error| error.at(format_args!("{name}:{line}")))?;
            if query.sides.len() > 1
                && query.given().count() < 2
                && reading::split_sides(&text).len() == 1
            {
                read.partial.push(line);
            }
            read.examples.push(Example {
                line,
                given: query,
                times,
            });
        }
        Ok(read)
    }

    /// The lines of a file, or its trees.
    fn records(&self, path: &Path, lines: Vec<String>) -> Result<Vec<Record>> {
        let record = |line, text| Record {
            line,
            text,
            times: 1.0,
        };
        let is_tree =
            |line: &String| line.contains('(') || line.contains('\t') && opens_conllu(line);
        let grammar = self.parser.grammar();
        if !self.tree || !(grammar.conventions.is_tiburon || lines.iter().any(is_tree)) {
            return Ok((1..)
                .zip(lines)
                .map(|(line, text)| record(line, text))
                .collect());
        }
        let trees = reading::tree_inputs(grammar, lines.into_iter().map(Ok), self.context);
        let name = text::input_name(path);
        trees
            .map(|(line, tree)| {
                Ok(record(
                    line,
                    tree.map_err(|error| error.at(format_args!("{name}:{line}")))?,
                ))
            })
            .collect()
    }

    fn side_by_side(&self, paths: &[PathBuf]) -> Result<Vec<Record>> {
        let files = paths
            .iter()
            .map(|path| self.records(path, bitext::lines(path, self.encoding, self.context)?));
        let files = files.collect::<Result<Vec<_>>>()?;
        let is_blank = |record: &Record| bitext::is_blank(&record.text);
        let lengths: Vec<Length> = paths
            .iter()
            .zip(&files)
            .map(|(path, file)| Length::of(path, file, is_blank))
            .collect();
        let length = bitext::common_length(&lengths, if self.tree { "tree" } else { "line" })?;
        let filled = (0..length).filter(|&nth| !files.iter().all(|file| is_blank(&file[nth])));
        let joined = |nth: usize| {
            let sides: Vec<&str> = files.iter().map(|file| &file[nth].text[..]).collect();
            Record {
                line: files[0][nth].line,
                text: sides.join(" ||| "),
                times: 1.0,
            }
        };
        Ok(filled.map(joined).collect())
    }

    /// Tiburon's training files have a line for each side, and may have the example's count before
    /// them.
    fn on_alternate_lines(&self, records: Vec<Record>) -> Vec<Record> {
        let sides = self.parser.grammar().sides.len();
        let count = |record: &Record| {
            record
                .text
                .trim()
                .parse::<f64>()
                .ok()
                .filter(|times| times.is_finite() && *times > 0.0)
        };
        let has_counts = records.len().is_multiple_of(sides + 1)
            && records
                .iter()
                .step_by(sides + 1)
                .all(|own| count(own).is_some());
        let length = sides + usize::from(has_counts);
        let is_whole = |record: &Record| {
            reading::split_sides(&record.text).len() > 1
                || record.text.trim().contains('\t') && !record.text.contains('\n')
        };
        if !records.len().is_multiple_of(length) || records.iter().any(is_whole) {
            return records;
        }
        let joined = |lines: &[Record]| {
            let side = |own: &Record| {
                if own.text.contains('(') {
                    own.text.clone()
                } else {
                    tiburon::plain_words(&own.text)
                }
            };
            let sides: Vec<String> = lines[length - sides..].iter().map(side).collect();
            let times = count(&lines[0]).filter(|_| has_counts).unwrap_or(1.0);
            Record {
                line: lines[0].line,
                text: sides.join(" ||| "),
                times,
            }
        };
        let tuples: Vec<Record> = records.chunks(length).map(joined).collect();
        // A file may as well list inputs alone.
        let parses = |record: &Record| {
            self.query(&record.text)
                .is_ok_and(|query| matches!(self.parser.accepts(&query, self.context), Ok(true)))
        };
        let is_list = !has_counts
            && records.get(1).is_some_and(parses)
            && !tuples.iter().take(10).any(parses);
        if is_list { records } else { tuples }
    }

    /// Trees and sentences may be mixed, which is how a tree-to-string transducer is trained.
    fn query(&self, record: &str) -> Result<Restriction> {
        let grammar = self.parser.grammar();
        let input = |side: &str| {
            let reading = Reading {
                tree: self.tree && side.contains('('),
                case: self.case,
                ..Reading::default()
            };
            text::words(side)
                .ne(["_"])
                .then(|| reading.input(grammar, side))
                .transpose()
        };
        let sides = reading::split_sides(record)
            .into_iter()
            .map(input)
            .collect::<Result<_>>()?;
        Restriction::new(self.parser, sides)
    }
}
