//! The changes to rules that a conversion makes.

use crate::grammar::notation::Notation;
use crate::grammar::{Origin, Symbol, Token, term};
use crate::transform::{Production, WorkingGrammar};

/// How the trees of a conversion differ from the grammar's own.
#[derive(Default)]
pub struct Changes {
    pub flattened: bool,
    pub relabelled: bool,
    /// A state that built no node now builds one.
    pub rooted: bool,
    /// An unlinked nonterminal now leaves an empty node on the other sides.
    pub linked: bool,
}

/// The label of a side that is one tree.
pub fn sole_root(side: &[Token]) -> Option<Symbol> {
    match side {
        [Token::Node(root), ..] if term::tree_end(side, 0) == side.len() => Some(*root),
        _ => None,
    }
}

/// Makes each side one tree under its head's label. Adjunction at a root is left as it is.
pub fn root_at_heads(working: &mut WorkingGrammar, notation: Notation, changes: &mut Changes) {
    for rule in &mut working.rules {
        let labels = &working.nonterminals[rule.head].labels;
        for (nth, (side, label)) in rule.terms.iter_mut().zip(labels).enumerate() {
            let Some(label) = label.filter(|label| label.params == 0) else {
                continue;
            };
            let mut inner = match sole_root(side) {
                Some(root) => {
                    changes.relabelled |= root != label.name;
                    side[1..side.len() - 1].to_vec()
                }
                None if matches!(side[..], [Token::Apply { .. }, ..]) => continue,
                None => {
                    changes.rooted |=
                        !(changes.linked && side.iter().all(|token| token.link().is_some()));
                    std::mem::take(side)
                }
            };
            // In a string that is text, brackets are words.
            let is_text =
                notation == Notation::Transducer && nth == 1 && working.styles[nth].is_text();
            if (notation.is_flat() || is_text) && inner.contains(&Token::Close) {
                inner.retain(|token| !matches!(token, Token::Node(_) | Token::Close));
                changes.flattened = true;
            }
            *side = [&[Token::Node(label.name)], &inner[..], &[Token::Close]].concat();
        }
    }
}

/// Puts the unlinked nonterminals on all sides, and says whether there were any.
pub fn link_all(working: &mut WorkingGrammar, notation: Notation) -> bool {
    let only_side = |at: usize| {
        let labels = &working.nonterminals[at].labels;
        labels
            .iter()
            .position(Option::is_some)
            .filter(|_| labels.contains(&None))
    };
    let only_sides: Vec<Option<usize>> = (0..working.nonterminals.len()).map(only_side).collect();
    working.link(|_| true);
    let mut any = false;
    for rule in &mut working.rules {
        let only: Vec<Option<usize>> = rule
            .children
            .iter()
            .map(|&child| only_sides[child])
            .collect();
        if only.iter().any(Option::is_some) {
            any = true;
            if notation == Notation::Itg && rule.terms.len() == 2 {
                keep_beside_neighbours(rule, &only);
            }
        }
    }
    any
}

/// Moves the empty end of each new link to follow the link that its other end follows, where it
/// crosses nothing. `only` has the side of each link that was unlinked.
fn keep_beside_neighbours(rule: &mut Production, only: &[Option<usize>]) {
    for (side, own) in rule.terms.iter_mut().enumerate() {
        own.retain(|token| {
            token
                .link()
                .and_then(|link| only[link])
                .is_none_or(|home| home == side)
        });
    }
    for side in 0..2 {
        let order = term::link_order(&rule.terms[side]);
        let other = &mut rule.terms[1 - side];
        for (nth, &link) in order
            .iter()
            .enumerate()
            .filter(|&(_, &link)| only[link] == Some(side))
        {
            let before = other
                .iter()
                .position(|token| nth > 0 && token.link() == Some(order[nth - 1]));
            let at = before.map_or(usize::from(sole_root(other).is_some()), |before| before + 1);
            other.insert(
                at,
                Token::Call {
                    link: link as u32,
                    piece: 0,
                },
            );
        }
    }
}

/// Undoes `spell_out_sites`: a state that either returns its argument or hands it on is an optional
/// site.
pub fn restore_sites(working: &mut WorkingGrammar) {
    let by_head = working.rules_by_head();
    let mut restored = vec![false; working.nonterminals.len()];
    for at in working.in_use() {
        let [mut skip, mut adjoin] = by_head[at][..] else {
            continue;
        };
        if working.rules[adjoin].children.is_empty() {
            (skip, adjoin) = (adjoin, skip);
        }
        let own = &working.nonterminals[at];
        let rules = [&working.rules[skip], &working.rules[adjoin]];
        let ([], &[auxiliary]) = (&rules[0].children[..], &rules[1].children[..]) else {
            continue;
        };
        let is_site_on = |side: usize| {
            rules[0].terms[side] == [Token::Param(0)]
                && rules[1].terms[side] == own.handed_on(side, 0)
        };
        let builds_trees =
            |&rule: &usize| !working.rules[rule].terms.contains(&vec![Token::Param(0)]);
        if own.site_for.is_none()
            && (0..working.sides.len()).all(is_site_on)
            && rules
                .iter()
                .all(|rule| rule.log_base == 0.0 && rule.features.is_empty())
            && by_head[auxiliary].iter().all(builds_trees)
        {
            working.rules[skip].origin = Origin::Skip;
            working.rules[adjoin].origin = Origin::Adjoin;
            working.nonterminals[at].site_for = Some(auxiliary);
            restored[at] = true;
        }
    }
    name_auxiliaries(working);
    for at in (0..restored.len()).filter(|&at| restored[at]) {
        let auxiliary = working.nonterminals[at].site_for.unwrap_or(at);
        working.nonterminals[at].labels = working.nonterminals[auxiliary].labels.clone();
    }
}

/// A state with one parameter on some side takes the labels of its first trees, as auxiliary trees
/// do. So does a state with none whose tree starts with a site.
fn name_auxiliaries(working: &mut WorkingGrammar) {
    let by_head = working.rules_by_head();
    for at in working.in_use() {
        let first = &working.rules[by_head[at][0]];
        let has_foot =
            (0..working.sides.len()).any(|side| working.nonterminals[at].params(side) == 1);
        for (side, label) in first.terms.iter().zip(&mut working.nonterminals[at].labels) {
            let sites = side
                .iter()
                .take_while(|token| matches!(token, Token::Apply { .. }))
                .count();
            if let (Some(label), Some(&Token::Node(root))) = (label, side.get(sites))
                && (has_foot || sites > 0)
            {
                label.name = root;
            }
        }
    }
}
