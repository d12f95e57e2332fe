//! Inputs for a grammar, with the oracle's answers.

use std::collections::HashSet;

use crate::oracle::answer::{Answer, Total, answer};
use crate::oracle::derivation::{Derivation, by_size};
use crate::oracle::input::Input;
use crate::oracle::model::{Grammar, without_nodes};
use crate::oracle::random::Family;
use crate::oracle::seeds;

const MAX_WORDS: usize = 6;

pub struct Case {
    pub input: Input,
    pub answer: Answer,
}

/// Cases that give the same sides in the same form.
pub struct Batch {
    pub given: Vec<usize>,
    pub cases: Vec<Case>,
}

/// Strings and trees on each side alone, on all sides, and on two of three; derivable ones and near
/// misses.
pub fn batches(grammar: &Grammar, seed: u64, tally: &mut Tally) -> Vec<Batch> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let short = |found: &Derivation| {
        found
            .sides
            .iter()
            .all(|side| without_nodes(&side.concat()).len() <= MAX_WORDS)
    };
    let pool: Vec<Derivation> = by_size(grammar, 8, 500)
        .into_iter()
        .flatten()
        .filter(short)
        .collect();
    let mut givens: Vec<Vec<usize>> = (0..grammar.sides).map(|side| vec![side]).collect();
    if grammar.sides > 1 {
        givens.push((0..grammar.sides).collect());
    }
    if grammar.sides > 2 {
        givens.push(vec![0, 2]);
    }

    let mut batches = Vec::new();
    for (given, trees) in givens
        .iter()
        .flat_map(|given| [(given, false), (given, true)])
    {
        let mut cases: Vec<Case> = Vec::new();
        for nth in 0..if trees { 3 } else { 6 } {
            let input = Input::showing(&pool[rng.usize(..pool.len())].sides, given, trees);
            let input = if nth % 3 == 2 {
                input.garbled(&mut rng)
            } else {
                input
            };
            let no_tree = trees && input.sides.iter().flatten().any(Vec::is_empty);
            if no_tree || cases.iter().any(|case| case.input == input) {
                continue;
            }
            let answer = answer(grammar, &input);
            tally.note(answer.as_ref());
            cases.extend(answer.map(|answer| Case { input, answer }));
        }
        batches.push(Batch {
            given: given.clone(),
            cases,
        });
    }
    batches
}

/// How many cases of each kind there were.
#[derive(Debug, Default)]
pub struct Tally {
    rejected: usize,
    unambiguous: usize,
    ambiguous: usize,
    infinite_with_total: usize,
    infinite_without: usize,
    too_hard: usize,
}

impl Tally {
    fn note(&mut self, answer: Option<&Answer>) {
        *match answer.map(|answer| (answer.count, answer.total)) {
            None => &mut self.too_hard,
            Some((Some(0), _)) => &mut self.rejected,
            Some((Some(1), _)) => &mut self.unambiguous,
            Some((Some(_), _)) => &mut self.ambiguous,
            Some((None, Total::Exactly(_))) => &mut self.infinite_with_total,
            Some((None, _)) => &mut self.infinite_without,
        } += 1;
    }

    /// Keeps a test from passing because its cases were all easy.
    pub fn assert_varied(&self) {
        let kinds = [
            self.rejected,
            self.unambiguous,
            self.ambiguous,
            self.infinite_with_total,
        ];
        assert!(
            kinds.iter().all(|&cases| cases >= 5),
            "too few cases of some kind: {self:?}"
        );
        assert!(
            self.too_hard * 10 <= kinds.iter().sum(),
            "the oracle gave up too often: {self:?}"
        );
    }
}

/// The oracle's answers agree with plain enumeration, as far as both reach.
pub fn oracle_is_sound(family: Family) {
    let mut tally = Tally::default();
    for seed in seeds(2) {
        let sample = family.sample(seed);
        let grammar = &sample.grammar;
        let levels = by_size(grammar, 8, 1_000);
        for Batch { given, cases } in batches(grammar, seed, &mut tally) {
            for Case { input, answer } in cases {
                let place = format!("seed {seed}, input {}\n{}", input.line(), sample.text);
                let fits = |found: &&Derivation| {
                    Input::showing(&found.sides, &given, input.trees) == input
                };
                let in_reach = |found: &&Derivation| {
                    found.rules.len() < levels.len()
                        && answer.horizon.is_none_or(|end| found.cost(grammar) < end)
                };
                let enumerated: HashSet<_> = levels
                    .iter()
                    .flatten()
                    .filter(in_reach)
                    .filter(fits)
                    .collect();
                assert_eq!(
                    enumerated,
                    answer.best.iter().filter(in_reach).collect(),
                    "{place}"
                );
                assert!(answer.best.iter().all(|found| fits(&found)), "{place}");
                assert!(
                    answer.best.is_sorted_by_key(|found| found.cost(grammar)),
                    "{place}"
                );
                if answer.horizon.is_none() {
                    let sum: f64 = answer
                        .best
                        .iter()
                        .map(|found| found.cost(grammar).log_weight().exp())
                        .sum();
                    assert_eq!(answer.count, Some(answer.best.len() as u128), "{place}");
                    assert!(
                        matches!(answer.total, Total::Exactly(total) if (total - sum).abs() <= sum * 1e-9),
                        "{place}"
                    );
                }
            }
        }
    }
    assert!(
        tally.unambiguous + tally.ambiguous > 0,
        "nothing was compared: {tally:?}"
    );
}
