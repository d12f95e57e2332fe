//! `fmt`: its layout, what it keeps, and the files that it leaves alone.

use std::fs;

use fastrand::Rng;

use crate::oracle::random::Family;
use crate::oracle::seeds;
use crate::run::Folder;

fn filter(folder: &Folder, text: &str) -> String {
    let output = folder.run(&["fmt", "-"], text);
    assert_eq!((output.status, &*output.stderr), (Some(0), ""), "{text}");
    output.stdout
}

#[test]
fn the_layout() {
    let cases = [
        ("", ""),
        ("\n \n# a \n\n\nS->a\n\n", "# a\n\nS -> a\n"),
        (
            "箱箱->a\nS̄->b\n# c\nNP->c\n\nV->d",
            "箱箱 -> a\nS̄    -> b\n# c\nNP   -> c\n\nV -> d\n",
        ),
        (
            "( 1 )S->a\n(22)NP->b\nV->c",
            "(1)  S  -> a\n(22) NP -> b\n     V  -> c\n",
        ),
        (
            "S->a @1#x\n# y\n|b c @ 1/2  f=1 # z",
            "S -> a @ 1#x\n   # y\n   | b c @ 1/2 f=1  # z\n",
        ),
        (
            "S-><a,b>@1 #x\n|<cc,d>@0.5 #y",
            "S -> <a, b>  @ 1    #x\n   | <cc, d> @ 0.5  #y\n",
        ),
        (
            "(n)<A(a),B(b)>\n|<A(c),B(d)>",
            "(n) <A(a), B(b)>\n  | <A(c), B(d)>\n",
        ),
        (
            "<S( a\nb ), # c\n( S(V x) )>",
            "<S(a\n   b),  # c\n (S (V x))>\n",
        ),
        ("S-><\na,\nb\n>", "S -> <\n  a,\n  b\n>\n"),
        ("S-><a-  >|<a;b,>", "S -> <a- > | <a ; b, >\n"),
        (
            "S->[ \"a b\"/\"c\"  A[B C] ]",
            "S -> [\"a b\"/\"c\" A [B C]]\n",
        ),
        (
            "S→⟨\",\"₁ A[1]B[2],\"S\"*⟩@0,5",
            "S → ⟨\",\"₁ A[1] B[2], \"S\"*⟩ @ 0,5\n",
        ),
        (
            "S->join[1,2][2 1](A B,A B)",
            "S -> join [1, 2] [2 1] (A B, A B)\n",
        ),
        (
            "count<a,_>=8\nstart<A,B>\nweight  f  0,5",
            "count <a, _> = 8\nstart <A, B>\nweight f 0,5\n",
        ),
    ];
    let folder = Folder::new();
    for (untidy, tidy) in cases {
        assert_eq!(filter(&folder, untidy), tidy);
        assert_eq!(filter(&folder, tidy), tidy);
    }
}

#[test]
fn the_examples_are_formatted() {
    let output = Folder::new().run(
        &[
            "fmt",
            "--check",
            concat!(env!("CARGO_MANIFEST_DIR"), "/examples"),
        ],
        "",
    );
    assert_eq!(output.status, Some(0), "{}{}", output.stdout, output.stderr);
}

#[test]
fn bytes_are_spelled_as_they_were() {
    let utf16 = |text: &str| {
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>()
    };
    let folder = Folder::new();
    for (untidy, tidy) in [
        (
            b"\xEF\xBB\xBFS->a\r\nS->b".to_vec(),
            b"\xEF\xBB\xBFS -> a\r\nS -> b\r\n".to_vec(),
        ),
        (b"S->caf\xE9\r".to_vec(), b"S -> caf\xE9\r".to_vec()),
        (utf16("\u{FEFF}S->箱\r\n"), utf16("\u{FEFF}S -> 箱\r\n")),
    ] {
        folder.write("g.sg", untidy);
        folder.shell(
            "lockstep fmt - --encoding latin1 <g.sg >out; lockstep fmt g.sg --encoding latin1",
            "",
        );
        for name in ["g.sg", "out"] {
            assert_eq!(fs::read(folder.path().join(name)).unwrap(), tidy);
        }
    }
    let script = "echo 'S->a' | gzip >z.sg.gz; lockstep fmt z.sg.gz; gzip -dc z.sg.gz";
    assert_eq!(folder.shell(script, ""), "1 file formatted\nS -> a\n");
}

