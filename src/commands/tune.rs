//! `tune`: translate, search the k-best lists for better weights, and again.

use std::path::PathBuf;

use super::decoding::Decoding;
use super::options::{self, Binarizing, Jobs, Memory, positive};
use super::{Context, Run, Status, Subject};
use crate::answer::asker::Asker;
use crate::answer::{Answer, Reading, Wanted, reading};
use crate::error::{Error, Result};
use crate::formats::bitext::{self, Length};
use crate::formats::treebank::TRACE;
use crate::grammar::{Grammar, Symbol, Symbols};
use crate::learn::bleu::Matches;
use crate::learn::mert::{Candidate, Pool};
use crate::parse::{Parser, Query};
use crate::progress::Progress;

use crate::{parallel, text};

/// Print feature weights that raise the BLEU of a grammar's translations
#[derive(clap::Args)]
pub struct Tune {
    #[command(flatten)]
    subject: Subject,
    /// Sentences to translate, or trees; or, with no second file, pairs with `|||` or a tab between the sides
    #[arg(value_name = "SOURCE", help_heading = None)]
    source: PathBuf,
    /// A good translation of each, one a line
    #[arg(value_name = "REFERENCE", help_heading = None)]
    reference: Option<PathBuf>,
    #[command(flatten, next_help_heading = None)]
    options: Tuning,
}

#[derive(clap::Args)]
struct Tuning {
    /// Write the weights to this file, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The most times to search for new weights
    #[arg(long, value_name = "N", default_value = "8", value_parser = positive)]
    iterations: usize,
    /// How many translations of each input to gather each time
    #[arg(short, value_name = "N", default_value = "100", value_parser = positive)]
    k: usize,
    /// The same seed gives the same weights
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    #[command(flatten)]
    sides: options::Sides,
    #[command(flatten)]
    inputs: options::Inputs,
    /// Let each word of the input also translate as itself, as an X
    #[arg(long)]
    pass_through: bool,
    /// Gather only distinct translations, as it does anyway
    #[arg(long = "unique", hide = true)]
    _unique: bool,
    #[command(flatten)]
    binarizing: Binarizing,
    #[command(flatten)]
    decoding: Decoding,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    memory: Memory,
}

/// The features that have a weight or have been met, and their weights in that order.
#[derive(Clone, Default)]
struct Weights {
    names: Symbols,
    values: Vec<f64>,
}

/// A sentence or a tree, with the number of its first line.
type Record = (usize, String);

struct Translation {
    text: String,
    features: Vec<(String, f64)>,
    log_weight: f64,
}

impl Weights {
    fn of(grammar: &Grammar) -> Self {
        let (mut given, mut own) = (Vec::from_iter(&grammar.feature_weights), Self::default());
        given.sort_by_key(|(name, _)| **name);
        own.values = own.vector(given.into_iter().map(|(&name, &weight)| (&grammar.symbols[name], weight)));
        own
    }

    fn vector<'a>(&mut self, features: impl Iterator<Item = (&'a str, f64)>) -> Vec<f64> {
        let features = Vec::from_iter(features.map(|(name, value)| (self.names.intern(name), value)));
        let mut vector = vec![0.0; self.names.len()];
        features.into_iter().for_each(|(name, value)| vector[name.0 as usize] = value);
        self.values.resize(self.names.len(), 0.0);
        vector
    }

    fn all(&self) -> impl Iterator<Item = (&str, f64)> {
        (0..).zip(&self.values).map(|(nth, &weight)| (&self.names[Symbol(nth)], weight))
    }

    fn applied(&self, parser: &Parser) -> Parser {
        let mut grammar = parser.grammar().clone();
        self.all().for_each(|(name, weight)| {
            _ = grammar.feature_weights.insert(grammar.symbols.intern(name), weight)
        });
        grammar.apply_feature_weights();
        Parser::new(grammar, parser.max_span)
    }
}

