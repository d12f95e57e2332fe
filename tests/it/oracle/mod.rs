//! What grammars mean, worked out naively and with no code of the product.
//!
//! `random` makes a `model` together with its text. `derivation` lists its derivations by growing
//! size, and `answer` says what parsing an `input` must find, cycles included.

pub mod answer;
pub mod derivation;
pub mod input;
pub mod model;
pub mod random;

/// The seeds of a property test: as many as `LOCKSTEP_SEEDS` says, and at least `usual`.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    let asked = std::env::var("LOCKSTEP_SEEDS")
        .map_or(0, |n| n.parse().expect("LOCKSTEP_SEEDS is a number"));
    0..usual.max(asked)
}
