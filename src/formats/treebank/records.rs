//! Where each tree of a file begins and ends.

use std::collections::VecDeque;
use std::iter::Fuse;

use super::{Lexeme, Lexer};
use crate::support::error::Result;
use crate::text::{is_space, words};

/// How many lines are read ahead to learn where a doubtful tree ends.
const LOOKAHEAD: usize = 1_000;

/// The records of a treebank, each with the number of its first line. A bad tree is one record.
pub struct Trees<I> {
    lines: Fuse<I>,
    ahead: VecDeque<Result<Line>>,
    taken: usize,
    /// The last record ended in a fault, so some of its lines may be still to come.
    broken: bool,
}

struct Line {
    text: String,
    /// Brackets opened less brackets closed.
    balance: isize,
    /// The least that the balance is along the way.
    lowest: isize,
}

impl Line {
    fn new(text: String) -> Self {
        let mut lexer = Lexer(&text);
        let mut balance = 0;
        let mut lowest = 0;
        while let Some(lexeme) = lexer.next(true) {
            balance += isize::from(matches!(lexeme, Lexeme::Open))
                - isize::from(matches!(lexeme, Lexeme::Close));
            lowest = balance.min(lowest);
        }
        Self {
            text,
            balance,
            lowest,
        }
    }

    fn is_blank(&self) -> bool {
        self.text.chars().all(is_space)
    }

    fn is_indented(&self) -> bool {
        self.text.starts_with(is_space) && !self.is_blank()
    }

    fn ends_in(&self, end: &str) -> bool {
        self.text.trim_end_matches(is_space).ends_with(end)
    }

    /// The label of the tree that starts in column 0, if one does. An unlabelled bracket has "".
    fn root(&self) -> Option<String> {
        let mut lexer = Lexer(&self.text);
        match (
            lexer.next(false)?,
            lexer.0.starts_with('('),
            lexer.next(false),
        ) {
            _ if self.is_indented() => None,
            (Lexeme::Open, _, Some(Lexeme::Atom(label))) | (Lexeme::Atom(label), true, _) => {
                Some(label.text())
            }
            (Lexeme::Open, ..) => Some(String::new()),
            _ => None,
        }
    }
}

impl<I: Iterator<Item = Result<String>>> Trees<I> {
    pub fn new(lines: I) -> Self {
        Self {
            lines: lines.fuse(),
            ahead: VecDeque::new(),
            taken: 0,
            broken: false,
        }
    }

    fn peek(&mut self, index: usize) -> Option<&Result<Line>> {
        while self.ahead.len() <= index {
            self.ahead.push_back(self.lines.next()?.map(Line::new));
        }
        self.ahead.get(index)
    }

    fn take_line(&mut self) -> Option<Result<Line>> {
        self.peek(0)?;
        self.taken += 1;
        self.ahead.pop_front()
    }

    /// How many more lines close exactly `depth` brackets, if the lines to come do that.
    /// After a blank line, a tree with the same `root` is the next record.
    fn lines_to_close(&mut self, mut depth: isize, root: &Option<String>) -> Option<usize> {
        let mut follows_blank = false;
        for index in 0..LOOKAHEAD {
            let line = self.peek(index)?.as_ref().ok()?;
            let starts_record = line
                .root()
                .is_some_and(|own| own.is_empty() || follows_blank && Some(own) == *root);
            if depth + line.lowest < 0 || starts_record {
                return None;
            }
            follows_blank = line.is_blank();
            depth += line.balance;
            if depth == 0 {
                return Some(index + 1);
            }
        }
        None
    }

    /// Drops the indented lines that close brackets of a record that has had its error.
    fn skip_remains(&mut self) {
        let mut depth = 0;
        let mut index = 0;
        while index < LOOKAHEAD {
            match self.peek(index) {
                Some(Ok(line)) if line.is_indented() => depth += line.balance,
                Some(Err(_)) => {}
                _ => return,
            }
            index += 1;
            if depth < 0 {
                self.ahead.drain(..index);
                self.taken += index;
                depth = 0;
                index = 0;
            }
        }
    }

    fn record(&mut self, mut line: Line) -> Result<String> {
        let root = line.root();
        let mut text = String::new();
        let mut depth = 0;
        let mut indented = false;
        // The lines to come that are known to belong to this record.
        let mut certain = 0;
        loop {
            text.push_str(&line.text);
            self.broken = depth + line.lowest < 0;
            depth += line.balance;
            let side_follows = line.ends_in("|||") && words(&line.text).last() == Some("|||");
            if self.broken || (depth == 0 && !side_follows) {
                return Ok(text);
            }
            match self.peek(0) {
                Some(Ok(next)) if next.is_blank() && certain == 0 => {
                    let count = if depth > 0 {
                        self.lines_to_close(depth, &root)
                    } else {
                        None
                    };
                    let Some(count) = count else { return Ok(text) };
                    certain = count;
                }
                Some(Ok(next)) if certain == 0 && !side_follows && next.root().is_some() => {
                    // A tree that indents its lines, or is followed by one like it, is simply
                    // unclosed.
                    if indented || (line.ends_in(")") && next.root() == root) {
                        return Ok(text);
                    }
                    let Some(count) = self.lines_to_close(depth, &root) else {
                        return Ok(text);
                    };
                    certain = count;
                }
                _ => {}
            }
            let Some(next) = self.take_line() else {
                return Ok(text);
            };
            line = next.inspect_err(|_| self.broken = true)?;
            indented |= line.is_indented();
            certain = certain.saturating_sub(1);
            text.push('\n');
        }
    }
}

impl<I: Iterator<Item = Result<String>>> Iterator for Trees<I> {
    type Item = (usize, Result<String>);

    fn next(&mut self) -> Option<Self::Item> {
        if self.broken {
            self.skip_remains();
        }
        loop {
            let line = self.take_line()?;
            self.broken = line.is_err();
            if !line.as_ref().is_ok_and(Line::is_blank) {
                return Some((self.taken, line.and_then(|line| self.record(line))));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::error::Error;

    /// The first line of each record. A line with `!` cannot be read.
    fn starts(text: &str) -> Vec<usize> {
        let lines = text.lines().map(|line| {
            if line.contains('!') {
                Err(Error::malformed("bad"))
            } else {
                Ok(line.into())
            }
        });
        Trees::new(lines).map(|(line, _)| line).collect()
    }

    #[test]
    fn records_span_lines() {
        assert_eq!(
            starts("\n( (S\n  (A a))\n)\n(S a) |||\n(S b)\n(S\n(A a)\n(B b))\nS(\"(\")\nb"),
            [2, 5, 7, 10, 11]
        );
    }

    #[test]
    fn a_bad_tree_is_one_record() {
        assert_eq!(
            starts("(S (A a)\n(S b)\n(S c))\n(S d\n\n(S e\n(T f)"),
            [1, 2, 3, 4, 6, 7]
        );
        assert_eq!(
            starts("(S\n  (A !)\n  (B b)\n  (C c))\n(S !)\n (S d)"),
            [1, 5, 6]
        );
    }
}
