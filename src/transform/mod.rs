//! Constructions that make grammars from grammars.
//!
//! Each takes a `Sketch` of its input and changes it freely. `Sketch::finish` then does what they all
//! need: it trims, finds names, and leaves a `Grammar` that can be written as `.sg`.

pub mod assemble;
mod automaton;
pub mod bimorphism;
mod binarize;
pub mod compose;
pub mod convert;
mod finish;
pub mod hypergraph;
mod joined;
mod meet;
pub mod normal;
mod reach;
mod shallow;
mod silent;
mod sketch;
mod unfold;

pub use sketch::{Nonterminal, Production, Sketch};

use crate::error::Error;
use crate::span::Span;

/// Why a construction has no result.
pub enum Failure {
    /// There is none: an answer of "no".
    Impossible(Impossible),
    /// A limit was passed.
    Error(Error),
}

pub struct Impossible {
    pub message: String,
    pub rules: Vec<Culprit>,
    pub help: Option<String>,
}

/// A rule that is to blame.
pub struct Culprit {
    /// Which of the construction's inputs has it, from 0.
    pub input: usize,
    pub span: Span,
    pub remark: String,
}

pub type Made<T> = Result<T, Failure>;

impl Impossible {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), rules: Vec::new(), help: None }
    }

    /// A rule with no place, such as that of an optional site, is left out.
    pub fn rule(mut self, input: usize, span: Option<Span>, remark: impl Into<String>) -> Self {
        self.rules.extend(span.map(|span| Culprit { input, span, remark: remark.into() }));
        self
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure::Error(error)
    }
}

impl From<Impossible> for Failure {
    fn from(impossible: Impossible) -> Self {
        Failure::Impossible(impossible)
    }
}
