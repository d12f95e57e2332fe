//! `train`, and `score --aer`.

use crate::laws::for_samples;
use crate::oracle::derivation::by_size;
use crate::oracle::input::Input;
use crate::oracle::random::Family;
use crate::run::{Folder, Output};

const ITG: &str =
    "A -> [A A] @ 0.2 | <A A> @ 0.1 | a/x @ 0.2 | a/y @ 0.1 | b/y @ 0.2 | b/ε @ 0.1\n";
const PAIRS: &str = "a b ||| y x\na ||| x\nb a b ||| x y\nc ||| z\na a ||| y x\nb ||| y\n";

fn folder(grammar: &str, pairs: &str) -> Folder {
    let folder = Folder::new();
    folder.write("g.sg", grammar);
    folder.write("pairs", pairs);
    folder
}

fn run(folder: &Folder, command: &str) -> Output {
    folder.run(&Vec::from_iter(command.split(' ')), "")
}

fn train(folder: &Folder, arguments: &str) -> Output {
    let output = run(folder, &format!("train {arguments}"));
    assert_eq!(output.status, Some(0), "{}", output.stderr);
    output
}

fn refusal(folder: &Folder, command: &str) -> String {
    let output = run(folder, command);
    assert_eq!(
        (output.status, &output.stdout[..]),
        (Some(2), ""),
        "{}",
        output.stderr
    );
    output.stderr
}

/// The number after each `mark`.
fn numbers(text: &str, mark: &str) -> Vec<f64> {
    text.split(mark)
        .skip(1)
        .map(|rest| rest.split_whitespace().next().unwrap().parse().unwrap())
        .collect()
}

fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near = found.len() == expected.len()
        && found
            .iter()
            .zip(expected)
            .all(|(a, b)| (a - b).abs() < 1e-10);
    assert!(is_near, "{found:?}\n{expected:?}");
}

fn itg() -> Folder {
    folder(ITG, PAIRS)
}

#[test]
fn the_likelihood_never_falls_in_any_family() {
    let mut trained = 0;
    for_samples(&Family::ALL, 3, |folder, sample, short| {
        let sides = Vec::from_iter(0..sample.grammar.sides);
        for (trees, options) in [
            (false, ""),
            (true, " --tree"),
            (false, " --normalize conditional"),
        ] {
            let lines = String::from_iter(
                short
                    .iter()
                    .map(|found| Input::showing(&found.sides, &sides, trees).line() + "\n"),
            );
            if lines.trim().is_empty() {
                continue;
            }
            folder.write("pairs", &lines);
            let output = run(
                folder,
                &format!("train g.sg pairs --iterations 6 -o out.sg{options}"),
            );
            let all = format!("{options}\n{}{lines}{}", sample.text, output.stderr);
            let logs = numbers(&output.stderr, "log-likelihood ");
            let comparable = logs
                .iter()
                .skip(output.stderr.contains("not normalized").into());
            assert!(comparable.is_sorted_by(|a, b| **a <= **b + 2e-6), "{all}");
            // Only a cycle that normalizing does not damp may have no finite answer.
            if output.stderr.contains("a count infinite") {
                assert!(run(folder, "check g.sg").stdout.contains("cycle"), "{all}");
                continue;
            }
            assert!(
                output.status == Some(0) && !all.contains("skipped") && !all.contains("anew"),
                "{all}"
            );
            assert_eq!(run(folder, "check out.sg").status, Some(0), "{all}");
            trained += 1;
        }
    });
    assert!(trained > 80, "{trained}");
}

#[test]
fn counts_are_those_of_all_derivations_listed() {
    let mut compared = 0;
    for_samples(
        &[Family::Scfg, Family::Itg, Family::Stsg, Family::Pieces],
        4,
        |folder, sample, short| {
            let Some(probe) = short.first() else { return };
            let line = Input::showing(&probe.sides, &[0, 1], false).line();
            let mut all = by_size(&sample.grammar, 8, 5000).concat();
            all.retain(|found| found.yields() == probe.yields());
            if folder
                .run(&["parse", "g.sg", "--json", "--", &line], "")
                .json()[0]["count"]
                != all.len().to_string().as_str()
            {
                return;
            }
            let mut expected = vec![0.0; sample.grammar.rules.len()];
            let mut total = 0.0;
            for found in &all {
                let weight = found.cost(&sample.grammar).log_weight().exp();
                total += weight;
                for &rule in found.rules.iter() {
                    expected[rule] += weight;
                }
            }
            let mut expected = Vec::from_iter(
                expected
                    .iter()
                    .map(|sum| sum / total)
                    .filter(|&count| count > 0.0),
            );
            let counts = folder
                .run(&["train", "g.sg", "-", "--counts-out", "-"], &line)
                .stdout;
            let mut found = Vec::from_iter(
                counts
                    .lines()
                    .map(|line| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap()),
            );
            assert_near(&[found.remove(0)], &[total.ln()]);
            for counts in [&mut found, &mut expected] {
                counts.sort_by(f64::total_cmp);
            }
            assert_near(&found, &expected);
            compared += 1;
        },
    );
    assert!(compared >= 6, "{compared}");
}

