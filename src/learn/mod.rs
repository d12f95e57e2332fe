//! Learning from parallel text.

pub mod aer;
pub mod align;
pub mod bleu;
pub mod extract;
pub mod mert;
pub mod quasi;
pub mod saved;
pub mod train;
pub mod tune;

use crate::support::error::{Error, Result};

/// A saved model as the text of an `.sg` grammar.
pub fn as_grammar(text: &str) -> Result<String> {
    match saved::open(text)? {
        (kind, model) if kind == align::Aligner::KIND => Ok(align::Aligner::load(&model)?.to_sg()),
        (kind, _) => Err(Error::unsupported(format!(
            "a model of the kind `{kind}` is not a grammar"
        ))
        .help("`quasi MODEL TREE` prints the grammar that it gives one source tree")),
    }
}
