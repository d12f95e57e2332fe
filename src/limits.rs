//! The documented limits, and the check that long computations make against them.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};

pub const MAX_NESTING: usize = 1_000;
pub const MAX_WORDS: usize = 10_000;
/// Offsets into a file are `u32`.
pub const MAX_FILE_BYTES: u64 = u32::MAX as u64;

/// Enough for anything that recurses on brackets nested `MAX_NESTING` deep.
const STACK_BYTES: usize = 64 << 20;

/// Set by Ctrl-C at the prompt.
pub static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The memory that one chart or construction may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Budget {
    pub bytes: usize,
}

impl Default for Budget {
    fn default() -> Self {
        Self { bytes: usize::try_from(4u64 << 30).unwrap_or(usize::MAX) }
    }
}

impl Budget {
    /// Fails if `what`, now `used` bytes large, is too large, or if the user has pressed Ctrl-C.
    pub fn check(self, what: &str, used: usize) -> Result<()> {
        check_interrupt()?;
        // Charts are indexed by `u32`, and no entry is smaller than four bytes.
        if used > self.bytes || used / 4 >= u32::MAX as usize {
            let limit = format_bytes(self.bytes.min(used));
            return Err(Error::new(format!("{what} needs more than the memory limit of {limit}"))
                .help("raise the limit with --max-memory, or give a smaller input"));
        }
        Ok(())
    }
}

pub fn check_interrupt() -> Result<()> {
    if INTERRUPTED.load(Ordering::Relaxed) { Err(Error::new("interrupted")) } else { Ok(()) }
}

fn format_bytes(bytes: usize) -> String {
    let units = [("GiB", 1 << 30), ("MiB", 1 << 20), ("KiB", 1 << 10)];
    let (unit, size) = units.into_iter().find(|&(_, size)| bytes >= size).unwrap_or(("B", 1));
    format!("{} {unit}", (bytes as f64 / size as f64 * 10.0).round() / 10.0)
}

pub fn too_deep() -> Error {
    Error::new("brackets nest more than 1,000 deep, which is the limit")
}

/// A thread on which the deepest allowed nesting is safe.
pub fn deep_thread() -> std::thread::Builder {
    std::thread::Builder::new().stack_size(STACK_BYTES)
}

/// Runs `work` on a `deep_thread`, whatever stack the caller has.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = deep_thread().spawn_scoped(scope, work).map_err(|e| Error::io("start a thread", &e))?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
