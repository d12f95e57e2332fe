//! `parse` and `translate` against the oracle, on random grammars of every notation.

mod cases;
pub mod compare;
mod options;

use std::collections::HashSet;

use serde_json::Value;

use crate::oracle::answer::Answer;
use crate::oracle::model::{Grammar, Token};
use crate::oracle::random::Family;
use crate::oracle::seeds;
use crate::run::Folder;
use cases::{Batch, Case, Tally};
use options::{Choice, Options};

/// Two tests for each family, so that a fault of the oracle shows as one.
macro_rules! families {
    ($($name:ident: $family:ident),* $(,)?) => {
        mod agrees_with_oracle {
            $(#[test] fn $name() { super::agrees_with_oracle(super::Family::$family) })*
        }
        mod oracle_is_sound {
            $(#[test] fn $name() { super::cases::oracle_is_sound(super::Family::$family) })*
        }
    };
}

families! {
    scfg: Scfg, two_heads: TwoHeads, three_sides: ThreeSides, unlinked: Unlinked, cfg: Cfg, itg: Itg,
    join: Join, pieces: Pieces, stsg: Stsg, transducer: Transducer, stag: Stag, tag: Tag, scftg: Scftg,
    cftg: Cftg, mac: Mac,
}

fn agrees_with_oracle(family: Family) {
    let folder = Folder::new();
    folder.write(options::COPY_FILE, options::COPY);
    let mut tally = Tally::default();
    let mut pairs = HashSet::new();
    for seed in seeds(10) {
        let sample = family.sample(seed);
        let mut rng = fastrand::Rng::with_seed(seed << 8 | family as u64);
        folder.write("g.sg", &sample.text);
        for batch in cases::batches(&sample.grammar, seed, &mut tally) {
            for _ in 0..3 {
                let options = Options::draw(&batch.given, sample.grammar.sides, &mut rng);
                for call in calls(&batch, &options) {
                    pairs.insert(options.pair);
                    if let Err(fault) = call.check(&folder, &sample.grammar, &options) {
                        panic!(
                            "{family:?}, seed {seed}:\n{}\nlockstep {:?}\n{fault}",
                            sample.text, call.args
                        );
                    }
                }
            }
        }
    }
    tally.assert_varied();
    assert!(
        pairs.len() * 3 >= options::PAIRS * 2,
        "too few pairs of options were tried: {pairs:?}"
    );
}

/// One process, and the cases that it answers.
struct Call<'a> {
    args: Vec<String>,
    stdin: String,
    cases: Vec<&'a Case>,
}

fn calls<'a>(batch: &'a Batch, options: &Options) -> Vec<Call<'a>> {
    let mut args = options.arguments();
    if batch.cases.iter().any(|case| case.input.trees) {
        args.push("--tree".into());
    }
    let line = |case: &Case| options.line(&case.input);
    // Standard input is read tree by tree, so only an argument can hold a sequence of trees.
    let streams = |case: &&Case| {
        !case.input.trees
            || case
                .input
                .sides
                .iter()
                .flatten()
                .all(|side| is_one_tree(side))
    };
    let (streamed, apart): (Vec<&Case>, Vec<&Case>) = batch
        .cases
        .iter()
        .filter(|case| options.suit(case))
        .partition(streams);
    let alone = |case| Call {
        args: [&args[..], &[line(case)]].concat(),
        stdin: String::new(),
        cases: vec![case],
    };
    let mut calls: Vec<Call> = apart.into_iter().map(alone).collect();
    if !streamed.is_empty() {
        calls.push(Call {
            args,
            stdin: streamed.iter().map(|case| line(case) + "\n").collect(),
            cases: streamed,
        });
    }
    calls
}

fn is_one_tree(tokens: &[Token]) -> bool {
    let mut depth = 0;
    let closes_root = |token: &Token| {
        depth += i32::from(matches!(token, Token::Open(_))) - i32::from(*token == Token::Close);
        depth == 0
    };
    tokens.len() > 1 && tokens.iter().position(closes_root) == Some(tokens.len() - 1)
}

impl Call<'_> {
    fn check(&self, folder: &Folder, grammar: &Grammar, options: &Options) -> Result<(), String> {
        let output = folder.run(
            &self.args.iter().map(String::as_str).collect::<Vec<_>>(),
            &self.stdin,
        );
        let whole = |fault: String| {
            format!(
                "{fault}\ninput:\n{}output:\n{}messages:\n{}",
                self.stdin, output.stdout, output.stderr
            )
        };
        let lines = output.json();
        if lines.len() != self.cases.len() {
            return Err(whole(format!(
                "{} lines for {} inputs",
                lines.len(),
                self.cases.len()
            )));
        }
        let listing = options.listing(grammar.sides);
        let rejection = Answer::rejection();
        let mut status = 0;
        for (case, mut line) in self.cases.iter().zip(lines) {
            let answer = if options.forbid(&case.input) {
                &rejection
            } else {
                &case.answer
            };
            if answer.count == Some(0) {
                status = 1;
            }
            if options.has(Choice::Then) {
                keep_first_stages(&mut line);
            }
            compare::line(grammar, answer, &line, &listing).map_err(|fault| {
                format!("input: {}\n{fault}\noutput: {line}", case.input.line())
            })?;
        }
        if output.status != Some(status) {
            return Err(whole(format!(
                "the status is {:?}, not {status}",
                output.status
            )));
        }
        Ok(())
    }
}

/// Replaces each result of `--then` by what the first grammar did.
fn keep_first_stages(line: &mut Value) {
    for result in line["results"].as_array_mut().into_iter().flatten() {
        *result = result["stages"][0].take();
    }
}
