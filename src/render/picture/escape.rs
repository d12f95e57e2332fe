//! Users' text, written so that each format shows it and does not obey it.

use std::collections::BTreeSet;

use crate::text::visible;

/// The text on one line, with only the characters that XML allows.
pub fn printable(text: &str) -> String {
    visible(text)
        .replace('\n', "␊")
        .replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
}

pub fn xml(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// Escapes text for an HTML-like label, in which Graphviz still expands `\N` and trips over a lone
/// `]`.
pub fn dot(text: &str) -> String {
    xml(text).replace('\\', "\\\\").replace(']', "&#93;")
}

/// Escapes text for LaTeX's text mode, in the T1 or Unicode font encodings.
pub fn latex(text: &str) -> String {
    let mut out = String::new();
    for c in printable(text).chars() {
        match c {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => out.extend(['\\', c]),
            '\\' => out += r"\textbackslash{}",
            '^' => out += r"\textasciicircum{}",
            '~' => out += r"\textasciitilde{}",
            '"' => out += r"\textquotedbl{}",
            '`' => out += r"\textasciigrave{}",
            'ε' => out += r"$\varepsilon$",
            '↓' => out += r"$\downarrow$",
            '[' | ']' => out.extend(['{', c, '}']),
            // Two of these would join into a dash or a quotation mark.
            '-' | '\'' | ',' | '<' | '>' => {
                out.push(c);
                out += r"\kern0pt{}";
            }
            _ => out.push(c),
        }
    }
    out
}

/// A line for a preamble: defines `command`, which has pdfLaTeX print `shown` for a character that
/// it lacks. In `shown`, `#2` is the character's code.
pub fn latex_fallback(command: &str, shown: &str) -> String {
    format!(
        r"\newcommand{command}[2]{{\ifPDFTeX\ifcsname u8:\detokenize{{#1}}\endcsname\else
  \DeclareUnicodeCharacter{{#2}}{{{shown}}}\fi\fi}}
"
    )
}

/// A line that applies that `command` for each character of escaped text that may need it.
pub fn latex_fallback_uses(command: &str, escaped: &str) -> String {
    let characters = BTreeSet::from_iter(escaped.chars().filter(|c| !c.is_ascii()));
    characters
        .into_iter()
        .map(|c| format!("{command}{{{c}}}{{{:04X}}}\n", u32::from(c)))
        .collect()
}
