//! `--draw`, and the alignment grid.

use crate::run::Folder;

const SWAP: &str = "S -> <A[1] B[2], B[2] A[1]>\nA -> <one, uno> | <two, dos>\nB -> <cat, gato>\n";

fn folder(grammar: &str) -> Folder {
    let folder = Folder::new();
    folder.write("g.sg", grammar);
    folder
}

#[test]
fn each_format_has_a_line_for_each_link() {
    let folder = folder(SWAP);
    for (file, link) in [
        ("p.svg", "<path"),
        ("p.DOT", " [color="),
        ("p.tex", r"\draw[link"),
    ] {
        let output = folder.run(&["translate", "g.sg", "one cat", "--draw", file], "");
        assert_eq!(
            (output.status, &*output.stdout, &*output.stderr),
            (Some(0), "gato uno\n", "")
        );
        let picture = folder.shell(&format!("cat {file}"), "");
        assert_eq!(
            picture.lines().filter(|line| line.contains(link)).count(),
            3,
            "{picture}"
        );
    }
}

#[test]
fn words_stay_text() {
    let folder = folder("S -> <go, \"<s>&\\\"%\\\\N_[]\x1b\">");
    for (file, word) in [
        ("p.svg", r">&lt;s&gt;&amp;&quot;%\N_[]␛<"),
        ("p.dot", r">&lt;s&gt;&amp;&quot;%\\N_[&#93;␛<"),
        ("p.tex", r"\&\textquotedbl{}\%\textbackslash{}N\_{[}{]}␛"),
    ] {
        let picture = folder.shell(
            &format!("lockstep translate g.sg go --draw {file} >out && cat {file}"),
            "",
        );
        assert!(picture.contains(word), "{picture}");
    }
}

#[test]
fn an_unknown_extension_is_refused_before_the_grammar_is_read() {
    let output = Folder::new().run(&["parse", "missing.sg", "a", "--draw", "p.png"], "");
    assert_eq!(output.status, Some(2));
    assert!(
        output.stderr.contains("must end in .svg, .dot or .tex"),
        "{}",
        output.stderr
    );
}

#[test]
fn of_a_stream_the_first_input_is_drawn() {
    let folder = folder(SWAP);
    let output = folder.run(
        &["translate", "g.sg", "--draw", "p.svg"],
        "two cat\none cat\n",
    );
    assert_eq!(
        (&*output.stdout, &*output.stderr),
        ("gato dos\ngato uno\n", "drew the first input in p.svg\n")
    );
    let picture = folder.shell("cat p.svg", "");
    assert!(picture.contains(">dos<") && !picture.contains(">uno<"));
}

#[test]
fn with_no_result_the_file_is_left_alone() {
    let folder = folder(SWAP);
    folder.write("p.svg", "old");
    for (input, note) in [
        ("cat\none cat\n", "p.svg was not written"),
        ("", "nothing was drawn"),
    ] {
        assert!(
            folder
                .run(&["parse", "g.sg", "--draw", "p.svg"], input)
                .stderr
                .contains(note)
        );
        assert_eq!(folder.shell("cat p.svg", ""), "old");
    }
}

#[test]
fn a_picture_that_cannot_be_written_fails_but_keeps_the_answer() {
    let output = folder(SWAP).run(
        &["translate", "g.sg", "one cat", "--draw", "g.sg/p.svg"],
        "",
    );
    assert_eq!((output.status, &*output.stdout), (Some(2), "gato uno\n"));
    assert!(output.stderr.contains("g.sg/p.svg"), "{}", output.stderr);
}

#[test]
fn the_prompt_shows_the_grid_only_for_a_pair() {
    let folder = folder(SWAP);
    let grid = "     gato uno\none   ·    ■\ncat   ■    ·\n";
    assert!(
        folder
            .run(&["g.sg"], "parse one cat ||| gato uno\n")
            .stdout
            .contains(grid)
    );
    let alone = folder.run(&["g.sg"], "parse one cat\n").stdout;
    assert!(alone.contains("gato") && !alone.contains('■'));
}

#[test]
fn the_manual_shows_the_picture_that_its_command_draws() {
    let folder = folder(include_str!("../../examples/japanese.sg"));
    let drawn = folder.shell(
        "lockstep translate g.sg i open the box --draw box.svg >out && cat box.svg",
        "",
    );
    assert_eq!(drawn, include_str!("../../book/src/box.svg"));
}
