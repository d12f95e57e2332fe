use std::path::{Path, PathBuf};

use crate::commands::options::output::Output;
use crate::commands::options::{Binarizing, DROPPED_TRACES, Encoded, Jobs, positive};
use crate::commands::{Environment, Reply, Run};
use crate::decode::source::{self, Binarization, Parse, SourceForest};
use crate::formats::bitext::{self, Length};
use crate::formats::links::{self, Links};
use crate::learn::extract::{Extraction, Kind, Pair};
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::text::{self, Text};

/// Make a grammar with features and weights from word-aligned text
#[derive(clap::Args)]
pub struct Extract {
    /// Parse trees, bracketed or CoNLL-U; for the other kinds, a sentence a line
    #[arg(value_name = "SOURCE")]
    source: PathBuf,
    /// Their translations, one a line. Leave it out if SOURCE has pairs, with `|||` or a tab
    /// between the sides
    #[arg(value_name = "TARGET")]
    target: PathBuf,
    /// A line of `i-j` links for each pair
    #[arg(value_name = "LINKS")]
    links: Option<PathBuf>,
    /// Which rules to extract; a forest is `--cyk 2` unless told otherwise
    #[arg(long, value_name = "NAME", default_value = "forest")]
    kind: Kind,
    #[command(flatten)]
    binarizing: Binarizing,
    /// How many fragments each node of a forest keeps [default: 16]
    #[arg(long, value_name = "K", value_parser = positive)]
    fragments: Option<usize>,
    /// Keep only the rules that could apply to these sentences or trees
    #[arg(long, value_name = "FILE", num_args = 1..)]
    filter: Vec<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    encoded: Encoded,
}

type Words = Vec<String>;

/// What a file of sentences or of trees holds.
enum Sentences {
    Plain(Vec<String>),
    Parsed(Vec<Parse>),
}

impl Sentences {
    /// Each sentence's line and words. A failed parse has none.
    fn words(&self) -> Vec<(usize, Option<Words>)> {
        match self {
            Self::Plain(lines) => (1..)
                .zip(lines.iter().map(|line| Some(words(line))))
                .collect(),
            Self::Parsed(parses) => parses
                .iter()
                .map(|Parse { line, tree }| {
                    (*line, tree.as_ref().map(|tree| tree.words().to_vec()))
                })
                .collect(),
        }
    }

    /// Returns whether there were any.
    fn drop_traces(&mut self) -> bool {
        match self {
            Self::Plain(_) => false,
            Self::Parsed(parses) => source::drop_traces(parses) > 0,
        }
    }
}

fn words(line: &str) -> Words {
    text::fields(line).map(str::to_owned).collect()
}

impl Run for Extract {
    const NAME: &'static str = "extract";
    const NEEDS_DATA: bool = true;
    const EXAMPLES: &'static [&'static str] = &[
        "extract train.ptb train.fr train.links -o rules.sg",
        "extract train.conllu train.fr train.links --cyk 3 --filter test.conllu",
        "extract train.en train.fr train.links --kind hiero",
    ];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        if self.kind != Kind::Forest
            && (self.binarizing.chosen().is_some() || self.fragments.is_some())
        {
            return Err(
                Error::usage("`--cyk`, `--binarize` and `--fragments` are for trees")
                    .help("leave them out, or give `--kind forest`"),
            );
        }
        let context = &self.jobs.applied(self.output.context(env));
        let (mut sources, targets) = self.sides(context)?;
        let links = links::read(self.links_path(), self.encoded.encoding, 0, context)?;
        let mut keeps_traces = self.binarizing.keep_traces;
        if let Some(line) = line_that_counts_traces(&sources, &links).filter(|_| !keeps_traces) {
            let name = text::input_name(self.links_path());
            env.note(format!(
                "kept the trees' `-NONE-` leaves, since the links count them at {name}:{line}"
            ));
            keeps_traces = true;
        }
        if !keeps_traces && sources.drop_traces() {
            env.note(DROPPED_TRACES);
        }
        let (pairs, failed) = self.pairs(&sources, &targets, &links, context)?;
        if !failed.is_empty() {
            let lines = text::some_of(failed.iter().map(usize::to_string));
            let name = text::input_name(&self.source);
            env.note(format!(
                "skipped {} in {name}, at line {lines}",
                text::plural(failed.len(), "failed parse")
            ));
        }
        let trees: Vec<_> = match &sources {
            Sentences::Plain(_) => Vec::new(),
            Sentences::Parsed(parses) => parses
                .iter()
                .filter_map(|own| Some((own.line, own.tree.as_ref()?)))
                .collect(),
        };
        let mut inputs = Vec::new();
        for path in &self.filter {
            let mut sentences = sentences(
                &text::read_corpus(path, self.encoded.encoding, context)?,
                path,
                context,
            )?;
            if !keeps_traces {
                sentences.drop_traces();
            }
            inputs.extend(sentences.words().into_iter().filter_map(|(_, words)| words));
        }
        let how = self.binarizing.chosen().unwrap_or(Binarization::Cyk(2));
        let extraction = Extraction {
            kind: self.kind,
            pairs: &pairs,
            forest: &|nth| {
                let (line, tree) = trees[nth];
                SourceForest::new(tree, how, context).map_err(at(&self.source, line))
            },
            fragments: self.fragments.unwrap_or(16),
            inputs: (!self.filter.is_empty()).then_some(&inputs),
            context,
        };
        let extracted = extraction.run()?;
        let seen = text::plural(extracted.seen, "rule");
        let pairs = text::plural(pairs.len(), "pair");
        env.note(format!(
            "{seen} from {pairs}; kept {}",
            text::plural(extracted.kept, "rule")
        ));
        self.output.text(env, &[], Ok(extracted.text))
    }
}

