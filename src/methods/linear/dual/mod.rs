//! A dual simplex for an LP of up to a thousand rows or so, whose bounds change between many solves.
//!
//! It leaves out the columns that are fixed, and flips bounds in its ratio test (Koberstein 2005). On Benders'
//! subproblems that makes it several times faster than HiGHS, which its callers turn to when it gives up.
//!
//! Row i reads `A_i x − s_i = 0`, and its sides are the bounds of the slack s_i, which comes after the columns.

mod inverse;
mod rows;

use std::cmp::Ordering;
// The loops of a pivot would spend most of their time on branches that cannot be foreseen.
use std::hint::select_unpredictable as select;
use std::sync::Arc;

use super::{Row, Verdict};
use crate::Clock;
use inverse::Inverse;
pub use rows::Snapshot;

const PRIMAL_TOLERANCE: f64 = 1e-9;
const DUAL_TOLERANCE: f64 = 1e-9;
const LEAST_PIVOT: f64 = 1e-8;
const DOUBTFUL_PIVOT: f64 = 1e-6;
const DOUBTFUL_EXCESS: f64 = 1e-4;
/// Costs rise by up to this share, each differently, so that ties do not stall the search.
const PERTURBATION: f64 = 2e-9;
/// A larger error in a row, as a share of its terms, makes the inverse be computed again.
const DRIFT: f64 = 1e-10;
/// It gives up after this many pivots for each row and some more, or once a pivot changes this many cells for each term.
const MOST_PIVOTS: usize = 10;
const SPARE_PIVOTS: usize = 1000;
const MOST_WORK: usize = 20;
const FEW_FLIPS: usize = 12;
const NONBASIC: usize = usize::MAX;

/// Lists, one after another.
#[derive(Clone, Default)]
struct Lists {
    ends: Vec<usize>,
    items: Vec<(usize, f64)>,
}

impl Lists {
    fn push(&mut self, items: impl Iterator<Item = (usize, f64)>) {
        self.items.extend(items);
        self.ends.push(self.items.len());
    }

    /// Lists the same items by their own indices, of which there are `count`.
    fn transposed(&self, count: usize) -> Self {
        let mut ends = vec![0; count];
        self.items.iter().for_each(|item| ends[item.0] += 1);
        ends.iter_mut().fold(0, |start, own| start + std::mem::replace(own, start));
        let mut items = vec![(0, 0.0); self.items.len()];
        for list in 0..self.ends.len() {
            for &(index, value) in self.get(list) {
                items[ends[index]] = (list, value);
                ends[index] += 1;
            }
        }
        Self { ends, items }
    }

    fn get(&self, index: usize) -> &[(usize, f64)] {
        &self.items[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }
}

#[derive(Clone, Default)]
struct Data {
    columns: Lists,
    rows: Lists,
    /// Perturbed, and as they were given.
    costs: Vec<f64>,
    true_costs: Vec<f64>,
}

/// A clone starts from the same basis, and shares the matrix and the costs.
#[derive(Clone)]
pub struct Dual {
    data: Arc<Data>,
    /// By place, and each variable's place.
    basis: Vec<usize>,
    place_of: Vec<usize>,
    inverse: Inverse,
    /// By variable.
    pub values: Vec<f64>,
    /// A solve ends early once its objective passes this, or after so many pivots.
    pub cutoff: f64,
    pub most_pivots: usize,
    /// The place that last had to leave, and its excess.
    last: (usize, f64),
}

/// What one solve works with. One serves any number of programs, and stays in the cache.
#[derive(Default)]
pub struct Workspace {
    reduced: Vec<f64>,
    /// The rows without their fixed columns.
    rows: Lists,
    /// The leaving variable's row of the tableau, and in the first `count` places of `touched` where it is not zero.
    tableau: Vec<f64>,
    touched: Vec<usize>,
    count: usize,
    /// By ratio, whose bits are in the order of its size.
    candidates: Vec<(u64, usize)>,
    flips: Vec<usize>,
    product: Vec<f64>,
}

impl Dual {
    /// Costs should be about one. The bounds that `solve` gets must be finite on each column's cheaper side.
    pub fn new(costs: impl Iterator<Item = f64>, rows: &[Row]) -> Self {
        let jitter = |index: usize| 0.5 + 0.5 * (index as f64 * 0.618_033_988_75).fract();
        let perturbed =
            |(index, cost): (usize, f64)| cost + PERTURBATION * jitter(index) * (cost + 1.0_f64.copysign(cost + 0.0));
        let true_costs: Vec<f64> = costs.collect();
        let costs = true_costs.iter().copied().enumerate().map(perturbed).collect();
        let mut dual = Self {
            basis: Vec::new(),
            place_of: vec![NONBASIC; true_costs.len()],
            inverse: Inverse::of_slacks(0),
            values: vec![0.0; true_costs.len()],
            cutoff: f64::INFINITY,
            most_pivots: usize::MAX,
            last: (0, 0.0),
            data: Arc::new(Data { costs, true_costs, ..Data::default() }),
        };
        dual.add_rows(rows, |column| column);
        dual
    }

