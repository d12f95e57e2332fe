//! What one action at the prompt costs with the Bengali grammar loaded, against loading it.

use std::process::Command;

use crate::measure::best_of;
use crate::{Result, data, print_header};

const RUNS: usize = 15;
const REPEATS: usize = 200;

struct Action {
    name: &'static str,
    /// Lines that come first, whose cost the repeats share.
    before: &'static str,
    /// The line that does it for the nth time.
    line: fn(usize) -> String,
    repeats: usize,
}

const COMPLETE: &str = "complete translate রবীন্দ্রনাথের ";

const ACTIONS: &[Action] = &[
    Action {
        name: "adding a rule",
        before: "",
        line: |nth| format!("X -> <X[1] word{nth}, mot{nth} X[1]>\n"),
        repeats: REPEATS,
    },
    Action {
        name: "a step, with its choices",
        before: "(pair) X -> <X[1] X[2], X[1] X[2]>\nderive --rules pair\n",
        line: |nth| if nth % 2 == 0 { "1\n" } else { "back\n" }.to_owned(),
        repeats: REPEATS,
    },
    Action {
        name: "completing a word",
        before: "",
        line: |_| format!("{COMPLETE}\n"),
        repeats: REPEATS,
    },
    Action {
        name: "the first such completion",
        before: "",
        line: |_| format!("{COMPLETE}\n"),
        repeats: 1,
    },
];

pub fn run() -> Result {
    let Some(folder) = data("bn-en-hiero") else {
        return Ok(());
    };
    let mut prompt = Command::new(env!("CARGO_BIN_EXE_lockstep"));
    prompt
        .args(["grammar.gz", "--weights", "weights"])
        .current_dir(folder);
    println!(
        "Each action {REPEATS} times through a pipe, less the load alone; best of {RUNS} runs.\n"
    );
    print_header(&["action", "milliseconds", "loading", "against loading"]);
    for &Action {
        name,
        before,
        line,
        repeats,
    } in ACTIONS
    {
        let input = before.to_owned() + &(0..repeats).map(line).collect::<String>();
        // In turns, so that a change in the machine's speed touches both alike.
        let mut load = f64::INFINITY;
        let mut whole = f64::INFINITY;
        for _ in 0..RUNS {
            load = load.min(best_of(1, &mut prompt, "")?.seconds);
            whole = whole.min(best_of(1, &mut prompt, &input)?.seconds);
        }
        let each = (whole - load) / repeats as f64;
        println!(
            "| {name} | {:.2} | {:.0} | {:.3} |",
            each * 1e3,
            load * 1e3,
            each / load
        );
    }
    Ok(())
}
