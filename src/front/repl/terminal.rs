//! The prompt on a terminal: line editing and history.

use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use super::editor::Helper;
use super::interrupt;
use crate::commands::prompt::completion::Scope;
use crate::commands::{Environment, Request, Status, prompt};
use crate::front::process::Console;
use crate::render::Palette;
use crate::render::message::Message;
use crate::support::error::{Error, ErrorKind, Result};
use crate::text;

const MAX_HISTORY: usize = 2_000;

pub fn run(env: &mut Environment, console: Console) -> Result<Status> {
    let mut terminal = Terminal::new(console.palette)?;
    let cancellation = env.context.cancellation.clone();
    interrupt::listen(console, cancellation.clone())?;
    env.note(concat!(
        "Lockstep ",
        env!("CARGO_PKG_VERSION"),
        ". Type a rule or a command; Tab completes, and `help` explains."
    ));
    let mut unfinished = String::new();
    loop {
        match terminal.read(env, &unfinished) {
            Ok(line) => {
                unfinished = interrupt::during(&cancellation, || {
                    crate::front::process::watched(|| terminal.execute(env, &(unfinished + &line)))
                })
            }
            Err(ReadlineError::Interrupted) => unfinished.clear(),
            // As at the end of a file, the open bracket is reported.
            Err(ReadlineError::Eof) if !unfinished.is_empty() => {
                terminal.execute_entry(env, std::mem::take(&mut unfinished).trim_end());
            }
            Err(ReadlineError::Eof) => env.request = Some(Request::Quit),
            Err(ReadlineError::Io(cause)) if cause.kind() == std::io::ErrorKind::InvalidData => {
                env.send(Message::Error(
                    Error::new(ErrorKind::Encoding, "the line is not UTF-8")
                        .help("set the terminal to UTF-8"),
                ));
            }
            Err(error) => return Err(unusable(error)),
        }
        if env.request.take() == Some(Request::Quit) && terminal.may_leave(env)? {
            return Ok(Status::Yes);
        }
    }
}

struct Terminal {
    editor: Editor<Helper, FileHistory>,
    /// History is a convenience: the prompt works the same where it cannot be kept.
    history: Option<PathBuf>,
}

impl Terminal {
    fn new(palette: Palette) -> Result<Self> {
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
    fn read(&mut self, env: &mut Environment, earlier: &str) -> rustyline::Result<String> {
        let scope = env
            .session
            .as_mut()
            .and_then(|session| Scope::of(session, &env.context).ok());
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
            helper.scope = scope;
            helper.earlier = earlier.to_owned();
        }
    }

    /// Runs a block's entries in turn. Returns the last one instead, if more lines must follow it.
    fn execute(&mut self, env: &mut Environment, block: &str) -> String {
        let mut entries = prompt::entries(block);
        let unfinished = entries.pop_if(|last| prompt::is_unfinished(last));
        for entry in entries
            .into_iter()
            .filter(|entry| text::words(entry).next().is_some())
        {
            if env.context.cancellation.is_set() {
                env.note("interrupted; the rest of the block is left out");
                return String::new();
            }
            self.execute_entry(env, entry);
            if env.has_quit() {
                return String::new();
            }
        }
        unfinished
            .map(|entry| format!("{entry}\n"))
            .unwrap_or_default()
    }

    fn execute_entry(&mut self, env: &mut Environment, entry: &str) {
        _ = self.editor.add_history_entry(entry);
        for file in self.history.iter() {
            _ = self.editor.append_history(file);
        }
        let outcome = prompt::execute(env, entry);
        env.settle(outcome);
    }

    /// Asks, if rules would be lost.
    fn may_leave(&mut self, env: &mut Environment) -> Result<bool> {
        let names: Vec<_> = env
            .session()?
            .unsaved()
            .iter()
            .map(|name| format!("`{name}`"))
            .collect();
        if names.is_empty() {
            return Ok(true);
        }
        let verb = if names.len() == 1 { "has" } else { "have" };
        let names = text::list(&names, "and");
        env.note(format!(
            "{names} {verb} unsaved changes; `save FILE` keeps a grammar."
        ));
        match self.editor.readline("Leave without saving? [y/N] ") {
            Ok(reply) => Ok(matches!(
                text::fold_case(reply.trim()).as_str(),
                "y" | "yes"
            )),
            Err(ReadlineError::Interrupted) => Ok(false),
            // A second Ctrl-D insists, and a terminal that has closed can give no other answer.
            Err(ReadlineError::Eof) => Ok(true),
            Err(error) => Err(unusable(error)),
        }
    }
}

fn unusable(error: ReadlineError) -> Error {
    Error::new(ErrorKind::Io, format!("cannot use the terminal: {error}"))
}

fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME")
        .filter(|folder| !folder.is_empty())
        .map(PathBuf::from);
    let folder = state
        .or_else(|| Some(std::env::home_dir()?.join(".local/state")))?
        .join("lockstep");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}
