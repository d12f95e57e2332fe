//! Painted text in columns.

use unicode_width::UnicodeWidthStr;

use crate::text::visible;

/// Escape codes take no room, so a cell carries its width.
pub struct Cell {
    pub text: String,
    pub width: usize,
}

impl Cell {
    pub fn new(text: &str, paint: impl FnOnce(&str) -> String) -> Self {
        Self {
            text: paint(text),
            width: visible(text).width(),
        }
    }

    pub fn plain(text: &str) -> Self {
        Self::new(text, |text| visible(text).into_owned())
    }
}

/// The rows with their cells lined up, and the width that they take.
pub fn table(rows: &[Vec<Cell>]) -> (String, usize) {
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.width.max(*width);
        }
    }
    let line = |row: &Vec<Cell>| {
        let cells = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| cell.text.clone() + &" ".repeat(width - cell.width + 2));
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    (
        rows.iter().map(line).collect(),
        widths
            .iter()
            .map(|width| width + 2)
            .sum::<usize>()
            .saturating_sub(2),
    )
}