    /// By row, under the true costs: a cut from the others would be off by the perturbation times the values.
    pub fn duals(&self) -> Vec<f64> {
        self.duals_under(&self.data.true_costs)
    }

    /// It never falls during a solve.
    pub fn objective(&self) -> f64 {
        self.data.true_costs.iter().zip(&self.values).map(|(cost, value)| cost * value).sum()
    }

    /// The rows' multipliers that show an infeasible program to be so.
    pub fn ray(&self) -> Vec<f64> {
        self.inverse.row(self.last.0).iter().map(|cell| cell * self.last.1.signum()).collect()
    }

    /// Takes the rounding of the pivots out of the values, by one step of iterative refinement.
    pub fn refine(&mut self) {
        let error = |row: usize| (row, self.data.rows.get(row).iter().map(|term| term.1 * self.values[term.0]).sum());
        let (errors, mut changes) = (Vec::from_iter((0..self.basis.len()).map(error)), Vec::new());
        self.inverse.times(&errors, &mut changes);
        self.basis.iter().zip(changes).for_each(|(&variable, change)| self.values[variable] -= change);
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
        for is_fresh in [false, true] {
            // A bound that has gone can leave the basis with no feasible duals, which the slack basis always has.
            if !self.start(bounds, work) {
                self.set_basis(&Vec::from_iter((0..bounds.len()).map(|variable| variable >= self.column_count())));
                if !self.start(bounds, work) {
                    break;
                }
            }
            let verdict = self.iterate(bounds, is_fresh, work, clock);
            if let Some(verdict) = verdict.filter(|&verdict| verdict == Verdict::Failed || self.is_accurate()) {
                return verdict;
            }
            self.set_basis(&self.basis());
        }
        Verdict::Failed
    }

    fn is_accurate(&self) -> bool {
        (0..self.basis.len()).all(|row| {
            let terms = self.data.rows.get(row).iter().map(|&(variable, value)| value * self.values[variable]);
            let (sum, size) = terms.fold((0.0, 1.0), |(sum, size), term| (sum + term, size + term.abs()));
            sum.abs() <= DRIFT * size
        })
    }

    /// Puts each nonbasic variable at the bound that its reduced cost asks for. False if that is infinite.
    fn start(&mut self, bounds: &[[f64; 2]], work: &mut Workspace) -> bool {
        let (duals, mut rest) = (self.duals_under(&self.data.costs), vec![0.0; self.basis.len()]);
        work.reduced.resize(bounds.len(), 0.0);
        work.tableau.resize(bounds.len(), 0.0);
        for (variable, &[lower, upper]) in bounds.iter().enumerate().filter(|own| self.place_of[own.0] == NONBASIC) {
            let column = self.data.columns.get(variable);
            let price = || column.iter().map(|&(row, value)| duals[row] * value).sum::<f64>();
            let reduced = if lower < upper { self.data.costs[variable] - price() } else { 0.0 };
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
            work.rows
                .push(self.data.rows.get(row).iter().copied().filter(|term| bounds[term.0][0] < bounds[term.0][1]));
        }
        true
    }

