//! The outside pass: the derivatives of the total weight (Eisner 2016).

use std::convert::identity;
use std::ops::Range;

use super::rows::{Products, add_scaled, sum_products};
use super::{Kernel, Layout, Weights};
use crate::forest::semiring::Real;
use crate::support::simd::Pass;

impl<E> Kernel<'_, E> {
    /// Fills `outside`, which holds 1 at the root and 0 elsewhere, with the derivative by each
    /// cell, and gives the derivative by the weight of each rule.
    pub fn outside(
        &self,
        weights: &Weights,
        inside: &[f64],
        outside: &mut [f64],
    ) -> Result<Weights, E> {
        self.instructions.run(Outside {
            kernel: self,
            weights,
            inside,
            outside,
        })
    }
}

struct Outside<'a, E> {
    kernel: &'a Kernel<'a, E>,
    weights: &'a Weights,
    inside: &'a [f64],
    outside: &'a mut [f64],
}

impl<E> Pass for Outside<'_, E> {
    type Output = Result<Weights, E>;

    #[inline(always)]
    fn run<const FUSED: bool>(self) -> Self::Output {
        let Kernel {
            rules,
            layout,
            ref check,
            ..
        } = *self.kernel;
        let weights = self.weights;
        let mut slopes = Weights {
            binary: vec![0.0; rules.binary.len()],
            unary: vec![0.0; rules.unary.len()],
        };
        let mut buffer = vec![0.0; layout.stride()];
        for span in layout.spans().rev() {
            check()?;
            for length in (0..=layout.words[1]).rev() {
                let row = &mut buffer[..layout.width(length)];
                for (nth, &(pair, head)) in rules.binary.iter().enumerate() {
                    for (link, child) in pair.children.into_iter().enumerate() {
                        if length.max(span[1] - span[0]) > rules.widths[child] {
                            continue;
                        }
                        let charts = [&*self.outside, self.inside];
                        let sibling = pair.children[1 - link];
                        let is_left = link == 0;
                        let width = rules.widths[sibling];
                        let is_first = is_left != pair.inverted;
                        let parents = Parents {
                            layout,
                            charts,
                            head,
                            sibling,
                            width,
                            is_left,
                            is_first,
                            span,
                            length,
                        };
                        sum_products::<Real, FUSED>(row, &parents);
                        let own = layout.vectors(child, span, length);
                        if link == 0 {
                            slopes.binary[nth] += dot(row, &self.inside[own.clone()]);
                        }
                        add_scaled::<Real, FUSED>(
                            identity,
                            &mut self.outside[own],
                            weights.binary[nth],
                            row,
                        );
                    }
                }
                for (nth, &(child, head)) in rules.unary.iter().enumerate().rev() {
                    row.copy_from_slice(&self.outside[layout.vectors(head, span, length)]);
                    let own = layout.vectors(child, span, length);
                    slopes.unary[nth] += dot(row, &self.inside[own.clone()]);
                    add_scaled::<Real, FUSED>(
                        identity,
                        &mut self.outside[own],
                        weights.unary[nth],
                        row,
                    );
                }
            }
        }
        Ok(slopes)
    }
}

/// Parent × sibling, for every way in which the cells of a row can fill one link of a rule: a group
/// for each number of source words that the sibling has.
struct Parents<'a> {
    layout: Layout,
    /// Outside and inside.
    charts: [&'a [f64]; 2],
    head: usize,
    sibling: usize,
    /// The bound on the sibling's words.
    width: usize,
    /// Whether the link comes before its sibling in the source, and in the target.
    is_left: bool,
    is_first: bool,
    span: [usize; 2],
    length: usize,
}

impl Products for Parents<'_> {
    #[inline(always)]
    fn charts(&self) -> [&[f64]; 2] {
        self.charts
    }

    /// A sibling that is first in the target starts one word earlier for each that it has.
    #[inline(always)]
    fn steps(&self) -> [isize; 2] {
        [self.layout.stride() as isize - isize::from(!self.is_first); 2]
    }

    #[inline(always)]
    fn groups(&self) -> Range<usize> {
        0..self.width.min(if self.is_left {
            self.layout.words[0] - self.span[1]
        } else {
            self.span[0]
        }) + 1
    }

    #[inline(always)]
    fn firsts(&self, words: usize) -> [usize; 2] {
        let [start, end] = self.span;
        let (whole, rest) = if self.is_left {
            ([start, end + words], [end, end + words])
        } else {
            ([start - words, end], [start - words, start])
        };
        let shift = if self.is_first { self.length } else { 0 };
        [
            self.layout.row(self.head, whole, self.length),
            self.layout.row(self.sibling, rest, 0) + shift,
        ]
    }

    #[inline(always)]
    fn rows(&self, cells: Range<usize>) -> usize {
        let room = self.layout.words[1] - self.length;
        self.width.min(if self.is_first {
            room - cells.start
        } else {
            room.min(cells.end - 1)
        }) + 1
    }
}

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
