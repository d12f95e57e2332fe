//! A back-off n-gram language model that scores a sentence from its fragments, in any order.
//!
//! A fragment's state holds only the words at each end that can still matter (Li and Khudanpur
//! 2008; Heafield et al. 2011). Every part of a stored n-gram is stored too, so each end is one
//! number.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::grammar::{SENTENCE_MARKS, Symbols};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::text;

/// An n-gram, by its place in `LanguageModel::entries`. A word is its unigram.
pub type Gram = u32;

const NO_WORDS: Gram = 0;
/// The log10 probability of an unknown word, where the model gives none.
pub const IMPOSSIBLE: f64 = -100.0;

#[derive(Clone, Copy, Default)]
struct Entry {
    /// All but the last word.
    prefix: Gram,
    word: Gram,
    /// All but the first word.
    suffix: Gram,
    /// The longest suffix that matters to the next word.
    context: Gram,
    log_probability: f64,
    backoff: f64,
    length: u8,
    context_length: u8,
    extends_left: bool,
    extends_right: bool,
}

pub struct LanguageModel {
    vocabulary: Symbols,
    entries: Vec<Entry>,
    /// The n-grams of two words or more, by prefix and last word.
    table: HashTable<Gram>,
    unknown: Gram,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Reach {
    /// Words before the fragment may matter to words after it.
    Through,
    /// They matter only to `State::left`, and to the back-off of the word after that.
    Left,
    /// The fragment begins the sentence.
    Nowhere,
}

/// All that the rest of a sentence needs to know of a fragment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State {
    left: Gram,
    right: Gram,
    reach: Reach,
}

impl State {
    pub const EMPTY: Self = Self {
        left: NO_WORDS,
        right: NO_WORDS,
        reach: Reach::Through,
    };
}

/// What the model makes of a whole sentence.
pub struct Scored {
    /// Base 10, with `</s>`.
    pub log_probability: f64,
    pub words: usize,
    pub unknown: usize,
}

fn hash(prefix: Gram, word: Gram) -> u64 {
    FxBuildHasher.hash_one(u64::from(prefix) << 32 | u64::from(word))
}

impl LanguageModel {
    /// A model to which all the words are added, then the longer n-grams by length, and then
    /// `finish`.
    pub fn with_capacity(grams: usize) -> Self {
        let mut entries = Vec::with_capacity(grams + 2);
        entries.push(Entry::default());
        Self {
            vocabulary: Symbols::default(),
            entries,
            table: HashTable::with_capacity(grams),
            unknown: 0,
        }
    }

    /// Returns whether the word is new. If not, the likelier of the two entries stays.
    pub fn add_word(&mut self, text: &str, log_probability: f64, backoff: f64) -> bool {
        let word = self.vocabulary.intern(text).0 + 1;
        let is_new = word as usize == self.entries.len();
        if is_new {
            self.entries.push(Entry {
                word,
                length: 1,
                ..Entry::default()
            });
        }
        self.set(word, is_new, log_probability, backoff)
    }

    /// Called once, after the last word.
    pub fn close_vocabulary(&mut self) {
        let listed = self.find_word("<unk>").or_else(|| self.find_word("<UNK>"));
        self.unknown = listed.unwrap_or_else(|| {
            self.add_word("<unk>", IMPOSSIBLE, 0.0);
            self.entries.len() as Gram - 1
        });
    }

    /// Adds an n-gram of two words or more, as `add_word` adds one word.
    pub fn add(&mut self, words: &[Gram], log_probability: f64, backoff: f64) -> bool {
        let known = self.entries.len();
        let gram = words
            .iter()
            .fold(NO_WORDS, |prefix, &word| self.stored(prefix, word));
        self.set(gram, gram as usize >= known, log_probability, backoff)
    }

    fn set(&mut self, gram: Gram, is_new: bool, log_probability: f64, backoff: f64) -> bool {
        let entry = &mut self.entries[gram as usize];
        if is_new || log_probability > entry.log_probability {
            entry.log_probability = log_probability;
            entry.backoff = backoff;
        }
        is_new
    }

    /// An n-gram that was not listed gets the probability that backing off gives it.
    fn stored(&mut self, prefix: Gram, word: Gram) -> Gram {
        if let Some(gram) = self.find(prefix, word) {
            return gram;
        }
        let before = *self.entry(prefix);
        let suffix = self.stored(before.suffix, word);
        self.entries[prefix as usize].extends_right = true;
        self.entries[suffix as usize].extends_left = true;
        let log_probability = before.backoff + self.entry(suffix).log_probability;
        let gram = self.entries.len() as Gram;
        let length = before.length + 1;
        self.entries.push(Entry {
            prefix,
            word,
            suffix,
            log_probability,
            length,
            ..Entry::default()
        });
        let rehash = |&gram: &Gram| {
            hash(
                self.entries[gram as usize].prefix,
                self.entries[gram as usize].word,
            )
        };
        self.table.insert_unique(hash(prefix, word), gram, rehash);
        gram
    }