impl Run for Tune {
    const NAME: &'static str = "tune";
    const GRAMMAR: &'static str = "grammar.sg";
    const EXAMPLES: &'static [&'static str] = &[
        "tune dev.en dev.fr --glue --pass-through --lm fr.arpa -o weights",
        "tune dev.ptb dev.fr --tree --cyk 2 --lm fr.arpa",
    ];

    fn run(self, context: &mut Context) -> Result<Status> {
        let (checked, console, options) = (context.subject(&self.subject)?, context.console, &self.options);
        let added = options.decoding.added_features(options.pass_through, options.inputs.tree);
        context.note_weights(&[&checked], &self.subject.options, added);
        let (grammar, encoding, jobs) =
            (checked.grammar(), self.subject.options.encoding, options.jobs.count());
        let (from, to) = options.sides.of(grammar)?;
        let to = to.unwrap_or(grammar.other_side(from));
        let drops_traces = options.binarizing.drops_traces(grammar);

        let (inputs, references) = self.pairs(grammar, [from, to])?;
        if drops_traces && inputs.iter().any(|(_, input)| input.contains(TRACE)) {
            console.note(options::DROPPED_TRACES);
        }

        let decoder = options.decoding.decoder(grammar, encoding, console)?;
        let asker = Asker::new(
            grammar,
            options.inputs.tree.then_some(from),
            options.binarizing.chosen(),
            decoder.as_ref(),
            options.pass_through,
        )?;
        let reading = asker.reading(Reading { drops_traces, ..options.inputs.on(from) });
        let query =
            |(line, input): &Record| Ok((*line, reading.query(grammar, input).map_err(self.at(*line))?));
        let queries = inputs.iter().map(query).collect::<Result<Vec<_>>>()?;
        let (mut weights, mut pool) = (Weights::of(grammar), Pool::new(queries.len()));
        let mut best = (f64::NEG_INFINITY, 0, Weights::default());
        for iteration in 0..=options.iterations {
            let (parser, progress) =
                (weights.applied(&checked.parser), Progress::new("translating", queries.len()));
            let k = if iteration < options.iterations { options.k } else { 1 };
            let (mut total, mut new, mut rejected) = (Matches::default(), 0, 0);
            let translate = |nth: usize| {
                let (line, query) = &queries[nth];
                progress.advance(1);
                let found = self.translations(&asker, &parser, query.clone(), to, k);
                found.map_err(self.at(*line))
            };
            parallel::for_each(queries.len(), jobs, translate, |nth, mut found| {
                // A rejected input counts as an empty translation.
                rejected += usize::from(found.is_empty());
                found.resize_with(found.len().max(1), || Translation {
                    text: String::new(),
                    features: Vec::new(),
                    log_weight: 0.0,
                });
                total += Matches::of(&references[nth], &found[0].text);
                for Translation { text, features, log_weight } in found {
                    let features =
                        weights.vector(features.iter().map(|(name, value)| (name.as_str(), *value)));
                    let base =
                        log_weight - features.iter().zip(&weights.values).map(|(a, b)| a * b).sum::<f64>();
                    let matches = Matches::of(&references[nth], &text);
                    new += usize::from(pool.add(nth, text, Candidate { features, base, matches }));
                }
            })?;
            drop(progress);
            if rejected == queries.len() {
                return Err(Error::new("no input has a translation")
                    .help("`translate` says why; --tree, --glue or --pass-through may help"));
            } else if weights.values.is_empty() {
                return Err(Error::new("the translations have no features to weigh")
                    .help("write them as `@ Name=1`, or give --lm"));
            }
            let rejected = if rejected > 0 {
                format!(", {} rejected", text::plural(rejected, "input"))
            } else {
                String::new()
            };
            console.note(&format!("iteration {iteration}: BLEU {:.2}{rejected}", total.bleu()));
            if total.bleu() > best.0 {
                best = (total.bleu(), iteration, weights.clone());
            }
            if new == 0 || iteration == options.iterations {
                break;
            }
            let found = pool.optimize(&weights.values, options.seed.wrapping_add(iteration as u64), jobs)?;
            // What is printed must be what was tried.
            weights.values = found.into_iter().map(|weight| (weight * 1e6).round() / 1e6).collect();
        }
        console.note(&format!("these are the weights of iteration {}, for --weights", best.1));
        let text: String =
            best.2.all().map(|(name, weight)| crate::formats::weights::line(name, weight)).collect();
        match &options.output {
            Some(path) => text::write(path, text)?,
            None => console.print(&console.plain(&text)),
        }
        Ok(Status::Yes)
    }
}

impl Tune {
    fn at(&self, line: usize) -> impl Fn(Error) -> Error {
        move |error| error.at(format_args!("{}:{line}", text::input_name(&self.source)))
    }

    /// The inputs and their references.
    fn pairs(&self, grammar: &Grammar, sides: [usize; 2]) -> Result<(Vec<Record>, Vec<String>)> {
        let encoding = self.subject.options.encoding;
        let Some(reference) = &self.reference else {
            let names = sides.map(|side| grammar.sides[side].clone());
            let bitext = bitext::read_for(&names, &self.source, None, encoding)?;
            let numbered = bitext.pairs.into_iter().zip(bitext.first_line..);
            let filled = numbered.filter(|(pair, _)| !pair.iter().all(|side| bitext::is_blank(side)));
            return Ok(filled.map(|([input, reference], line)| ((line, input), reference)).unzip());
        };
        let lines = bitext::lines(&self.source, encoding)?;
        let mut inputs: Vec<Record> = if self.options.inputs.tree {
            let trees = reading::tree_inputs(grammar, lines.into_iter().map(Ok));
            trees.map(|(line, tree)| Ok((line, tree.map_err(self.at(line))?))).collect::<Result<_>>()?
        } else {
            (1..).zip(lines).collect()
        };
        let references = bitext::lines(reference, encoding)?;
        let lengths = [
            Length::of(&self.source, &inputs, |(_, input)| bitext::is_blank(input)),
            Length::of_lines(reference, &references),
        ];
        inputs.truncate(bitext::common_length(&lengths, "sentence")?);
        Ok((inputs, references))
    }

    fn translations(
        &self,
        asker: &Asker,
        parser: &Parser,
        mut query: Query,
        to: usize,
        k: usize,
    ) -> Result<Vec<Translation>> {
        let wanted = Wanted { k, unique: true, totals: false, budget: self.options.memory.budget() };
        let (Answer::Accepted { derivations, .. }, grammar) =
            asker.ask(parser, &mut query, Some(to), wanted)?
        else {
            return Ok(Vec::new());
        };
        let named = |(name, value)| (grammar.symbols[name].to_owned(), value);
        let translations = derivations.iter().map(|own| Translation {
            text: own.sentence(&grammar, to),
            features: own.features(&grammar).into_iter().map(named).collect(),
            log_weight: own.log_weight(&grammar),
        });
        Ok(translations.collect())
    }
}
