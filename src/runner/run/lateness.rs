//! An answer that came after the time limit, though before the job was killed.

use hublab_core::Stop;
use hublab_core::{Outcome, Status};

use super::process::{Ending, Finished};
use crate::experiment::Limits;
use crate::store::lateness;

/// A late solution is kept, but a late proof is none within the limit. Returns a caution if the answer was late.
pub fn mark_if_late(outcome: &mut Outcome, limit: f64) -> Option<String> {
    if outcome.seconds < limit || outcome.status.is_fault() {
        return None;
    }
    let late = lateness(outcome, outcome.seconds_to_best(), limit);
    if late.is_some() || outcome.stop.is_none() {
        outcome.stop = Some(Stop::Time);
    }
    let (answered_at, caution) = late?;
    let remark = format!("{} after {answered_at:.2} s, past the time limit of {limit} s", outcome.status);
    outcome.message = Some(outcome.message.take().map_or(remark.clone(), |message| format!("{remark}; {message}")));
    outcome.status = if outcome.status.denies_optimum() || outcome.objective.is_none() {
        Status::Unsolved
    } else {
        Status::Feasible
    };
    Some(caution)
}

/// The outcome of a job that was stopped because a rival had been faster, which is no fault.
pub fn if_capped(finished: &Finished, limits: &Limits) -> Option<Outcome> {
    (limits.is_capped && finished.ending == Ending::Overran).then(|| {
        let stopped = Outcome::failed("it was stopped, having lost to a rival", finished.seconds);
        Outcome { status: Status::Unsolved, stop: Some(Stop::Time), ..stopped }
    })
}
