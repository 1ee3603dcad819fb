//! A primal simplex for subproblems of a few dozen rows, whose callers price the columns themselves.
//!
//! It solves one in microseconds, where a call to HiGHS alone would take longer.

const PIVOT_TOLERANCE: f64 = 1e-9;

#[derive(Default)]
pub struct Simplex {
    /// By row.
    pub duals: Vec<f64>,
    /// The basis' inverse, by column.
    inverse: Vec<f64>,
    values: Vec<f64>,
    direction: Vec<f64>,
}

impl Simplex {
    /// Starts from one unit column in each row, given as the row's non-negative right-hand side and that column's cost.
    pub fn start(&mut self, rows: impl Iterator<Item = (f64, f64)>) {
        self.values.clear();
        self.duals.clear();
        for (side, cost) in rows {
            self.values.push(side);
            self.duals.push(cost);
        }
        let size = self.values.len();
        self.inverse.clear();
        self.inverse.resize(size * size, 0.0);
        (0..size).for_each(|row| self.inverse[row * (size + 1)] = 1.0);
    }

    /// Brings in a column whose reduced cost is negative. False if nothing bounds it.
    pub fn enter(&mut self, column: impl IntoIterator<Item = (usize, f64)>, reduced_cost: f64) -> bool {
        let size = self.values.len();
        self.direction.clear();
        self.direction.resize(size, 0.0);
        for (row, coefficient) in column {
            self.direction
                .iter_mut()
                .zip(&self.inverse[row * size..])
                .for_each(|(step, entry)| *step += coefficient * entry);
        }
        let blocking = (0..size).filter(|&row| self.direction[row] > PIVOT_TOLERANCE);
        let Some(leaving) = crate::least_by(blocking, |&row| self.values[row] / self.direction[row]) else {
            return false;
        };
        let (pivot, direction) = (self.direction[leaving], &self.direction);
        let eliminate = |column: &mut [f64]| {
            let factor = column[leaving] / pivot;
            if factor != 0.0 {
                column.iter_mut().zip(direction).for_each(|(entry, step)| *entry -= factor * step);
                column[leaving] = factor;
            }
            factor
        };
        eliminate(&mut self.values);
        self.inverse
            .chunks_mut(size)
            .zip(&mut self.duals)
            .for_each(|(column, dual)| *dual += reduced_cost * eliminate(column));
        true
    }
}
