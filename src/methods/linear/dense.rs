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

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::super::{Highs, Program, Row, Verdict};
    use super::*;

    #[test]
    fn its_duals_prove_the_optimum_that_highs_finds() {
        let (mut rng, mut simplex, mut unbounded) = (crate::seeded(1), Simplex::default(), 0);
        for _ in 0..300 {
            let size = rng.random_range(1..8);
            let sides = Vec::from_iter((0..size).map(|_| rng.random_range(0.5..9.0)));
            let mut columns = Vec::from_iter((0..size).map(|row| (rng.random_range(0.0..20.0), vec![(row, 1.0)])));
            simplex.start(sides.iter().copied().zip(columns.iter().map(|column| column.0)));
            for _ in 0..3 * size {
                let entries = Vec::from_iter((0..size).map(|row| (row, rng.random_range(-1.0..2.0))));
                columns.push((rng.random_range(-3.0..9.0), entries));
            }
            let is_bounded = loop {
                let priced = columns.iter().map(|(cost, entries)| {
                    (cost - entries.iter().map(|&(row, entry)| simplex.duals[row] * entry).sum::<f64>(), entries)
                });
                match crate::least_by(priced, |own| own.0).filter(|own| own.0 < -1e-9) {
                    Some((reduced_cost, entries)) if !simplex.enter(entries.clone(), reduced_cost) => break false,
                    Some(_) => {}
                    None => break true,
                }
            };

            let (mut program, mut terms) = (Program::default(), vec![Vec::new(); size]);
            for (cost, entries) in &columns {
                let variable = program.continuous("x", &[], *cost);
                entries.iter().for_each(|&(row, entry)| terms[row].push((variable, entry)));
            }
            let rows =
                Vec::from_iter(terms.into_iter().zip(&sides).map(|(terms, &side)| Row::between(side, terms, side)));
            let mut highs = Highs::new(&program.variables, 0.0, 1.0, false);
            highs.add_rows(&rows, |variable| variable);
            assert_eq!(highs.solve(10.0) == Verdict::Optimal, is_bounded);
            let bound: f64 = sides.iter().zip(&simplex.duals).map(|(side, dual)| side * dual).sum();
            assert!(!is_bounded || (bound - highs.objective()).abs() < 1e-6 * bound.abs().max(1.0));
            unbounded += usize::from(!is_bounded);
        }
        assert!((10..200).contains(&unbounded), "{unbounded}");
    }
}
