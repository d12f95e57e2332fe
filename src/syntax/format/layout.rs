//! Lines, with the names and arrows of a run of rules lined up and continuations indented.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::columns::Line;
use super::pieces::{Piece, pieces, width};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::syntax::ast::{self, Statement};
use crate::syntax::scan::{self, Kind};

/// A wider name, or a wider left side, sticks out rather than push all its neighbours along.
const MAX_NAME: usize = 20;
const MAX_LEFT: usize = 32;
/// The step after a bracket that ends its line.
const INDENT: usize = 2;

/// A statement, and where its parts begin among its pieces.
struct Shape<'a> {
    range: Range<usize>,
    pieces: Vec<Piece<'a>>,
    /// What follows the name, in a rule.
    head: Option<usize>,
    /// The arrow outside all brackets.
    arrow: Option<usize>,
}

impl<'a> Shape<'a> {
    fn of(text: &'a str, statement: &Statement) -> Self {
        let pieces = pieces(text, statement);
        let mut head = None;
        let mut arrow = None;
        if let ast::Kind::Rule(rule) = &statement.kind
            && !rule.is_token()
        {
            let close = || {
                pieces
                    .iter()
                    .position(|piece| matches!(piece.kind, Kind::Close(_)))
            };
            head = Some(rule.name.and_then(|_| close()).map_or(0, |close| close + 1));
            arrow = rule
                .left
                .as_ref()
                .and_then(|_| pieces.iter().position(|p| p.kind == Kind::Arrow));
        }
        Self {
            range: statement.span.range(),
            pieces,
            head,
            arrow,
        }
    }

    fn name_width(&self) -> Option<usize> {
        width(&self.pieces[..self.head?]).filter(|width| (1..=MAX_NAME).contains(width))
    }

    fn left_width(&self) -> Option<usize> {
        width(&self.pieces[self.head?..self.arrow?]).filter(|&width| width <= MAX_LEFT)
    }
}

pub fn lines<'a>(
    text: &'a str,
    statements: &[Statement],
    context: &Context,
) -> Result<Vec<Line<'a>>> {
    let same_run = |a: &Statement, b: &Statement| {
        let between =
            || scan::tokens(text, a.span.end as usize..b.span.start as usize).map(|t| t.kind);
        let is_blank = |pair| pair == (Kind::Newline, Kind::Newline);
        matches!((&a.kind, &b.kind), (ast::Kind::Rule(_), ast::Kind::Rule(_)))
            && !between().zip(between().skip(1)).any(is_blank)
    };
    let mut page = Page::default();
    let mut done = 0;
    for run in statements.chunk_by(same_run) {
        let mut shapes = Vec::with_capacity(run.len());
        for statement in run {
            context.check_cancelled()?;
            shapes.push(Shape::of(text, statement));
        }
        let head = shapes
            .iter()
            .filter_map(Shape::name_width)
            .max()
            .map_or(0, |width| width + 1);
        let arrow = head
            + shapes
                .iter()
                .filter_map(Shape::left_width)
                .max()
                .map_or(0, |width| width + 1);
        for shape in shapes {
            context.check_cancelled()?;
            page.between(text, done..shape.range.start);
            page.statement(&shape, head, arrow);
            done = shape.range.end;
        }
    }
    page.between(text, done..text.len());
    page.end_line();
    Ok(page.lines)
}

/// A bracket that is still open.
struct Opening {
    /// Where a line inside it starts.
    inside: usize,
    /// Where it is closed, at the start of a line.
    closer: usize,
}

#[derive(Default)]
struct Page<'a> {
    lines: Vec<Line<'a>>,
    line: Line<'a>,
    column: usize,
}

impl<'a> Page<'a> {
    fn between(&mut self, text: &'a str, range: Range<usize>) {
        for token in scan::tokens(text, range) {
            self.aside(token.kind, &text[token.range]);
        }
    }

    /// A comment or a line end.
    fn aside(&mut self, kind: Kind, text: &'a str) {
        if kind == Kind::Comment {
            self.line.comment = Some(text)
        } else {
            self.end_line()
        }
    }

    fn end_line(&mut self) {
        self.lines.push(std::mem::take(&mut self.line));
        self.column = 0;
    }

    fn statement(&mut self, shape: &Shape<'a>, head_column: usize, arrow_column: usize) {
        let mut open = Vec::<Opening>::new();
        let mut bar = 0;
        // The indentation of the line, and whether it has more than one alternative so far.
        let mut indent = 0;
        let mut several = false;
        let body = shape.arrow.map(|arrow| arrow + 1).or(shape.head);
        for (nth, piece) in shape.pieces.iter().enumerate() {
            if matches!(piece.kind, Kind::Comment | Kind::Newline) {
                self.aside(piece.kind, piece.text);
                continue;
            }
            let closed = if matches!(piece.kind, Kind::Close(_)) {
                open.pop()
            } else {
                None
            };
            let mut column = self.column + usize::from(piece.spaced);
            if nth > 0 && self.line.code.is_empty() {
                column = closed
                    .map(|c| c.closer)
                    .or(open.last().map(|o| o.inside))
                    .unwrap_or(bar);
                indent = column;
                several = false;
                self.indent_comments(column);
            } else if Some(nth) == shape.head {
                column = column.max(head_column);
                indent = column;
            } else if Some(nth) == shape.arrow {
                column = column.max(arrow_column);
            } else if piece.kind == Kind::Bar && open.is_empty() {
                self.line.weight = None;
                several = true;
            } else if piece.kind == Kind::At && open.is_empty() && piece.spaced && !several {
                self.line.weight.get_or_insert(self.line.code.len());
            }
            self.put(column, piece.text);
            // A bar stands two columns before the first alternative, so that the alternatives line
            // up.
            if Some(nth) == shape.arrow {
                bar = self.column - 1;
            } else if Some(nth) == body && shape.arrow.is_none() {
                bar = column.saturating_sub(2);
            }
            if let Kind::Open(_) = piece.kind {
                let next = shape.pieces.get(nth + 1).map(|next| next.kind);
                open.push(match next {
                    Some(Kind::Comment | Kind::Newline) => Opening {
                        inside: indent + INDENT,
                        closer: indent,
                    },
                    _ => Opening {
                        inside: self.column,
                        closer: column,
                    },
                });
            }
        }
    }

    /// Inside a statement, comments on lines of their own go with the line below them.
    fn indent_comments(&mut self, column: usize) {
        for line in self
            .lines
            .iter_mut()
            .rev()
            .take_while(|line| line.code.is_empty())
        {
            line.comment_indent = column;
        }
    }

    fn put(&mut self, column: usize, text: &str) {
        self.line
            .code
            .extend(std::iter::repeat_n(' ', column - self.column));
        self.line.code.push_str(text);
        self.column = column + text.width();
    }
}
