//! A quasi-synchronous model as a saved model.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::valence::Valence;
use super::{Allowed, Configuration, Model};
use crate::grammar::Symbol;
use crate::learn::align::store::SavedWordModel;
use crate::learn::align::words::WordModel;
use crate::learn::saved::{self, Count, damaged};
use crate::support::error::Result;

#[derive(Serialize, Deserialize)]
struct SavedModel {
    #[serde(default)]
    reversed: bool,
    configurations: Vec<String>,
    tags: Vec<String>,
    weights: Vec<Count>,
    lexical: SavedWordModel,
    /// Each target word with each of its tags, as positions in their lists.
    tagged: Vec<(u32, usize)>,
}

impl Model {
    pub const KIND: &str = "qg";

    pub fn save(&mut self) -> String {
        let model = SavedModel {
            reversed: self.is_reversed,
            configurations: self
                .allowed
                .0
                .iter()
                .map(|own| own.name().to_owned())
                .collect(),
            tags: (0..self.tags.len() as u32)
                .map(|tag| self.tags[Symbol(tag)].to_owned())
                .collect(),
            weights: self.numbers().map(|weight| Count(*weight as f32)).collect(),
            lexical: self.words.save(),
            tagged: self
                .tagged
                .iter()
                .map(|&(word, tag)| (word.0, tag))
                .collect(),
        };
        saved::write(Self::KIND, model)
    }

    pub fn load(json: &Value) -> Result<Self> {
        let saved: SavedModel = saved::parts(json)?;
        let allowed: Option<_> = saved
            .configurations
            .iter()
            .map(|name| Configuration::named(name))
            .collect();
        let allowed = allowed.ok_or_else(|| damaged("its configurations are malformed"))?;
        let mut model = Self::new(Allowed(allowed), saved.reversed);
        model.words = WordModel::load(saved.lexical)?;
        model
            .load_tags(&saved.tags, &saved.tagged)
            .ok_or_else(|| damaged("its tags are malformed"))?;
        model
            .load_weights(&saved.weights)
            .ok_or_else(|| damaged("its weights are malformed"))?;
        Ok(model)
    }

    fn load_tags(&mut self, tags: &[String], tagged: &[(u32, usize)]) -> Option<()> {
        for tag in tags {
            self.tags.intern(tag);
        }
        for &(word, tag) in tagged {
            self.tagged.insert((self.words.word(1, word)?, tag));
        }
        let is_sound =
            self.tags.len() == tags.len() && tagged.iter().all(|&(_, tag)| tag < tags.len());
        is_sound.then_some(())
    }

    fn load_weights(&mut self, weights: &[Count]) -> Option<()> {
        // A damaged list of tags must not decide how much memory is taken.
        let tags = self.tags.len();
        if weights.len() <= tags * tags || weights.iter().any(|weight| weight.0 == 0.0) {
            return None;
        }
        self.valence = Valence::filled(tags, 0.0);
        for (number, weight) in self.numbers().zip(weights) {
            *number = weight.0.into();
        }
        (self.numbers().count() == weights.len()).then_some(())
    }
}
