use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::options::{Binarizing, DROPPED_TRACES, Encoded, Memory};
use super::{Context, Run, Status};
use crate::decode::source::{self, Binarization, Parse, SourceForest, Tree};
use crate::error::{Error, Result};
use crate::formats::treebank;
use crate::render::source as render;
use crate::text;

/// Binarize a parse tree into a forest, and draw it
#[derive(clap::Args)]
pub struct Forest {
    /// A tree, or a file of bracketed trees or CoNLL-U [default: standard input]
    #[arg(value_name = "TREE", value_hint = clap::ValueHint::FilePath)]
    tree: Vec<String>,
    #[command(flatten)]
    binarizing: Binarizing,
    /// Print a line of JSON for each tree
    #[arg(long)]
    json: bool,
    /// Only print each tree in brackets
    #[arg(long, conflicts_with_all = ["json", "draw", "cyk", "binarize"])]
    brackets: bool,
    /// Write a picture of the first forest to FILE.dot, for Graphviz
    #[arg(long, value_name = "FILE", value_parser = destination, value_hint = clap::ValueHint::FilePath)]
    draw: Option<PathBuf>,
    #[command(flatten)]
    encoded: Encoded,
    #[command(flatten)]
    memory: Memory,
}

fn destination(name: &str) -> std::result::Result<PathBuf, &'static str> {
    let is_dot = [".dot", ".gv"].iter().any(|end| name.to_ascii_lowercase().ends_with(end));
    is_dot.then(|| name.into()).ok_or("the name must end in .dot")
}

impl Run for Forest {
    const NAME: &'static str = "forest";
    const EXAMPLES: &'static [&'static str] =
        &["forest train.conllu --cyk 2", "forest train.ptb --binarize head --json"];

    fn run(self, context: &mut Context) -> Result<Status> {
        let (console, how) = (context.console, self.binarizing.chosen().unwrap_or(Binarization::Cyk(2)));
        let mut trees = self.trees(context)?;
        if !self.binarizing.keep_traces && source::drop_traces(&mut trees) > 0 {
            console.note(DROPPED_TRACES);
        }
        if trees.is_empty() {
            return Err(Error::new("the input has no tree"));
        }
        if self.brackets {
            for Parse { tree, .. } in &trees {
                let line = tree.as_ref().map_or("(())".to_owned(), Tree::bracketed);
                console.print(&console.plain(&(line + "\n")));
            }
            return Ok(Status::Yes);
        }
        let mut status = Status::Yes;
        for (index, Parse { line, tree }) in trees.iter().enumerate() {
            let Some(tree) = tree else {
                console.note(&format!("line {line}: a failed parse has no forest"));
                if self.json {
                    console.json(&render::json(&SourceForest { words: Vec::new(), nodes: Vec::new() }));
                }
                status = Status::No;
                continue;
            };
            let placed =
                |error: Error| if trees.len() > 1 { error.at(format!("line {line}")) } else { error };
            let forest = SourceForest::new(tree, how, self.memory.budget()).map_err(placed)?;
            if let Some(path) = self.draw.as_ref().filter(|_| index == 0) {
                text::write(path, render::dot(&forest))?;
            }
            if self.json {
                console.json(&render::json(&forest));
            } else {
                let gap = if index == 0 { "" } else { "\n" };
                console.print(&format!("{gap}{}", render::human(&forest, console.width())));
            }
        }
        Ok(status)
    }
}

impl Forest {
    fn trees(&self, context: &Context) -> Result<Vec<Parse>> {
        let (given, encoding) = (self.tree.join(" "), self.encoded.encoding);
        if given.contains('(') && !Path::new(&given).exists() {
            return Ok(vec![Parse { line: 1, tree: Some(Tree::from_tokens(&treebank::parse(&given)?)?) }]);
        } else if given.is_empty() && context.session.is_some() {
            return Err(Error::new("there is no tree").help("type it, or a file's name, after the command"));
        } else if given.is_empty() && std::io::stdin().is_terminal() {
            context.console.note("reading trees; Ctrl-D ends");
        }
        let path = Path::new(if given.is_empty() { "-" } else { &given });
        source::trees_in(&text::read_corpus(path, encoding)?, path)
    }
}
