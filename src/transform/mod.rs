//! Constructions that make grammars from grammars.
//!
//! Each takes a `WorkingGrammar` of its input and changes it freely. `WorkingGrammar::finish` then
//! does what they all need: it trims, finds names, and leaves a `Grammar` that can be written as
//! `.sg`.

pub mod assemble;
pub mod bimorphism;
mod binarize;
mod choices;
pub mod convert;
mod epsilon;
mod finish;
pub mod hypergraph;
mod names;
pub mod normal_form;
mod one_symbol;
pub mod product;
mod text;
mod unfold;
mod useful;
mod working;

pub use finish::sequence_as_argument;
pub use text::{refuse_bare_tokens, refuse_copying, refuse_text, refuse_tokens};
pub use working::{Nonterminal, Production, WorkingGrammar};

use crate::support::error::Error;
use crate::support::hint::{Hint, Setting};
use crate::support::span::Span;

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
    pub help: Option<Hint>,
    /// Whether the construction works, and its result derives nothing.
    pub is_empty: bool,
}

/// A rule that is to blame.
pub struct Culprit {
    /// Which of the construction's inputs has it, from 0.
    pub input: usize,
    pub span: Span,
    pub remark: String,
}

impl Impossible {
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            rules: Vec::new(),
            help: None,
            is_empty: false,
        }
    }

    /// A rule with no place, such as that of an optional site, is left out.
    pub fn rule(mut self, input: usize, span: Option<Span>, remark: impl Into<String>) -> Self {
        self.rules.extend(span.map(|span| Culprit {
            input,
            span,
            remark: remark.into(),
        }));
        self
    }

    pub fn help(self, help: impl Into<Hint>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }
}

/// The advice for a grammar that has more sides than a notation holds.
pub fn keep_sides(count: usize) -> Hint {
    let (sides, kept) = if count == 1 {
        ("1", "one side")
    } else {
        ("1,2", "two sides")
    };
    Hint::from("`project ") + Setting::with_value("side", sides) + "` keeps " + kept
}

/// The advice for a rule that a notation cannot hold.
pub fn scftg_holds_all() -> Hint {
    Hint::convert_to("scftg", "every grammar")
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
