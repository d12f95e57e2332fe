//! What `translate` and `parse` share: their inputs, and the forms that an answer takes.

use std::borrow::Cow;
use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};

use super::batch::{self, Reply};
use super::draw::Draw;
use super::options::{DROPPED_TRACES, Inputs, Jobs, Memory, positive};
use super::{Console, Context, Status};
use crate::answer::asker::Asker;
use crate::answer::{self, Answer, Reading, Wanted, reading};
use crate::decode::cube::Decoder;
use crate::decode::source::Binarization;
use crate::error::{Error, Result};
use crate::formats::treebank::TRACE;

use crate::grammar::Grammar;
use crate::grammar::derivation::Derivation;
use crate::parse::{Item, Parser, Query};
use crate::render::answer::{self as render, Display, Show};
use crate::render::{chart, tree};
use crate::text::{self, Encoding, Lines};

#[derive(clap::Args)]
pub struct Sentences {
    /// The input. With none in the shell, each line of standard input is one
    #[arg(value_name = "SENTENCE", allow_negative_numbers = true)]
    sentence: Vec<String>,
    /// Give the N best derivations
    #[arg(short, value_name = "N", value_parser = positive)]
    pub k: Option<usize>,
    /// Give only the best derivation of each distinct output
    #[arg(long)]
    unique: bool,
    #[command(flatten)]
    pub inputs: Inputs,
    /// Let each word of the input also translate as itself, as an X
    #[arg(long)]
    pub pass_through: bool,
    /// Draw these, also into a pipe
    #[arg(long, value_name = "WHAT", value_delimiter = ',', conflicts_with = "json")]
    pub show: Vec<Show>,
    /// Print a line of JSON for each input
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub draw: Draw,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    memory: Memory,
}

/// What a command wants to know of each input.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// With no `to`, the first side that the input leaves open.
    Translation {
        from: usize,
        to: Option<usize>,
        binarization: Option<Binarization>,
        drops_traces: bool,
        decoder: Option<&'a Decoder>,
    },
    Parse {
        from: usize,
        chart: bool,
    },
}

struct Job<'a> {
    options: &'a Sentences,
    parser: &'a Parser,
    goal: Goal<'a>,
    console: Console,
    /// Whether to draw for a person.
    rich: bool,
    asker: Asker<'a>,
    has_dropped_traces: AtomicBool,
}

struct Answered<'a> {
    query: Query,
    answer: Answer,
    /// The one that the derivations are in, which has the words that were passed through.
    grammar: Cow<'a, Grammar>,
    chart: Option<(&'a Grammar, Vec<Item>)>,
}

impl Sentences {
    pub fn run(&self, context: &Context, parser: &Parser, goal: Goal, encoding: Encoding) -> Result<Status> {
        let rich = self.is_rich(context) || !self.json && matches!(goal, Goal::Parse { chart: true, .. });
        let (tree_side, binarization, decoder) = match goal {
            Goal::Translation { from, binarization, decoder, .. } => {
                (self.inputs.tree.then_some(from), binarization, decoder)
            }
            Goal::Parse { .. } => (None, None, None),
        };
        let asker = Asker::new(parser.grammar(), tree_side, binarization, decoder, self.pass_through)?;
        let has_dropped_traces = AtomicBool::new(false);
        let job =
            Job { options: self, parser, goal, console: context.console, rich, asker, has_dropped_traces };
        let reply = |index, place: &str, input| job.reply(index, place, input);
        let status = self.answer_each(context, parser.grammar(), encoding, reply)?;
        if job.has_dropped_traces.into_inner() {
            context.console.note(DROPPED_TRACES);
        }
        Ok(status)
    }

    /// Whether to draw for a person.
    pub fn is_rich(&self, context: &Context) -> bool {
        !self.json && (context.is_interactive() || !self.show.is_empty())
    }

    pub fn wanted(&self, totals: bool) -> Wanted {
        Wanted { k: self.k.unwrap_or(1), unique: self.unique, totals, budget: self.memory.budget() }
    }

    /// The reply to an input that could not be answered. `blank` keeps its place in plain output.
    pub fn failure(&self, console: Console, place: &str, error: Error, blank: &str) -> Reply {
        let output = if self.json { &format!("{}\n", render::refusal(&error.to_string())) } else { blank };
        let error = Error { message: format!("{place}{}", error.message), ..error };
        Reply { output: console.plain(output), messages: console.error_text(&error), status: Status::Failed }
    }

