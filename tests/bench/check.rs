//! How the time and memory of `check` grow with the number of rules.

use std::fmt::Write;
use std::process::Command;

use crate::measure::best_of;
use crate::{Result, print_header};

const RUNS: usize = 5;
const SIZES: [usize; 2] = [100_000, 1_000_000];
const MAX_GROWTH: f64 = 12.0;
const CATEGORIES: usize = 100;

pub fn run() -> Result {
    let folder = tempfile::tempdir()?;
    let mut runs = Vec::new();
    for rules in SIZES {
        let path = folder.path().join("rules.sg");
        std::fs::write(&path, grammar(rules)?)?;
        let mut check = Command::new(env!("CARGO_BIN_EXE_lockstep"));
        let run = best_of(RUNS, check.arg("check").arg(&path), "")?;
        if !run.stdout.is_empty() {
            return Err(format!("the grammar is not clean:\n{}", run.stdout).into());
        }
        runs.push(run);
    }
    println!(
        "`.sg` rules of rank 0 to 2 with weights, all warnings looked for; best of {RUNS} runs.\n"
    );
    print_header(&["rules", "seconds", "peak MiB"]);
    for (rules, run) in SIZES.iter().zip(&runs) {
        println!("| {rules} | {:.2} | {:.0} |", run.seconds, run.peak_mib);
    }
    let time = runs[1].seconds / runs[0].seconds;
    let memory = runs[1].peak_mib / runs[0].peak_mib;
    println!("| growth | {time:.1}× | {memory:.1}× |");
    if time.max(memory) > MAX_GROWTH {
        return Err(
            format!("ten times the rules may cost at most {MAX_GROWTH} times as much").into(),
        );
    }
    Ok(())
}

/// Distinct rules over a vocabulary that grows with them, as in an extracted grammar.
fn grammar(rules: usize) -> Result<String> {
    let mut text = String::new();
    for nth in 0..rules {
        let [a, b, c] = [nth, nth + 1, nth / 7].map(|n| format!("X{}", n % CATEGORIES));
        let word = nth / 10;
        let other = nth % 997;
        match nth % 3 {
            0 => writeln!(text, "{a} -> <s{word} s{other}, t{word}> @ 0.25")?,
            1 => writeln!(text, "{a} -> <s{word} {b}[1], {b}[1] t{other}> @ 0.5")?,
            _ => writeln!(
                text,
                "{a} -> <{b}[1] s{word} {c}[2], {c}[2] t{other} {b}[1]> @ 0.125"
            )?,
        }
    }
    Ok(text)
}
