//! An aligner as a saved model. It keeps counts, from which the probabilities follow.

use serde_json::{Value, json};

use super::Aligner;
use super::hmm::{BUCKETS, Jumps};
use super::itg::Structure;
use super::lexicon::{Counts, Pair};
use super::words::WordModel;
use crate::grammar::Symbol;
use crate::learn::saved::{self, count, damaged, list, number};
use crate::support::error::Result;

impl WordModel {
    /// For each side its words, as text, count, count with no link, and jumps; and the links, as two
    /// positions in those lists and a count.
    pub fn to_json(&self) -> Value {
        let counts = self.lexicon.counts();
        let words = |side: usize| {
            let vocabulary = &self.lexicon.vocabularies[side];
            Value::from_iter((0..vocabulary.len()).map(|at| {
                let (word, nulls) = (Symbol(at as u32), counts.nulls[side].get(at).copied().unwrap_or(0.0));
                let jumps = self.jumps[1 - side].by_word.get(at).copied().unwrap_or([0.0; BUCKETS]);
                json!([
                    &vocabulary.words[word],
                    number(vocabulary.count(word)),
                    number(nulls),
                    jumps.map(number)
                ])
            }))
        };
        let links = counts
            .sorted_links()
            .into_iter()
            .map(|([source, target], count)| json!([source.0, target.0, number(count)]));
        json!({ "words": [words(0), words(1)], "links": Value::from_iter(links) })
    }

    pub fn from_json(json: &Value) -> Option<Self> {
        let (mut model, mut counts) = (Self::default(), Counts::default());
        for side in 0..2 {
            let vocabulary = &mut model.lexicon.vocabularies[side];
            let jumps = list(&json["words"][side], |entry| {
                counts.nulls[side].push(count(&entry[2])?);
                let word = vocabulary.add(entry[0].as_str()?, count(&entry[1])?);
                list(&entry[3], count)?
                    .try_into()
                    .ok()
                    .filter(|_| word.0 as usize + 1 == counts.nulls[side].len())
            })?;
            model.jumps[1 - side] = Jumps::new(jumps);
        }
        let link =
            |entry: &Value| Some(([model.word(0, &entry[0])?, model.word(1, &entry[1])?], count(&entry[2])?));
        counts.links.extend(list(&json["links"], link)?);
        model.lexicon.update(counts);
        Some(model)
    }

    pub fn word(&self, side: usize, position: &Value) -> Option<Symbol> {
        position
            .as_u64()
            .filter(|&at| at < self.lexicon.vocabularies[side].len() as u64)
            .map(|at| Symbol(at as u32))
    }
}

impl Aligner {
    pub const KIND: &str = "itg";

    pub fn save(&self) -> String {
        let structure = Value::from_iter(self.structure.clone().numbers().map(|count| number(*count as f32)));
        let block = |block: &Pair| {
            json!(block.each_ref().map(|words| Vec::from_iter(words.iter().map(|word| word.0))))
        };
        let blocks = self.blocks.iter().map(block).collect();
        let parts = [
            ("reversed", json!(self.is_reversed)),
            ("structure", structure),
            ("lexical", self.words.to_json()),
            ("blocks", blocks),
        ];
        saved::write(Self::KIND, parts)
    }

    pub fn load(json: &Value) -> Result<Self> {
        let words = WordModel::from_json(&json["lexical"])
            .ok_or_else(|| damaged("its words or links are malformed"))?;
        let mut structure = Structure::prior();
        let counts = list(&json["structure"], count).filter(|counts| {
            structure.numbers().count() == counts.len()
                && structure.numbers().zip(counts).all(|(prior, &own)| (*prior > 0.0) == (own > 0.0))
        });
        let counts = counts.ok_or_else(|| damaged("its bracketing rules are malformed"))?;
        structure.numbers().zip(counts).for_each(|(own, count)| *own = count.into());
        let block = |entry: &Value| {
            let [source, target] = [0, 1].map(|side| list(&entry[side], |word| words.word(side, word)));
            let block: Pair = [source?, target?];
            let (shorter, longer) = (block[0].len().min(block[1].len()), block[0].len().max(block[1].len()));
            (shorter == 1 && longer <= super::chart::MAX_BLOCK).then_some(block)
        };
        let blocks = list(&json["blocks"], block)
            .ok_or_else(|| damaged("its blocks are malformed"))?
            .into_iter()
            .collect();
        Ok(Self { words, structure, blocks, is_reversed: json["reversed"] == true })
    }
}
