//! Completion and colour, in the form that the line editor asks for them.

use std::borrow::Cow;
use std::cell::Cell;

use rustyline::completion::{Completer, Pair};
use rustyline::highlight::{CmdKind, Highlighter};

use super::highlight;
use crate::commands::prompt;
use crate::commands::prompt::completion::{Completion, Scope};
use crate::render::Palette;
use crate::text;

pub struct Helper {
    /// The names to complete. They are dropped while a command runs, so that no old grammar is kept
    /// alive.
    pub scope: Option<Scope>,
    /// The earlier lines of an entry whose brackets are still open.
    pub earlier: String,
    palette: Palette,
    /// Whether the line is drawn for the last time, and so with no cursor.
    is_final: Cell<bool>,
}

impl Helper {
    pub fn new(palette: Palette) -> Self {
        Self {
            scope: None,
            earlier: String::new(),
            palette,
            is_final: Cell::new(false),
        }
    }
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let block = format!("{}{}", self.earlier, &line[..cursor]);
        let entry = prompt::entries(&block).pop().unwrap_or_default();
        let Completion {
            start,
            offers,
            joins,
        } = self
            .scope
            .as_ref()
            .map(|scope| scope.complete(entry))
            .unwrap_or_default();
        let pair = |offer: String| {
            let display = text::visible(&offer).into_owned();
            let is_whole = !joins && !offer.ends_with('/') && !line[cursor..].starts_with(' ');
            Pair {
                replacement: format!("{display}{}", if is_whole { " " } else { "" }),
                display,
            }
        };
        Ok((
            cursor.saturating_sub(entry.len() - start),
            offers.into_iter().map(pair).collect(),
        ))
    }
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        let block = format!("{}{line}", self.earlier);
        let cursor = (!self.is_final.get()).then_some(self.earlier.len() + cursor);
        let mut start = 0;
        let painted = prompt::entries(&block).into_iter().filter_map(|entry| {
            let from = self.earlier.len().saturating_sub(start);
            let cursor = cursor.and_then(|cursor| cursor.checked_sub(start));
            start += entry.len() + 1;
            (from <= entry.len()).then(|| highlight::paint(entry, from, cursor, self.palette))
        });
        painted.collect::<Vec<_>>().join("\n").into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.is_final.set(kind == CmdKind::ForcedRefresh);
        self.palette.colour
    }
}

impl rustyline::hint::Hinter for Helper {
    type Hint = String;
}

impl rustyline::validate::Validator for Helper {}

impl rustyline::Helper for Helper {}
