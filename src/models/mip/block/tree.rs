//! A block's best solution with whole integers, by depth-first branch and bound on its warm LP.
//!
//! A scenario's tree is mostly done before HiGHS would have started. One that grows large goes to HiGHS.

use hublab_methods::linear::{Snapshot, Variable, Verdict};
use hublab_methods::{Clock, least_by, sorted_by};

use super::solver::{self, Solved, Solver};
use super::{Affine, Answer, Block, Limits, Part};

const MOST_NODES: usize = 5000;
/// A quick search ends with a solution within this share of the bound, or with any after so many nodes.
const GOOD_GAP: f64 = 0.01;
const QUICK_NODES: usize = 100;
/// Up to this many, a node keeps its basis for its halves to start from.
const MOST_SAVED_ROWS: usize = 200;
const INTEGRALITY: f64 = 1e-9;
/// Costs that differ by a smaller share of their terms are equal.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Quick,
    Best,
}

/// A solved LP, with the integer to branch on.
struct Node {
    bound: f64,
    column: usize,
    solved: Solved,
    basis: Option<Snapshot>,
}

struct Tree<'a> {
    part: &'a Part,
    limits: Limits,
    effort: Effort,
    clock: Clock,
    nodes: usize,
    /// Only solutions that cost less are wanted.
    cutoff: f64,
    /// A better solution is better by at least this.
    step: f64,
    best: Found,
    /// A quick search ends with a solution that costs less than this.
    good: f64,
}

fn cost(part: &Part, values: &[f64]) -> f64 {
    part.variables.iter().zip(values).map(|(own, value)| own.cost * value).sum()
}

fn size(part: &Part, values: &[f64]) -> f64 {
    part.variables.iter().zip(values).map(|(own, value)| (own.cost * value).abs()).sum()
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
    let numbers = Vec::from_iter(numbers.map(f64::abs).filter(|number| number.is_finite()));
    let (mut divisor, least) = (0.0_f64, 1e-6 * numbers.iter().copied().fold(0.0, f64::max));
    for mut number in numbers.iter().copied() {
        while number > least {
            (divisor, number) = (number, (divisor - number * (divisor / number).round()).abs());
        }
    }
    let is_multiple =
        |number: &f64| (number / divisor - (number / divisor).round()).abs() <= 1e-8 * (number / divisor).min(1.0);
    if numbers.iter().all(is_multiple) { divisor } else { 0.0 }
}

