//! Attributes: beside the same grammar written out, beside NLTK, and as the lexicon grows.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::decoders::{self, RUNS};
use crate::measure::{best_of, lockstep};
use crate::{Result, peer, print_header};

const MAX_COST_OF_ATTRIBUTES: f64 = 1.5;
const VALUES: usize = 4;

/// Prints the number of trees of each line.
const NLTK_COUNTS: &str = "
import sys, nltk
grammar = nltk.grammar.FeatureGrammar.fromstring(open(sys.argv[1]).read())
parser = nltk.parse.FeatureChartParser(grammar)
for line in sys.stdin:
    print(sum(1 for _ in parser.parse(line.split())))
";

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/it/stored")
        .join(name)
}

pub fn beside_twin() -> Result {
    let mut generate = lockstep("generate example:french --random 50000 --seed 1");
    let pairs = best_of(1, &mut generate, "")?.stdout;
    let side = |nth| {
        let sentences = pairs
            .lines()
            .filter_map(|pair| pair.split(" ||| ").nth(nth));
        String::from_iter(sentences.map(|line| format!("{line}\n")))
    };
    print_header(&[
        "50,000 sentences",
        "written out, seconds",
        "with attributes",
        "ratio",
    ]);
    let mut worst = 0.0_f64;
    for (work, command, input) in [
        ("from English", "translate --jobs 1 --from en", side(0)),
        ("from French", "translate --jobs 1 --from fr", side(1)),
        ("as pairs", "parse --jobs 1", pairs.clone()),
    ] {
        let twin = best_of(RUNS, lockstep(command).arg(stored("french.sg")), &input)?;
        let ours = best_of(RUNS, lockstep(command).arg("example:french"), &input)?;
        if !twin.stderr.is_empty() || !ours.stderr.is_empty() {
            return Err(format!("{work}: {}{}", twin.stderr, ours.stderr).into());
        }
        let ratio = ours.seconds / twin.seconds;
        println!(
            "| {work} | {:.2} | {:.2} | {ratio:.2}× |",
            twin.seconds, ours.seconds
        );
        worst = worst.max(ratio);
    }
    if worst > MAX_COST_OF_ATTRIBUTES {
        return Err(
            format!("attributes may cost at most {MAX_COST_OF_ATTRIBUTES} times as much").into(),
        );
    }
    Ok(())
}

pub fn beside_nltk() -> Result {
    let Some(python) = peer("NLTK_PYTHON") else {
        return Ok(());
    };
    let grammar = stored("owls.fcfg");
    let sentences = best_of(
        1,
        lockstep("generate --random 2000 --seed 1").arg(&grammar),
        "",
    )?
    .stdout;
    let ours = best_of(
        5 * RUNS,
        lockstep("parse --json --jobs 1").arg(&grammar),
        &sentences,
    )?;
    let theirs = best_of(
        1,
        Command::new(python).args(["-c", NLTK_COUNTS]).arg(&grammar),
        &sentences,
    )?;
    let count = |line| {
        Some(
            serde_json::from_str::<serde_json::Value>(line).ok()?["count"]
                .as_str()?
                .to_owned(),
        )
    };
    if !ours
        .stdout
        .lines()
        .filter_map(count)
        .eq(theirs.stdout.lines())
    {
        return Err(format!("the counts differ from NLTK's: {}", theirs.stderr).into());
    }
    decoders::header();
    decoders::row("a feature grammar, 2,000 sentences", &ours, &theirs);
    Ok(())
}

/// Each word has a random value of every attribute, and two words must agree in them all.
fn lexicon(words: usize, attributes: usize) -> Result<String> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut text = String::new();
    let names = Vec::from_iter((0..attributes).map(|nth| format!("a{nth}")));
    for name in &names {
        let values = Vec::from_iter((0..VALUES).map(|value| format!("{name}v{value}")));
        writeln!(text, "attribute {name} = {}", values.join(" "))?;
    }
    let all = names.join(" ");
    writeln!(
        text,
        "S -> <NP{{{all}}}[1] and NP{{{all}}}[2], NP[1] NP[2]>"
    )?;
    writeln!(text, "NP{{{all}}} -> <the N{{{all}}}[1], N[1]>")?;
    for word in 0..words {
        let values = Vec::from_iter(
            names
                .iter()
                .map(|name| format!("{name}v{}", rng.usize(..VALUES))),
        );
        writeln!(text, "N{{{}}} -> <w{word}, x{word}>", values.join(" "))?;
    }
    Ok(text)
}

pub fn loading() -> Result {
    let folder = tempfile::tempdir()?;
    let grammar = folder.path().join("lexicon.sg");
    print_header(&[
        "words",
        "attributes",
        "combinations of values",
        "seconds",
        "against the first",
        "peak MiB",
    ]);
    let mut first = None;
    for (words, attributes) in [(10_000, 8), (10_000, 4), (10_000, 16), (100_000, 8)] {
        std::fs::write(&grammar, lexicon(words, attributes)?)?;
        let run = best_of(
            RUNS,
            lockstep("translate --jobs 1").arg(&grammar),
            "the w1 and the w1\n",
        )?;
        if run.stdout != "x1 x1\n" {
            return Err(format!("the translation is wrong: {}", run.stderr).into());
        }
        let ratio = run.seconds / *first.get_or_insert(run.seconds);
        let combinations = VALUES.pow(attributes as u32);
        println!(
            "| {words} | {attributes} | {combinations} | {:.2} | {ratio:.1}× | {:.0} |",
            run.seconds, run.peak_mib
        );
    }
    Ok(())
}
