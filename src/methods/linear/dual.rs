//! A dual simplex for an LP of up to a thousand rows or so, whose bounds change between many solves.
//!
//! It leaves out the columns that are fixed, and flips bounds in its ratio test (Koberstein 2005). On Benders'
//! subproblems that makes it several times faster than HiGHS, which its callers turn to when it gives up.
//!
//! Row i reads `A_i x − s_i = 0`, and its sides are the bounds of the slack s_i, which comes after the columns.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::inverse::Inverse;
use super::{Row, Verdict};
use crate::Clock;

const PRIMAL_TOLERANCE: f64 = 1e-9;
const DUAL_TOLERANCE: f64 = 1e-9;
const LEAST_PIVOT: f64 = 1e-8;
/// Costs rise by up to this share, each differently, so that ties do not stall the search.
const PERTURBATION: f64 = 2e-9;
/// A larger error in a row, as a share of its terms, makes the inverse be computed again.
const DRIFT: f64 = 1e-10;
/// It gives up after this many pivots for each row and some more, or once a pivot changes this many cells for each term.
const MOST_PIVOTS: usize = 10;
const SPARE_PIVOTS: usize = 1000;
const MOST_WORK: usize = 20;
const NONBASIC: usize = usize::MAX;

/// Lists, one after another.
#[derive(Default)]
struct Lists {
    ends: Vec<usize>,
    items: Vec<(usize, f64)>,
}

impl Lists {
    fn push(&mut self, items: impl Iterator<Item = (usize, f64)>) {
        self.items.extend(items);
        self.ends.push(self.items.len());
    }

    fn get(&self, index: usize) -> &[(usize, f64)] {
        &self.items[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }
}

pub struct Dual {
    columns: Lists,
    rows: Lists,
    /// Perturbed, and as they were given.
    costs: Vec<f64>,
    true_costs: Vec<f64>,
    /// By place, and each variable's place.
    basis: Vec<usize>,
    place_of: Vec<usize>,
    inverse: Inverse,
    /// By variable.
    pub values: Vec<f64>,
}

/// What one solve works with. One serves any number of programs, and stays in the cache.
#[derive(Default)]
pub struct Workspace {
    reduced: Vec<f64>,
    /// The rows without their fixed columns.
    rows: Lists,
    /// The leaving variable's row of the tableau, and where it is not zero.
    tableau: Vec<f64>,
    touched: Vec<usize>,
    /// By ratio, whose bits are in the order of its size.
    candidates: Vec<Reverse<(u64, usize)>>,
    flips: Vec<usize>,
    product: Vec<f64>,
}

impl Dual {
    /// Costs should be about one. The bounds that `solve` gets must be finite on each column's cheaper side.
    pub fn new(costs: impl Iterator<Item = f64>, rows: &[Row]) -> Self {
        let jitter = |index: usize| 0.5 + 0.5 * (index as f64 * 0.618_033_988_75).fract();
        let perturbed =
            |(index, cost): (usize, f64)| cost + PERTURBATION * jitter(index) * (cost + 1.0_f64.copysign(cost + 0.0));
        let mut true_costs: Vec<f64> = costs.collect();
        let mut costs: Vec<f64> = true_costs.iter().copied().enumerate().map(perturbed).collect();
        let count = costs.len();
        [&mut costs, &mut true_costs].into_iter().for_each(|own| own.resize(count + rows.len(), 0.0));
        let (mut by_row, mut by_column, mut columns) =
            (Lists::default(), vec![Vec::new(); costs.len()], Lists::default());
        for (index, row) in rows.iter().enumerate() {
            by_row.push(row.terms.iter().copied().chain([(count + index, -1.0)]));
            by_row.get(index).iter().for_each(|&(variable, value)| by_column[variable].push((index, value)));
        }
        by_column.into_iter().for_each(|column| columns.push(column.into_iter()));
        Self {
            basis: (count..costs.len()).collect(),
            place_of: (0..count).map(|_| NONBASIC).chain(0..rows.len()).collect(),
            inverse: Inverse::of_slacks(rows.len()),
            values: vec![0.0; costs.len()],
            rows: by_row,
            columns,
            costs,
            true_costs,
        }
    }

