//! Expected counts, and the lines of text in which shards exchange them.
//!
//! ```text
//! lockstep-counts 1 SHARD total GRAMMAR PARSED SKIPPED LOG-LIKELIHOOD
//! lockstep-counts 1 SHARD rule NUMBER COUNT
//! ```
//!
//! SHARD is the sum of the hashes of what follows it on all of the shard's lines, so lines may come
//! in any order and a missing one still shows.

use std::collections::BTreeMap;

use crate::forest::Expectation;
use crate::grammar::{Grammar, Token};
use crate::support::error::{Error, Result};
use crate::support::hint::{Hint, Setting};
use crate::text;

const MARK: &str = "lockstep-counts";
const VERSION: &str = "1";

pub struct Counts {
    /// The expected count of each rule of the grammar.
    pub rules: Vec<f64>,
    pub log_likelihood: f64,
    pub parsed: usize,
    pub skipped: usize,
}

/// The lines read so far of one shard, or of several that are equal.
#[derive(Default)]
struct Shard<'a> {
    /// The file and the line where it was first seen.
    place: (&'a str, usize),
    hashes: u64,
    /// Examples parsed, examples skipped, and the log-likelihood.
    totals: Vec<(u32, u32, f64)>,
    rules: Vec<(usize, f64)>,
}

impl Counts {
    pub fn new(grammar: &Grammar) -> Self {
        Self {
            rules: vec![0.0; grammar.rule_ids().len()],
            log_likelihood: 0.0,
            parsed: 0,
            skipped: 0,
        }
    }

    pub fn add(&mut self, expectation: &Expectation, times: f64) {
        for (rule, count) in &expectation.counts {
            self.rules[rule.index()] += times * count;
        }
        self.log_likelihood += times * expectation.log_total;
        self.parsed += 1;
    }

    pub fn write(&self, grammar: &Grammar) -> String {
        let Self {
            parsed,
            skipped,
            log_likelihood,
            ..
        } = self;
        let total = format!(
            "total {} {parsed} {skipped} {log_likelihood:?}",
            fingerprint(grammar)
        );
        let used = self
            .rules
            .iter()
            .zip(1..)
            .filter(|&(&count, _)| count > 0.0);
        let lines = Vec::from_iter(
            [total]
                .into_iter()
                .chain(used.map(|(count, nth)| format!("rule {nth} {count:?}"))),
        );
        let shard = lines
            .iter()
            .map(|line| hash(0, line))
            .fold(0, u64::wrapping_add);
        lines
            .iter()
            .map(|line| format!("{MARK} {VERSION} {shard:016x} {line}\n"))
            .collect()
    }

    /// The sum of all the shards in these files, each a name and its lines. Their order does not
    /// change a bit of it.
    pub fn read(grammar: &Grammar, files: &[(String, Vec<String>)]) -> Result<Self> {
        let fingerprint = fingerprint(grammar);
        let mut shards = BTreeMap::new();
        for (name, lines) in files {
            let mut lines = lines
                .iter()
                .zip(1..)
                .filter(|(line, _)| !line.trim().is_empty())
                .peekable();
            if lines.peek().is_none() {
                return Err(Error::malformed("there are no counts in it")
                    .help(Hint::from("make them with ") + Setting::named("counts-out"))
                    .at(name));
            }
            for (line, number) in lines {
                read_line(line, (name, number), &fingerprint, &mut shards)
                    .map_err(|error| error.at(format_args!("{name}:{number}")))?;
            }
        }
        let mut sum = Self::new(grammar);
        for (
            id,
            Shard {
                place: (name, line),
                hashes,
                totals,
                rules,
            },
        ) in shards
        {
            if hashes != id.wrapping_mul(totals.len() as u64)
                || rules.iter().any(|&(rule, _)| rule >= sum.rules.len())
            {
                let error =
                    Error::malformed("the shard that has this line is truncated or damaged");
                return Err(error
                    .help("make its counts again")
                    .at(format_args!("{name}:{line}")));
            }
            for (rule, count) in rules {
                sum.rules[rule] += count;
            }
            for (parsed, skipped, log_likelihood) in totals {
                sum.parsed += parsed as usize;
                sum.skipped += skipped as usize;
                sum.log_likelihood += log_likelihood;
            }
        }
        Ok(sum)
    }
}

