use std::path::PathBuf;

use crate::commands::options::Memory;
use crate::commands::options::output::refuse;
use crate::commands::{Environment, Part, Reply, Run, Subject};
use crate::render::hypergraph::{dot, json, pictured, svg};
use crate::support::error::Result;
use crate::text;
use crate::transform::hypergraph::HypergraphGrammar;
use crate::transform::refuse_copying;

/// Show the context-free hypergraph grammar that simulates the grammar
#[derive(clap::Args)]
pub struct Hypergraph {
    #[command(flatten)]
    subject: Subject,
    /// What to write [default: by the extension of -o, else json]
    #[arg(long, value_enum, help_heading = None)]
    format: Option<Format>,
    /// The same as --format json
    #[arg(long, conflicts_with = "format", help_heading = None)]
    json: bool,
    /// Write the result to this file, whole or not at all
    #[arg(short, long, value_name = "FILE", help_heading = None)]
    output: Option<PathBuf>,
    #[command(flatten, next_help_heading = None)]
    memory: Memory,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Json,
    #[value(alias = "gv")]
    Dot,
    Svg,
}

impl Run for Hypergraph {
    const NAME: &'static str = "hypergraph";
    const EXAMPLES: &'static [&'static str] =
        &["hypergraph", "hypergraph --format svg -o rules.svg"];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let checked = env.grammar(&self.subject)?;
        if let Err(failure) = refuse_copying(checked.grammar(), 0, "`hypergraph`") {
            return refuse(&[&checked], failure);
        }
        let grammar = checked.grammar().expanded(&self.memory.context(env))?;
        let hypergraphs = HypergraphGrammar::of(&grammar);
        let by_name =
            || clap::ValueEnum::from_str(self.output.as_ref()?.extension()?.to_str()?, true).ok();
        let format = self
            .format
            .or(self.json.then_some(Format::Json))
            .or_else(by_name)
            .unwrap_or(Format::Json);
        let written = match format {
            Format::Json => json::write(&hypergraphs, &self.memory.context(env))?,
            Format::Dot => dot::write(&hypergraphs),
            Format::Svg => svg::write(&hypergraphs),
        };
        let mut reply = Reply::yes();
        match &self.output {
            Some(path) => text::write(path, written, &env.context)?,
            None => reply.push(Part::Text(written)),
        }
        if let Some(note) = pictured(&hypergraphs).1.filter(|_| format != Format::Json) {
            reply.note(note);
        }
        Ok(reply)
    }
}
