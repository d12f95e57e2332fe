//! Translating under a language model.

use super::{Answer, Rejection, Wanted};
use crate::decode::cube::{Decoder, Target};
use crate::error::Result;
use crate::forest::{Forest, KBest};
use crate::grammar::Grammar;
use crate::parse::{Parser, Query};

/// The best translations onto `side`, and the grammar that they are derivations of, in which their features
/// and weights include the decoder's. A pruned search has no totals.
pub fn ask(
    decoder: &Decoder,
    parser: &Parser,
    query: &Query,
    side: usize,
    wanted: Wanted,
) -> Result<(Answer, Option<Grammar>)> {
    let Some(forest) = parser.parse(query, wanted.budget)? else {
        return Ok((Answer::Rejected(Rejection::explain(parser, query, wanted.budget)), None));
    };
    let target = Target { grammar: parser.grammar(), side, passed: &query.passed_words() };
    let (mut answer, grammar) = best(decoder, &forest, target, wanted)?;
    if let Answer::Accepted { derivations, .. } = &mut answer {
        super::strip_marks(derivations, query);
    }
    Ok((answer, Some(grammar)))
}

/// As `ask`, for a forest that is already there.
pub fn best(decoder: &Decoder, forest: &Forest, target: Target, wanted: Wanted) -> Result<(Answer, Grammar)> {
    let Target { grammar, side, passed } = target;
    let searched = decoder.search(forest, target, wanted.k == 1, wanted.budget)?;
    let mut ranked = KBest::new(&searched, grammar, wanted.unique.then_some(&[side]), wanted.budget)?;
    ranked.identify(passed.iter().filter_map(|(&own, word)| Some((own, grammar.symbols.get(word)?))));
    let mut derivations = super::first(ranked, wanted)?;
    let grammar = decoder.featured(&mut derivations, target);
    Ok((Answer::Accepted { derivations, totals: None }, grammar))
}
