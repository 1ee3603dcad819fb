//! A program without integers needs no search, no scale and no tree: one solve, with its duals as the proof.

use hublab_core::Method;
use hublab_methods::linear::{Certificate, Highs, Verdict};
use hublab_methods::model::MILP;
use hublab_methods::{PROOF_GAP, Tracker};

use super::{Mip, Solution};

/// On a variable with no bound to charge it to, a reduced cost below this share of its terms is rounding.
const ROUNDING: f64 = 1e-7;

/// False if the checker or the duals do not bear HiGHS out. The method then takes its careful way.
pub fn settle(model: &Mip, method: Method, tracker: &mut Tracker<Solution>) -> bool {
    let form = model.form();
    if !method.is_exact
        || form.variables.iter().any(|variable| variable.is_integer())
        || (method.name != MILP.name && model.stages().indivisibility().is_none())
    {
        return false;
    }
    let (program, unit) = (form.program(), form.cost_unit(0..form.variables.len()));
    let mut highs = Highs::new(&program.variables, 0.0, unit, false);
    highs.add_rows(&program.rows, |variable| variable);
    let verdict = highs.solve(tracker.clock().remaining());
    let (values, duals) = highs.values_and_duals();
    let Some((objective, solution)) = (verdict == Verdict::Optimal).then(|| model.checked(&values)).flatten() else {
        return verdict == Verdict::TimeLimit;
    };
    tracker.offer(objective, || solution);

    let costs = Vec::from_iter(program.variables.iter().map(|variable| variable.cost));
    let mut sizes = Vec::from_iter(costs.iter().map(|cost| cost.abs()));
    for (row, dual) in program.rows.iter().zip(&duals) {
        row.terms.iter().for_each(|term| sizes[term.0] += (unit * dual * term.1).abs());
    }
    let certificate = Certificate::new(costs, program.rows.iter().zip(duals.iter().map(|dual| unit * dual)), |own| own);
    let bounds = |own: usize| {
        let is_rounding = certificate.reduced_costs[own].abs() <= ROUNDING * sizes[own];
        let end = |bound: f64| if is_rounding && bound.is_infinite() { values[own] } else { bound };
        (
            end(program.variables[own].lower).max(form.implied[own].0),
            end(program.variables[own].upper).min(form.implied[own].1),
        )
    };
    let bound = program.offset + certificate.bound(bounds);
    if (objective - bound).abs() > PROOF_GAP * objective.abs() {
        return false;
    }
    if method.name != MILP.name {
        tracker.note("no few variables link the rest, so HiGHS solved the model whole");
        tracker.report("blocks", 0.0);
    }
    tracker.report("variables", program.variables.len() as f64);
    tracker.report("constraints", program.rows.len() as f64);
    tracker.credit_proof("HiGHS");
    tracker.raise_bound(bound);
    true
}
