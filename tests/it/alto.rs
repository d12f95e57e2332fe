//! Reading and writing Alto's `.irtg` files.

use crate::laws::{assert_equivalent, for_samples, make};
use crate::oracle::random::Family::{self, *};
use crate::run::Folder;

fn header(algebra: &str) -> String {
    format!("interpretation i: de.up.ling.irtg.algebra.{algebra}Algebra\n")
}

fn with(algebra: &str, rules: &str) -> Folder {
    let folder = Folder::new();
    folder.write("g.irtg", header(algebra) + rules);
    folder
}

/// The code and line of each error.
fn errors(algebra: &str, rules: &str) -> String {
    let report = with(algebra, rules)
        .run(&["check", "g.irtg", "--format", "json"], "")
        .json()
        .remove(0);
    let errors = report["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|d| d["severity"] == "error");
    Vec::from_iter(errors.map(|d| format!("{}:{}", d["code"].as_str().unwrap(), d["line"])))
        .join(" ")
}

fn trees(folder: &Folder, file: &str) -> Vec<String> {
    let all = folder
        .run(&["generate", file, "-k", "99", "--json"], "")
        .json()
        .remove(0);
    all["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(|r| r["trees"][0].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn writing_and_reading_back_keeps_every_answer() {
    for family in Family::ALL {
        for_samples(&[family], 1, |folder, sample, probes| {
            let said = folder.run(&["convert", "g.sg", "--to", "alto"], "").stderr;
            if make(folder, "convert g.sg --to alto", "out.irtg") {
                assert_equivalent(
                    folder,
                    "out.irtg",
                    &sample.grammar,
                    probes,
                    !said.contains("only strings"),
                );
            } else {
                assert!(
                    matches!(family, Pieces | Scftg | Cftg | Mac) && said.contains("g.sg:"),
                    "{said}"
                );
            }
        });
    }
}

#[test]
fn holes_are_inferred_across_rules() {
    let rules =
        "S! -> s(A) [i] @(?1, x)\nA -> a(B) [i] f_2(?1, y)\nB -> b(C) [i] ?1\nC -> c [i] g(*)";
    assert_eq!(trees(&with("TagTree", rules), "g.irtg"), ["(f (g x) y)"]);
    let rules = "S! -> s(A) [i] *WRAP21*(?1, x)\nA -> a(B) [i] ?1\nB -> b [i] *CONC21*(*CONC12*(l, *EE*), r)";
    assert_eq!(trees(&with("TagString", rules), "g.irtg"), ["l x r"]);
    assert_eq!(
        errors("TagTree", "S! -> s [i] x\nS -> t [i] f(*)"),
        "state-rank-mismatch:3"
    );
    assert_eq!(
        errors("TagTree", "S! -> s [i] x\nA -> t [i] f(*, *)"),
        "foot-count:3"
    );
}

#[test]
fn starts_and_labels_may_repeat() {
    assert_eq!(
        trees(
            &with("String", "A! -> r [0.5] B° -> r [i] a B -> s [0.7] [i] b"),
            "g.irtg"
        ),
        ["a", "b", "a"]
    );
    assert_eq!(
        errors("String", "A! -> r [i] a\nA -> r [i] b"),
        "duplicate-name:3"
    );
    assert_eq!(errors("String", "A -> r [i] a"), "undefined-start:2");
}

#[test]
fn all_problems_come_in_one_run() {
    let rules = "S! -> a(A) [i] *(?1, x\nA -> b [i] x)\nA -> c(A) [i] *(?1, ?1)\nA -> d(A) [i] x\n\
        A -> e [i] ?0\nA -> f [0,5] [i] x\nA -> g\nA -> h [j] x\nA -> k [i] f(x)\nA -> l [i] 'x\n/* x";
    let expected = "syntax:2 syntax:3 dropped-variable:5 unbound-variable:6 bad-weight:7 \
        side-count:8 side-count:9 syntax:10 syntax:11";
    assert_eq!(errors("String", rules), expected);
}

#[test]
fn features_replace_the_weights() {
    let features = "feature f: de.up.ling.irtg.maxent.RuleNameFeature('r')\n\
        feature g: de.up.ling.irtg.maxent.ChildOfFeature(S, A)\n";
    let folder = with(
        "String",
        &format!("{features}S! -> s(A) [0.1] [i] ?1 A -> r [i] a"),
    );
    folder.write("w", "g = 2\n");
    let answer = folder
        .run(&["parse", "g.irtg", "a", "--weights", "w", "--json"], "")
        .json()
        .remove(0);
    assert_eq!(answer["log_total"], 2.5);
    assert_eq!(
        errors("String", "feature f: my.Own::make(a)\nS! -> s [i] a"),
        "unsupported:2"
    );
}

#[test]
fn bytes_matter_only_outside_comments() {
    let folder = Folder::new();
    let header = header("String");
    folder.write(
        "g.txt",
        [
            b"/* a ||| b\n\xff */",
            header.as_bytes(),
            b"S! -> r [i] a // \xfe",
        ]
        .concat(),
    );
    assert_eq!(trees(&folder, "g.txt"), ["a"]);
    folder.write(
        "g.txt",
        [header.as_bytes(), b"S! -> r [i] '// \xfe'"].concat(),
    );
    assert_eq!(folder.run(&["check", "g.txt"], "").status, Some(2));
}

#[test]
fn nesting_stops_at_the_limit() {
    for (depth, status) in [(1000, 0), (1001, 2), (100_000, 2)] {
        let rule = format!("S! -> r [i] {}x{}", "f(".repeat(depth), ")".repeat(depth));
        assert_eq!(
            with("Tree", &rule).run(&["check", "g.irtg"], "").status,
            Some(status)
        );
    }
}

#[test]
fn words_that_look_like_notation_stay_words() {
    let folder = Folder::new();
    let rules = r#"<S(A[1](x_1 "@" "*" feature "l'eau" "\"" 30 "//" é)), S(A[1](u))>"#;
    folder.write("g.sg", format!("{rules}\n<A(b_2(A*)), A(A* v)>\n"));
    assert!(make(&folder, "convert g.sg --to alto", "out.irtg"));
    assert_eq!(trees(&folder, "out.irtg"), trees(&folder, "g.sg"));
    folder.write("g.sg", "S -> <?1, a>\n");
    assert!(!make(&folder, "convert g.sg --to alto", "out.irtg"));
}
