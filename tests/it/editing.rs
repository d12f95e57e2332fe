//! Editing a grammar at the prompt, saving it, and scripts.

use crate::run::{Folder, Output};

const PETS: &str = "# Pets.\nS -> <N[1] V[2], V[2] N[1]>\nN -> <cat, chat> | <dog, chien>  # nouns\nV -> <naps, dort>\n";

fn pets() -> Folder {
    let folder = Folder::new();
    folder.write("pets.sg", PETS);
    folder
}

fn read(folder: &Folder, name: &str) -> String {
    folder.shell(&format!("cat {name}"), "")
}

fn accepted(output: &Output) -> Vec<bool> {
    output
        .json()
        .iter()
        .map(|answer| answer["accepted"] == true)
        .collect()
}

fn assert_says(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in:\n{text}");
}

/// Types `before`, runs a shell command once the prompt has done all that, and types `after`.
fn meanwhile(folder: &Folder, before: &str, command: &str, after: &str) -> String {
    folder.write("before", format!("{before}run gate\n"));
    folder.write("after", after);
    folder.shell(
        &format!("mkfifo gate; (cat before; : >gate; {command}; cat after) | lockstep pets.sg"),
        "",
    )
}

#[test]
fn a_faulty_line_changes_nothing() {
    let faulty =
        "N -> <A[1], b>\nN -> <V, b>\n(r1) N -> <a, b>\nN -> <a ; b, c>\nN -> a\nimport gone.sg\n";
    let output = pets().run(
        &["pets.sg"],
        format!("{faulty}undo\nN -> <owl, hibou>\nrules owl\n"),
    );
    assert_eq!(output.status, Some(2));
    assert_says(&output.stderr, "nothing to undo");
    assert_eq!(output.stdout, "(r5) N -> <owl, hibou>\n");
}

#[test]
fn a_later_head_changes_what_an_earlier_bare_name_means() {
    let input =
        "S -> A b\nA -> a\n| c\nparse --json c b\nparse --json A b\nundo\nparse --json c b\n";
    assert_eq!(
        accepted(&Folder::new().run(&[], input)),
        [true, false, false]
    );
    let output = Folder::new().run(
        &[],
        "S -> [A B]\nA -> a/x\nB -> b/y\ntranslate --json a b\n",
    );
    assert_says(&output.stderr, "added r2; no rule yet for B");
    assert_eq!(accepted(&output), [true]);
}

#[test]
fn dropping_keeps_names_siblings_and_the_start() {
    let output = pets().run(
        &["pets.sg"],
        "drop r2 r1\nrules\nsave\nrules dog\nundo\nrules cat\n",
    );
    let dog = "(r3) N -> <dog, chien>\n";
    assert_eq!(
        output.stdout,
        format!("{dog}(r4) V -> <naps, dort>\n{dog}(r2) N -> <cat, chat>\n")
    );
    assert_says(&output.stderr, "no rule yet for S");
    let folder = pets();
    folder.run(&["pets.sg"], "drop r2 r1\nsave\n");
    assert_eq!(
        read(&folder, "pets.sg"),
        "# Pets.\nN -> <dog, chien>  # nouns\nV -> <naps, dort>\nstart S\n"
    );
}

#[test]
fn any_choice_of_alternatives_can_be_dropped() {
    let folder = Folder::new();
    folder.write(
        "g.sg",
        "S -> z\n(n) S -> a @ 2 | | b # one\n  | c\n  | d @ 3 # two\nS -> y",
    );
    for choice in 1..32 {
        let names: Vec<_> = (0..5)
            .filter(|n| choice >> n & 1 == 1)
            .map(|n| format!("n.{}", n + 1))
            .collect();
        let input = format!(
            "drop {}\nrules\nsave --force h.sg\nload h.sg\nrules\n",
            names.join(" ")
        );
        let output = folder.run(&["g.sg"], input);
        let rules: Vec<_> = output
            .stdout
            .lines()
            .map(|line| line.split_once(" S ->").unwrap().1)
            .collect();
        assert_eq!(
            (output.status, rules.len()),
            (Some(0), 2 * (7 - names.len())),
            "{names:?}"
        );
        assert_eq!(
            rules[..rules.len() / 2],
            rules[rules.len() / 2..],
            "{names:?}"
        );
    }
}

