//! One slip in a sound grammar gives one error, on the line of the slip.

use std::ops::Range;

use serde_json::Value;

use crate::oracle::random::Family;
use crate::run::Folder;

const SEEDS: u64 = 8;
const SLIPS_OF_A_KIND: usize = 4;
const BRACKETS: [&str; 6] = ["(", ")", "[", "]", "<", ">"];

/// Every way to make one kind of slip in a line, as a stretch and what takes its place.
type Kind = fn(&str) -> Vec<(Range<usize>, &'static str)>;

const KINDS: [(&str, Kind); 4] = [
    ("a link dropped", |line| {
        links(line).map(|link| (link, "")).collect()
    }),
    ("a bracket lost", |line| {
        let brackets = line.match_indices(['(', ')', '[', ']', '<', '>']);
        brackets
            .filter(|&(at, _)| !line[..at].ends_with('-'))
            .map(|(at, _)| (at..at + 1, ""))
            .collect()
    }),
    ("a bracket added", |line| {
        let places = line
            .match_indices([' ', '(', ')', '[', ']', '<'])
            .map(|(at, _)| at)
            .chain([0, line.len()]);
        places
            .flat_map(|at| BRACKETS.map(|bracket| (at..at, bracket)))
            .collect()
    }),
    ("a name misspelt", |line| {
        let words = line.split_inclusive(|c: char| !c.is_alphanumeric());
        let ends = words.scan(0, |end, word| Some((word, *end += word.len(), *end)));
        let names = ends.filter(|(word, ..)| word.starts_with(char::is_alphabetic));
        let tail =
            |word: &str| word.len() - word.trim_end_matches(|c: char| !c.is_alphanumeric()).len();
        names
            .map(|(word, (), end)| (end - tail(word)..end - tail(word), "q"))
            .collect()
    }),
];

fn links(line: &str) -> impl Iterator<Item = Range<usize>> {
    let opens = line.match_indices('[').map(|(at, _)| at);
    let attached =
        opens.filter(|&at| line[..at].ends_with(|c: char| c.is_alphanumeric() || c == ']'));
    attached.filter_map(|at| Some(at..at + line[at..].find(']')? + 1))
}

struct Slip {
    kind: &'static str,
    line: usize,
    text: String,
}

fn slips(text: &str, random: &mut fastrand::Rng) -> Vec<Slip> {
    let mut slips = Vec::new();
    for (kind, ways) in KINDS {
        let lines = text.lines().enumerate();
        let all = lines.flat_map(|(nth, line)| ways(line).into_iter().map(move |way| (nth, way)));
        for (nth, (stretch, replacement)) in random.choose_multiple(all, SLIPS_OF_A_KIND) {
            let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
            lines[nth].replace_range(stretch, replacement);
            slips.push(Slip {
                kind,
                line: nth + 1,
                text: lines.join("\n"),
            });
        }
    }
    slips
}

#[test]
fn one_slip_gives_one_error_on_its_line() {
    let mut faults = Vec::new();
    let mut caught = 0;
    let mut made = 0;
    for family in Family::ALL {
        let mut random = fastrand::Rng::with_seed(family as u64);
        let slips: Vec<Slip> = (0..SEEDS)
            .flat_map(|seed| slips(&family.sample(seed).text, &mut random))
            .collect();
        let folder = Folder::new();
        let files: Vec<String> = (0..slips.len()).map(|nth| format!("{nth}.sg")).collect();
        for (slip, file) in slips.iter().zip(&files) {
            folder.write(file, &slip.text);
        }
        let arguments: Vec<&str> = ["check", "--format", "json"]
            .into_iter()
            .chain(files.iter().map(String::as_str))
            .collect();
        let report = folder.run(&arguments, "").json().remove(0);
        for (slip, file) in slips.iter().zip(&files) {
            let all = report["diagnostics"].as_array().unwrap().iter();
            let errors: Vec<&Value> = all
                .filter(|d| d["file"] == **file && d["severity"] == "error")
                .collect();
            // Of two places that disagree either may be the slip, so the message marks both.
            let marks_line = |error: &Value| {
                error["related"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .chain([error])
                    .any(|mark| mark["line"] == slip.line)
            };
            made += 1;
            match errors[..] {
                // A misspelt word, say, leaves a valid grammar. An unmatched bracket never does.
                [] if !slip.kind.starts_with("a bracket") => {}
                [error] if error["line"] == slip.line => caught += 1,
                [error] if error["code"] != "syntax" && marks_line(error) => caught += 1,
                _ => {
                    let errors: Vec<String> = errors
                        .iter()
                        .map(|e| format!("{}: {}", e["line"], e["message"]))
                        .collect();
                    faults.push(format!(
                        "{family:?}, {} on line {}: {errors:?}\n{}\n",
                        slip.kind, slip.line, slip.text
                    ));
                }
            }
        }
    }
    assert!(
        faults.is_empty(),
        "{} of {made} slips:\n{}",
        faults.len(),
        faults.join("\n")
    );
    assert!(
        2 * caught > made,
        "only {caught} of {made} slips were errors"
    );
}
