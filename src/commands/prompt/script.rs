//! Files of prompt commands.

use std::path::{Path, PathBuf};

use crate::commands::{Environment, Request, Status};
use crate::support::error::{Error, Result};
use crate::text::{self, Encoding, Lines};

/// Each running script takes stack, and an open file.
const MAX_DEPTH: usize = 100;

/// Runs the script that the latest command asked for, if any. `running` are the scripts that led
/// here.
pub fn run_requested(env: &mut Environment, status: Status, running: &[PathBuf]) -> Result<Status> {
    let request = env
        .request
        .take_if(|request| matches!(request, Request::RunScript { .. }));
    let Some(Request::RunScript { path, encoding }) = request else {
        return Ok(status);
    };
    let identity = env.context.files.identity(&path);
    if running.contains(&identity) {
        return Err(Error::usage(format!(
            "{} runs itself, which would never end",
            path.display()
        )));
    }
    if running.len() >= MAX_DEPTH {
        return Err(Error::limit(format!(
            "scripts nest more than {MAX_DEPTH} deep, which is the limit"
        )));
    }
    env.open_session();
    run(env, &path, encoding, &[running, &[identity]].concat())
}

fn run(
    env: &mut Environment,
    path: &Path,
    encoding: Encoding,
    running: &[PathBuf],
) -> Result<Status> {
    let mut lines = Lines::new(text::open(path, &env.context)?, encoding);
    let mut line = 1;
    let mut worst = Status::Yes;
    while !env.has_quit()
        && let Some(entry) = super::next_entry(&mut lines)
    {
        let place = format!("{}:{line}", path.display());
        let entry = env
            .context
            .check_cancelled()
            .and(entry)
            .map_err(|error| error.at(&place))?;
        let outcome =
            super::interpret(env, &entry).and_then(|status| run_requested(env, status, running));
        match outcome.map_err(|error| error.at(&place))? {
            Status::Failed => return Err(Error::usage("the script stops at this line").at(&place)),
            status => worst = worst.max(status),
        }
        line += 1 + entry.matches('\n').count();
    }
    Ok(worst)
}
