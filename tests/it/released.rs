//! What users have stored with a release must open in every later one. The models are tried with
//! `align`.

use crate::run::Folder;

#[test]
fn stored_grammars_pass_their_own_tests() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/stored");
    let run = Folder::new().run(&["check", stored], "");
    assert_eq!(run.status, Some(0), "{}{}", run.stdout, run.stderr);
}

#[test]
fn the_program_needs_no_checkout_for_its_examples_and_completions() {
    let folder = Folder::new();
    let run = folder.run(&[], "load example:stack\nDigit -> 6/6\nsave mine.sg\n");
    assert_eq!(run.status, Some(0), "{}", run.stderr);
    assert_eq!(
        folder.run(&["translate", "mine.sg", "6 + x"], "").stdout,
        "push 6 load x add\n"
    );
    assert!(
        folder
            .run(&["info", "example:stak"], "")
            .stderr
            .contains("did you mean `stack`?")
    );
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert!(
            folder
                .run(&["completions", shell], "")
                .stdout
                .contains("max-span"),
            "{shell}"
        );
    }
}

#[test]
fn a_stored_script_weights_file_and_weight_first_grammar_open() {
    let folder = Folder::new();
    folder.write("script", include_str!("stored/session.script"));
    folder.write("weights", include_str!("stored/features.weights"));
    folder.write("birds.gr", include_str!("stored/birds.gr"));
    let run = folder.run(&["run", "script"], "");
    assert_eq!(run.status, Some(0), "{}", run.stderr);
    let run = folder.run(&["translate", "owls.sg", "owl", "--weights", "weights"], "");
    assert_eq!(run.stdout, "chouette\n");
    let run = folder.run(&["parse", "birds.gr", "owls hoot", "--json"], "");
    let total = run.json()[0]["log_total"].as_f64().unwrap().exp();
    assert!((total - 0.75).abs() < 1e-12, "{total}");
}

#[test]
fn a_stored_feature_grammar_opens() {
    let folder = Folder::new();
    folder.write("owls.fcfg", include_str!("stored/owls.fcfg"));
    let run = folder.run(
        &["parse", "owls.fcfg", "--json"],
        "whom does this owl see\nthis owls hoot\n",
    );
    assert_eq!(
        [&run.json()[0]["count"], &run.json()[1]["count"]],
        ["1", "0"]
    );
}

#[test]
fn the_french_example_has_the_pairs_of_its_twin_without_attributes() {
    let folder = Folder::new();
    folder.write("twin.sg", include_str!("stored/french.sg"));
    let grammars = ["example:french", "twin.sg"];
    for source in grammars {
        let pairs = folder
            .run(&["generate", source, "--random", "300", "--seed", "1"], "")
            .stdout;
        let english = pairs
            .lines()
            .filter_map(|pair| pair.split_once(" ||| "))
            .map(|(english, _)| format!("{english} ||| _\n"));
        let input = pairs.clone() + &String::from_iter(english);
        let [ours, twins] = grammars.map(|grammar| {
            let lines = folder.run(&["parse", grammar, "--json"], &input).json();
            Vec::from_iter(lines.iter().map(|line| line["count"].clone()))
        });
        assert_eq!((ours.len(), &ours), (600, &twins));
    }
}

#[test]
fn the_french_example_keeps_its_answer_among_equal_weights() {
    let run = Folder::new().run(&["translate", "example:french"], "my friend has seen her\n");
    assert_eq!(run.stdout, "mon amie l' a vue\n");
}
