//! How time grows with the input: the exponent e of the curve c·nᵉ that fits best.

use std::path::Path;

use crate::measure::{best_of, translate};
use crate::{Result, data, print_header};

const WORDS: [usize; 5] = [12, 24, 48, 84, 120];
const NODES: [usize; 4] = [1_000, 2_000, 5_000, 10_000];
const RUNS: usize = 3;
/// A batch grows until it takes this long, so that start-up does not hide the cost.
const BATCH_SECONDS: f64 = 0.2;

const STSG: &str = "\
<T(T[1] T[2]), T(T[2] T[1])>
<T(m T(T[1] T[2])), T(T(T[1] T[2]) n)>
<T(a), T(b)>
";
const STAG: &str = "\
<T[3](T[1] T[2]), T[3](T[1] T[2])>
<T(m T*), T(T* n)>
<T(a), T(b)>
";
const SCFTG: &str = "\
[t -> q[1](t[2], t[3]), t -> q[1](t[3], t[2])]
[q(x1, x2) -> T(m, q[1](x2, x1)), q(x1, x2) -> T(q[1](x1, x2), n)]
[q(x1, x2) -> T(x1, x2), q(x1, x2) -> T(x1, x2)]
[t -> T(a), t -> T(b)]
";

pub struct Sample {
    /// In words, characters or nodes.
    pub size: usize,
    pub input: String,
    pub translation: String,
}

pub fn strings() -> Result {
    let Some(folder) = data("../acceptance/grammars") else {
        return Ok(());
    };
    let dutch = folder.join("dutch-stag.sg");
    let six = folder.join("six-counts-scftg.sg");
    let samples = |input: fn(usize) -> String, translation: fn(usize) -> String| {
        WORDS.map(|size| Sample {
            size,
            input: input(size),
            translation: translation(size),
        })
    };
    header(&WORDS, "words");
    row(
        "cross-serial STAG, from English",
        &dutch,
        &["--from", "en", "--to", "nl"],
        &samples(nested, crossed),
    )?;
    row(
        "cross-serial STAG, from Dutch",
        &dutch,
        &["--from", "nl", "--to", "en"],
        &samples(crossed, nested),
    )?;
    // Its other side always yields one word, so nothing grows there.
    row(
        "aⁿbⁿcⁿdⁿeⁿfⁿ SCFTG",
        &six,
        &[],
        &samples(six_counts, |_| "zero".into()),
    )
}

pub fn trees() -> Result {
    let folder = tempfile::tempdir()?;
    let grammar = folder.path().join("trees.sg");
    // A tree with n leaves has 5n - 3 nodes, words included.
    let samples = NODES.map(|nodes| bushy(nodes.div_ceil(5)));
    header(&NODES, "nodes");
    for (name, text) in [("STSG", STSG), ("STAG", STAG), ("SCFTG", SCFTG)] {
        std::fs::write(&grammar, text)?;
        row(name, &grammar, &["--tree"], &samples)?;
    }
    Ok(())
}

fn nested(words: usize) -> String {
    format!("John saw {}Peter swim", "Peter help ".repeat(words / 2 - 2))
}

fn crossed(words: usize) -> String {
    format!(
        "Jan {}zag {}zwemmen",
        "Piet ".repeat(words / 2 - 1),
        "helpen ".repeat(words / 2 - 2)
    )
}

fn six_counts(words: usize) -> String {
    ["a", "b", "c", "d", "e", "f"]
        .map(|word| vec![word; words / 6].join(" "))
        .join(" ")
}

/// A balanced tree, which stays far below the limit on nesting. All three grammars translate it
/// alike.
fn bushy(leaves: usize) -> Sample {
    if leaves == 1 {
        return Sample {
            size: 2,
            input: "(T a)".into(),
            translation: "b".into(),
        };
    }
    let left = bushy(leaves / 2);
    let right = bushy(leaves - leaves / 2);
    Sample {
        size: left.size + right.size + 3,
        input: format!("(T m (T {} {}))", left.input, right.input),
        translation: format!("{} {} n", left.translation, right.translation),
    }
}

pub fn header(sizes: &[usize], unit: &str) {
    println!("Milliseconds for one input, start-up subtracted; best of {RUNS} batches.\n");
    let sizes: Vec<String> = sizes.iter().map(|size| format!("{size} {unit}")).collect();
    let sizes: Vec<&str> = sizes.iter().map(String::as_str).collect();
    print_header(
        &[
            &["grammar"],
            &sizes[..],
            &["last against first", "exponent", "peak MiB"],
        ]
        .concat(),
    );
}

pub fn row(name: &str, grammar: &Path, options: &[&str], samples: &[Sample]) -> Result {
    let mut command = translate(grammar);
    command.args(options);
    let start_up = best_of(RUNS, &mut command, "")?.seconds;
    let mut points = Vec::new();
    let mut peak_mib = 0.0_f64;
    for sample in samples {
        let mut batch = |runs, copies| {
            best_of(
                runs,
                &mut command,
                &format!("{}\n", sample.input).repeat(copies),
            )
        };
        let mut copies = 1;
        while batch(1, copies)?.seconds < start_up + BATCH_SECONDS {
            copies *= 2;
        }
        let run = batch(RUNS, copies)?;
        if run.stdout != format!("{}\n", sample.translation).repeat(copies) {
            return Err(format!("{name}: a wrong translation at size {}", sample.size).into());
        }
        points.push((sample.size as f64, (run.seconds - start_up) / copies as f64));
        peak_mib = peak_mib.max(run.peak_mib);
    }
    let times: String = points
        .iter()
        .map(|(_, seconds)| format!(" {:.3} |", seconds * 1e3))
        .collect();
    let ratio = points[points.len() - 1].1 / points[0].1;
    println!(
        "| {name} |{times} {ratio:.1}× | {:.2} | {peak_mib:.0} |",
        exponent(&points)
    );
    Ok(())
}

/// The least-squares slope of log time against log size.
fn exponent(points: &[(f64, f64)]) -> f64 {
    let logs = || {
        points
            .iter()
            .map(|(size, seconds)| (size.ln(), seconds.ln()))
    };
    let mean = logs().map(|(x, _)| x).sum::<f64>() / points.len() as f64;
    logs().map(|(x, y)| (x - mean) * y).sum::<f64>()
        / logs().map(|(x, _)| (x - mean).powi(2)).sum::<f64>()
}
