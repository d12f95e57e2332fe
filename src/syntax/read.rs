//! From pest's pairs to one statement.

use pest::Parser as _;
use pest::error::InputLocation;

use super::ast::{
    self, Alternative, Assertion, Body, Bracket, Complaint, Item, Kind, Link, Name, Order,
    Requirement, Row, Side, Tree,
};
use super::{complaint, unquote};
use crate::grammar::Symbols;
use crate::support::span::Span;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar.pest"]
struct Language;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

pub fn statement(text: &str, span: Span, symbols: &mut Symbols) -> Result<Kind, Complaint> {
    let mut pairs = Language::parse(Rule::statement, &text[span.range()]).map_err(|error| {
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        complaint::explain(text, span, span.start as usize + at)
    })?;
    AstBuilder {
        origin: span,
        symbols,
    }
    .statement(next(&mut pairs))
}

/// The next pair, where the grammar guarantees one.
fn next<'a>(pairs: &mut impl Iterator<Item = Pair<'a>>) -> Pair<'a> {
    pairs.next().expect("grammar.pest has a pair here")
}

/// `collect` would make room for at least four, and a large file has millions of short lists.
fn exactly<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    let mut list = Vec::with_capacity(items.len());
    list.extend(items);
    list
}

struct AstBuilder<'a> {
    origin: Span,
    symbols: &'a mut Symbols,
}