    pub fn finish(&mut self) {
        for gram in 1..self.entries.len() {
            let entry = self.entries[gram];
            let matters = entry.extends_right || entry.backoff != 0.0;
            let context = if matters {
                gram as Gram
            } else {
                self.entry(entry.suffix).context
            };
            self.entries[gram] = Entry {
                context,
                context_length: self.entry(context).length,
                ..entry
            };
        }
    }

    #[inline]
    fn entry(&self, gram: Gram) -> &Entry {
        &self.entries[gram as usize]
    }

    #[inline]
    fn find(&self, prefix: Gram, word: Gram) -> Option<Gram> {
        if prefix == NO_WORDS {
            return Some(word);
        }
        let is_it =
            |&gram: &Gram| self.entry(gram).prefix == prefix && self.entry(gram).word == word;
        self.table.find(hash(prefix, word), is_it).copied()
    }

    pub fn find_word(&self, text: &str) -> Option<Gram> {
        self.vocabulary.get(text).map(|symbol| symbol.0 + 1)
    }

    /// The start of a sentence.
    pub fn begin(&self) -> State {
        let right = self
            .find_word("<s>")
            .map_or(NO_WORDS, |word| self.entry(word).context);
        State {
            left: NO_WORDS,
            right,
            reach: Reach::Nowhere,
        }
    }

    /// Adds a word to a fragment. Returns the change in log probability, and whether the word is
    /// unknown.
    pub fn push(&self, state: &mut State, text: &str) -> (f64, bool) {
        let word = self.find_word(text).unwrap_or(self.unknown);
        let entry = self.entry(word);
        let (left, reach) = if entry.extends_left {
            (word, Reach::Through)
        } else {
            (NO_WORDS, Reach::Left)
        };
        let change = self.join(
            state,
            State {
                left,
                right: entry.context,
                reach,
            },
        );
        (entry.log_probability + change, word == self.unknown)
    }

    /// Adds a fragment to another, and returns what that adds to the sum of their log
    /// probabilities.
    #[inline]
    pub fn join(&self, state: &mut State, next: State) -> f64 {
        if *state == State::EMPTY || next.reach == Reach::Nowhere {
            *state = next;
            return 0.0;
        }
        self.rescore(state, next)
    }

    fn rescore(&self, state: &mut State, next: State) -> f64 {
        let mut prefixes = SmallVec::<[&Entry; 6]>::new();
        let mut gram = next.left;
        while gram != NO_WORDS {
            prefixes.push(self.entry(gram));
            gram = self.entry(gram).prefix;
        }
        let length = prefixes.len();
        let mut change = 0.0;
        let mut context = state.right;
        let mut is_whole = next.reach == Reach::Through;
        'words: {
            for alone in prefixes.iter().rev() {
                let found = loop {
                    match self.find(context, alone.word) {
                        Some(found) => break found,
                        None => change += self.entry(context).backoff,
                    }
                    context = self.entry(context).suffix;
                };
                let entry = self.entry(found);
                change += entry.log_probability - alone.log_probability;
                if state.reach == Reach::Through {
                    if entry.prefix == state.left && entry.extends_left {
                        state.left = found;
                    } else {
                        state.reach = Reach::Left;
                    }
                }
                context = entry.context;
                // The earlier words are out of sight, so the rest was scored rightly.
                if entry.context_length <= alone.length {
                    is_whole &= usize::from(alone.length) == length;
                    break 'words;
                }
            }
            while !is_whole && usize::from(self.entry(context).length) > length {
                change += self.entry(context).backoff;
                context = self.entry(context).suffix;
            }
        }
        state.right = if is_whole { context } else { next.right };
        if !is_whole && state.reach == Reach::Through {
            state.reach = Reach::Left;
        }
        change
    }

    /// The perplexity for each word of some sentences, where unknown words and the end of each
    /// sentence count as words. A sentence may already stand between `<s>` and `</s>`.
    pub fn perplexity(&self, sentences: &[String], context: &Context) -> Result<Option<f64>> {
        let [open, close] = SENTENCE_MARKS;
        let mut log_probability = 0.0;
        let mut events = 0;
        for sentence in sentences {
            context.check_cancelled()?;
            let words: Vec<&str> = text::fields(sentence).collect();
            let words = words.strip_prefix(&[open]).unwrap_or(&words);
            let scored = self.score(
                words
                    .strip_suffix(&[close])
                    .unwrap_or(words)
                    .iter()
                    .copied(),
            );
            log_probability += scored.log_probability;
            events += scored.words + 1;
        }
        Ok((events > 0).then(|| 10f64.powf(-log_probability / events as f64)))
    }

    pub fn score<'a>(&self, words: impl Iterator<Item = &'a str>) -> Scored {
        let mut state = self.begin();
        let mut scored = Scored {
            log_probability: 0.0,
            words: 0,
            unknown: 0,
        };
        for word in words {
            let (log_probability, is_unknown) = self.push(&mut state, word);
            scored.log_probability += log_probability;
            scored.words += 1;
            scored.unknown += usize::from(is_unknown);
        }
        scored.log_probability += self.push(&mut state, "</s>").0;
        scored
    }
}
