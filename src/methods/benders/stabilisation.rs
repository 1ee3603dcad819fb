//! Solves the relaxation of a master with continuous variables, between whose extremes plain cuts would swing.
//!
//! Each round separates between the master's point and a centre, which is the cheapest point so far. The step towards
//! the master's point grows while that finds cheaper ones (Ben-Ameur and Neto 2007; Blanchot et al. 2023).

use super::Halt;
use super::master::Master;
use super::oracle::{Oracle, between};
use crate::linear::{Domain, Row};

const FIRST_STEP: f64 = 0.5;
const LEAST_STEP: f64 = 0.1;
const STEP_GROWTH: f64 = 1.2;
const STEP_DECAY: f64 = 0.8;
/// With integers still to branch on, the relaxation is solved to this relative gap.
const RELAXED_GAP: f64 = 1e-4;

pub fn solve<S: Clone + Send>(master: &mut Master, oracle: &mut Oracle<'_, S>) -> Result<(), Halt> {
    let (mut centre, mut step): (Option<(f64, Vec<f64>)>, f64) = (None, FIRST_STEP);
    // The core stands for the best solution, which makes a far better start than the first LP's point.
    let mut start = Some(oracle.core().to_vec()).filter(|core| oracle.best().is_finite() && master.admits(core));
    while let Some(value) = master.solve(oracle.cutoff(), oracle.tracker.clock())? {
        oracle.tracker.raise_bound(value);
        let upper = centre.as_ref().map_or(f64::INFINITY, |centre| centre.0);
        oracle.hope = upper;
        if oracle.closes(value) || (oracle.has_integers() && upper - value <= RELAXED_GAP * value.abs()) {
            break;
        }
        let is_inner = start.is_some() || (centre.is_some() && step < 1.0);
        let inner = centre.as_ref().map(|centre| between(&master.point, &centre.1, 1.0 - step));
        let trial = start.take().or(inner).unwrap_or_else(|| master.point.clone());
        let rows = oracle.separate(&trial, is_inner)?;
        match cost(master, &trial, &rows).filter(|&cost| cost < upper) {
            Some(cost) => {
                if oracle.is_integral(&trial) {
                    oracle.try_solution(&trial);
                }
                (centre, step) = (Some((cost, trial)), (STEP_GROWTH * step).min(1.0));
            }
            None => step = (STEP_DECAY * step).max(LEAST_STEP),
        }
        // A cut that spares the master's point may still be needed near the centre.
        master.remember(rows.iter().flatten().filter(|row| row.violation(&master.point) <= 0.0).cloned().collect());
        match oracle.violated(rows, &master.point, f64::INFINITY) {
            cuts if !cuts.is_empty() => master.add_cuts(cuts),
            _ if is_inner => step = (2.0 * step).min(1.0),
            _ => break,
        }
    }
    oracle.hope = f64::INFINITY;
    Ok(())
}

/// Of a point at which these cuts are tight. `None` if it is infeasible, or a subproblem gave no answer.
fn cost(master: &Master, point: &[f64], [optimality, feasibility]: &[Vec<Row>; 2]) -> Option<f64> {
    let thetas = master.variables.iter().filter(|variable| variable.domain == Domain::Recourse).count();
    let shortfall: f64 = optimality.iter().map(|row| row.violation(point)).sum();
    (feasibility.is_empty() && optimality.len() == thetas).then(|| master.cost(point) + master.unit * shortfall)
}
