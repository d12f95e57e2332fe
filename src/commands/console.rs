//! Standard output and standard error, and what they can show.

use std::io::{self, IsTerminal, Write};

use crate::answer::Rejection;
use crate::check::Diagnostic;
use crate::error::Error;
use crate::render::{self, Palette};
use crate::text::{self, Sources};

/// Of each kind of problem, a person is shown only the first few.
const MAX_ALIKE: usize = 10;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Colour {
    /// On a terminal, unless NO_COLOR is set
    #[default]
    Auto,
    Always,
    Never,
}

#[derive(Clone, Copy)]
pub struct Console {
    /// For standard output.
    pub palette: Palette,
    /// For standard error.
    pub messages: Palette,
    pub is_terminal: bool,
}

impl Console {
    pub fn new(colour: Colour) -> Self {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        let allowed = !is_set("NO_COLOR") && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
        let palette = |is_terminal| Palette {
            colour: colour == Colour::Always || colour == Colour::Auto && is_terminal && allowed,
        };
        let is_terminal = io::stdout().is_terminal();
        Self { palette: palette(is_terminal), messages: palette(io::stderr().is_terminal()), is_terminal }
    }

    pub fn width(self) -> usize {
        terminal_size::terminal_size_of(io::stdout()).map_or(80, |(width, _)| width.0.into()).max(20)
    }

    /// Writes a result. If the reader has gone, ends the program quietly.
    pub fn print(self, text: &str) {
        if self.is_terminal {
            self.write(harmless(text, self.palette).as_bytes())
        } else {
            self.write(text.as_bytes())
        }
    }

    /// Writes a result that need not be UTF-8: exact in a pipe, and harmless on a terminal.
    pub fn print_bytes(self, bytes: &[u8]) {
        if self.is_terminal {
            self.print(&self.plain(&String::from_utf8_lossy(bytes).replace("\r\n", "\n")));
        } else {
            self.write(bytes);
        }
    }

    fn write(self, bytes: &[u8]) {
        let mut out = io::stdout().lock();
        match out.write_all(bytes).and_then(|()| out.flush()) {
            Ok(()) => {}
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => std::process::exit(0),
            Err(cause) => {
                self.error(&Error::io("write the output", &cause));
                std::process::exit(2)
            }
        }
    }

    /// Writes a line of JSON.
    pub fn json(self, value: &serde_json::Value) {
        self.print(&self.plain(&format!("{value}\n")));
    }

    /// Text that programs read: exact in a pipe, and harmless on a terminal.
    pub fn plain(self, text: &str) -> String {
        if self.is_terminal { harmless(text, Palette { colour: false }) } else { text.to_owned() }
    }

    /// Writes a message. There is nowhere to complain if that fails.
    pub fn say(self, text: &str) {
        _ = io::stderr().write_all(harmless(text, self.messages).as_bytes());
    }

    pub fn note(self, line: &str) {
        self.say(&format!("{}\n", self.messages.dim(line)));
    }

    pub fn warn(self, message: &str) {
        self.say(&self.message(&self.messages.warning("warning"), message, &[]));
    }

    pub fn error(self, error: &Error) {
        self.say(&self.error_text(error));
    }

    pub fn error_text(self, error: &Error) -> String {
        self.message(&self.messages.error("error"), &error.message, error.help.as_slice())
    }

    /// `place` is empty, or a line and a colon.
    pub fn rejection_text(self, place: &str, rejection: &Rejection) -> String {
        self.message(
            &self.messages.warning("rejected"),
            &format!("{place}{}", rejection.reason),
            &rejection.hints,
        )
    }

    fn message(self, kind: &str, message: &str, hints: &[String]) -> String {
        let hints = hints.iter().map(|hint| format!("  {}\n", text::visible(hint)));
        format!("{kind}: {}\n{}", text::visible(message), hints.collect::<String>())
    }
}

/// The last guard before a terminal: only tabs, line ends and the palette's kind of escape get through.
fn harmless(mut text: &str, palette: Palette) -> String {
    let mut out = String::with_capacity(text.len());
    while let Some(at) = text.find(['\t', '\x1b']) {
        let (before, rest) = text.split_at(at);
        let codes = rest
            .strip_prefix("\x1b[")
            .map(|codes| codes.trim_start_matches(|c| matches!(c, '0'..='9' | ';')));
        let after_colour = codes.and_then(|codes| codes.strip_prefix('m')).filter(|_| palette.colour);
        text = after_colour.unwrap_or(&rest[1..]);
        let mark = &rest[..rest.len() - text.len()];
        out.extend([text::visible(before), if mark == "\x1b" { text::visible(mark) } else { mark.into() }]);
    }
    out + &text::visible(text)
}

/// Diagnostics for a person, with a count in place of all but the first few of a kind.
pub fn diagnostics<'a>(
    all: impl Iterator<Item = &'a Diagnostic>,
    sources: &Sources,
    palette: Palette,
) -> String {
    digest(all.map(|diagnostic| (diagnostic, sources)), palette)
}

/// The same for the diagnostics of several grammars.
pub fn digest<'a, 'b>(all: impl Iterator<Item = (&'a Diagnostic, &'b Sources)>, palette: Palette) -> String {
    let mut counts = std::collections::BTreeMap::new();
    let mut out = String::new();
    for (diagnostic, sources) in all {
        let count = counts.entry(diagnostic.code).or_insert(0);
        *count += 1;
        if *count <= MAX_ALIKE {
            out += &render::diagnostic::human(diagnostic, sources, palette);
            out.push('\n');
        }
    }
    for (code, count) in counts.into_iter().filter(|&(_, count)| count > MAX_ALIKE) {
        let more = text::plural(count - MAX_ALIKE, &format!("more `{}` message", code.name()));
        out += &format!("… and {more}; `check --format json` lists them all\n\n");
    }
    out
}

#[test]
fn only_colour_and_layout_reach_a_terminal() {
    let text = "\x1b[1;31ma\t\x1b[2J\x07\u{9b}\n";
    assert_eq!(harmless(text, Palette { colour: true }), "\x1b[1;31ma\t␛[2J␇\u{FFFD}\n");
    assert_eq!(harmless(text, Palette { colour: false }), "␛[1;31ma\t␛[2J␇\u{FFFD}\n");
}
