//! `check` on many files, and its reports for code hosts.

use serde_json::json;

use crate::run::Folder;

const SOUND: &str = "S -> <b, y>\n";
const UNPAIRED: &str = "S -> <a, x> | <S[1] a, x>\n";

/// Each problem as its file and code.
fn problems(folder: &Folder, paths: &[&str]) -> Vec<String> {
    let output = folder.run(&[&["check", "--format", "json"], paths].concat(), "");
    let name = |d: &serde_json::Value| format!("{} {}", d["file"], d["code"]).replace('"', "");
    output.json()[0]["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .map(name)
        .collect()
}

#[cfg(unix)]
#[test]
fn a_folder_is_its_visible_grammars_in_order() {
    let folder = Folder::new();
    for name in ["c.sg", "a/z.sg", "b.sg", ".hidden/d.sg", "empty/notes.txt"] {
        folder.write(name, UNPAIRED);
    }
    folder.shell("gzip b.sg; ln -s .. a/loop", "");
    let expected = ["a/z.sg", "b.sg.gz", "c.sg"].map(|file| format!("{file} unpaired-link"));
    assert_eq!(problems(&folder, &[".", "c.sg"]), expected);

    let output = folder.run(&["check", "empty", "gone.sg", "c.sg"], "");
    assert_eq!(output.status, Some(2));
    assert!(output.stdout.contains("c.sg:1:") && output.stderr.contains("no grammar in empty"));
    assert!(
        output
            .stderr
            .ends_with("1 error in 1 file; 2 could not be checked\n"),
        "{}",
        output.stderr
    );
}

#[test]
fn an_imported_file_is_judged_in_its_place_and_once() {
    let folder = Folder::new();
    for name in ["a/one.sg", "b/two.sg"] {
        folder.write(
            name,
            "S -> <N[1], N[1]>\nD -> <the, le>\nimport \"../words.sg\"\n",
        );
    }
    let words = "N -> <D[1] cat, D[1] chat>\n";
    folder.write("words.sg", words);
    assert_eq!(
        problems(&folder, &["words.sg"]),
        ["words.sg undefined-nonterminal"]
    );
    assert_eq!(problems(&folder, &["."]), [""; 0]);
    folder.write("words.sg", format!("{words}N -> <D[1] dog, chien>\n"));
    assert_eq!(problems(&folder, &["."]), ["a/../words.sg unpaired-link"]);
    assert!(
        folder
            .run(&["check", ".", "--format", "github"], "")
            .stdout
            .contains(" file=words.sg,")
    );
    folder.write("words.sg", "N -> <cat, chat>\naccept <cat, chien>\n");
    assert!(problems(&folder, &["."]).contains(&"words.sg test-failed".to_owned()));
}

#[test]
fn files_that_import_each_other_are_still_checked() {
    let folder = Folder::new();
    folder.write("a.sg", format!("{SOUND}import \"b.sg\"\n"));
    folder.write("b.sg", format!("{UNPAIRED}import \"a.sg\"\n"));
    assert_eq!(problems(&folder, &["."]), ["b.sg unpaired-link"]);
}

#[test]
fn like_errors_are_counted_across_files() {
    let folder = Folder::new();
    for n in 0..13 {
        folder.write(&format!("{n}.sg"), UNPAIRED);
    }
    let output = folder.run(&["check", "."], "");
    assert_eq!(output.stdout.matches("error[unpaired-link]").count(), 10);
    assert!(output.stdout.contains("and 3 more"));
    assert_eq!(
        (output.status, &*output.stderr),
        (Some(1), "13 errors in 13 files\n")
    );
}

#[cfg(unix)]
#[test]
fn annotations_are_escaped() {
    let folder = Folder::new();
    folder.write("a,b:\r\n%.sg", "S -> <a, x> | <5%[1], 5%[1]>\n");
    let output = folder.run(&["check", ".", "--format", "github"], "");
    let (properties, message) = output.stdout[2..].split_once("::").unwrap();
    let place = "file=a%2Cb%3A%0D%0A%25.sg,line=1,endLine=1,col=16,endColumn=20";
    assert_eq!(
        properties,
        format!("error {place},title=undefined-nonterminal")
    );
    assert!(message.contains("`5%25`") && message.contains("%0A") && message.lines().count() == 1);
}

#[test]
fn sarif_has_rules_places_and_fixes() {
    let folder = Folder::new();
    folder.write("my é.sg", "S -> <😀 Nuon[1], Nuon[1]>\nNoun -> <a, x>\n");
    let log = folder
        .run(&["check", ".", "gone.sg", "--format", "sarif"], "")
        .json();
    let run = &log[0]["runs"][0];
    assert_eq!(run["columnKind"], "unicodeCodePoints");
    assert_eq!(run["invocations"][0]["executionSuccessful"], false);
    let result = &run["results"][0];
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!(rule["id"], "undefined-nonterminal");
    assert!(rule["help"]["markdown"].as_str().unwrap().contains("```sg"));
    let region = json!({ "startLine": 1, "startColumn": 9, "endLine": 1, "endColumn": 16 });
    let place = json!({ "artifactLocation": { "uri": "my%20%C3%A9.sg" }, "region": region });
    assert_eq!(result["locations"][0]["physicalLocation"], place);
    assert_eq!(
        result["relatedLocations"][0]["physicalLocation"]["region"]["startColumn"],
        18
    );
    let replacement = json!({ "deletedRegion": region, "insertedContent": { "text": "Noun[1]" } });
    assert_eq!(
        result["fixes"][0]["artifactChanges"][0]["replacements"][0],
        replacement
    );
}

#[test]
fn warnings_fail_only_when_denied_and_fmt_keeps_them_allowed() {
    let folder = Folder::new();
    folder.write(
        "g.sg",
        "S->a\nS->a  # allow: duplicate-rule\n  # allow: unreachable\nB->b\nC->c\n",
    );
    for _ in 0..2 {
        let lax = folder.run(&["check", "."], "");
        let strict = folder.run(&["check", ".", "--deny-warnings"], "");
        assert_eq!(
            (lax.status, &*lax.stderr),
            (Some(0), "0 errors and 1 warning\n")
        );
        assert_eq!(
            (strict.status, &*strict.stderr),
            (Some(1), "0 errors and 1 denied warning\n")
        );
        assert_eq!(folder.run(&["fmt", "."], "").status, Some(0));
    }
}

#[test]
fn a_sarif_log_keeps_the_errors_within_githubs_limit() {
    let folder = Folder::new();
    folder.write("g.sg", "S -> a\n".repeat(25_003) + "S -> b @ -1\n");
    let output = folder.run(&["check", "g.sg", "--format", "sarif"], "");
    let run = &output.json()[0]["runs"][0];
    assert_eq!(run["results"].as_array().unwrap().len(), 25_000);
    assert_eq!(run["results"][0]["ruleId"], "bad-weight");
    let notification = &run["invocations"][0]["toolExecutionNotifications"][0]["message"]["text"];
    assert!(
        notification
            .as_str()
            .unwrap()
            .starts_with("left out 3 results of 25,003"),
        "{notification}"
    );
    assert!(output.stderr.contains("left out 3 results"));
}
