//! `train`: rule weights from examples, in one process or shard by shard.

use std::path::{Path, PathBuf};

use super::options::Jobs;
use super::output::Output;
use super::train_input::{ExampleReader, Examples};
use super::trained::{self, Rewritten};
use super::{Console, Context, Run, Status, Subject};
use crate::error::{Error, Result};
use crate::formats::{Format, bitext};
use crate::grammar::Grammar;
use crate::learn::train::{Corpus, Counts, Groups, Normalization, Pass};
use crate::load::Checked;

use crate::render;
use crate::span::FileId;
use crate::text;
use crate::transform::{Failure, Made};

/// Learn the rules' weights from examples, by inside-outside
#[derive(clap::Args)]
pub struct Train {
    #[command(flatten)]
    subject: Subject,
    /// Pairs with `|||` or a tab between the sides, or a file for each side; `-` is standard input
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
            let name = text::input_name(first);
            let Examples { examples, refusal, .. } = self.examples(console, &checked)?;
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
            if let Some(refusal) = refusal.filter(|_| pass.counts.parsed == 0) {
                return Err(refusal);
            }
            tell_of(console, &pass);
            if self.counts_out.is_none() {
                let trained = self.iterate(console, &corpus, &groups, given, pass)?;
                return self.write(context, &checked, &trained);
            }
            pass.counts
        } else {
            let lines = |path| bitext::lines(path, self.subject.options.encoding);
            let files = self.counts_in.iter().map(|path| Ok((text::input_name(path), lines(path)?)));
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

    fn examples(&self, console: Console, checked: &Checked) -> Result<Examples> {
        let reader = ExampleReader {
            parser: &checked.parser,
            tree: self.tree,
            ignore_case: self.ignore_case,
            encoding: self.subject.options.encoding,
            budget: self.output.budget(),
        };
        let read = reader.read(&self.bitext)?;
        if !read.partial.is_empty() {
            console
                .note(&format!("with no `|||`, only the first side is given: {}", some_lines(&read.partial)));
        }
        Ok(read)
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
            Format::Gr => Some(("the `.gr` format", super::convert::gr(trained).map(|made| made.0))),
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
