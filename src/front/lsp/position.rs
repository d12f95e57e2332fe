//! Between byte offsets and the protocol's positions, which count lines and UTF-16 units from 0.

use std::ops::Range;

use serde_json::{Value, json};

use crate::text::Source;

/// A position past the end of its line, or of the text, means that end.
pub fn offset(text: &str, position: &Value) -> Option<usize> {
    let (line, mut units) = (position["line"].as_u64()?, position["character"].as_u64()?);
    let start: usize = text.split_inclusive('\n').take(line.try_into().ok()?).map(str::len).sum();
    let before = text[start..].chars().take_while(|&c| {
        c != '\n' && units.checked_sub(c.len_utf16() as u64).map(|left| units = left).is_some()
    });
    Some(start + before.map(char::len_utf8).sum::<usize>())
}

pub fn offsets(text: &str, range: &Value) -> Option<Range<usize>> {
    let (start, end) = (offset(text, &range["start"])?, offset(text, &range["end"])?);
    Some(start.min(end)..start.max(end))
}

pub fn range(source: &Source, bytes: Range<usize>) -> Value {
    let position = |offset| {
        let offset = source.boundary(offset);
        let (line, bytes) = source.line_at(offset);
        json!({ "line": line - 1, "character": source.text[bytes.start..offset].encode_utf16().count() })
    };
    json!({ "start": position(bytes.start), "end": position(bytes.end) })
}
