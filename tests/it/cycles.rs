//! Totals and samples of grammars whose derivations have no bound on their size.

use std::collections::BTreeMap;

use crate::run::Folder;

fn log_total(grammar: &str) -> Option<f64> {
    let folder = Folder::new();
    folder.write("g.sg", grammar);
    folder.run(&["parse", "g.sg", "ε", "--json"], "").json()[0]["log_total"].as_f64()
}

#[test]
fn critical_cycles_above_each_other_sum_to_one() {
    let levels = [
        "A -> A A @ 1/2 | B @ 1/2\n",
        "A -> A A A @ 1/3 | B @ 2/3\n",
        "A -> A Ax @ 0.3 | Ax @ 0.4 | B @ 0.3\nAx -> A A A A A @ 0.1 | A @ 0.5 | B @ 0.4\n",
    ];
    for level in levels {
        for depth in [1, 2, 3, 30] {
            let rules = (0..depth).map(|n| {
                level
                    .replace('A', &format!("N{n}"))
                    .replace('B', &format!("N{}", n + 1))
            });
            let total = log_total(&format!("{}N{depth} -> ε\n", rules.collect::<String>()));
            assert!(
                total.is_some_and(|total| total.abs() < 1e-9),
                "{depth} of {level}: {total:?}"
            );
        }
    }
}

#[test]
fn a_cycle_that_is_nearly_critical_is_told_apart() {
    let total = log_total("S -> S S @ 0.5 | ε @ 0.499999999").unwrap();
    assert!(
        (total - (1.0 - 2e-9_f64.sqrt()).ln()).abs() < 1e-9,
        "{total}"
    );
    assert_eq!(log_total("S -> S S @ 0.5 | ε @ 0.500000001"), None);
}

/// How often each sentence is drawn, as a share of all.
fn shares(grammar: &str, max_steps: &str) -> BTreeMap<String, f64> {
    let folder = Folder::new();
    folder.write("g.sg", grammar);
    let run = folder.run(
        &[
            "generate",
            "g.sg",
            "--random",
            "4000",
            "--max-steps",
            max_steps,
        ],
        "",
    );
    let mut shares = BTreeMap::new();
    for line in run.stdout.lines() {
        *shares.entry(line.to_owned()).or_default() += 1.0 / 4000.0;
    }
    shares
}

#[test]
fn samples_go_by_weight_when_few_derivations_fit() {
    // Nearly every draw is far longer than three steps.
    let found = shares(
        "S -> a S @ 0.99999 | b S @ 1e-9 | x @ 1e-6 | y T @ 2e-6\nT -> z\n",
        "3",
    );
    let expected = [
        ("x", 1.0),
        ("a x", 1.0),
        ("a a x", 1.0),
        ("y z", 2.0),
        ("a y z", 2.0),
    ];
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for (sentence, weight) in expected {
        assert!((found[sentence] - weight / 7.0).abs() < 0.03, "{found:?}");
    }
}

#[test]
fn the_spare_steps_are_shared_evenly_between_links() {
    let found = shares("S -> A A\nA -> a A @ 0.99999 | x @ 0.00001\n", "5");
    assert_eq!(found.len(), 6, "{found:?}");
    assert!(
        found.values().all(|share| (share - 1.0 / 6.0).abs() < 0.03),
        "{found:?}"
    );
}
