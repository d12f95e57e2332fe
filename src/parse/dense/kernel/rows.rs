//! Sums of products of rows: the inner loops.

use std::ops::Range;

use super::LANES;
use crate::forest::semiring::Semiring;

/// The sum of products of two rows, in groups whose rows lie at equal distances.
pub trait Products {
    /// The chart of each factor.
    fn charts(&self) -> [&[f64]; 2];

    /// The distance from one row of a group to the next, for each factor.
    fn steps(&self) -> [isize; 2];

    fn groups(&self) -> Range<usize>;

    /// Where the first rows of a group start.
    fn firsts(&self, group: usize) -> [usize; 2];

    /// How many rows of each group can add to these cells.
    fn rows(&self, cells: Range<usize>) -> usize;
}

/// Makes `sum`, which is whole vectors, the sum of the products.
#[inline(always)]
pub fn sum_products<S: Semiring<Weight = f64>, const FUSED: bool>(
    sum: &mut [f64],
    products: &impl Products,
) {
    let mut from = 0;
    while from < sum.len() {
        from += match (sum.len() - from) / LANES {
            1 => block::<S, FUSED, LANES>(sum, from, products),
            2 => block::<S, FUSED, { 2 * LANES }>(sum, from, products),
            3 | 5 | 6 => block::<S, FUSED, { 3 * LANES }>(sum, from, products),
            _ => block::<S, FUSED, { 4 * LANES }>(sum, from, products),
        };
    }
}

/// Does so for `N` cells, which stay in registers, and returns `N`.
#[inline(always)]
fn block<S: Semiring<Weight = f64>, const FUSED: bool, const N: usize>(
    sum: &mut [f64],
    from: usize,
    products: &impl Products,
) -> usize {
    let [a, b] = products.charts();
    let [a_step, b_step] = products.steps();
    let rows = products.rows(from..from + N);
    let mut total = [S::ZERO; N];
    for group in if rows == 0 { 0..0 } else { products.groups() } {
        let [i, j] = products.firsts(group);
        let mut x = checked::<N>(a, i + from, a_step, rows);
        let mut y = checked::<N>(b, j + from, b_step, rows);
        // Begun from zero, so that the processor can overlap this chain of additions with the next.
        let mut own = [S::ZERO; N];
        for _ in 0..rows {
            // SAFETY: the first and the last row lie in the chart, and the others between them.
            let (left, right) =
                unsafe { (x.cast::<[f64; N]>().read(), y.cast::<[f64; N]>().read()) };
            for lane in 0..N {
                own[lane] = S::add_product::<FUSED>(own[lane], left[lane], right[lane]);
            }
            x = x.wrapping_offset(a_step);
            y = y.wrapping_offset(b_step);
        }
        for lane in 0..N {
            total[lane] = S::plus(total[lane], own[lane]);
        }
    }
    sum[from..from + N].copy_from_slice(&total);
    N
}

/// The address of the first of several rows of `N` cells, all of which lie in the chart.
#[inline(always)]
fn checked<const N: usize>(chart: &[f64], first: usize, step: isize, rows: usize) -> *const f64 {
    let last = first.wrapping_add_signed(step * (rows as isize - 1));
    assert!(N <= chart.len() && first.max(last) <= chart.len() - N);
    chart.as_ptr().wrapping_add(first)
}

/// Adds `weight × row` to `sum`. `reduce` brings a finished sum back into the range in which it is
/// safe to multiply.
#[inline(always)]
pub fn add_scaled<S: Semiring<Weight = f64>, const FUSED: bool>(
    reduce: impl Fn(f64) -> f64,
    sum: &mut [f64],
    weight: f64,
    row: &[f64],
) {
    for (sum, row) in sum
        .as_chunks_mut::<LANES>()
        .0
        .iter_mut()
        .zip(row.as_chunks::<LANES>().0)
    {
        let mut own = *sum;
        for lane in 0..LANES {
            own[lane] = reduce(S::add_product::<FUSED>(
                own[lane],
                weight,
                reduce(row[lane]),
            ));
        }
        *sum = own;
    }
}
