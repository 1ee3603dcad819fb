//! A crash or a time-out is never fast, steady or cheap. Designs, the tuner, claims, tests, charts and tables all ask here.

use hublab_core::{Figure, Outcome, Stop, models};

use crate::experiment::{Experiment, Limits};
use crate::run::Job;

/// A solver that watches the clock may stop at this share of its limit.
const NEARLY: f64 = 0.9;
/// As in PAR2.
pub const PENALTY: f64 = 2.0;

const TIMES: [&str; 2] = ["seconds", "cpu_seconds"];
/// What else every run spends.
const EFFORTS: [&str; 3] = ["memory_mib", "iterations_used", "evaluations_used"];

/// How a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Finished,
    /// The clock stopped it with a solution, and it sought no proof.
    Stopped,
    /// Its budget ended before it had a solution, or its proof.
    TimedOut,
    /// It crashed, gave an invalid answer, or gave up.
    Failed,
}

/// What a run's figure says of the cost of an answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    Exact,
    /// The answer would have taken more, and nobody knows how much.
    Censored,
    Void,
}

/// The seconds that a job has: its limit, or the tuner's cap.
fn allowance(limits: &Limits) -> Option<f64> {
    if limits.is_capped { limits.deadline } else { limits.time }
}

/// What a run that lost counts as where time is compared. `spent` is its own time.
pub fn charge(job: &Job, outcome: &Outcome, spent: f64) -> Option<f64> {
    let elapsed = if job.setting.limits.excuses_waits { 0.0 } else { outcome.seconds };
    allowance(&job.setting.limits).map(|allowed| PENALTY * allowed.max(elapsed).max(spent))
}

impl Standing {
    pub fn of(experiment: &Experiment, job: &Job, outcome: &Outcome) -> Self {
        let is_cut = outcome.stop == Some(Stop::Time);
        let share = if is_cut { NEARLY } else { 1.0 };
        let allowed = allowance(&job.setting.limits).filter(|_| is_cut || !job.setting.limits.excuses_waits);
        let ran_out = allowed.is_some_and(|allowed| outcome.seconds >= share * allowed);
        if !(outcome.status.has_solution() || outcome.status.is_proof()) {
            let is_spent = matches!(outcome.stop, Some(Stop::Evaluations | Stop::Iterations));
            if ran_out || (is_spent && !outcome.status.is_fault()) { Self::TimedOut } else { Self::Failed }
        } else if !(ran_out || is_cut) {
            Self::Finished
        } else if experiment.solvers[job.solver].is_exact || outcome.bound.is_some() {
            Self::TimedOut
        } else {
            Self::Stopped
        }
    }

    /// `column` is one of the results', or a figure that the job's solver reports.
    pub fn evidence(self, experiment: &Experiment, job: &Job, column: &str) -> Evidence {
        if self == Self::Finished {
            return Evidence::Exact;
        }
        // Nobody says whether an outside solver's figure is an effort, so it is taken for one.
        let is_reported = experiment.solvers[job.solver].figures().any(|name| name == column);
        let is_time = TIMES.contains(&column) || (is_reported && column.ends_with("seconds"));
        let is_effort = EFFORTS.contains(&column) || models::figure(column) == Some(Figure::Effort);
        match self {
            Self::Failed if is_time || is_effort => Evidence::Void,
            _ if is_time => Evidence::Censored,
            Self::Failed | Self::TimedOut if is_reported || is_effort => Evidence::Censored,
            _ => Evidence::Exact,
        }
    }
}
