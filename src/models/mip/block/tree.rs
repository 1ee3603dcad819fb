//! A block's best solution with whole integers, by depth-first branch and bound on its warm LP.
//!
//! A scenario's tree is mostly done before HiGHS would have started. One that grows large goes to HiGHS.

use hublab_methods::linear::Verdict;
use hublab_methods::{Clock, least_by};

use super::solver::{self, Goal, Solver};
use super::{Answer, Block, Limits, Part};

const MOST_NODES: usize = 5000;
const INTEGRALITY: f64 = 1e-9;
/// Costs that differ by a smaller share of their terms are equal.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    First,
    Best,
}

struct Tree<'a> {
    part: &'a Part,
    solver: &'a mut Solver,
    limits: Limits,
    effort: Effort,
    clock: Clock,
    nodes: usize,
    /// Only solutions that cost less are wanted.
    cutoff: f64,
    /// A better solution is better by at least this.
    step: f64,
    best: Option<Vec<f64>>,
}

fn cost(part: &Part, values: &[f64]) -> f64 {
    part.variables.iter().zip(values).map(|(own, value)| own.cost * value).sum()
}

/// The integer that is furthest from a whole number.
fn most_fractional(part: &Part, values: &[f64]) -> Option<usize> {
    let distance = |column: usize| (values[column] - values[column].round()).abs();
    let integers =
        (0..values.len()).filter(|&column| distance(column) > INTEGRALITY && part.variables[column].is_integer());
    least_by(integers, |&column| -distance(column) * part.variables[column].cost.abs().max(f64::MIN_POSITIVE.sqrt()))
}

/// The greatest number of which all are whole multiples; zero if there is none of a telling size.
fn common_divisor(numbers: impl Iterator<Item = f64>) -> f64 {
    let (mut divisor, mut largest) = (0.0_f64, 0.0_f64);
    for mut number in numbers.map(f64::abs).filter(|number| number.is_finite()) {
        largest = largest.max(number);
        while number > 1e-10 * largest {
            (divisor, number) = (number, (divisor - number * (divisor / number).round()).abs());
        }
    }
    if divisor > 1e-6 * largest { divisor } else { 0.0 }
}

/// The cost of some optimum of every node is a multiple of this. A continuous variable counts if it is the only one in
/// its only row, where it takes up what the integers leave.
fn cost_step(part: &Part, limits: &Limits) -> f64 {
    let mut steps = Vec::from_iter(part.variables.iter().map(|own| own.is_integer().then_some(1.0)));
    for (row, sides) in part.rows.iter().zip(&limits.sides) {
        let continuous = Vec::from_iter(row.terms.iter().filter(|term| !part.variables[term.0].is_integer()));
        for &&(column, coefficient) in &continuous {
            let others = row.terms.iter().filter(|term| term.0 != column).map(|term| term.1);
            let ends = limits.bounds[column].map(|bound| bound * coefficient);
            let step = common_divisor(others.chain(*sides).chain(ends)) / coefficient.abs();
            steps[column] = Some(if continuous.len() == 1 && steps[column].is_none() { step } else { 0.0 });
        }
    }
    let costed = || part.variables.iter().zip(&steps).filter(|own| own.0.cost != 0.0);
    if costed().any(|own| own.1.is_none_or(|step| step == 0.0)) {
        return 0.0;
    }
    common_divisor(costed().map(|(variable, step)| variable.cost * step.unwrap_or(0.0)))
}

impl Tree<'_> {
    /// `None` if it gives up.
    fn explore(&mut self) -> Option<()> {
        self.nodes += 1;
        (self.nodes <= MOST_NODES && !self.clock.is_up()).then_some(())?;
        let solved = match self.solver.solve_for(Goal::Cost, self.part, &self.limits, self.clock) {
            Err(Verdict::Infeasible) => return Some(()),
            solved => solved.ok()?,
        };
        let bound = cost(self.part, &solved.values);
        if bound >= self.cutoff {
            return Some(());
        }
        let Some(column) = most_fractional(self.part, &solved.values) else {
            let size: f64 =
                self.part.variables.iter().zip(&solved.values).map(|(own, value)| (own.cost * value).abs()).sum();
            let gain = (0.999 * self.step).max(ROUNDING * size);
            self.cutoff = if self.effort == Effort::First { f64::NEG_INFINITY } else { bound - gain };
            self.best = Some(solved.values);
            return Some(());
        };
        let (value, [lower, upper]) = (solved.values[column], self.limits.bounds[column]);
        let fixed = self.fix_by_reduced_costs(&solved.values, &solved.multipliers, self.cutoff - bound);
        for half in [[value.ceil(), upper], [lower, value.floor()]] {
            if bound < self.cutoff && half[0] <= half[1] {
                self.limits.bounds[column] = half;
                self.explore()?;
            }
        }
        self.limits.bounds[column] = [lower, upper];
        fixed.into_iter().for_each(|(column, bounds)| self.limits.bounds[column] = bounds);
        Some(())
    }

    /// Fixes the integers whose first step would cost more than `room`, and returns the bounds that they had.
    fn fix_by_reduced_costs(&mut self, values: &[f64], multipliers: &[f64], room: f64) -> Vec<(usize, [f64; 2])> {
        let mut reduced = Vec::from_iter(self.part.variables.iter().map(|variable| variable.cost));
        for (row, multiplier) in self.part.rows.iter().zip(multipliers).filter(|own| *own.1 != 0.0) {
            row.terms.iter().for_each(|&(column, coefficient)| reduced[column] -= multiplier * coefficient);
        }
        let mut fixed = Vec::new();
        for (column, bounds) in self.limits.bounds.iter_mut().enumerate() {
            let end = bounds[usize::from(reduced[column] < 0.0)];
            let is_dear = reduced[column].abs() > room && values[column] == end && end.fract() == 0.0;
            if is_dear && bounds[0] < bounds[1] && self.part.variables[column].is_integer() {
                fixed.push((column, std::mem::replace(bounds, [end; 2])));
            }
        }
        fixed
    }
}

impl Block {
    /// After `solve`: values with whole integers that cost less than `room` more than the LP's, with that rise.
    /// `None` if it stays open whether there are any.
    pub fn whole_solution(&mut self, room: f64, effort: Effort, clock: Clock) -> Option<Option<(f64, Vec<f64>)>> {
        let Some(Answer::Cost(relaxed)) = self.answer else { return None };
        if most_fractional(&self.part, &self.values).is_none() {
            return Some(Some((0.0, self.values.clone())));
        }
        let (part, limits) = (&self.part, &self.limits);
        let own = self.solver.as_deref_mut().and_then(|solver| {
            let (cutoff, step) = (relaxed + room, cost_step(part, limits));
            let mut tree =
                Tree { part, solver, limits: limits.clone(), effort, clock, nodes: 0, cutoff, step, best: None };
            tree.explore().map(|()| tree.best)
        });
        let values = own.or_else(|| solver::solve_whole(part, limits, effort, clock))?;
        Some(values.map(|values| (cost(part, &values) - relaxed, values)))
    }
}