    /// Calls `reply` with each input, its index, and the words that begin any message about it.
    pub fn answer_each(
        &self,
        context: &Context,
        grammar: &Grammar,
        encoding: Encoding,
        reply: impl Fn(usize, &str, Result<String>) -> Reply + Sync,
    ) -> Result<Status> {
        let console = context.console;
        if !self.sentence.is_empty() {
            return Ok(reply(0, "", Ok(self.sentence.join(" "))).deliver(console));
        }
        if context.session.is_some() {
            return Err(Error::new("there is no sentence")
                .help("type it after the command; the empty sentence is `ε`"));
        }
        if std::io::stdin().is_terminal() {
            console.note("reading one input a line; Ctrl-D ends");
        }
        text::claim_standard_input()?;
        let lines = Lines::of_corpus(std::io::stdin(), encoding);
        let inputs: Box<dyn Iterator<Item = _> + Send> =
            if self.inputs.tree { reading::tree_inputs(grammar, lines) } else { Box::new((1..).zip(lines)) };
        let mut inputs = inputs.peekable();
        if self.draw.path().is_some() && inputs.peek().is_none() {
            console.note("there is no input, so nothing was drawn");
        }
        Ok(batch::run(console, inputs, self.jobs.count(), |index, (line, input)| {
            reply(index, &format!("line {line}: "), input)
        }))
    }
}

