//! Rows of numbers, padded so that a loop over one is made of whole vector instructions.

use crate::forest::semiring::{Semiring, Viterbi};

const LANES: usize = 4;
pub type Lanes = [f64; LANES];

pub struct Table {
    width: usize,
    /// The rows begin this far into `cells`, so that no vector straddles two cache lines.
    start: usize,
    cells: Vec<f64>,
}

impl Clone for Table {
    fn clone(&self) -> Self {
        let mut copy = Self::new(
            (self.cells.len() - LANES) / LANES / self.width,
            self.width * LANES,
        );
        let length = self.cells.len() - LANES;
        copy.cells[copy.start..][..length].copy_from_slice(&self.cells[self.start..][..length]);
        copy
    }
}

impl Table {
    pub fn new(rows: usize, columns: usize) -> Self {
        let width = columns.div_ceil(LANES);
        let cells = vec![0.0; (rows * width + 1) * LANES];
        Self {
            width,
            start: cells.as_ptr().align_offset(size_of::<Lanes>()).min(LANES),
            cells,
        }
    }

    /// Zeroes the first so many rows.
    pub fn clear(&mut self, rows: usize) {
        self.cells[self.start..][..rows * self.width * LANES].fill(0.0);
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[Lanes] {
        self.cells(row).as_chunks().0
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [Lanes] {
        self.cells_mut(row).as_chunks_mut().0
    }

    /// Two different rows.
    #[inline(always)]
    pub fn rows_mut(&mut self, [a, b]: [usize; 2]) -> [&mut [Lanes]; 2] {
        let (low, high) = self.cells[self.start..]
            .as_chunks_mut()
            .0
            .split_at_mut(a.max(b) * self.width);
        let low = &mut low[a.min(b) * self.width..][..self.width];
        let high = &mut high[..self.width];
        if a < b { [low, high] } else { [high, low] }
    }

    /// A row's numbers, and its padding.
    #[inline(always)]
    pub fn cells(&self, row: usize) -> &[f64] {
        &self.cells[self.start + row * self.width * LANES..][..self.width * LANES]
    }

    #[inline(always)]
    pub fn cells_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.cells[self.start + row * self.width * LANES..][..self.width * LANES]
    }
}

/// Adds `factor` times the product of some rows to another, cell by cell, in the given places.
#[inline(always)]
pub fn add_product<S: Semiring<Weight = f64>, const N: usize>(
    sums: &mut [Lanes],
    factor: f64,
    rows: [&[Lanes]; N],
    places: &[usize],
) {
    assert!(rows.iter().all(|row| row.len() == sums.len()));
    for &nth in places {
        let mut product = [factor; LANES];
        for row in rows {
            product = std::array::from_fn(|lane| product[lane] * row[nth][lane]);
        }
        sums[nth] = std::array::from_fn(|lane| S::plus(sums[nth][lane], product[lane]));
    }
}

/// The places in a row that are not all 0.
pub fn used(row: &[Lanes]) -> Vec<usize> {
    (0..row.len())
        .filter(|&nth| row[nth] != [0.0; LANES])
        .collect()
}

/// Adds rows of a table, each times its factor, to `sums`, which stay in registers meanwhile.
#[inline(always)]
pub fn add_rows<S: Semiring<Weight = f64>>(
    sums: &mut [Lanes],
    table: &Table,
    terms: &[(usize, f64)],
) {
    #[inline(always)]
    fn block<S: Semiring<Weight = f64>, const N: usize>(
        sums: &mut [Lanes],
        done: &mut usize,
        table: &Table,
        terms: &[(usize, f64)],
    ) {
        let rows: &[Lanes] = table.cells[table.start..].as_chunks().0;
        while let Some(block) = sums[*done..].first_chunk_mut::<N>() {
            let mut own = *block;
            for &(row, factor) in terms {
                for (sum, lanes) in own.iter_mut().zip(&rows[row * table.width + *done..][..N]) {
                    *sum = std::array::from_fn(|lane| S::plus(sum[lane], factor * lanes[lane]));
                }
            }
            *block = own;
            *done += N;
        }
    }
    let mut done = 0;
    block::<S, 6>(sums, &mut done, table, terms);
    block::<S, 3>(sums, &mut done, table, terms);
    block::<S, 2>(sums, &mut done, table, terms);
    block::<S, 1>(sums, &mut done, table, terms);
}

#[inline(always)]
pub fn dot(a: &[Lanes], b: &[Lanes], places: &[usize]) -> f64 {
    let mut sums = [0.0; LANES];
    for &nth in places {
        sums = std::array::from_fn(|lane| sums[lane] + a[nth][lane] * b[nth][lane]);
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

#[inline(always)]
pub fn largest(row: &[Lanes]) -> f64 {
    let lanes = row.iter().fold([0.0; LANES], |most, own| {
        std::array::from_fn(|lane| Viterbi::plus(most[lane], own[lane]))
    });
    lanes.into_iter().fold(0.0, Viterbi::plus)
}

pub fn scale(row: &mut [Lanes], factor: f64) {
    for cell in row.as_flattened_mut().iter_mut() {
        *cell *= factor;
    }
}
