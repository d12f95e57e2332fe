//! A quasi-synchronous model as a saved model.

use serde_json::{Value, json};

use super::valence::Valence;
use super::{Allowed, Configuration, Model};
use crate::learn::align::words::WordModel;
use crate::learn::saved::{self, count, damaged, list, number};
use crate::support::error::Result;

impl Model {
    pub const KIND: &str = "qg";

    pub fn save(&mut self) -> String {
        let tags = (0..self.tags.len() as u32).map(|tag| &self.tags[crate::grammar::Symbol(tag)]);
        let parts = [
            ("reversed", json!(self.is_reversed)),
            ("configurations", self.allowed.0.iter().map(|own| own.name()).collect()),
            ("tags", tags.collect()),
            ("weights", self.numbers().map(|own| number(*own as f32)).collect()),
            ("lexical", self.words.to_json()),
            ("tagged", self.tagged.iter().map(|(word, tag)| json!([word.0, tag])).collect()),
        ];
        saved::write(Self::KIND, parts)
    }

    pub fn load(json: &Value) -> Result<Self> {
        let allowed = list(&json["configurations"], |name| Configuration::named(name.as_str()?));
        let allowed = Allowed(allowed.ok_or_else(|| damaged("its configurations are malformed"))?);
        let mut model = Self::new(allowed, json["reversed"] == true);
        model.words = WordModel::from_json(&json["lexical"])
            .ok_or_else(|| damaged("its words or links are malformed"))?;
        let tags = list(&json["tags"], |tag| Some(model.tags.intern(tag.as_str()?)));
        let tags = tags.map(|tags| tags.len()).filter(|&count| count == model.tags.len());
        let tagged = |entry: &Value| {
            Some((
                model.words.word(1, &entry[0])?,
                usize::try_from(entry[1].as_u64()?).ok().filter(|&tag| Some(tag) < tags)?,
            ))
        };
        let (tags, tagged) =
            tags.zip(list(&json["tagged"], tagged)).ok_or_else(|| damaged("its tags are malformed"))?;
        model.tagged.extend(tagged);
        let malformed = || damaged("its weights are malformed");
        let weights = list(&json["weights"], |own| count(own).filter(|&own| own > 0.0));
        let weights = weights.filter(|weights| weights.len() > tags * tags).ok_or_else(malformed)?;
        model.valence = Valence::filled(tags, 0.0);
        if model.numbers().count() != weights.len() {
            return Err(malformed());
        }
        model.numbers().zip(weights).for_each(|(own, weight)| *own = weight.into());
        Ok(model)
    }
}
