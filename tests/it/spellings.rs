//! Each kind of input gives the same result however its file was saved.

use unicode_normalization::UnicodeNormalization;

use crate::run::Folder;

const GRAMMAR: &str = "ROOT -> <S[1], S[1]>\nS -> <été, summer> @ Thé=1\n";
const CONLLU: &str = "# text = été\n1\tété\t_\tS\t_\t_\t0\troot\t_\t_\n\n";
const ARPA: &str = "\\data\\\nngram 1=3\n\\1-grams:\n-1\t<s>\n-1\t</s>\n-3\tété\n\\end\\\n";

/// A file's name and text, a command that reads it, and part of what that prints.
const KINDS: &[[&str; 4]] = &[
    ["f.sg", GRAMMAR, "translate f.sg été", "summer"],
    [
        "f.hiero",
        "[S] ||| été ||| summer ||| 1\n",
        "translate f.hiero été",
        "summer",
    ],
    [
        "f.joshua",
        "[S] ||| été ||| summer ||| 1\n",
        "translate f.joshua été",
        "summer",
    ],
    [
        "f.moses",
        "été [S] ||| summer [S] ||| 1\n",
        "translate f.moses été",
        "summer",
    ],
    ["f.cfg", "S -> 'été'\n", "parse f.cfg été", "accepted"],
    [
        "f.irtg",
        "interpretation i: StringAlgebra\nS! -> r [i] été\n",
        "parse f.irtg été",
        "accepted",
    ],
    [
        "f.xrs",
        "q\nq.S(été) -> summer\n",
        "translate f.xrs été",
        "summer",
    ],
    ["f", "été\n", "translate g.sg <f", "summer"],
    [
        "f",
        "(ROOT\n  (S été))\n",
        "translate g.sg --tree <f",
        "summer",
    ],
    ["f", CONLLU, "forest f --brackets", "(S "],
    ["f", CONLLU, "translate g.sg --tree <f", "summer"],
    ["f", "été ||| summer\n", "train g.sg f", "summer"],
    ["f", "0-0 1?1\n", "score --aer f f --json", "\"aer\":0.0"],
    ["f", "Thé -2\n", "translate g.sg été --weights f -k 1", "-2"],
    ["f", ARPA, "score --lm f text", "100.00"],
    ["f", "load g.sg\ntranslate été\n", "run f", "summer"],
    ["f", "S -> <été, summer>\ntranslate été\n", "<f", "summer"],
];

