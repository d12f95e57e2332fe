//! `train`: rule weights from examples, in one process or shard by shard.

use std::path::{Path, PathBuf};

use super::options::Jobs;
use super::output::Output;
use super::trained::{self, Rewritten};
use super::{Console, Context, Run, Status, Subject};
use crate::answer::Reading;
use crate::decode::source::{opens_conllu, tree_records};
use crate::error::{Error, Result};
use crate::formats::{Format, bitext, treebank};
use crate::grammar::Grammar;
use crate::learn::train::{Corpus, Counts, Example, Groups, Normalization, Pass};
use crate::load::Checked;
use crate::parse::{Input, Query};
use crate::render;
use crate::span::FileId;
use crate::text::{self, Lines};
use crate::transform::{Failure, Made};

/// Learn the rules' weights from examples, by inside-outside
#[derive(clap::Args)]
pub struct Train {
    #[command(flatten)]
    subject: Subject,
    /// Lines of `source ||| target`, or a file for each side; `-` is standard input
    #[arg(value_name = "BITEXT", required_unless_present = "counts_in", help_heading = None)]
    bitext: Vec<PathBuf>,
    /// Stop after this many iterations
    #[arg(long, value_name = "N", default_value_t = 50, conflicts_with_all = ["counts_in", "counts_out"], help_heading = None)]
    iterations: usize,
    /// Stop once the log-likelihood gains less than this part of itself
    #[arg(long, value_name = "X", default_value = "1e-9", value_parser = tolerance, help_heading = None)]
    tolerance: f64,
    /// Which weights sum to 1
    #[arg(long, value_name = "HOW", default_value = "joint", help_heading = None)]
    normalize: Normalization,
    /// Read each side that has brackets as a tree
    #[arg(long, help_heading = None)]
    tree: bool,
    /// Let a word match whatever its letter case
    #[arg(long, help_heading = None)]
    ignore_case: bool,
    /// Write the expected counts instead of a grammar; `-` is standard output
    #[arg(long, value_name = "FILE", conflicts_with = "output", help_heading = None)]
    counts_out: Option<PathBuf>,
    /// Take the sum of these counts instead of reading a bitext
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with = "bitext", help_heading = None)]
    counts_in: Vec<PathBuf>,
    #[command(flatten, next_help_heading = None)]
    jobs: Jobs,
    #[command(flatten)]
    output: Output,
}

fn tolerance(text: &str) -> std::result::Result<f64, String> {
    text.parse()
        .ok()
        .filter(|&part: &f64| part >= 0.0)
        .ok_or_else(|| "write a number such as 1e-6".to_owned())
}

impl Run for Train {
    const NAME: &'static str = "train";
    const GRAMMAR: &'static str = "grammar.sg";
    const EXAMPLES: &'static [&'static str] = &[
        "train pairs.txt -o trained.sg",
        "train text.en text.da --normalize conditional --iterations 10",
        "train shard1.txt --counts-out 1.counts",
        "train --counts-in 1.counts 2.counts -o next.sg",
    ];

    fn run(self, context: &mut Context) -> Result<Status> {
        let checked = context.grammar(&self.subject)?;
        if context.session.is_some() && self.bitext.iter().chain(&self.counts_in).any(|path| is_stream(path))
        {
            return Err(Error::new("at the prompt, standard input holds the commands").help("name a file"));
        }
        if self.counts_out.is_some() && context.binding.take().is_some() {
            return Err(Error::new("`let` keeps a grammar, and --counts-out makes none"));
        }
        let (grammar, console) = (checked.grammar(), context.console);
        let groups = Groups::new(grammar, self.normalize);
        let given = Vec::from_iter(grammar.rule_ids().map(|rule| grammar.rule(rule).log_weight));
        let counts = if let Some(first) = self.bitext.first() {
            let (name, examples) = (name(first), self.examples(console, grammar)?);
            let corpus = Corpus::new(
                &checked.parser,
                &name,
                &examples,
                self.output.budget(),
                self.counts_out.is_none() && self.iterations > 1,
            );
            if self.iterations == 0 {
                return self.write(context, &checked, &groups.scaled(&given, 1.0));
            }
            // The first counts are only a start, so any weights that give a finite sum will do.
            let starts = [given.clone(), groups.scaled(&given, 1.0), groups.scaled(&given, 0.5)];
            let pass = corpus.pass(&starts, self.jobs.count(), "iteration 1")?;
            tell_of(console, &pass);
            if self.counts_out.is_none() {
                let trained = self.iterate(console, &corpus, &groups, given, pass)?;
                return self.write(context, &checked, &trained);
            }
            pass.counts
        } else {
            let files = self.counts_in.iter().map(|path| Ok((name(path), self.lines(path)?)));
            Counts::read(grammar, &files.collect::<Result<Vec<_>>>()?)?
        };
        let (parsed, skipped) = (text::plural(counts.parsed, "example"), counts.skipped);
        console.note(&format!("log-likelihood {:.6} of {parsed}, {skipped} skipped", counts.log_likelihood));
        match &self.counts_out {
            Some(path) if is_stream(path) => console.print(&counts.write(grammar)),
            Some(path) => text::write(path, counts.write(grammar))?,
            None => return self.write(context, &checked, &groups.maximize(&given, &usable(counts)?.rules)),
        }
        Ok(Status::Yes)
    }
}

