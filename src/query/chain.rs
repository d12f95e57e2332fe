//! Composing string relations for one input: each grammar translates the outputs of the one before.
//!
//! Such a composition need not be a grammar of any kind here (Chiang 2006, section 3), so the
//! outputs are listed one by one.

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::rejection::Rejection;
use super::{Accepted, Query, explain};
use crate::forest::semiring::{Log, Semiring};
use crate::forest::{Count, KBest, Totals};
use crate::grammar::derivation::Derivation;
use crate::grammar::spelling::essence;
use crate::parse::{Case, Input, Keep, Parser, Restriction, TreeToken};
use crate::support::context::Context;
use crate::support::error::Result;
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
    pub derivations: Vec<Derivation>,
    pub log_weight: f64,
}

impl Chain {
    pub fn last(&self) -> &Derivation {
        &self.derivations[self.derivations.len() - 1]
    }
}

#[derive(Default)]
pub struct Chains {
    /// The best chains, best first. There is none if the input is rejected.
    pub best: Vec<Chain>,
    /// The totals of all the chains through the outputs that were tried.
    pub totals: Option<Totals>,
    pub rejection: Option<Rejection>,
    /// Whether some grammar has more outputs than were tried.
    pub is_cut: bool,
    /// The latest stage that rejected something.
    refusal: Option<Refusal>,
}

struct Refusal {
    /// How many stages come after it.
    later_stages: usize,
    /// The best of the inputs that it rejected, and their number.
    given: Restriction,
    sentence: String,
    count: usize,
}

/// Answers a query to the first stage by way of the `via` best outputs that each has for an input.
pub fn answer(stages: &[Stage], query: &Query, via: usize, context: &Context) -> Result<Chains> {
    let mut chains = search(stages, query, via, context)?;
    if !chains.best.is_empty() {
        return Ok(chains);
    }
    let Some(Refusal {
        later_stages,
        given,
        sentence,
        count,
    }) = chains.refusal.take()
    else {
        chains.rejection = Some(explain::rejection(stages[0].parser, &query.given, context));
        return Ok(chains);
    };
    let stage = stages.len() - 1 - later_stages;
    let Rejection { reason, mut hints } = explain::rejection(stages[stage].parser, &given, context);
    hints.insert(0, format!("of the best, `{sentence}`: {reason}").into());
    let outputs = if count == 1 {
        "the only output".into()
    } else {
        format!("all {}", text::plural(count, "output"))
    };
    let reason = match stage {
        1 => format!("the second grammar rejects {outputs} of the first"),
        _ => format!("grammar {} rejects {outputs} of grammar {stage}", stage + 1),
    };
    chains.rejection = Some(Rejection { reason, hints });
    Ok(chains)
}

/// The chains of the last stage alone.
fn search_last(stage: Stage, query: &Query, context: &Context) -> Result<Chains> {
    let grammar = stage.parser.grammar();
    let Some(parse) =
        stage
            .parser
            .parse(&query.given, query.keep(grammar), query.totals, context)?
    else {
        return Ok(Chains::default());
    };
    let Accepted {
        derivations,
        totals,
        ..
    } = query.search(parse, stage.parser.shared_grammar(), context)?;
    let chain = |derivation: Derivation| Chain {
        log_weight: derivation.log_weight(grammar),
        derivations: vec![derivation],
    };
    Ok(Chains {
        best: derivations.into_iter().map(chain).collect(),
        totals,
        ..Chains::default()
    })
}

fn search(stages: &[Stage], query: &Query, via: usize, context: &Context) -> Result<Chains> {
    let [first, second, ..] = *stages else {
        return search_last(stages[0], query, context);
    };
    let grammar = first.parser.grammar();
    let mut chains = Chains::default();
    let Some(forest) = first.parser.forest(&query.given, Keep::All, context)? else {
        return Ok(chains);
    };
    let case = query
        .given
        .given()
        .next()
        .map_or(Case::Exact, |(_, input)| input.case);
    let mut outputs = KBest::new(&forest, grammar, Some(&[first.to]), context)?;
    let mut tried = 0;
    let mut texts = FxHashSet::<String>::default();
    let mut sums = Vec::new();
    while let Some(mut output) = outputs.next()? {
        if tried == via {
            chains.is_cut = true;
            break;
        }
        output.added_marks = query.given.added_marks;
        let middle = output.sentence(grammar, first.to);
        // Two texts that match each other as input are one output.
        if grammar.styles[first.to].is_text() && !texts.insert(essence(&middle).collect()) {
            continue;
        }
        tried += 1;

        let mut given = Restriction::anything(second.parser);
        let words = second.parser.grammar().words_in(&middle);
        given.give(
            second.parser,
            second.from,
            Input::sentence(words).with_case(case),
        );
        let onward = Query {
            given,
            output: Some(second.to),
            ..query.clone()
        };
        let rest = search(&stages[1..], &onward, via, context)?;
        chains.is_cut |= rest.is_cut;
        if rest.best.is_empty() {
            chains.note(rest.refusal.unwrap_or(Refusal {
                later_stages: stages.len() - 2,
                given: onward.given,
                sentence: middle,
                count: 1,
            }));
            continue;
        }
        let firsts = derivations_of(output, first, query, context)?;
        chains.add(&firsts, &rest.best, stages[stages.len() - 1], query);
        sums.extend(firsts.totals.zip(rest.totals));
    }
    Ok(Chains {
        totals: query.totals.then(|| summed(&sums)),
        ..chains
    })
}

