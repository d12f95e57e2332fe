//! Files of prompt commands.

use std::path::{Path, PathBuf};

use crate::commands::{Context, Status};
use crate::error::{Error, Result};
use crate::limits::check_interrupt;
use crate::load;
use crate::text::{self, Encoding, Lines};

/// Each takes stack, and an open file.
const MAX_DEPTH: usize = 100;

/// Runs the script that the latest command asked for, if any. `running` are those that led here.
pub fn run_requested(context: &mut Context, status: Status, running: &[PathBuf]) -> Result<Status> {
    let Some(script) = context.script.take() else { return Ok(status) };
    let (name, identity) = (script.script.display(), load::identity(&script.script));
    if running.contains(&identity) {
        return Err(Error::new(format!("{name} runs itself, which would never end")));
    }
    if running.len() >= MAX_DEPTH {
        return Err(Error::new(format!("scripts nest more than {MAX_DEPTH} deep, which is the limit")));
    }
    context.session.get_or_insert_default();
    run(context, &script.script, script.encoded.encoding, &[running, &[identity]].concat())
}

fn run(context: &mut Context, path: &Path, encoding: Encoding, running: &[PathBuf]) -> Result<Status> {
    let name = path.display();
    let (mut lines, mut line, mut worst) = (Lines::new(text::open(path)?, encoding), 1, Status::Yes);
    while !context.finished
        && let Some(entry) = super::next_entry(&mut lines)
    {
        let place = format!("{name}:{line}");
        let entry = check_interrupt().and(entry).map_err(|error| error.at(&place))?;
        let outcome = super::interpret(context, &entry).and_then(|s| run_requested(context, s, running));
        match outcome.map_err(|error| error.at(&place))? {
            Status::Failed => return Err(Error::new("the script stops at this line").at(&place)),
            status => worst = worst.max(status),
        }
        line += 1 + entry.matches('\n').count();
    }
    Ok(worst)
}