fn read_line<'a>(
    line: &str,
    place: (&'a str, usize),
    fingerprint: &str,
    shards: &mut BTreeMap<u64, Shard<'a>>,
) -> Result<()> {
    let damaged = || {
        Error::malformed("this line of counts is truncated or damaged")
            .help("make the counts again")
    };
    let words = Vec::from_iter(text::words(line));
    let (id, rest) = match &words[..] {
        [MARK, VERSION, id, rest @ ..] => {
            (u64::from_str_radix(id, 16).map_err(|_| damaged())?, rest)
        }
        [MARK, version, _, ..] => {
            let message = format!(
                "these counts are of version {version}, and this Lockstep reads version {VERSION}"
            );
            return Err(Error::malformed(message).help("use the same Lockstep for all shards"));
        }
        [first, ..] if MARK.starts_with(first) => return Err(damaged()),
        _ => {
            return Err(Error::malformed("this is not a line of counts")
                .help(Hint::from("make them with ") + Setting::named("counts-out")));
        }
    };
    let shard = shards.entry(id).or_insert_with(|| Shard {
        place,
        ..Shard::default()
    });
    shard.hashes = shard.hashes.wrapping_add(hash(0, &rest.join(" ")));
    let finite = |text: &str| text.parse::<f64>().ok().filter(|number| number.is_finite());
    match *rest {
        ["total", grammar, _, _, _] if grammar != fingerprint => {
            let error = Error::malformed(
                "these counts were made with a different grammar, or with other weights",
            );
            return Err(error.help(
                Hint::from("give the grammar and the options that ")
                    + Setting::named("counts-out")
                    + " had",
            ));
        }
        ["total", _, parsed, skipped, log] => {
            let total = || Some((parsed.parse().ok()?, skipped.parse().ok()?, finite(log)?));
            shard.totals.push(total().ok_or_else(damaged)?);
        }
        ["rule", nth, count] => {
            let rule = nth.parse::<usize>().ok().and_then(|nth| nth.checked_sub(1));
            shard.rules.push(
                rule.zip(finite(count).filter(|&count| count >= 0.0))
                    .ok_or_else(damaged)?,
            );
        }
        _ => return Err(damaged()),
    }
    Ok(())
}

/// A hash of the start, the rules and their weights, but not of comments or layout.
fn fingerprint(grammar: &Grammar) -> String {
    let mut state = hash(0, &grammar.category_name(grammar.start));
    for id in grammar.rule_ids() {
        // Machines may differ in the last bit of a logarithm.
        let rule = grammar.rule(id);
        state = hash(
            state,
            &format!(
                "{} {:?} {:.10e}",
                rule.head.0,
                grammar.children(id),
                rule.log_weight
            ),
        );
        for constraint in grammar.constraints(id) {
            let item = grammar
                .attributes
                .item(constraint.attribute, &constraint.wanted);
            state = hash(state, &format!("{:?} {item}", constraint.link));
        }
        for term in grammar.terms(id) {
            state = term
                .iter()
                .fold(hash(state, "|||"), |state, token| match *token {
                    Token::Word(word) => hash(state, &grammar.symbols[word]),
                    Token::Node(label) => hash(hash(state, "("), &grammar.symbols[label]),
                    other => hash(state, &format!("{other:?}")),
                });
        }
    }
    format!("{state:016x}")
}

/// FNV-1a with its high bits folded down, which unlike the hashers at hand is the same on every
/// machine.
fn hash(seed: u64, text: &str) -> u64 {
    let step = |state: u64, byte: u8| (state ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    let state = text
        .bytes()
        .chain([0xff])
        .fold(seed ^ 0xcbf2_9ce4_8422_2325, step);
    state ^ state >> 29
}
