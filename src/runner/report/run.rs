//! A finished job.

use hublab_core::Stop;

use crate::run::Job;
use crate::store::Record;

pub struct Run<'a> {
    pub job: &'a Job,
    pub record: &'a Record,
}

impl Run<'_> {
    /// Whether the clock may have decided the result. An outside solver does not say.
    pub fn is_timed(&self) -> bool {
        self.record.outcome.stop.map_or(self.job.setting.limits.time.is_some(), |stop| stop == Stop::Time)
    }

    /// To the microsecond.
    pub fn seconds(&self) -> f64 {
        hublab_core::generate::rounded(self.record.outcome.seconds, 6)
    }

    /// It failed or found nothing, and did not prove that there is nothing to find.
    pub fn is_missing(&self) -> bool {
        let status = self.record.outcome.status;
        self.record.outcome.objective.is_none() && !status.denies_optimum() && !status.has_solution()
    }

    /// Whether it found a solution to a problem that has no objective, such as SAT.
    pub fn is_decision(&self) -> bool {
        self.record.outcome.status.has_solution() && self.record.outcome.objective.is_none()
    }
}
