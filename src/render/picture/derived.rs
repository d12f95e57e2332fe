//! The picture of a derivation: a row for each side, linked where one step wrote on several.

use std::collections::{BTreeMap, BTreeSet};

use super::{End, Kind, Link, Node, Picture, Row};
use crate::grammar::attributes::Settled;
use crate::grammar::derivation::{Derivation, StepId, Written};
use crate::grammar::{Grammar, Token};

impl Picture {
    /// `number` gives the link number of a step, if it is to show one.
    pub fn of(
        grammar: &Grammar,
        derivation: &Derivation,
        number: &dyn Fn(StepId) -> Option<usize>,
    ) -> Self {
        Self::of_sides(
            grammar,
            derivation,
            &Vec::from_iter(0..grammar.sides.len()),
            number,
        )
    }

    /// The picture of some sides, with the steps numbered in leftmost order.
    pub fn leftmost(grammar: &Grammar, derivation: &Derivation, sides: &[usize]) -> Self {
        let numbers = crate::render::tree::step_numbers(grammar, derivation);
        let number = |step| (!derivation.is_helper(grammar, step)).then(|| numbers[step]);
        Self::of_sides(grammar, derivation, sides, &number)
    }

    /// The rows of several pictures, one below the other.
    pub fn stacked(pictures: impl Iterator<Item = Self>) -> Self {
        let mut whole = Self {
            rows: Vec::new(),
            links: Vec::new(),
        };
        for Self { rows, mut links } in pictures {
            for end in links.iter_mut().flat_map(|link| &mut link.ends) {
                end.row += whole.rows.len();
            }
            whole.rows.extend(rows);
            whole.links.extend(links);
        }
        whole
    }

    fn of_sides(
        grammar: &Grammar,
        derivation: &Derivation,
        sides: &[usize],
        number: &dyn Fn(StepId) -> Option<usize>,
    ) -> Self {
        let row = |&side: &usize| Row {
            title: grammar.sides[side].clone(),
            nodes: nodes(grammar, derivation, side, number),
        };
        let rows: Vec<Row> = sides.iter().map(row).collect();
        Self {
            links: links(&rows),
            rows,
        }
    }
}

#[derive(Default)]
struct Trees {
    nodes: Vec<Node>,
    /// The nodes that are still taking children.
    path: Vec<usize>,
}

impl Trees {
    fn leaf(&mut self, label: String, kind: Kind, number: Option<usize>) {
        self.nodes.push(Node {
            label,
            kind,
            number,
            parent: self.path.last().copied(),
        });
    }

    fn open(&mut self, label: String, kind: Kind, number: Option<usize>) {
        self.leaf(label, kind, number);
        self.path.push(self.nodes.len() - 1);
    }

    fn close(&mut self) {
        if self.path.last().map_or(0, |node| node + 1) == self.nodes.len() {
            self.leaf("ε".into(), Kind::Remark, None);
        }
        self.path.pop();
    }
}

enum Bracket {
    Node(StepId),
    /// An open step with one argument, which stands directly under it.
    Site,
    /// One of an open step's several arguments, from 1.
    Argument(usize),
}

fn nodes(
    grammar: &Grammar,
    derivation: &Derivation,
    side: usize,
    number: &dyn Fn(StepId) -> Option<usize>,
) -> Vec<Node> {
    let written = derivation.side(grammar, side);
    let label = |link: u32| {
        grammar
            .categories
            .label(derivation.steps()[link as usize].category, side)
    };
    let name = |link| label(link).map_or("", |label| &grammar.symbols[label.name]);

    let later_piece = |written: &Written| match written.token {
        Token::Call { link, piece: 1.. } => Some(link),
        _ => None,
    };
    let in_pieces: BTreeSet<u32> = written.iter().filter_map(later_piece).collect();
    let settled = Settled::of(grammar, derivation);
    let mut trees = Trees::default();
    let mut brackets = Vec::new();
    // How many nodes of each step are open. Only what lies under none carries the step's number.
    let mut open = vec![0usize; derivation.steps().len()];
    for run in written.chunk_by(|a, b| a.step == b.step && a.word().and(b.word()).is_some()) {
        let Written { token, step, .. } = run[0];
        let own = number(step).filter(|_| open[step] == 0);
        match token {
            Token::Word(_) if own.is_some() => {
                trees.leaf(
                    run.iter()
                        .filter_map(Written::word)
                        .collect::<Vec<_>>()
                        .join(" "),
                    Kind::Word,
                    own,
                );
            }
            Token::Word(_) => {
                for word in run.iter().filter_map(Written::word) {
                    trees.leaf(word.into(), Kind::Word, None);
                }
            }
            Token::Node(symbol) => {
                let values = if open[step] == 0 {
                    settled.braces(grammar, step)
                } else {
                    String::new()
                };
                trees.open(
                    grammar.symbols[symbol].to_owned() + &values,
                    Kind::Label,
                    own,
                );
                brackets.push(Bracket::Node(step));
                open[step] += 1;
            }
            Token::Call { link, piece } => {
                let piece = if in_pieces.contains(&link) {
                    format!(".{}", piece + 1)
                } else {
                    String::new()
                };
                trees.leaf(
                    format!("{}{piece}↓", name(link)),
                    Kind::Label,
                    number(link as usize),
                );
            }
            Token::Apply { link } => {
                trees.open(
                    format!("{}↓", name(link)),
                    Kind::Label,
                    number(link as usize),
                );
                if label(link).is_some_and(|label| label.params > 1) {
                    trees.open("x1".into(), Kind::Remark, None);
                    brackets.push(Bracket::Argument(1));
                } else {
                    brackets.push(Bracket::Site);
                }
            }
            Token::Comma => {
                if let Some(Bracket::Argument(position)) = brackets.last_mut() {
                    *position += 1;
                    trees.close();
                    trees.open(format!("x{position}"), Kind::Remark, None);
                }
            }
            Token::Close => {
                trees.close();
                match brackets.pop() {
                    Some(Bracket::Node(step)) => open[step] -= 1,
                    Some(Bracket::Argument(_)) => trees.close(),
                    Some(Bracket::Site) | None => {}
                }
            }
            Token::Param(_) | Token::Gap => {}
        }
    }
    // The row itself, which may be as empty as a node.
    trees.close();
    trees.nodes
}

