//! Replacing parts of a text.

use std::ops::Range;

/// Ranges of a text, in order, and what takes their place.
pub type Splices = Vec<(Range<usize>, String)>;

pub fn spliced(text: &str, splices: Splices) -> String {
    let mut out = String::with_capacity(text.len());
    let mut done = 0;
    for (range, replacement) in splices {
        out.extend([&text[done..range.start.max(done)], &replacement]);
        done = done.max(range.end);
    }
    out + &text[done..]
}
