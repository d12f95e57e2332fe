//! The right-hand ends of lines: weights and comments, lined up with those of their neighbours.

use unicode_width::UnicodeWidthStr;

use crate::text;

/// A longer line does not push its neighbours' weights and comments out of sight.
const MAX_COLUMN: usize = 64;

#[derive(Default)]
pub struct Line<'a> {
    pub code: String,
    /// Where in `code` the space before `@` is, if the line has just one alternative.
    pub weight: Option<usize>,
    pub comment: Option<&'a str>,
    /// The indentation of a comment with no code before it.
    pub comment_indent: usize,
}

impl Line<'_> {
    fn is_blank(&self) -> bool {
        self.code.is_empty() && self.comment.is_none()
    }
}

pub fn join(mut lines: Vec<Line>) -> String {
    lines.dedup_by(|a, b| a.is_blank() && b.is_blank());
    lines.pop_if(|line| line.is_blank());
    align(&mut lines, |line| line.weight);
    align(&mut lines, |line| {
        line.comment.map(|_| line.code.len()).filter(|&end| end > 0)
    });
    let mut out = String::new();
    for line in lines.iter().skip_while(|line| line.is_blank()) {
        out += &line.code;
        if let Some(comment) = line.comment {
            out += &" ".repeat(if line.code.is_empty() {
                line.comment_indent
            } else {
                2
            });
            out += comment.trim_end_matches(text::is_space);
        }
        out.push('\n');
    }
    out
}

/// Pads the code of neighbouring lines at `place`, so that what follows it is in one column.
fn align(lines: &mut [Line], place: impl Fn(&Line) -> Option<usize>) {
    for block in lines.chunk_by_mut(|a, b| place(a).is_some() && place(b).is_some()) {
        let widths = block
            .iter()
            .filter_map(|line| Some(line.code[..place(line)?].width()));
        let column = widths
            .filter(|&width| width <= MAX_COLUMN)
            .max()
            .unwrap_or(0);
        for line in block {
            if let Some(at) = place(line) {
                let padding = column.saturating_sub(line.code[..at].width());
                line.code.insert_str(at, &" ".repeat(padding));
            }
        }
    }
}
