//! `derive`, `generate`, charts and rejections.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::engine::compare;
use crate::laws::for_samples;
use crate::oracle::answer::answer;
use crate::oracle::derivation::Derivation;
use crate::oracle::input::Input;
use crate::oracle::random::Family;
use crate::run::Folder;

fn tuple(derivation: &Derivation) -> String {
    let side = |words: String| {
        if words.is_empty() {
            "ε".to_owned()
        } else {
            words
        }
    };
    derivation
        .yields()
        .into_iter()
        .map(side)
        .collect::<Vec<_>>()
        .join(" ||| ")
}

fn texts(list: &Value) -> Vec<&str> {
    list.as_array()
        .expect("a list")
        .iter()
        .map(|text| text.as_str().expect("text"))
        .collect()
}

#[test]
fn generate_gives_the_best_derivations_and_draws_only_true_ones() {
    let mut compared = 0;
    for_samples(&Family::ALL, 3, |folder, sample, _| {
        let anything = Input {
            sides: vec![None; sample.grammar.sides],
            trees: false,
        };
        if let Some(answer) = answer(&sample.grammar, &anything) {
            let line = &folder
                .run(&["generate", "g.sg", "-k", "12", "--json"], "")
                .json()[0];
            assert_eq!(
                compare::line(&sample.grammar, &answer, line, &compare::Listing::best(12)),
                Ok(()),
                "{}",
                sample.text
            );
            compared += 1;
        }
        let drawn = folder
            .run(
                &["generate", "g.sg", "--random", "5", "--max-steps", "7"],
                "",
            )
            .stdout;
        assert_eq!(drawn.lines().count(), 5, "{}", sample.text);
        assert_eq!(
            folder.run(&["parse", "g.sg", "--json"], &drawn).status,
            Some(0),
            "{}{drawn}",
            sample.text
        );
    });
    assert!(compared > 30);
}

#[test]
fn random_derivations_follow_their_whole_weight() {
    let folder = Folder::new();
    // The two rules of S weigh the same, but A has three times the weight of B.
    folder.write("g.sg", "S -> A | B\nA -> a @ 2 | c\nB -> b\n");
    let drawn = folder
        .run(&["generate", "g.sg", "--random", "4000"], "")
        .stdout;
    for (word, expected) in [("a", 2000), ("b", 1000), ("c", 1000)] {
        assert!(
            drawn
                .lines()
                .filter(|&line| line == word)
                .count()
                .abs_diff(expected)
                < 120,
            "{word}"
        );
    }
    let again = |seed| {
        folder
            .run(
                &["generate", "g.sg", "--random", "4000", "--seed", seed],
                "",
            )
            .stdout
    };
    assert!(again("1") == drawn && again("2") != drawn);
}

#[test]
fn random_derivations_end_however_the_grammar_grows() {
    let folder = Folder::new();
    for grammar in [
        "S -> S S S @ 1e9 | a",
        "S -> S S @ 0.5 | a @ 0.5",
        "S -> S @ 2 | a",
    ] {
        folder.write("g.sg", grammar);
        let drawn = folder.run(&["generate", "g.sg", "--random", "20"], "");
        assert_eq!(
            (drawn.status, drawn.stdout.lines().count()),
            (Some(0), 20),
            "{grammar}"
        );
    }
}

