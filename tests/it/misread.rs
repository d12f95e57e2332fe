//! Rules that are sound but misread, and faulty ones in other notations: each gets the rule that
//! was meant.

use serde_json::Value;

use crate::oracle::random::Family;
use crate::run::Folder;

const LEXICON: &str = "A -> <a, x>\nB -> <b, y>\n";

fn diagnostics(folder: &Folder, name: &str, grammar: &str) -> Vec<Value> {
    folder.write(name, grammar);
    let mut report = folder.run(&["check", name, "--json"], "").json().remove(0);
    serde_json::from_value(report["diagnostics"].take()).unwrap()
}

fn codes(found: &[Value]) -> Vec<&str> {
    found
        .iter()
        .map(|diagnostic| diagnostic["code"].as_str().unwrap())
        .collect()
}

/// The text after a diagnostic's quick fix.
fn fixed(text: &str, diagnostic: &Value) -> String {
    let mut lines: Vec<Vec<char>> = text.lines().map(|line| line.chars().collect()).collect();
    for edit in diagnostic["fix"].as_array().unwrap().iter().rev() {
        let [line, start, end] =
            ["line", "column", "end_column"].map(|key| edit[key].as_u64().unwrap() as usize - 1);
        lines[line].splice(start..end, edit["text"].as_str().unwrap().chars());
    }
    lines
        .iter()
        .map(|line| line.iter().collect::<String>() + "\n")
        .collect()
}

/// Each case is a code, a first rule and the rule that its fix makes, which must then pass.
fn assert_mended(rest: &str, cases: &[(&str, &str, &str)]) {
    let folder = Folder::new();
    for &(code, rule, mended) in cases {
        let grammar = format!("{rule}\n{rest}");
        let found = diagnostics(&folder, "g.sg", &grammar);
        assert_eq!(codes(&found), [code], "{rule}");
        assert_eq!(fixed(&grammar, &found[0]), format!("{mended}\n{rest}"));
        let help = found[0]["help"].as_str().unwrap();
        assert!(
            mended.lines().any(|line| help.contains(line)),
            "{rule}: {help}"
        );
        assert_eq!(
            diagnostics(&folder, "g.sg", &format!("{mended}\n{rest}")),
            [] as [Value; 0],
            "{mended}"
        );
    }
}

#[test]
fn a_slip_gets_one_message_and_its_fix_mends_it() {
    assert_mended(
        "",
        &[
            (
                "swallowed-words",
                "T -> id\nT -> ( T )",
                "T -> id\nT -> \"(\" T \")\"",
            ),
            (
                "swallowed-words",
                "S -> <open (the) door, ouvre>",
                r#"S -> <open "(" the ")" door, ouvre>"#,
            ),
            (
                "swallowed-words",
                "S -> <sum, (+ 1 2)>",
                r#"S -> <sum, "(" + 1 2 ")">"#,
            ),
            (
                "swallowed-words",
                "<S -> sum, T -> add(1, 2)>",
                r#"<S -> sum, T -> add "(" 1 "," 2 ")">"#,
            ),
            (
                "swallowed-words",
                "S(sum) -> add(1)",
                r#"S(sum) -> add "(" 1 ")""#,
            ),
            (
                "swallowed-words",
                "S -> <a; b, c ; d>",
                r#"S -> <a ";" b, c ";" d>"#,
            ),
            (
                "tree-in-string",
                "S -> <most, MAX(age)>",
                r#"S -> <most, MAX "(" age ")">"#,
            ),
            (
                "weight-as-word",
                "N -> owls 0.7\nN -> bats 0.3",
                "N -> owls @ 0.7\nN -> bats @ 0.3",
            ),
            (
                "weight-as-word",
                "N -> owls (0.7)\nN -> bats(0.3)",
                "N -> owls @ 0.7\nN -> bats @ 0.3",
            ),
            (
                "weight-as-word",
                "N -> <owl, hibou> # 0.7",
                "N -> <owl, hibou> @ 0.7",
            ),
            (
                "weight-as-word",
                "N -> <owl, hibou 0.7>",
                "N -> <owl, hibou> @ 0.7",
            ),
            (
                "other-notation",
                "S -> hello ||| bonjour ||| 0.5",
                "S -> <hello, bonjour> @ 0.5",
            ),
            ("other-notation", "S -> epsilon", "S -> ε"),
        ],
    );
}

#[test]
fn other_spellings_of_a_link_are_reported() {
    let spellings = [
        "#§",
        "#_§",
        "#_{§}",
        "#^§",
        "#^{(§)}",
        "#:§",
        "#.§",
        "#-§",
        "#(§)",
        "§:#",
        "$#_{\\boxed{§}}$",
    ];
    for spelling in spellings {
        let [a, b] = [("A", "1"), ("B", "2")]
            .map(|(name, index)| spelling.replace('#', name).replace('§', index));
        let rule = format!("S -> <{a} {b}, {b} {a}>");
        assert_mended(
            LEXICON,
            &[("link-spelling", &rule, "S -> <A[1] B[2], B[2] A[1]>")],
        );
    }
    assert_mended(
        "A -> <a, x>\n",
        &[("inversion-or-link", "S -> <A, A>", "S -> <A[1], A[1]>")],
    );
}

