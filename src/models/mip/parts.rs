//! Proves a program whose big-Ms no solver's tolerances can bear, by giving the method only parts that have none.
//!
//! A part holds the solutions that have some integers within narrower bounds, and cost no more than a cutoff. Those two
//! limits bound the variables, and the big-Ms shrink to that; mostly the first part, which is the whole, then has none.
//! A row that keeps its big-M is left out. If the method's optimum breaks it, the part is split at the row's integer,
//! as solvers branch on indicator constraints (Belotti et al. 2016). So is a part that the method fails to settle.
//! An integer that may run into the millions is relaxed in the same way, and branched on if it comes out fractional.

use std::sync::Arc;

use hublab_methods::linear::{Domain, Program, Row};
use hublab_methods::model::{Model, Prover};
use hublab_methods::{PROOF_GAP, Tracker, Trouble, least_by};

use super::units::Sizes;
use super::{Mip, Solution, tightening, unbounded};

/// A row with more leverage is left out of a part.
const MOST_LEVERAGE: f64 = 1e6;
/// The search for a cutoff keeps each variable within this many ordinary values, and takes this share of the time.
const TRIAL_REACH: f64 = 1e4;
const TRIAL_SHARE: f64 = 0.5;
/// A bound can be passed along a chain of this many rows.
const PASSES: usize = 50;
/// It gives up after this many splits that need not end: where the method failed, or of the same integers over again.
const MOST_RESCUES: usize = 200;

#[derive(Clone)]
struct Node {
    bound: f64,
    /// Integers with their bounds, of which the later hold.
    limits: Vec<(usize, (f64, f64))>,
}

struct Tree<'a> {
    model: &'a Arc<Mip>,
    whole: Program,
    sizes: Arc<Sizes>,
    prover: Prover<'a, Mip>,
    /// From a solution that the tracker does not hold.
    first_cutoff: f64,
}

/// Well above a solution's cost, so that it bounds the variables and squeezes none.
fn cutoff_above(model: &Mip, objective: f64, solution: &Solution) -> f64 {
    objective + model.magnitude(objective, solution) + model.form().cost_unit(0..model.costs.len())
}

pub fn prove(
    model: &Arc<Mip>,
    reference: Option<&(f64, Solution)>,
    gap: f64,
    prover: Prover<'_, Mip>,
    tracker: &mut Tracker<Solution>,
) -> Result<(), Trouble> {
    let first_cutoff =
        reference.map_or(f64::INFINITY, |(objective, solution)| cutoff_above(model, *objective, solution));
    let whole = model.program_as_written();
    let sizes = Arc::new(Sizes::of(&whole.variables, || whole.rows.iter().cloned()));
    let mut tree = Tree { sizes, model, whole, prover, first_cutoff };
    let root = Node { bound: tracker.bound().unwrap_or(f64::NEG_INFINITY), limits: Vec::new() };
    tracker.credit_proof("bound propagation");
    tree.look_for_cutoff(&root, tracker);
    let (mut open, mut closed, mut rescues) = (vec![root], f64::INFINITY, 0);
    let is_closed = |bound: f64, best: f64| bound >= best || bound >= best - gap.max(PROOF_GAP) * best.abs();
    while let Some(next) = least_by((0..open.len()).rev(), |&index| open[index].bound) {
        let mut node = open.remove(next);
        tracker.raise_bound(node.bound.min(closed));
        if tracker.clock().is_up() || is_closed(node.bound, tracker.best_objective()) {
            closed = closed.min(node.bound);
            break;
        }
        let cutoff = tree.cutoff(tracker);
        let Some(mut program) = tree.program_of(&node, cutoff, f64::INFINITY) else {
            closed = closed.min(cutoff);
            continue;
        };
        let left_out = tree.take_big_ms(&mut program);
        let elsewhere = open.iter().map(|other| other.bound).fold(closed.min(cutoff), f64::min);
        let far = tightening::far_integers(&program.variables, program.rows.iter().cloned(), &tree.sizes);
        if !far.is_empty() && left_out.is_empty() {
            tree.solve(&program, TRIAL_SHARE, f64::NEG_INFINITY, tracker);
        }
        far.iter().for_each(|&variable| program.variables[variable].domain = Domain::Continuous);
        let (bound, values) = tree.solve(&program, 1.0, elsewhere, tracker);
        node.bound = node.bound.max(bound.min(cutoff));
        let is_done = is_closed(node.bound, tracker.best_objective()) || tracker.clock().is_up();
        let split = (!is_done).then(|| tree.split(&program, &left_out, &far, values.as_deref())).flatten();
        rescues += usize::from(split.is_some() && (left_out.is_empty() || node.limits.len() > program.variables.len()));
        match split.filter(|_| rescues <= MOST_RESCUES) {
            Some(halves) => {
                open.extend(halves.map(|half| Node { limits: [&node.limits[..], &[half]].concat(), ..node }));
            }
            None => closed = closed.min(node.bound),
        }
    }
    tracker.raise_bound(closed);
    if tracker.clock().is_up() || is_closed(closed, tracker.best_objective()) {
        Ok(())
    } else {
        Err(Trouble::Unsettled)
    }
}

