//! The semirings that forests and charts are folded in (Goodman 1999).
//!
//! The vectorised kernels call these in their inner loops, so the arithmetic must be inlined.

use num_bigint::BigUint;

/// How weights combine: `plus` over alternative derivations, and `times` over the parts of one.
pub trait Semiring {
    type Weight: Clone;

    /// The weight of having no derivation.
    const ZERO: Self::Weight;

    fn plus(a: Self::Weight, b: Self::Weight) -> Self::Weight;

    fn times(a: Self::Weight, b: Self::Weight) -> Self::Weight;

    /// Gives `sum + a × b`. `FUSED` says whether the processor does that in one instruction.
    #[inline(always)]
    fn add_product<const FUSED: bool>(
        sum: Self::Weight,
        a: Self::Weight,
        b: Self::Weight,
    ) -> Self::Weight {
        Self::plus(sum, Self::times(a, b))
    }

    fn sum(weights: impl Iterator<Item = Self::Weight> + Clone) -> Self::Weight {
        weights.fold(Self::ZERO, Self::plus)
    }
}

/// Plain floating point, which gives the total weight.
pub struct Real;

impl Semiring for Real {
    type Weight = f64;
    const ZERO: f64 = 0.0;

    #[inline(always)]
    fn plus(a: f64, b: f64) -> f64 {
        a + b
    }

    #[inline(always)]
    fn times(a: f64, b: f64) -> f64 {
        a * b
    }

    #[inline(always)]
    fn add_product<const FUSED: bool>(sum: f64, a: f64, b: f64) -> f64 {
        if FUSED {
            a.mul_add(b, sum)
        } else {
            a * b + sum
        }
    }
}

/// Natural logarithms of weights, which give the total weight without underflow.
pub struct Log;

impl Semiring for Log {
    type Weight = f64;
    const ZERO: f64 = f64::NEG_INFINITY;

    fn plus(a: f64, b: f64) -> f64 {
        Self::sum([a, b].into_iter())
    }

    #[inline]
    fn times(a: f64, b: f64) -> f64 {
        a + b
    }

    /// Takes one logarithm for the whole sum.
    fn sum(logs: impl Iterator<Item = f64> + Clone) -> f64 {
        let largest = logs.clone().fold(Self::ZERO, f64::max);
        if largest == Self::ZERO {
            return Self::ZERO;
        }
        largest + logs.map(|log| (log - largest).exp()).sum::<f64>().ln()
    }
}

/// Weights of which a sum keeps the greatest, which gives the weight of the best derivation.
pub struct Viterbi;

impl Semiring for Viterbi {
    type Weight = f64;
    const ZERO: f64 = 0.0;

    #[inline(always)]
    fn plus(a: f64, b: f64) -> f64 {
        // This comparison is one instruction, which `f64::max` is not.
        if a > b { a } else { b }
    }

    #[inline(always)]
    fn times(a: f64, b: f64) -> f64 {
        a * b
    }
}

/// The Viterbi semiring over logarithms.
pub struct Tropical;

impl Semiring for Tropical {
    type Weight = f64;
    const ZERO: f64 = f64::NEG_INFINITY;

    #[inline(always)]
    fn plus(a: f64, b: f64) -> f64 {
        Viterbi::plus(a, b)
    }

    #[inline(always)]
    fn times(a: f64, b: f64) -> f64 {
        a + b
    }
}

/// Numbers of derivations, of any size.
pub struct Counting;

impl Semiring for Counting {
    type Weight = BigUint;
    const ZERO: BigUint = BigUint::ZERO;

    fn plus(a: BigUint, b: BigUint) -> BigUint {
        a + b
    }

    fn times(a: BigUint, b: BigUint) -> BigUint {
        a * b
    }
}

/// Numbers of derivations that need no allocation. `u128::MAX` stands for any number that is too
/// large.
pub struct SmallCounting;

impl Semiring for SmallCounting {
    type Weight = u128;
    const ZERO: u128 = 0;

    fn plus(a: u128, b: u128) -> u128 {
        a.saturating_add(b)
    }

    fn times(a: u128, b: u128) -> u128 {
        a.saturating_mul(b)
    }
}
