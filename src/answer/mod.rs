//! Asking a grammar about an input: its best derivations, how many there are, or why there is none.

pub mod asker;
pub mod chain;
pub mod decoded;
pub mod matched;
mod next;
pub mod reading;
mod rejection;
mod unknown;
pub mod witness;

pub use next::next_words;
pub use reading::Reading;
pub use rejection::Rejection;

use crate::error::Result;
pub use crate::forest::Totals;
use crate::forest::{Count, Forest, KBest};

use crate::grammar::Grammar;
use crate::grammar::derivation::Derivation;
use crate::limits::Budget;
use crate::parse::{Keep, Parser, Query};

/// What is wanted of a forest.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub k: usize,
    pub unique: bool,
    /// The count and the total weight, which are worked out only for those who ask.
    pub totals: bool,
    pub budget: Budget,
}

pub enum Answer {
    Accepted {
        /// Best first.
        derivations: Vec<Derivation>,
        totals: Option<Totals>,
    },
    Rejected(Rejection),
}

pub fn ask(parser: &Parser, query: &Query, wanted: Wanted) -> Result<Answer> {
    if let Some(answer) = ask_dense(parser, query, wanted)? {
        return Ok(answer);
    }
    let keep = if wanted.totals || wanted.unique && wanted.k > 1 { Keep::All } else { Keep::Best(wanted.k) };
    match parser.parse_keeping(query, keep, wanted.budget)? {
        Some(forest) => Ok(Answer::Accepted {
            derivations: best(&forest, parser.grammar(), query, wanted)?,
            totals: wanted.totals.then(|| forest.totals(wanted.budget)).transpose()?,
        }),
        None => Ok(Answer::Rejected(Rejection::explain(parser, query, wanted.budget))),
    }
}

/// The answer of the dense kernel, or `None` where the general parser must give it.
fn ask_dense(parser: &Parser, query: &Query, wanted: Wanted) -> Result<Option<Answer>> {
    // A given pair is the only yield, unless letter case is ignored.
    if wanted.unique && wanted.k > 1 && query.ignore_case {
        return Ok(None);
    }
    let Some(dense) = parser.dense(query, wanted.budget) else { return Ok(None) };
    let Some(viterbi) = dense.viterbi(|rule| parser.grammar().rule(rule).log_weight)? else {
        return Ok(None);
    };
    let forest = viterbi.pruned(if wanted.unique { 1 } else { wanted.k })?;
    let derivations = best(&forest, parser.grammar(), query, wanted)?;
    let mut totals = None;
    if wanted.totals {
        let Some(log_total) = viterbi.log_total()? else { return Ok(None) };
        let Some(count) = dense.count()? else { return Ok(None) };
        totals = Some(Totals { count: Count::Finite(count), log_total: Some(log_total) });
    }
    Ok(Some(Answer::Accepted { derivations, totals }))
}

/// The `k` best derivations of a query's forest.
pub fn best(forest: &Forest, grammar: &Grammar, query: &Query, wanted: Wanted) -> Result<Vec<Derivation>> {
    // A given side has one yield, unless letter case is ignored.
    let varying: Vec<usize> =
        (0..grammar.sides.len()).filter(|&side| query.ignore_case || query.sides[side].is_none()).collect();
    let mut ranked = KBest::new(forest, grammar, wanted.unique.then_some(&varying), wanted.budget)?;
    ranked
        .identify(query.stand_ins.iter().filter_map(|(word, &own)| Some((own, grammar.symbols.get(word)?))));
    let mut derivations = first(ranked, wanted)?;
    strip_marks(&mut derivations, query);
    Ok(derivations)
}

/// Takes the sentence marks that were added to the input out of what the derivations write.
fn strip_marks(derivations: &mut [Derivation], query: &Query) {
    for derivation in derivations {
        derivation.added_marks = query.added_marks;
    }
}

fn first(mut ranked: KBest, wanted: Wanted) -> Result<Vec<Derivation>> {
    let (mut derivations, mut bytes) = (Vec::new(), 0);
    while derivations.len() < wanted.k
        && let Some(derivation) = ranked.next()?
    {
        // Written out, a step takes some ten times its own size.
        bytes += 10 * size_of_val(derivation.steps());
        wanted.budget.check("the list of best derivations", bytes)?;
        derivations.push(derivation);
    }
    Ok(derivations)
}
