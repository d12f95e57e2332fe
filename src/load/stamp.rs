//! Noticing that a file has changed.

use std::path::{Path, PathBuf};

use crate::support::context::Context;
use crate::support::files::Entry;

/// A file as it was at one moment.
#[derive(Clone, PartialEq)]
pub struct Stamp {
    pub path: PathBuf,
    /// The state is `None` for a missing file, and for a pipe, which cannot be read twice.
    state: Option<Entry>,
}

impl Stamp {
    pub fn of(path: &Path, context: &Context) -> Self {
        let state = context
            .files
            .entry(path)
            .filter(|entry| matches!(entry, Entry::File { .. }));
        Self {
            path: path.to_owned(),
            state,
        }
    }

    pub fn is_current(&self, context: &Context) -> bool {
        *self == Self::of(&self.path, context)
    }

    /// Whether `path` leads to this file, which exists.
    pub fn is_at(&self, path: &Path, context: &Context) -> bool {
        let real = |path| context.files.canonicalize(path).ok();
        real(&self.path).is_some_and(|own| Some(own) == real(path))
    }
}
