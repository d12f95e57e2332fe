//! Runs every transcript in `README.md` and `book/src`. Each page gets one fresh folder that holds
//! a copy of `examples/`. A fence starts in the first column, and its info string says what it is:
//!
//! | info string | meaning |
//! |---|---|
//! | `sg,file=NAME` | writes that file; any language may stand before the comma |
//! | `sg` | a grammar that must pass `lockstep check` alone |
//! | `sg,ignore` | a fragment |
//! | `console` | `$ COMMAND` lines, run by `sh -c`, each followed by its exact output |
//! | `lockstep` | `NAME> input` lines, continued by lines that begin `  … `, each followed by its exact output |
//!
//! Output is standard output and standard error, merged. `cargo run --release -q --` stands for
//! the binary under test. All `lockstep` fences of a page are one session, which is fed through a
//! pipe after the page's other fences have run.
//!
//! `BLESS=1 cargo test --test it book` rewrites the outputs in place, and `PAGE=substring` limits
//! a run to the pages with that in their path.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::run::Folder;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const CONTINUATION: &str = "  … ";
/// No command has this name, so the complaint about it marks where an entry's output ends.
const SENTINEL: &str = "end-of-the-entry\n";

/// A command or a prompt entry of a page.
struct Step {
    input: String,
    /// The lines of the page that show its output.
    shown: std::ops::Range<usize>,
    output: String,
}

/// The files below a folder, in order.
fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder)
        .expect("a readable folder")
        .map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = entries
        .flat_map(|path| {
            if path.is_dir() {
                files(&path)
            } else {
                vec![path]
            }
        })
        .collect();
    files.sort();
    files
}

fn name(path: &Path) -> &str {
    path.strip_prefix(ROOT)
        .ok()
        .and_then(Path::to_str)
        .expect("a file of the project")
}

fn files_ending(folder: &str, extension: &str) -> Vec<PathBuf> {
    files(&Path::new(ROOT).join(folder))
        .into_iter()
        .filter(|path| name(path).ends_with(extension))
        .collect()
}

fn folder_with_examples() -> Folder {
    let folder = Folder::new();
    for path in files_ending("examples", "") {
        folder.write(name(&path), fs::read(&path).expect("a readable example"));
    }
    folder
}

fn text(lines: &[&str]) -> String {
    lines.iter().flat_map(|line| [line, "\n"]).collect()
}

fn after_dollar(line: &str) -> Option<&str> {
    line.strip_prefix("$ ")
}

fn after_prompt(line: &str) -> Option<&str> {
    let (name, input) = line.split_once("> ")?;
    let is_name = name.ends_with(char::is_alphanumeric)
        && name
            .chars()
            .all(|c| c.is_alphanumeric() || "-_.".contains(c));
    is_name.then_some(input)
}

/// The steps of a fence whose body starts at line `first` of the page.
fn steps(
    body: &[&str],
    first: usize,
    input_of: fn(&str) -> Option<&str>,
) -> Result<Vec<Step>, String> {
    let mut steps: Vec<Step> = Vec::new();
    for (line, next) in body.iter().zip(first + 1..) {
        if let Some(input) = input_of(line) {
            steps.push(Step {
                input: format!("{input}\n"),
                shown: next..next,
                output: String::new(),
            });
            continue;
        }
        let step = steps
            .last_mut()
            .ok_or(format!("line {next}: output with no input before it"))?;
        if let Some(more) = line
            .strip_prefix(CONTINUATION)
            .filter(|_| step.shown.is_empty())
        {
            step.input += &format!("{more}\n");
            step.shown.start = next;
        }
        step.shown.end = next;
    }
    Ok(steps)
}

fn run_session(folder: &Folder, entries: &mut [Step]) -> Result<(), String> {
    let script: String = entries
        .iter()
        .flat_map(|entry| [&entry.input, SENTINEL])
        .collect();
    let mark = folder.shell("lockstep", SENTINEL);
    let output = folder.shell("lockstep", &script);
    let mut outputs = output.split(&mark);
    for entry in entries {
        let missing = || {
            format!(
                "line {}: the session ended early:\n{output}",
                entry.shown.start
            )
        };
        entry.output = outputs.next().ok_or_else(missing)?.to_owned();
    }
    Ok(())
}