impl AstBuilder<'_> {
    fn span(&self, pair: &Pair) -> Span {
        let start = self.origin.start as usize + pair.as_span().start();
        Span::new(self.origin.file, start..start + pair.as_str().len())
    }

    /// Pest counts the spaces and comments after a repetition as part of it; `parts` do not.
    fn hull(&self, pair: &Pair, mut parts: impl DoubleEndedIterator<Item = Span>) -> Span {
        let empty = Span {
            end: self.span(pair).start,
            ..self.span(pair)
        };
        parts
            .next()
            .map_or(empty, |first| first.to(parts.next_back().unwrap_or(first)))
    }

    fn statement(&mut self, pair: Pair) -> Result<Kind, Complaint> {
        let kind = pair.as_rule();
        let mut inner = pair.into_inner();
        Ok(match kind {
            Rule::grammar => Kind::Grammar(self.name(next(&mut inner))),
            Rule::import => Kind::Import(self.name(next(&mut inner))),
            Rule::side_names => Kind::Sides(inner.map(|pair| self.name(pair)).collect()),
            Rule::start => Kind::Start(inner.map(|pair| self.name(pair)).collect()),
            Rule::feature => Kind::Weight {
                feature: self.name(next(&mut inner)),
                value: self.span(&next(&mut inner)),
            },
            Rule::require => {
                let what = next(&mut inner);
                Kind::Require(
                    match (
                        what.as_str(),
                        inner.next().map(|number| number.as_str().parse()),
                    ) {
                        ("rank", Some(rank)) => Requirement::Rank(rank.unwrap_or(usize::MAX)),
                        ("binarizable", None) => Requirement::Binarizable,
                        ("itg", None) => Requirement::Itg,
                        ("ranked", None) => Requirement::Ranked,
                        ("joint", None) => Requirement::Joint,
                        ("conditional", None) => Requirement::Conditional,
                        _ => return Err(complaint::misused("require", self.span(&what))),
                    },
                )
            }
            Rule::test => {
                let keyword = next(&mut inner);
                let sides = self.bracket(next(&mut inner)).rows;
                let is_count = |text: &str| {
                    text == "infinite" || text.bytes().all(|byte| byte.is_ascii_digit())
                };
                let assertion = match (keyword.as_str(), inner.next().map(|count| count.as_str())) {
                    ("accept", None) => Assertion::Accept,
                    ("reject", None) => Assertion::Reject,
                    ("best", None) => Assertion::Best,
                    ("count", Some(count)) if is_count(count) => Assertion::Count(count.to_owned()),
                    (keyword, _) => return Err(complaint::misused(keyword, self.origin)),
                };
                Kind::Test(Box::new(ast::Test { assertion, sides }))
            }
            _ => Kind::Rule(self.rule(inner)),
        })
    }

    fn rule<'a>(&mut self, pairs: impl Iterator<Item = Pair<'a>>) -> ast::Rule {
        let mut rule = ast::Rule {
            name: None,
            left: None,
            is_mac: false,
            alternatives: Vec::with_capacity(1),
        };
        for pair in pairs {
            match pair.as_rule() {
                Rule::name => rule.name = Some(self.name(next(&mut pair.into_inner()))),
                Rule::mac => rule.is_mac = true,
                Rule::arrow => {}
                Rule::alternative | Rule::tuple => rule.alternatives.push(self.alternative(pair)),
                _ => rule.left = Some(self.item(pair)),
            }
        }
        rule
    }

    fn alternative(&mut self, pair: Pair) -> Alternative {
        let mut span = self.span(&pair);
        let mut body = None;
        let mut weight = None;
        let mut states = false;
        let mut sides = Vec::new();
        let spelling = pair.as_str();
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::items => body = Some(Body::Items(self.row(part))),
                Rule::join => {
                    span = self.span(&part);
                    body = Some(self.join(part));
                }
                Rule::states => states = true,
                Rule::side => {
                    let mut rows = part
                        .into_inner()
                        .filter(|pair| pair.as_rule() == Rule::items);
                    let first = self.row(next(&mut rows));
                    let second = rows.next().map(|row| self.row(row));
                    sides.push(match second {
                        Some(body) => Side {
                            head: Some(first),
                            body,
                        },
                        None => Side {
                            head: None,
                            body: first,
                        },
                    });
                }
                _ => {
                    let at = Span {
                        end: self.span(&part).start + 1,
                        ..self.span(&part)
                    };
                    let parts = exactly(part.into_inner().map(|part| self.span(&part)));
                    weight = Some(ast::Weight {
                        span: at.to(*parts.last().unwrap_or(&at)),
                        parts,
                    });
                }
            }
        }
        sides.shrink_to_fit();
        let body = body.unwrap_or(Body::Tuple { states, sides });
        match &body {
            Body::Items(row) => span = row.span,
            Body::Tuple { .. } => {
                let tokens = super::scan::tokens(spelling, 0..spelling.len())
                    .filter(|token| token.matters());
                span.end = span.start + tokens.last().map_or(0, |token| token.range.end as u32);
            }
            Body::Join { .. } => {}
        }
        Alternative {
            body,
            span: weight.as_ref().map_or(span, |weight| span.to(weight.span)),
            weight,
        }
    }

    fn join(&mut self, pair: Pair) -> Body {
        let mut orders = Vec::new();
        let mut rows = Vec::new();
        for part in pair.into_inner() {
            if part.as_rule() == Rule::order {
                let span = self.span(&part);
                let number = |pair: Pair| {
                    (
                        pair.as_str().parse().unwrap_or(usize::MAX),
                        self.span(&pair),
                    )
                };
                orders.push(Order {
                    numbers: part.into_inner().map(number).collect(),
                    span,
                });
            } else {
                rows.push(self.row(part));
            }
        }
        Body::Join { orders, rows }
    }

    fn row(&mut self, pair: Pair) -> Row {
        let items = exactly(pair.clone().into_inner().map(|item| self.item(item)));
        Row {
            span: self.hull(&pair, items.iter().map(Item::span)),
            items,
        }
    }

    fn item(&mut self, pair: Pair) -> Item {
        let span = self.span(&pair);
        match pair.as_rule() {
            Rule::gap => Item::Gap(span),
            Rule::straight | Rule::angle => Item::Bracket(self.bracket(pair)),
            Rule::variable => {
                let whole = self.name(pair.clone());
                let mut inner = pair.into_inner();
                Item::Variable {
                    name: self.name(next(&mut inner)),
                    label: self.name(next(&mut inner)),
                    whole,
                }
            }
            Rule::treebank => {
                let mut inner = pair.into_inner();
                let top = self.tree(next(&mut inner));
                Item::Tree(Tree {
                    children: Some(exactly(inner.map(|item| self.item(item))).into()),
                    span,
                    ..top
                })
            }
            _ => Item::Tree(self.tree(pair)),
        }
    }

    fn bracket(&mut self, pair: Pair) -> Bracket {
        let angled = pair.as_rule() == Rule::angle;
        let span = self.span(&pair);
        Bracket {
            angled,
            rows: exactly(pair.into_inner().map(|row| self.row(row))),
            span,
        }
    }

    fn tree(&mut self, pair: Pair) -> Tree {
        let span = self.span(&pair);
        let mut inner = pair.into_inner();
        let label = self.name(next(&mut inner));
        let mut links = Vec::new();
        let mut children = None;
        let mut starred = false;
        for part in inner {
            match part.as_rule() {
                Rule::link => {
                    links.reserve_exact(usize::from(links.is_empty()));
                    links.push(self.link(part));
                }
                Rule::star => starred = true,
                _ => children = Some(exactly(part.into_inner().map(|item| self.item(item))).into()),
            }
        }
        Tree {
            label,
            links: links.into(),
            children,
            starred,
            span,
        }
    }

    fn link(&mut self, pair: Pair) -> Link {
        let mut link = Link {
            name: None,
            piece: None,
            obligatory: false,
            span: self.span(&pair),
        };
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::number => link.piece = Some(part.as_str().parse().unwrap_or(u32::MAX)),
                Rule::obligatory => link.obligatory = true,
                Rule::subscript => {
                    link.name = Some(self.symbols.intern(&super::subscript_digits(part.as_str())))
                }
                _ => link.name = Some(self.symbols.intern(part.as_str())),
            }
        }
        link
    }

    fn name(&mut self, pair: Pair) -> Name {
        let quoted = pair.as_rule() == Rule::quoted;
        let symbol = if quoted {
            self.symbols.intern(&unquote(pair.as_str()))
        } else {
            self.symbols.intern(pair.as_str())
        };
        Name {
            symbol,
            span: self.span(&pair),
            quoted,
        }
    }
}
