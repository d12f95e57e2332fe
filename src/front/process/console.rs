//! Standard output and standard error, and what they can show.

use std::io::{self, IsTerminal, Write};

use terminal_size::terminal_size_of;

use super::progress;
use crate::commands::program::Colour;
use crate::commands::{Part, Sink};
use crate::render::message::Message;
use crate::render::{Palette, Screen};
use crate::support::context::Cancellation;
use crate::support::error::Error;
use crate::text;

/// A terminal shows this much in a moment, so Ctrl-C can wait for it.
const PORTION_BYTES: usize = 16 << 10;
const PLAIN_STYLE: &str = "\x1b[0m";

#[derive(Clone, Copy)]
pub struct Console {
    /// The palette of standard output.
    pub palette: Palette,
    /// The palette of standard error.
    messages: Palette,
    is_terminal: bool,
}

impl Console {
    pub fn new(colour: Colour) -> Self {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        let allowed =
            !is_set("NO_COLOR") && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
        let palette = |is_terminal| Palette {
            colour: colour == Colour::Always || colour == Colour::Auto && is_terminal && allowed,
        };
        let is_terminal = io::stdout().is_terminal();
        Self {
            palette: palette(is_terminal),
            messages: palette(io::stderr().is_terminal()),
            is_terminal,
        }
    }

    /// Writes to standard output. If the reader has gone, ends the program quietly.
    fn write(self, bytes: &[u8]) {
        let line = progress::make_way(self.is_terminal, bytes);
        let mut out = io::stdout().lock();
        let written = out.write_all(bytes).and_then(|()| out.flush());
        drop(line);
        match written {
            Ok(()) => {}
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => std::process::exit(0),
            Err(cause) => {
                self.tell(&Message::Error(Error::io("write the output", &cause)));
                std::process::exit(2)
            }
        }
    }

    pub fn tell(self, message: &Message) {
        let screen = screen(self.messages);
        let text = message.draw(screen);
        // A diagnostic has marks under its lines, and wraps its own sentences.
        let is_fitted = io::stderr().is_terminal() && !matches!(message, Message::Diagnostics(..));
        self.say(&if is_fitted {
            screen.fitted(&text)
        } else {
            text
        });
    }

    /// Writes to standard error. There is nowhere to complain if that fails.
    pub fn say(self, text: &str) {
        let _line = progress::make_way(true, text.as_bytes());
        _ = io::stderr().write_all(harmless(text, self.messages).as_bytes());
    }
}

/// Where the commands' results go.
pub struct Printer {
    pub console: Console,
    pub cancellation: Cancellation,
}

impl Printer {
    /// Writes a result. A terminal is sent only the palette's own escapes, and stops at Ctrl-C.
    fn print(&self, text: &str, palette: Palette) {
        let console = self.console;
        if !console.is_terminal {
            return console.write(text.as_bytes());
        }
        let text = harmless(text, palette);
        let mut rest = text.as_bytes();
        while !rest.is_empty() {
            // A cut at a space or a line's end parts no character and no escape.
            let gap = (PORTION_BYTES..rest.len()).find(|&at| matches!(rest[at], b' ' | b'\n'));
            let portion;
            (portion, rest) = rest.split_at(gap.unwrap_or(rest.len() - 1) + 1);
            console.write(portion);
            if !rest.is_empty() && self.cancellation.is_set() {
                let reset = if palette.colour { PLAIN_STYLE } else { "" };
                console.write(format!("{reset}\n").as_bytes());
                let note = "interrupted; the rest of the output is left out";
                return console.tell(&Message::note(note));
            }
        }
    }
}

impl Sink for Printer {
    fn send(&self, part: Part) {
        let console = self.console;
        let no_colour = Screen::PLAIN.palette;
        match part {
            Part::Text(text) => self.print(&text, no_colour),
            Part::Bytes(bytes) if console.is_terminal => self.print(
                &String::from_utf8_lossy(&bytes).replace("\r\n", "\n"),
                no_colour,
            ),
            Part::Bytes(bytes) => console.write(&bytes),
            Part::Drawing(draw) => self.print(&draw(screen(console.palette)), console.palette),
            Part::Message(message) => console.tell(&message),
        }
    }

    fn is_terminal(&self) -> bool {
        self.console.is_terminal
    }

    fn reads_keyboard(&self) -> bool {
        io::stdin().is_terminal()
    }
}

/// The terminal as it is now, since its window may have been resized.
fn screen(palette: Palette) -> Screen {
    let output = terminal_size_of(io::stdout()).map(|(width, _)| usize::from(width.0));
    let messages = || terminal_size_of(io::stderr()).map(|(width, _)| usize::from(width.0));
    Screen {
        palette,
        width: output.unwrap_or(Screen::PLAIN.width).max(20),
        wraps_at: output.or_else(messages),
        height: terminal_size_of(io::stdout()).map(|(_, height)| usize::from(height.0)),
    }
}

/// The last guard before a terminal: only tabs, line ends and the palette's kind of escape get
/// through.
fn harmless(mut text: &str, palette: Palette) -> String {
    let mut out = String::with_capacity(text.len());
    while let Some(at) = text.find(['\t', '\x1b']) {
        let (before, rest) = text.split_at(at);
        let codes = rest
            .strip_prefix("\x1b[")
            .map(|codes| codes.trim_start_matches(|c| matches!(c, '0'..='9' | ';')));
        let after_colour = codes
            .and_then(|codes| codes.strip_prefix('m'))
            .filter(|_| palette.colour);
        text = after_colour.unwrap_or(&rest[1..]);
        let mark = &rest[..rest.len() - text.len()];
        out.extend([
            text::visible(before),
            if mark == "\x1b" {
                text::visible(mark)
            } else {
                mark.into()
            },
        ]);
    }
    out + &text::visible(text)
}

#[test]
fn only_colour_and_layout_reach_a_terminal() {
    let text = "\x1b[1;31ma\t\x1b[2J\x07\u{9b}\n";
    assert_eq!(
        harmless(text, Palette { colour: true }),
        "\x1b[1;31ma\t␛[2J␇\u{FFFD}\n"
    );
    assert_eq!(
        harmless(text, Palette { colour: false }),
        "␛[1;31ma\t␛[2J␇\u{FFFD}\n"
    );
}
