//! The experiments of Smith and Eisner (2006), with English generating Danish.

use std::path::Path;

use crate::aligning::{SPLITS, error_rate, gather};
use crate::measure::{best_of, lockstep};
use crate::{Result, data, print_header};

/// The rows of the paper's tables, with the letters of its figure 3.
const CONDITIONS: [(&str, &str); 8] = [
    ("∅ or parent-child", "a"),
    ("+ child-parent", "a,b"),
    ("+ same node", "a,b,c"),
    ("+ all breakages", "a,b,c,g"),
    ("+ siblings", "a,b,c,g,d"),
    ("+ grandparent", "a,b,c,g,d,e"),
    ("+ c-command", "all"),
    ("no alignments", "none"),
];

/// Writes the first so many sentences of some splits as `NAME.en` and `NAME.da`.
fn gather_trees(data: &Path, splits: &[&str], limit: usize, name: &Path) -> Result {
    for side in ["en", "da"] {
        let mut all = String::new();
        for split in splits {
            all += &match std::fs::File::open(data.join(format!("{split}.{side}.conllu.gz"))) {
                Ok(file) => std::io::read_to_string(flate2::read::MultiGzDecoder::new(file))?,
                Err(_) => std::fs::read_to_string(data.join(format!("{split}.{side}.conllu")))?,
            };
        }
        std::fs::write(
            name.with_extension(side),
            all.split_inclusive("\n\n").take(limit).collect::<String>(),
        )?;
    }
    Ok(())
}

pub fn beside_itg() -> Result {
    let (Some(data), folder) = (data("cdt-en-da"), tempfile::tempdir()?) else {
        return Ok(());
    };
    let folder = folder.path();
    gather(&data, folder)?;
    gather_trees(&data, &SPLITS, usize::MAX, &folder.join("all"))?;
    let itg = best_of(1, lockstep("align pairs --jobs 1").current_dir(folder), "")?;
    let own = best_of(
        1,
        lockstep("align all.en all.da --model qg --jobs 1").current_dir(folder),
        "",
    )?;
    print_header(&[
        "pairs",
        "test AER",
        "seconds",
        "against `--model itg`",
        "peak MiB",
    ]);
    let pairs = own.stdout.lines().count();
    let error_rate = error_rate(&data, folder, &own.stdout)?;
    println!(
        "| {pairs} | {error_rate:.1} | {:.1} | {:.1}× | {:.0} |",
        own.seconds,
        own.seconds / itg.seconds,
        own.peak_mib
    );
    Ok(())
}

pub fn tables() -> Result {
    let (Some(data), folder) = (data("cdt-en-da"), tempfile::tempdir()?) else {
        return Ok(());
    };
    let folder = folder.path();
    // The test pairs are aligned as part of the training text, and the dev pairs are held out.
    gather_trees(&data, &["dev"], usize::MAX, &folder.join("dev"))?;
    gather_trees(&data, &["test", "train"], 1000, &folder.join("small"))?;
    gather_trees(&data, &["test", "train"], usize::MAX, &folder.join("large"))?;
    print_header(&[
        "configurations",
        "bits a word, 1,000 pairs",
        "AER",
        "bits a word, 4,075 pairs",
        "AER",
    ]);
    for (name, configurations) in CONDITIONS {
        print!("| {name} |");
        for text in ["small", "large"] {
            let arguments = format!(
                "align {text}.en {text}.da --model qg --configurations {configurations} --heldout dev.en dev.da"
            );
            let run = best_of(1, lockstep(&arguments).current_dir(folder), "")?;
            let bits = run
                .stderr
                .split_once("cross-entropy: ")
                .and_then(|(_, rest)| rest.split(' ').next());
            print!(
                " {} | {:.1} |",
                bits.ok_or("no cross-entropy")?,
                error_rate(&data, folder, &run.stdout)?
            );
        }
        println!();
    }
    Ok(())
}
