//! The colours of the terminal. Whatever is painted is also made safe to print.

use owo_colors::{OwoColorize, Style, XtermColors};

use crate::check::Severity;
use crate::text::visible;

/// Middle tones of the 256-colour table, which show on both black and white.
const LINK_COLOURS: [u8; 8] = [32, 166, 28, 163, 30, 136, 98, 167];

#[derive(Clone, Copy)]
pub struct Palette {
    pub colour: bool,
}

impl Palette {
    /// The colour that the ends of link `n` share.
    pub fn link(self, n: usize, text: &str) -> String {
        self.paint(
            Style::new().color(XtermColors::from(LINK_COLOURS[n % LINK_COLOURS.len()])),
            text,
        )
    }

    pub fn bold(self, text: &str) -> String {
        self.paint(Style::new().bold(), text)
    }

    pub fn dim(self, text: &str) -> String {
        self.paint(Style::new().dimmed(), text)
    }

    pub fn error(self, text: &str) -> String {
        self.paint(Style::new().red().bold(), text)
    }

    pub fn warning(self, text: &str) -> String {
        self.paint(Style::new().yellow().bold(), text)
    }

    pub fn severity(self, severity: Severity, text: &str) -> String {
        match severity {
            Severity::Error => self.error(text),
            Severity::Warning => self.warning(text),
            Severity::Note => self.paint(Style::new().cyan().bold(), text),
        }
    }

    pub fn good(self, text: &str) -> String {
        self.paint(Style::new().green(), text)
    }

    fn paint(self, style: Style, text: &str) -> String {
        let text = visible(text);
        if self.colour && !text.is_empty() {
            text.style(style).to_string()
        } else {
            text.into_owned()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_only_escapes_are_the_palettes_own() {
        assert_eq!(Palette { colour: false }.link(3, "a\x1b"), "a␛");
        assert_eq!(Palette { colour: true }.bold("a\x1b"), "\x1b[1ma␛\x1b[0m");
    }
}
