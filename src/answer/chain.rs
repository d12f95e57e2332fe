//! Composing two string relations for one input: a second grammar translates each output of a first.
//!
//! Such a composition need not be a grammar of any kind here (Chiang 2006, section 3), so the
//! outputs are listed one by one.

use rustc_hash::FxHashSet;

use super::{Rejection, Totals, Wanted, best};
use crate::error::Result;
use crate::forest::semiring::{Log, Semiring};
use crate::forest::{Count, Forest, KBest};
use crate::grammar::derivation::Derivation;
use crate::parse::{Input, Parser, Query};
use crate::text;

/// A grammar, and the sides that it translates from and to.
#[derive(Clone, Copy)]
pub struct Stage<'a> {
    pub parser: &'a Parser,
    pub from: usize,
    pub to: usize,
}

/// A derivation of each stage.
pub struct Chain {
    pub derivations: [Derivation; 2],
    pub log_weight: f64,
}

pub struct Chains {
    /// Best first. Empty if the input is rejected.
    pub best: Vec<Chain>,
    /// Over all pairs of derivations through the outputs that were tried.
    pub totals: Option<Totals>,
    pub rejection: Option<Rejection>,
    /// Whether the first grammar has more outputs than were tried.
    pub is_cut: bool,
}

/// Tries the `via` best outputs of the first stage.
pub fn ask([first, second]: [Stage; 2], query: &Query, via: usize, wanted: Wanted) -> Result<Chains> {
    let (grammar, other, budget) = (first.parser.grammar(), second.parser.grammar(), wanted.budget);
    let mut chains = Chains { best: Vec::new(), totals: None, rejection: None, is_cut: false };
    let Some(forest) = first.parser.parse(query, budget)? else {
        return Ok(Chains { rejection: Some(Rejection::explain(first.parser, query, budget)), ..chains });
    };
    let mut outputs = KBest::new(&forest, grammar, Some(&[first.to]), budget)?;
    let (mut tried, mut sums, mut refused) = (0, Vec::new(), None);
    while let Some(mut output) = outputs.next()? {
        output.added_marks = query.added_marks;
        chains.is_cut = tried == via;
        if chains.is_cut {
            break;
        }
        tried += 1;
        let middle = output.sentence(grammar, first.to);
        let mut onward = Query { ignore_case: query.ignore_case, ..Query::anything(other) };
        onward.give(other, second.from, Input::sentence(other.words_in(&middle)));
        let Some(further) = second.parser.parse(&onward, budget)? else {
            refused.get_or_insert((onward, output));
            continue;
        };
        // The output's other derivations matter only to the totals and to a list with repeats.
        let mut pair = query.clone();
        if pair.sides[first.to].is_none() {
            pair.give(grammar, first.to, Input::sentence(text::fields(&middle)));
        }
        let needs_all = wanted.totals || wanted.k > 1 && !wanted.unique;
        let own: Option<Forest> = if needs_all { first.parser.parse(&pair, budget)? } else { None };
        let firsts = match &own {
            Some(own) if !wanted.unique => best(own, grammar, &pair, wanted)?,
            _ => vec![output],
        };
        if let Some(own) = own.filter(|_| wanted.totals) {
            sums.push([own.totals(budget)?, further.totals(budget)?]);
        }
        let seconds = best(&further, other, &onward, wanted)?;
        // The pair of ranks i and j has i × j pairs that are no worse.
        for (a, rank) in firsts.iter().zip(1..) {
            chains.best.extend(seconds.iter().take(wanted.k / rank).map(|b| Chain {
                log_weight: a.log_weight(grammar) + b.log_weight(other),
                derivations: [a.clone(), b.clone()],
            }));
        }
        chains.best.sort_by(|a, b| b.log_weight.total_cmp(&a.log_weight));
        let mut seen = FxHashSet::default();
        chains
            .best
            .retain(|chain| !wanted.unique || seen.insert(chain.derivations[1].sentence(other, second.to)));
        chains.best.truncate(wanted.k);
    }
    if let Some((onward, output)) = refused.filter(|_| chains.best.is_empty()) {
        let Rejection { reason, mut hints } = Rejection::explain(second.parser, &onward, budget);
        hints.insert(0, format!("of the best, `{}`: {reason}", output.sentence(grammar, first.to)));
        let outputs = if tried == 1 {
            "the only output".into()
        } else {
            format!("all {}", text::plural(tried, "output"))
        };
        chains.rejection =
            Some(Rejection { reason: format!("the second grammar rejects {outputs} of the first"), hints });
    }
    Ok(Chains { totals: wanted.totals.then(|| summed(&sums)), ..chains })
}

fn summed(pairs: &[[Totals; 2]]) -> Totals {
    let count = pairs.iter().try_fold(num_bigint::BigUint::ZERO, |sum, [a, b]| match (&a.count, &b.count) {
        (Count::Finite(a), Count::Finite(b)) => Some(sum + a * b),
        _ => None,
    });
    let logs: Option<Vec<f64>> = pairs.iter().map(|[a, b]| Some(a.log_total? + b.log_total?)).collect();
    Totals {
        count: count.map_or(Count::Infinite, Count::Finite),
        log_total: logs.map(|logs| Log::sum(logs.into_iter())),
    }
}
