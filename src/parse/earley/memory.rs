//! The positions that an item has remembered for the copies in its rule.

use rustc_hash::FxHashMap;

use crate::forest::NONE;
use crate::parse::lattice::StateId;

/// A list of positions, or `NONE` for the empty one. Equal lists have one number.
pub type Memory = u32;

#[derive(Default)]
pub struct Memories {
    /// Each list as the one before it and its last position, with its length.
    lists: Vec<(Memory, StateId, usize)>,
    ids: FxHashMap<(Memory, StateId), Memory>,
}

impl Memories {
    pub fn with(&mut self, before: Memory, position: StateId) -> Memory {
        *self.ids.entry((before, position)).or_insert_with(|| {
            let length = if before == NONE {
                1
            } else {
                self.lists[before as usize].2 + 1
            };
            self.lists.push((before, position, length));
            self.lists.len() as Memory - 1
        })
    }

    /// Where the nth remembered stretch begins and ends.
    pub fn stretch(&self, mut memory: Memory, nth: usize) -> [StateId; 2] {
        while self.lists[memory as usize].2 > 2 * nth + 2 {
            memory = self.lists[memory as usize].0;
        }
        let (before, end, _) = self.lists[memory as usize];
        [self.lists[before as usize].1, end]
    }

    pub fn bytes(&self) -> usize {
        3 * size_of_val(&self.lists[..])
    }
}
