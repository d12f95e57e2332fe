//! `binarize` and its normal form.

use crate::laws::{agrees, ask, assert_equivalent, for_samples, make};
use crate::oracle::answer::{Answer, answer};
use crate::oracle::input::Input;
use crate::oracle::random::Family;
use crate::run::Folder;

fn info(folder: &Folder, file: &str, key: &str) -> u64 {
    folder.run(&["info", file, "--json"], "").json()[0][key]
        .as_u64()
        .unwrap()
}

#[test]
fn binarizing_reaches_the_least_rank_and_keeps_trees_weights_and_counts() {
    let mut lowered = 0;
    for_samples(&Family::ALL, 5, |folder, sample, probes| {
        assert!(make(folder, "binarize g.sg", "out.sg"));
        assert_equivalent(folder, "out.sg", &sample.grammar, probes, true);
        // Keeping all the sides only trims the useless rules, which count towards `rank`.
        let all = Vec::from_iter((1..=sample.grammar.sides).map(|side| side.to_string())).join(",");
        assert!(make(
            folder,
            &format!("project g.sg --side {all}"),
            "trim.sg"
        ));
        let rank = info(folder, "out.sg", "rank");
        assert_eq!(rank, info(folder, "g.sg", "min_rank"), "{}", sample.text);
        lowered += usize::from(rank < info(folder, "trim.sg", "rank"));
    });
    assert!(lowered > 3, "{lowered}");
}

#[test]
fn unlinked_nonterminals_and_pieces_join_the_blocks_that_they_can() {
    let folder = Folder::new();
    let rest = "A -> <a, x> @ 0.5\nT -> <U[], t>\nU -> u @ 0.3\nN -> <n ; m, n>\n[f(x1) -> F(x1), f(x1) -> x1 g]";
    for (rule, rank) in [
        ("S -> <A[1] P(U[] A[2]), A[1] A[2]>", 2),
        ("S -> <A[2] A[1], A[1] P(U[] A[2])>", 2),
        ("S -> <U[] P(U[] U[]) Q(U[] A[1] U[]), U[] R(A[1]) U[]>", 2),
        ("S -> <U[] U[] U[], U[] b U[]>", 2),
        ("S -> <N[1.1] U[] N[1.2] A[2], A[2] N[1] U[]>", 2),
        ("S -> <N[1.1] A[2] N[1.2] A[3], A[2] A[3] N[1]>", 3),
        ("[S -> f[1](U[]) A[2], S -> A[2] f[1](U[])]", 2),
        ("S -> <P(A[1] A[2]) U[] A[3], A[1] P(A[2] A[3])>", 3),
        ("S -> <A[1] U[] A[2] A[3] A[4], A[2] A[4] U[] A[1] A[3]>", 4),
    ] {
        folder.write("g.sg", format!("{rule}\n{rest}\n"));
        assert!(make(&folder, "binarize g.sg", "out.sg"));
        assert_eq!(
            [
                info(&folder, "g.sg", "min_rank"),
                info(&folder, "out.sg", "rank")
            ],
            [rank; 2],
            "{rule}"
        );
        let listed = |file: &str| {
            let line = folder
                .run(&["generate", file, "--json"], "")
                .json()
                .remove(0);
            (
                line["results"][0]["trees"].as_array().unwrap().clone(),
                line["count"].clone(),
                format!("{:.9}", line["log_total"].as_f64().unwrap()),
            )
        };
        assert_eq!(listed("out.sg"), listed("g.sg"), "{rule}");
    }
}

