//! A decoder's options: forests of the input's tree, and a language model.

use super::reading::Reading;
use super::tree_to_string::TreeToString;
use crate::decode::cube::Decoder;
use crate::decode::source::Binarization;
use crate::parse::Parser;
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::hint::{Hint, Setting};

/// What all the queries of a run share. It holds no weights, so it serves any weighting of one
/// grammar.
#[derive(Default)]
pub struct Decoding {
    pub(super) tree_to_string: Option<TreeToString>,
    pub(super) language_model: Option<Decoder>,
}

impl Decoding {
    /// `tree_side` is the side to translate from, if the input is a tree.
    pub fn new(
        parser: &Parser,
        tree_side: Option<usize>,
        binarization: Option<Binarization>,
        language_model: Option<Decoder>,
        pass_through: bool,
        context: &Context,
    ) -> Result<Self> {
        let tree_to_string = match (tree_side, binarization) {
            (Some(side), _) if binarization.is_some() || pass_through => {
                let grammar = parser.without_choices(true, context)?.grammar();
                TreeToString::new(grammar, side, binarization, pass_through)?
            }
            (None, Some(_)) => {
                let help = Hint::from("add ") + Setting::named("tree");
                return Err(Error::usage("only a tree can be binarized").help(help));
            }
            _ => None,
        };
        Ok(Self {
            tree_to_string,
            language_model,
        })
    }

    /// The parser of the same derivations whose rules the decoder can take.
    pub(super) fn parser<'a>(&self, parser: &'a Parser, context: &Context) -> Result<&'a Parser> {
        if self.tree_to_string.is_none() && self.language_model.is_none() {
            return Ok(parser);
        }
        parser.without_choices(self.tree_to_string.is_some(), context)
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
