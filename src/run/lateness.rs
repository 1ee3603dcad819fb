//! An answer that came after the time limit, though before the job was killed.

use super::process::{Ending, Finished};
use crate::experiment::{Limits, usual_grace};
use crate::methods::Stop;
use crate::model::{Outcome, Status};
use crate::store::Record;

/// A late solution is kept, but a late proof is none within the limit. Returns a caution if the answer was late.
///
/// An answer within the usual grace is in time: a solver that stops at its limit needs that long to say so.
pub fn mark_if_late(outcome: &mut Outcome, limit: f64) -> Option<String> {
    if outcome.seconds < limit || outcome.status.is_fault() {
        return None;
    }
    let answered_at = answered_at(outcome, outcome.seconds_to_best());
    let is_late = answered_at > limit + usual_grace(limit);
    if is_late || outcome.stop.is_none() {
        outcome.stop = Some(Stop::Time);
    }
    if !is_late {
        return None;
    }
    let remark = format!("{} after {answered_at:.2} s, past the time limit of {limit} s", outcome.status);
    outcome.message = Some(outcome.message.take().map_or(remark.clone(), |message| format!("{remark}; {message}")));
    outcome.status = if outcome.status.denies_optimum() || outcome.objective.is_none() {
        Status::Unsolved
    } else {
        Status::Feasible
    };
    Some(caution(limit))
}

/// The outcome of a job that was stopped because a rival had been faster, which is no fault.
pub fn if_capped(finished: &Finished, limits: &Limits) -> Option<Outcome> {
    (limits.is_capped && finished.ending == Ending::Overran).then(|| {
        let stopped = Outcome::failed("it was stopped, having lost to a rival", finished.seconds);
        Outcome { status: Status::Unsolved, stop: Some(Stop::Time), ..stopped }
    })
}

/// For a record that was stored without that test.
pub fn doubt(record: &Record, limit: f64) -> Option<String> {
    (answered_at(&record.outcome, record.seconds_to_best) > limit + usual_grace(limit)).then(|| caution(limit))
}

fn answered_at(outcome: &Outcome, seconds_to_best: Option<f64>) -> f64 {
    // A solution with no objective decides its problem, as a proof does.
    let is_proof = outcome.status.is_proof() || (outcome.status.has_solution() && outcome.objective.is_none());
    if is_proof { outcome.seconds } else { seconds_to_best.unwrap_or_default() }
}

fn caution(limit: f64) -> String {
    format!("late: the answer came after the time limit of {limit} s, so it proves nothing within it")
}