#[test]
fn the_marked_choices_are_those_of_the_goals_derivations() {
    let families = Family::ALL
        .into_iter()
        .filter(|family| !matches!(family, Family::Stag | Family::Tag));
    let mut marks = [0, 0];
    for_samples(&families.collect::<Vec<_>>(), 4, |folder, sample, short| {
        for goal in short.iter().map(tuple) {
            let parsed = &folder
                .run(&["parse", "g.sg", &goal, "-k", "300", "--json"], "")
                .json()[0];
            let all: Vec<Vec<&str>> = parsed["results"]
                .as_array()
                .unwrap()
                .iter()
                .map(|r| texts(&r["rules"]))
                .collect();
            if all.len() == 300 {
                continue;
            }
            for done in 0..all[0].len() {
                let steps: String = all[0][..done]
                    .iter()
                    .map(|rule| format!("step {rule}\n"))
                    .collect();
                let shown = folder
                    .run(
                        &["g.sg"],
                        format!("derive --toward -- {goal}\n{steps}choices -k 99\n"),
                    )
                    .stdout;
                // The last listing ends with a legend, as does the one before it.
                let listing = shown.rsplit("✗ cannot\n").nth(1).expect("a listing");
                let leftmost = listing
                    .lines()
                    .skip(1)
                    .take_while(|line| line.starts_with(' '));
                let marked = leftmost.inspect(|line| marks[usize::from(line.contains('✓'))] += 1);
                let marked: BTreeSet<&str> = marked
                    .filter_map(|line| line.split_once("✓ (")?.1.split(')').next())
                    .collect();
                let wanted = all
                    .iter()
                    .filter(|rules| rules.starts_with(&all[0][..done]))
                    .map(|rules| rules[done]);
                assert_eq!(marked, wanted.collect(), "{}{goal}\n{shown}", sample.text);
            }
        }
    });
    assert!(marks.iter().all(|&count| count > 100), "{marks:?}");
}

#[test]
fn auto_reaches_the_goal_and_steps_replay() {
    for_samples(&Family::ALL, 2, |folder, sample, short| {
        for derivation in short {
            let goal = tuple(derivation);
            let best = &folder.run(&["derive", "g.sg", &goal, "--json"], "").json()[0];
            let steps = best["steps"].as_array().unwrap();
            assert_eq!(
                steps.last().unwrap()["forms"],
                json!(derivation.yields()),
                "{}",
                sample.text
            );
            let rules: Vec<&str> = steps
                .iter()
                .map(|step| step["rule"].as_str().unwrap_or("skip"))
                .collect();
            assert_eq!(
                &folder
                    .run(
                        &["derive", "g.sg", "--rules", &rules.join(","), "--json"],
                        ""
                    )
                    .json()[0],
                best
            );
            let half = rules[..rules.len().div_ceil(2)].join(",");
            let script = format!(
                "derive --rules {half} --toward -- {goal}\nauto\nback 99\nforward 99\nshow --json\n"
            );
            let shown = folder.run(&["g.sg"], script);
            let finished: Value =
                serde_json::from_str(shown.stdout.lines().last().unwrap()).unwrap();
            assert!(
                shown.status == Some(0) && shown.stdout.contains("that is the goal"),
                "{}",
                sample.text
            );
            assert!(
                (finished["log_weight"].as_f64().unwrap() - best["log_weight"].as_f64().unwrap())
                    .abs()
                    < 1e-9
            );
        }
    });
}

#[test]
fn a_derivation_outlives_an_edit() {
    let folder = Folder::new();
    folder.write(
        "g.sg",
        "S -> <A[1] A[2], A[2] A[1]>\nA -> <a, x> | <b, y>\n",
    );
    let shown = folder.run(
        &["g.sg"],
        "derive\n1\nA -> <c, z> @ 2\n2\nstep r4\ndrop r4\nshow\n",
    );
    assert!(
        shown.stdout.contains("finished: b c ||| z y"),
        "{}",
        shown.stdout
    );
    assert!(
        shown.stderr.contains("keeps only 2 steps"),
        "{}",
        shown.stderr
    );
}

