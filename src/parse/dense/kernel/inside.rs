//! The inside pass, in any semiring.

use std::marker::PhantomData;
use std::ops::Range;

use super::rows::{Products, add_scaled, sum_products};
use super::{Kernel, Layout, Pair, Rules, Weights};
use crate::forest::semiring::Semiring;
use crate::support::simd::Pass;

impl<E> Kernel<'_, E> {
    /// Fills a chart that holds the weights of the lexical rules, and zero elsewhere.
    /// `reduce` brings a finished sum back into the range in which it is safe to multiply.
    pub fn inside<S: Semiring<Weight = f64>>(
        &self,
        reduce: impl Fn(f64) -> f64 + Copy,
        weights: &Weights,
        chart: &mut [f64],
    ) -> Result<(), E> {
        self.instructions.run(Inside {
            kernel: self,
            semiring: PhantomData::<S>,
            reduce,
            weights,
            chart,
        })
    }
}

struct Inside<'a, S, R, E> {
    kernel: &'a Kernel<'a, E>,
    semiring: PhantomData<S>,
    reduce: R,
    weights: &'a Weights,
    chart: &'a mut [f64],
}

impl<S: Semiring<Weight = f64>, R: Fn(f64) -> f64 + Copy, E> Pass for Inside<'_, S, R, E> {
    type Output = Result<(), E>;

    #[inline(always)]
    fn run<const FUSED: bool>(self) -> Result<(), E> {
        let Self {
            kernel,
            reduce,
            weights,
            chart,
            ..
        } = self;
        let Kernel { rules, layout, .. } = *kernel;
        let mut buffer = vec![S::ZERO; layout.stride()];
        for span in layout.spans() {
            (kernel.check)()?;
            for length in 0..=layout.words[1] {
                let row = &mut buffer[..layout.width(length)];
                let mut summed = None;
                for (&(pair, head), &weight) in rules.binary.iter().zip(&weights.binary) {
                    if summed.replace(pair) != Some(pair) {
                        sum_products::<S, FUSED>(
                            row,
                            &Splits::new(rules, layout, chart, pair, span, length),
                        );
                    }
                    add_scaled::<S, FUSED>(
                        reduce,
                        &mut chart[layout.vectors(head, span, length)],
                        weight,
                        row,
                    );
                }
                for (&(child, head), &weight) in rules.unary.iter().zip(&weights.unary) {
                    row.copy_from_slice(&chart[layout.vectors(child, span, length)]);
                    add_scaled::<S, FUSED>(
                        reduce,
                        &mut chart[layout.vectors(head, span, length)],
                        weight,
                        row,
                    );
                }
            }
        }
        Ok(())
    }
}

/// Every way to divide the cells of a row between two children: a group for each split of the
/// source. The row itself is among the factors, unfinished, but only beside a child that is empty
/// on both sides, which is zero.
struct Splits<'a> {
    layout: Layout,
    chart: &'a [f64],
    pair: Pair,
    span: [usize; 2],
    length: usize,
    splits: Range<usize>,
    /// The lengths that the child that is first in the target can have there.
    lengths: Range<usize>,
}

impl<'a> Splits<'a> {
    #[inline(always)]
    fn new(
        rules: &Rules,
        layout: Layout,
        chart: &'a [f64],
        pair: Pair,
        span: [usize; 2],
        length: usize,
    ) -> Self {
        let left = rules.widths[pair.children[0]];
        let right = rules.widths[pair.children[1]];
        let (first, second) = if pair.inverted {
            (right, left)
        } else {
            (left, right)
        };
        let splits = span[0].max(span[1].saturating_sub(right))
            ..span[1].min(span[0].saturating_add(left)) + 1;
        let lengths = length.saturating_sub(second)..length.min(first) + 1;
        Self {
            layout,
            chart,
            pair,
            span,
            length,
            splits,
            lengths,
        }
    }
}

impl Products for Splits<'_> {
    #[inline(always)]
    fn charts(&self) -> [&[f64]; 2] {
        [self.chart; 2]
    }

    #[inline(always)]
    fn steps(&self) -> [isize; 2] {
        let stride = self.layout.stride() as isize;
        [stride, 1 - stride]
    }

    #[inline(always)]
    fn groups(&self) -> Range<usize> {
        self.splits.clone()
    }

    #[inline(always)]
    fn firsts(&self, split: usize) -> [usize; 2] {
        let left = self
            .layout
            .row(self.pair.children[0], [self.span[0], split], 0);
        let right = self
            .layout
            .row(self.pair.children[1], [split, self.span[1]], 0);
        let (first, second) = if self.pair.inverted {
            (right, left)
        } else {
            (left, right)
        };
        let least = self.lengths.start;
        let stride = self.layout.stride();
        [
            first + least * stride,
            second + (self.length - least) * stride + least,
        ]
    }

    #[inline(always)]
    fn rows(&self, _: Range<usize>) -> usize {
        self.lengths.len()
    }
}
