//! `forest`, and `translate --tree` on binarized forests.

use serde_json::{Value, json};

use crate::run::{Folder, Output};

const FLAT: &str = "(VP (A a) (B b) (V v) (C c))";
const GRAMMAR: &str = "S(x1:N x2:V_N) -> x1 x2
V_N(x1:V x2:N) -> x2 x1
T(x1:N U(x2:V x3:N) x4:N) -> x4 x2 x1 x3
N(cats) -> neko
N(fish) -> sakana @ 0.6
N(fish) -> uo @ 0.4
V(eat) -> taberu
weight Glue -2
weight PassThrough -5
";

fn forest(args: &[&str], stdin: &str) -> Vec<Value> {
    let output = Folder::new().run(&[&["forest", "--json"], args].concat(), stdin);
    output.json()[0]["nodes"].as_array().expect("nodes").clone()
}

fn made_up(args: &[&str]) -> Vec<String> {
    let labels = forest(args, "")
        .into_iter()
        .map(|node| node["label"].as_str().expect("a label").to_owned());
    let mut labels = Vec::from_iter(labels.filter(|label| label.contains('_')));
    labels.sort();
    labels
}

fn translate(tree: &str, args: &[&str]) -> Output {
    let folder = Folder::new();
    folder.write("g.sg", GRAMMAR);
    folder.run(&[&["translate", "g.sg", "--tree"], args].concat(), tree)
}

#[test]
fn one_way_binarizations_start_from_their_child() {
    assert_eq!(made_up(&[FLAT, "--binarize", "none"]), [""; 0]);
    assert_eq!(made_up(&[FLAT, "--binarize", "left"]), ["A_B", "A_B_V"]);
    assert_eq!(made_up(&[FLAT, "--binarize", "right"]), ["B_V_C", "V_C"]);
    assert_eq!(
        made_up(&["(VP (A a) (V v) (B b) (C c))", "--binarize", "head"]),
        ["V_B", "V_B_C"]
    );
}

#[test]
fn cyk_reaches_as_many_generations_as_asked() {
    let tree = "(S (A a) (P (Q (R (B b) (C c))) (D d)))";
    assert_eq!(made_up(&[tree, "--cyk", "1"]), [""; 0]);
    assert_eq!(made_up(&[tree, "--cyk", "2"]), ["A_Q", "C_D"]);
    assert_eq!(made_up(&[tree, "--cyk", "inf"]), ["A_B", "A_Q", "C_D"]);
}

#[test]
fn a_flat_node_has_every_span_and_split() {
    let nodes = forest(&["--cyk", "1"], &format!("(S {})", "(A a) ".repeat(20)));
    let edges: usize = nodes
        .iter()
        .map(|node| node["edges"].as_array().expect("edges").len())
        .sum();
    assert_eq!((nodes.len(), edges), (20 * 21 / 2, 20 + 19 * 20 * 21 / 6));
}

#[test]
fn a_crossing_arc_is_lifted() {
    let word = |(id, form, tag, head)| format!("{id}\t{form}\t_\t{tag}\t_\t_\t{head}\t_\t_\t_\n");
    let conllu: String = [(1, "İz", "N", 2), (2, "b", "V", 0), (3, "c", "A", 1)]
        .map(word)
        .concat();
    let drawn = |input: &str| {
        Folder::new()
            .run(&["forest", "--binarize", "none"], input)
            .stdout
    };
    assert!(drawn(&conllu).contains("VP → N V A"));
    assert_eq!(drawn(&conllu), drawn("(ROOT (VP (N iz) (V b) (A c)))"));
}

#[test]
fn a_bad_tree_is_named_by_its_line() {
    for bad in ["(S (A) b)", "(A a) (B b)", "(S (A a)"] {
        let output = Folder::new().run(&["forest"], format!("(S a)\n{bad}\n"));
        assert_eq!(output.status, Some(2));
        assert!(
            output.stderr.contains("standard input:2"),
            "{}",
            output.stderr
        );
    }
}

#[test]
fn rules_match_nodes_that_binarizing_made() {
    let tree = "(S (N cats) (V eat) (N fish))";
    assert_eq!(
        translate(tree, &["--cyk", "1"]).stdout,
        "neko sakana taberu\n"
    );
    assert_eq!(
        translate(tree, &["--binarize", "left"]).stdout,
        "neko taberu sakana\n"
    );
    assert_eq!(
        translate(tree, &["--cyk", "1", "-k", "9", "--unique"])
            .stdout
            .lines()
            .count(),
        2
    );
    let upper = translate(
        "(S (N Cats) (V eat) (N FISH))",
        &["--cyk", "1", "--ignore-case"],
    );
    assert_eq!(upper.stdout, "neko sakana taberu\n");
}

#[test]
fn a_long_rule_keeps_its_links_under_any_root() {
    let output = translate(
        "(T (N cats) (U (V eat) (N fish)) (N dogs))",
        &["--pass-through"],
    );
    assert_eq!(output.stdout, "dogs taberu neko sakana\n");
}

#[test]
fn backing_off_is_counted() {
    let output = translate("(Z (Y cats) eat (N figs))", &["--pass-through", "--json"]);
    let best = &output.json()[0]["results"][0];
    assert_eq!(best["log_weight"], json!(3.0 * -2.0 - 5.0), "{best}");
    assert_eq!(
        translate("(Z (Y cats) eat (N figs))", &["--pass-through"]).stdout,
        "neko taberu figs\n"
    );
}

#[test]
fn a_rejection_names_the_words() {
    let output = translate("(S (N dogs) (V eat) (N figs))", &["--cyk", "2"]);
    assert_eq!(output.status, Some(1));
    assert!(output.stderr.contains("`dogs` (word 1)") && output.stderr.contains("`figs` (word 3)"));
}

#[test]
fn another_kind_of_grammar_is_refused() {
    let folder = Folder::new();
    folder.write("g.sg", "<A -> a, B -> b>");
    let output = folder.run(&["translate", "g.sg", "(A a)", "--tree", "--cyk", "1"], "");
    assert_eq!(output.status, Some(2));
    assert!(
        output
            .stderr
            .contains("tree-to-string grammar, but rule r1"),
        "{}",
        output.stderr
    );
}