/// Every step of a page, with its true output, in reading order.
fn run_page(lines: &[&str]) -> Result<Vec<Step>, String> {
    let folder = folder_with_examples();
    let mut commands = Vec::new();
    let mut entries = Vec::new();
    let mut fences = (0..lines.len()).filter(|&at| lines[at].trim_start().starts_with("```"));
    while let Some(open) = fences.next() {
        let first = open + 1;
        let close = fences
            .next()
            .ok_or(format!("line {first}: the fence is not closed"))?;
        let info = lines[open]
            .strip_prefix("```")
            .ok_or(format!("line {first}: the fence is indented"))?;
        let body = &lines[first..close];
        if let Some((_, file)) = info.split_once(",file=") {
            folder.write(file, text(body));
        } else if info == "sg" {
            folder.write("fence.sg", text(body));
            let checked = folder.run(&["check", "fence.sg"], "");
            if checked.status != Some(0) {
                return Err(format!(
                    "line {first}: the grammar fails `check`:\n{}",
                    checked.stdout
                ));
            }
        } else if info == "console" {
            for mut step in steps(body, first, after_dollar)? {
                step.output = folder.shell(
                    &step.input.replace("cargo run --release -q --", "lockstep"),
                    "",
                );
                commands.push(step);
            }
        } else if info == "lockstep" {
            entries.extend(steps(body, first, after_prompt)?);
        }
    }
    if !entries.is_empty() {
        run_session(&folder, &mut entries)?;
    }
    commands.extend(entries);
    commands.sort_by_key(|step| step.shown.start);
    Ok(commands)
}

/// What is wrong with a page.
fn problems(path: &Path, bless: bool) -> Vec<String> {
    let page = fs::read_to_string(path).expect("a readable page");
    let mut lines: Vec<&str> = page.lines().collect();
    let mut steps = match run_page(&lines) {
        Ok(steps) => steps,
        Err(problem) => return vec![problem],
    };
    steps.retain(|step| {
        !step
            .output
            .lines()
            .eq(lines[step.shown.clone()].iter().copied())
    });
    if bless && !steps.is_empty() {
        for step in steps.iter().rev() {
            lines.splice(step.shown.clone(), step.output.lines());
        }
        fs::write(path, text(&lines)).expect("a writable page");
        return Vec::new();
    }
    let describe = |Step {
                        input,
                        shown,
                        output,
                    }: &Step| {
        let expected = text(&lines[shown.clone()]);
        format!(
            "line {}: {input}--- the page shows\n{expected}--- the output is\n{output}",
            shown.start
        )
    };
    steps.iter().map(describe).collect()
}

#[test]
fn transcripts_are_true() {
    let only = env::var("PAGE").unwrap_or_default();
    let bless = env::var("BLESS").is_ok_and(|v| v == "1");
    let mut pages = files_ending("book/src", ".md");
    pages.push(Path::new(ROOT).join("README.md"));
    pages.retain(|page| name(page).contains(&only));
    assert!(!pages.is_empty(), "no page has `{only}` in its path");
    let report: Vec<_> = pages
        .iter()
        .flat_map(|page| {
            problems(page, bless)
                .into_iter()
                .map(|why| format!("{}, {why}", name(page)))
        })
        .collect();
    assert!(
        report.is_empty(),
        "{}\n`BLESS=1 cargo test --test it book` rewrites outputs",
        report.join("\n")
    );
}

#[test]
fn examples_pass_check() {
    let folder = folder_with_examples();
    let grammars = files_ending("examples", ".sg");
    assert!(!grammars.is_empty());
    for grammar in grammars {
        let checked = folder.run(&["check", name(&grammar)], "");
        assert_eq!(
            checked.status,
            Some(0),
            "{}{}",
            checked.stdout,
            checked.stderr
        );
    }
}
