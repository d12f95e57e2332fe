//! The weakest formalism that holds a grammar, judged by the shape of its rules.

use super::{Grammar, Label, RuleId, Symbol, Token, factor, term};

/// How much a rule needs, in order of growing power.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    /// One node, labelled by the head, over words and links.
    Flat,
    /// A tree rooted at the head.
    Tree,
    /// The side is such a tree, with a foot or adjunction sites.
    Adjoining,
    /// States, which build no node.
    States,
    /// States with parameters.
    Parameters,
    Pieces,
}

pub fn shape(grammar: &Grammar, rule: RuleId) -> Shape {
    (0..grammar.sides.len())
        .map(|side| side_shape(grammar, rule, side))
        .max()
        .unwrap_or(Shape::Flat)
}

pub fn side_shape(grammar: &Grammar, rule: RuleId, side: usize) -> Shape {
    let Some(head) = grammar.categories.label(grammar.rule(rule).head, side) else {
        return Shape::Flat;
    };
    let term = &*grammar.outline(rule, side);
    if term
        .iter()
        .any(|token| matches!(token, Token::Gap | Token::Call { piece: 1.., .. }))
    {
        return Shape::Pieces;
    }
    let has_arguments = head.params > 0
        || term
            .iter()
            .any(|token| matches!(token, Token::Apply { .. }));
    match (is_rooted(grammar, rule, side), has_arguments) {
        (false, true) => Shape::Parameters,
        (false, false) => Shape::States,
        (true, true) => Shape::Adjoining,
        (true, false) if term[1..].iter().any(|token| token.opens()) => Shape::Tree,
        (true, false) if grammar.has_node_in_choice(rule, side) => Shape::Tree,
        (true, false) => Shape::Flat,
    }
}

/// Whether a side can be written with no state: each piece is one tree with the head's label, and
/// every call with arguments is an adjunction site.
pub fn is_rooted(grammar: &Grammar, rule: RuleId, side: usize) -> bool {
    let Some(head) = grammar.categories.label(grammar.rule(rule).head, side) else {
        return true;
    };
    let term = grammar.term(rule, side);
    let label = |link: usize| grammar.categories.label(grammar.children(rule)[link], side);
    let pieces = grammar.categories.pieces(grammar.rule(rule).head, side);
    let is_tree = |(piece, nth): (&[Token], usize)| {
        let root = match pieces {
            1 => Some(head.name),
            _ => grammar
                .symbols
                .get(&format!("{}.{nth}", &grammar.symbols[head.name])),
        };
        let is_bare = pieces == 1 || matches!(piece, [Token::Node(_), ..]);
        is_bare
            && root.is_some()
            && root_label(piece, 0, &label) == root
            && term::tree_end(piece, 0) == piece.len()
    };
    // On a side that is text, only a rule with no arrow of its own or with states has inner nodes.
    let opens = |token: Token| {
        token.opens()
            && token
                .link()
                .is_none_or(|link| !grammar.is_choice_link(rule, link))
    };
    let nodes = term.iter().filter(|&&token| opens(token)).count()
        + usize::from(grammar.has_node_in_choice(rule, side));
    if grammar.styles[side].is_text() && pieces > 1 && nodes > pieces {
        return false;
    }
    let mut calls = (0..term.len()).filter(|&at| opens(term[at]) && term[at].link().is_some());
    head.params <= 1
        && term
            .split(|&token| token == Token::Gap)
            .zip(1..)
            .all(is_tree)
        && calls.all(|at| is_site(term, at, &label))
}

/// Whether the `Apply` at `at` stands directly over one tree with its own label.
pub fn is_site(term: &[Token], at: usize, label: &impl Fn(usize) -> Option<Label>) -> bool {
    root_label(term, at, label).is_some()
        && root_label(term, at, label) == root_label(term, at + 1, label)
        && term[term::tree_end(term, at + 1)] == Token::Close
}

fn root_label(
    term: &[Token],
    at: usize,
    label: &impl Fn(usize) -> Option<Label>,
) -> Option<Symbol> {
    match *term.get(at)? {
        Token::Node(name) => Some(name),
        Token::Apply { link } => label(link as usize)
            .filter(|label| label.params == 1)
            .map(|label| label.name),
        _ => None,
    }
}

/// The order of a rule's links on each side.
pub fn link_orders(grammar: &Grammar, rule: RuleId) -> Vec<Vec<usize>> {
    (0..grammar.sides.len())
        .map(|side| term::link_order(&grammar.outline(rule, side)))
        .collect()
}

/// The name that `info` gives.
pub fn name(grammar: &Grammar) -> &'static str {
    let shapes: std::collections::BTreeSet<Shape> =
        grammar.written_rules().map(|r| shape(grammar, r)).collect();
    let is_itg =
        |rule| grammar.rank(rule) <= 2 || factor::keeps_or_inverts(&link_orders(grammar, rule));
    let freedom = grammar.freedom_used();
    let has_params = grammar.categories.iter().any(|category| {
        !grammar.categories.is_choice(category) && grammar.categories.has_params(category)
    });
    match (
        shapes.last().copied().unwrap_or(Shape::Flat),
        grammar.sides.len(),
    ) {
        // Parallel multiple context-free grammars (Seki et al. 1991), and macro grammars (Fischer 1968).
        _ if freedom.copies => {
            if has_params {
                "macro"
            } else {
                "pmcfg"
            }
        }
        (Shape::Flat, 2) if freedom.deletes => "scfg",
        (Shape::Pieces, _) => "gmtg",
        (Shape::Flat, 1) => "cfg",
        (Shape::Tree | Shape::States, 1) if !shapes.contains(&Shape::Adjoining) => "rtg",
        (Shape::Adjoining, 1) => "tag",
        (_, 1) => "cftg",
        (Shape::Flat, 2) if grammar.written_rules().all(is_itg) => "itg",
        (Shape::Flat, 2) => "scfg",
        (Shape::Flat, _) => "multitext",
        (Shape::Tree, _) => "stsg",
        (Shape::Adjoining, _) => "stag",
        (Shape::States | Shape::Parameters, _) => "scftg",
    }
}

/// The rank that `binarize` brings a rule to.
pub fn least_rank(grammar: &Grammar, rule: RuleId) -> usize {
    let mut outlines: Vec<Vec<Token>> = (0..grammar.sides.len())
        .map(|side| grammar.outline(rule, side).into())
        .collect();
    let rank = term::renumber_links(&mut outlines).len();
    least_rank_of(rank, outlines.iter().map(Vec::as_slice))
}

pub fn least_rank_of<'a>(rank: usize, terms: impl Iterator<Item = &'a [Token]>) -> usize {
    if rank <= 2 {
        rank
    } else {
        factor::Factoring::new(&Vec::from_iter(terms)).rank()
    }
}
