//! The place where something is drawn.

use unicode_width::UnicodeWidthStr;

use super::palette::Palette;
use crate::text::plural;

/// The line of a command, and that of the prompt after it.
const PROMPT_LINES: usize = 2;

#[derive(Clone, Copy)]
pub struct Screen {
    pub palette: Palette,
    /// The columns that a drawing should fit in.
    pub width: usize,
    /// The column at which sentences are wrapped. It is `None` in a pipe, where they stay whole for
    /// `grep`.
    pub wraps_at: Option<usize>,
    /// The lines of a terminal. A pipe has no limit.
    pub height: Option<usize>,
}

impl Screen {
    /// A file or a pipe.
    pub const PLAIN: Self = Self {
        palette: Palette { colour: false },
        width: 80,
        wraps_at: None,
        height: None,
    };

    /// Whether a text can be seen whole, with the command above it and the prompt below.
    pub fn shows_whole(self, text: &str) -> bool {
        self.height
            .is_none_or(|height| text.lines().count() + PROMPT_LINES <= height)
    }

    /// A drawing, with its `answer` again at the end if the top would scroll away. With `unfold`,
    /// which says how to see it all, the drawing is also cut to fit.
    pub fn ending_with(self, drawing: String, answer: &str, unfold: Option<&str>) -> String {
        let Some(height) = self.height.filter(|_| !self.shows_whole(&drawing)) else {
            return drawing;
        };
        let Some(unfold) = unfold else {
            return drawing + "\n" + answer;
        };
        let answer_lines: usize = answer
            .lines()
            .map(|line| line.width().div_ceil(self.width).max(1))
            .sum();
        let room = height.saturating_sub(PROMPT_LINES + answer_lines + 2);
        // The first line is the answer's own.
        let lines = drawing.lines().skip(1).skip_while(|line| line.is_empty());
        let hidden = plural(lines.clone().count().saturating_sub(room), "more line");
        let kept: String = lines.take(room).flat_map(|line| [line, "\n"]).collect();
        format!(
            "{kept}{}\n\n{answer}",
            self.palette.dim(&format!("… {hidden}; {unfold}"))
        )
    }
}

/// Breaks at spaces so that the first line has at most `first` columns and the others `rest`.
pub fn wrap(text: &str, first: usize, rest: usize) -> impl Iterator<Item = &str> {
    let mut lines = Vec::new();
    let mut start = 0;
    let mut end = 0;
    let mut used = 0;
    for word in text.split_inclusive(' ') {
        if used > 0 && used + word.trim_end().width() > if lines.is_empty() { first } else { rest }
        {
            lines.push(text[start..end].trim_end());
            start = end;
            used = 0;
        }
        end += word.len();
        used += word.width();
    }
    lines.into_iter().chain([&text[start..]])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tall_drawing_ends_with_its_answer_and_folds_to_fit() {
        let screen = Screen {
            height: Some(10),
            ..Screen::PLAIN
        };
        let drawing = |lines| "answer\n\n".to_owned() + &"tree\n".repeat(lines);
        assert_eq!(
            screen.ending_with(drawing(6), "answer\n", Some("how")),
            drawing(6)
        );
        assert_eq!(
            screen.ending_with(drawing(20), "answer\n", None),
            drawing(20) + "\nanswer\n"
        );
        assert_eq!(
            screen.ending_with(drawing(20), "answer\n", Some("how")),
            "tree\n".repeat(5) + "… 15 more lines; how\n\nanswer\n"
        );
    }
}