impl Tree<'_> {
    fn cutoff(&self, tracker: &Tracker<Solution>) -> f64 {
        let own = tracker.best_solution().map(|best| cutoff_above(self.model, tracker.best_objective(), &best));
        own.unwrap_or(f64::INFINITY).min(self.first_cutoff)
    }

    /// If big-Ms are left, solves the program among values of a moderate size, for its solutions alone.
    fn look_for_cutoff(&mut self, root: &Node, tracker: &mut Tracker<Solution>) {
        let cutoff = self.cutoff(tracker);
        let has_big_ms = |mut program: Program| !self.take_big_ms(&mut program).is_empty();
        if self.program_of(root, cutoff, f64::INFINITY).is_some_and(has_big_ms)
            && let Some(program) = self.program_of(root, cutoff, TRIAL_REACH)
        {
            self.solve(&program, TRIAL_SHARE, f64::NEG_INFINITY, tracker);
        }
    }

    /// The node's program, with no variable beyond `reach` ordinary values. `None` if bounds show it to be empty.
    fn program_of(&self, node: &Node, cutoff: f64, reach: f64) -> Option<Program> {
        let mut program = self.whole.clone();
        for (variable, size) in program.variables.iter_mut().zip(&self.sizes.ordinary) {
            let near = 0.0_f64.max(variable.lower).min(variable.upper);
            *variable =
                variable.within((variable.lower.max(near - reach * size), variable.upper.min(near + reach * size)));
        }
        node.limits.iter().for_each(|&(at, bounds)| program.variables[at] = program.variables[at].within(bounds));
        tightening::substitute_fixed(&mut program);
        let costs = program.variables.iter().map(|variable| variable.cost).enumerate();
        program.rows.push(Row::at_most(costs, cutoff - program.offset));
        let (bounds, None) = tightening::imply_bounds(&mut program.variables, || program.rows.iter(), PASSES) else {
            return None;
        };
        program.rows.pop();
        for row in &mut program.rows {
            tightening::shrink_big_ms(row, &program.variables, &bounds, &self.sizes);
        }
        tightening::substitute_fixed(&mut program);
        Some(program)
    }

    fn take_big_ms(&self, Program { rows, variables, .. }: &mut Program) -> Vec<Row> {
        rows.extract_if(.., |row| self.sizes.leverages(row, variables).any(|own| own.1 > MOST_LEVERAGE)).collect()
    }

    /// A part's bound, and the values of its best solution. The run's bound cannot pass `elsewhere` meanwhile.
    fn solve(
        &mut self,
        program: &Program,
        share: f64,
        elsewhere: f64,
        tracker: &mut Tracker<Solution>,
    ) -> (f64, Option<Vec<f64>>) {
        let (part, whole) = (Arc::new(self.model.part(program.clone(), self.sizes.clone())), self.model.clone());
        if part.infeasibility().is_some() {
            return (f64::INFINITY, None);
        } else if unbounded::ray(&part, tracker.clock().remaining()).is_some() {
            return (f64::NEG_INFINITY, None);
        }
        let is_sound = !part.form().loses_terms;
        let start = tracker.best_solution().map(|best| whole.with_switches(&best));
        let start = start.and_then(|start| Some((part.price(&start)?, start)));
        let ceiling = if is_sound { elsewhere } else { f64::NEG_INFINITY };
        let (bound, best) = tracker.part(share, ceiling, Box::new(move |own| whole.price(own)), start, |tracker| {
            (self.prover)(&part, tracker);
            (tracker.bound().filter(|_| is_sound), tracker.best_solution())
        });
        (bound.unwrap_or(f64::NEG_INFINITY), best.and_then(|best| Some(best.values(&part.milp).ok()?.into_owned())))
    }

    /// At the integer with the most leverage in the row left out that `values` break most. Without such a row, at a `far`
    /// integer that is fractional, or else at the one with the most leverage in any row.
    fn split(
        &self,
        program: &Program,
        left_out: &[Row],
        far: &[usize],
        values: Option<&[f64]>,
    ) -> Option<[(usize, (f64, f64)); 2]> {
        let (variables, value_of) = (&program.variables, |at: usize| values.map_or(0.0, |values| values[at]));
        let breach =
            |row: &Row| values.map_or(0.0, |own| row.violation(own) / self.sizes.ordinary_term(row, variables));
        let rows = least_by(left_out, |row| -breach(row)).map_or(&program.rows[..], std::slice::from_ref);
        let strongest = least_by(rows.iter().flat_map(|row| self.sizes.leverages(row, variables)), |own| -own.1);
        let distance = |at: usize| (value_of(at) - value_of(at).round()).abs();
        let fractional = least_by(far.iter().copied().filter(|&at| distance(at) > 0.0), |&at| -distance(at));
        let variable =
            strongest.filter(|_| !left_out.is_empty() || fractional.is_none()).map(|own| own.0).or(fractional)?;
        let (lower, upper) = (variables[variable].lower, variables[variable].upper);
        let value = value_of(variable).max(lower).min(upper);
        // A whole value ends up alone after two splits at most.
        let last = if value > lower && upper.is_finite() { value.ceil() - 1.0 } else { value.floor() };
        Some([(variable, (lower, last)), (variable, (last + 1.0, upper))])
    }
}
