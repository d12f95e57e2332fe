//! `align` with the ITG model.

use crate::run::Folder;

/// A made-up language that puts adjectives after nouns, and verbs last. With each pair, its links.
pub fn corpus() -> Vec<(String, String)> {
    let nouns = [
        ("cat", "miz"),
        ("dog", "wuf"),
        ("hen", "kok"),
        ("fox", "ryl"),
        ("owl", "uhu"),
    ];
    let adjectives = [("red", "pam"), ("old", "gev"), ("big", "tos")];
    let verbs = [
        ("sees", "jiq"),
        ("bites", "nab"),
        ("likes", "yum"),
        ("hears", "lod"),
    ];
    let pair = |nth: usize| {
        let subject = nouns[nth % 5];
        let object = nouns[(nth + 1 + nth / 5 % 4) % 5];
        let adjective = adjectives[nth % 3];
        let verb = verbs[nth % 7 % 4];
        let (source, target, links) = match nth % 11 % 3 {
            0 => (vec![subject, verb], vec![subject, verb], "0-0 1-1"),
            1 => (
                vec![subject, verb, object],
                vec![subject, object, verb],
                "0-0 1-2 2-1",
            ),
            _ => (
                vec![adjective, subject, verb, object],
                vec![subject, adjective, object, verb],
                "0-1 1-0 2-3 3-2",
            ),
        };
        let source = Vec::from_iter(source.iter().map(|word| word.0)).join(" ");
        (
            format!(
                "{source} ||| {}",
                Vec::from_iter(target.iter().map(|word| word.1)).join(" ")
            ),
            links.to_owned(),
        )
    };
    (0..120).map(pair).collect()
}

fn prepared() -> (Folder, String) {
    let folder = Folder::new();
    let corpus = corpus();
    folder.write(
        "pairs",
        corpus
            .iter()
            .flat_map(|(pair, _)| [pair, "\n"])
            .collect::<String>(),
    );
    (
        folder,
        corpus.iter().flat_map(|(_, links)| [links, "\n"]).collect(),
    )
}

#[test]
fn the_links_are_learnt_the_same_on_any_number_of_cores_and_from_a_saved_model() {
    let (folder, links) = prepared();
    for options in [
        &["-j1", "--save", "one"][..],
        &["-j3", "--save", "three"],
        &["--load", "one"],
        &["--reverse"],
    ] {
        let run = folder.run(&[&["align", "pairs"], options].concat(), "");
        assert_eq!(
            (run.status, run.stdout.as_str()),
            (Some(0), links.as_str()),
            "{options:?} {}",
            run.stderr
        );
    }
    let read = |name| std::fs::read(folder.path().join(name)).unwrap();
    assert_eq!(read("one"), read("three"));
}

#[test]
fn a_model_is_a_grammar_with_one_derivation_for_each_alignment() {
    let (folder, _) = prepared();
    for direction in [&[][..], &["--reverse"]] {
        folder.run(
            &[&["align", "pairs", "--save", "model"], direction].concat(),
            "",
        );
        assert_eq!(
            folder.run(&["convert", "model", "-o", "g.sg"], "").status,
            Some(0)
        );
        let answer = folder.run(
            &[
                "parse",
                "g.sg",
                "red cat sees dog ||| miz pam wuf jiq",
                "-k999",
                "--json",
            ],
            "",
        );
        let answer = answer.json().remove(0);
        let results = answer["results"].as_array().unwrap();
        assert_eq!(results[0]["alignment"], "0-1 1-0 2-3 3-2");
        let distinct = std::collections::BTreeSet::from_iter(
            results.iter().map(|own| own["alignment"].as_str()),
        );
        assert!(
            distinct.len() == results.len() && results.len() > 10,
            "{answer}"
        );
    }
}

#[test]
fn no_pair_is_skipped() {
    let (folder, _) = prepared();
    folder.run(&["align", "pairs", "--save", "model"], "");
    let mut random = fastrand::Rng::with_seed(1);
    let words = [
        ["cat", "miz"],
        ["dog", "wuf"],
        ["hen", "kok"],
        ["fox", "ryl"],
        ["owl", "uhu"],
        ["sees", "jiq"],
    ];
    let long = Vec::from_iter((0..220).map(|_| words[random.usize(..words.len())]));
    let long = [0, 1]
        .map(|side| Vec::from_iter(long.iter().map(|pair| pair[side])).join(" "))
        .join(" ||| ");
    folder.write(
        "new",
        format!("\ncat |||\n||| miz\nCat [x] ||| miz\n{long}\n"),
    );
    let run = folder.run(&["align", "new", "--load", "model"], "");
    let lines = Vec::from_iter(run.stdout.lines());
    assert_eq!(lines[..3], ["", "", ""]);
    assert!(
        lines[3].starts_with("0-0") && lines[4].split(' ').count() > 150,
        "{}",
        run.stdout
    );
}

#[test]
fn bad_files_are_refused_with_the_cause() {
    let (folder, _) = prepared();
    folder.run(&["align", "pairs", "--save", "model"], "");
    let model = std::fs::read_to_string(folder.path().join("model")).unwrap();
    folder.write("cut", &model[..model.len() / 2]);
    folder.write("later", model.replacen(":1,", ":99,", 1));
    folder.write("two", "a\nb\n");
    for (arguments, said) in [
        (
            &["two", "pairs"][..],
            "two has 2 lines, but pairs has 120 lines",
        ),
        (&["two"], "two:1"),
        (&["pairs", "--load", "cut"], "damaged"),
        (&["pairs", "--load", "later"], "format version 99"),
        (&["pairs", "--load", "two"], "not a model"),
    ] {
        let run = folder.run(&[&["align"], arguments].concat(), "");
        assert!(
            run.status == Some(2) && run.stderr.contains(said),
            "{arguments:?}: {}",
            run.stderr
        );
    }
}

#[test]
fn a_model_of_format_version_1_still_aligns() {
    let folder = Folder::new();
    folder.write("model", include_str!("stored/itg-1.model"));
    folder.write("new", "red cat sees dog ||| miz pam wuf jiq\n");
    assert_eq!(
        folder.run(&["align", "new", "--load", "model"], "").stdout,
        "0-1 1-0 2-3 3-2\n"
    );
}