/// Joins the nodes of each number to those in the next row that has any, piece by piece.
fn links(rows: &[Row]) -> Vec<Link> {
    let mut ends: BTreeMap<usize, Vec<End>> = BTreeMap::new();
    for (row, Row { nodes, .. }) in rows.iter().enumerate() {
        for (node, number) in nodes
            .iter()
            .enumerate()
            .filter_map(|(i, node)| Some((i, node.number?)))
        {
            ends.entry(number).or_default().push(End { row, node });
        }
    }
    let mut links = Vec::new();
    for (number, ends) in ends {
        let by_row: Vec<&[End]> = ends.chunk_by(|a, b| a.row == b.row).collect();
        for pair in by_row.windows(2) {
            for piece in 0..pair[0].len().max(pair[1].len()) {
                let ends = [pair[0], pair[1]].map(|pieces| pieces[piece.min(pieces.len() - 1)]);
                links.push(Link { number, ends });
            }
        }
    }
    links
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::RuleId;
    use crate::render::picture::Format;

    /// The picture after these rules, from 0, each applied to the step that was opened last.
    fn picture(text: &str, rules: &[u32]) -> Picture {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("g.sg");
        std::fs::write(&path, text).unwrap();
        let checked = crate::load::file(&path, &Default::default(), &Default::default()).unwrap();
        let grammar = checked.grammar();
        let mut derivation = Derivation::new(grammar.rule(RuleId(0)).head);
        for &rule in rules {
            derivation.expand(grammar, derivation.steps().len() - 1, RuleId(rule));
        }
        Picture::of(grammar, &derivation, &|step| Some(step + 1))
    }

    fn outline(row: &Row) -> Vec<(&str, Option<usize>)> {
        row.nodes
            .iter()
            .map(|node| (node.label.as_str(), node.parent))
            .collect()
    }

    #[test]
    fn every_open_piece_is_linked() {
        let drawn = picture(
            "S -> <N[1] go, N[1.1] va N[1.2]>\nN -> <not, ne ; pas>",
            &[0],
        );
        assert_eq!(
            outline(&drawn.rows[1]),
            [
                ("S", None),
                ("N.1↓", Some(0)),
                ("va", Some(0)),
                ("N.2↓", Some(0))
            ]
        );
        let links: Vec<_> = drawn
            .links
            .iter()
            .map(|link| link.ends.map(|end| end.node))
            .collect();
        assert_eq!(links, [[0, 0], [1, 1], [1, 3]]);
    }

    #[test]
    fn an_open_call_keeps_its_arguments_apart() {
        let drawn = picture(
            "[s -> q[1](a, E()), s -> q[1]]\n[q(x1, x2) -> x2 x1, q -> ε]",
            &[0],
        );
        let parents = [None, Some(0), Some(1), Some(0), Some(3), Some(4)];
        let expected: Vec<_> = ["q↓", "x1", "a", "x2", "E", "ε"]
            .into_iter()
            .zip(parents)
            .collect();
        assert_eq!(outline(&drawn.rows[0]), expected);
    }

    #[test]
    fn a_side_with_no_tree_is_empty_and_unlinked() {
        let drawn = picture("[s -> A(a) B(b), s -> ε]", &[0]);
        assert_eq!(
            (outline(&drawn.rows[1]), drawn.links.len()),
            (vec![("ε", None)], 0)
        );
    }

    #[test]
    fn depth_is_no_limit() {
        let drawn = picture("S -> <deep S[1], S[1]> | <end, end>", &[0; 10_000]);
        for format in [Format::Svg, Format::Dot, Format::Latex] {
            assert_eq!(drawn.written_as(format).matches("deep").count(), 10_000);
        }
    }
}
