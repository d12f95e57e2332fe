//! The documented limits.

use super::error::Error;

pub const MAX_NESTING: usize = 1_000;
pub const MAX_WORDS: usize = 10_000;

/// Offsets into a file are `u32`.
pub const MAX_FILE_BYTES: u64 = u32::MAX as u64;

/// A stack of this size is enough for anything that recurses on brackets nested `MAX_NESTING` deep.
pub const STACK_BYTES: usize = 64 << 20;

pub fn too_deep() -> Error {
    Error::limit("brackets nest more than 1,000 deep, which is the limit")
}

/// Runs `work` on this thread, with a stack on which the deepest allowed nesting is safe.
#[cfg(not(target_family = "wasm"))]
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}

/// Runs `work`. The stack of a WebAssembly module is set when it is linked.
#[cfg(target_family = "wasm")]
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    work()
}
