//! The features of all the rules.
//!
//! The rules of a large table have the same few lists of names, and many values such as 1. So each
//! distinct *shape* is stored once, and a rule has only its other values to itself.

use std::hash::Hasher;

use hashbrown::HashTable;
use rustc_hash::FxHasher;

use super::{RuleId, Symbol};
use crate::support::lists::Lists;

/// A value is part of a shape if it has only these bits, as 1, 2, 3, 4 and 0.5 do. More would make
/// too many shapes.
const SHARED_BITS: u64 = u64::MAX << 51;

/// A feature's name in the low bits, and in the high ones its value if that is shared.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Slot(u64);

impl Slot {
    fn name(self) -> Symbol {
        Symbol(self.0 as u32)
    }

    fn shared(self) -> Option<f64> {
        Some(self.0 & SHARED_BITS)
            .filter(|&bits| bits != 0)
            .map(f64::from_bits)
    }
}

/// The hash of a shape, which `Features::push` finds as it makes the slots.
fn hash_of(slots: &[Slot]) -> u64 {
    let mut hasher = FxHasher::default();
    slots.iter().for_each(|slot| hasher.write_u64(slot.0));
    hasher.finish()
}

#[derive(Clone, Default)]
pub struct Features {
    shapes: Lists<Slot>,
    known: HashTable<u32>,
    /// The shape of the rules with no features, which is found without hashing.
    empty_shape: Option<u32>,
    shape_of: Vec<u32>,
    values: Lists<f64>,
    /// Room for the shape and the values of the rule that is being added.
    draft: (Vec<Slot>, Vec<f64>),
}

impl Features {
    /// Adds the features of the next rule.
    pub fn push(&mut self, features: &[(Symbol, f64)]) {
        if let Some(shape) = self.empty_shape.filter(|_| features.is_empty()) {
            self.values.push([]);
            return self.shape_of.push(shape);
        }
        let (slots, values) = &mut self.draft;
        if slots.len() < features.len() {
            slots.resize(features.len(), Slot(0));
            values.resize(features.len(), 0.0);
        }
        let slots = &mut slots[..features.len()];
        let mut own = 0;
        let mut hasher = FxHasher::default();
        // This has no branch, since which values are shared is hard to predict.
        for (slot, &(name, value)) in slots.iter_mut().zip(features) {
            let bits = value.to_bits();
            let shared = bits * u64::from(bits & !SHARED_BITS == 0);
            *slot = Slot(shared | u64::from(name.0));
            hasher.write_u64(slot.0);
            values[own] = value;
            own += usize::from(shared == 0);
        }
        self.values.push(values[..own].iter().copied());

        let shapes = &mut self.shapes;
        let hash = hasher.finish();
        let found = self
            .known
            .find(hash, |&shape| shapes[shape as usize] == *slots)
            .copied();
        self.shape_of.push(found.unwrap_or_else(|| {
            let new = shapes.push(slots.iter().copied()) as u32;
            *self
                .known
                .insert_unique(hash, new, |&shape| hash_of(&shapes[shape as usize]))
                .get()
        }));
        if features.is_empty() {
            self.empty_shape = self.shape_of.last().copied();
        }
    }

    /// Makes room for so many more rules.
    pub fn reserve(&mut self, rules: usize) {
        _ = self.shape_of.try_reserve(rules);
        self.values.reserve(rules);
    }

    pub fn of(&self, rule: RuleId) -> impl Iterator<Item = (Symbol, f64)> {
        let values = &self.values[rule.index()];
        let mut own = 0;
        self.shapes[self.shape_of[rule.index()] as usize]
            .iter()
            .map(move |slot| {
                let value = slot.shared().unwrap_or_else(|| values[own]);
                own += usize::from(slot.shared().is_none());
                (slot.name(), value)
            })
    }

    /// The names that some rule has, with repeats.
    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.shapes.items().iter().map(|slot| slot.name())
    }
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashSet;

    use super::*;

    #[test]
    fn every_value_comes_back_as_it_was() {
        let values = [1.0, -0.0, 0.0, -4.0, 5.0, 0.5, 1e300, f64::NEG_INFINITY];
        let rules = Vec::from_iter((0..40).map(|nth| {
            Vec::from_iter((0..nth % 5).map(|at| (Symbol(at as u32), values[(nth + at) % 8])))
        }));
        let mut features = Features::default();
        for rule in rules.iter().chain(&rules) {
            features.push(rule);
        }
        let bits = |(name, value): (Symbol, f64)| (name, value.to_bits());
        for (rule, id) in rules.iter().chain(&rules).zip(0..) {
            assert!(
                features
                    .of(RuleId(id))
                    .map(bits)
                    .eq(rule.iter().copied().map(bits))
            );
        }
        let numbers = |slots: &[Slot]| Vec::from_iter(slots.iter().map(|slot| slot.0));
        let shapes = FxHashSet::from_iter(features.shapes.iter().map(numbers));
        assert_eq!(features.shapes.len(), shapes.len(), "none is stored twice");
        assert!(shapes.len() < rules.len());
    }
}