impl Train {
    /// Each iteration reports on the weights that it starts with.
    fn iterate(
        &self,
        console: Console,
        corpus: &Corpus,
        groups: &Groups,
        mut weights: Vec<f64>,
        first: Pass,
    ) -> Result<Vec<f64>> {
        let is_comparable = first.diverged.is_empty() && groups.are_bounded(&weights);
        let mut counts = usable(first.counts)?;
        let remark = if is_comparable { "" } else { " (not normalized, so the next may be lower)" };
        console.note(&format!("iteration 1: log-likelihood {:.6}{remark}", counts.log_likelihood));
        for nth in 2..=self.iterations {
            weights = groups.maximize(&weights, &counts.rules);
            let (label, before) = (format!("iteration {nth}"), counts.log_likelihood);
            counts = corpus.pass(std::slice::from_ref(&weights), self.jobs.count(), &label)?.counts;
            console.note(&format!("{label}: log-likelihood {:.6}", counts.log_likelihood));
            if (is_comparable || nth > 2) && counts.log_likelihood - before <= self.tolerance * before.abs() {
                console.note(&format!("converged after {nth} iterations"));
                break;
            }
        }
        Ok(groups.maximize(&weights, &counts.rules))
    }

    fn lines(&self, path: &Path) -> Result<Vec<String>> {
        let encoding = self.subject.options.encoding;
        if !is_stream(path) {
            return bitext::lines(path, encoding);
        }
        let lines = Lines::new(std::io::stdin(), encoding).zip(1..);
        lines
            .map(|(line, number)| line.map_err(|error| error.at(format_args!("{}:{number}", name(path)))))
            .collect()
    }

    /// The lines of a file or its trees, each with the number of its first line.
    fn records(&self, path: &Path) -> Result<Vec<(usize, String)>> {
        let lines = self.lines(path)?;
        if !self.tree
            || !lines.iter().any(|line| line.contains('(') || line.contains('\t') && opens_conllu(line))
        {
            return Ok((1..).zip(lines).collect());
        }
        let trees = tree_records(lines.into_iter().map(Ok));
        trees
            .map(|(line, tree)| {
                Ok((line, tree.map_err(|error| error.at(format_args!("{}:{line}", name(path))))?))
            })
            .collect()
    }

    fn examples(&self, console: Console, grammar: &Grammar) -> Result<Vec<Example>> {
        let files = self.bitext.iter().map(|path| self.records(path)).collect::<Result<Vec<_>>>()?;
        let lengths =
            Vec::from_iter(self.bitext.iter().zip(&files).map(|(path, file)| (path.as_path(), file.len())));
        bitext::check_lengths(&lengths, if self.tree { "tree" } else { "line" })?;
        let (mut examples, mut partial) = (Vec::new(), Vec::new());
        for (at, &(line, _)) in files[0].iter().enumerate() {
            let parts = Vec::from_iter(files.iter().map(|file| &file[at].1[..]));
            if parts.iter().all(|part| text::words(part).next().is_none()) {
                continue;
            }
            let record = parts.join(" ||| ");
            let query = self
                .query(grammar, &record)
                .map_err(|error| error.at(format_args!("{}:{line}", name(&self.bitext[0]))))?;
            partial.extend(
                (query.sides.len() > 1 && !text::words(&record).any(|word| word == "|||")).then_some(line),
            );
            examples.push(Example { line, query });
        }
        if !partial.is_empty() {
            console.note(&format!("with no `|||`, only the first side is given: {}", some_lines(&partial)));
        }
        Ok(examples)
    }

