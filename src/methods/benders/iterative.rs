//! The textbook loop: solve the integer master, solve the subproblems, add their cuts.

use super::Halt;
use super::master::in_units;
use super::oracle::Oracle;
use crate::linear::{Program, Verdict};
use crate::{Precision, Trouble, milp};

/// The master's gap as a share of the run's: small enough that its bound can close the run's.
const MASTER_GAP_SHARE: f64 = 0.1;

pub fn solve<S: Clone + Send>(mut master: Program, oracle: &mut Oracle<'_, S>) -> Result<(), Halt> {
    let precision = oracle.precision;
    in_units(&mut master, precision.unit);
    let own = Precision { unit: 1.0, gap: MASTER_GAP_SHARE * precision.gap, ..precision };
    let (mut highs, unit) = milp::load_for_proof(&master, 1, own);
    milp::prefer_branching(&mut highs);
    let (mut has_excluded, mut last_cuts) = (false, Vec::new());
    loop {
        match highs.solve(oracle.tracker.clock().remaining()) {
            Verdict::Optimal => {}
            Verdict::Infeasible if has_excluded && oracle.best().is_finite() => {
                oracle.tracker.raise_bound(f64::INFINITY);
                return Ok(());
            }
            Verdict::Infeasible => {
                return milp::accept_infeasibility(&mut highs, precision, oracle.tracker).map_err(Halt::Trouble);
            }
            Verdict::TimeLimit => return Err(Halt::Stopped),
            _ => return Err(Halt::UNSETTLED),
        }
        let (point, bound) =
            (highs.values(), milp::bound_of(&highs, &master, Verdict::Optimal) * unit * precision.unit);
        let mut cuts = oracle.cuts(&point, bound, 0.0)?;
        oracle.try_solution(&point);
        // An excluded design may be the best one.
        let bound = if has_excluded { bound.min(oracle.best()) } else { bound };
        milp::accept_bound(bound, precision, oracle.tracker).map_err(Halt::Trouble)?;
        oracle.tracker.record();
        if oracle.closes(bound) {
            let is_refuted = master.is_arbitrary
                && milp::has_second_opinion(&mut highs, &master, precision, oracle.tracker.clock())
                && !oracle.closes(highs.objective() * unit * precision.unit);
            return if is_refuted { Err(Halt::Trouble(Trouble::Refuted)) } else { Ok(()) };
        }
        oracle.may_go_on()?;
        // HiGHS takes a steep cut for met that it breaks, so adding it again would change nothing.
        if cuts.is_empty() || cuts == last_cuts {
            has_excluded = true;
            cuts = vec![oracle.exclusion(&master.variables, &point).ok_or(Halt::UNSETTLED)?];
        }
        oracle.move_core(&point);
        highs.add_rows(&cuts, |variable| variable);
        last_cuts = cuts;
    }
}
