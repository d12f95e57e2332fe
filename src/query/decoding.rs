//! A decoder's options: forests of the input's tree, a language model, and passing words through.

use super::reading::Reading;
use super::tree_to_string::TreeToString;
use crate::decode::cube::Decoder;
use crate::decode::source::Binarization;
use crate::grammar::Grammar;
use crate::support::error::{Error, Result};
use crate::support::hint::{Hint, Setting};

/// What all the queries of a run share. It holds no weights, so it serves any weighting of one
/// grammar.
#[derive(Default)]
pub struct Decoding {
    pub(super) tree_to_string: Option<TreeToString>,
    pub(super) language_model: Option<Decoder>,
    pub(super) pass_through: bool,
}

impl Decoding {
    /// `tree_side` is the side to translate from, if the input is a tree.
    pub fn new(
        grammar: &Grammar,
        tree_side: Option<usize>,
        binarization: Option<Binarization>,
        language_model: Option<Decoder>,
        pass_through: bool,
    ) -> Result<Self> {
        let tree_to_string = match (tree_side, binarization) {
            (Some(side), _) => TreeToString::new(grammar, side, binarization, pass_through)?,
            (None, Some(_)) => {
                let help = Hint::from("add ") + Setting::named("tree");
                return Err(Error::usage("only a tree can be binarized").help(help));
            }
            (None, None) => None,
        };
        Ok(Self {
            tree_to_string,
            language_model,
            pass_through,
        })
    }

    /// How a line is read for translation, given the other options.
    pub fn reading(&self, reading: Reading) -> Reading {
        Reading {
            is_translation: true,
            keeps_words_whole: self.tree_to_string.is_some(),
            ..reading
        }
    }
}
