//! A flat, immutable matrix whose clones share their cells.

use std::ops::Index;
use std::sync::Arc;

#[derive(Debug, Clone, PartialEq)]
pub struct Matrix {
    rows: usize,
    columns: usize,
    cells: Arc<[f64]>,
}

impl Matrix {
    /// `cells` holds whole rows, one after another.
    pub fn from_cells(columns: usize, cells: Vec<f64>) -> Self {
        Self { rows: cells.len().checked_div(columns).unwrap_or(0), columns, cells: cells.into() }
    }

    pub fn from_fn(rows: usize, columns: usize, mut cell: impl FnMut(usize, usize) -> f64) -> Self {
        Self { rows, columns, cells: (0..rows * columns).map(|at| cell(at / columns, at % columns)).collect() }
    }

    pub fn square(size: usize, cell: impl FnMut(usize, usize) -> f64) -> Self {
        Self::from_fn(size, size, cell)
    }

    /// The distances between the rows of an n × 2 matrix of points.
    pub fn euclidean(points: &Matrix) -> Self {
        Self::square(points.rows, |i, j| {
            let (dx, dy) = (points[(i, 0)] - points[(j, 0)], points[(i, 1)] - points[(j, 1)]);
            (dx * dx + dy * dy).sqrt()
        })
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn cells(&self) -> &[f64] {
        &self.cells
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.cells[row * self.columns..(row + 1) * self.columns]
    }

    pub fn row_sums(&self) -> Vec<f64> {
        (0..self.rows).map(|row| self.row(row).iter().sum()).collect()
    }

    pub fn total(&self) -> f64 {
        self.cells.iter().sum()
    }

    pub fn largest(&self) -> f64 {
        self.cells.iter().copied().fold(0.0, f64::max)
    }

    pub fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        Self { cells: self.cells.iter().map(|&cell| change(cell)).collect(), ..*self }
    }

    /// A symmetric one shares its cells, which saves memory and room in the cache.
    pub fn transposed(&self) -> Self {
        if self.rows == self.columns && self.is_symmetric() {
            return self.clone();
        }
        Self::from_fn(self.columns, self.rows, |row, column| self[(column, row)])
    }

    pub fn is_symmetric(&self) -> bool {
        (0..self.rows).all(|i| (0..i).all(|j| self[(i, j)] == self[(j, i)]))
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.cells[row * self.columns + column]
    }
}
