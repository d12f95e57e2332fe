//! A word alignment as a grid: a row for each source word and a column for each target word.

use std::collections::BTreeSet;
use std::ops::Range;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::Palette;
use crate::text::visible;

/// `links` are positions from 0, source first. Ends in a newline.
///
/// Target words head their columns on one line if they fit. If not, they are set in steps over
/// narrow columns, in as many blocks as it takes, and both sides' words are numbered.
pub fn grid(
    source: &[&str],
    target: &[&str],
    links: &[(usize, usize)],
    palette: Palette,
    width: usize,
) -> String {
    if source.is_empty() || target.is_empty() {
        return palette.dim("no words are aligned, since a side is empty") + "\n";
    }
    let grid = Grid {
        links: links.iter().copied().collect(),
        palette,
    };
    let whole = |words: &[&str]| {
        words
            .iter()
            .map(|word| visible(word).into_owned())
            .collect::<Vec<_>>()
    };
    let rows = whole(source);
    let heads = whole(target);
    let columns: Vec<usize> = heads.iter().map(|head| head.width().max(1)).collect();
    if widest(&rows) + 1 + columns.iter().map(|column| column + 1).sum::<usize>() <= width {
        let margin = widest(&rows) + 2;
        let heads: Vec<String> = heads
            .iter()
            .zip(&columns)
            .map(|(head, &n)| padded(head, n))
            .collect();
        let rows = rows
            .iter()
            .enumerate()
            .map(|(i, row)| padded(row, margin) + &grid.cells(i, 0, &columns));
        return [padded("", margin) + &heads.join(" ")]
            .into_iter()
            .chain(rows)
            .map(line)
            .collect();
    }
    grid.in_steps(
        &numbered(&rows, width / 3, true),
        &numbered(&heads, width / 3, false),
        width,
    )
}

struct Grid {
    links: BTreeSet<(usize, usize)>,
    palette: Palette,
}

impl Grid {
    /// The marks of one row, in columns of these widths from column `first` on.
    fn cells(&self, row: usize, first: usize, widths: &[usize]) -> String {
        let cell = |(&width, column): (&usize, usize)| {
            let linked = self.links.contains(&(row, column));
            let mark = if linked {
                self.palette.bold("■")
            } else {
                self.palette.dim("·")
            };
            " ".repeat((width - 1) / 2) + &mark + &" ".repeat(width / 2 + 1)
        };
        widths.iter().zip(first..).map(cell).collect()
    }

    fn in_steps(&self, rows: &[String], heads: &[String], width: usize) -> String {
        let margin = widest(rows) + 2;
        let most = width.saturating_sub(margin + widest(heads)) / 2 + 1;
        let size = heads.len().div_ceil(heads.len().div_ceil(most));
        // A block has only the rows linked into it. An unlinked word stays with the word before it.
        let mut blocks = vec![Vec::new(); heads.len().div_ceil(size)];
        let mut latest = 0;
        for row in 0..rows.len() {
            let own: Range<(usize, usize)> = (row, 0)..(row, heads.len());
            let linked: BTreeSet<usize> = self
                .links
                .range(own)
                .map(|(_, column)| column / size)
                .collect();
            latest = linked.last().copied().unwrap_or(latest);
            for &block in linked.range(..latest).chain([&latest]) {
                blocks[block].push(row);
            }
        }
        let block = |(index, (heads, shown)): (usize, (&[String], &Vec<usize>))| {
            let step = |(j, head): (usize, &String)| {
                padded("", margin) + &self.palette.dim(&"│ ".repeat(j)) + head
            };
            let columns = vec![1; heads.len()];
            let row =
                |&i: &usize| padded(&rows[i], margin) + &self.cells(i, index * size, &columns);
            heads
                .iter()
                .enumerate()
                .map(step)
                .chain(shown.iter().map(row))
                .map(line)
                .collect::<String>()
        };
        heads
            .chunks(size)
            .zip(&blocks)
            .enumerate()
            .map(block)
            .collect::<Vec<_>>()
            .join("\n")
    }
}

fn line(text: String) -> String {
    format!("{}\n", text.trim_end())
}

fn widest(texts: &[String]) -> usize {
    texts.iter().map(|text| text.width()).max().unwrap_or(0)
}

fn padded(text: &str, width: usize) -> String {
    text.to_owned() + &" ".repeat(width.saturating_sub(text.width()))
}

/// Each word after its position, cut to `room` columns.
fn numbered(words: &[String], room: usize, aligned: bool) -> Vec<String> {
    let digits = if aligned {
        (words.len() - 1).to_string().len()
    } else {
        0
    };
    let entry = |(position, word)| {
        let text = format!("{position:digits$} {word}");
        if text.width() <= room {
            return text;
        }
        let mut used = 0;
        let fits = |c: &char| {
            used += c.width().unwrap_or(0);
            used < room
        };
        text.chars().take_while(fits).chain(['…']).collect()
    };
    words.iter().enumerate().map(entry).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const PLAIN: Palette = Palette { colour: false };

    #[test]
    fn wide_characters_keep_their_columns() {
        let drawn = grid(&["箱", "a\x1b"], &["これは", "box"], &[(0, 1)], PLAIN, 80);
        assert_eq!(drawn, "    これは box\n箱    ·     ■\na␛    ·     ·\n");
    }

    #[test]
    fn long_sentences_fit_and_lose_no_word_or_link() {
        let words: Vec<String> = (0..60).map(|i| "語x".repeat(1 + i % 17)).collect();
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let links: Vec<_> = (0..60)
            .filter(|i| i % 7 > 0)
            .flat_map(|i| [(i, 59 - i), (i, i)])
            .collect();
        for width in [20, 80, 200] {
            let drawn = grid(&words, &words, &links, PLAIN, width);
            assert!(drawn.lines().all(|line| line.width() <= width), "{drawn}");
            assert_eq!(drawn.matches('■').count(), links.len());
            let rows = drawn.lines().filter(|line| line.contains(['■', '·']));
            let rows: BTreeSet<_> = rows
                .filter_map(|line| line.split_whitespace().next())
                .collect();
            assert_eq!(rows.len(), 60);
        }
    }
}
