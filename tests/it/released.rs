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
