//! A grammar's own tests.

use crate::run::Folder;

fn failures(tests: &str) -> Vec<String> {
    let folder = Folder::new();
    folder.write(
        "g.sg",
        format!("S -> <a, x> @ 0.6 | <a, y> @ 0.4 | <b, ε> | <S[1] c, S[1]> | <S[1], S[1] z> @ 0.5\n{tests}"),
    );
    let report = folder
        .run(&["check", "g.sg", "--format", "json"], "")
        .json()
        .remove(0);
    let errors = report["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|d| d["severity"] == "error");
    errors
        .map(|d| d["message"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn tests_that_hold_are_silent() {
    let tests = "accept <b, ε>\naccept <\"a c\", _>\naccept <S(S(a) c), _>\nreject <S(a c), _>\nreject <q, _>\n\
                 count <a, _> = infinite\ncount <a c, x z> = 002\ncount <q, _> = 0\nbest <a, x>\nbest <_, y>";
    assert_eq!(failures(tests), [""; 0]);
}

#[test]
fn a_failure_says_what_was_found() {
    let found = failures("accept <q, _>\nreject <a, x>\ncount <a, x> = 3\nbest <a, y>");
    let expected = [
        "no rule has `q`",
        "accepts",
        "is 1, not 3",
        "weight 0.6, and this one 0.4",
    ];
    assert!(
        found.len() == 4
            && found
                .iter()
                .zip(expected)
                .all(|(found, part)| found.contains(part)),
        "{found:?}"
    );
}

#[test]
fn a_forgotten_comma_is_no_passing_rejection() {
    assert_eq!(
        failures("reject <a x>"),
        ["this test has 1 side, but the grammar has 2"]
    );
}