    /// By row, under the true costs: a cut from the others would be off by the perturbation times the values.
    pub fn duals(&self) -> Vec<f64> {
        self.duals_under(&self.true_costs)
    }

    fn duals_under(&self, costs: &[f64]) -> Vec<f64> {
        let mut duals = vec![0.0; self.basis.len()];
        for (place, &variable) in self.basis.iter().enumerate().filter(|own| costs[*own.1] != 0.0) {
            duals.iter_mut().zip(self.inverse.row(place)).for_each(|(dual, cell)| *dual += costs[variable] * cell);
        }
        duals
    }

    /// `bounds` are the columns', and then the rows' sides.
    pub fn solve(&mut self, bounds: &[[f64; 2]], work: &mut Workspace, clock: Clock) -> Verdict {
        for _ in 0..2 {
            let verdict = if self.start(bounds, work) { self.iterate(bounds, work, clock) } else { Verdict::Failed };
            if verdict == Verdict::Failed || self.is_accurate() {
                return verdict;
            }
            self.invert(work);
        }
        Verdict::Failed
    }

    fn is_accurate(&self) -> bool {
        (0..self.basis.len()).all(|row| {
            let terms = self.rows.get(row).iter().map(|&(variable, value)| value * self.values[variable]);
            let (sum, size) = terms.fold((0.0, 1.0), |(sum, size), term| (sum + term, size + term.abs()));
            sum.abs() <= DRIFT * size
        })
    }

    /// Brings the basis' columns in one by one, from the slack basis. One that depends on the others stays out.
    fn invert(&mut self, work: &mut Workspace) {
        let (size, count) = (self.basis.len(), self.costs.len() - self.basis.len());
        let old = std::mem::replace(&mut self.basis, (count..count + size).collect());
        self.inverse = Inverse::of_slacks(size);
        for variable in old.into_iter().filter(|&variable| variable < count) {
            self.inverse.times(self.columns.get(variable), &mut work.product);
            let open = (0..size).filter(|&place| {
                self.place_of[self.basis[place]] == NONBASIC && work.product[place].abs() > LEAST_PIVOT
            });
            if let Some(place) = crate::least_by(open, |&place| -work.product[place].abs()) {
                self.inverse.replace(place, &work.product);
                self.basis[place] = variable;
            }
        }
        self.place_of.fill(NONBASIC);
        self.basis.iter().enumerate().for_each(|(place, &variable)| self.place_of[variable] = place);
    }

    /// Puts each nonbasic variable at the bound that its reduced cost asks for. False if that is infinite.
    fn start(&mut self, bounds: &[[f64; 2]], work: &mut Workspace) -> bool {
        let (duals, mut rest) = (self.duals_under(&self.costs), vec![0.0; self.basis.len()]);
        work.reduced.resize(bounds.len(), 0.0);
        work.tableau.resize(bounds.len(), 0.0);
        for (variable, &[lower, upper]) in bounds.iter().enumerate().filter(|own| self.place_of[own.0] == NONBASIC) {
            let column = self.columns.get(variable);
            let price = || column.iter().map(|&(row, value)| duals[row] * value).sum::<f64>();
            let reduced = if lower < upper { self.costs[variable] - price() } else { 0.0 };
            let (wanted, other) = if reduced < 0.0 { (upper, lower) } else { (lower, upper) };
            let value = match (wanted.is_finite(), reduced.abs() <= 100.0 * DUAL_TOLERANCE) {
                (true, _) => wanted,
                (false, true) => Some(other).filter(|other| other.is_finite()).unwrap_or(0.0),
                (false, false) => return false,
            };
            (self.values[variable], work.reduced[variable]) = (value, if wanted.is_finite() { reduced } else { 0.0 });
            if value != 0.0 {
                column.iter().for_each(|&(row, coefficient)| rest[row] -= coefficient * value);
            }
        }
        let rest: Vec<(usize, f64)> = rest.into_iter().enumerate().filter(|own| own.1 != 0.0).collect();
        self.inverse.times(&rest, &mut work.product);
        self.basis.iter().zip(&work.product).for_each(|(&variable, &value)| self.values[variable] = value);
        work.rows.ends.clear();
        work.rows.items.clear();
        for row in 0..self.basis.len() {
            work.rows.push(self.rows.get(row).iter().copied().filter(|term| bounds[term.0][0] < bounds[term.0][1]));
        }
        true
    }