#[test]
fn only_what_can_be_formatted_is_written() {
    let folder = Folder::new();
    let kept: [(&str, &[u8]); 4] = [
        ("all/broken.sg", b"S-><a,b\n"),
        ("all/latin.sg", b"S->a # caf\xE9\n"),
        ("all/table.txt", b"[X]  ||| a ||| b\n"),
        ("all/tidy.sg", b"S -> a\n"),
    ];
    for (name, bytes) in kept.iter() {
        folder.write(name, bytes);
    }
    folder.write("all/untidy.sg", "\nS->a");
    let modified = || {
        fs::metadata(folder.path().join("all/tidy.sg"))
            .unwrap()
            .modified()
            .unwrap()
    };
    let before = modified();

    let checked = folder.run(&["fmt", "--check", "all/untidy.sg"], "");
    assert_eq!(checked.status, Some(1));
    assert!(
        checked
            .stdout
            .ends_with("@@ -1,2 +1,1 @@\n-\n-S->a\n\\ No newline at end of file\n+S -> a\n")
    );
    let output = folder.run(&["fmt", "all"], "");
    assert_eq!(output.status, Some(2));
    assert!(
        output.stderr.contains("broken.sg:1:4") && !output.stderr.contains("table"),
        "{}",
        output.stderr
    );
    assert!(
        output
            .stderr
            .ends_with("1 file formatted, 1 file already formatted, 2 files left out\n")
    );
    assert!(
        folder
            .run(&["fmt", "all/table.txt"], "")
            .stderr
            .contains("another tool's format")
    );
    for (name, bytes) in kept {
        assert_eq!(fs::read(folder.path().join(name)).unwrap(), bytes);
    }
    assert_eq!(modified(), before);
}

/// The same grammar with other spaces, line breaks inside brackets, and numbered comments.
fn scramble(text: &str, rng: &mut Rng) -> String {
    let mut out = String::new();
    let mut depth = 0;
    let mut quoted = false;
    let mut previous = ' ';
    let mut characters = text.chars().peekable();
    while let Some(c) = characters.next() {
        let space = ["", " ", "   ", "\t", "\u{3000}"][rng.usize(..5)];
        let comment = format!(" # <{}, \"é\n", out.len());
        quoted ^= c == '"';
        match c {
            _ if quoted => out.push(c),
            ' ' if previous == ',' && depth == 1 && rng.bool() => {
                out += &format!("{comment}{space}")
            }
            ' ' if characters.peek() == Some(&'|') && rng.bool() => out += &format!("\n{space}"),
            ' ' if previous == ',' => out += space,
            ' ' => out += &format!(" {space}"),
            ',' => out += &format!("{space},"),
            '\n' => {
                out += &format!(
                    "{}{space}",
                    [&comment, "\n", "\n\n\n", "\n#\n"][rng.usize(..4)]
                )
            }
            _ => out.push(c),
        }
        if !quoted && (previous, c) != ('-', '>') {
            depth += i32::from("([<⟨".contains(c)) - i32::from(")]>⟩".contains(c));
        }
        previous = c;
    }
    out
}

#[test]
fn random_grammars_keep_their_answers_and_comments() {
    let folder = Folder::new();
    let answers = |text: &str| {
        folder.write("g.sg", text);
        let output = folder.run(&["generate", "g.sg", "-k", "12", "--json"], "");
        (output.status, output.stdout)
    };
    let comments = |text: &str| -> Vec<String> {
        text.lines()
            .filter_map(|line| Some(line[line.find('#')?..].to_owned()))
            .collect()
    };
    let unspaced = |text: &str| text.split_whitespace().collect::<String>();
    for family in Family::ALL {
        let mut answered = 0;
        for seed in seeds(6) {
            let plain = family.sample(seed).text;
            let untidy = scramble(&plain, &mut Rng::with_seed(seed));
            let tidy = filter(&folder, &untidy);
            let context = format!("{family:?}, seed {seed}:\n{untidy}\n{tidy}");
            assert_eq!(filter(&folder, &tidy), tidy, "{context}");
            assert_eq!(comments(&tidy), comments(&untidy), "{context}");
            assert_eq!(unspaced(&tidy), unspaced(&untidy), "{context}");
            let expected = answers(&plain);
            assert_eq!(answers(&tidy), expected, "{context}");
            answered += usize::from(expected.0 == Some(0));
        }
        assert!(answered > 0, "{family:?} generated nothing");
    }
}

#[cfg(unix)]
#[test]
fn a_file_keeps_its_owner() {
    use std::os::unix::fs::{MetadataExt, chown};
    let folder = Folder::new();
    folder.write("g.sg", "S->  <a,b>\n");
    let path = folder.path().join("g.sg");
    // Only root can give the file away. For anyone else it stays their own.
    _ = chown(&path, Some(1234), Some(4321));
    let owner = || {
        path.metadata()
            .map(|file| (file.uid(), file.gid()))
            .unwrap()
    };
    let before = owner();
    folder.run(&["fmt", "g.sg"], "");
    assert_eq!(
        (owner(), std::fs::read_to_string(&path).unwrap()),
        (before, "S -> <a, b>\n".to_owned())
    );
}
