//! Cube pruning beside cdec's: speed, memory and model score.

use std::process::Command;

use crate::decoders::{GLUED, RUNS, header, row, scores};
use crate::measure::{best_of, lockstep};
use crate::{Result, data, peer};

pub fn run() -> Result {
    let (Some(folder), Some(cdec)) = (data("bn-en-hiero"), peer("CDEC")) else {
        return Ok(());
    };
    let input = std::fs::read_to_string(folder.join("input.txt"))?;
    let mut own = lockstep(&format!(
        "translate grammar.gz {GLUED} --lm lm.arpa.gz --pop-limit 200 -k 1 --jobs 1"
    ));
    let ours = best_of(RUNS, own.current_dir(&folder), &input)?;
    let mut peer = Command::new(cdec);
    peer.args(
        "--weights weights --config span12.ini --cubepruning_pop_limit 200 --k_best 1".split(' '),
    );
    peer.args([
        "--feature_function",
        "KLanguageModel lm.arpa.gz",
        "--feature_function",
        "WordPenalty",
    ]);
    let theirs = best_of(RUNS, peer.current_dir(&folder), &input)?;
    let own = scores(&ours.stdout);
    let other = scores(&theirs.stdout);
    let sentences = input.lines().count();
    if [own.len(), other.len()] != [sentences; 2] {
        return Err("some sentence has no translation".into());
    }
    println!("Best of {RUNS} runs of each.\n");
    header();
    row("Hiero, 5-gram model, pop limit 200", &ours, &theirs);
    let above = |margin: f64| {
        own.iter()
            .zip(&other)
            .filter(|&(own, other)| own - other >= margin)
            .count()
    };
    let level = above(-0.001);
    let higher = above(0.001);
    println!(
        "\nThe model score is at least cdec's, less 0.001, on {level} of {sentences}, and higher on {higher}."
    );
    Ok(())
}