#[test]
fn what_was_saved_gives_the_same_answers() {
    let folder = pets();
    folder.write("main.sg", "import \"pets.sg\"\nstart N\nweight f 1\n");
    folder.write("bare.sg", "import \"pets.sg\"\n");
    folder.write(
        "table",
        "[S] ||| [N,1] naps ||| dort [1] ||| f=1\n[N] ||| cat ||| chat\n[N] ||| dog ||| chien\n",
    );
    folder.write("more.sg", "N -> <cat, minou> @ f=2\n");
    folder.write("weights", "f -0.25\n");
    folder.write("out/.keep", "");
    let options = "--with more.sg --weights weights --start S";
    for (load, edits) in [
        (format!("main.sg {options}"), "N -> <owl, hibou> @ f=1\n"),
        (
            format!("main.sg {options}"),
            "N -> <owl, hibou> @ f=1\nweight f 3\nsides en fr\nsides a b\n",
        ),
        (
            "bare.sg".to_owned(),
            "N -> <owl, hibou>\nimport more.sg\nweight f 1\n",
        ),
        (format!("table {options}"), "N -> <owl, hibou>\n"),
        (
            "table".to_owned(),
            "N -> <owl, hibou>\n| <cat, matou> @ 2\ndrop r3\n",
        ),
    ] {
        let ask = "translate --json -k 9 owl naps\ntranslate --json -k 9 cat naps\ntranslate --json dog naps\n";
        let input = format!("load {load}\n{edits}{ask}save --force out/g.sg\nload out/g.sg\n{ask}");
        let output = folder.run(&[], &input);
        let mut answers = output.json();
        assert_eq!(
            accepted(&output)[..2],
            [true, true],
            "{input}{}",
            output.stderr
        );
        for result in answers
            .iter_mut()
            .flat_map(|answer| answer["results"].as_array_mut().unwrap())
        {
            result["rules"].take();
        }
        assert_eq!(answers[..3], answers[3..], "{input}{}", output.stderr);
    }
}

#[test]
fn saving_keeps_the_encoding_and_line_ends() {
    let utf16 = |text: &str| {
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>()
    };
    for (old, new, encoding) in [
        (
            utf16("\u{FEFF}S -> é\r\n"),
            utf16("\u{FEFF}S -> é\r\nS -> à\r\n"),
            "utf-8",
        ),
        (
            "\u{FEFF}S -> é\r".into(),
            "\u{FEFF}S -> é\rS -> à\r".into(),
            "utf-8",
        ),
        (
            b"S -> \xE9".into(),
            b"S -> \xE9\nS -> \xE0\n".into(),
            "latin1",
        ),
        (
            b"S -> a\n".into(),
            "\u{FEFF}S -> a\nS -> à\n".into(),
            "shift_jis",
        ),
    ] {
        let folder = Folder::new();
        folder.write("g.sg", old);
        folder.write("wanted", new);
        folder.run(
            &[],
            format!("load g.sg --encoding {encoding}\nS -> à\nsave\n"),
        );
        assert_eq!(folder.shell("cmp g.sg wanted", ""), "");
    }
}

#[test]
fn saving_follows_links_keeps_permissions_and_compresses() {
    let script = "chmod 640 pets.sg; ln -s pets.sg link.sg; lockstep link.sg 2>/dev/null; \
        test -L link.sg && ls -l pets.sg | cut -c-10; gzip -dc g.sg.gz | cmp - pets.sg; tail -1 pets.sg";
    let typed = "V -> <eats, mange>\n";
    let output = pets().shell(
        script,
        &format!("{typed}save /dev/stdout\nsave\nsave g.sg.gz\n"),
    );
    assert_eq!(output, format!("{PETS}{typed}-rw-r-----\n{typed}"));
    let output = pets().shell(
        "lockstep pets.sg >log 2>/dev/null; cat log",
        "save /dev/stdout\nrules r4\n",
    );
    assert_eq!(output, format!("{PETS}(r4) V -> <naps, dort>\n"));
}

