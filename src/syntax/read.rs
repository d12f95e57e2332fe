//! From pest's pairs to one statement.

use pest::Parser as _;
use pest::error::InputLocation;

use super::ast::{
    self, Alternative, Assertion, Body, Bracket, Complaint, Item, Kind, Link, Name, Order,
    Requirement, Row, Side, Tree,
};
use super::{Braces, complaint, unquote};
use crate::grammar::{Freedom, Style, Symbols};
use crate::support::span::Span;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar.pest"]
struct Language;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// The items of the braces at `span`.
pub fn constraints(text: &str, span: Span) -> Result<Vec<ast::Constraint>, Complaint> {
    let inside = span.start as usize + 1..span.end as usize - 1;
    let mut pairs = Language::parse(Rule::constraints, &text[inside.clone()])
        .map_err(|_| complaint::faulty_braces(span))?;
    let place = |pair: &Pair| {
        Span::new(
            span.file,
            inside.start + pair.as_span().start()..inside.start + pair.as_span().end(),
        )
    };
    let constraint = |pair: Pair| {
        let mut words: Vec<Span> = pair.clone().into_inner().map(|word| place(&word)).collect();
        let span = words[0].to(words[words.len() - 1]);
        let attribute = pair.as_str().contains('=').then(|| words.remove(0));
        ast::Constraint {
            attribute,
            words,
            span,
        }
    };
    let items = next(&mut pairs)
        .into_inner()
        .filter(|pair| pair.as_rule() == Rule::constraint);
    Ok(items.map(constraint).collect())
}

