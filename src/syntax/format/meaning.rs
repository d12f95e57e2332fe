//! What a statement says, apart from where it stands and how it is spaced.

use crate::grammar::Symbol;
use crate::support::span::Span;
use crate::syntax::ast::{
    Assertion, Body, Item, Kind, Name, Requirement, Row, Rule, Statement, Tree, Weight,
};

#[derive(PartialEq)]
pub enum Part<'a> {
    /// The start or the end of a construct.
    Mark(&'static str),
    Name(Symbol, bool),
    Spelling(&'a str),
    Requirement(Requirement),
    Assertion(&'a Assertion),
}

pub struct Meaning<'a> {
    text: &'a str,
    /// Equal for two statements exactly when they are read alike.
    pub parts: Vec<Part<'a>>,
    /// The stretches that a space would break, such as `NP[1](`, in reading order.
    pub solid: Vec<Span>,
}

impl<'a> Meaning<'a> {
    pub fn of(text: &'a str, statement: &'a Statement) -> Self {
        let mut meaning = Self {
            text,
            parts: Vec::new(),
            solid: Vec::new(),
        };
        meaning.statement(&statement.kind);
        meaning
    }

    fn statement(&mut self, kind: &'a Kind) {
        match kind {
            Kind::Rule(rule) => self.rule(rule),
            Kind::Grammar(name) => self.names("grammar", &[*name]),
            Kind::Sides(names) => self.names("sides", names),
            Kind::Start(names) => self.names("start", names),
            Kind::Import(name) => self.names("import", &[*name]),
            Kind::Weight { feature, value } => {
                self.names("weight", &[*feature]);
                self.verbatim(*value);
            }
            Kind::Require(requirement) => self.parts.push(Part::Requirement(*requirement)),
            Kind::Spell { sides, style } => self.names(style.name(), sides),
            Kind::LinkByName => self.mark("link by name"),
            Kind::Attribute { name, values } => {
                self.names("attribute", &[*name]);
                self.names("values", values);
            }
            Kind::Allow { sides, freedom } => self.names(freedom.statement(), sides),
            Kind::Test(test) => {
                self.parts.push(Part::Assertion(&test.assertion));
                self.rows("test", &test.sides);
                self.names("file", test.file.as_slice());
            }
            Kind::Broken(_) => self.mark("broken"),
        }
    }

    fn rule(&mut self, rule: &Rule) {
        self.names(
            if rule.is_mac { "mac" } else { "rule" },
            rule.name.as_slice(),
        );
        self.items("left", rule.left.as_slice());
        for alternative in &rule.alternatives {
            match &alternative.body {
                Body::Items(row) => self.items("alternative", &row.items),
                Body::Token(token) => {
                    self.names("token", &[token.head]);
                    self.verbatim(token.pattern);
                    self.names("like", &token.examples);
                }
                Body::Join { orders, rows } => {
                    for order in orders {
                        self.mark("order");
                        for &(_, span) in order.numbers.iter() {
                            self.verbatim(span);
                        }
                    }
                    self.rows("join", rows);
                }
                Body::Tuple { states, sides } => {
                    self.mark(if *states { "states" } else { "tuple" });
                    for side in sides {
                        self.rows("head", side.head.as_slice());
                        self.items("body", &side.body.items);
                    }
                }
            }
            self.weight(alternative.weight.as_ref());
        }
    }

    fn weight(&mut self, weight: Option<&Weight>) {
        let Some(weight) = weight else { return };
        self.mark("@");
        for &part in &weight.parts {
            self.verbatim(part);
        }
    }

    fn rows(&mut self, what: &'static str, rows: &[Row]) {
        self.mark(what);
        for row in rows.iter() {
            self.items("row", &row.items);
        }
        self.mark("end");
    }

    fn items(&mut self, what: &'static str, items: &[Item]) {
        self.mark(what);
        let mut word_end = None;
        for item in items {
            // `"the box"/hako` is one pair only because its words touch.
            let word = item.plain().map(|word| word.span);
            if word.is_some_and(|word| word_end == Some(word.start)) {
                self.mark("touching");
            }
            word_end = word.map(|word| word.end);
            match item {
                Item::Tree(tree) => self.tree(tree),
                Item::Variable { whole, .. } => self.verbatim(whole.span),
                Item::Bracket(bracket) => {
                    self.rows(if bracket.angled { "<" } else { "[" }, &bracket.rows)
                }
                Item::Gap(_) => self.mark(";"),
                Item::TextMark(mark) => self.verbatim(mark.span),
                Item::Round(round) => {
                    self.mark("(");
                    for branch in &round.branches {
                        self.items("branch", &branch.items);
                        self.weight(branch.weight.as_ref());
                    }
                    self.mark(")");
                }
            }
        }
        self.mark("end");
    }

    fn tree(&mut self, tree: &Tree) {
        let top = tree.top();

        self.verbatim(match tree.children {
            None => tree.span,
            Some(_) if tree.is_treebank() => top,
            Some(_) => Span {
                end: top.end + 1,
                ..top
            },
        });
        self.names("label", &[tree.label]);
        if let Some(children) = &tree.children {
            self.items("children", children);
        }
    }

    fn names(&mut self, what: &'static str, names: &[Name]) {
        self.mark(what);
        self.parts.extend(
            names
                .iter()
                .map(|name| Part::Name(name.symbol, name.quoted)),
        );
    }

    fn verbatim(&mut self, span: Span) {
        self.parts.push(Part::Spelling(&self.text[span.range()]));
        self.solid.push(span);
    }

    fn mark(&mut self, what: &'static str) {
        self.parts.push(Part::Mark(what));
    }
}