#[test]
fn a_faulty_rule_in_another_notation_is_mended() {
    assert_mended(
        LEXICON,
        &[
            (
                "syntax",
                "S -> A + B, A B +",
                "S -> <A[1] + B[2], A[1] B[2] +>",
            ),
            (
                "unlinked-nonterminal",
                "S -> <A + B, A B +>",
                "S -> <A[1] + B[2], A[1] B[2] +>",
            ),
            (
                "unlinked-nonterminal",
                "S -> <A 1 B 2, B 2 A 1>",
                "S -> <A[1] B[2], B[2] A[1]>",
            ),
            (
                "syntax",
                "S -> <[A,1] [B,2], [B,2] [A,1]>",
                "S -> <A[1] B[2], B[2] A[1]>",
            ),
            (
                "syntax",
                "[S] ||| [A,1] de [B,2] ||| [2] of [1]",
                "S -> <A[1] de B[2], B[2] of A[1]>",
            ),
            (
                "syntax",
                "S(x0:A, x1:B) -> x1, x0",
                "S(x0:A, x1:B) -> x1 x0",
            ),
            (
                "syntax",
                "q S(x0:A, x1:B) -> q x1, q x0",
                "S(x0:A, x1:B) -> x1 x0",
            ),
        ],
    );
    assert_mended(
        "[q -> a, q -> b]\n",
        &[
            (
                "syntax",
                "q S(x0, x1) -> T(q x1, q x0)",
                "[q -> S(q[1], q[2]), q -> T(q[2], q[1])]",
            ),
            (
                "syntax",
                "start q\nq.S(x0: x1:) -> q.x1 q.x0",
                "start q\n[q -> S(q[1] q[2]), q -> q[2] q[1]]",
            ),
        ],
    );
    assert_mended(
        "",
        &[
            ("syntax", "S -> (a, b)", "S -> <a, b>"),
            ("syntax", "S -> <a, b> 0.5", "S -> <a, b> @ 0.5"),
            ("syntax", "N -> owls [0.7]", "N -> owls @ 0.7"),
            ("syntax", "0.7 N -> owls", "N -> owls @ 0.7"),
            ("syntax", "A -> a, D -> b", "<A -> a, D -> b>"),
            (
                "syntax",
                "<sum> ::= \"1\" | \"1\" \"+\" <sum>",
                "sum -> \"1\" | \"1\" \"+\" sum",
            ),
            ("syntax", "s --> [a], s ; [].", "s -> a s | ε"),
            ("syntax", "S \\to \\langle a, b \\rangle", "S -> <a, b>"),
            ("syntax", "S -> [please] sit", "S -> please sit | sit"),
        ],
    );
    assert_mended(
        "A -> a ; b\n",
        &[("syntax", "S(x y) :- A(x, y).", "S -> A[1.1] A[1.2]")],
    );
}

#[test]
fn print_forms_are_links_and_variables() {
    let folder = Folder::new();
    for rule in [
        "S -> <A① B②, B② A①>",
        "S -> <A¹ B¹², B¹² A¹>",
        "S -> <A⁽¹⁾ B⁽²⁾, B[2] A₁>",
        "S -> <A↓① B₂↓, B↓[2] A[1]↓>",
        "<S(A①↓ B②↓), S(B② A①)>",
        "<S③(A① B②), S③(B② A①)>\n<S(S* c), S(S* z)>",
        "S(x₁:A x₂:B) -> x₂ x₁",
        "[s -> q[1](A[2], B[3]), s -> q[1](A[2], B[3])]\n[q(x₁, x₂) -> x₁ x₂, q(x₁, x₂) -> x₂ x₁]",
    ] {
        let grammar = format!("{rule}\n{LEXICON}");
        assert_eq!(
            diagnostics(&folder, "g.sg", &grammar),
            [] as [Value; 0],
            "{rule}"
        );
        assert_eq!(folder.run(&["fmt", "g.sg"], "").status, Some(0), "{rule}");
        assert_eq!(
            folder.run(&["translate", "g.sg", "a b"], "").stdout,
            "y x\n",
            "{rule}"
        );
    }
}

