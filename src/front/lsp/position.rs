//! Between byte offsets and the protocol's positions, which count lines and UTF-16 units from 0.

use lsp_types::{Position, Range};

use crate::text::Source;

/// A position past the end of its line, or of the text, means that end.
pub fn offset(text: &str, position: Position) -> usize {
    let mut offset: usize = text
        .split_inclusive('\n')
        .take(position.line as usize)
        .map(str::len)
        .sum();
    let mut units = 0;
    for c in text[offset..].chars() {
        units += c.len_utf16();
        if c == '\n' || units > position.character as usize {
            break;
        }
        offset += c.len_utf8();
    }
    offset
}

pub fn offsets(text: &str, range: Range) -> std::ops::Range<usize> {
    let start = offset(text, range.start);
    let end = offset(text, range.end);
    start.min(end)..start.max(end)
}

pub fn range(source: &Source, bytes: std::ops::Range<usize>) -> Range {
    let position = |offset| {
        let offset = source.boundary(offset);
        let (line, bytes) = source.line_at(offset);
        let units = source.text[bytes.start..offset].encode_utf16().count();
        Position::new(line as u32 - 1, units as u32)
    };
    Range::new(position(bytes.start), position(bytes.end))
}