/// The derivations of the input that have the same output as `best`, which is the best of them.
fn derivations_of(
    mut best: Derivation,
    stage: Stage,
    query: &Query,
    context: &Context,
) -> Result<Accepted> {
    let grammar = stage.parser.shared_grammar();
    // The others matter only to the totals and to a list with repeats.
    if !query.totals && (query.k == 1 || query.unique) {
        return Ok(Accepted {
            grammar,
            derivations: vec![best],
            totals: None,
        });
    }
    let mut pair = Query {
        output: Some(stage.to),
        ..query.clone()
    };
    let added_marks = std::mem::take(&mut best.added_marks);
    let output = best.sentence(&grammar, stage.to);
    let is_tree = pair.given.sides[stage.to]
        .as_ref()
        .is_some_and(|input| input.is_tree);
    let words: Vec<&str> = if grammar.styles[stage.to].is_text() && !is_tree {
        text::words(&output).collect()
    } else {
        best.words(&grammar, stage.to)
            .into_iter()
            .map(|(word, _)| word)
            .collect()
    };
    match &mut pair.given.sides[stage.to] {
        Some(input) if input.case == Case::Ignored && is_tree => {
            let given = input
                .tokens
                .iter_mut()
                .filter(|token| matches!(token, TreeToken::Word(_)));
            for (token, word) in given.zip(words) {
                *token = TreeToken::Word(word.to_owned());
            }
            input.case = Case::IgnoredInLabels;
        }
        Some(_) if is_tree => {}
        sentence => *sentence = Some(Input::sentence(words)),
    }
    // A token's example may lose its match when it is capitalized, and then stands alone.
    best.added_marks = added_marks;
    let alone = Accepted {
        grammar,
        derivations: vec![best],
        totals: None,
    };
    Ok(pair
        .answer(stage.parser, context)?
        .accepted()
        .unwrap_or(alone))
}

impl Chains {
    fn note(&mut self, refusal: Refusal) {
        match &mut self.refusal {
            Some(known) if known.later_stages == refusal.later_stages => {
                known.count += refusal.count
            }
            Some(known) if known.later_stages < refusal.later_stages => {}
            other => *other = Some(refusal),
        }
    }

    /// Takes in the best chains through one more output of the first stage.
    fn add(&mut self, firsts: &Accepted, rests: &[Chain], last: Stage, query: &Query) {
        // The pair of ranks i and j has i × j pairs that are no worse.
        for (first, rank) in firsts.derivations.iter().zip(1..) {
            for rest in rests.iter().take(query.k / rank) {
                self.best.push(Chain {
                    log_weight: first.log_weight(&firsts.grammar) + rest.log_weight,
                    derivations: [first]
                        .into_iter()
                        .chain(&rest.derivations)
                        .cloned()
                        .collect(),
                });
            }
        }
        self.best
            .sort_by(|a, b| b.log_weight.total_cmp(&a.log_weight));
        if query.unique {
            let mut seen = FxHashSet::default();
            self.best
                .retain(|chain| seen.insert(chain.last().sentence(last.parser.grammar(), last.to)));
        }
        self.best.truncate(query.k);
    }
}

fn summed(pairs: &[(Totals, Totals)]) -> Totals {
    let count = pairs
        .iter()
        .try_fold(BigUint::ZERO, |sum, (a, b)| match (&a.count, &b.count) {
            (Count::Finite(a), Count::Finite(b)) => Some(sum + a * b),
            _ => None,
        });
    let logs: Option<Vec<f64>> = pairs
        .iter()
        .map(|(a, b)| Some(a.log_total? + b.log_total?))
        .collect();
    Totals {
        count: count.map_or(Count::Infinite, Count::Finite),
        log_total: logs.map(|logs| Log::sum(logs.into_iter())),
    }
}
