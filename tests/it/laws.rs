//! What the tests of the constructions share: asking a made grammar, and comparing with the oracle.

use serde_json::Value;

use crate::oracle::answer::{Answer, Total, answer};
use crate::oracle::derivation::{Derivation, by_size};
use crate::oracle::input::Input;
use crate::oracle::model::{Grammar, without_nodes};
use crate::oracle::random::{Family, Sample};
use crate::oracle::seeds;
use crate::run::Folder;

/// Calls `check` in a folder that has each sample in turn as `g.sg`, with a few of its short
/// derivations.
pub fn for_samples(
    families: &[Family],
    usual_seeds: u64,
    mut check: impl FnMut(&Folder, &Sample, &[Derivation]),
) {
    let folder = Folder::new();
    for (family, seed) in families
        .iter()
        .flat_map(|family| seeds(usual_seeds).map(move |seed| (family, seed)))
    {
        let sample = family.sample(seed);
        folder.write("g.sg", &sample.text);
        let mut short: Vec<Derivation> = by_size(&sample.grammar, 6, 200)
            .into_iter()
            .flatten()
            .collect();
        short.retain(|found| {
            found
                .sides
                .iter()
                .all(|side| without_nodes(&side.concat()).len() <= 5)
        });
        short.reverse();
        short.truncate(2);
        check(&folder, &sample, &short);
    }
}

/// Runs a command that makes a grammar, and checks the result. False if it says that there is none.
pub fn make(folder: &Folder, command: &str, file: &str) -> bool {
    let args: Vec<&str> = command.split(' ').chain(["-o", file]).collect();
    let made = folder.run(&args, "");
    if made.status == Some(1) {
        return false;
    }
    let checked = folder.run(&["check", file], "");
    let all = || folder.shell(&format!("cat g.sg {file}"), "") + &made.stderr + &checked.stdout;
    assert!(
        made.status == Some(0) && checked.status == Some(0),
        "{command}\n{}",
        all()
    );
    true
}

/// What a grammar file says to an input.
pub fn ask(folder: &Folder, file: &str, input: &Input) -> Value {
    let sides = input
        .line()
        .split("|||")
        .map(|side| if side.trim().is_empty() { " ε " } else { side }.to_owned())
        .collect::<Vec<_>>();
    let args = ["parse", file, "--json"]
        .into_iter()
        .chain(input.trees.then_some("--tree"));
    folder
        .run(
            &args.chain(["--", &sides.join("|||")]).collect::<Vec<_>>(),
            "",
        )
        .json()
        .remove(0)
}

/// Whether the count is the oracle's, and the total is the oracle's times `factor`.
pub fn agrees(line: &Value, expected: &Answer, factor: f64) -> bool {
    let log_total = line["log_total"].as_f64();
    line["count"]
        == expected
            .count
            .map_or("infinite".into(), |count| count.to_string())
        && match expected.total {
            _ if expected.count == Some(0) => true,
            Total::Exactly(total) => {
                log_total.is_some_and(|found| (found - (total * factor).ln()).abs() < 1e-6)
            }
            Total::AtLeast(_) => true,
            _ => log_total.is_none(),
        }
}

/// Asserts that `file` has the sample's counts and weights, on all sides together and on the first
/// alone.
pub fn assert_equivalent(
    folder: &Folder,
    file: &str,
    grammar: &Grammar,
    probes: &[Derivation],
    trees: bool,
) {
    for (probe, given) in probes
        .iter()
        .zip([Vec::from_iter(0..grammar.sides), vec![0]].iter().cycle())
    {
        let input = Input::showing(&probe.sides, given, trees);
        let Some(expected) = answer(grammar, &input) else {
            continue;
        };
        let line = ask(folder, file, &input);
        let both = || folder.shell(&format!("cat g.sg {file}"), "");
        assert!(
            agrees(&line, &expected, 1.0),
            "{}{}\n{line}\n{:?}",
            both(),
            input.line(),
            (expected.count, expected.total)
        );
    }
}