    fn iterate(&mut self, bounds: &[[f64; 2]], work: &mut Workspace, clock: Clock) -> Verdict {
        let (size, work_before) = (self.basis.len(), self.inverse.work);
        for pivots in 1..MOST_PIVOTS * size + SPARE_PIVOTS {
            let Some((place, excess)) = self.leaving(bounds) else { return Verdict::Optimal };
            let is_dense = || self.inverse.work - work_before > pivots * MOST_WORK * self.rows.items.len();
            if pivots % 64 == 0 && (clock.is_up() || is_dense()) {
                break;
            }
            self.fill_tableau(place, work);
            let entering = self.entering(excess, bounds, work);
            let is_sound = entering.is_none_or(|entering| self.pivot(place, entering, excess, bounds, work));
            work.touched.drain(..).for_each(|variable| work.tableau[variable] = 0.0);
            if entering.is_none() || !is_sound {
                return if is_sound { Verdict::Infeasible } else { Verdict::Failed };
            }
        }
        Verdict::Failed
    }

    /// The place with the steepest edge, and by how much its variable is above its upper bound or below its lower one.
    fn leaving(&self, bounds: &[[f64; 2]]) -> Option<(usize, f64)> {
        let (mut best, mut steepest) = (None, 0.0);
        for (place, &variable) in self.basis.iter().enumerate() {
            let (value, [lower, upper]) = (self.values[variable], bounds[variable]);
            let excess = value - value.max(lower).min(upper);
            if excess.abs() > PRIMAL_TOLERANCE && excess * excess > steepest * self.inverse.weights[place] {
                (best, steepest) = (Some((place, excess)), excess * excess / self.inverse.weights[place]);
            }
        }
        best
    }

    fn fill_tableau(&self, place: usize, work: &mut Workspace) {
        for (row, &factor) in self.inverse.row(place).iter().enumerate().filter(|own| *own.1 != 0.0) {
            for &(variable, value) in work.rows.get(row) {
                let cell = &mut work.tableau[variable];
                if *cell == 0.0 {
                    work.touched.push(variable);
                }
                // A cell that cancels must not look untouched.
                *cell = Some(*cell + factor * value).filter(|&sum| sum != 0.0).unwrap_or(f64::MIN_POSITIVE);
            }
        }
    }

    /// The ratio test. Variables that can cross their whole range without using up `excess` are flipped instead.
    fn entering(&self, excess: f64, bounds: &[[f64; 2]], work: &mut Workspace) -> Option<usize> {
        let Workspace { reduced, tableau, touched, candidates, flips, .. } = work;
        flips.clear();
        candidates.clear();
        for &variable in
            touched.iter().filter(|&&own| tableau[own].abs() > LEAST_PIVOT && self.place_of[own] == NONBASIC)
        {
            let way = (tableau[variable] * excess).signum();
            if self.values[variable] != bounds[variable][usize::from(way > 0.0)] {
                let ratio = (way * reduced[variable]).max(0.0) / tableau[variable].abs() + 0.0;
                candidates.push(Reverse((ratio.to_bits(), variable)));
            }
        }
        let (mut heap, mut left) = (BinaryHeap::from(std::mem::take(candidates)), excess.abs());
        let mut entering = None;
        while let Some(Reverse((ratio, variable))) = heap.pop() {
            left -= tableau[variable].abs() * (bounds[variable][1] - bounds[variable][0]);
            if left > PRIMAL_TOLERANCE {
                flips.push(variable);
                continue;
            }
            // Of those that tie, the largest pivot is the safest (Harris 1973).
            let reach = f64::from_bits(ratio) + 0.1 * DUAL_TOLERANCE / tableau[variable].abs().max(1.0);
            let tied =
                std::iter::from_fn(|| heap.pop()).take_while(|own| f64::from_bits(own.0.0) <= reach).map(|own| own.0.1);
            entering =
                Some(tied.fold(
                    variable,
                    |best, own| if tableau[own].abs() > 2.0 * tableau[best].abs() { own } else { best },
                ));
            break;
        }
        *candidates = heap.into_vec();
        entering
    }

