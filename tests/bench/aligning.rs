//! Word alignment beside fast_align.

use std::path::Path;
use std::process::Command;

use crate::measure::{Measured, best_of, lockstep};
use crate::{Result, data, peer, print_header};

/// The links of these are scored, and they come first in the text.
pub const SPLITS: [&str; 3] = ["test", "dev", "train"];

/// Writes all the text as `pairs`.
pub fn gather(data: &Path, folder: &Path) -> Result {
    let mut pairs = String::new();
    for split in SPLITS {
        let [english, danish] =
            ["en", "da"].map(|side| std::fs::read_to_string(data.join(format!("{split}.{side}"))));
        pairs.extend(
            english?
                .lines()
                .zip(danish?.lines())
                .flat_map(|(en, da)| [en, " ||| ", da, "\n"]),
        );
    }
    Ok(std::fs::write(folder.join("pairs"), pairs)?)
}

/// The alignment error rate on the test split.
pub fn error_rate(data: &Path, folder: &Path, links: &str) -> Result<f64> {
    let gold = data.join("test.gold");
    let tested = links
        .lines()
        .take(std::fs::read_to_string(&gold)?.lines().count());
    std::fs::write(
        folder.join("links"),
        tested.flat_map(|line| [line, "\n"]).collect::<String>(),
    )?;
    let scored = best_of(
        1,
        lockstep("score --json --aer")
            .arg(gold)
            .arg(folder.join("links")),
        "",
    )?;
    Ok(
        serde_json::from_str::<serde_json::Value>(&scored.stdout)?["aer"]
            .as_f64()
            .ok_or("no AER")?,
    )
}

pub fn run() -> Result {
    let (Some(data), Some(fast_align)) = (data("cdt-en-da"), peer("FAST_ALIGN")) else {
        return Ok(());
    };
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    gather(&data, folder)?;
    let direction = |flags: &[&str]| {
        let mut command = Command::new(&fast_align);
        command
            .args(["-i", "pairs", "-d", "-o", "-v"])
            .args(flags)
            .env("OMP_NUM_THREADS", "1");
        best_of(1, command.current_dir(folder), "")
    };
    let forward = direction(&[])?;
    let reverse = direction(&["-r"])?;
    let both = forward.seconds + reverse.seconds;
    print_header(&[
        "aligner",
        "test AER",
        "seconds",
        "against fast_align's two directions",
        "peak MiB",
    ]);
    let row = |name: &str, run: &Measured| -> Result {
        let error_rate = error_rate(&data, folder, &run.stdout)?;
        println!(
            "| {name} | {error_rate:.1} | {:.1} | {:.1}× | {:.0} |",
            run.seconds,
            run.seconds / both,
            run.peak_mib
        );
        Ok(())
    };
    row("fast_align, English to Danish", &forward)?;
    row("fast_align, Danish to English", &reverse)?;
    row(
        "`--model itg`",
        &best_of(1, lockstep("align pairs --jobs 1").current_dir(folder), "")?,
    )
}