impl Job<'_> {
    fn reply(&self, index: usize, place: &str, input: Result<String>) -> Reply {
        let Self { options, console, .. } = *self;
        let Answered { query, answer, grammar, chart } = match input.and_then(|line| self.answer(&line)) {
            Ok(answered) => answered,
            Err(error) => return options.failure(console, place, error, &self.no_result("error")),
        };
        let grammar = &*grammar;
        let output = match &answer {
            _ if options.json => {
                let mut json = render::json(grammar, &answer, self.aligned(&query));
                chart.iter().for_each(|(grammar, items)| json["chart"] = chart::json(grammar, items));
                console.plain(&format!("{json}\n"))
            }
            Answer::Rejected(_) => self.no_result("rejected"),
            Answer::Accepted { derivations, totals } if self.rich => {
                self.display(grammar, &query, derivations, totals.as_ref())
            }
            Answer::Accepted { derivations, .. } if options.k.is_some() => {
                let line = |derivation: &Derivation| {
                    let output = self.output(grammar, &query, derivation);
                    render::nbest_line(
                        index,
                        &output,
                        &render::features(grammar, derivation),
                        derivation.log_weight(grammar),
                    )
                };
                derivations.iter().map(line).collect()
            }
            Answer::Accepted { totals: Some(totals), .. } => {
                format!("accepted: {}\n", render::totals(totals))
            }
            Answer::Accepted { derivations, .. } => {
                derivations.iter().map(|best| self.output(grammar, &query, best) + "\n").collect()
            }
        };
        let output = match chart.filter(|_| self.rich) {
            Some((grammar, items)) => chart::human(grammar, &query, &items, console.palette) + "\n" + &output,
            None => output,
        };
        let mut reply = match &answer {
            Answer::Accepted { .. } => Reply { output, messages: String::new(), status: Status::Yes },
            Answer::Rejected(why) => {
                Reply { output, messages: console.rejection_text(place, why), status: Status::No }
            }
        };
        if index == 0 {
            self.draw(grammar, &answer, &mut reply);
        }
        reply
    }

    /// Writes the picture of the best result, if one was asked for, and adds what there is to say.
    fn draw(&self, grammar: &Grammar, answer: &Answer, reply: &mut Reply) {
        let Self { options, console, .. } = *self;
        let Some(path) = options.draw.path().map(std::path::Path::display) else { return };
        let best = match answer {
            Answer::Accepted { derivations, .. } => derivations.first(),
            Answer::Rejected(_) => None,
        };
        let from_stream = options.sentence.is_empty();
        let note = match best.map(|best| options.draw.write(grammar, best)) {
            Some(Err(error)) => {
                reply.messages += &console.error_text(&error);
                reply.status = Status::Failed;
                return;
            }
            Some(Ok(())) if from_stream => format!("drew the first input in {path}"),
            Some(Ok(())) if self.rich => format!("drew {path}"),
            Some(Ok(())) => return,
            None if from_stream => format!("{path} was not written, since the first input was rejected"),
            None => format!("{path} was not written"),
        };
        reply.messages += &format!("{}\n", console.messages.dim(&note));
    }

    fn query(&self, line: &str) -> Result<Query> {
        let grammar = self.parser.grammar();
        match self.goal {
            Goal::Translation { from, drops_traces, .. } => {
                self.has_dropped_traces.fetch_or(drops_traces && line.contains(TRACE), Ordering::Relaxed);
                self.asker
                    .reading(Reading { drops_traces, ..self.options.inputs.on(from) })
                    .query(grammar, line)
            }
            Goal::Parse { from, .. } => {
                let read = |line: &str| self.options.inputs.on(from).query(grammar, line);
                reading::with_tabs(self.parser, line, self.options.memory.budget(), read)
            }
        }
    }

    fn answer(&self, line: &str) -> Result<Answered<'_>> {
        let Sentences { k, json, memory, .. } = *self.options;
        let mut query = self.query(line)?;
        let totals = json || self.rich || matches!(self.goal, Goal::Parse { .. }) && k.is_none();
        let to = self.target(&query);
        let (answer, grammar) = self.asker.ask(self.parser, &mut query, to, self.options.wanted(totals))?;
        let survey = || {
            let parser = self.asker.parser(self.parser, &mut query);
            Ok((parser.grammar(), parser.survey(&query, memory.budget(), memory.budget())?))
        };
        let chart = matches!(self.goal, Goal::Parse { chart: true, .. }).then(survey).transpose()?;
        Ok(Answered { query, answer, grammar, chart })
    }

    /// What keeps the lines of output in step with those of input.
    fn no_result(&self, verdict: &str) -> String {
        match self.goal {
            _ if self.rich || self.options.k.is_some() => String::new(),
            Goal::Translation { .. } => "\n".to_owned(),
            Goal::Parse { .. } => format!("{verdict}\n"),
        }
    }

    fn target(&self, query: &Query) -> Option<usize> {
        let Goal::Translation { to, .. } = self.goal else { return None };
        Some(to.or(query.sides.iter().position(Option::is_none)).unwrap_or(query.sides.len() - 1))
    }

    fn aligned(&self, query: &Query) -> Option<[usize; 2]> {
        match (self.goal, self.target(query)) {
            (Goal::Translation { from, .. }, Some(to)) if from != to => Some([from.min(to), from.max(to)]),
            _ => (query.sides.len() > 1).then_some([0, 1]),
        }
    }

    /// The translation, or for a parse the trees.
    fn output(&self, grammar: &Grammar, query: &Query, derivation: &Derivation) -> String {
        let trees = || {
            (0..grammar.sides.len())
                .map(|side| tree::bracketed(grammar, derivation, side))
                .collect::<Vec<_>>()
                .join(" ; ")
        };
        self.target(query).map_or_else(trees, |side| derivation.sentence(grammar, side))
    }

    fn display(
        &self,
        grammar: &Grammar,
        query: &Query,
        derivations: &[Derivation],
        totals: Option<&answer::Totals>,
    ) -> String {
        let sides: Vec<usize> =
            self.target(query).map_or_else(|| (0..query.sides.len()).collect(), |side| vec![side]);
        let given: Vec<usize> = (0..query.sides.len()).filter(|&side| query.sides[side].is_some()).collect();
        let pair = <[usize; 2]>::try_from(given).ok().filter(|_| matches!(self.goal, Goal::Parse { .. }));
        let show: &[Show] = match &self.options.show[..] {
            [] if pair.is_some() && matches!(self.goal, Goal::Parse { chart: true, .. }) => {
                &[Show::Alignment]
            }
            [] if pair.is_some() => &[Show::Trees, Show::Alignment],
            [] => &[Show::Trees],
            chosen => chosen,
        };
        let aligned = pair.or(self.aligned(query));
        let (palette, width) = (self.console.palette, self.console.width());
        Display { grammar, sides: &sides, aligned, show, palette, width }.results(derivations, totals)
    }
}
