//! The worst-case cost of parsing strings with a grammar.

use rustc_hash::FxHashMap;

use super::earley::binarize;
use super::linearize::{Atom, Initial, Terminal, lay_out, segments_around, with_copies};
use crate::grammar::{Grammar, RuleId};

/// The most segments that a category covers on one side.
pub fn fan_out(grammar: &Grammar) -> usize {
    let sides = |category| {
        (0..grammar.sides.len()).map(move |side| grammar.categories.fan_out(category, side))
    };
    grammar.categories.iter().flat_map(sides).max().unwrap_or(1)
}

/// The `e` for which parsing sentences of n words on the given sides takes O(nᵉ) steps. Every
/// boundary in a step is the end of two segments, so it is the number of segments in the step.
pub fn exponent(grammar: &Grammar, sides: &[usize]) -> usize {
    let mut known = FxHashMap::default();
    let live = grammar.rule_ids().filter(|&rule| grammar.is_live(rule));
    let of_rule = |rule| {
        *known
            .entry(skeleton(grammar, rule, sides))
            .or_insert_with_key(|sequence| of_sequence(sequence))
    };
    live.map(of_rule).max().unwrap_or(0)
}

/// A rule's sequence without its terminals, and with arguments in the order written.
fn skeleton(grammar: &Grammar, rule: RuleId, sides: &[usize]) -> Vec<Atom> {
    let children = grammar.children(rule);
    let mut sequence = Vec::new();
    let mut remembered = 0;
    for &side in sides {
        let params = |link: usize| grammar.categories.params(children[link], side);
        let in_order =
            segments_around(0..(0..children.len()).map(params).max().unwrap_or(0) as u32);
        let layout = |link: usize| (params(link) > 0).then(|| &in_order[..=2 * params(link)]);
        let term = grammar.term(rule, side);
        let mut laid_out = Vec::new();
        lay_out(term, 0..term.len(), false, layout, |atom, token| {
            if !matches!(atom, Atom::Terminal(_)) {
                laid_out.push((atom, token));
            }
        });
        if grammar.freedom().copies {
            let copy = |_, nth| vec![Atom::Terminal(Terminal::copy(nth, Initial::Unknown))];
            with_copies(&laid_out, &mut remembered, copy, |atom, _| {
                sequence.push(atom)
            });
        } else {
            sequence.extend(laid_out.into_iter().map(|(atom, _)| atom));
        }
        sequence.push(Atom::Break);
    }
    sequence.pop();
    sequence
}

fn of_sequence(sequence: &[Atom]) -> usize {
    let mut fan_outs = Vec::new();
    for atom in sequence {
        if let &Atom::Part(child) = atom {
            fan_outs.resize(fan_outs.len().max(child as usize + 1), 0);
            fan_outs[child as usize] += 1;
        }
    }
    let mut sequence = sequence.to_vec();
    let mut exponent = 0;
    for _ in 2..fan_outs.iter().filter(|&&fan_out| fan_out > 0).count() {
        let pair = binarize::best_pair(&sequence, &fan_outs);
        let helper = binarize::extract(&mut sequence, pair);
        exponent = exponent.max(segments(&helper));
        fan_outs[pair[0] as usize] = binarize::fan_out(&helper);
    }
    exponent.max(segments(&sequence))
}

/// The number of segments of the head and of the children, and one more for comparing copies.
fn segments(sequence: &[Atom]) -> usize {
    let terminals = sequence
        .iter()
        .filter(|atom| matches!(atom, Atom::Terminal(_)))
        .count();
    1 + sequence.len() - terminals + terminals.min(1)
}