#[test]
fn cycles_are_counted_exactly() {
    let step = |grammar, pairs| train(&folder(grammar, pairs), "g.sg pairs --iterations 1");
    // Each loop is taken 1/3 times for each time that it is left.
    assert_near(
        &numbers(&step("S -> S @ 0.25 | a @ 0.5 | b @ 0.25", "a").stdout, "@"),
        &[0.25, 0.75, 0.0],
    );
    assert_near(
        &numbers(
            &step("S -> T @ 0.5 | a @ 0.5\nT -> S @ 0.5 | b @ 0.5", "a").stdout,
            "@",
        ),
        &[0.25, 0.75, 1.0, 0.0],
    );
    // z = pz² + q. A node branches with probability pz, so a tree has pz / (1 - 2pz) branchings.
    let branch = (1.0 - (1.0f64 - 4.0 * 0.2 * 0.3).sqrt()) / 2.0;
    assert_near(
        &numbers(&step("S -> S S @ 0.2 | ε @ 0.3", "ε").stdout, "@"),
        &[branch, 1.0 - branch],
    );
    let scaled = step("S -> S | a", "a");
    assert!(
        scaled.stderr.contains("scaled down for line 1"),
        "{}",
        scaled.stderr
    );
    assert_near(&numbers(&scaled.stdout, "@"), &[0.5, 0.5]);
    let unbounded = refusal(
        &folder("S -> S | a", "a"),
        "train g.sg pairs --normalize conditional",
    );
    assert!(
        unbounded.contains("pairs:1: in iteration 2, a cycle"),
        "{unbounded}"
    );
}

#[test]
fn jobs_and_memory_change_no_bit() {
    let folder = itg();
    folder.write("pairs", PAIRS.repeat(100));
    let one = train(&folder, "g.sg pairs --iterations 3 -j 1");
    assert!(
        one.stderr
            .contains("skipped 100 of 600 examples, with no parse: lines 4, 10,"),
        "{}",
        one.stderr
    );
    assert_eq!(
        one.stdout,
        train(&folder, "g.sg pairs --iterations 3 -j 5").stdout
    );
    assert_eq!(
        one.stdout,
        train(&folder, "g.sg pairs --iterations 3 -j 3 --max-memory 200K").stdout
    );
}

#[test]
fn weights_read_back_exactly() {
    let folder = itg();
    train(&folder, "g.sg pairs --iterations 2 -o half.sg");
    assert_near(
        &numbers(&train(&folder, "half.sg pairs --iterations 2").stdout, "@"),
        &numbers(&train(&folder, "g.sg pairs --iterations 4").stdout, "@"),
    );
    assert!(
        train(&folder, "g.sg pairs --iterations 5000")
            .stderr
            .contains("converged")
    );
}

#[test]
fn shards_add_up_in_any_order_and_only_when_whole() {
    let folder = itg();
    folder.write("pairs", PAIRS.to_owned() + "a ||| x\n");
    let shard = |lines: &str| {
        folder
            .run(&["train", "g.sg", "-", "--counts-out", "-"], lines)
            .stdout
    };
    let counts = String::from_iter(PAIRS.lines().chain(["", "a ||| x"]).map(shard));
    folder.write("all", &counts);
    folder.write(
        "reversed",
        String::from_iter(counts.lines().rev().map(|line| format!("{line}\n"))),
    );
    let summed = train(&folder, "g.sg --counts-in all");
    assert!(
        summed.stderr.contains("of 6 examples, 1 skipped"),
        "{}",
        summed.stderr
    );
    assert_eq!(
        summed.stdout,
        train(&folder, "g.sg --counts-in reversed").stdout
    );
    assert_near(
        &numbers(&summed.stdout, "@"),
        &numbers(&train(&folder, "g.sg pairs --iterations 1").stdout, "@"),
    );
    folder.write("next.sg", &summed.stdout);
    assert!(
        refusal(&folder, "train next.sg --counts-in all")
            .contains("all:1: these counts were made with a different")
    );
    let whole = shard(PAIRS);
    let second = whole.find('\n').unwrap() + 1;
    for part in [
        &whole[..second],
        &whole[second..],
        &whole[..whole.len() - 3],
        &whole[..second + 5],
    ] {
        folder.write("cut", part);
        assert!(refusal(&folder, "train g.sg --counts-in all cut").contains("truncated"));
    }
    folder.write("cut", "");
    assert!(
        refusal(&folder, "train g.sg --counts-in all cut").contains("cut: there are no counts")
    );
    folder.write("later", whole.replace("counts 1 ", "counts 2 "));
    assert!(refusal(&folder, "train g.sg --counts-in later").contains("version 2"));
}

