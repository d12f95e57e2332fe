//! Options that meet, with the answers worked out by hand.

use serde_json::Value;

use crate::run::Folder;

fn with_grammars(grammars: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    for (name, text) in grammars {
        folder.write(name, text);
    }
    folder
}

fn json(folder: &Folder, arguments: &str) -> Value {
    let line = folder.shell(&format!("lockstep {arguments} --json 2>/dev/null"), "");
    serde_json::from_str(&line).unwrap_or_else(|_| panic!("{arguments}: {line}"))
}

/// The sentence on a side of each result.
fn outputs(answer: &Value, side: usize) -> Vec<&str> {
    let results = answer["results"].as_array().unwrap().iter();
    results
        .map(|result| result["yields"][side].as_str().unwrap())
        .collect()
}

#[test]
fn unique_goes_by_the_output_alone() {
    let folder = with_grammars(&[
        (
            "three.sg",
            "S -> <a, x, p> | <a, x, q> @ 0.5 | <a, y, p> @ 0.1",
        ),
        ("cases.sg", "S -> <a, x> | <\"A\", x> @ 0.5 | <a, y> @ 0.1"),
    ]);
    for arguments in ["three.sg a", "cases.sg a --ignore-case"] {
        let answer = json(&folder, &format!("translate {arguments} -k 5 --unique"));
        assert_eq!(outputs(&answer, 1), ["x", "y"], "{arguments}");
    }
}

#[test]
fn then_keeps_each_option_on_its_own_side() {
    let folder = with_grammars(&[
        (
            "first.sg",
            "S -> <a, x x x> | <a, x x x> @ 0.5 | <\"A\", x x x> @ 0.5",
        ),
        (
            "second.sg",
            "S -> <x x x, p, one> | <x x x, p, two> @ 0.9 | <x x x, q, one> @ 0.1",
        ),
    ]);
    let chain = |options| {
        json(
            &folder,
            &format!("translate first.sg a --then second.sg {options}"),
        )
    };
    assert_eq!(outputs(&chain("-k 2 --unique"), 1), ["p", "q"]);
    assert_eq!(chain("")["count"], "6");
    assert_eq!(chain("--ignore-case")["count"], "9");
    assert_eq!(chain("--max-span 1")["count"], "6");
}

#[test]
fn max_span_is_blamed_only_for_its_side_and_is_never_dropped_in_silence() {
    let folder = with_grammars(&[("g.sg", "S -> <a, x x x> | <b, y y y>")]);
    let said = |arguments: &str| folder.shell(&format!("lockstep {arguments}"), "");
    let other_side = said("parse g.sg 'a ||| y y y' --max-span 1");
    assert!(
        other_side.starts_with("rejected") && !other_side.contains("max-span"),
        "{other_side}"
    );
    assert!(said("parse g.sg '_ ||| y y y' --max-span 1").contains("--max-span"));
    for command in ["convert g.sg --to scfg", "generate g.sg"] {
        let warned = said(&format!("{command} --max-span 1"));
        assert!(
            warned.contains("warning") && warned.contains("--max-span"),
            "{warned}"
        );
    }
}

#[test]
fn json_tells_an_error_from_a_rejection() {
    let folder = with_grammars(&[
        ("g.sg", "S -> [S S] | a/b"),
        ("cycle.sg", "S -> <S[1], S[1]> @ 2 | a/b"),
    ]);
    assert_eq!(json(&folder, "translate g.sg z").get("error"), None);
    let long = format!("translate g.sg --max-memory 1K {}", "a ".repeat(50));
    assert_eq!(json(&folder, &long)["error"], "memory");
    assert_eq!(json(&folder, "translate cycle.sg a")["error"], "divergent");
    assert_eq!(
        json(&folder, "translate g.sg --tree '(S a'")["error"],
        "malformed"
    );
}

#[test]
fn a_composed_argument_of_several_items_reads_back() {
    let folder = with_grammars(&[
        (
            "first.sg",
            "[s -> R(q[1](\"a\")), s -> R(q[1](F(a, a)))]\n[q(x1) -> G(x1), q(x1) -> G(x1)]",
        ),
        (
            "second.sg",
            "[s -> R(G(f[1])), s -> f[1]]\n[f -> F(a, a), f -> b c]",
        ),
    ]);
    let said = folder.shell(
        "lockstep compose first.sg second.sg > both.sg && lockstep translate both.sg a",
        "",
    );
    assert_eq!(said, "b c\n");
}
