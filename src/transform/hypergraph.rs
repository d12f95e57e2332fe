//! The context-free hypergraph grammar that simulates a grammar (Nederhof and Vogler 2012, section
//! 7).
//!
//! A vertex stands for a sequence of trees, where the paper has one tree. A `Sequence` edge joins
//! sisters that have no node over them, so nothing ever needs two vertices to be merged.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::grammar::spelling::Spacing;
use crate::grammar::{Category, Grammar, RuleId, Symbol, Token, term};

pub type Vertex = usize;

pub struct HypergraphGrammar<'a> {
    pub grammar: &'a Grammar,
    /// The interface of each category.
    pub nonterminals: Vec<Interface>,
}

pub struct Interface {
    /// No other nonterminal has it.
    pub name: String,
    /// Side by side: the root of each piece, and then the arguments.
    pub ports: Vec<Port>,
}

#[derive(Clone, Copy)]
pub struct Port {
    pub side: usize,
    pub is_root: bool,
}

/// A rule's right-hand side. Its first vertices are the ports of its head.
pub struct Replacement<'a> {
    pub head: &'a Interface,
    pub vertices: usize,
    /// The links come first, in their order.
    pub edges: Vec<Edge<'a>>,
}

pub struct Edge<'a> {
    pub label: EdgeLabel<'a>,
    /// A terminal edge has its own vertex, and then those under it from left to right.
    pub tentacles: Vec<Vertex>,
}

#[derive(Clone, Copy)]
pub enum EdgeLabel<'a> {
    Link(&'a Interface),
    Node(&'a str),
    Word(&'a str),
    Sequence,
}

impl Interface {
    fn first_port(&self, side: usize) -> usize {
        self.ports.partition_point(|port| port.side < side)
    }
}

impl<'a> HypergraphGrammar<'a> {
    pub fn of(grammar: &'a Grammar) -> Self {
        let categories = &grammar.categories;
        let mut taken = FxHashMap::<String, usize>::default();
        let interface = |category: Category| {
            let sides =
                (0..grammar.sides.len()).filter(|&side| categories.label(category, side).is_some());
            let mut name = grammar.category_name(category);
            name += if categories.site_for(category).is_some() {
                "?"
            } else {
                ""
            };
            while let Some(count) = taken.get_mut(&name) {
                *count += 1;
                name = format!("{name}-{count}");
            }
            taken.insert(name.clone(), 1);
            let ports = sides.flat_map(|side| {
                let roots = categories.pieces(category, side);
                (0..roots + categories.params(category, side)).map(move |nth| Port {
                    side,
                    is_root: nth < roots,
                })
            });
            Interface {
                name,
                ports: ports.collect(),
            }
        };
        Self {
            grammar,
            nonterminals: categories.iter().map(interface).collect(),
        }
    }

    pub fn start(&self) -> &Interface {
        &self.nonterminals[self.grammar.start.index()]
    }

    /// The rules that can be in a derivation: those that someone wrote, and then those of the
    /// sites.
    pub fn rules(&self) -> Vec<RuleId> {
        let mut rules = Vec::from_iter(
            self.grammar
                .rule_ids()
                .filter(|&rule| self.grammar.is_live(rule)),
        );
        rules.sort_by_key(|&rule| self.grammar.span(rule).is_none());
        rules
    }

    pub fn replacement(&self, rule: RuleId) -> Replacement<'_> {
        let grammar = self.grammar;
        let head = &self.nonterminals[grammar.rule(rule).head.index()];
        let link = |child: &Category| {
            let child = &self.nonterminals[child.index()];
            Edge {
                label: EdgeLabel::Link(child),
                tentacles: vec![0; child.ports.len()],
            }
        };
        let edges = grammar.children(rule).iter().map(link).collect();
        let mut replacement = Replacement {
            head,
            vertices: head.ports.len(),
            edges,
        };
        for (root, port) in head
            .ports
            .iter()
            .enumerate()
            .filter(|(_, port)| port.is_root)
        {
            let term = grammar.term(rule, port.side);
            let piece = term::piece(term, root - head.first_port(port.side));
            Side {
                grammar,
                side: port.side,
                term,
                replacement: &mut replacement,
            }
            .sequence(piece, Some(root));
        }
        replacement
    }
}

/// One side of the rule that is being turned into edges.
struct Side<'a, 'b> {
    grammar: &'a Grammar,
    side: usize,
    term: &'a [Token],
    replacement: &'b mut Replacement<'a>,
}

impl<'a> Side<'a, '_> {
    /// A word, or a mark as a rule spells it.
    fn shown(&self, word: Symbol) -> &'a str {
        let text = &self.grammar.symbols[word];
        match self.grammar.styles[self.side].mark(text) {
            Some(Spacing::Tight) => "~",
            Some(_) => "\" \"",
            // A pattern's symbol ends in a number that tells it from others.
            None if self.grammar.patterns.contains_key(&word) => {
                text.rsplit_once(' ').map_or(text, |(pattern, _)| pattern)
            }
            None => text,
        }
    }

    /// The vertex of a part of the term, which is `root` if that is given.
    fn sequence(&mut self, range: Range<usize>, root: Option<Vertex>) -> Vertex {
        let is_one = !range.is_empty() && term::tree_end(self.term, range.start) == range.end;
        let first = is_one.then(|| self.term[range.start]);
        if let (Some(Token::Param(param)), None) = (first, root) {
            return self.replacement.head.first_port(self.side) + 1 + param as usize;
        }
        let vertex = root.unwrap_or_else(|| {
            self.replacement.vertices += 1;
            self.replacement.vertices - 1
        });
        let symbols = &self.grammar.symbols;
        let (label, below) = match first {
            Some(Token::Word(word)) => (EdgeLabel::Word(self.shown(word)), 0..0),
            Some(Token::Node(name)) => (
                EdgeLabel::Node(&symbols[name]),
                range.start + 1..range.end - 1,
            ),
            Some(Token::Call { link, piece }) => return self.attach(link, piece.into(), vertex),
            Some(Token::Apply { link }) => {
                for (nth, argument) in term::arguments(self.term, range.start)
                    .into_iter()
                    .enumerate()
                {
                    let argument = self.sequence(argument, None);
                    self.attach(link, 1 + nth, argument);
                }
                return self.attach(link, 0, vertex);
            }
            _ => (EdgeLabel::Sequence, range),
        };
        let edge = self.replacement.edges.len();
        self.replacement.edges.push(Edge {
            label,
            tentacles: vec![vertex],
        });
        for tree in term::trees(self.term, below) {
            let child = self.sequence(tree, None);
            self.replacement.edges[edge].tentacles.push(child);
        }
        vertex
    }

    /// Ends one of a link's tentacles on this side at a vertex, which it returns.
    fn attach(&mut self, link: u32, nth: usize, vertex: Vertex) -> Vertex {
        if let Edge {
            label: EdgeLabel::Link(child),
            tentacles,
        } = &mut self.replacement.edges[link as usize]
        {
            tentacles[child.first_port(self.side) + nth] = vertex;
        }
        vertex
    }
}
