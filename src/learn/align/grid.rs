//! A number for each pair of a source word and a target word.

use std::ops::{Index, IndexMut};

#[derive(Clone)]
pub struct Grid {
    pub rows: usize,
    pub columns: usize,
    cells: Vec<f32>,
}

impl Grid {
    pub fn new(rows: usize, columns: usize) -> Self {
        Self {
            rows,
            columns,
            cells: vec![0.0; rows * columns],
        }
    }

    pub fn from_fn(rows: usize, columns: usize, mut cell: impl FnMut(usize, usize) -> f32) -> Self {
        let mut grid = Self::new(rows, columns);
        for row in 0..rows {
            for (column, own) in grid[row].iter_mut().enumerate() {
                *own = cell(row, column);
            }
        }
        grid
    }

    /// Every cell, with its row and its column.
    pub fn cells(&self) -> impl Iterator<Item = ([usize; 2], f32)> {
        (0..self.rows).flat_map(move |row| {
            self[row]
                .iter()
                .enumerate()
                .map(move |(column, &cell)| ([row, column], cell))
        })
    }

    /// The sum of each row, and of each column.
    pub fn margins(&self) -> [Vec<f32>; 2] {
        let mut margins = [vec![0.0; self.rows], vec![0.0; self.columns]];
        for (at, cell) in self.cells() {
            for side in 0..2 {
                margins[side][at[side]] += cell;
            }
        }
        margins
    }
}

impl Index<usize> for Grid {
    type Output = [f32];

    fn index(&self, row: usize) -> &[f32] {
        &self.cells[row * self.columns..][..self.columns]
    }
}

impl IndexMut<usize> for Grid {
    fn index_mut(&mut self, row: usize) -> &mut [f32] {
        &mut self.cells[row * self.columns..][..self.columns]
    }
}