#[test]
fn what_is_meant_gets_no_message() {
    let folder = Folder::new();
    for grammar in [
        "S -> <5 m² A[1], A[1] 5 m²>\nA -> <a, x>",
        "S -> <A² A[1], A[1]>\nA -> <a, x>",
        "N -> N¹\nN¹ -> owl",
        "S -> <\"S1\", \"S1\">",
        "A -> [B, B] | <B, B>\nB -> a/x",
        "s -> f(s, a) | b\n<s(c)>",
        "S -> a S[1.1] ; a S[1.2] | b ; b",
        "Num -> 0.5 | 1.5",
        "N -> <half, 0.5>",
        "E -> E % E | n",
        "S -> <a, b>\nreject <a, unheard>",
        "S -> <a, MAX(b)>  # allow: tree-in-string",
    ] {
        assert_eq!(
            diagnostics(&folder, "g.sg", grammar),
            [] as [Value; 0],
            "{grammar}"
        );
    }
}

#[test]
fn a_written_grammar_has_no_slips() {
    let folder = Folder::new();
    let suspects = "S -> <\"S1\" \"S①\" \"S¹\"(a), \"S1\" \"S①\" \"S¹\"(b)> | <\"eps\", c>";
    let random = Family::ALL
        .iter()
        .flat_map(|family| (0..3).map(|seed| family.sample(seed).text));
    for grammar in random.chain([suspects.to_owned()]) {
        folder.write("g.sg", &grammar);
        let written = folder.run(&["convert", "g.sg"], "").stdout;
        let found = diagnostics(&folder, "out.sg", &written);
        let slips = [
            "link-spelling",
            "other-notation",
            "inversion-or-link",
            "tree-in-string",
        ];
        assert!(
            !codes(&found).iter().any(|code| slips.contains(code)),
            "{written}"
        );
    }
    assert_eq!(
        folder.run(&["translate", "out.sg", "S1 S① a"], "").stdout,
        "S1 S① b\n"
    );
}

#[test]
fn a_note_is_in_every_format_and_fails_nothing() {
    let folder = Folder::new();
    folder.write("g.sg", "S -> <a, MAX(b)>\nS -> <c, MIN(d)>\n");
    for (format, expected) in [
        ("human", "note[tree-in-string]"),
        ("json", r#""severity":"note""#),
        ("github", "::notice file=g.sg,line=1"),
        ("sarif", r#""level":"note","message""#),
    ] {
        let output = folder.run(
            &["check", "g.sg", "--deny-warnings", "--format", format],
            "",
        );
        assert_eq!(
            (output.status, output.stdout.matches(expected).count()),
            (Some(0), 1),
            "{}",
            output.stdout
        );
    }
}

#[test]
fn the_prompt_shows_a_slip_once_and_when_it_arises() {
    let folder = Folder::new();
    let typed = "S -> <A1 b, A1 c>\nhelp keys\nA -> <a, x>\nA -> <d, y>\nreject <dd, _>\n";
    let said = folder.run(&[], typed).stderr;
    assert_eq!(said.matches("warning[link-spelling]").count(), 1, "{said}");
    assert!(said.find("added r1") < said.find("link-spelling"), "{said}");
    folder.write("g.sg", "S -> ( S ) | owl\nreject <owk>\n");
    let said = folder.run(&["g.sg"], "").stderr;
    assert!(
        said.contains("swallowed-words") && said.contains("vacuous-test"),
        "{said}"
    );
}

#[test]
fn a_rejection_points_to_its_cause() {
    let folder = Folder::new();
    for (name, grammar, input, hint) in [
        (
            "g.sg",
            "S -> <a, MAX(b)>",
            "a ||| MAX(b)",
            "g.sg:1:10 may be the cause (tree-in-string)",
        ),
        (
            "g.sg",
            "S -> <N[1] b, N[1]>\nN -> <a, x>",
            "a",
            "parses as N, but the start is S; try --start N",
        ),
        (
            "g.sg",
            "S -> <N[1] b, N[1] y>\nN -> <a, x>",
            "a ||| x",
            "parses as N, but the start is S",
        ),
        ("g.sg", "S -> 'owl'", "owl", "a rule has `'owl'`"),
        ("g.cfg", "S -> 'a' | the", "the", "write `S -> 'a' | 'the'`"),
        (
            "g.cfg",
            "S -> N\nN -> owls | bats",
            "owls",
            "write `N -> 'owls' | 'bats'`",
        ),
        (
            "table",
            "it&apos;s ||| c&apos;est ||| 1",
            "it's",
            "`it&apos;s`",
        ),
    ] {
        folder.write(name, grammar);
        let said = folder.run(&["parse", name, input], "").stderr;
        assert!(said.contains(hint), "{grammar}: {said}");
    }
}

#[test]
fn only_a_near_name_is_unreachable_in_an_import() {
    let folder = Folder::new();
    folder.write(
        "words.sg",
        "Noun -> <dog, Hund>\nNuon -> <cat, Katze>\nAdverb -> <often, oft>\n",
    );
    let found = diagnostics(
        &folder,
        "g.sg",
        "import \"words.sg\"\nS -> <Noun[1], Noun[1]>\n",
    );
    assert_eq!(
        (codes(&found), &found[0]["line"]),
        (vec!["unreachable"], &2.into())
    );
    assert_eq!(found[0]["fix"][0]["text"], "Noun");
}
