//! A rule in no particular notation, with the place of everything that a message may point at.

use crate::grammar::attributes::{self, Wanted};
use crate::grammar::{Label, RuleName, Symbol, Token};
use crate::support::span::Span;

#[derive(Clone)]
pub struct Draft {
    pub name: RuleName,
    pub span: Span,
    /// The head of each side of the rule, which may not have as many sides as the grammar.
    pub heads: Vec<Head>,
    /// The term of each side. Here a token's link is a position in `ends`.
    pub terms: Vec<Vec<Token>>,
    pub ends: Vec<End>,
    pub choices: Vec<Choice>,
    /// The items of all the braces. An alternative has only those of its unlinked nonterminals.
    pub constraints: Vec<Braced>,
    /// The ends that a side deletes, and that so stand in no term, each with that side.
    pub deleted: Vec<(usize, End)>,
    /// Whether the notation makes both ends of a link carry the same label.
    pub one_head: bool,
    /// Whether it comes from another tool's file, where a nonterminal may lack rules.
    pub foreign: bool,
    /// Bare leaves that head a rule, each with its side.
    pub strays: Vec<(usize, Symbol, Span)>,
    /// Terminals with their numbers of children; kept only for `require ranked`.
    pub terminals: Vec<(Symbol, usize, Span)>,
    pub log_base: f64,
    pub features: Vec<(Symbol, f64)>,
}

/// An item in braces.
#[derive(Clone)]
pub struct Braced {
    pub owner: Owner,
    pub attribute: attributes::Name,
    pub wanted: Wanted,
    pub span: Span,
}

/// The constituent that braces are about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Owner {
    Head,
    Link(LinkName),
    /// An unlinked nonterminal, by its position in `Draft::ends`.
    End(usize),
}

/// A choice, which its rule calls as an unlinked nonterminal with the links inside as arguments.
#[derive(Clone)]
pub struct Choice {
    /// Each has one side, and no head.
    pub alternatives: Vec<Draft>,
}

#[derive(Clone, Copy)]
pub struct Head {
    pub label: Label,
    pub span: Span,
    /// A state has one number of parameters, whereas a label may root trees with and without a
    /// foot.
    pub is_state: bool,
}

/// One occurrence of a nonterminal.
#[derive(Clone, Copy)]
pub struct End {
    pub link_name: LinkName,
    pub label: Label,
    /// The number of the piece, from 1, if one was written.
    pub piece: Option<u32>,
    /// An adjunction site that may stay unused.
    pub optional: bool,
    pub is_state: bool,
    /// A position in `Draft::choices`, if it stands for a choice.
    pub choice: Option<u32>,
    pub span: Span,
}

/// What the ends of one link have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LinkName {
    Named(Symbol),
    Numbered(u32),
    Unlinked,
}

impl End {
    pub fn new(link_name: LinkName, label: Symbol, span: Span) -> Self {
        Self {
            link_name,
            label: Label::plain(label),
            piece: None,
            optional: false,
            is_state: false,
            choice: None,
            span,
        }
    }
}

impl Head {
    pub fn new(label: Symbol, span: Span) -> Self {
        Self {
            label: Label::plain(label),
            span,
            is_state: false,
        }
    }
}

impl Draft {
    /// An empty rule of weight 1.
    pub fn new(name: RuleName, span: Span, sides: usize) -> Self {
        Self {
            name,
            span,
            heads: Vec::with_capacity(sides),
            terms: vec![Vec::new(); sides],
            ends: Vec::new(),
            choices: Vec::new(),
            constraints: Vec::new(),
            deleted: Vec::new(),
            one_head: false,
            foreign: false,
            strays: Vec::new(),
            terminals: Vec::new(),
            log_base: 0.0,
            features: Vec::new(),
        }
    }

    /// Empties the draft for the next rule of a large table, keeping its memory.
    #[inline(always)]
    pub fn reuse(&mut self, name: RuleName, span: Span) {
        self.name = name;
        self.span = span;
        self.log_base = 0.0;
        self.terms.iter_mut().for_each(Vec::clear);
        self.heads.clear();
        self.ends.clear();
        self.choices.clear();
        self.constraints.clear();
        self.deleted.clear();
        self.features.clear();
    }

    /// Writes a nonterminal. If it has parameters, its arguments and a `Close` must follow.
    pub fn push_end(&mut self, side: usize, end: End) {
        let link = self.ends.len() as u32;
        let piece = end.piece.map_or(0, |piece| piece.saturating_sub(1) as u16);
        self.terms[side].push(if end.label.params > 0 {
            Token::Apply { link }
        } else {
            Token::Call { link, piece }
        });
        self.ends.push(end);
    }

    /// The nonterminals of all sides, with those inside choices.
    pub fn all_ends(&self) -> Vec<&End> {
        let alternatives = self.choices.iter().flat_map(|choice| &choice.alternatives);
        self.ends
            .iter()
            .chain(alternatives.flat_map(Draft::all_ends))
            .collect()
    }

    /// The variables in braces, with those inside choices.
    pub fn variables(&self) -> Vec<(attributes::Name, &Braced)> {
        let own = self
            .constraints
            .iter()
            .filter_map(|item| match item.wanted {
                Wanted::Variable(variable) => Some((variable, item)),
                Wanted::OneOf(_) => None,
            });
        let alternatives = self.choices.iter().flat_map(|choice| &choice.alternatives);
        own.chain(alternatives.flat_map(Draft::variables)).collect()
    }

    /// The nonterminals of a side from left to right, with their positions in `ends`.
    pub fn ends_on(&self, side: usize) -> impl Iterator<Item = (usize, &End)> {
        self.terms[side]
            .iter()
            .filter_map(|token| token.link())
            .map(|end| (end, &self.ends[end]))
    }
}