#[test]
fn saving_destroys_no_other_file() {
    let folder = pets();
    let table = "[S] ||| a ||| b\n";
    folder.write("table", table);
    folder.write("main.sg", "import pets.sg\n");
    for (input, complaint) in [
        ("S -> a\nsave pets.sg\n", "--force"),
        (
            "load main.sg\nsave --force pets.sg\n",
            "cannot take that file's place",
        ),
        ("load main.sg\ndrop pets.r1\n", "belongs to pets.sg"),
        ("load table\nS -> <c, d>\nsave --force\n", "save table.sg"),
    ] {
        let output = folder.run(&[], input);
        assert_eq!(output.status, Some(2));
        assert_says(&output.stderr, complaint);
    }
    assert_eq!(read(&folder, "pets.sg table"), format!("{PETS}{table}"));
}

#[test]
fn edits_outlast_a_change_of_the_file() {
    let folder = pets();
    folder.write("new", PETS.replace("N -> <cat", "N -> <hen, poule> | <cat"));
    let output = meanwhile(
        &folder,
        "drop r2\nN -> <owl, hibou>\n",
        "cp new pets.sg",
        "rules N ->\n",
    );
    assert_says(
        &output,
        "(r2) N -> <hen, poule>\n(r4) N -> <dog, chien>\n(r6) N -> <owl, hibou>\n",
    );

    let output = meanwhile(
        &pets(),
        "V -> <eats, mange>\n",
        "echo 'N -> )' >>pets.sg",
        "parse a\nrules eats\n",
    );
    assert_says(&output, "has 1 error");
    assert_says(&output, "V -> <eats, mange>\n");

    let before = "V -> <eats, mange>\nsave\n| <runs, court>\n";
    let output = meanwhile(&pets(), before, "echo '# More.' >>pets.sg", "rules V ->\n");
    assert!(
        output.ends_with("(r5) V -> <eats, mange>\n(r6) V -> <runs, court>\n"),
        "{output}"
    );

    let output = meanwhile(
        &pets(),
        "V -> <eats, mange>\n",
        "printf '\\0' >pets.sg",
        "save\nrules eats\n",
    );
    assert_says(&output, "has changed since it was read");
    assert_says(&output, "(r5) V -> <eats, mange>\n");
}

#[test]
fn a_changed_import_is_read_again() {
    let folder = pets();
    folder.write("more.sg", "");
    let output = meanwhile(
        &folder,
        "import more.sg\n",
        "echo 'N -> <a, b>' >more.sg",
        "rules more\n",
    );
    assert_says(&output, "(more.r1) N -> <a, b>\n");
}

#[test]
fn loading_a_namesake_keeps_unsaved_edits() {
    let output = pets().run(
        &["pets.sg"],
        "N -> <owl, hibou>\nload pets.sg\ngrammars\nuse pets-2\nrules owl\n",
    );
    let listed = "  pets-2  5 rules, pets.sg, unsaved\n* pets    4 rules, pets.sg\n";
    assert_eq!(output.stdout, format!("{listed}(r5) N -> <owl, hibou>\n"));
}

#[test]
fn a_script_goes_on_after_a_no_and_stops_at_a_failure() {
    let folder = pets();
    folder.write(
        "s.txt",
        "S -> <a,\n  b>\nreject <a, b>\nrules\nS -> )\ngrammars\n",
    );
    let output = folder.run(&["run", "s.txt"], "");
    assert_eq!(
        (output.status, &*output.stdout),
        (Some(2), "(r1) S -> <a, b>\n")
    );
    assert_says(&output.stderr, "s.txt:5");
    folder.write("a.txt", "run b.txt\n");
    folder.write("b.txt", "\nrun ./a.txt\n");
    assert_says(
        &folder.run(&[], "run a.txt\n").stderr,
        "a.txt:1: b.txt:2: ./a.txt runs itself",
    );
}