    /// False if the row and the column disagree on the pivot.
    fn pivot(&mut self, place: usize, entering: usize, excess: f64, bounds: &[[f64; 2]], work: &mut Workspace) -> bool {
        let leaving = self.basis[place];
        if !work.flips.is_empty() {
            let mut moved = Vec::new();
            for &variable in &work.flips {
                let new = bounds[variable][usize::from(work.tableau[variable] * excess > 0.0)];
                let step = new - std::mem::replace(&mut self.values[variable], new);
                moved.extend(self.columns.get(variable).iter().map(|&(row, value)| (row, value * step)));
            }
            self.inverse.times(&Row::at_most(moved, 0.0).terms, &mut work.product);
            self.basis.iter().zip(&work.product).for_each(|(&variable, change)| self.values[variable] -= change);
        }
        self.inverse.times(self.columns.get(entering), &mut work.product);
        let pivot = work.product[place];
        if (pivot - work.tableau[entering]).abs() > 1e-6 * pivot.abs() {
            return false;
        }
        let bound = bounds[leaving][usize::from(excess > 0.0)];
        let (step, dual_step) = ((self.values[leaving] - bound) / pivot, work.reduced[entering] / pivot);
        self.basis.iter().zip(&work.product).for_each(|(&variable, change)| self.values[variable] -= step * change);
        work.touched.iter().for_each(|&variable| work.reduced[variable] -= dual_step * work.tableau[variable]);
        (self.values[leaving], work.reduced[leaving]) = (bound, -dual_step);
        self.values[entering] += step;
        (self.basis[place], self.place_of[entering], self.place_of[leaving]) = (entering, place, NONBASIC);
        self.inverse.replace(place, &work.product);
        true
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::super::{Highs, Program};
    use super::*;

    #[test]
    fn it_agrees_with_highs_as_the_bounds_change() {
        let (mut rng, mut counts) = (crate::seeded(1), [0; 2]);
        for _ in 0..60 {
            let (mut program, size) = (Program::default(), rng.random_range(1..12));
            (0..3 * size).for_each(|_| _ = program.continuous("x", &[], f64::from(rng.random_range(-3..9))));
            for _ in 0..size {
                let terms =
                    Vec::from_iter((0..5).map(|_| (rng.random_range(0..3 * size), f64::from(rng.random_range(-2..5)))));
                let side = f64::from(rng.random_range(0..6));
                program.require(Row::between(side, terms, side + [0.0, 3.0, f64::INFINITY][rng.random_range(0..3)]));
            }
            let (mut dual, mut work) =
                (Dual::new(program.variables.iter().map(|own| own.cost), &program.rows), Workspace::default());
            for _ in 0..10 {
                program.variables.iter_mut().for_each(|own| own.upper = f64::from(rng.random_range(0..5)));
                let sides = program.rows.iter().map(|row| [row.lower, row.upper]);
                let bounds: Vec<[f64; 2]> =
                    program.variables.iter().map(|own| [own.lower, own.upper]).chain(sides).collect();
                let mut highs = Highs::new(&program.variables, 0.0, 1.0, false);
                highs.add_rows(&program.rows, |variable| variable);
                let is_feasible = highs.solve(10.0) == Verdict::Optimal;
                assert_eq!(
                    dual.solve(&bounds, &mut work, Clock::start(None)),
                    if is_feasible { Verdict::Optimal } else { Verdict::Infeasible }
                );
                let cost: f64 = program.variables.iter().zip(&dual.values).map(|(own, value)| own.cost * value).sum();
                assert!(!is_feasible || (cost - highs.objective()).abs() < 1e-6);
                dual.invert(&mut work);
                counts[usize::from(is_feasible)] += 1;
            }
        }
        assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
    }
}
