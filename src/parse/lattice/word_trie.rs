//! The words of a side that is text, letter by letter.

use rustc_hash::FxHashMap;

use crate::grammar::spelling::essence;
use crate::grammar::{Symbol, Symbols};
use crate::support::lists::Lists;
use crate::text;

pub type Node = u32;

pub struct WordTrie {
    ignores_case: bool,
    /// The node after each node and letter.
    next: FxHashMap<u64, Node>,
    /// The words that end at each node.
    words: Lists<Symbol>,
}

impl WordTrie {
    pub const ROOT: Node = 0;

    pub fn new(words: &[Symbol], symbols: &Symbols, ignores_case: bool) -> Self {
        let mut next = FxHashMap::default();
        let mut ends = Vec::new();
        for &word in words {
            let mut node = Self::ROOT;
            for c in essence(&symbols[word]) {
                let mut step = |key| {
                    let fresh = next.len() as Node + 1;
                    node = *next.entry(arc(node, key)).or_insert(fresh);
                };
                if ignores_case {
                    for key in folded(c).chars() {
                        step(key);
                    }
                } else {
                    step(c);
                }
            }
            ends.push((node as usize, word));
        }
        Self {
            ignores_case,
            words: Lists::grouped(next.len() + 1, ends.iter().copied()),
            next,
        }
    }

    #[inline]
    pub fn step(&self, node: Node, c: char) -> Option<Node> {
        let step = |node, key| self.next.get(&arc(node, key)).copied();
        if !self.ignores_case {
            step(node, c)
        } else if c.is_ascii() {
            step(node, c.to_ascii_lowercase())
        } else {
            folded(c).chars().try_fold(node, step)
        }
    }

    pub fn words(&self, node: Node) -> &[Symbol] {
        &self.words[node as usize]
    }
}

/// A node and a letter as one number, which is quicker to hash than a pair.
fn arc(node: Node, letter: char) -> u64 {
    u64::from(node) << 32 | u64::from(letter)
}

fn folded(c: char) -> String {
    text::fold_case(c.encode_utf8(&mut [0; 4]))
}
