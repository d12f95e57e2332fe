//! What the commands that make a grammar share: where it goes, and how to say that there is none.

use std::path::{Path, PathBuf};

use super::Memory;
use crate::commands::{Environment, Part, Reply};
use crate::formats::Format;
use crate::grammar::Grammar;
use crate::load::Checked;
use crate::render;
use crate::render::message::{Citation, Message};
use crate::session::Document;
use crate::support::context::Context;
use crate::support::error::Result;
use crate::syntax;
use crate::text;
use crate::transform::{Failure, Impossible};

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
    pub fn context(&self, env: &Environment) -> Context {
        self.memory.context(env)
    }

    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref()
    }

    /// Gives a grammar, each rule in its plainest notation. `inputs` are those that a failure may
    /// blame.
    pub fn grammar(
        &self,
        env: &mut Environment,
        inputs: &[&Checked],
        title: &str,
        made: Result<Grammar, Failure>,
    ) -> Result<Reply> {
        let written = |grammar| Ok(render::grammar::plainest(&grammar, title, &env.context)?);
        let text = made.and_then(written);
        self.text(env, inputs, text)
    }

    /// Gives a text that Lockstep cannot read back.
    pub fn for_another_tool(&self, env: &Environment, text: String) -> Result<Reply> {
        match &self.output {
            Some(path) => text::write(path, &text, &env.context).map(|()| Reply::yes()),
            None => Ok(Reply::yes().with(Part::Text(text))),
        }
    }

    /// Gives the text of a grammar: to its file, to the name that `let` has for it, or else as the
    /// result.
    pub fn text(
        &self,
        env: &mut Environment,
        inputs: &[&Checked],
        made: Result<String, Failure>,
    ) -> Result<Reply> {
        let text = match made {
            Ok(text) => text,
            Err(failure) => return refuse(inputs, failure),
        };
        self.context(env).check("the result", text.len())?;
        let format = Format::detect(Path::new(""), &text);
        // LaTeX is no format that is read, so it would be taken for `.sg`.
        let is_sg = format == Format::Sg && !text.starts_with(['%', '\\']);
        if is_sg {
            syntax::check_nesting(&text)?;
        }
        let mut reply = Reply::yes();
        if !format.is_rule_table()
            && inputs
                .first()
                .is_some_and(|input| input.grammar().conventions.adds_marks)
        {
            reply.note(
                "in the result `<s>` and `</s>` are ordinary words, which each sentence must have",
            );
        }
        if is_sg
            && inputs
                .iter()
                .any(|input| input.grammar().styles.iter().any(|style| style.is_speech()))
        {
            reply.note("the result reads sentences only as it writes them: letter case and punctuation count, and no word is skipped");
        }
        if let Some(path) = &self.output {
            text::write(path, &text, &env.context)?;
            if is_sg && Format::by_extension(path).is_some_and(|named| named != Format::Sg) {
                let name = path.display();
                reply.note(format!(
                    "{name} holds `.sg` text, but its name says otherwise; rename it, or use `convert --to`"
                ));
            }
        }
        match env.binding.take() {
            Some(name) => {
                let document = Document::made(&name, text, &env.context)?;
                env.refuse_errors(&document.checked())?;
                let rules =
                    text::plural(document.checked().grammar().written_rules().count(), "rule");
                env.session()?.keep(document);
                reply.note(format!(
                    "{name}: {rules}; `use {name}` makes it the current grammar"
                ));
            }
            None if self.output.is_none() => reply.push(Part::Text(text)),
            None => {}
        }
        Ok(reply)
    }
}

/// The reply of a construction that has no result.
pub fn refuse(inputs: &[&Checked], failure: Failure) -> Result<Reply> {
    let Impossible {
        message,
        rules,
        help,
        ..
    } = match failure {
        Failure::Impossible(impossible) => impossible,
        Failure::Error(error) => return Err(error),
    };
    let rules = rules
        .iter()
        .map(|rule| Citation::new(&inputs[rule.input].sources, rule.span, &rule.remark));
    Ok(Reply::no().with(Message::Impossible {
        message,
        rules: rules.collect(),
        help,
    }))
}
