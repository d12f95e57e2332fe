use std::path::{Path, PathBuf};

use super::options::{Binarizing, Encoded, Jobs, positive};
use super::output::Output;
use super::{Context, Run, Status};
use crate::decode::source::{self, Binarization, SourceForest, Tree};
use crate::error::{Error, Result};
use crate::formats::{bitext, links};
use crate::learn::extract::{Extraction, Kind, Pair};
use crate::progress::Progress;
use crate::text;

/// Make a grammar with features and weights from word-aligned text
#[derive(clap::Args)]
pub struct Extract {
    /// Parse trees, bracketed or CoNLL-U; for the other kinds, a sentence a line
    #[arg(value_name = "SOURCE")]
    source: PathBuf,
    /// Their translations, one a line
    #[arg(value_name = "TARGET")]
    target: PathBuf,
    /// A line of `i-j` links for each pair
    #[arg(value_name = "LINKS")]
    links: PathBuf,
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

/// The words of each sentence.
type Sentences = Vec<Vec<String>>;

impl Run for Extract {
    const NAME: &'static str = "extract";
    const EXAMPLES: &'static [&'static str] = &[
        "extract train.ptb train.fr train.links -o rules.sg",
        "extract train.conllu train.fr train.links --cyk 3 --filter test.conllu",
        "extract train.en train.fr train.links --kind hiero",
    ];

    fn run(self, context: &mut Context) -> Result<Status> {
        let (trees, sources) = if self.kind == Kind::Forest {
            let trees = source::read_trees(&self.source, self.encoded.encoding).map_err(|error| {
                let is_plain =
                    |lines: Sentences| lines.iter().flatten().all(|word| !word.contains('(') && word != "_");
                if self.plain(&self.source).is_ok_and(is_plain) {
                    error.help("for plain sentences, give `--kind hiero`")
                } else {
                    error
                }
            })?;
            let sources = self.words_of(&self.source, &trees)?;
            (trees, sources)
        } else if self.binarizing.chosen().is_some() || self.fragments.is_some() {
            return Err(Error::new("`--cyk`, `--binarize` and `--fragments` are for trees")
                .help("leave them out, or give `--kind forest`"));
        } else {
            (Vec::new(), self.sentences(&self.source)?)
        };
        let pairs = self.pairs(sources)?;
        let inputs =
            self.filter.iter().map(|path| self.sentences(path)).collect::<Result<Vec<_>>>()?.concat();
        let how = self.binarizing.chosen().unwrap_or(Binarization::Cyk(2));
        let extraction = Extraction {
            kind: self.kind,
            pairs: &pairs,
            forest: &|nth| self.forest(&self.source, &trees[nth], how),
            fragments: self.fragments.unwrap_or(16),
            inputs: (!self.filter.is_empty()).then_some(&inputs),
            jobs: self.jobs.count(),
            budget: self.output.budget(),
        };
        let progress = Progress::new("extracting", pairs.len());
        let extracted = extraction.run(&|| progress.advance(1))?;
        drop(progress);
        let (seen, pairs) = (text::plural(extracted.seen, "rule"), text::plural(pairs.len(), "pair"));
        context.console.note(&format!("{seen} from {pairs}; kept {}", text::plural(extracted.kept, "rule")));
        self.output.text(context, &[], Ok(extracted.text))
    }
}

impl Extract {
    fn forest(&self, path: &Path, (line, tree): &(usize, Tree), how: Binarization) -> Result<SourceForest> {
        SourceForest::new(tree, how, self.output.budget())
            .map_err(|error| error.at(format_args!("{}:{line}", path.display())))
    }

    fn words_of(&self, path: &Path, trees: &[(usize, Tree)]) -> Result<Sentences> {
        trees.iter().map(|tree| Ok(self.forest(path, tree, Binarization::None)?.words)).collect()
    }

    fn plain(&self, path: &Path) -> Result<Sentences> {
        let lines = bitext::lines(path, self.encoded.encoding)?;
        Ok(lines.iter().map(|line| text::words(line).map(str::to_owned).collect()).collect())
    }

    /// The sentences of a file of plain text or of trees.
    fn sentences(&self, path: &Path) -> Result<Sentences> {
        let plain = self.plain(path)?;
        // Tokenized text has a space after a bracket; a treebank has a label or another bracket there.
        let is_bracketed = match plain.iter().flatten().take(2).collect::<Vec<_>>()[..] {
            [first, second] => (if first == "(" { second } else { first }).starts_with('('),
            _ => false,
        };
        if is_bracketed || text::has_extension(path, "conllu") {
            return self.words_of(path, &source::read_trees(path, self.encoded.encoding)?);
        }
        Ok(plain)
    }

    fn pairs(&self, sources: Sentences) -> Result<Vec<Pair>> {
        if text::has_extension(&self.target, "conllu") {
            let error = Error::new(format!("{} holds trees", self.target.display()));
            return Err(error.help("the target is plain text, a sentence a line"));
        }
        let (targets, links) = (self.plain(&self.target)?, links::read(&self.links, self.encoded.encoding)?);
        let lengths =
            [(&*self.source, sources.len()), (&self.target, targets.len()), (&self.links, links.len())];
        bitext::check_lengths(&lengths, if self.kind == Kind::Forest { "sentence" } else { "line" })?;
        let pair = |(((source, target), links), line): (((Vec<_>, Vec<_>), links::Links), usize)| {
            let at = |error: Error| error.at(format_args!("{}:{line}", self.links.display()));
            for (path, words) in [(&self.source, &source), (&self.target, &target)] {
                text::check_length(words.len())
                    .map_err(|error| error.at(format_args!("{}:{line}", path.display())))?;
            }
            links.check_within([source.len(), target.len()]).map_err(at)?;
            Ok(Pair::new([source, target], links.all()))
        };
        sources.into_iter().zip(targets).zip(links).zip(1..).map(pair).collect()
    }
}
