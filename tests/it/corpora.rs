//! Parallel text, links and treebanks, as other tools write them.

use crate::run::Folder;

fn standard_output(folder: &Folder, command: &str) -> String {
    let output = folder.shell(&format!("lockstep {command} 2>errors || cat errors"), "");
    assert!(
        !output.is_empty() && !output.contains("error"),
        "{command}: {output}"
    );
    output
}

#[test]
fn every_command_takes_every_form_of_parallel_text() {
    let folder = Folder::new();
    folder.write(
        "g.sg",
        "S -> <a b c d, w x y z> @ F=1 | <a b c d, z y x w> @ G=1 | <a, w>\nweight F 1\nweight G 0",
    );
    folder.write("s", "a b\rc d\r\na\n\n\n");
    folder.write("t", "z y x w\rw\r");
    folder.write("bars", "a b c d ||| z y x w\na ||| w\n");
    folder.write("tabs", "source\ttarget\na b c d\tz y x w\na\tw\n");
    folder.write("links", "0-3 1-2 2-1 3-0\n0-0\n\n");
    for command in [
        "align §",
        "train g.sg §",
        "tune g.sg §",
        "extract § links --kind hiero",
        "score --aer links links --bitext §",
    ] {
        let expected = standard_output(&folder, &command.replace('§', "s t"));
        for form in ["bars", "tabs", "- <tabs", "- t <s"] {
            assert_eq!(
                standard_output(&folder, &command.replace('§', form)),
                expected,
                "{command}, {form}"
            );
        }
    }
    assert!(
        folder
            .run(&["align", "-", "-"], "a\n")
            .stderr
            .contains("in use already")
    );
}

#[test]
fn a_tab_parts_the_sides_unless_the_line_is_one_sentence() {
    let folder = Folder::new();
    folder.write("g.sg", "S -> <a b, x> | <a, b> | <c, d>");
    let answers = folder
        .run(&["parse", "g.sg", "--json"], "a\tb\nc\td\n")
        .json();
    assert_eq!(answers[0]["results"][0]["yields"][1], "x");
    assert_eq!(answers[1]["results"][0]["yields"][1], "d");
}

#[test]
fn a_word_with_a_wide_space_is_one_position() {
    let folder = Folder::new();
    folder.write("table", "[X] ||| 9\u{a0}000 ||| 9.000\n[X] ||| a b ||| x\n");
    assert_eq!(
        folder
            .run(&["translate", "table"], "9\u{a0}000\na\u{a0}b\n")
            .stdout,
        "9.000\nx\n"
    );
    folder.write(
        "s.conllu",
        "1\t9 000 000\t_\tNUM\t_\t_\t2\t_\t_\t_\n2\towls\t_\tNOUN\t_\t_\t0\t_\t_\t_\n",
    );
    folder.write("t", "9M hiboux\n");
    folder.write("links", "0-0 1-1\n");
    folder.shell("lockstep forest s.conllu --brackets > s.ptb", "");
    for trees in ["s.conllu", "s.ptb"] {
        folder.shell(&format!("lockstep extract {trees} t links -o g.sg"), "");
        for options in ["", "--cyk 2"] {
            assert_eq!(
                standard_output(
                    &folder,
                    &format!("translate g.sg --tree {options} < {trees}")
                ),
                "9M hiboux\n"
            );
        }
        assert_eq!(
            standard_output(&folder, "translate g.sg --start NOUN owls"),
            "hiboux\n"
        );
    }
}

#[test]
fn gold_links_have_several_spellings() {
    let folder = Folder::new();
    folder.write("found", "0-0 1-1\n");
    for (gold, first) in [
        ("0-0 1?1 2-2", "0"),
        ("1-1 2p2 3-3", "1"),
        ("1-1-S 2-2-P 3-3-S", "1"),
    ] {
        folder.write("gold", gold);
        let scores = folder.run(
            &[
                "score",
                "--aer",
                "gold",
                "found",
                "--gold-from",
                first,
                "--json",
            ],
            "",
        );
        assert_eq!(
            (&scores.json()[0]["aer"], &scores.stderr[..]),
            (&25.0.into(), ""),
            "{gold}"
        );
    }
    assert!(
        folder
            .run(&["score", "--aer", "gold", "found"], "")
            .stderr
            .contains("--gold-from 1")
    );
    assert_eq!(
        folder
            .run(
                &["score", "--aer", "found", "found", "--gold-from", "1"],
                ""
            )
            .status,
        Some(2)
    );
}

#[test]
fn traces_go_unless_something_counts_them() {
    let folder = Folder::new();
    folder.write(
        "s",
        "( (S (NP (-NONE- *))\n\n  (V sleep) (A well)) )\n(())\n",
    );
    folder.write("t", "dors bien\nrien\n");
    assert_eq!(
        standard_output(&folder, "forest s --brackets"),
        "(S (V sleep) (A well))\n(())\n"
    );
    for (links, options, has_traces) in [
        ("0-0 1-1", "", false),
        ("1-0 2-1", "", true),
        ("1-0", "--keep-traces", true),
    ] {
        folder.write("links", format!("{links}\n\n"));
        let said = folder.shell(
            &format!("lockstep extract s t links {options} -o g.sg; cat g.sg"),
            "",
        );
        assert!(
            said.contains("skipped 1 failed parse")
                && said.contains("\nV(\"sleep\") -> \"dors\" @"),
            "{said}"
        );
        assert_eq!(said.contains("-NONE-("), has_traces, "{said}");
        let tree = "(S (NP (-NONE- *)) (V sleep) (A well))";
        let translated = folder.run(&["translate", "g.sg", tree, "--tree", "--cyk", "2"], "");
        assert!(
            translated.stdout.starts_with("dors")
                && translated.stderr.contains("dropped") != has_traces
        );
    }
}
