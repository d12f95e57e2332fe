//! The experiments of Zhang, Fang, Xu and Wu (2011), on English and Turkish.

use std::path::{Path, PathBuf};

use crate::measure::{best_of, lockstep};
use crate::{Result, data, print_header};

/// Each with its name, and its options for `extract` and for `translate`.
const SYSTEMS: [(&str, &str, &str); 12] = [
    ("phrases", "--kind phrases", "--glue --max-span 10"),
    ("Hiero", "--kind hiero", "--glue --max-span 10"),
    (
        "no binarization",
        "--binarize none",
        "--tree --binarize none",
    ),
    ("left", "--binarize left", "--tree --binarize left"),
    ("right", "--binarize right", "--tree --binarize right"),
    ("head", "--binarize head", "--tree --binarize head"),
    ("CYK-1", "--cyk 1", "--tree --cyk 1"),
    ("CYK-2", "--cyk 2", "--tree --cyk 2"),
    (
        "CYK-2, rules not binarized",
        "--cyk 2",
        "--tree --cyk 2 --no-rule-binarization",
    ),
    ("CYK-3", "--cyk 3", "--tree --cyk 3"),
    ("CYK-4", "--cyk 4", "--tree --cyk 4"),
    ("CYK-∞", "--cyk inf", "--tree --cyk inf"),
];

/// Each with the target's language model.
const DIRECTIONS: [[&str; 3]; 2] = [["tr", "en", "lm.en.arpa"], ["en", "tr", "lm.tr.arpa.gz"]];

struct System<'a> {
    data: &'a Path,
    direction: [&'a str; 3],
    /// For `translate`.
    options: &'a str,
    scratch: tempfile::TempDir,
}

impl System<'_> {
    fn file(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    fn source(&self, split: &str) -> String {
        format!(
            "{split}.{}{}",
            self.direction[0],
            if self.options.contains("--tree") {
                ".ptb"
            } else {
                ""
            }
        )
    }

    /// The number of rules that fit the given splits, and the seconds.
    fn extract(&self, options: &str, splits: &[&str]) -> Result<(usize, f64)> {
        let [from, to, _] = self.direction;
        let train = self.source("train");
        let filter = Vec::from_iter(splits.iter().map(|split| self.source(split))).join(" ");
        let mut command = lockstep(&format!(
            "extract {train} train.{to} train.{from}-{to}.giza.align {options} --filter {filter} -o"
        ));
        let run = best_of(
            1,
            command.arg(self.file("rules.sg")).current_dir(self.data),
            "",
        )?;
        Ok((
            std::fs::read_to_string(self.file("rules.sg"))?
                .lines()
                .filter(|line| line.contains(" -> "))
                .count(),
            run.seconds,
        ))
    }

    fn command(&self, name: &str) -> std::process::Command {
        let mut command = lockstep(&format!(
            "{name} {} --pass-through --lm {}",
            self.options, self.direction[2]
        ));
        command.arg(self.file("rules.sg")).current_dir(self.data);
        command
    }

    /// The test BLEU, and the seconds.
    fn test(&self, is_tuned: bool) -> Result<(f64, f64)> {
        let mut command = self.command("translate");
        if is_tuned {
            command.arg("--weights").arg(self.file("weights"));
        }
        let run = best_of(
            1,
            &mut command,
            &std::fs::read_to_string(self.data.join(self.source("test")))?,
        )?;
        std::fs::write(self.file("output"), run.stdout)?;
        let mut score = lockstep(&format!("score --json --bleu test.{}", self.direction[1]));
        let scored = best_of(1, score.arg(self.file("output")).current_dir(self.data), "")?;
        Ok((
            serde_json::from_str::<serde_json::Value>(&scored.stdout)?["bleu"]
                .as_f64()
                .ok_or("no BLEU")?,
            run.seconds,
        ))
    }
}

pub fn systems() -> Result {
    let Some(data) = &data("atis-en-tr") else {
        return Ok(());
    };
    print_header(&[
        "system",
        "BLEU from Turkish",
        "rules",
        "s to extract",
        "s to translate",
        "BLEU from English",
        "rules",
        "s",
        "s",
    ]);
    for (name, extraction, options) in SYSTEMS {
        print!("| {name} |");
        for direction in DIRECTIONS {
            let system = System {
                data,
                direction,
                options,
                scratch: tempfile::tempdir()?,
            };
            let (rules, extracting) = system.extract(extraction, &["test"])?;
            let (bleu, translating) = system.test(false)?;
            print!(" {bleu:.2} | {rules} | {extracting:.1} | {translating:.1} |");
        }
        println!();
    }
    Ok(())
}

pub fn tuning() -> Result {
    let Some(data) = &data("atis-en-tr") else {
        return Ok(());
    };
    print_header(&[
        "from",
        "BLEU, default weights",
        "tuned on dev",
        "seconds to tune",
    ]);
    for direction @ [from, to, _] in DIRECTIONS {
        let system = System {
            data,
            direction,
            options: "--tree --cyk 2",
            scratch: tempfile::tempdir()?,
        };
        system.extract("--cyk 2", &["dev", "test"])?;
        let mut tune = system.command("tune");
        let tuned = best_of(
            1,
            tune.args([system.source("dev"), format!("dev.{to}")])
                .arg("-o")
                .arg(system.file("weights")),
            "",
        )?;
        println!(
            "| {from} | {:.2} | {:.2} | {:.0} |",
            system.test(false)?.0,
            system.test(true)?.0,
            tuned.seconds
        );
    }
    Ok(())
}
