//! The options of a search with a language model.

use std::path::PathBuf;

use super::positive;
use crate::commands::Environment;
use crate::decode::arpa;
use crate::decode::cube::{Decoder, LANGUAGE_MODEL};
use crate::grammar::Grammar;
use crate::load::AddedFeatures;
use crate::support::error::Result;
use crate::text::Encoding;

#[derive(clap::Args)]
pub struct LanguageModel {
    /// Score the output with this ARPA language model
    #[arg(long, value_name = "FILE")]
    lm: Option<PathBuf>,
    /// How many candidates --lm tries at each node
    #[arg(long, value_name = "N", default_value = "200", requires = "lm", value_parser = positive)]
    pop_limit: usize,
    /// Have --lm search each rule whole, not two links at a time
    #[arg(long, requires = "lm")]
    no_rule_binarization: bool,
}

impl LanguageModel {
    /// The features that come with these options and with the others of `translate`.
    pub fn added_features(&self, pass_through: bool, is_tree: bool) -> AddedFeatures {
        AddedFeatures {
            language_model: self.lm.is_some(),
            pass_through,
            forest: is_tree,
        }
    }

    /// The decoder that `--lm` asks for, if it was given.
    pub fn decoder(
        &self,
        grammar: &Grammar,
        encoding: Encoding,
        env: &Environment,
    ) -> Result<Option<Decoder>> {
        let Some(path) = &self.lm else {
            return Ok(None);
        };
        let model = arpa::read(path, encoding, &env.context)?;
        if grammar.feature_weight(LANGUAGE_MODEL).is_none() {
            env.note(format!(
                "`{LANGUAGE_MODEL}` has no weight, so the model does not affect the ranking;"
            ));
            env.note(format!(
                "add `weight {LANGUAGE_MODEL} 1` to the grammar, or give --weights FILE"
            ));
        }
        Ok(Some(Decoder {
            model,
            pop_limit: self.pop_limit,
            binarize: !self.no_rule_binarization,
        }))
    }
}
