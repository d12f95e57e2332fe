//! `--glue`, `--pass-through` and `--max-span`.

use crate::run::Folder;

fn folder() -> Folder {
    let folder = Folder::new();
    let rules = "[X] ||| a ||| a ||| F=1\n[X] ||| b ||| y\n[X] ||| [X,1] b [X,2] ||| [2] of [1] ||| F=2\n[Y] ||| c ||| z\n";
    folder.write("g", rules);
    folder.write("w", "F 1\nGlue -1\nPassThrough -9\n");
    folder
}

#[test]
fn the_options_mean_the_rules_that_they_stand_for() {
    let folder = folder();
    let words = ["a", "b", "c", "[X,1]", "(((", "é"];
    let passed: String = words
        .iter()
        .map(|word| format!("X -> <\"{word}\", \"{word}\"> @ PassThrough=1\n"))
        .collect();
    let glue = |label| {
        format!(
            "S -> <{label}[1], {label}[1]> @ Glue=1 | <S[1] {label}[2], S[1] {label}[2]> @ Glue=1\n"
        )
    };
    folder.write("more.sg", glue("X") + &glue("Y") + &passed);
    let input = "a b c\n\n[X,1] b ((( b e\u{301}\na b a ||| a of a\n((( b a ||| a of (((\n((( b a ||| a of [X,1]\n";
    for unique in ["--ignore-case", "--unique"] {
        let answers = |options: &[&str]| {
            let args = [
                &[
                    "translate",
                    "g",
                    "--weights",
                    "w",
                    "--json",
                    "-k",
                    "99",
                    unique,
                ],
                options,
            ]
            .concat();
            let summary = |line: &serde_json::Value| {
                let result =
                    |own: &serde_json::Value| format!("{} {}", own["log_weight"], own["yields"]);
                let mut results: Vec<String> = line["results"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(result)
                    .collect();
                results.sort();
                (line["count"].clone(), results)
            };
            folder
                .run(&args, input)
                .json()
                .iter()
                .map(summary)
                .collect::<Vec<_>>()
        };
        let found = answers(&["--glue", "--pass-through"]);
        assert_eq!(found, answers(&["--with", "more.sg", "--start", "S"]));
        assert_eq!(
            found
                .iter()
                .map(|(count, _)| count == "0")
                .collect::<Vec<_>>(),
            [false, true, false, false, false, true]
        );
    }
}

#[test]
fn the_span_limit_binds_every_rule_but_the_glue() {
    let folder = folder();
    let count = |options: &str, input: &str| {
        let args: Vec<&str> = ["parse", "g", "--json", input]
            .into_iter()
            .chain(options.split(' '))
            .collect();
        folder.run(&args, "").json()[0]["count"].clone()
    };
    assert_eq!(
        [
            count("--max-span 4", "a b a b a"),
            count("--max-span 5", "a b a b a")
        ],
        ["0", "2"]
    );
    // All words alone, or the rule with two links over words 1 to 3 or over words 3 to 5.
    assert_eq!(count("--glue --max-span 3", "a b a b a"), "3");
    assert_eq!(count("--glue --max-span 2", "a b a ||| a of a"), "0");
    assert_eq!(count("--glue --max-span 3", "a b a ||| a of a"), "1");
    assert!(
        folder
            .run(&["translate", "g", "a b a", "--max-span", "2"], "")
            .stderr
            .contains("more than 2 words")
    );
    // The words of all a rule's pieces count together.
    folder.write("g", "S -> P[1.1] b P[1.2]\nP -> a a ; a\n");
    assert_eq!(count("--start P --max-span 2", "a a a"), "0");
    assert_eq!(count("--start P --max-span 3", "a a a"), "1");
}

#[test]
fn a_sentence_of_all_new_words_passes_through_up_to_the_limit() {
    let folder = folder();
    let sentence = Vec::from_iter((0..10_000).map(|nth| format!("w{nth}"))).join(" ") + "\n";
    assert_eq!(
        folder
            .run(
                &[
                    "translate",
                    "g",
                    "--glue",
                    "--pass-through",
                    "--max-span",
                    "9"
                ],
                &sentence
            )
            .stdout,
        sentence
    );
    assert_eq!(
        folder
            .run(&["check", "g", "--glue", "--weights", "w"], "")
            .status,
        Some(0)
    );
}
