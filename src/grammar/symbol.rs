//! Interned words, labels and feature names.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::ops::{Index, Range};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::text::composed;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub u32);

/// Every symbol is stored in NFC, so two spellings of one accent are one symbol.
#[derive(Clone, Default)]
pub struct Symbols {
    text: String,
    ends: Vec<usize>,
    table: HashTable<Symbol>,
}

impl Symbols {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&self.ends[..]) + self.table.allocation_size()
    }

    pub fn intern(&mut self, text: &str) -> Symbol {
        if let Some(symbol) = self.exact(text) {
            return symbol;
        }
        if let Cow::Owned(composed) = composed(text) {
            return self.intern(&composed);
        }
        let symbol = Symbol(self.ends.len() as u32);
        self.text.push_str(text);
        self.ends.push(self.text.len());
        let rehash = |symbol: &Symbol| hash(&self.text[range(&self.ends, *symbol)]);
        self.table.insert_unique(hash(text), symbol, rehash);
        symbol
    }

    pub fn get(&self, text: &str) -> Option<Symbol> {
        self.exact(text).or_else(|| {
            if let Cow::Owned(composed) = composed(text) {
                self.exact(&composed)
            } else {
                None
            }
        })
    }

    fn exact(&self, text: &str) -> Option<Symbol> {
        let is_it =
            |&symbol: &Symbol| self.text.as_bytes()[range(&self.ends, symbol)] == *text.as_bytes();
        self.table.find(hash(text), is_it).copied()
    }
}

impl Index<Symbol> for Symbols {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        &self.text[range(&self.ends, symbol)]
    }
}

#[inline]
fn range(ends: &[usize], Symbol(index): Symbol) -> Range<usize> {
    let start = index
        .checked_sub(1)
        .map_or(0, |before| ends[before as usize]);
    start..ends[index as usize]
}

fn hash(text: &str) -> u64 {
    FxBuildHasher.hash_one(text)
}
