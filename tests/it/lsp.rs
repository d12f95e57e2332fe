//! The language server, driven over pipes. In the texts, `‸` is the cursor and `«…»` a range.

mod client;

use client::{Editor, apply};
use serde_json::{Value, json};

fn each<'a>(list: &'a Value, key: &str) -> Vec<&'a str> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|item| item[key].as_str().unwrap())
        .collect()
}

fn assert_marks(method: &str, cases: &[&str]) {
    let mut editor = Editor::new();
    for case in cases {
        let answer = editor.ask(method, &case.replace(['«', '»'], ""), "");
        assert_eq!(
            apply(&editor.text, &answer["result"]),
            case.replace('‸', "")
        );
    }
}

#[test]
fn diagnostics_count_utf16_units_whatever_the_line_ends() {
    let mut editor = Editor::new();
    for (mark, end) in [("", "\n"), ("\u{FEFF}", "\r\n")] {
        let text =
            format!("{mark}S -> <箱😀 A[1], 𠮷 «B[1]»>{end}A -> <a, a>{end}B -> <b, b>{end}");
        let name = format!("%E7%AE%B1%20{}.sg", end.len());
        editor.open(&name, &text.replace(['«', '»'], ""));
        let found = editor.diagnostics(&name);
        assert_eq!(each(&found, "code"), ["link-label-mismatch"]);
        assert_eq!(apply(&editor.text, &found), text);
        assert!(found[0]["message"].as_str().unwrap().contains("\nhelp: "));
        assert!(
            apply(
                &editor.text,
                &json!([found[0]["relatedInformation"][0]["location"]])
            )
            .contains("«A[1]»")
        );
    }
}

#[test]
fn tests_run_on_opening_and_saving() {
    let mut editor = Editor::new();
    editor.open("g.sg", "S -> <a, b>\naccept <a, c>\n");
    assert_eq!(each(&editor.diagnostics("g.sg"), "code"), ["test-failed"]);
    editor.change("S -> <a, b>\naccept <a, d>\n");
    assert_eq!(editor.diagnostics("g.sg"), json!([]));
    editor.notify(
        "textDocument/didSave",
        json!({ "textDocument": { "uri": editor.uri } }),
    );
    assert_eq!(each(&editor.diagnostics("g.sg"), "code"), ["test-failed"]);
}

#[test]
fn a_burst_of_changes_is_checked_once() {
    let mut editor = Editor::new();
    editor.open("g.sg", "S -> <a");
    assert_eq!(each(&editor.diagnostics("g.sg"), "code"), ["syntax"]);
    for text in ["S -> <a,", "S -> <a, b", "S -> <a, b>"] {
        editor.change(text);
    }
    assert_eq!(editor.diagnostics("g.sg"), json!([]));
}

#[test]
fn imports_come_from_the_disk_until_they_are_open() {
    let mut editor = Editor::new();
    editor.folder.write("my words.sg", "N -> <a, b> @ -1\r\n");
    let answer = editor.ask(
        "definition",
        "import \"my ‸words.sg\"\nS -> <N[1], N[1]>\n",
        "",
    );
    assert_eq!(
        each(&answer["result"], "uri"),
        [editor.uri_of("my%20words.sg")]
    );
    assert_eq!(
        each(&editor.diagnostics("my%20words.sg"), "code"),
        ["bad-weight"]
    );
    assert_eq!(editor.diagnostics("g.sg"), json!([]));
    editor.open("my%20words.sg", "M -> <a, b>\n");
    assert_eq!(
        each(&editor.diagnostics("g.sg"), "code"),
        ["undefined-nonterminal"]
    );
    editor.change("N -> <a, b>\n");
    assert_eq!(editor.diagnostics("g.sg"), json!([]));
}

#[test]
fn every_notation_shows_the_ends_of_a_link() {
    assert_marks(
        "documentHighlight",
        &[
            "S -> <箱😀 «A[‸1]» A[2], A[2] 𠮷 «A[1]»> | <A[1], A[1]>",
            "S -> <«‸A[subj]», «A[subj]»>",
            "S -> <«A₁‸» B₂, B₂ «A[1]»>",
            "S -> <«N[1]» V[2], «N[1.1]» V[2] «N‸[1.2]»>",
            "<«S[‸1]»[2](a), S[2]«[1!]»(b)>",
            "S(«x1:NP» x2:VP) -> x2 «‸x1» | x1 x2",
            "S(«‸x1:NP» x2:VP) -> x2 «x1» | «x1» x2",
            "[q(«x1», x2) -> S(x2, «‸x1»), q(x1) -> x1]",
            "mac rev(a(«y1»), x1) -> rev(«‸y1», a(x1))",
            "S -> join [1 «2»] [«3» 2 1] (a ε «‸N», a b «N»)\nN -> <n, n>",
            "S -> [«‸A» <«A» a/A>]\n«A» -> a/b",
            "S -> <😀 «A[‸1]» B[2], B[2] «A[1]»\nA -> <a, a>",
            "S -> <‸a, a>",
        ],
    );
}

