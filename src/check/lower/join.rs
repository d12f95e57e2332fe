//! Multitext grammar (Melamed 2003): `join [1 2] [2 1] (A B, A B)`.

use super::variables::Scope;
use super::{Lowered, Lowering, syntax_error};
use crate::check::{Code, Diagnostic, Head, LinkName};
use crate::grammar::Token;
use crate::support::span::Span;
use crate::syntax::ast::{Item, Name, Order, Row};
use crate::text;

#[derive(Clone, Copy)]
enum Cell<'a> {
    Empty,
    Word(Name),
    Nonterminal(Name),
    Unlinked(&'a Item),
}

fn misshapen(message: String, span: Span, label: String, help: &str) -> Diagnostic {
    Diagnostic::new(Code::JoinShape, message, span, label).help(help)
}

impl Lowering<'_> {
    pub(super) fn join(&mut self, head: Name, orders: &[Order], rows: &[Row]) -> Lowered {
        self.draft.one_head = true;
        let cells = rows
            .iter()
            .enumerate()
            .map(|(side, row)| self.cells(side, row))
            .collect::<Lowered<Vec<_>>>()?;
        if orders.len() != rows.len() {
            let lists = text::plural(orders.len(), "list");
            let span = orders[0].span.to(orders[orders.len() - 1].span);
            let message = format!(
                "this join has {lists} of numbers, but {}",
                text::plural(rows.len(), "row")
            );
            return Err(Box::new(misshapen(
                message,
                span,
                lists,
                "give each side one list and one row, with commas between the rows",
            )));
        }
        let count = |row: usize| text::plural(cells[row].len(), "cell");
        if let Some(odd) = (1..rows.len()).find(|&row| cells[row].len() != cells[0].len()) {
            let diagnostic = misshapen(
                "the rows of this join differ in length".into(),
                rows[odd].span,
                count(odd),
                "fill the gaps with `ε`, so that the columns line up",
            );
            return Err(Box::new(diagnostic.related(rows[0].span, count(0))));
        }
        for (side, (order, cells)) in orders.iter().zip(&cells).enumerate() {
            let filled: Vec<(u32, Cell)> = (0..)
                .zip(cells.iter().copied())
                .filter(|(_, cell)| !matches!(cell, Cell::Empty))
                .collect();
            check_permutation(order, filled.len(), rows[side].span)?;
            self.draft.terms[side].push(Token::Node(head.symbol));
            for &(number, _) in &order.numbers {
                match filled[number - 1] {
                    (column, Cell::Nonterminal(name)) => {
                        self.linked_end(side, LinkName::Numbered(column), name, 0, |end| end)
                    }
                    (_, Cell::Word(name)) => _ = self.words(side, name),
                    (_, Cell::Unlinked(item)) => _ = self.item(item, &mut Scope::trees(side))?,
                    (_, Cell::Empty) => {}
                }
            }
            self.draft.terms[side].push(Token::Close);
            if self.ranked {
                self.draft
                    .terminals
                    .push((head.symbol, filled.len(), head.span));
            }
            self.draft.heads.push(Head::new(head.symbol, head.span));
        }
        self.check_columns(&cells)
    }

    fn cells<'r>(&mut self, side: usize, row: &'r Row) -> Lowered<Vec<Cell<'r>>> {
        let mut cells = Vec::new();
        for item in &row.items {
            match (item, item.plain()) {
                (_, Some(name)) if !name.quoted && self.heads.contains(name.symbol) => {
                    cells.push(Cell::Nonterminal(name))
                }
                (_, Some(name)) => {
                    let words = self.words_of(side, name);
                    // A word with its marks, such as `~s`, is one cell.
                    if words
                        .iter()
                        .any(|&word| self.styles[side].mark(&self.symbols[word]).is_some())
                    {
                        let heads = words
                            .iter()
                            .filter(|&&word| !name.quoted && self.heads.contains(word));
                        self.draft
                            .strays
                            .extend(heads.map(|&head| (side, head, name.span)));
                        cells.push(Cell::Word(name));
                    } else if words.is_empty() {
                        cells.push(Cell::Empty);
                    } else {
                        cells.extend(
                            words
                                .iter()
                                .map(|&symbol| Cell::Word(Name { symbol, ..name })),
                        );
                    }
                }
                (Item::Round(round), _) if round.is_choice() => {
                    return syntax_error(
                        "a cell of a join cannot be a choice",
                        round.span,
                        "a choice",
                        "give the choice a rule of its own, as in `A -> <(a | b), x>`",
                    );
                }
                (Item::Tree(tree), _)
                    if tree.children.is_none()
                        && matches!(&*tree.links, [link] if link.name.is_none()) =>
                {
                    cells.push(Cell::Unlinked(item))
                }
                _ => {
                    return syntax_error(
                        "a cell of a join is one symbol",
                        item.span(),
                        "not a plain symbol",
                        "the columns of a join are its links, so write the label alone",
                    );
                }
            }
        }
        Ok(cells)
    }

    fn check_columns(&self, rows: &[Vec<Cell>]) -> Lowered {
        for column in 0..rows[0].len() {
            let nonterminal = |row: &Vec<Cell>| {
                if let Cell::Nonterminal(name) = row[column] {
                    Some(name)
                } else {
                    None
                }
            };
            let (Some(name), Some(odd)) = (
                rows.iter().find_map(nonterminal),
                rows.iter().position(|row| nonterminal(row).is_none()),
            ) else {
                continue;
            };
            let shown = self.sources.text(name.span);
            let message = format!("`{shown}` has no partner in row {} of its column", odd + 1);
            let diagnostic = Diagnostic::new(Code::UnpairedLink, message, name.span, format!("column {}", column + 1))
                .help(format!("put `{shown}` in this column of every row; a nonterminal of one side only is written `{shown}[]`"));
            return Err(Box::new(match rows[odd][column] {
                Cell::Word(word) => diagnostic.related(word.span, "a word stands here"),
                _ => diagnostic,
            }));
        }
        Ok(())
    }
}

fn check_permutation(order: &Order, cells: usize, row: Span) -> Lowered {
    let mut seen = vec![false; cells];
    let mut is_new = |number: usize| {
        seen.get_mut(number.wrapping_sub(1))
            .is_some_and(|seen| !std::mem::replace(seen, true))
    };
    let (span, label) = match order.numbers.iter().find(|&&(number, _)| !is_new(number)) {
        Some(&(number, span)) if (1..=cells).contains(&number) => {
            (span, format!("{number} is repeated"))
        }
        Some(&(_, span)) => (span, "there is no such cell".to_owned()),
        None => match seen.iter().position(|seen| !seen) {
            Some(missing) => (order.span, format!("{} is missing", missing + 1)),
            None => return Ok(()),
        },
    };
    let message = format!(
        "these numbers are not an order of the row's {}",
        text::plural(cells, "cell")
    );
    let help = format!(
        "list each number from 1 to {cells} once, in sentence order; `ε` cells have no number"
    );
    Err(Box::new(
        misshapen(message, span, label, &help).related(row, "the row"),
    ))
}
