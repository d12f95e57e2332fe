//! `tune` and `score --bleu`.

use crate::run::Folder;

/// Only a weight for `B` between one and two times that of `A` gets both sentences right.
const GRAMMAR: &str = "weight A 1\nS -> <x, a b c d> @ B=1 | <x, d c b a> @ A=1
S -> <y, e f g h> @ A=2 | <y, h g f e> @ B=1\n";

fn prepared() -> Folder {
    let folder = Folder::new();
    folder.write("g.sg", GRAMMAR);
    folder.write("source", "x\ny\nunknown\n");
    folder.write("reference", "a b c d\ne f g h\ni\n");
    folder
}

#[test]
fn tuning_finds_the_narrow_range_on_any_number_of_cores() {
    let folder = prepared();
    let [one, three] =
        ["-j1", "-j3"].map(|jobs| folder.run(&["tune", "g.sg", "source", "reference", jobs], ""));
    assert_eq!(
        (one.status, &one.stdout),
        (Some(0), &three.stdout),
        "{}",
        one.stderr
    );
    assert!(one.stderr.contains("1 input rejected"), "{}", one.stderr);
    folder.write("weights", &one.stdout);
    assert_eq!(
        folder
            .run(&["translate", "g.sg", "--weights", "weights"], "x\ny\n")
            .stdout,
        "a b c d\ne f g h\n"
    );
}

#[test]
fn what_cannot_be_tuned_or_scored_is_refused() {
    let folder = prepared();
    folder.write("plain.sg", "S -> <x, a> | <y, b>");
    folder.write("short", "a\n");
    for (arguments, said) in [
        ("tune plain.sg source reference", "no features"),
        ("tune g.sg short short", "no input has a translation"),
        (
            "tune g.sg source short",
            "source has 3 sentences, but short has 1 sentence",
        ),
        (
            "score --bleu reference short",
            "reference has 3 lines, but short has 1 line",
        ),
    ] {
        let run = folder.run(&Vec::from_iter(arguments.split(' ')), "");
        assert!(
            run.status == Some(2) && run.stderr.contains(said),
            "{arguments}: {}",
            run.stderr
        );
    }
}

#[test]
fn bleu_does_not_depend_on_how_a_file_was_saved() {
    let folder = Folder::new();
    folder.write("reference", "le café est noir\n");
    folder.write("output", "\u{feff}le cafe\u{301}\test  noir\r\n");
    assert_eq!(
        folder
            .run(&["score", "--bleu", "reference", "output", "--json"], "")
            .json()[0]["bleu"],
        100.0
    );
}