fn at(path: &Path, line: usize) -> impl Fn(Error) -> Error {
    move |error| error.at(format_args!("{}:{line}", text::input_name(path)))
}

/// The sentences of a file of plain text or of trees.
fn sentences(file: &Text, path: &Path, context: &Context) -> Result<Sentences> {
    // Tokenized text has a space after a bracket; a treebank has a label or another bracket there.
    let is_bracketed = match text::words(&file.content).take(2).collect::<Vec<_>>()[..] {
        [first, second] => (if first == "(" { second } else { first }).starts_with('('),
        _ => false,
    };
    if is_bracketed || text::has_extension(path, "conllu") {
        return Ok(Sentences::Parsed(source::trees_in(file, path, context)?));
    }
    Ok(Sentences::Plain(bitext::lines_in(file, path)?))
}

/// The first line with a link that fits its tree only if the traces count as words.
fn line_that_counts_traces(sources: &Sentences, links: &[Links]) -> Option<usize> {
    let Sentences::Parsed(parses) = sources else {
        return None;
    };
    let counts_them = |(parse, links): (&Parse, &Links)| {
        parse
            .tree
            .as_ref()
            .filter(|tree| tree.has_traces())
            .is_some_and(|tree| {
                let only_with_traces =
                    tree.without_traces().map_or(0, |bare| bare.words().len())..tree.words().len();
                links
                    .all()
                    .any(|(source, _)| only_with_traces.contains(&source))
            })
    };
    parses
        .iter()
        .zip(links)
        .position(counts_them)
        .map(|nth| nth + 1)
}

impl Extract {
    fn links_path(&self) -> &Path {
        self.links.as_ref().unwrap_or(&self.target)
    }

    fn target_path(&self) -> &Path {
        if self.links.is_some() {
            &self.target
        } else {
            &self.source
        }
    }

    /// The sources, and the lines of their translations.
    fn sides(&self, context: &Context) -> Result<(Sentences, Vec<String>)> {
        let encoding = self.encoded.encoding;
        if self.links.is_none() {
            let pairs = bitext::read(&self.source, None, encoding, context)?.pairs;
            let (sources, targets): (Vec<_>, Vec<_>) = pairs.into_iter().map(Into::into).unzip();
            let sources: String = sources
                .into_iter()
                .map(|source: String| source + "\n")
                .collect();
            return Ok((self.sources(&Text::from(sources), context)?, targets));
        }
        let sources = self.sources(
            &text::read_corpus(&self.source, encoding, context)?,
            context,
        )?;
        if text::has_extension(&self.target, "conllu") {
            let error = Error::usage(format!("{} holds trees", self.target.display()));
            return Err(error.help("the target is plain text, a sentence a line"));
        }
        Ok((sources, bitext::lines(&self.target, encoding, context)?))
    }

    fn sources(&self, file: &Text, context: &Context) -> Result<Sentences> {
        if self.kind != Kind::Forest {
            return sentences(file, &self.source, context);
        }
        source::trees_in(file, &self.source, context)
            .map(Sentences::Parsed)
            .map_err(|error| {
                let is_plain =
                    text::words(&file.content).all(|word| !word.contains('(') && word != "_");
                if is_plain {
                    error.help("for plain sentences, give `--kind hiero`")
                } else {
                    error
                }
            })
    }

    /// The pairs, and the lines of the failed parses that are left out.
    fn pairs(
        &self,
        sources: &Sentences,
        targets: &[String],
        links: &[Links],
        context: &Context,
    ) -> Result<(Vec<Pair>, Vec<usize>)> {
        let sources = sources.words();
        let lengths = [
            Length::of(&self.source, &sources, |(_, words)| {
                words.as_ref().is_some_and(Vec::is_empty)
            }),
            Length::of_lines(self.target_path(), targets),
            Length::of(self.links_path(), links, Links::is_empty),
        ];
        bitext::common_length(
            &lengths,
            if self.kind == Kind::Forest {
                "sentence"
            } else {
                "line"
            },
        )?;
        let mut pairs = Vec::new();
        let mut failed = Vec::new();
        for (nth, (((line, source), target), links)) in
            sources.into_iter().zip(targets).zip(links).enumerate()
        {
            context.check_cancelled()?;
            let Some(source) = source else {
                failed.push(line);
                continue;
            };
            let target = words(target);
            text::check_length(source.len()).map_err(at(&self.source, line))?;
            text::check_length(target.len()).map_err(at(self.target_path(), nth + 1))?;
            links
                .check_within([source.len(), target.len()])
                .map_err(at(self.links_path(), nth + 1))?;
            pairs.push(Pair::new([source, target], links.all()));
        }
        Ok((pairs, failed))
    }
}
