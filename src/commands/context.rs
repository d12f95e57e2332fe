//! What a command runs in: the console and, at the prompt, the session.

use std::path::Path;
use std::sync::Arc;

use clap::error::ContextKind;

use super::ongoing::Ongoing;
use super::{Console, Status, Subject, console, run};
use crate::error::{Error, Result};
use crate::load::{AddedFeatures, Checked, Options, weights_note};
use crate::session::Session;
use crate::text;

pub struct Context {
    pub console: Console,
    /// `None` in the shell.
    pub session: Option<Session>,
    /// The one that `derive` has started.
    pub(super) derivation: Option<Ongoing>,
    /// The name that `let` has for the grammar that the running command makes.
    pub binding: Option<String>,
    /// Set by `quit`.
    pub finished: bool,
    /// Set by `run`, for the prompt to take.
    pub script: Option<run::Script>,
}

impl Context {
    pub fn new(console: Console, session: Option<Session>) -> Self {
        Self { console, session, derivation: None, binding: None, finished: false, script: None }
    }

    pub fn session(&mut self) -> Result<&mut Session> {
        self.session
            .as_mut()
            .ok_or_else(|| Error::new("this works only at the prompt").help("run `lockstep` with no command"))
    }

    /// Whether output is for a person rather than a program.
    pub fn is_interactive(&self) -> bool {
        self.session.is_some() || self.console.is_terminal
    }

    /// The grammar, if it has no errors.
    pub fn grammar(&mut self, subject: &Subject) -> Result<Arc<Checked>> {
        let checked = self.subject(subject)?;
        self.note_weights(&[&checked], &subject.options, AddedFeatures::default());
        Ok(checked)
    }

    /// As `grammar`, for a command that adds features or grammars, and so calls `note_weights` itself.
    pub fn subject(&mut self, subject: &Subject) -> Result<Arc<Checked>> {
        let name = match &subject.grammar {
            Some(name) => name.clone(),
            None => self.session()?.current()?.name().into(),
        };
        self.named(&name, &subject.options)
    }

    /// Says which weights and features go unused. At the prompt `load` has said it, unless options change it.
    pub fn note_weights(&self, grammars: &[&Checked], options: &Options, added: AddedFeatures) {
        let is_news = self.session.is_none() || options.weights.is_some() || !options.with.is_empty();
        if let Some(note) = is_news.then(|| weights_note(grammars, added)).flatten() {
            self.console.note(&note);
        }
    }

    /// The open grammar of this name, else the file; if it has no errors.
    pub fn named(&mut self, name: &Path, options: &Options) -> Result<Arc<Checked>> {
        let mut open = self.session.iter().flat_map(|session| session.documents());
        let checked = match open.find(|document| Path::new(document.name()) == name) {
            Some(document) => document.with_options(options)?,
            None => Arc::new(crate::load::file(name, options).map_err(|error| {
                let is_a_word = error.help.is_none() && !name.exists() && name.extension().is_none();
                if is_a_word && self.session.is_none() {
                    error.help("a grammar's file follows the command")
                } else {
                    error
                }
            })?),
        };
        self.refuse_errors(&checked)?;
        Ok(checked)
    }

    pub fn refuse_errors(&self, checked: &Checked) -> Result<()> {
        let errors = checked.errors().count();
        if errors == 0 {
            return Ok(());
        }
        if self.session.is_some() && checked.is_blank() {
            return Err(Error::new("there is no grammar yet")
                .help("type a rule, such as `S -> <hello, bonjour>`, `load FILE`, or see the `examples`"));
        }
        self.console.say(&console::diagnostics(checked.errors(), &checked.sources, self.console.messages));
        Err(Error::new(format!("the grammar `{}` has {}", checked.name, text::plural(errors, "error"))))
    }

    /// Reports a failure, so that only a status is left.
    pub fn settle(&self, outcome: Result<Status>) -> Status {
        outcome.unwrap_or_else(|error| {
            self.console.error(&error);
            Status::Failed
        })
    }

    /// Shows clap's help or its complaint.
    pub fn usage(&self, mut outcome: clap::Error) -> Status {
        // An unknown option is hardly ever meant as an operand, which is what clap would suggest.
        if outcome.get(ContextKind::Suggested).is_some_and(|tip| tip.to_string().contains("as a value")) {
            outcome.remove(ContextKind::Suggested);
        }
        // It quotes what was typed, whose escapes would pass for its own colours.
        let is_harmless = outcome.context().all(|(kind, value)| {
            !matches!(
                kind,
                ContextKind::InvalidArg | ContextKind::InvalidValue | ContextKind::InvalidSubcommand
            ) || !value.to_string().contains('\x1b')
        });
        let text = |colour| {
            if colour && is_harmless {
                outcome.render().ansi().to_string()
            } else {
                outcome.render().to_string()
            }
        };
        if outcome.use_stderr() {
            self.console.say(&text(self.console.messages.colour));
            Status::Failed
        } else {
            self.console.print(&text(self.console.palette.colour));
            Status::Yes
        }
    }
}
