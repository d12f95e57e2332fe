//! Statements as they were written, before any symbol has been given a meaning.

use crate::grammar::{Freedom, Style, Symbol};
use crate::support::span::Span;

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Rule(Rule),
    Grammar(Name),
    Sides(Vec<Name>),
    Start(Vec<Name>),
    Import(Name),
    Weight {
        feature: Name,
        value: Span,
    },
    Require(Requirement),
    Spell {
        sides: Vec<Name>,
        style: Style,
    },
    LinkByName,
    Attribute {
        name: Name,
        values: Vec<Name>,
    },
    /// `copying` or `deleting`.
    Allow {
        sides: Vec<Name>,
        freedom: Freedom,
    },
    Test(Box<Test>),
    Broken(Box<Broken>),
}

/// A statement that could not be parsed, with enough of it to keep other messages quiet.
#[derive(Clone, Debug)]
pub struct Broken {
    pub complaint: Complaint,
    /// What it probably meant to define.
    pub heads: Vec<Symbol>,
    pub mentions: Vec<Symbol>,
    /// How many rules it probably meant to be.
    pub rules: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Requirement {
    Rank(usize),
    Binarizable,
    Itg,
    Ranked,
    Joint,
    Conditional,
    Unambiguous { side: Symbol, max_words: usize },
}

#[derive(Clone, Debug)]
pub struct Test {
    pub assertion: Assertion,
    pub sides: Vec<Row>,
    /// The file that has the tests, if the statement has no sides.
    pub file: Option<Name>,
}

impl Kind {
    /// The path in a statement that names a file.
    pub fn file(&self) -> Option<Name> {
        match self {
            Self::Import(name) => Some(*name),
            Self::Test(test) => test.file,
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Assertion {
    Accept,
    Reject,
    /// Digits, or `infinite`.
    Count(String),
    Best,
    Only,
}

#[derive(Clone, Copy, Debug)]
pub struct Name {
    /// The name without its quotes.
    pub symbol: Symbol,
    pub span: Span,
    pub quoted: bool,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: Option<Name>,
    /// What stands before the arrow: a head, or the pattern of a transducer.
    pub left: Option<Item>,
    pub is_mac: bool,
    pub alternatives: Vec<Alternative>,
}

#[derive(Clone, Debug)]
pub struct Alternative {
    pub body: Body,
    pub weight: Option<Weight>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Weight {
    pub parts: Vec<Span>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Body {
    /// Whatever follows an arrow, but for `join`.
    Items(Row),
    Join {
        orders: Vec<Order>,
        rows: Vec<Row>,
    },
    /// A rule that starts with a bracket; `states` if it is square.
    Tuple {
        states: bool,
        sides: Vec<Side>,
    },
    Token(Box<TokenRule>),
}

/// An item in braces, by the places of its words.
pub struct Constraint {
    /// What stands before `=`.
    pub attribute: Option<Span>,
    /// Some values, or one variable with its `?`, or a bare attribute.
    pub words: Vec<Span>,
    pub span: Span,
}

/// `token HEAD = /PATTERN/ like EXAMPLE…`
#[derive(Clone, Debug)]
pub struct TokenRule {
    pub head: Name,
    /// What stands between the slashes.
    pub pattern: Span,
    pub examples: Vec<Name>,
}

#[derive(Clone, Debug)]
pub struct Order {
    pub numbers: Vec<(usize, Span)>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Side {
    /// What stands before the arrow, if there is one.
    pub head: Option<Row>,
    pub body: Row,
}

/// Items side by side.
#[derive(Clone, Debug)]
pub struct Row {
    pub items: Vec<Item>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Item {
    Tree(Tree),
    /// `x1:NP`, which outside a transducer's pattern is just the word `whole`.
    Variable {
        name: Name,
        label: Name,
        whole: Name,
    },
    Bracket(Bracket),
    /// `;`
    Gap(Span),
    Round(Round),
    /// A `~`, a round bracket, a comma or a semicolon, once its side is known to be text.
    TextMark(Name),
}

/// Round brackets that make no tree: a choice, or else text.
#[derive(Clone, Debug)]
pub struct Round {
    /// What the bars separate.
    pub branches: Vec<Branch>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Branch {
    pub items: Vec<Item>,
    pub weight: Option<Weight>,
    /// From its first item or comma to the end of its weight.
    pub span: Span,
}

impl Round {
    pub fn is_choice(&self) -> bool {
        self.branches.len() > 1
    }
}

impl Branch {
    /// The place of its items and of the commas among them.
    pub fn body(&self) -> Span {
        let end = self
            .weight
            .as_ref()
            .map_or(self.span.end, |weight| weight.span.start);
        Span { end, ..self.span }
    }
}

impl Rule {
    pub fn is_token(&self) -> bool {
        matches!(self.alternatives[0].body, Body::Token(_))
    }

    /// The items of each side, for each alternative that writes its links out. A transducer's
    /// pattern is a side of every alternative, so those count as one.
    pub fn sides_mut(&mut self) -> Vec<Vec<&mut [Item]>> {
        let alternatives = self
            .alternatives
            .iter_mut()
            .map(|alternative| alternative.body.sides_mut());
        match &mut self.left {
            Some(Item::Tree(Tree {
                children: Some(pattern),
                ..
            })) if !self.is_mac => {
                vec![
                    [&mut pattern[..]]
                        .into_iter()
                        .chain(alternatives.flatten())
                        .collect(),
                ]
            }
            _ => alternatives.collect(),
        }
    }
}

impl Body {
    /// The items of each side. The cells of a join have no links.
    pub fn sides_mut(&mut self) -> Vec<&mut [Item]> {
        match self {
            Body::Items(row) => {
                if !matches!(row.items[..], [Item::Bracket(_)]) {
                    return vec![&mut row.items[..]];
                }
                match &mut row.items[0] {
                    Item::Bracket(bracket) if bracket.angled && bracket.rows.len() > 1 => bracket
                        .rows
                        .iter_mut()
                        .map(|row| &mut row.items[..])
                        .collect(),
                    _ => Vec::new(),
                }
            }
            Body::Tuple { sides, .. } => sides
                .iter_mut()
                .map(|side| &mut side.body.items[..])
                .collect(),
            Body::Join { .. } | Body::Token(_) => Vec::new(),
        }
    }
}

/// Calls `visit` with each item and with everything inside it.
pub fn visit_all(items: &mut [Item], visit: &mut dyn FnMut(&mut Item)) {
    for item in items {
        visit(item);
        match item {
            Item::Tree(Tree {
                children: Some(children),
                ..
            }) => visit_all(children, visit),
            Item::Bracket(bracket) => {
                for row in &mut bracket.rows {
                    visit_all(&mut row.items, visit);
                }
            }
            Item::Round(round) => {
                for branch in &mut round.branches {
                    visit_all(&mut branch.items, visit);
                }
            }
            _ => {}
        }
    }
}

/// A symbol, with any links and children.
#[derive(Clone, Debug)]
pub struct Tree {
    pub label: Name,
    pub links: Box<[Link]>,
    /// `Some` wherever there are round brackets, even empty ones.
    pub children: Option<Box<[Item]>>,
    /// A star after a quoted label.
    pub starred: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// The link's name, which `[]` and `[!]` lack.
    pub name: Option<Symbol>,
    /// The number of the piece, from 1.
    pub piece: Option<u32>,
    pub obligatory: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Bracket {
    pub angled: bool,
    /// What the commas separate.
    pub rows: Vec<Row>,
    pub span: Span,
}

impl Item {
    pub fn span(&self) -> Span {
        match self {
            Item::Tree(tree) => tree.span,
            Item::Variable { whole, .. } => whole.span,
            Item::Bracket(bracket) => bracket.span,
            Item::Gap(span) => *span,
            Item::Round(round) => round.span,
            Item::TextMark(mark) => mark.span,
        }
    }

    /// The children of a tree; nothing else has any.
    pub fn children(&self) -> &[Item] {
        if let Item::Tree(tree) = self {
            tree.children.as_deref().unwrap_or_default()
        } else {
            &[]
        }
    }

    /// The alternatives of a choice; only round brackets have any.
    pub fn branches(&self) -> &[Branch] {
        if let Item::Round(round) = self {
            &round.branches
        } else {
            &[]
        }
    }

    /// Symbols with no space between them, as in `"the box"/hako`, belong together.
    pub fn touches(&self, next: &Item) -> bool {
        self.plain().is_some() && next.plain().is_some() && self.span().end == next.span().start
    }

    /// The symbol, if that is all there is.
    pub fn plain(&self) -> Option<Name> {
        match self {
            Item::Tree(Tree {
                label,
                links,
                children: None,
                starred: false,
                ..
            }) if links.is_empty() => Some(*label),
            Item::Variable { label, whole, .. } if !label.quoted => Some(*whole),
            _ => None,
        }
    }

    /// The symbol, if that is all there is and it has no quotes.
    pub fn bare(&self) -> Option<Name> {
        self.plain().filter(|name| !name.quoted)
    }
}

impl Tree {
    /// A symbol with no link and no children.
    pub fn leaf(label: Name) -> Self {
        Self {
            label,
            links: Box::default(),
            children: None,
            starred: false,
            span: label.span,
        }
    }

    /// Whether it is spelled as in `(S NP VP)`.
    pub fn is_treebank(&self) -> bool {
        self.span.start < self.label.span.start
    }

    /// The label with its links.
    pub fn top(&self) -> Span {
        self.links
            .last()
            .map_or(self.label.span, |link| self.label.span.to(link.span))
    }
}

/// Why a statement does not parse, in a person's words.
#[derive(Clone, Debug)]
pub struct Complaint {
    pub message: String,
    pub span: Span,
    pub label: String,
    pub related: Option<Box<(Span, String)>>,
    pub help: String,
}