    /// `None` if the inverse has gone wrong.
    fn iterate(&mut self, bounds: &[[f64; 2]], is_fresh: bool, work: &mut Workspace, clock: Clock) -> Option<Verdict> {
        let (size, work_before) = (self.basis.len(), self.inverse.work);
        for pivots in 1..MOST_PIVOTS * size + SPARE_PIVOTS {
            let Some((place, excess)) = self.leaving(bounds) else { return Some(Verdict::Optimal) };
            let is_dense = || self.inverse.work - work_before > pivots * MOST_WORK * self.data.rows.items.len();
            self.last = (place, excess);
            if pivots > self.most_pivots {
                return Some(Verdict::IterationLimit);
            }
            if self.cutoff.is_finite() && self.objective() > self.cutoff {
                return Some(Verdict::CutOff);
            }
            if pivots % 64 == 0 && (clock.is_up() || is_dense()) {
                break;
            }
            self.fill_tableau(place, work);
            let entering = self.entering(excess, bounds, work);
            // Rounding in an old inverse can feign an excess that only a tiny pivot, or none, would mend.
            let is_doubtful = entering.is_none_or(|entering| work.tableau[entering].abs() < DOUBTFUL_PIVOT);
            let is_sound = (!is_doubtful || is_fresh || excess.abs() > DOUBTFUL_EXCESS)
                && entering.is_none_or(|entering| self.pivot(place, entering, excess, bounds, work));
            work.touched[..work.count].iter().for_each(|&variable| work.tableau[variable] = 0.0);
            if entering.is_none() || !is_sound {
                return is_sound.then_some(Verdict::Infeasible);
            }
        }
        Some(Verdict::Failed)
    }

    /// The place with the steepest edge, and by how much its variable is above its upper bound or below its lower one.
    fn leaving(&self, bounds: &[[f64; 2]]) -> Option<(usize, f64)> {
        let excess = |variable: usize| {
            let (value, [lower, upper]) = (self.values[variable], bounds[variable]);
            select(
                value < lower - PRIMAL_TOLERANCE,
                value - lower,
                select(value > upper + PRIMAL_TOLERANCE, value - upper, 0.0),
            )
        };
        let mut steepest = (0, 0);
        for (place, (&variable, weight)) in self.basis.iter().zip(&self.inverse.weights).enumerate() {
            let own = ((excess(variable).powi(2) / weight).to_bits(), place);
            steepest = (steepest.0.max(own.0), select(own.0 > steepest.0, own.1, steepest.1));
        }
        (steepest.0 > 0).then(|| (steepest.1, excess(self.basis[steepest.1])))
    }

    fn fill_tableau(&self, place: usize, work: &mut Workspace) {
        let Workspace { rows, tableau, touched, .. } = work;
        touched.resize(tableau.len() + 1, 0);
        let mut count = 0;
        for (row, &factor) in self.inverse.row(place).iter().enumerate().filter(|own| *own.1 != 0.0) {
            for &(variable, value) in rows.get(row) {
                let (old, new) = (tableau[variable], tableau[variable] + factor * value);
                touched[count] = variable;
                count += usize::from(old == 0.0);
                // A cell that cancels must not look untouched.
                tableau[variable] = select(new == 0.0, f64::MIN_POSITIVE, new);
            }
        }
        work.count = count;
    }