pub fn statement(
    text: &str,
    span: Span,
    braces: Braces,
    symbols: &mut Symbols,
) -> Result<Kind, Complaint> {
    let marked =
        (braces == Braces::HoldAttributes).then(|| super::braces::marked(text, span.range()));
    let mut pairs = Language::parse(
        Rule::statement,
        marked.as_deref().unwrap_or(&text[span.range()]),
    )
    .map_err(|error| {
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

/// The parts of round brackets that have no `|`.
fn sole_branch<'a>(round: &Pair<'a>) -> Option<pest::iterators::Pairs<'a, Rule>> {
    let mut branches = round.clone().into_inner();
    branches
        .next()
        .filter(|_| branches.next().is_none())
        .map(Pair::into_inner)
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
                let mut inner = inner.peekable();
                let side = inner
                    .next_if(|pair| pair.as_rule() != Rule::number)
                    .map(|pair| self.name(pair).symbol);
                let number = inner
                    .next()
                    .map(|number| number.as_str().parse().unwrap_or(usize::MAX));
                Kind::Require(match (what.as_str(), side, number) {
                    ("rank", None, Some(rank)) => Requirement::Rank(rank),
                    ("binarizable", None, None) => Requirement::Binarizable,
                    ("itg", None, None) => Requirement::Itg,
                    ("ranked", None, None) => Requirement::Ranked,
                    ("joint", None, None) => Requirement::Joint,
                    ("conditional", None, None) => Requirement::Conditional,
                    ("unambiguous", Some(side), Some(max_words)) => {
                        Requirement::Unambiguous { side, max_words }
                    }
                    _ => return Err(complaint::misused("require", self.span(&what))),
                })
            }
            Rule::spell => {
                let mut pairs: Vec<Pair> = inner
                    .filter(|pair| !matches!(pair.as_rule(), Rule::r#as))
                    .collect();
                let style = pairs.pop().expect("grammar.pest has a style here");
                let known = Style::ALL
                    .into_iter()
                    .find(|known| known.name() == style.as_str());
                let style = known
                    .ok_or_else(|| complaint::unknown_style(style.as_str(), self.span(&style)))?;
                Kind::Spell {
                    sides: pairs.into_iter().map(|pair| self.name(pair)).collect(),
                    style,
                }
            }
            Rule::by_name if inner.clone().map(|pair| pair.as_str()).eq(["by", "name"]) => {
                Kind::LinkByName
            }
            Rule::by_name => return Err(complaint::misused("link", self.origin)),
            Rule::attribute => Kind::Attribute {
                name: self.name(next(&mut inner)),
                values: inner.map(|pair| self.name(pair)).collect(),
            },
            Rule::copying | Rule::deleting => Kind::Allow {
                sides: inner.map(|pair| self.name(pair)).collect(),
                freedom: Freedom {
                    copies: kind == Rule::copying,
                    deletes: kind == Rule::deleting,
                },
            },
            Rule::token => Kind::Rule(self.token(inner)),
            Rule::test => {
                let keyword = next(&mut inner);
                let subject = next(&mut inner);
                let (sides, file) = if subject.as_rule() == Rule::quoted {
                    (Vec::new(), Some(self.name(subject)))
                } else {
                    (self.bracket(subject).rows, None)
                };
                let is_count = |text: &str| {
                    text == "infinite" || text.bytes().all(|byte| byte.is_ascii_digit())
                };
                let assertion = match (keyword.as_str(), inner.next().map(|count| count.as_str())) {
                    ("accept", None) => Assertion::Accept,
                    ("reject", None) => Assertion::Reject,
                    ("best", None) => Assertion::Best,
                    ("only", None) => Assertion::Only,
                    ("count", Some(count)) if is_count(count) => Assertion::Count(count.to_owned()),
                    (keyword, _) => return Err(complaint::misused(keyword, self.origin)),
                };
                Kind::Test(Box::new(ast::Test {
                    assertion,
                    sides,
                    file,
                }))
            }
            _ => Kind::Rule(self.rule(inner)),
        })
    }

    fn token<'a>(&mut self, mut pairs: impl Iterator<Item = Pair<'a>>) -> ast::Rule {
        let head = self.name(next(&mut pairs));
        let mut pairs = pairs.filter(|pair| pair.as_rule() != Rule::braces);
        let slashed = self.span(&next(&mut pairs));
        let pattern = Span {
            start: slashed.start + 1,
            end: slashed.end - 1,
            ..slashed
        };
        let mut examples = Vec::new();
        let mut weight = None;
        for pair in pairs {
            if pair.as_rule() == Rule::weight {
                weight = Some(self.weight(pair));
            } else {
                let symbols = pair
                    .into_inner()
                    .filter(|part| matches!(part.as_rule(), Rule::bare | Rule::quoted));
                examples.extend(symbols.map(|symbol| self.name(symbol)));
            }
        }
        let body = Body::Token(Box::new(ast::TokenRule {
            head,
            pattern,
            examples,
        }));
        let alternatives = vec![Alternative {
            body,
            weight,
            span: self.origin,
        }];
        ast::Rule {
            name: None,
            left: None,
            is_mac: false,
            alternatives,
        }
    }

    fn weight(&self, pair: Pair) -> ast::Weight {
        let at = Span {
            end: self.span(&pair).start + 1,
            ..self.span(&pair)
        };
        let parts = exactly(pair.into_inner().map(|part| self.span(&part)));
        ast::Weight {
            span: at.to(*parts.last().unwrap_or(&at)),
            parts,
        }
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
                // A label with a choice after it is two items, of which the choice is the fault.
                _ => rule.left = self.items([pair].into_iter()).pop(),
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
                _ => weight = Some(self.weight(part)),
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
            Body::Join { .. } | Body::Token(_) => {}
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
        let items = self.items(pair.clone().into_inner());
        Row {
            span: self.hull(&pair, items.iter().map(Item::span)),
            items,
        }
    }

    fn items<'a>(&mut self, pairs: impl ExactSizeIterator<Item = Pair<'a>>) -> Vec<Item> {
        let mut items = Vec::with_capacity(pairs.len());
        for pair in pairs {
            self.add_item(pair, &mut items);
        }
        items
    }

    fn add_item(&mut self, pair: Pair, items: &mut Vec<Item>) {
        let span = self.span(&pair);
        let item = match pair.as_rule() {
            Rule::comma => return,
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
            Rule::round => self.round(pair),
            _ => {
                let (top, round) = self.top(pair);
                let is_child = |part: &Pair| !matches!(part.as_rule(), Rule::gap | Rule::weight);
                let children = round
                    .as_ref()
                    .and_then(sole_branch)
                    .filter(|parts| parts.clone().all(|part| is_child(&part)));
                match (children, round) {
                    (Some(children), _) => Item::Tree(Tree {
                        children: Some(self.items(children).into()),
                        span,
                        ..top
                    }),
                    (None, Some(round)) => {
                        items.push(Item::Tree(top));
                        self.round(round)
                    }
                    (None, None) => Item::Tree(top),
                }
            }
        };
        items.push(item);
    }

    /// Round brackets that hold no label's children.
    fn round(&mut self, pair: Pair) -> Item {
        let span = self.span(&pair);
        if let Some(tree) = self.treebank(&pair) {
            return Item::Tree(tree);
        }
        let branches = pair
            .into_inner()
            .map(|branch| self.branch(branch))
            .collect();
        Item::Round(ast::Round { branches, span })
    }

    /// The tree that round brackets spell, if they hold a label and then only items.
    fn treebank(&mut self, round: &Pair) -> Option<Tree> {
        let mut parts = sole_branch(round)?;
        if parts
            .clone()
            .any(|part| matches!(part.as_rule(), Rule::gap | Rule::comma | Rule::weight))
        {
            return None;
        }
        let first = parts.next()?;
        let (top, touching) = match first.as_rule() {
            Rule::variable => (Tree::leaf(self.name(first)), None),
            Rule::tree => Some(self.top(first)).filter(|(top, _)| !top.starred)?,
            _ => return None,
        };
        // In `(S(NP a))` the inner brackets are a child of their own.
        let mut children = Vec::from_iter(touching.map(|round| self.round(round)));
        children.extend(self.items(parts));
        Some(Tree {
            children: Some(children.into()),
            span: self.span(round),
            ..top
        })
    }

    fn branch(&mut self, pair: Pair) -> ast::Branch {
        let mut items = Vec::new();
        let mut weight = None;
        let mut spans = Vec::new();
        for part in pair.clone().into_inner() {
            if part.as_rule() == Rule::weight {
                spans.push(weight.insert(self.weight(part)).span);
            } else {
                spans.push(self.span(&part));
                self.add_item(part, &mut items);
            }
        }
        ast::Branch {
            items,
            weight,
            span: self.hull(&pair, spans.into_iter()),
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

    /// A symbol with its links or its star, and the round brackets that directly follow it.
    fn top<'a>(&mut self, pair: Pair<'a>) -> (Tree, Option<Pair<'a>>) {
        let mut inner = pair.into_inner();
        let mut top = Tree::leaf(self.name(next(&mut inner)));
        let mut links = Vec::new();
        let mut round = None;
        for part in inner {
            if part.as_rule() == Rule::round {
                round = Some(part);
                break;
            }
            top.span = top.span.to(self.span(&part));
            if part.as_rule() == Rule::star {
                top.starred = true;
            } else if part.as_rule() == Rule::link {
                links.reserve_exact(usize::from(links.is_empty()));
                links.push(self.link(part));
            }
        }
        top.links = links.into();
        (top, round)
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