/// The cost of some optimum of every node is a multiple of this. A continuous variable counts if it is the only one in
/// its only row, where it takes up what the integers leave.
fn cost_step(part: &Part, limits: &Limits) -> f64 {
    let mut steps = Vec::from_iter(part.variables.iter().map(|own| own.is_integer().then_some(1.0)));
    for (terms, sides) in part.terms.iter().zip(&limits.sides) {
        let continuous = Vec::from_iter(terms.iter().filter(|term| !part.variables[term.0].is_integer()));
        for &&(column, coefficient) in &continuous {
            let others = terms.iter().filter(|term| term.0 != column).map(|term| term.1);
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

impl<'a> Tree<'a> {
    fn new(part: &'a Part, limits: &Limits, cutoff: f64, effort: Effort, clock: Clock) -> Self {
        Self {
            part,
            limits: limits.clone(),
            effort,
            clock,
            nodes: 0,
            cutoff,
            step: cost_step(part, limits),
            best: None,
            good: cutoff,
        }
    }

    /// `None` if it gives up, here and below.
    fn search(mut self, solver: &mut Solver) -> Option<Found> {
        if let Some(root) = self.solve(solver)? {
            self.good = root.bound + GOOD_GAP * size(self.part, &root.solved.values);
            self.explore(root, solver)?;
        }
        Some(self.best)
    }

    /// The LP within the present limits, unless it is infeasible, too dear, or gives a solution.
    fn solve(&mut self, solver: &mut Solver) -> Option<Option<Node>> {
        self.nodes += 1;
        (self.nodes <= MOST_NODES && !self.clock.is_up()).then_some(())?;
        let solved = match solver.solve_below(self.cutoff, self.part, &self.limits, self.clock) {
            Err(Verdict::Infeasible | Verdict::CutOff) => return Some(None),
            solved => solved.ok()?,
        };
        let bound = cost(self.part, &solved.values);
        if bound >= self.cutoff {
            return Some(None);
        }
        if let Some(column) = most_fractional(self.part, &solved.values) {
            let basis = solver.dual().filter(|_| self.part.sides.len() <= MOST_SAVED_ROWS).map(|dual| dual.snapshot());
            return Some(Some(Node { bound, column, solved, basis }));
        }
        self.cutoff = bound - (0.999 * self.step).max(ROUNDING * size(self.part, &solved.values));
        self.best = Some((bound, solved.values));
        Some(None)
    }

    fn is_content(&self) -> bool {
        let is_good = |best: &(f64, _)| best.0 <= self.good || self.nodes > QUICK_NODES;
        self.effort == Effort::Quick && self.best.as_ref().is_some_and(is_good)
    }

    /// A half whose bound rises is explored only after the other has been solved, so that a dive follows the cheaper.
    fn explore(&mut self, Node { bound, column, solved, basis }: Node, solver: &mut Solver) -> Option<()> {
        let (value, [lower, upper]) = (solved.values[column], self.limits.bounds[column]);
        let fixed = self.fix_by_reduced_costs(&solved.values, &solved.multipliers, self.cutoff - bound);
        let (mut halves, level) = (Vec::new(), bound + ROUNDING * size(self.part, &solved.values));
        for half in [[value.ceil(), upper], [lower, value.floor()]] {
            if bound < self.cutoff && half[0] <= half[1] && !self.is_content() {
                self.limits.bounds[column] = half;
                solver.dual().zip(basis.as_ref()).into_iter().for_each(|(dual, basis)| dual.restore(basis));
                match self.solve(solver)? {
                    Some(node) if node.bound <= level => self.explore(node, solver)?,
                    node => halves.extend(node.map(|node| (half, node))),
                }
            }
        }
        for (half, node) in sorted_by(halves, |own| own.1.bound) {
            if node.bound < self.cutoff && !self.is_content() {
                self.limits.bounds[column] = half;
                self.explore(node, solver)?;
            }
        }
        self.limits.bounds[column] = [lower, upper];
        fixed.into_iter().for_each(|(column, bounds)| self.limits.bounds[column] = bounds);
        Some(())
    }

    /// Fixes the integers whose first step would cost more than `room`, and returns the bounds that they had.
    fn fix_by_reduced_costs(&mut self, values: &[f64], multipliers: &[f64], room: f64) -> Vec<(usize, [f64; 2])> {
        let mut reduced = Vec::from_iter(self.part.variables.iter().map(|variable| variable.cost));
        for (terms, multiplier) in self.part.terms.iter().zip(multipliers).filter(|own| *own.1 != 0.0) {
            terms.iter().for_each(|&(column, coefficient)| reduced[column] -= multiplier * coefficient);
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
        let solver = self.solver.get_or_insert_with(|| Box::new(Solver::new(self.unit)));
        let best = best(&self.part, solver, &self.limits, relaxed + room, effort, clock)?;
        Some(best.map(|(cost, values)| (cost - relaxed, values)))
    }

    /// Its best solution if the master may add anything in `shifts` to each rule, whatever it adds to the others.
    pub fn best_within(&mut self, shifts: &[(f64, f64)], clock: Clock) -> Option<Found> {
        let mut limits = Limits::of_columns(&self.part);
        let (of_rows, of_links) = shifts.split_at(self.part.sides.len());
        let widened = |side: f64, shift: f64| if side.is_finite() { side - shift } else { side };
        let sides = self.part.sides.iter().zip(of_rows);
        limits.sides = sides.map(|(sides, shift)| [widened(sides[0], shift.1), widened(sides[1], shift.0)]).collect();
        for (link, shift) in self.part.links.iter().zip(of_links) {
            match &mut limits.bounds[link.column as usize] {
                [_, upper] if link.is_upper => *upper = upper.min((link.constant - shift.0 + INTEGRALITY).floor()),
                [lower, _] => *lower = lower.max((link.constant - shift.1 - INTEGRALITY).ceil()),
            }
        }
        if limits.bounds.iter().any(|[lower, upper]| lower > upper) {
            return Some(None);
        }
        let solver = self.solver.get_or_insert_with(|| Box::new(Solver::new(self.unit)));
        best(&self.part, solver, &limits, f64::INFINITY, Effort::Best, clock)
    }

    /// Raises a cut until it touches the cost with whole integers at some design (Zou, Ahmed and Sun 2019).
    pub fn strengthen(&self, cut: &mut Affine, masters: &[Variable], clock: Clock) {
        let (mut variables, count) = (self.part.variables.to_vec(), self.part.variables.len());
        for (&master, slope) in self.part.linked.iter().zip(&cut.slopes) {
            let mut copy = masters[master];
            copy.cost = -slope;
            variables.push(copy);
        }
        let rules = self.part.rules().map(|(mut rule, coupling)| {
            rule.terms.extend(coupling.into_iter().map(|term| (count + term.0, term.1)));
            (rule.terms, [rule.lower, rule.upper])
        });
        let (terms, sides): (Vec<_>, Vec<_>) = rules.unzip();
        let part = Part { variables: variables.into(), terms: terms.into(), sides, ..Part::default() };
        let limits = Limits { sides: part.sides.clone(), ..Limits::of_columns(&part) };
        let tree = Tree::new(&part, &limits, f64::INFINITY, Effort::Best, clock);
        if let Some((cost, values)) = tree.search(&mut Solver::new(self.unit)).flatten() {
            cut.constant = cut.constant.max(cost - 10.0 * ROUNDING * size(&part, &values));
        }
    }
}

/// Its cost and its values.
type Found = Option<(f64, Vec<f64>)>;

/// `None` if it stays open whether there is a solution below the cutoff.
fn best(part: &Part, solver: &mut Solver, limits: &Limits, cutoff: f64, effort: Effort, clock: Clock) -> Option<Found> {
    Tree::new(part, limits, cutoff, effort, clock)
        .search(solver)
        .or_else(|| Some(solver::solve_whole(part, limits, effort, clock)?.map(|values| (cost(part, &values), values))))
}

#[test]
fn only_a_true_common_divisor_counts() {
    let of = |numbers: &[f64]| common_divisor(numbers.iter().map(|number| number / 300.0)) * 300.0;
    assert!((of(&[-12.0, 0.0, 18.0, 1000.0, f64::INFINITY]) - 2.0).abs() < 1e-9);
    assert_eq!([of(&[]), of(&[7.118_437, 5.904_311, 909.144_809]), of(&[1e-9, 1.0])], [0.0; 3]);
}
