//! Which warnings are given, which are held back as following from another message, and `allow`.

use crate::run::Folder;

/// `code:line` for each diagnostic of `g.sg`, which may import the other two files.
fn found(grammar: &str) -> String {
    let folder = Folder::new();
    folder.write("g.sg", grammar);
    folder.write("words.sg", "N -> <cat, chat>\nV -> <runs, court>\n");
    folder.write(
        "t.scfg",
        "[X] ||| a ||| x ||| f=1\n[X] ||| b ||| y ||| f=2\n[X] ||| [Y,1] ||| [1] ||| f=1\n",
    );
    let report = folder
        .run(&["check", "g.sg", "--format", "json"], "")
        .json()
        .remove(0);
    let all = report["diagnostics"].as_array().unwrap().iter();
    all.map(|d| format!("{}:{}", d["code"].as_str().unwrap(), d["line"]))
        .collect::<Vec<_>>()
        .join(" ")
}

fn expect(cases: &[(&str, &str)]) {
    let outcomes = cases
        .iter()
        .map(|&(grammar, wanted)| (grammar, wanted, found(grammar)));
    let faults: Vec<_> = outcomes
        .filter(|(_, wanted, found)| wanted != found)
        .collect();
    assert!(faults.is_empty(), "grammar, wanted, found: {faults:#?}");
}

#[test]
fn one_mistake_gives_one_message() {
    expect(&[
        ("S -> a/x\nB -> [C C]\nC -> c/z", "unreachable:2"),
        (
            "S -> a/x\nB -> [C b/y] | b/y\nC -> [B c/z]",
            "unreachable:2",
        ),
        (
            "S -> a/x | [A a/x]\nA -> [L a/x]\nL -> [L a/x]",
            "unproductive:3",
        ),
        (
            "S -> a/x | [A a/x]\nA -> [A L]\nL -> [L a/x]",
            "unproductive:2 unproductive:3",
        ),
        ("S -> a/x | [L]\nL -> [L]", "unproductive:2"),
        ("S -> [L a/x]\nL -> [L a/x]", "empty-language:1"),
        ("S -> a/x | [B] @ 0\nB -> b/y", "zero-weight:1"),
        ("S -> a/x @ 0", "empty-language:1"),
        ("S -> <N[1], N[1]>\nNN -> b/y", "undefined-nonterminal:1"),
        ("<S -> A[1], T -> B>\n<A -> a, B -> x>", "unpaired-link:1"),
        (
            "S -> <N[1], N[1.1] N>\nN -> <a, x ; y>",
            "unlinked-nonterminal:1",
        ),
        ("S -> [S a/x]\nSS -> a/x", "empty-language:1"),
        ("S -> <B[1], B[1]\nB -> b/y", "syntax:1"),
        (
            "S -> <B[1], x>\nB -> b/y\nC -> c/z @ 0",
            "unpaired-link:1 zero-weight:3 unreachable:3",
        ),
        (
            "S(x1:A x2:B) -> x1 x1 x2\nA(a) -> x\nB(b) -> y",
            "copied-variable:1",
        ),
        ("start T\nS -> a/x", "undefined-start:1"),
        (
            "import \"gone.sg\"\nS -> a/x @ f=1\nB -> b/y",
            "import-failed:1",
        ),
        ("weight f 0,5\nS -> a/x @ f=1", "bad-weight:1"),
        ("<S[1](a), S[1](x)>\n<S(S* b), T(T* y)>", "unused-site:1"),
        ("<S[1](a), S[1](x)>\n<S(S* b), S(T* y)>", "foot-label:2"),
    ]);
}

#[test]
fn copies_helpers_imports_and_tables_add_no_noise() {
    expect(&[
        (
            "S -> <A[] a, A[] x>\nA -> b | b | c @ 0",
            "duplicate-rule:2 zero-weight:2",
        ),
        ("S -> <A[] a, A[] x>\nA -> b | A", "cycle:2"),
        ("S -> VP(swims)\nVP -> often VP*", ""),
        ("import \"words.sg\"\nS -> [N]", ""),
        (
            "import \"words.sg\"\nS -> [N]\nN -> cat/chat",
            "duplicate-rule:3",
        ),
        (
            "import \"t.scfg\"\nS -> [X]",
            "unweighted-feature:1 undefined-nonterminal:3",
        ),
    ]);
}

#[test]
fn rules_are_equal_whatever_the_notation_and_weight() {
    expect(&[
        (
            "S -> <A[1] A[2], A[2] A[1]> @ 0.5\n<S(A[b] A[a]), S(A[a] A[b])>\nA -> a/x",
            "duplicate-rule:2",
        ),
        (
            "S -> <A[1] A[2], A[2] A[1]>\nS(x1:A x2:A) -> x2 x1\nA -> a/x",
            "duplicate-rule:2",
        ),
        ("S -> <A[1] A[2], A[2] A[1]>\nS -> [A A]\nA -> a/x", ""),
        ("S -> a/x\nS -> a/x @ 0", "zero-weight:2"),
    ]);
}

#[test]
fn sums_are_checked_once_and_only_where_known() {
    expect(&[
        ("require joint\nS -> a/x @ 1/3 | b/y @ 2/3", ""),
        (
            "require joint\nS -> a/x @ 0.333 | b/y @ 0.666",
            "not-normalized:2",
        ),
        ("require joint\nS -> a/x @ 0.5 | b/y @ 0,5", "bad-weight:2"),
        (
            "require joint\nS -> a/x @ 0.5\nS -> <b, y @ 0.5",
            "syntax:3",
        ),
        (
            "require joint\nS -> <A[], A[]>\nA -> a @ 0.5",
            "not-normalized:3",
        ),
        ("require joint\n<S[1](a), S[1](x)>\n<S(S* b), S(S* y)>", ""),
        (
            "require conditional\nS -> a/x\nS -> b/x @ 0.5 | b/y @ 0.4",
            "not-normalized:3",
        ),
        (
            "require conditional\nS -> [A B] @ 0.5 | <A B> @ 0.5 | [B A]\nA -> a/x\nB -> b/y",
            "",
        ),
    ]);
}

#[test]
fn comments_allow_warnings_for_their_rule_or_file() {
    expect(&[
        (
            "S -> a/x\nS -> b/y @ 0 # allow: zero-weight\nS -> c/z @ 0",
            "zero-weight:3",
        ),
        (
            "S -> a/x\n# allow: unreachable, zero-weight (for later)\n# Spare.\nB -> b/y\n | c/z @ 0",
            "",
        ),
        (
            "S -> a/x\n | b/y @ 0 # allow: zero-weight\n | c/z @ 0",
            "zero-weight:3",
        ),
        (
            "S -> a/x\n# allow: unreachable\n\nB -> b/y",
            "unreachable:4",
        ),
        (
            "S -> a/x\nB -> b/y\nC -> c/z\n# allow-file: unreachable",
            "",
        ),
        (
            "S -> a/x\nB -> <\"# allow: unreachable\", y>",
            "unreachable:2",
        ),
        ("S -> a/x # allow: unreachble", "bad-allow:1"),
        ("S -> a/x # allow:", "bad-allow:1"),
        ("# allow-file: syntax\nS -> <a, x", "bad-allow:1 syntax:2"),
        ("# We allow: anything.\nS -> a/x", ""),
    ]);
}

#[test]
fn each_of_many_unclosed_brackets_is_one_error() {
    let grammar = format!("S -> a/x\n{}", "accept <a, x\n".repeat(3000));
    let wanted: Vec<String> = (2..=3001).map(|line| format!("syntax:{line}")).collect();
    assert!(found(&grammar) == wanted.join(" "));
}