#[test]
fn nonterminals_lead_to_their_rules_and_uses() {
    assert_marks(
        "definition",
        &[
            "S -> <😀 ‸A[1], A[1]>\n«A» -> <a, a>\n<«A»(b), A(c)>\n«A» -> <d,",
            "start ‸S\n«S» -> a",
        ],
    );
    assert_marks("references", &["S -> «‸A» \"A\" «A»\n«A» -> a # A"]);
}

#[test]
fn renaming_changes_every_mention_and_no_word() {
    let mut editor = Editor::new();
    // `§` is where the name stands.
    for (case, old, new) in [
        (
            "start §\n‸§ -> <\"S\" 😀 §₁, §[1] 箱> | <a, b> # S\n<§(§* a), §(b §∗)>\n<§[1](c), §[1](d)>",
            "S",
            "文",
        ),
        ("S(x1:‸§ a) -> x1 \"NP\"\n§ -> <a, b>", "NP", "DP"),
        ("‸§ -> [§ <§ A/A>] | \"A\"/A", "A", "B"),
        ("S -> join [1] [1] (§, §)\n‸§ -> <a, b>", "N", "M"),
        ("[‸§ -> q(§[1]), § -> §[1]]\n[§ -> a, § -> b]", "q", "p"),
        ("mac ‸§(a(y1)) -> r(§(y1))\nmac §(e) -> e", "r", "s"),
        (
            "S -> <N[‸§], N[§.1] N[§.2]> | <N[1], N[1.1] N[1.2]>\nN -> <a, b ; c>",
            "1",
            "neg",
        ),
        ("S(§:N a) -> ‸§ | a §\nN -> <a, b>", "x1", "x7"),
    ] {
        let answer = editor.ask("rename", &case.replace('§', old), new);
        let renamed = apply(&editor.text, &answer["result"]["changes"][&editor.uri]);
        assert_eq!(renamed, case.replace('§', new).replace('‸', ""), "{answer}");
    }
    for (new, renamed) in [
        ("12", "S -> <S₁₂, S[12]> | <a, b>"),
        ("x", "S -> <S[x], S[x]> | <a, b>"),
    ] {
        let answer = editor.ask("rename", "S -> <S‸₁, S[1]> | <a, b>", new);
        assert_eq!(
            apply(&editor.text, &answer["result"]["changes"][&editor.uri]),
            renamed
        );
    }
    assert_marks("documentHighlight", &["«S» -> «‸S» \"S\" | a"]);
    assert_eq!(
        editor.ask("prepareRename", "S -> <‸a, b>", "")["result"],
        Value::Null
    );
    assert_eq!(
        editor.ask("prepareRename", "S -> <‸S₁, S₁>", "")["result"]["placeholder"],
        "S"
    );
}

#[test]
fn renaming_reaches_importers_that_are_not_open() {
    let mut editor = Editor::new();
    let main = "import \"../g.sg\"\nS -> <😀 N[1], N[1]>\n";
    editor.folder.write("sub/main.sg", main);
    editor
        .folder
        .write("other.sg", "# imports nothing\nN -> <c, d>\n");
    let changes = editor.ask("rename", "‸N -> <a, b>\n", "M")["result"]["changes"].take();
    assert_eq!(changes.as_object().unwrap().len(), 2);
    assert_eq!(
        apply(main, &changes[editor.uri_of("sub/main.sg")]),
        main.replace('N', "M")
    );
}

