//! The textbook loop: solve the integer master, solve the subproblems, add their cuts.

use super::master::in_units;
use super::oracle::Oracle;
use super::{Decomposition, Halt};
use crate::methods::linear::{Program, Verdict};
use crate::methods::milp;

pub fn solve<D: Decomposition>(mut master: Program, oracle: &mut Oracle<'_, D>) -> Result<(), Halt> {
    in_units(&mut master, oracle.unit);
    let mut highs = milp::load(&master, 1.0, 1, 0.1 * oracle.options.gap);
    milp::prefer_branching(&mut highs);
    loop {
        match highs.solve(oracle.tracker.clock().remaining()) {
            Verdict::Optimal => {}
            Verdict::Infeasible => {
                oracle.tracker.raise_bound(f64::INFINITY);
                return Ok(());
            }
            Verdict::TimeLimit => return Err(Halt::Time),
            _ => return Err(Halt::Numerical),
        }
        let (point, bound) = (highs.values(), highs.mip_bound() * oracle.unit);
        let cuts = oracle.cuts(&point, bound, 0.0)?;
        oracle.try_solution(&point);
        oracle.tracker.raise_bound(bound);
        oracle.tracker.record();
        if oracle.closes(bound) {
            return Ok(());
        }
        if cuts.is_empty() {
            oracle.check_clock()?;
            return Err(Halt::Numerical);
        }
        oracle.move_core(&point);
        highs.add_rows(&cuts, |variable| variable);
    }
}