    /// Trees and sentences may be mixed, which is how a tree-to-string transducer is trained.
    fn query(&self, grammar: &Grammar, record: &str) -> Result<Query> {
        let mut query =
            Reading { ignore_case: self.ignore_case, ..Reading::default() }.query(grammar, record)?;
        for input in query
            .sides
            .iter_mut()
            .flatten()
            .filter(|input| self.tree && input.words().any(|word| word.contains('(')))
        {
            *input =
                Input { tokens: treebank::parse(&Vec::from_iter(input.words()).join(" "))?, is_tree: true };
        }
        Ok(query)
    }

    fn write(&self, context: &mut Context, checked: &Checked, log_weights: &[f64]) -> Result<Status> {
        let (grammar, console) = (checked.grammar(), context.console);
        let is_lost = |rule: &crate::grammar::RuleId| {
            grammar.is_live(*rule) && log_weights[rule.index()] == f64::NEG_INFINITY
        };
        match grammar.written_rules().filter(is_lost).count() {
            0 => {}
            lost => {
                console.note(&format!("weight 0 for {} that no example uses", text::plural(lost, "rule")))
            }
        }
        let made = match trained::in_own_text(checked, log_weights)? {
            Some(Rewritten { text, broken, parts }) => {
                if parts > 1 && context.session.is_none() {
                    console.note("the rules of the other files follow those of the main one");
                }
                for claim in broken {
                    console.note(&format!(
                        "`{}` does not hold under the new weights, and is now a comment",
                        text::visible(&claim)
                    ));
                }
                Ok(text)
            }
            None => self.anew(context, checked, &grammar.reweighted(|rule| log_weights[rule.index()])),
        };
        self.output.text(context, &[checked], made)
    }

    /// In the grammar's own format if that holds the weights and `.sg` was not asked for.
    fn anew(&self, context: &Context, checked: &Checked, trained: &Grammar) -> Made<String> {
        let (main, title) = (checked.sources.get(FileId(0)), format!("{}, trained.", checked.name));
        let format = self
            .subject
            .options
            .input_format
            .unwrap_or_else(|| Format::detect(Path::new(&main.name), &main.text));
        let is_sg = |path: &Path| text::has_extension(path, "sg");
        let own = match format {
            _ if context.binding.is_some() || self.output.path().is_some_and(is_sg) => None,
            Format::Nltk => Some(("NLTK", render::nltk::write(trained, &title).map(|made| made.0))),
            Format::Tiburon => Some(("Tiburon", render::tiburon::write(trained, &title).map(|made| made.0))),
            Format::Alto => Some(("Alto", render::alto::irtg(trained).map(|made| made.0))),
            Format::Sg | Format::Hiero | Format::Joshua | Format::Moses => None,
        };
        let (format, made) = match own {
            None | Some((_, Err(Failure::Impossible(_)))) => {
                ("as `.sg`".to_owned(), trained::spelt_anew(trained, &title))
            }
            Some((tool, made)) => (format!("for {tool}"), made),
        };
        context
            .console
            .note(&format!("the usable rules are written anew {format}, with weights and no features"));
        made
    }
}

fn is_stream(path: &Path) -> bool {
    path == Path::new("-")
}

fn name(path: &Path) -> String {
    if is_stream(path) { text::STANDARD_INPUT.to_owned() } else { path.display().to_string() }
}

fn usable(counts: Counts) -> Result<Counts> {
    match (counts.parsed, counts.skipped) {
        (0, 0) => Err(Error::new("there is no example to learn from")),
        (0, _) => Err(Error::new("no example parses, so there is nothing to learn from")
            .help("`parse` says why one is rejected")),
        _ => Ok(counts),
    }
}

fn tell_of(console: Console, Pass { counts, skipped, diverged }: &Pass) {
    if !skipped.is_empty() {
        let all = text::plural(counts.parsed + counts.skipped, "example");
        console.note(&format!("skipped {} of {all}, with no parse: {}", skipped.len(), some_lines(skipped)));
    }
    if !diverged.is_empty() {
        console.note(&format!(
            "a cycle sums to infinity, so the weights were first scaled down for {}",
            some_lines(diverged)
        ));
    }
}

fn some_lines(lines: &[usize]) -> String {
    format!(
        "line{} {}",
        if lines.len() == 1 { "" } else { "s" },
        text::some_of(lines.iter().map(usize::to_string))
    )
}
