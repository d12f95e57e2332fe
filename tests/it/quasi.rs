//! `align --model qg`, `quasi` and CoNLL-U.

use crate::run::{Folder, Output};

const ENGLISH: &str = include_str!("../../examples/animals.en.conllu");
const FRENCH: &str = include_str!("../../examples/animals.fr.conllu");

/// Each word is given as `ID FORM TAG HEAD`.
fn conllu(words: &[&str]) -> String {
    let line = |word: &&str| {
        let parts = Vec::from_iter(word.split(' '));
        format!(
            "{}\t{}\t_\t{}\t_\t_\t{}\t_\t_\t_\n",
            parts[0], parts[1], parts[2], parts[3]
        )
    };
    words.iter().map(line).collect()
}

fn prepared() -> Folder {
    let folder = Folder::new();
    folder.write("en", ENGLISH);
    folder.write("fr", FRENCH);
    folder.write(
        "one.en",
        conllu(&[
            "1 the DET 3",
            "2 grey ADJ 3",
            "3 dog NOUN 4",
            "4 sings VERB 0",
        ]),
    );
    folder.write(
        "one.fr",
        conllu(&[
            "1 le DET _",
            "2 chien NOUN _",
            "3 gris ADJ _",
            "4 chante VERB _",
        ]),
    );
    folder
}

fn align(folder: &Folder, arguments: &str) -> Output {
    folder.run(
        &Vec::from_iter(
            ["align", "--model", "qg"]
                .into_iter()
                .chain(arguments.split(' ')),
        ),
        "",
    )
}

#[test]
fn the_links_are_the_same_on_any_number_of_cores_and_from_a_saved_model() {
    let folder = prepared();
    let first = align(&folder, "en fr -j1 --save model --json");
    assert_eq!(
        first.json()[1]["alignment"],
        "0-0 1-2 2-1 3-3",
        "{}",
        first.stderr
    );
    assert_eq!(first.json()[1]["heads"], serde_json::json!([2, 4, 2, 0]));
    assert_eq!(align(&folder, "en fr -j3 --json").stdout, first.stdout);
    assert_eq!(
        align(&folder, "en fr --load model --json").stdout,
        first.stdout
    );
    assert_eq!(
        align(&folder, "en fr --reverse").stdout,
        align(&folder, "en fr").stdout
    );
    assert_eq!(
        align(&folder, "en fr --configurations none").stdout.trim(),
        ""
    );
}

#[test]
fn the_induced_grammar_has_the_total_of_the_chart() {
    let folder = prepared();
    let sentence = "le/DET chien/NOUN gris/ADJ chante/VERB";
    for configurations in ["all", "parent-child", "a,b,other", "none"] {
        align(
            &folder,
            &format!("en fr --save model --configurations {configurations}"),
        );
        let chart = align(&folder, "one.en one.fr --load model --exhaustive --json")
            .json()
            .remove(0);
        assert_eq!(
            folder
                .run(
                    &[
                        "quasi", "model", "one.en", "--words", sentence, "-o", "g.sg"
                    ],
                    ""
                )
                .status,
            Some(0)
        );
        let parsed = folder
            .run(&["parse", "g.sg", sentence, "--json"], "")
            .json()
            .remove(0);
        let [chart, total] = [&chart, &parsed].map(|answer| answer["log_total"].as_f64().unwrap());
        assert!(
            (chart - total).abs() < 1e-6,
            "{configurations}: {chart} against {total}"
        );
        // Four words have 30 projective trees, and each word five senses: 30 × 5⁴.
        assert!(configurations != "all" || parsed["count"] == "18750");
    }
}

#[test]
fn alignments_lower_the_cross_entropy_and_unknown_words_keep_it_finite() {
    let folder = prepared();
    folder.write(
        "new.fr",
        conllu(&[
            "1 le DET _",
            "2 chien NOUN _",
            "3 roux NEW _",
            "4 chante VERB _",
        ]),
    );
    let [with, without] = ["all", "none"].map(|configurations| {
        let run = align(
            &folder,
            &format!("en fr --heldout one.en new.fr --json --configurations {configurations}"),
        );
        let last = run.json().pop().unwrap();
        assert_eq!(last["unknown"], 1);
        last["cross_entropy"].as_f64().unwrap()
    });
    assert!(0.0 < with && with < without, "{with} {without}");
}

#[test]
fn ranges_empty_nodes_and_crossing_arcs_are_ordinary() {
    let folder = prepared();
    align(&folder, "en fr --save model");
    folder.write(
        "a",
        conllu(&[
            "1 the DET 3",
            "2 sings VERB 0",
            "2.1 it PRON _",
            "3 dog NOUN 2",
        ]),
    );
    let target = conllu(&[
        "1-2 lechien _ _",
        "1 Le DET _",
        "2 chien NOUN _",
        "3 chante VERB _",
    ]);
    folder.write(
        "b",
        format!("\u{feff}# text\n{target}\n\n").replace('\n', "\r\n"),
    );
    let trees = align(&folder, "a b --load model --trees").stdout;
    assert!(trees.starts_with("# text\n1-2\tlechien\t"), "{trees}");
    assert!(
        trees.contains("1\tLe\t_\tDET\t_\t_\t2\tdep\t_\tAlign=1|Configuration=parent-child\n"),
        "{trees}"
    );
    folder.write("again", &trees);
    assert_eq!(align(&folder, "a again --load model --trees").stdout, trees);
}

#[test]
fn a_faulty_tree_is_refused_at_its_line() {
    let folder = prepared();
    for (words, said) in [
        (
            ["1 a X 0", "2 b X 3", "3 c X 2"],
            "bad:2: the heads go round in a cycle, through `b` and `c`",
        ),
        (
            ["1 a X 0", "2 b X 1", "3 c X 0"],
            "bad:3: `c` is a second root",
        ),
        (["1 a X 0", "2 b _ 1", "3 c X 1"], "bad:2: `b` has no tag"),
        (
            ["1 a X 0", "2 b X 9", "3 c X 1"],
            "bad:2: the head of `b` is word 9",
        ),
        (["1 a X 0", "2 b X _", "3 c X 1"], "bad:2: `b` has no head"),
        (
            ["1 a X _", "2 b X _", "3 c X _"],
            "bad:1: this sentence has no tree",
        ),
        (["1 a X 0", "2 b X 1", "1 c X 0"], "bad:3: expected word 3"),
    ] {
        folder.write("bad", conllu(&words));
        let run = align(&folder, "bad one.fr");
        assert!(
            run.status == Some(2) && run.stderr.contains(said),
            "{said}: {}",
            run.stderr
        );
    }
    folder.write(
        "tags",
        (0..200)
            .map(|nth| conllu(&[&format!("1 a T{nth} 0")]) + "\n")
            .collect::<String>(),
    );
    assert!(
        align(&folder, "tags tags")
            .stderr
            .contains("tags:257: with `T128` the file has more than 128 tags")
    );
    assert!(
        align(&folder, "en one.fr")
            .stderr
            .contains("en has 24 sentences, but one.fr has 1 sentence")
    );
}

#[test]
fn a_model_of_format_version_1_still_aligns() {
    let folder = prepared();
    folder.write("model", include_str!("stored/qg-1.model"));
    assert_eq!(
        align(&folder, "one.en one.fr --load model").stdout,
        "0-0 1-2 2-1 3-3\n"
    );
}
