//! The words of one language, and what their spelling tells.

use crate::grammar::{Symbol, Symbols};

/// Words that begin with the same so many letters share what is learned of them.
const STEM_LETTERS: usize = 5;
/// So do words that end in the same so many, unless they are shorter than a stem.
const ENDING_LETTERS: usize = 2;

#[derive(Clone, Default)]
pub struct Vocabulary {
    pub words: Symbols,
    stems: Symbols,
    endings: Symbols,
    entries: Vec<Entry>,
    /// How often each stem is in the training text, and how long that is.
    stem_counts: Vec<f32>,
    length: f32,
}

#[derive(Clone)]
struct Entry {
    stem: Symbol,
    ending: Option<Symbol>,
    count: f32,
    letters: Box<[char]>,
    /// A bit for each of its letters, with several letters to a bit.
    letter_set: u64,
}

impl Vocabulary {
    /// Notes that the training text has a word so many more times, which may be none.
    pub fn add(&mut self, text: &str, count: f32) -> Symbol {
        let word = self.words.intern(text);
        if word.0 as usize == self.entries.len() {
            let letters: Box<[char]> = self.words[word].chars().take(64).collect();
            let stem = self
                .stems
                .intern(&letters.iter().take(STEM_LETTERS).collect::<String>());
            let letter_set = letters
                .iter()
                .fold(0, |set, &letter| set | 1 << (letter as u32 % 64));
            let ending = || String::from_iter(self.words[word].chars().rev().take(ENDING_LETTERS));
            let ending = (letters.len() >= STEM_LETTERS)
                .then(ending)
                .map(|ending| self.endings.intern(&ending));
            self.entries.push(Entry {
                ending,
                stem,
                count: 0.0,
                letters,
                letter_set,
            });
            self.stem_counts.resize(self.stems.len(), 0.0);
        }
        let entry = &mut self.entries[word.0 as usize];
        entry.count += count;
        self.stem_counts[entry.stem.0 as usize] += count;
        self.length += count;
        word
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn stem(&self, word: Symbol) -> Symbol {
        self.entries[word.0 as usize].stem
    }

    pub fn ending(&self, word: Symbol) -> Option<Symbol> {
        self.entries[word.0 as usize].ending
    }

    pub fn count(&self, word: Symbol) -> f32 {
        self.entries[word.0 as usize].count
    }

    /// A word's share of the text, where a new word counts as half of one.
    pub fn probability(&self, word: Symbol) -> f32 {
        self.count(word).max(0.5) / self.length.max(1.0)
    }

    pub fn share_of_stem(&self, word: Symbol) -> f32 {
        self.count(word).max(0.5) / self.stem_counts[self.stem(word).0 as usize].max(0.5)
    }

    /// From 0 to 1: the longest common subsequence of a word and one of another language, against
    /// the longer of the two (Melamed 1995). Below a half it is 0.
    pub fn likeness(&self, word: Symbol, others: &Self, other: Symbol) -> f32 {
        let a = &self.entries[word.0 as usize];
        let b = &others.entries[other.0 as usize];
        let longer = a.letters.len().max(b.letters.len());
        let shared = (a.letter_set & b.letter_set).count_ones();
        if a.letters == b.letters {
            return 1.0;
        } else if shared < 3
            || 2 * shared < a.letter_set.count_ones().max(b.letter_set.count_ones())
        {
            return 0.0;
        }
        // Bit-parallel, after Crochemore and others (2001): a zero marks each letter of the
        // subsequence.
        let unmatched = b.letters.iter().fold(u64::MAX, |row, letter| {
            let places = a
                .letters
                .iter()
                .rev()
                .fold(0, |places, own| places << 1 | u64::from(own == letter));
            row.wrapping_add(row & places) | row & !places
        });
        Some(unmatched.count_zeros() as f32 / longer as f32)
            .filter(|&ratio| ratio >= 0.5)
            .unwrap_or(0.0)
    }
}
