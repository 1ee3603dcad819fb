//! A basis' inverse, held in full and updated only where it changes.

use crate::lanes::vectorised;

/// Once a row has one entry in so many, vector instructions over all its cells are quicker.
const DENSE: usize = 6;
/// A smaller entry is rounding, and is cleared so that the inverse stays sparse.
const RESIDUE: f64 = 1e-13;

#[derive(Clone)]
pub struct Inverse {
    size: usize,
    /// By row.
    cells: Vec<f64>,
    /// Each row's squared length: its steepest-edge weight (Forrest and Goldfarb 1992).
    pub weights: Vec<f64>,
    pivot_row: Vec<(usize, f64)>,
    /// Cells changed so far.
    pub work: usize,
}

impl Inverse {
    /// Of the slack basis, whose columns are −1 times the unit vectors.
    pub fn of_slacks(size: usize) -> Self {
        let mut cells = vec![0.0; size * size];
        (0..size).for_each(|row| cells[row * (size + 1)] = -1.0);
        Self { size, cells, weights: vec![1.0; size], pivot_row: Vec::new(), work: 0 }
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.cells[row * self.size..][..self.size]
    }

    /// For further rows, whose slacks are basic. Each has its coefficients of the basis, by place.
    pub fn border(&mut self, rows: &[Vec<(usize, f64)>]) {
        let (old, size) = (self.size, self.size + rows.len());
        let mut cells = vec![0.0; size * size];
        (0..old).for_each(|row| cells[row * size..][..old].copy_from_slice(self.row(row)));
        for (row, terms) in (old..).zip(rows) {
            let own = &mut cells[row * size..][..size];
            for &(place, factor) in terms {
                own.iter_mut().zip(self.row(place)).for_each(|(sum, cell)| *sum += factor * cell);
            }
            own[row] = -1.0;
            self.weights.push(own.iter().map(|cell| cell * cell).sum());
        }
        (self.size, self.cells) = (size, cells);
    }

    /// Keeps these places and rows, in this order. Each other place must hold the slack of another row.
    pub fn keep(&mut self, places: &[usize], rows: &[usize]) {
        let mut cells = Vec::with_capacity(places.len() * rows.len());
        places.iter().map(|&place| self.row(place)).for_each(|own| cells.extend(rows.iter().map(|&row| own[row])));
        self.weights = places.iter().map(|&place| self.weights[place]).collect();
        (self.size, self.cells) = (places.len(), cells);
    }

    /// `product` becomes the inverse times a sparse column.
    pub fn times(&self, column: &[(usize, f64)], product: &mut Vec<f64>) {
        product.clear();
        product.resize(self.size, 0.0);
        let rows = || self.cells.chunks_exact(self.size.max(1));
        let (quartets, rest) = column.as_chunks::<4>();
        if !quartets.is_empty() {
            for (sum, row) in product.iter_mut().zip(rows()) {
                let add = |sums: [f64; 4], own: &[(usize, f64); 4]| {
                    std::array::from_fn(|at| sums[at] + row[own[at].0] * own[at].1)
                };
                *sum = quartets.iter().fold([0.0; 4], add).iter().sum();
            }
        }
        for &(at, value) in rest {
            product.iter_mut().zip(rows()).for_each(|(sum, row)| *sum += row[at] * value);
        }
    }

    /// The column whose `product` with the inverse is given takes the place `leaving`.
    pub fn replace(&mut self, leaving: usize, product: &[f64]) {
        let (size, pivot) = (self.size, product[leaving]);
        self.pivot_row.clear();
        for (at, cell) in self.cells[leaving * size..][..size].iter_mut().enumerate().filter(|own| *own.1 != 0.0) {
            *cell /= pivot;
            self.pivot_row.push((at, *cell));
        }
        self.weights[leaving] = self.pivot_row.iter().map(|own| own.1 * own.1).sum();
        let changed = product.iter().enumerate().filter(|&(row, factor)| row != leaving && factor.abs() > RESIDUE);
        if DENSE * self.pivot_row.len() > size {
            let pivot_row = self.row(leaving).to_vec();
            return vectorised(
                #[inline(always)]
                || {
                    for (row, &factor) in changed {
                        self.weights[row] = subtract(&mut self.cells[row * size..][..size], factor, &pivot_row);
                        self.work += size / DENSE;
                    }
                },
            );
        }
        for (row, &factor) in changed {
            let (cells, mut weight) = (&mut self.cells[row * size..][..size], self.weights[row]);
            for &(at, value) in &self.pivot_row {
                let (old, new) = (cells[at], cells[at] - factor * value);
                cells[at] = if new.abs() > RESIDUE { new } else { 0.0 };
                weight += new * new - old * old;
            }
            self.weights[row] = weight.max(RESIDUE);
            self.work += self.pivot_row.len();
        }
    }
}

/// Takes a multiple of `other` from the cells, and returns their squared length.
#[inline(always)]
fn subtract(cells: &mut [f64], factor: f64, other: &[f64]) -> f64 {
    let mut squares = [0.0; 8];
    let mut update = |cells: &mut [f64], other: &[f64]| {
        for ((cell, value), square) in cells.iter_mut().zip(other).zip(&mut squares) {
            let new = *cell - factor * value;
            *cell = if new.abs() > RESIDUE { new } else { 0.0 };
            *square += new * new;
        }
    };
    let ((chunks, rest), (other_chunks, other_rest)) = (cells.as_chunks_mut::<8>(), other.as_chunks::<8>());
    chunks.iter_mut().zip(other_chunks).for_each(|(cells, other)| update(cells, other));
    update(rest, other_rest);
    squares.iter().sum::<f64>().max(RESIDUE)
}