#[test]
fn the_chart_has_every_category_over_every_pair_of_spans_that_it_derives() {
    let mut useless = 0;
    for_samples(
        &[Family::Scfg, Family::Itg, Family::Stsg],
        4,
        |folder, sample, short| {
            let Some(derivation) = short.first() else {
                return;
            };
            let yields = derivation.yields();
            let [source, target] =
                [0, 1].map(|side| yields[side].split_whitespace().collect::<Vec<_>>());
            let chart = folder
                .run(
                    &["parse", "g.sg", &tuple(derivation), "--chart", "--json"],
                    "",
                )
                .json()
                .remove(0);
            let items = chart["chart"].as_array().unwrap();
            useless += items.iter().filter(|item| item["useful"] == false).count();
            let spans =
                |length| (0..=length).flat_map(move |end| (0..=end).map(move |start| [start, end]));
            let pairs: Vec<_> = spans(source.len())
                .flat_map(|a| spans(target.len()).map(move |b| (a, b)))
                .collect();
            let line = |&(a, b): &([usize; 2], [usize; 2])| {
                format!(
                    "{} ||| {}\n",
                    source[a[0]..a[1]].join(" "),
                    target[b[0]..b[1]].join(" ")
                )
            };
            for category in items
                .iter()
                .map(|item| texts(&item["category"]))
                .collect::<BTreeSet<_>>()
            {
                let start = format!("<{}>", category.join(", "));
                let parsed = folder.run(
                    &["parse", "g.sg", "--start", &start, "--json"],
                    pairs.iter().map(line).collect::<String>(),
                );
                let derived = pairs
                    .iter()
                    .zip(parsed.json())
                    .filter(|(_, line)| line["accepted"] == true);
                let wanted: BTreeSet<String> = derived
                    .map(|((a, b), _)| json!([[a], [b]]).to_string())
                    .collect();
                let own = items
                    .iter()
                    .filter(|item| item["category"] == json!(category));
                assert_eq!(
                    own.map(|item| item["spans"].to_string())
                        .collect::<BTreeSet<_>>(),
                    wanted,
                    "{}",
                    sample.text
                );
            }
        },
    );
    assert!(useless > 20);
}

#[test]
fn every_item_has_a_proof_and_every_word_is_offered() {
    for_samples(&Family::ALL, 2, |folder, sample, short| {
        for goal in short.iter().map(tuple) {
            let chart = folder
                .run(&["parse", "g.sg", &goal, "--chart", "--json"], "")
                .json()
                .remove(0);
            let items = chart["chart"].as_array().unwrap();
            assert!(
                items.iter().any(|item| item["useful"] == true),
                "{}",
                sample.text
            );
            assert!(
                items
                    .iter()
                    .all(|item| item["proofs"][0]["rule"].is_string()),
                "{}",
                sample.text
            );
            let words: Vec<&str> = goal.split(' ').filter(|&word| word != "ε").collect();
            let script: String = (0..words.len())
                .map(|n| format!("complete parse {} \nrules ==\n", words[..n].join(" ")))
                .collect();
            let offered = folder.shell("lockstep g.sg", &script);
            for (word, offers) in words.iter().zip(offered.split("==")) {
                assert!(
                    offers.lines().any(|line| line == *word),
                    "{}{goal}\n{offered}",
                    sample.text
                );
            }
        }
    });
}

#[test]
fn rejections_say_how_far_the_input_fits() {
    let folder = Folder::new();
    folder.write(
        "g.sg",
        "S -> <N[1] V[2], V[2] N[1]>\nN -> <the cat, neko> | <the dog, inu>\nV -> <runs, hashiru>\n",
    );
    let reason = |args: &[&str]| {
        folder
            .run(&[&["parse", "g.sg", "--json"], args].concat(), "")
            .json()[0]["reason"]
            .clone()
    };
    assert_eq!(
        reason(&["the"]),
        "the sentence ends too soon; after `the` could come `cat` or `dog`"
    );
    assert_eq!(
        reason(&["the cat runs the dog"]),
        "the sentence stops fitting at word 4, `the`; after `the cat runs` could come the end; \
         the longest pieces that parse are S `the cat runs` and N `the dog`"
    );
    assert_eq!(
        reason(&["the cat runs ||| hashiru inu"]),
        "each side parses alone, but no derivation has them together; \
         the nearest translation of the source side is `hashiru neko`"
    );
    assert_eq!(
        reason(&["--tree", "(S (N the) cat (V runs))"]),
        "the node `N` ends too soon; after `(S (N the` could come `cat` or `dog`; \
         its words do parse, as `(S (N the cat) (V runs))`"
    );
}

#[test]
fn show_trees_draws_a_string_grammar_and_numbers_its_open_pieces() {
    let run = Folder::new().run(&[], "S -> <V[1] Neg[2], Neg[2.1] V[1] Neg[2.2]>\nV -> <a, b>\nNeg -> <not, ne ; pas>\nderive\nstep r1\nshow trees\n");
    let (_, trees) = run.stdout.rsplit_once("\nsource ").unwrap();
    assert!(
        trees.contains("── Neg.1[3]↓") && trees.contains("── Neg.2[3]↓"),
        "{trees}"
    );
}
