//! Whether a line of `--json` says what the oracle found. Derivations of equal cost may come in any
//! order.

use std::collections::HashSet;

use serde_json::{Value, json};

use crate::oracle::answer::{Answer, Total};
use crate::oracle::derivation::{Cost, Derivation};
use crate::oracle::model::Grammar;

const TOLERANCE: f64 = 1e-6;

macro_rules! ensure {
    ($holds:expr, $($fault:tt)*) => {
        let holds: bool = $holds;
        if !holds {
            return Err(format!($($fault)*));
        }
    };
}

/// Which results a line should list.
pub struct Listing {
    pub k: usize,
    /// The sides on which the results must differ, if they must.
    pub unique_on: Option<Vec<usize>>,
    /// Whether results of equal weight may come in any order, and not only the smaller first.
    pub ignores_size: bool,
}

impl Listing {
    pub fn best(k: usize) -> Self {
        Self {
            k,
            unique_on: None,
            ignores_size: false,
        }
    }

    fn ties(&self, a: Cost, b: Cost) -> bool {
        a.halvings == b.halvings && (self.ignores_size || a.size == b.size)
    }
}

pub fn line(
    grammar: &Grammar,
    answer: &Answer,
    line: &Value,
    listing: &Listing,
) -> Result<(), String> {
    let accepted = answer.count != Some(0);
    let count = answer
        .count
        .map_or("infinite".into(), |count| count.to_string());
    ensure!(
        line["accepted"] == accepted && line["count"] == count,
        "the count should be {count}"
    );
    ensure!(
        accepted || line["reason"].is_string(),
        "a rejection should give a reason"
    );
    let log_total = line["log_total"].as_f64();
    let right = match answer.total {
        Total::Exactly(total) if accepted => {
            log_total.is_some_and(|found| close(found, total.ln()))
        }
        Total::AtLeast(total) => log_total.is_none_or(|found| found > total.ln() - TOLERANCE),
        _ => log_total.is_none(),
    };
    ensure!(right, "log_total should be the log of {:?}", answer.total);
    results(
        grammar,
        answer,
        line["results"].as_array().ok_or("no list of results")?,
        listing,
    )
}

fn results(
    grammar: &Grammar,
    answer: &Answer,
    results: &[Value],
    listing: &Listing,
) -> Result<(), String> {
    let mut seen = HashSet::new();
    let &Listing {
        k, ref unique_on, ..
    } = listing;
    let unique = unique_on.is_some();
    let output = |yields: &Value| {
        Vec::from_iter(
            unique_on
                .iter()
                .flatten()
                .map(|&side| yields[side].to_string()),
        )
    };
    let wanted = answer
        .best
        .iter()
        .filter(|found| !unique || seen.insert(output(&json!(found.yields()))));
    let wanted: Vec<&Derivation> = wanted.take(k).collect();
    // With `--unique`, the derivations past the horizon may or may not bring new yields.
    let most = if answer.horizon.is_some() {
        k
    } else {
        wanted.len()
    };
    ensure!(
        (wanted.len()..=most).contains(&results.len()),
        "there should be {} results",
        wanted.len()
    );
    let yields: HashSet<_> = results
        .iter()
        .map(|result| output(&result["yields"]))
        .collect();
    ensure!(
        !unique || yields.len() == results.len(),
        "two results have the same yields"
    );

    let mut unused: Vec<&Derivation> = answer.best.iter().collect();
    let mut ceiling = answer.horizon.map_or(0.0, |cost| cost.log_weight());
    for (rank, result) in results.iter().enumerate() {
        let log_weight = result["log_weight"]
            .as_f64()
            .ok_or("a result has no weight")?;
        let Some(example) = wanted.get(rank) else {
            ensure!(
                log_weight < ceiling + TOLERANCE,
                "result {rank} should weigh at most {ceiling}"
            );
            ceiling = log_weight;
            continue;
        };
        let cost = example.cost(grammar);
        let fault = || {
            format!(
                "result {rank} should tie at {cost:?} with {}",
                described(grammar, example)
            )
        };
        ensure!(close(log_weight, cost.log_weight()), "{}", fault());
        let mut rules: Vec<_> = result["rules"]
            .as_array()
            .into_iter()
            .flatten()
            .map(Value::as_str)
            .collect();
        rules.sort_unstable();
        let given = json!({"yields": result["yields"], "trees": result["trees"], "rules": rules});
        match unused.iter().position(|found| {
            listing.ties(found.cost(grammar), cost) && described(grammar, found) == given
        }) {
            Some(position) => _ = unused.remove(position),
            // The list may end among the derivations of this cost.
            None if answer
                .horizon
                .is_some_and(|horizon| listing.ties(horizon, cost)) => {}
            None => return Err(fault()),
        }
    }
    Ok(())
}

fn described(grammar: &Grammar, derivation: &Derivation) -> Value {
    json!({"yields": derivation.yields(), "trees": derivation.trees(), "rules": derivation.rule_names(grammar)})
}

fn close(a: f64, b: f64) -> bool {
    (a - b).abs() < TOLERANCE
}
