//! What the library takes from its caller: memory, threads, files, a way to be cancelled and a
//! place for progress.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::disk::Disk;
use super::error::{Error, ErrorKind, Result};
use super::files::FileSystem;
use super::hint::{Hint, Setting};

#[derive(Clone)]
pub struct Context {
    /// The bytes that one chart or construction may take.
    pub max_memory: usize,
    /// How many threads may work at once. With 1, none is started.
    pub jobs: usize,
    pub files: Arc<dyn FileSystem>,
    pub cancellation: Cancellation,
    pub observer: Option<Arc<dyn Observer>>,
}

/// A flag that any thread can raise to stop the work. Its clones share it.
#[derive(Clone, Default)]
pub struct Cancellation(Arc<AtomicBool>);

/// Whoever wants to know how far long work has come.
pub trait Observer: Send + Sync {
    /// Work of `total` steps begins. It ends when the tracker is dropped.
    fn begin(&self, label: &str, total: usize) -> Box<dyn Tracker>;
}

pub trait Tracker: Sync {
    /// Counts more steps as done. Any thread may call it.
    fn advance(&self, steps: usize);
}

/// The progress of one piece of work, which nobody need be watching.
#[derive(Default)]
pub struct Progress(Option<Box<dyn Tracker>>);

impl Default for Context {
    fn default() -> Self {
        Self {
            max_memory: usize::try_from(4u64 << 30).unwrap_or(usize::MAX),
            jobs: 1,
            files: Arc::new(Disk),
            cancellation: Cancellation::default(),
            observer: None,
        }
    }
}

impl Context {
    /// The same context with no more memory than this, for work that is not worth more.
    pub fn at_most(&self, bytes: usize) -> Self {
        Self {
            max_memory: self.max_memory.min(bytes),
            ..self.clone()
        }
    }

    /// Fails if `what`, now `used` bytes large, is too large, or if the work has been cancelled.
    #[inline]
    pub fn check(&self, what: &str, used: usize) -> Result<()> {
        self.check_cancelled()?;
        // Charts are indexed by `u32`, and no entry is smaller than four bytes.
        if used > self.max_memory || used / 4 >= u32::MAX as usize {
            return Err(out_of_memory(what, self.max_memory.min(used)));
        }
        Ok(())
    }

    #[inline]
    pub fn check_cancelled(&self) -> Result<()> {
        if self.cancellation.is_set() {
            return Err(Error::new(ErrorKind::Interrupted, "interrupted"));
        }
        Ok(())
    }

    pub fn progress(&self, label: &str, total: usize) -> Progress {
        Progress(
            self.observer
                .as_ref()
                .map(|observer| observer.begin(label, total)),
        )
    }
}

impl Cancellation {
    #[inline]
    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub fn set(&self, is_cancelled: bool) {
        self.0.store(is_cancelled, Ordering::SeqCst);
    }
}

impl Progress {
    pub fn advance(&self) {
        self.advance_by(1);
    }

    pub fn advance_by(&self, steps: usize) {
        if let Some(tracker) = &self.0 {
            tracker.advance(steps);
        }
    }
}

#[cold]
fn out_of_memory(what: &str, limit: usize) -> Error {
    let units = [("GiB", 1 << 30), ("MiB", 1 << 20), ("KiB", 1 << 10)];
    let (unit, size) = units
        .into_iter()
        .find(|&(_, size)| limit >= size)
        .unwrap_or(("B", 1));
    let amount = (limit as f64 / size as f64 * 10.0).round() / 10.0;
    let message = format!("{what} needs more than the memory limit of {amount} {unit}");
    let help = Hint::from("raise the limit with ")
        + Setting::named("max-memory")
        + ", or give a smaller input";
    Error::new(ErrorKind::Memory, message).help(help)
}
