//! Telling the notations apart.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::heads::{Heads, WrittenHead};
use crate::grammar::Symbols;
use crate::support::span::Span;
use crate::syntax::ast::{
    Alternative, Body, Item, Kind, Order, Row, Rule, Side, Statement, TokenRule, Tree,
};

#[derive(Clone, Copy)]
pub enum Form<'a> {
    /// `A -> <α, β>`, or `A -> α` with one side.
    Sides {
        head: &'a Item,
        rows: &'a [Row],
    },
    Itg {
        head: &'a Item,
        items: &'a [Item],
    },
    Join {
        head: &'a Item,
        orders: &'a [Order],
        rows: &'a [Row],
    },
    Transducer {
        pattern: &'a Tree,
        target: &'a Row,
    },
    Mac {
        left: &'a Item,
        right: &'a Row,
    },
    Tuple {
        states: bool,
        sides: &'a [Side],
    },
    Token(&'a TokenRule),
}

impl<'a> Form<'a> {
    pub fn of(
        rule: &'a Rule,
        alternative: &'a Alternative,
        heads: &Heads,
        symbols: &Symbols,
    ) -> Self {
        match (&rule.left, &alternative.body) {
            (_, &Body::Tuple { states, ref sides }) => Form::Tuple { states, sides },
            (_, Body::Token(token)) => Form::Token(token),
            (None, _) => unreachable!("grammar.pest gives every other body a head"),
            (Some(head), Body::Join { orders, rows }) => Form::Join { head, orders, rows },
            (Some(left), Body::Items(right)) if rule.is_mac => Form::Mac { left, right },
            (Some(Item::Tree(pattern)), Body::Items(target)) if pattern.children.is_some() => {
                Form::Transducer { pattern, target }
            }
            (Some(head), Body::Items(row)) => match &row.items[..] {
                [Item::Bracket(bracket)]
                    if bracket.angled && !is_inversion(&bracket.rows, heads) =>
                {
                    Form::Sides {
                        head,
                        rows: &bracket.rows,
                    }
                }
                items @ [Item::Bracket(_)] => Form::Itg { head, items },
                items if !heads.one_side_declared && is_word_pair(items, heads, symbols) => {
                    Form::Itg { head, items }
                }
                _ => Form::Sides {
                    head,
                    rows: std::slice::from_ref(row),
                },
            },
        }
    }

    /// A token is on all the sides that there are, and so implies no more than one.
    pub fn sides(&self) -> usize {
        match self {
            Form::Token(_) => 1,
            Form::Sides { rows, .. } | Form::Join { rows, .. } => rows.len(),
            Form::Itg { .. } | Form::Transducer { .. } | Form::Mac { .. } => 2,
            Form::Tuple { sides, .. } => sides.len(),
        }
    }

    /// The head of each side, as far as a faulty rule shows it.
    pub fn heads(&self) -> SmallVec<[WrittenHead<'a>; 2]> {
        let label = |item: &Item| {
            if let Item::Tree(tree) = item {
                Some(tree.label)
            } else {
                item.plain()
            }
        };
        let node = |item: &Item, body| {
            Some(WrittenHead {
                name: label(item)?,
                state: None,
                body,
            })
        };

        let state = |item: &Item, params| {
            Some(WrittenHead {
                name: label(item)?,
                state: Some(params),
                body: &[],
            })
        };
        match *self {
            Form::Token(token) => smallvec::smallvec![WrittenHead {
                name: token.head,
                state: None,
                body: &[]
            }],
            Form::Sides { head, rows } => rows
                .iter()
                .filter_map(|row| node(head, &row.items[..]))
                .collect(),
            Form::Itg { head, .. } | Form::Join { head, .. } => {
                (0..self.sides()).filter_map(|_| node(head, &[])).collect()
            }
            Form::Transducer { pattern, target } => [
                pattern.children.as_deref().unwrap_or_default(),
                &target.items,
            ]
            .map(|body| WrittenHead {
                name: pattern.label,
                state: None,
                body,
            })
            .into(),
            Form::Mac { left, .. } => [0, left.children().len().saturating_sub(1)]
                .into_iter()
                .filter_map(|n| state(left, n))
                .collect(),
            Form::Tuple { states, sides } => {
                let head = |side: &'a Side| match side.head.as_ref().map(|head| head.items.last()) {
                    Some(head) if states => state(head?, head?.children().len()),
                    Some(head) => node(head?, &side.body.items),
                    None => node(
                        side.body.items.first()?,
                        side.body.items.first()?.children(),
                    ),
                };
                sides.iter().filter_map(head).collect()
            }
        }
    }
}

impl Heads {
    pub fn add_statement(
        &mut self,
        statement: &Statement,
        dropped: &FxHashSet<Span>,
        symbols: &Symbols,
    ) {
        match &statement.kind {
            Kind::Broken(broken) => self.add_doubtful(&broken.heads),
            Kind::LinkByName => self.links_by_name = true,
            Kind::Rule(rule) => {
                // Which names are heads changes an alternative's form, but never its heads.
                for alternative in rule
                    .alternatives
                    .iter()
                    .filter(|a| !dropped.contains(&a.span))
                {
                    let form = Form::of(rule, alternative, self, symbols);
                    let heads = form.heads();
                    for head in &heads {
                        self.add(head, form.sides(), symbols);
                    }
                    self.add_tuple(&heads, symbols);
                }
            }
            _ => {}
        }
    }
}

/// Whether what stands in `<…>` after an arrow is an ITG inversion rather than a list of sides.
fn is_inversion(rows: &[Row], heads: &Heads) -> bool {
    let items = || rows.iter().flat_map(|row| &row.items);
    let is_itg_item = |item: &Item| item.plain().is_some() || matches!(item, Item::Bracket(_));
    let is_lone_head = |row: &Row| match &row.items[..] {
        [item] => {
            matches!(item, Item::Bracket(_))
                || item.bare().is_some_and(|name| heads.contains(name.symbol))
        }
        _ => false,
    };
    match rows {
        _ if heads.one_side_declared => false,
        [_] => items().all(is_itg_item),
        _ => !heads.links_by_name && rows.iter().all(is_lone_head),
    }
}

/// Whether the items are one `a/b`.
pub fn is_word_pair(items: &[Item], heads: &Heads, symbols: &Symbols) -> bool {
    let has_slash = |item: &Item| {
        item.bare()
            .is_some_and(|name| symbols[name.symbol].contains('/'))
    };
    match items {
        [item] => {
            has_slash(item)
                && item
                    .bare()
                    .is_some_and(|n| !heads.may_contain(n.symbol) && &symbols[n.symbol] != "/")
        }
        _ => items.windows(2).all(|pair| pair[0].touches(&pair[1])) && items.iter().any(has_slash),
    }
}

/// Whether a word is the letter followed by digits.
pub fn is_numbered(word: &str, letter: char) -> bool {
    word.strip_prefix(letter)
        .is_some_and(|digits| !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit()))
}
