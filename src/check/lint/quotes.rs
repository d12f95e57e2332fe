//! Curly quotes where straight ones were meant.

use super::Lint;
use crate::check::{Code, Diagnostic};
use crate::support::span::Span;
use crate::syntax::scan::{self, Kind};

impl Lint<'_> {
    /// One message for each line that has a bare word that opens a quotation, and one that closes
    /// it.
    pub(super) fn curly_quotes(&self) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        for file in &self.clues.files {
            let source = self.sources.get(file.id);
            for (open, close) in [("“", "”"), ("‘", "’")] {
                let mut scanned = 0;
                for at in memchr::memmem::find_iter(source.text.as_bytes(), open) {
                    if at < scanned {
                        continue;
                    }
                    let (_, line) = source.line_at(at);
                    scanned = line.end;
                    let quotation = quotation(&source.text, line, open, close)
                        .map(|range| Span::new(file.id, range));
                    found.extend(quotation.filter(|&span| !self.allowances.allow(Code::CurlyQuotes, span)).map(|span| {
let first = span.start + open.len() as u32;
let last = span.end - close.len() as u32;
Diagnostic::new(Code::CurlyQuotes, "these curly quotes are read as letters", span, "not a quotation")
.help("write straight ones, \"…\", in their place; or around them, if they are meant")
.fix(Span { end: first, ..span }, "\"")
.fix(Span { start: last, ..span }, "\"")
}));
                }
            }
        }
        found
    }
}

fn quotation(
    text: &str,
    line: std::ops::Range<usize>,
    open: &str,
    close: &str,
) -> Option<std::ops::Range<usize>> {
    // A rule table has no quotes, and other tools' comments start in their own ways.
    let written = text[line.clone()].trim_start();
    if written.contains("|||") || written.starts_with(['%', '/', '*']) {
        return None;
    }
    let mut words = scan::tokens(text, line)
        .filter(|token| token.kind == Kind::Bare)
        .map(|token| token.range)
        .peekable();
    while words
        .next_if(|word| !text[word.clone()].starts_with(open))
        .is_some()
    {}
    let start = words.peek()?.start;
    let end = words.find(|word| text[word.clone()].ends_with(close))?.end;
    // Marks that stand alone are the words of tokenized text.
    let inside = &text[start + open.len()..end - close.len()];
    (!inside.starts_with(crate::text::is_space) && !inside.ends_with(crate::text::is_space))
        .then_some(start..end)
}