#[test]
fn renaming_refuses_to_change_the_meaning() {
    let mut editor = Editor::new();
    editor
        .folder
        .write("table.hiero", "[X] ||| a ||| b\n[X] ||| [U,1] ||| [1]\n");
    for (text, new, reason) in [
        ("S -> ‸A B\nA -> a\nB -> b", "B", "already a nonterminal"),
        ("S -> ‸A b\nA -> a", "b", "is a word at"),
        ("S -> ‸A\nA -> a", "a b", "one name"),
        ("S -> ‸A\nA -> a", "", "one name"),
        ("S -> ‸A\nA -> a", "B*", "one name"),
        ("S -> <‸A A>\nA -> a/b", "B-", "would change"),
        ("S -> ‸A\nA -> a\nS -> (A", "B", "does not parse"),
        ("S -> <S[‸1] S[2], S[2] S[1]>", "2", "already has"),
        ("[q(‸x1) -> F(x1 a)]", "a", "would change"),
        (
            "import \"table.hiero\"\nS -> <‸X[1], X[1]>",
            "Y",
            "another tool",
        ),
        (
            "import \"table.hiero\"\nstart X\n‸U -> <a, b>",
            "Y",
            "would change",
        ),
    ] {
        let answer = editor.ask("rename", text, new);
        assert!(
            answer["error"]["message"]
                .as_str()
                .is_some_and(|m| m.contains(reason)),
            "{text}: {answer}"
        );
    }
}

#[test]
fn completion_fits_the_place() {
    let mut editor = Editor::new();
    for (text, first) in [
        (
            "S -> <A[1] B[x], A[1] ‸\nA -> <a, a>",
            &["B[x]", "A", "S"][..],
        ),
        ("S -> <A[3], A[3]> | <A[1] B[2], B[2] A[‸]>", &["1"]),
        ("S -> <A[‸ b, A[7]>", &["7"]),
        ("S(x1:A x2:B) -> x2 ‸", &["x1"]),
        ("S -> a\nst‸", &["grammar", "sides", "start"]),
        ("require ‸", &["rank"]),
        ("attribute num = sg pl\nS -> N{‸", &["num", "sg", "pl"]),
        (
            "attribute num = sg pl\nattribute gen = m f\nS -> N{sg gen=‸}",
            &["m", "f"],
        ),
        (
            "attribute case = nom acc dat\nS -> N{acc|d‸}",
            &["nom", "dat"],
        ),
        (
            "attribute a = x\nattribute b = x\nS{‸} -> c",
            &["a", "a=x", "b", "b=x"],
        ),
        (
            "attribute n = sg pl\nS -> <A{sg|pl, n}[1], ‸\nA -> <a, a>",
            &["A[1]"],
        ),
        ("S -> a # allow: cycle, un‸", &["unreachable"]),
    ] {
        let answer = editor.ask("completion", text, "");
        assert!(
            each(&answer["result"], "label").starts_with(first),
            "{text}: {answer}"
        );
    }
    assert_eq!(
        editor.ask("completion", "S -> a # ‸", "")["result"],
        json!([])
    );
    let answer = editor.ask("completion", "Sub -> 😀 Su‸", "");
    assert_eq!(
        apply(&editor.text, &json!([answer["result"][0]["textEdit"]])),
        "Sub -> 😀 Sub"
    );
}

#[test]
fn hovering_shows_rules() {
    let mut editor = Editor::new();
    let mut hover = |text| editor.ask("hover", text, "")["result"]["contents"]["value"].take();
    assert_eq!(
        hover("S -> ‸A\nA -> ```\nB -> b\nA -> c"),
        "````\nA -> ```\nA -> c\n````"
    );
    assert_eq!(
        hover("(s) S -> a | S ‸b S @ 1/4"),
        "rule `s.2`: rank 2, weight 0.25"
    );
    assert_eq!(
        hover("attribute num = sg du pl\nS -> ‸NP{pl}\nNP{num} -> N{num}\nN{sg|pl} -> a"),
        "- `num`: `sg`, `pl`\n\n```\nNP{num} -> N{num}\n```"
    );
}

#[test]
fn formatting_keeps_the_line_ends_and_spares_broken_text() {
    let mut editor = Editor::new();
    let answer = editor.ask("formatting", "\u{FEFF}‸S->  <箱,😀>\r\nS -> <a,𠮷>", "");
    assert_eq!(
        apply(&editor.text, &answer["result"]),
        "\u{FEFF}S -> <箱, 😀>\r\nS -> <a, 𠮷>\r\n"
    );
    assert_eq!(
        editor.ask("formatting", "‸S -> a\n", "")["result"],
        json!([])
    );
    assert_eq!(
        editor.ask("formatting", "‸S->  <a", "")["result"],
        Value::Null
    );
}

