//! Whether binarizing and composing take time in proportion to their input and output.

use std::io::Read;
use std::path::Path;
use std::process::Command;

use crate::measure::best_of;
use crate::{Result, data, print_header};

const RUNS: usize = 3;

/// Seconds, and bytes of input and output.
type Cost = (f64, u64);

pub fn run() -> Result {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    print_header(&[
        "construction",
        "size",
        "seconds",
        "bytes in and out",
        "time per byte against the tenth",
    ]);
    let mut rng = fastrand::Rng::with_seed(1);
    for (name, is_binarizable) in [("binarize, binarizable", true), ("binarize, random", false)] {
        compare(name, "links", [1_000, 10_000], |rank| {
            let mut order = Vec::from_iter(1..=rank);
            let side =
                |order: &[usize]| String::from_iter(order.iter().map(|link| format!(" A[{link}]")));
            let source = side(&order);
            if is_binarizable {
                swap_halves(&mut order, &mut rng)
            } else {
                rng.shuffle(&mut order)
            }
            std::fs::write(
                folder.join("g.sg"),
                format!("S -> <{source},{}>\nA -> <a, x>\n", side(&order)),
            )?;
            cost(folder, "binarize", &["g.sg"])
        })?;
    }
    let Some(bengali) = data("bn-en-hiero") else {
        return Ok(());
    };
    let mut text = String::new();
    flate2::read::MultiGzDecoder::new(std::fs::File::open(bengali.join("grammar.gz"))?)
        .read_to_string(&mut text)?;
    let rules: Vec<&str> = text.split_inclusive('\n').collect();
    compare(
        "compose with the inverse",
        "rules",
        [rules.len() / 10, rules.len()],
        |size| {
            std::fs::write(folder.join("grammar"), rules[..size].concat())?;
            let mut invert = lockstep(
                folder,
                &[
                    "invert",
                    "grammar",
                    "--start",
                    "X",
                    "-o",
                    "back.sg",
                    "--weights",
                ],
            );
            best_of(1, invert.arg(bengali.join("weights")), "")?;
            best_of(
                1,
                &mut lockstep(folder, &["invert", "back.sg", "-o", "g.sg"]),
                "",
            )?;
            cost(folder, "compose", &["g.sg", "back.sg"])
        },
    )
}

fn compare(
    name: &str,
    unit: &str,
    sizes: [usize; 2],
    mut cost: impl FnMut(usize) -> Result<Cost>,
) -> Result {
    let mut tenth = None;
    for size in sizes {
        let (seconds, bytes) = cost(size)?;
        let per_byte = seconds / bytes as f64;
        let ratio = per_byte / *tenth.get_or_insert(per_byte);
        println!("| {name} | {size} {unit} | {seconds:.3} | {bytes} | {ratio:.2}× |");
    }
    Ok(())
}

fn cost(folder: &Path, construction: &str, inputs: &[&str]) -> Result<Cost> {
    let run = best_of(RUNS, lockstep(folder, &[construction]).args(inputs), "")?;
    let read = inputs
        .iter()
        .map(|file| Ok(folder.join(file).metadata()?.len()))
        .sum::<Result<u64>>()?;
    Ok((run.seconds, read + run.stdout.len() as u64))
}

fn lockstep(folder: &Path, args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lockstep"));
    command.current_dir(folder).args(args);
    command
}

/// Cuts at a random place, swaps the halves or not, and does the same within each.
fn swap_halves(order: &mut [usize], rng: &mut fastrand::Rng) {
    if order.len() > 1 {
        let cut = rng.usize(1..order.len());
        swap_halves(&mut order[..cut], rng);
        swap_halves(&mut order[cut..], rng);
        order.rotate_left(if rng.bool() { cut } else { 0 });
    }
}
