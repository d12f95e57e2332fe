//! The sides that are text: `~` joins, and in a string rule round brackets are words.

use std::mem::take;

use super::Resolver;
use crate::check::form::{Form, is_numbered};
use crate::grammar::Style;
use crate::grammar::spelling::JOIN;
use crate::support::span::Span;
use crate::syntax::ast::{Body, Branch, Item, Link, Name, Round, Rule, Tree};
use crate::syntax::braces;
use crate::syntax::scan::{self, Kind};
use crate::syntax::{subscript_digits, without_subscript};

impl Resolver<'_> {
    pub(super) fn read_text(&mut self, rule: &mut Rule, lone: Style) {
        let styles = self.styles;
        for nth in 0..rule.alternatives.len() {
            let form = Form::of(rule, &rule.alternatives[nth], self.heads, self.symbols);
            let sides = form.sides();
            let is_text = |side: usize| {
                if sides == 1 {
                    lone.is_text()
                } else {
                    styles.get(side).is_some_and(|style| style.is_text())
                }
            };
            let first_side = match form {
                Form::Sides { .. } | Form::Tuple { .. } => 0,
                Form::Transducer { .. } | Form::Mac { .. } => 1,
                Form::Itg { .. } | Form::Join { .. } | Form::Token(_) => continue,
            };
            let is_in_brackets = matches!(form, Form::Sides { .. });
            if first_side == 1
                && is_text(0)
                && let Some(Item::Tree(Tree {
                    children: Some(pattern),
                    ..
                })) = &mut rule.left
            {
                *pattern = self.with_joins(take(pattern).into()).into();
            }
            let rows = rows(&mut rule.alternatives[nth].body, is_in_brackets);
            for (side, (items, is_string)) in (first_side..).zip(rows) {
                if is_text(side) && is_string && !rule.is_mac {
                    let mut flat = Vec::new();
                    self.flatten(take(items), None, &mut flat);
                    *items = flat;
                } else if is_text(side) {
                    *items = self.with_joins(take(items));
                }
            }
        }
    }

    /// The items of a side that builds trees, with each `~` as an item of its own.
    fn with_joins(&mut self, items: Vec<Item>) -> Vec<Item> {
        let mut out = Vec::new();
        for mut item in items {
            match &mut item {
                Item::Tree(Tree {
                    children: Some(children),
                    ..
                }) => *children = self.with_joins(take(children).into()).into(),
                Item::Round(round) => {
                    for branch in &mut round.branches {
                        branch.items = self.with_joins(take(&mut branch.items));
                    }
                }
                _ => {}
            }
            self.split(item, &mut out);
        }
        out
    }

    /// Writes out the items of a string rule. `inside` is their place, if they are in round
    /// brackets, where commas and semicolons are words too.
    fn flatten(&mut self, items: Vec<Item>, inside: Option<Span>, out: &mut Vec<Item>) {
        let mut rest = inside;
        for item in items {
            if let Some(rest) = &mut rest {
                self.commas(
                    Span {
                        end: item.span().start,
                        ..*rest
                    },
                    out,
                );
                rest.start = item.span().end;
            }
            match item {
                Item::Gap(span) if inside.is_some() => out.push(self.mark(";", span)),
                Item::Tree(mut tree) if tree.children.is_some() => {
                    let mut children = tree.children.take().unwrap_or_default().into_vec();
                    let mut brackets = tree.span;
                    let is_treebank = tree.is_treebank();
                    let inside = children
                        .first()
                        .map_or(brackets.end, |first| first.span().start);
                    tree.span = tree.top();
                    tree.span.end =
                        braces::end_of_run(self.text, tree.span.end as usize, inside as usize)
                            as u32;
                    if is_treebank {
                        children.insert(0, Item::Tree(tree));
                    } else {
                        brackets.start = tree.span.end;
                        self.split(Item::Tree(tree), out);
                    }
                    self.bracketed(children, brackets, out);
                }
                Item::Round(mut round)
                    if round.is_choice() || round.branches[0].weight.is_some() =>
                {
                    for branch in &mut round.branches {
                        let body = branch.body();
                        self.flatten(take(&mut branch.items), Some(body), &mut branch.items);
                    }
                    out.push(Item::Round(round));
                }
                Item::Round(mut round) => {
                    self.bracketed(take(&mut round.branches[0].items), round.span, out)
                }
                leaf => self.split(leaf, out),
            }
        }
        if let Some(rest) = rest {
            self.commas(rest, out);
        }
    }

    fn bracketed(&mut self, items: Vec<Item>, brackets: Span, out: &mut Vec<Item>) {
        let Span { start, end, .. } = brackets;
        let joins = |before: &Item| match before {
            Item::Tree(_) | Item::Variable { .. } => true,
            Item::TextMark(mark) => &self.symbols[mark.symbol] == ")",
            Item::Bracket(_) | Item::Gap(_) | Item::Round(_) => false,
        };
        if out
            .last()
            .is_some_and(|before| before.span().end == start && joins(before))
        {
            out.push(self.mark(
                JOIN,
                Span {
                    end: start,
                    ..brackets
                },
            ));
        }
        out.push(self.mark(
            "(",
            Span {
                end: start + 1,
                ..brackets
            },
        ));
        self.flatten(
            items,
            Some(Span {
                start: start + 1,
                end: end - 1,
                ..brackets
            }),
            out,
        );
        out.push(self.mark(
            ")",
            Span {
                start: end - 1,
                ..brackets
            },
        ));
    }

    /// Writes the commas that stand between two items.
    fn commas(&mut self, between: Span, out: &mut Vec<Item>) {
        for comma in
            scan::tokens(self.text, between.range()).filter(|token| token.kind == Kind::Comma)
        {
            out.push(self.mark(",", Span::new(between.file, comma.range)));
        }
    }

    fn mark(&mut self, word: &str, span: Span) -> Item {
        Item::TextMark(Name {
            symbol: self.symbols.intern(word),
            span,
            quoted: true,
        })
    }

    /// Writes an item, cut at each `~` in its label. Its links and children go with the last part.
    fn split(&mut self, item: Item, out: &mut Vec<Item>) {
        let label = match &item {
            Item::Tree(tree) if !tree.is_treebank() => Some(tree.label),
            other => other.plain(),
        };
        let has_joins = |label: &Name| {
            !label.quoted
                && self.symbols[label.symbol].contains('~')
                && !self.heads.contains(label.symbol)
        };
        let Some(label) = label.filter(has_joins) else {
            return out.push(item);
        };
        let mut rest = label.span;
        while let Some(length) = self.text[rest.range()].find('~') {
            let tilde = rest.start + length as u32;
            out.extend(self.part(Span { end: tilde, ..rest }));
            out.push(self.mark(
                JOIN,
                Span {
                    start: tilde,
                    end: tilde + 1,
                    ..rest
                },
            ));
            rest.start = tilde + 1;
        }
        match item {
            Item::Tree(tree) if tree.span != label.span => {
                let span = rest.to(tree.span);
                out.push(match tree.children {
                    // Brackets with no label before them are an error, which lowering reports.
                    Some(children) if rest.range().is_empty() && tree.links.is_empty() => {
                        Item::Round(Round {
                            branches: vec![Branch {
                                items: children.into(),
                                weight: None,
                                span,
                            }],
                            span,
                        })
                    }
                    _ => Item::Tree(Tree {
                        label: self.name(rest),
                        span,
                        ..tree
                    }),
                });
            }
            _ => out.extend(self.part(rest)),
        }
    }

    /// The item that some letters would be if they stood alone.
    fn part(&mut self, span: Span) -> Option<Item> {
        let spelling = Some(&self.text[span.range()]).filter(|spelling| !spelling.is_empty())?;
        let first = |length: usize| Span {
            end: span.start + length as u32,
            ..span
        };
        if let Some((name, label)) = spelling.split_once(':')
            && is_numbered(name, 'x')
            && !label.is_empty()
        {
            let label = self.name(Span {
                start: span.end - label.len() as u32,
                ..span
            });
            return Some(Item::Variable {
                name: self.name(first(name.len())),
                label,
                whole: self.name(span),
            });
        }
        let stem = without_subscript(spelling);
        if stem.is_empty() || stem == spelling {
            return Some(Item::Tree(Tree::leaf(self.name(span))));
        }
        let label = self.name(first(stem.len()));
        let link = Link {
            name: Some(
                self.symbols
                    .intern(&subscript_digits(&spelling[stem.len()..])),
            ),
            piece: None,
            obligatory: false,
            span: Span {
                start: label.span.end,
                ..span
            },
        };
        Some(Item::Tree(Tree {
            links: Box::new([link]),
            span,
            ..Tree::leaf(label)
        }))
    }

    fn name(&mut self, span: Span) -> Name {
        Name {
            symbol: self.symbols.intern(&self.text[span.range()]),
            span,
            quoted: false,
        }
    }
}

/// The items of each side that follows an arrow or stands in a tuple, and whether it is a string.
fn rows(body: &mut Body, is_in_brackets: bool) -> Vec<(&mut Vec<Item>, bool)> {
    match body {
        Body::Items(row) => {
            if !is_in_brackets || !matches!(row.items[..], [Item::Bracket(_)]) {
                return vec![(&mut row.items, true)];
            }
            let Item::Bracket(bracket) = &mut row.items[0] else {
                return Vec::new();
            };
            bracket
                .rows
                .iter_mut()
                .map(|row| (&mut row.items, true))
                .collect()
        }

        Body::Tuple { states, sides } => sides
            .iter_mut()
            .map(|side| (&mut side.body.items, !*states && side.head.is_some()))
            .collect(),
        Body::Join { .. } | Body::Token(_) => Vec::new(),
    }
}
