//! What the commands that make a grammar share: where it goes, and how to say that there is none.

use std::path::{Path, PathBuf};

use super::options::Memory;
use super::{Console, Context, Status};
use crate::error::Result;
use crate::formats::Format;
use crate::grammar::Grammar;
use crate::limits::Budget;
use crate::load::Checked;
use crate::render::{self, rule::Writer};
use crate::session::Document;
use crate::span::Span;
use crate::syntax;
use crate::text;
use crate::transform::{Failure, Impossible, Made};

/// A longer rule is cut in a message.
const MAX_QUOTED: usize = 200;

#[derive(clap::Args)]
#[group(id = "makes_grammar")]
pub struct Output {
    /// Write the result to this file, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    memory: Memory,
}

impl Output {
    pub fn budget(&self) -> Budget {
        self.memory.budget()
    }

    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref()
    }

    /// Writes a grammar, each rule in its plainest notation. `inputs` are those that a failure may blame.
    pub fn grammar(
        &self,
        context: &mut Context,
        inputs: &[&Checked],
        title: &str,
        made: Made<Grammar>,
    ) -> Result<Status> {
        let write = |grammar: Grammar| {
            let writer = Writer::new(&grammar);
            render::grammar::sg(&grammar, title, |rule| writer.rule(rule))
        };
        self.text(context, inputs, made.map(write))
    }

    pub fn text(&self, context: &mut Context, inputs: &[&Checked], made: Made<String>) -> Result<Status> {
        let text = match made {
            Ok(text) => text,
            Err(failure) => return refuse(context.console, inputs, failure),
        };
        self.budget().check("the result", text.len())?;
        // LaTeX is no format that is read, so it would be taken for `.sg`.
        let is_sg = Format::detect(Path::new(""), &text) == Format::Sg && !text.starts_with(['%', '\\']);
        if is_sg {
            syntax::check_nesting(&text)?;
        }
        let is_table = Format::detect(Path::new(""), &text).is_rule_table();
        if !is_table && inputs.first().is_some_and(|input| input.grammar().conventions.adds_marks) {
            context
                .console
                .note("in the result `<s>` and `</s>` are ordinary words, which each sentence must have");
        }
        if let Some(path) = &self.output {
            text::write(path, &text)?;
            if is_sg && Format::by_extension(path).is_some_and(|named| named != Format::Sg) {
                let name = path.display();
                context.console.note(&format!(
                    "{name} holds `.sg` text, but its name says otherwise; rename it, or use `convert --to`"
                ));
            }
        }
        match context.binding.take() {
            Some(name) => {
                let document = Document::made(&name, text)?;
                context.refuse_errors(&document.checked())?;
                let rules = text::plural(document.checked().grammar().written_rules().count(), "rule");
                context.session()?.keep(document);
                context.console.note(&format!("{name}: {rules}; `use {name}` makes it the current grammar"));
            }
            None if self.output.is_none() => context.console.print(&context.console.plain(&text)),
            None => {}
        }
        Ok(Status::Yes)
    }
}

pub fn refuse(console: Console, inputs: &[&Checked], failure: Failure) -> Result<Status> {
    let Impossible { message, rules, help } = match failure {
        Failure::Impossible(impossible) => impossible,
        Failure::Error(error) => return Err(error),
    };
    let mut out = format!("{}: {}\n", console.messages.warning("impossible"), text::visible(&message));
    out.extend(rules.iter().map(|rule| cited(console, inputs[rule.input], rule.span, &rule.remark)));
    out.extend(help.map(|help| format!("  {} {}\n", console.messages.good("help:"), text::visible(&help))));
    console.say(&out);
    Ok(Status::No)
}

/// A rule's place and a remark, and under them its text.
pub fn cited(console: Console, checked: &Checked, span: Span, remark: &str) -> String {
    let words: Vec<&str> = text::words(checked.sources.text(span)).collect();
    let rule = words.join(" ");
    let rule = rule
        .char_indices()
        .nth(MAX_QUOTED)
        .map_or_else(|| rule.clone(), |(end, _)| format!("{}…", &rule[..end]));
    let place = console.messages.dim(&format!("{}:", checked.sources.place(span)));
    format!("  {place} {}\n      {}\n", text::visible(remark), console.messages.bold(&rule))
}
