//! `extract`.

use crate::run::{Folder, Output};

const FROGS: [&str; 3] = [
    "(s (np (det the) (n frogs)) (v ate) (n soup))\n",
    "mendhak soup khaya\n",
    "1-0 2-2 3-1\n",
];

fn extract(folder: &Folder, corpus: [&str; 3], options: &[&str]) -> Output {
    for (name, text) in ["source", "target", "links"].iter().zip(corpus) {
        folder.write(name, text);
    }
    folder.run(
        &[&["extract", "source", "target", "links"], options].concat(),
        "",
    )
}

/// The grammar, which must pass `check`.
fn grammar(corpus: [&str; 3], options: &[&str]) -> String {
    let folder = Folder::new();
    folder.write("input", "frogs ate\nb a\n");
    let made = extract(&folder, corpus, options);
    assert_eq!(made.status, Some(0), "{}", made.stderr);
    folder.write("g.sg", &made.stdout);
    let checked = folder.run(&["check", "g.sg"], "");
    assert_eq!(
        checked.status,
        Some(0),
        "{}{}{}",
        made.stdout,
        checked.stdout,
        checked.stderr
    );
    made.stdout
}

fn rules(grammar: &str) -> Vec<&str> {
    grammar
        .lines()
        .filter_map(|line| Some(line.split_once(" @ ")?.0))
        .collect()
}

#[test]
fn minimal_fragments_come_first_and_hold_unlinked_source_words() {
    let minimal = [
        r#"n("frogs") -> "mendhak""#,
        r#"n("soup") -> "soup""#,
        r#"np(det("the") x1:n) -> x1"#,
        "s(x1:np x2:v x3:n) -> x1 x3 x2",
        r#"v("ate") -> "khaya""#,
    ];
    assert_eq!(
        rules(&grammar(FROGS, &["--binarize", "none", "--fragments", "1"])),
        minimal
    );
    assert!(rules(&grammar(FROGS, &[])).contains(&r#"v_n(v("ate") x1:n) -> x1 "khaya""#));
}

#[test]
fn unlinked_target_words_give_variants_and_the_root_takes_all() {
    let made = grammar(
        ["(s (a p) (b q))\n", "u P Q\n", "0-1 1-2\n"],
        &["--fragments", "1"],
    );
    let expected = [
        r#"a("p") -> "P""#,
        r#"a("p") -> "u" "P""#,
        r#"b("q") -> "Q""#,
        r#"s(x1:a x2:b) -> "u" x1 x2"#,
    ];
    assert_eq!(rules(&made), expected);
}

#[test]
fn features_are_log_frequencies() {
    let made = grammar(
        ["a\na\na\nb\n", "p\np\nq\np\n", &"0-0\n".repeat(4)],
        &["--kind", "phrases"],
    );
    let line = r#"X -> <"a", "q"> @ Rule=1 Forward=-1.10 Backward=0 LexForward=-1.10 LexBackward=0 Rarity=1"#;
    assert!(made.contains(line), "{made}");
}

#[test]
fn hiero_keeps_its_links_apart_and_the_filter_keeps_words_in_order() {
    let corpus = ["a b c\n", "C B A\n", "0-2 1-1 2-0\n"];
    let made = grammar(corpus, &["--kind", "hiero"]);
    assert!(rules(&made).contains(&r#"X -> <X[1] "b" X[2], X[2] "B" X[1]>"#));
    assert!(!made.contains("<X[1] X[2]"));
    let filtered = grammar(corpus, &["--kind", "hiero", "--filter", "input"]);
    assert_eq!(
        rules(&filtered),
        [
            r#"X -> <"a", "A">"#,
            r#"X -> <"b" X[1], X[1] "B">"#,
            r#"X -> <"b", "B">"#
        ]
    );
}

#[test]
fn any_words_labels_and_roots_pass_check() {
    let trees = "(x1 (, ,) (S* x1) (a/b ->))\n(START (# #) (mac join) (x2: START))\n";
    let corpus = [
        trees,
        "x2 \" a/b\njoin @ \\\n",
        "0-0 1-1 2-2\n0-2 1-1 2-0\n",
    ];
    let made = grammar(corpus, &["--jobs", "1"]);
    assert!(made.contains("start START'\n"));
    assert_eq!(made, grammar(corpus, &["--jobs", "3"]));
    assert!(grammar(corpus, &["--filter", "input"]).len() < made.len());
}

#[test]
fn files_must_agree() {
    let [trees, target, links] = FROGS;
    for (corpus, says) in [
        ([trees, target, "1-0 2-7\n"], "links:1"),
        ([trees, "a b c\nd\n", links], "source has no sentence 2"),
        ([trees, target, "\n"], "no rule"),
    ] {
        let refused = extract(&Folder::new(), corpus, &[]);
        assert!(
            refused.status == Some(2) && refused.stderr.contains(says),
            "{}",
            refused.stderr
        );
    }
}
