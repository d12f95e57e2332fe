//! The prompt on a terminal: line editing and history.

use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use super::editor::Helper;
use super::interrupt;
use crate::commands::completion::Scope;
use crate::commands::{Context, Status};
use crate::error::{Error, Result};
use crate::{limits, text};

const MAX_HISTORY: usize = 2_000;

pub fn run(context: &mut Context) -> Result<Status> {
    let mut terminal = Terminal::new(context)?;
    interrupt::listen(context.console)?;
    context.console.note(concat!(
        "Lockstep ",
        env!("CARGO_PKG_VERSION"),
        ". Type a rule or a command; Tab completes, and `help` explains."
    ));
    let mut unfinished = String::new();
    loop {
        match terminal.read(context, &unfinished) {
            Ok(line) => unfinished = interrupt::during(|| terminal.execute(context, &(unfinished + &line))),
            Err(ReadlineError::Interrupted) => unfinished.clear(),
            // As at the end of a file, the open bracket is reported.
            Err(ReadlineError::Eof) if !unfinished.is_empty() => {
                terminal.execute_entry(context, std::mem::take(&mut unfinished).trim_end());
            }
            Err(ReadlineError::Eof) => context.finished = true,
            Err(ReadlineError::Io(cause)) if cause.kind() == std::io::ErrorKind::InvalidData => {
                context.console.error(&Error::new("the line is not UTF-8").help("set the terminal to UTF-8"));
            }
            Err(error) => return Err(unusable(error)),
        }
        if std::mem::take(&mut context.finished) && terminal.may_leave(context)? {
            return Ok(Status::Yes);
        }
    }
}

/// The entries in lines that were pasted together. With a line end between them, they are the block.
pub fn entries(block: &str) -> Vec<&str> {
    let (mut entries, mut start) = (Vec::new(), 0);
    for (end, _) in block.match_indices('\n') {
        let entry = &block[start..end];
        let alternative = block[end..].trim_start().starts_with('|') && super::is_statement(entry);
        if !alternative && !super::is_unfinished(entry) {
            entries.push(entry);
            start = end + 1;
        }
    }
    entries.push(&block[start..]);
    entries
}

struct Terminal {
    editor: Editor<Helper, FileHistory>,
    /// History is a convenience: the prompt works the same where it cannot be kept.
    history: Option<PathBuf>,
}

impl Terminal {
    fn new(context: &Context) -> Result<Self> {
        let palette = context.console.palette;
        let config = Config::builder()
            .max_history_size(MAX_HISTORY)
            .map_err(unusable)?
            .completion_type(CompletionType::List)
            .completion_show_all_if_ambiguous(true)
            // Also with no colour, since the highlighter is what makes pasted controls harmless.
            .color_mode(ColorMode::Forced);
        let mut editor = Editor::with_config(config.build()).map_err(unusable)?;
        editor.set_helper(Some(Helper::new(palette)));
        let history = history_file().inspect(|file| _ = editor.load_history(file));
        Ok(Self { editor, history })
    }

    /// A line, or several if they are pasted or come from the history.
    fn read(&mut self, context: &mut Context, earlier: &str) -> rustyline::Result<String> {
        let scope = context.session().and_then(Scope::of).ok();
        let prompt = match &scope {
            _ if !earlier.is_empty() => "  … ".to_owned(),
            Some(scope) => format!("{}> ", text::visible(scope.name())),
            None => "> ".to_owned(),
        };
        self.inform(scope, earlier);
        let line = self.editor.readline(&prompt);
        self.inform(None, "");
        line
    }

    fn inform(&mut self, scope: Option<Scope>, earlier: &str) {
        if let Some(helper) = self.editor.helper_mut() {
            (helper.scope, helper.earlier) = (scope, earlier.to_owned());
        }
    }

    /// Runs a block's entries in turn. Returns the last one instead, if more lines must follow it.
    fn execute(&mut self, context: &mut Context, block: &str) -> String {
        let mut entries = entries(block);
        let unfinished = entries.pop_if(|last| super::is_unfinished(last));
        for entry in entries.into_iter().filter(|entry| text::words(entry).next().is_some()) {
            if limits::check_interrupt().is_err() {
                context.console.note("interrupted; the rest of the block is left out");
                return String::new();
            }
            self.execute_entry(context, entry);
            if context.finished {
                return String::new();
            }
        }
        unfinished.map(|entry| format!("{entry}\n")).unwrap_or_default()
    }

    fn execute_entry(&mut self, context: &mut Context, entry: &str) {
        _ = self.editor.add_history_entry(entry);
        self.history.iter().for_each(|file| _ = self.editor.append_history(file));
        let outcome = super::execute(context, entry);
        context.settle(outcome);
    }

    /// Asks, if rules would be lost.
    fn may_leave(&mut self, context: &mut Context) -> Result<bool> {
        let names: Vec<_> = context.session()?.unsaved().iter().map(|name| format!("`{name}`")).collect();
        if names.is_empty() {
            return Ok(true);
        }
        let (names, verb) = (text::list(&names, "and"), if names.len() == 1 { "has" } else { "have" });
        context.console.note(&format!("{names} {verb} unsaved changes; `save FILE` keeps a grammar."));
        match self.editor.readline("Leave without saving? [y/N] ") {
            Ok(reply) => Ok(matches!(text::fold_case(reply.trim()).as_str(), "y" | "yes")),
            Err(ReadlineError::Interrupted) => Ok(false),
            // A second Ctrl-D insists, and a terminal that has closed can give no other answer.
            Err(ReadlineError::Eof) => Ok(true),
            Err(error) => Err(unusable(error)),
        }
    }
}

fn unusable(error: ReadlineError) -> Error {
    Error::new(format!("cannot use the terminal: {error}"))
}

fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let folder = state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("lockstep");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}
