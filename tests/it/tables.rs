//! The rule tables of cdec, Joshua and Moses, read and written.

use crate::laws::{assert_equivalent, for_samples};
use crate::oracle::random::Family::*;
use crate::run::Folder;

/// Writes `g.sg` as a table, and `back.sg`, which reads it with the weights that were said to go
/// with it.
fn there_and_back(folder: &Folder, format: &str) {
    let table = if format == "joshua" {
        "table.joshua"
    } else {
        "table"
    };
    let made = folder.run(&["convert", "g.sg", "--to", format, "-o", table], "");
    assert_eq!(made.status, Some(0), "{}", made.stderr);
    let weights = made
        .stderr
        .lines()
        .filter_map(|line| Some(format!("weight {}\n", line.strip_prefix("  ")?)));
    folder.write(
        "back.sg",
        format!("import \"{table}\"\n{}", weights.collect::<String>()),
    );
}

#[test]
fn writing_and_reading_back_keeps_every_answer() {
    for_samples(
        &[Scfg, TwoHeads, Unlinked, Itg, Join, Stsg, Transducer],
        2,
        |folder, sample, probes| {
            for format in ["hiero", "joshua", "moses"] {
                there_and_back(folder, format);
                assert_equivalent(folder, "back.sg", &sample.grammar, probes, false);
            }
        },
    );
    for_samples(&[Cfg], 4, |folder, sample, probes| {
        there_and_back(folder, "hiero");
        assert_equivalent(folder, "back.sg", &sample.grammar, probes, false);
    });
}

#[test]
fn the_start_and_odd_labels_and_words_survive() {
    let folder = Folder::new();
    let rules = "S -> <\"#\", \"[\"> @ 0.5 f=2 f=1\nT -> <S[1] \",\"[2], \",\"[2] S[1]>\n<\",\"(a), \",\"(5)>\n";
    folder.write("g.sg", format!("start T\nweight f 0.25\n{rules}"));
    let answer = |file| {
        let line = folder
            .run(&["translate", file, "# a", "--json"], "")
            .json()
            .remove(0);
        (
            line["results"][0]["yields"].clone(),
            line["log_total"].as_f64().map(|log| (log * 1e6).round()),
        )
    };
    assert_eq!(answer("g.sg").0[1], "5 [");
    for format in ["hiero", "joshua", "moses"] {
        there_and_back(&folder, format);
        assert_eq!(answer("back.sg"), answer("g.sg"), "{format}");
    }
}

#[test]
fn what_a_table_cannot_hold_is_named() {
    let folder = Folder::new();
    for (rule, format, blamed) in [
        ("S -> <\"[A]\", b>", "hiero", "`[A]`"),
        ("S -> <a, \"[1]\">", "hiero", "`[1]`"),
        ("S -> <a, \"[A]\">", "joshua", "`[A]`"),
        ("S -> <a, \"|||\">", "hiero", "`|||`"),
        ("S -> <a, b> @ f=-101", "moses", "-101"),
        ("S -> <a, b, c>", "hiero", "3 sides"),
    ] {
        folder.write("g.sg", rule);
        let made = folder.run(&["convert", "g.sg", "--to", format], "");
        assert_eq!((made.status, made.stdout.as_str()), (Some(1), ""), "{rule}");
        assert!(
            made.stderr.contains(blamed) && made.stderr.contains("g.sg:1:"),
            "{}",
            made.stderr
        );
    }
}

#[test]
fn mistakes_in_a_table_have_their_codes() {
    let folder = Folder::new();
    let moses = "a [X] ||| b [X] ||| 1\n";
    let hiero = "[X] ||| a ||| b\n";
    for (sound, line, code) in [
        (
            moses,
            "[X][X] a [X] ||| [X][X] [X] ||| 1 ||| 1-0",
            "link-label-mismatch",
        ),
        (
            moses,
            "[X][X] a [X] ||| [X][X] [X] ||| 1 ||| 0-1",
            "unpaired-link",
        ),
        (moses, "[X][X] a [X] ||| [X][X] [X] ||| 1", "unpaired-link"),
        (
            moses,
            "[X][X] [X][X] [X] ||| [X][X] [X] ||| 1 ||| 0-0 1-0",
            "duplicate-link",
        ),
        (
            moses,
            "[X][X] a [X] ||| [X][X] [X][X] [X] ||| 1 ||| 0-0 0-1",
            "duplicate-link",
        ),
        (moses, "[X][X] a [X] ||| [X][X] [X] ||| 1 ||| 0:0", "syntax"),
        (moses, "[X] a [X] ||| b [X] ||| 1", "syntax"),
        (moses, "a [X] ||| b ||| 1", "syntax"),
        (moses, "c [X] ||| b [X] ||| -1", "bad-weight"),
        (
            hiero,
            "[X] ||| [X,1] [X,1] ||| [X,1] [X,1]",
            "duplicate-link",
        ),
        (hiero, "[X] ||| [X,1] [X,2] ||| [X,1]", "unpaired-link"),
        (hiero, "[X] ||| [X,1] a ||| [Y,1]", "link-label-mismatch"),
        (hiero, "[X] ||| c ||| d ||| 1;inf", "bad-weight"),
        (hiero, "[X] ||| c", "syntax"),
    ] {
        folder.write("table", format!("{sound}{line}\n"));
        let report = folder
            .run(&["check", "table", "--format", "json"], "")
            .json()
            .remove(0);
        let errors = report["diagnostics"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|d| d["severity"] == "error");
        let found: Vec<_> = errors
            .map(|d| (d["code"].as_str().unwrap(), d["line"].as_u64().unwrap()))
            .collect();
        assert_eq!(found, [(code, 2)], "{line}");
    }
}

#[test]
fn bare_values_are_counted_as_each_tool_counts_them() {
    let folder = Folder::new();
    folder.write("table", "[X] ||| a ||| b ||| 0.5 f=2;3\n");
    let said = |format| {
        folder
            .run(
                &[
                    "translate",
                    "table",
                    "a",
                    "-k",
                    "2",
                    "--input-format",
                    format,
                ],
                "",
            )
            .stdout
    };
    assert!(said("hiero").contains("PhraseModel_2=3"));
    assert!(
        ["tm_pt_0=-0.5", "f=2", "tm_pt_1=-3"]
            .iter()
            .all(|value| said("joshua").contains(value))
    );
}

#[test]
fn an_undefined_nonterminal_gets_a_suggestion_and_its_rules_are_counted() {
    let folder = Folder::new();
    folder.write(
        "table",
        "[S] ||| [Nuon] ||| [1]\n[S] ||| a ||| b\n[Noun] ||| c ||| d\n",
    );
    assert!(
        folder
            .shell("lockstep check table", "")
            .contains("did you mean `Noun`?")
    );
    let said = folder
        .run(&["convert", "table", "--to", "hiero"], "")
        .stderr;
    assert_eq!(
        said,
        "dropped 1 rule with an undefined nonterminal\ndropped 1 rule that no derivation from the start uses\n"
    );
}
