//! How the time and memory of `check` grow with the number of rules.

use std::fmt::Write;
use std::path::Path;

use crate::measure::{Measured, lockstep, once};
use crate::{Result, print_header};

const TURNS: usize = 5;
const SIZES: [usize; 2] = [100_000, 1_000_000];
const MAX_GROWTH: f64 = 12.0;
const CATEGORIES: usize = 100;

pub fn run() -> Result {
    let folder = tempfile::tempdir()?;
    let paths = SIZES.map(|rules| folder.path().join(format!("{rules}.sg")));
    for (path, rules) in paths.iter().zip(SIZES) {
        std::fs::write(path, grammar(rules)?)?;
    }
    // Both sizes check as many rules in a turn. A short run alone could fit into a fast spell of
    // the machine that the long one cannot.
    let turn = || -> Result<[Measured; 2]> {
        Ok([
            mean_of(SIZES[1] / SIZES[0], &paths[0])?,
            mean_of(1, &paths[1])?,
        ])
    };
    let mut runs = turn()?;
    for _ in 1..TURNS {
        for (best, run) in runs.iter_mut().zip(turn()?) {
            best.seconds = best.seconds.min(run.seconds);
        }
    }
    println!(
        "`.sg` rules of rank 0 to 2 with weights, all warnings looked for; best of {TURNS} turns.\n"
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

/// Checks a clean grammar several times, and gives the mean time.
fn mean_of(runs: usize, path: &Path) -> Result<Measured> {
    let mut check = lockstep("check");
    check.arg(path);
    // The first run is not timed, since it may wait for a virtual machine to get its memory back.
    let first = once(&mut check, "", &[0, 1])?;
    if !first.stdout.is_empty() {
        return Err(format!("the grammar is not clean:\n{}", first.stdout).into());
    }
    let mut mean = once(&mut check, "", &[0])?;
    for _ in 1..runs {
        mean.seconds += once(&mut check, "", &[0])?.seconds;
    }
    mean.seconds /= runs as f64;
    Ok(mean)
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