#[test]
fn the_text_is_kept() {
    let grammar = "# mine\nweight f 0\nrequire joint\n(top) S  →  a/x @ 1/4   # first\n   | <b, y> @ 1/4 f=2 | c/z @ 0.5\nU -> u/v\naccept <a, x>\naccept <c, z>\n";
    let folder = folder(grammar, "a ||| x\nb ||| y\n\nb ||| y\nb ||| y\n");
    let expected = grammar
        .replace("1/4 f", "0.75 f")
        .replace("0.5\n", "0\n")
        .replace("accept <c", "# accept <c");
    assert_eq!(
        train(&folder, "g.sg pairs")
            .stdout
            .replace("@ 0.25 ", "@ 1/4 "),
        expected
    );
    assert!(
        train(&folder, "g.sg pairs --normalize conditional")
            .stdout
            .contains("\n# require joint\n")
    );
}

#[test]
fn imports_options_and_features_are_written_in() {
    let folder = folder("import \"words.sg\"\nS -> [W W] | <W W>\n", "a b ||| y x\n");
    folder.write(
        "words.sg",
        "start W\nweight f 1\nW -> a/x @ f=2 | b/y # words\n",
    );
    folder.write("weights", "f -3\n");
    for options in ["", " --weights weights", " --glue"] {
        let text = train(&folder, &format!("g.sg pairs --iterations 200{options}")).stdout;
        assert_eq!(
            text.contains("f=2 | b/y @ 0.5 # words"),
            options != " --glue",
            "{text}"
        );
        let alone = self::folder(&text, "");
        let total = alone
            .run(&["parse", "g.sg", "a b ||| y x", "--json"], "")
            .json()[0]["log_total"]
            .as_f64();
        assert!((total.unwrap() - 0.25f64.ln()).abs() < 1e-6, "{text}");
    }
}

#[test]
fn other_formats_trees_and_the_prompt() {
    let folder = folder(
        "S(x1:A b) -> y x1\nA(a) -> x\nA(a) -> z\n",
        "(S\n  (A a) b)\n\n(S (A a) b)\n",
    );
    folder.write("target", "y x\ny z\n");
    assert_near(
        &numbers(&train(&folder, "g.sg pairs target --tree").stdout, "@"),
        &[0.5, 0.5],
    );
    assert!(
        refusal(&folder, "train g.sg pairs target").contains("pairs has 4 lines, but target has 2")
    );
    folder.write("g.pcfg", "S -> 'a' [0.5] | 'b' [0.5]\n");
    folder.write("words", "a\nb\nb\nb\n");
    assert!(
        train(&folder, "g.pcfg words")
            .stdout
            .contains("S -> 'b' [0.75]")
    );
    folder.write(
        "g.hiero",
        "[X] ||| a ||| x ||| f=1\n[X] ||| b ||| y ||| f=2\n",
    );
    assert_near(
        &numbers(&train(&folder, "g.hiero words").stdout, "@"),
        &[0.25, 0.75],
    );
    let session = folder.run(&[], "S -> a\nS -> b\nlet t = train words\nuse t\nrules\n");
    assert!(
        session.stdout.contains("0.75"),
        "{}{}",
        session.stdout,
        session.stderr
    );
}

#[test]
fn alignment_error_rate() {
    let folder = folder("", "a b c ||| x y z\nd ||| w\n");
    folder.write("gold", "0-0 1?1 2-2 2?2\n0-0\n");
    folder.write("found", "0-0 0-0 1-1 1-2 2-3\n\n");
    let figures = run(&folder, "score --aer gold found --json")
        .json()
        .remove(0);
    assert_near(
        &["aer", "precision", "recall"].map(|key| figures[key].as_f64().unwrap()),
        &[400.0 / 7.0, 50.0, 100.0 / 3.0],
    );
    assert!(
        refusal(&folder, "score --aer gold found --bitext pairs")
            .contains("found:1: the link 2-3 is past the end of the target")
    );
    folder.write("found", "0-0\n0:1\n");
    assert!(refusal(&folder, "score --aer gold found").contains("found:2: `0:1` is not a link"));
    folder.write("found", "0-0\n");
    assert!(
        refusal(&folder, "score --aer gold found").contains("gold has 2 lines, but found has 1")
    );
}
