//! Splitting a sequence with many discontinuous children into sequences with two.
//!
//! A child stays in the parser's items from its first segment to its last, so r of them at once
//! would cost a power of r. Pairs are merged greedily, the one with fewest segments first; that
//! finds a binarization without new gaps whenever a synchronous CFG rule has one.

use rustc_hash::FxHashMap;

use crate::parse::linearize::Atom;

/// The two children to merge next, the earlier first. There must be two.
pub fn best_pair(sequence: &[Atom], fan_outs: &[usize]) -> [u32; 2] {
    let mut meetings = FxHashMap::<[u32; 2], usize>::default();
    let mut first_at = vec![usize::MAX; fan_outs.len()];
    let mut previous = None;
    for (at, &atom) in sequence.iter().enumerate() {
        if let Atom::Part(child) = atom {
            first_at[child as usize] = at.min(first_at[child as usize]);
            if let Some((before, touches)) = previous.filter(|&(before, _)| before != child) {
                let mut pair = [before, child];
                pair.sort_by_key(|&child| first_at[child as usize]);
                *meetings.entry(pair).or_default() += usize::from(touches);
            }
            previous = Some((child, true));
        } else if !matches!(atom, Atom::Terminal(terminal) if !terminal.uses_memory()) {
            previous = previous.map(|(before, _)| (before, false));
        }
    }
    let cost = |&(pair, meetings): &([u32; 2], usize)| {
        let [a, b] = pair.map(|child| fan_outs[child as usize]);
        // Growth first, so that a wide child takes in its neighbours rather than letting others
        // widen.
        let merged = a + b - meetings;
        (
            merged.saturating_sub(a.max(b)),
            merged,
            pair.map(|child| first_at[child as usize]),
        )
    };
    meetings
        .into_iter()
        .min_by_key(cost)
        .map_or([0, 1], |(pair, _)| pair)
}

/// Moves a pair of children, with the terminals between them, into a helper that takes the place
/// of the first. Returns the helper's sequence, whose children are 0 and 1.
pub fn extract(sequence: &mut Vec<Atom>, pair: [u32; 2]) -> Vec<Atom> {
    let mut helper = Vec::new();
    let mut rest = Vec::with_capacity(sequence.len());
    // Where the helper's current segment stands in `rest`, while only terminals have followed it.
    let mut segment: Option<usize> = None;
    for &atom in sequence.iter() {
        match atom {
            Atom::Part(child) if pair.contains(&child) => {
                if let Some(at) = segment {
                    helper.extend(rest.drain(at + 1..));
                } else {
                    helper.extend(helper.first().map(|_| Atom::Break));
                    segment = Some(rest.len());
                    rest.push(Atom::Part(pair[0]));
                }
                helper.push(Atom::Part(u32::from(child == pair[1])));
            }
            Atom::Terminal(terminal) if !terminal.uses_memory() => rest.push(atom),
            _ => {
                segment = None;
                rest.push(atom);
            }
        }
    }
    *sequence = rest;
    helper
}

pub fn fan_out(sequence: &[Atom]) -> usize {
    1 + sequence.iter().filter(|&&atom| atom == Atom::Break).count()
}
