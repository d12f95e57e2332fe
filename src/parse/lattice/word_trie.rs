//! The words of a side that is text, letter by letter.

use rustc_hash::FxHashMap;

use crate::grammar::spelling::essence;
use crate::grammar::{Symbol, Symbols};
use crate::support::lists::Lists;
use crate::text;

pub type Node = u32;

pub struct WordTrie {
    ignores_case: bool,
    next: FxHashMap<(Node, char), Node>,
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
                    node = *next.entry((node, key)).or_insert(fresh);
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
        let step = |node, key| self.next.get(&(node, key)).copied();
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

fn folded(c: char) -> String {
    text::fold_case(c.encode_utf8(&mut [0; 4]))
}