    /// The ratio test. Variables that can cross their whole range without using up `excess` are flipped instead.
    fn entering(&self, excess: f64, bounds: &[[f64; 2]], work: &mut Workspace) -> Option<usize> {
        let Workspace { reduced, tableau, touched, count, candidates, flips, .. } = work;
        flips.clear();
        candidates.resize(candidates.len().max(*count), (0, 0));
        let mut found = 0;
        for &variable in &touched[..*count] {
            let (size, is_rising) = (tableau[variable].abs(), tableau[variable] * excess > 0.0);
            let room = select(is_rising, reduced[variable], -reduced[variable]);
            candidates[found] = ((select(room > 0.0, room, 0.0) / size).to_bits(), variable);
            let is_free = self.values[variable] != bounds[variable][usize::from(is_rising)];
            found += usize::from((size > LEAST_PIVOT) & (self.place_of[variable] == NONBASIC) & is_free);
        }
        let (mut rest, mut left) = (&mut candidates[..found], excess.abs());
        loop {
            // Most tests end within a few flips, which are not worth a sort.
            match flips.len().cmp(&FEW_FLIPS) {
                Ordering::Less => {
                    let least = rest.iter().map(|own| own.0).min()?;
                    rest.swap(0, rest.iter().position(|own| own.0 == least)?);
                }
                Ordering::Equal => rest.sort_unstable(),
                Ordering::Greater => {}
            }
            let &mut (ratio, variable) = rest.split_off_first_mut()?;
            left -= tableau[variable].abs() * (bounds[variable][1] - bounds[variable][0]);
            if left <= PRIMAL_TOLERANCE {
                // Of those that tie, the largest pivot is the safest (Harris 1973).
                let reach = (f64::from_bits(ratio) + 0.1 * DUAL_TOLERANCE / tableau[variable].abs().max(1.0)).to_bits();
                let safer =
                    |best: usize, own: usize| if tableau[own].abs() > 2.0 * tableau[best].abs() { own } else { best };
                return Some(rest.iter().filter(|own| own.0 <= reach).map(|own| own.1).fold(variable, safer));
            }
            flips.push(variable);
        }
    }

    /// False if the row and the column disagree on the pivot.
    fn pivot(&mut self, place: usize, entering: usize, excess: f64, bounds: &[[f64; 2]], work: &mut Workspace) -> bool {
        let leaving = self.basis[place];
        if !work.flips.is_empty() {
            let mut moved = Vec::new();
            for &variable in &work.flips {
                let new = bounds[variable][usize::from(work.tableau[variable] * excess > 0.0)];
                let step = new - std::mem::replace(&mut self.values[variable], new);
                moved.extend(self.data.columns.get(variable).iter().map(|&(row, value)| (row, value * step)));
            }
            self.inverse.times(&Row::at_most(moved, 0.0).terms, &mut work.product);
            self.basis.iter().zip(&work.product).for_each(|(&variable, change)| self.values[variable] -= change);
        }
        self.inverse.times(self.data.columns.get(entering), &mut work.product);
        let pivot = work.product[place];
        if (pivot - work.tableau[entering]).abs() > 1e-6 * pivot.abs() {
            return false;
        }
        let bound = bounds[leaving][usize::from(excess > 0.0)];
        let (step, dual_step) = ((self.values[leaving] - bound) / pivot, work.reduced[entering] / pivot);
        self.basis.iter().zip(&work.product).for_each(|(&variable, change)| self.values[variable] -= step * change);
        work.touched[..work.count]
            .iter()
            .for_each(|&variable| work.reduced[variable] -= dual_step * work.tableau[variable]);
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

    use super::super::{Certificate, Highs, Program};
    use super::*;

    #[test]
    fn it_agrees_with_highs_as_the_bounds_and_rows_change() {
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
                let moved = rng.random_range(0..size);
                program.rows[moved..].rotate_left(1);
                dual.delete_rows(|row| row == moved);
                dual.add_rows(program.rows.last(), |variable| variable);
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
                let certificate = Certificate::new(vec![0.0; 3 * size], program.rows.iter().zip(dual.ray()), |own| own);
                assert!(is_feasible || certificate.bound(|own| bounds[own].into()) > 0.0);
                rng.random_bool(0.3).then(|| dual.set_basis(&dual.basis()));
                counts[usize::from(is_feasible)] += 1;
            }
        }
        assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
    }
}