fn spellings(text: &str) -> [(Vec<u8>, &'static str); 7] {
    let marked = format!("\u{FEFF}{text}");
    [
        (text.into(), ""),
        (text.replace('\n', "\r\n").into(), ""),
        (String::from_iter(text.nfd()).into(), ""),
        (
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            "",
        ),
        (
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            "",
        ),
        (marked.into(), ""),
        (
            encoding_rs::WINDOWS_1252.encode(text).0.into(),
            "--encoding latin1",
        ),
    ]
}

fn folder() -> Folder {
    let folder = Folder::new();
    // A mark wins over `--encoding`.
    folder.write("g.sg", format!("\u{FEFF}{GRAMMAR}"));
    folder.write("text", "\u{FEFF}été\n");
    folder
}

#[test]
fn encodings_line_ends_and_accents_change_nothing() {
    let folder = folder();
    for &[name, text, command, expected] in KINDS {
        for (nth, (bytes, option)) in spellings(text).into_iter().enumerate() {
            folder.write(name, bytes);
            let output = folder.shell(
                &format!("lockstep {command} {option} 2>/dev/null; echo $?"),
                "",
            );
            assert!(
                output.contains(expected) && output.ends_with("\n0\n"),
                "{command}, way {nth}: {output}"
            );
        }
    }
}

#[test]
fn a_legacy_code_page_is_named() {
    let folder = folder();
    for &[name, text, command, _] in KINDS.iter().filter(|kind| !kind[1].is_ascii()) {
        folder.write(name, encoding_rs::WINDOWS_1252.encode(text).0);
        let output = folder.shell(&format!("lockstep {command}; echo $?"), "");
        assert!(
            output.contains("--encoding") && output.ends_with("\n2\n"),
            "{command}: {output}"
        );
    }
}

#[test]
fn a_decimal_comma_is_named() {
    let folder = folder();
    for (name, text, command) in [
        ("f.sg", "S -> <a, b> @ 0,5\n", "check f.sg"),
        ("f", "[S] ||| a ||| b ||| 0,5\n", "check f"),
        ("f", "a ||| b ||| 0,5\n", "check f"),
        ("f.pcfg", "S -> 'a' [0,5]\n", "check f.pcfg"),
        (
            "f",
            "interpretation i: StringAlgebra\nS! -> r [0,5] [i] a\n",
            "check f",
        ),
        ("f", "q\nq -> a # 0,5\n", "check f"),
        ("f", "Thé 0,5\n", "info g.sg --weights f"),
        ("f", &ARPA.replace("-3", "-0,5"), "score --lm f text"),
    ] {
        folder.write(name, text);
        let output = folder.shell(&format!("lockstep {command}"), "");
        assert!(
            output.contains("the decimal point is `.`"),
            "{text}: {output}"
        );
    }
}

#[test]
fn a_faulty_sentence_of_conllu_keeps_its_place_in_a_stream() {
    let input = format!("\n{CONLLU}1\tété\t_\n\n# only a comment\n\n{CONLLU}");
    let output = folder().run(&["translate", "g.sg", "--tree"], input);
    assert_eq!(
        (output.status, &output.stdout[..]),
        (Some(2), "summer\n\nsummer\n")
    );
    assert!(
        output.stderr.contains("line 5: this line has 3 columns"),
        "{}",
        output.stderr
    );
}

#[test]
fn an_encoding_leaves_the_inputs_in_utf_8_alone() {
    let folder = folder();
    folder.write("old", b"le th\xE9 est bon\n");
    folder.write("new", "le thé est bon\n");
    let output = folder.run(
        &[
            "score",
            "--bleu",
            "old",
            "new",
            "--json",
            "--encoding",
            "latin1",
        ],
        "",
    );
    assert_eq!(output.json()[0]["bleu"], 100.0);
}

#[test]
fn typographic_dashes_and_spaces_are_read_as_plain_ones() {
    let folder = folder();
    folder.write("plain", "0-1\n");
    for (text, command, expected) in [
        ("0–1\n", "score --aer plain f --json", "\"aer\":0.0"),
        ("Thé –2\n", "translate g.sg été --weights f -k 1", "||| -2"),
        (
            "\"Thé\" -2\n",
            "translate g.sg été --weights f -k 1",
            "||| -2",
        ),
        (
            "Thé -2\n\"Thé\" -5\n",
            "translate g.sg été --weights f -k 1",
            "||| -2",
        ),
        (
            "“Thé” -2\n",
            "translate g.sg été --weights f -k 1",
            "||| -2",
        ),
        (
            &ARPA.replace("-3\t", "−3\u{A0}"),
            "score --lm f text",
            "100.00",
        ),
        ("(S e\u{301})", "forest f --brackets", "(S é)"),
    ] {
        folder.write("f", text);
        let output = folder.shell(&format!("lockstep {command}"), "");
        assert!(output.contains(expected), "{command}: {output}");
    }
}

#[test]
fn curly_quotes_are_named_unless_they_are_words() {
    let folder = folder();
    for (name, text, is_named) in [
        ("f.sg", "S -> <a “,” b>\n", true),
        ("f.cfg", "S -> ‘a’\n", true),
        (
            "f.irtg",
            "interpretation i: StringAlgebra\nS! -> r [i] ‘a’\n",
            true,
        ),
        ("f.rtg", "q\nq -> S(“a”)\n", true),
        ("f.sg", "S -> <“ a ”, \"“b”\" l’eau>  # “c”\n", false),
        ("f.hiero", "[S] ||| “a” ||| b\n", false),
    ] {
        folder.write(name, text);
        let output = folder.run(&["check", name], "").stdout;
        assert_eq!(output.contains("curly"), is_named, "{text}: {output}");
    }
}