/// Asserts that each rule is two links or at most a word a side, and that only an uncalled start is
/// empty.
fn assert_normal(text: &str) {
    let start = text
        .lines()
        .find_map(|line| line.strip_prefix("start "))
        .unwrap();
    for rule in text.lines().filter(|line| line.contains("->")) {
        let body = rule
            .split(" @ ")
            .next()
            .unwrap()
            .trim()
            .trim_end_matches('>');
        let items = |side| -> Vec<&str> {
            let after = str::rsplit(side, "->")
                .next()
                .unwrap()
                .trim()
                .trim_start_matches('<');
            after
                .split_whitespace()
                .filter(|&item| item != "ε")
                .collect()
        };
        let sides: Vec<Vec<&str>> = body.split(", ").map(items).collect();
        let is_pair = |side: &Vec<&str>| {
            side.len() == 2 && (sides.len() == 1 || side.iter().all(|item| item.ends_with(']')))
        };
        let is_word = |side: &Vec<&str>| side.len() <= 1 && !side.concat().ends_with(']');
        assert!(
            sides.iter().all(is_pair) || sides.iter().all(is_word),
            "{rule}\n{text}"
        );
        if sides.iter().all(Vec::is_empty) && !start.starts_with('<') {
            assert!(
                rule.starts_with(start) && !text.contains(&format!(" {start}[")),
                "{rule}\n{text}"
            );
        }
    }
}

#[test]
fn the_normal_form_keeps_strings_and_weights() {
    let mut compared = 0;
    for_samples(&Family::ALL, 6, |folder, sample, probes| {
        if !make(folder, "binarize g.sg --normal-form", "out.sg") {
            let said = folder
                .run(&["binarize", "g.sg", "--normal-form"], "")
                .stderr;
            return assert!(said.contains("g.sg:"), "{said}");
        }
        let text = folder.shell("cat out.sg", "");
        assert_normal(&text);
        for probe in probes {
            let input = Input::showing(
                &probe.sides,
                &Vec::from_iter(0..sample.grammar.sides),
                false,
            );
            let Some(expected) = answer(&sample.grammar, &input) else {
                continue;
            };
            let line = ask(folder, "out.sg", &input);
            let count = line["count"].as_str().unwrap().parse().ok();
            assert!(
                count > Some(0) && expected.count.is_none_or(|all| count <= Some(all)),
                "{text}{line}"
            );
            assert!(
                agrees(&line, &Answer { count, ..expected }, 1.0),
                "{}{text}{line}",
                sample.text
            );
            compared += 1;
        }
    });
    assert!(compared > 20, "{compared}");
}

#[test]
fn the_normal_form_keeps_counts_and_sums_cycles() {
    let folder = Folder::new();
    let parsed = |grammar: &str, pair: &str| {
        folder.write("g.sg", grammar);
        assert!(make(&folder, "binarize g.sg --normal-form", "out.sg"));
        ["g.sg", "out.sg"].map(|file| {
            folder
                .run(&["parse", file, "--json", pair], "")
                .json()
                .remove(0)
        })
    };
    let [old, new] = parsed(
        "S -> <S[1] and S[2], S[2] S[1] to> | <a b, x> | <a b, x>",
        "a b and a b and a b ||| _",
    );
    assert!(old["count"] == "16" && new["count"] == "16");
    let cyclic = "S -> <S[1] S[2] S[3], S[3] S[1] S[2]> @ 0.1 | <S[1], S[1]> @ 0.2 | <ε, ε> @ 0.3 | <a, x> @ 0.4";
    for pair in ["ε ||| ε", "a ||| x", "a a a ||| x x x"] {
        let [old, new] = parsed(cyclic, pair).map(|line| line["log_total"].as_f64().unwrap());
        assert!((old - new).abs() < 1e-7, "{pair}: {old} {new}");
    }
    for cycle in ["S[1], S[1]", "S[1] S[2] S[3], S[1] S[2] S[3]> | <ε, ε"] {
        folder.write("g.sg", format!("S -> <a, x>\nS -> <{cycle}>\n"));
        let refused = folder.run(&["binarize", "g.sg", "--normal-form"], "");
        assert!(
            refused.status == Some(1) && refused.stderr.contains("g.sg:2"),
            "{}",
            refused.stderr
        );
    }
}