#[test]
fn each_quick_fix_removes_its_diagnostic() {
    for (text, fixes) in [
        ("S -> [箱/😀 ‸Nuon]\nNoun -> a/b", 1),
        ("S -> a\n‸B -> 😀", 2),
        ("S -> a\r\n‸B -> b # a remark\r\n", 2),
        ("S -> a\n‸B -> b # allow: cycle\n", 2),
        ("S -> <a, a>\n<‸B -> b,\n B -> c>\n", 2),
    ] {
        let mut editor = Editor::new();
        let actions = editor.ask("codeAction", text, "")["result"].take();
        let before = editor.text.clone();
        assert_ne!(editor.diagnostics("g.sg"), json!([]));
        assert_eq!(each(&actions, "title").len(), fixes, "{text}");
        for action in actions.as_array().unwrap() {
            editor.change(&apply(&before, &action["edit"]["changes"][&editor.uri]));
            assert_eq!(editor.diagnostics("g.sg"), json!([]), "{}", editor.text);
        }
    }
}

#[test]
fn malformed_messages_are_answered_and_survived() {
    let mut editor = Editor::new();
    for (body, code) in [("{not json", -32700), ("[1]", -32600)] {
        editor.send(body);
        assert_eq!(
            editor.wait_for(|message| message.get("error").is_some())["error"]["code"],
            code
        );
    }
    editor.write("no header\r\nContent-Length: many\r\n\r\n{}");
    editor.notify("textDocument/didChange", json!(7));
    assert_eq!(
        editor.request("no/such", json!({}))["error"]["code"],
        -32601
    );
    assert_eq!(
        editor.request("textDocument/hover", json!([]))["error"]["code"],
        -32602
    );
    editor.open_uri("untitled:Untitled-1", "S -> 😀 S");
    let mut definition = |line: u32, character: u32| {
        let position = json!({ "line": line, "character": character });
        let params = json!({ "textDocument": { "uri": editor.uri }, "position": position });
        editor.request("textDocument/definition", params)["result"][0]["uri"].clone()
    };
    assert_eq!(
        [definition(0, 99), definition(99, 0)],
        ["untitled:Untitled-1"; 2]
    );
    assert_eq!(definition(0, 6), Value::Null);
    editor.request("shutdown", Value::Null);
    assert_eq!(editor.exit(), Some(0));
    assert_eq!(Editor::new().exit(), Some(1));
}

#[test]
fn every_request_is_answered_while_a_grammar_is_typed() {
    let text = "(n) S -> <箱₁ \"a b\"[2.1], ₂ S*> @ 1\nS(x1:\"N\") -> x1 | \n[q(x) -> x]\nA -> join [1] (A) # allow:";
    let methods = "documentHighlight definition hover completion rename codeAction formatting";
    let mut editor = Editor::new();
    let mut random = fastrand::Rng::with_seed(5);
    let places: Vec<usize> = (0..=text.len())
        .filter(|&at| text.is_char_boundary(at))
        .collect();
    for (nth, &end) in places.iter().enumerate() {
        editor.open("g.sg", &text[..end]);
        for (method, at) in methods
            .split(' ')
            .flat_map(|m| [(m, end), (m, places[random.usize(..=nth)])])
        {
            let answer = editor.ask_at(method, at, "Z");
            assert!(
                answer.get("result").is_some() || method == "rename",
                "{answer}"
            );
        }
    }
}

#[test]
fn a_gzipped_import_is_never_edited() {
    let mut editor = Editor::new();
    editor
        .folder
        .shell("echo 'N -> <a, b>' | gzip > words.sg.gz", "");
    let answer = editor.ask(
        "rename",
        "import \"words.sg.gz\"\nS -> <‸N[1], N[1]>\n",
        "M",
    );
    assert!(
        answer["error"]["message"]
            .as_str()
            .unwrap()
            .contains("compressed"),
        "{answer}"
    );
}

#[test]
fn renaming_reaches_every_workspace_folder() {
    let mut editor = Editor::new();
    let other = crate::run::Folder::new();
    let main = format!(
        "import {:?}\nS -> <N①, N①>\n",
        editor.folder.path().join("g.sg")
    );
    other.write("main.sg", &main);
    let uri = format!("file://{}", other.path().canonicalize().unwrap().display());
    editor.notify(
        "workspace/didChangeWorkspaceFolders",
        json!({ "event": { "added": [{ "uri": uri }] } }),
    );
    let changes = editor.ask("rename", "‸N -> <a, b>\n", "M")["result"]["changes"].take();
    assert_eq!(
        apply(&main, &changes[format!("{uri}/main.sg")]),
        main.replace("N①", "M①")
    );
}
