//! The answer to an input that has no derivation.

use crate::support::hint::{Hint, Spelling};

#[derive(Clone)]
pub struct Rejection {
    pub reason: String,
    /// Each hint is shown on a line of its own.
    pub hints: Vec<Hint>,
}

impl Rejection {
    pub fn new(reason: impl Into<String>) -> Self {
        Self {
            reason: reason.into(),
            hints: Vec::new(),
        }
    }

    /// The reason and the hints, on one line.
    pub fn spelt(&self, spelling: Spelling) -> String {
        let hints = self
            .hints
            .iter()
            .map(|hint| format!("; {}", hint.spelt(spelling)));
        self.reason.clone() + &hints.collect::<String>()
    }
}
