//! A finished job, and what its record alone says of it.

use std::ops::Deref;

use hublab_core::{Outcome, Stop};

use crate::experiment::Planned;
use crate::run::Job;
use crate::store::Record;

/// A shorter run's processor time is mostly its start.
const SHORTEST_SECONDS: f64 = 0.3;
/// How many cores beyond its own a run may use on average, as for a helper thread.
const SPARE_CORES: f64 = 0.2;
/// The share of its time that each thread may wait for a core.
const MOST_WAITING: f64 = 0.25;
/// A run that keeps its cores this busy is waiting for its own threads, and for nobody else's.
const BUSY: f64 = 0.85;

pub struct Run<'a> {
    pub job: &'a Job,
    pub instance: &'a Planned,
    pub record: &'a Record,
}

impl Deref for Run<'_> {
    type Target = Outcome;

    fn deref(&self) -> &Outcome {
        &self.record.outcome
    }
}

impl Run<'_> {
    pub fn time_limit(&self) -> Option<f64> {
        self.job.setting.limits.time
    }

    /// Whether the clock may have decided the result. An outside solver does not say.
    pub fn is_timed(&self) -> bool {
        self.stop.map_or(self.time_limit().is_some(), |stop| stop == Stop::Time)
    }

    /// Its seconds, to the microsecond.
    pub fn time(&self) -> f64 {
        hublab_core::generate::rounded(self.seconds, 6)
    }

    /// Multiplies its objective so that lower is better.
    pub fn sense(&self) -> f64 {
        self.instance.sense()
    }

    /// Its objective with lower as better, and infinite if it has none.
    pub fn score(&self) -> f64 {
        self.objective.map_or(f64::INFINITY, |objective| self.sense() * objective)
    }

    /// It failed or found nothing, and did not prove that there is nothing to find.
    pub fn is_missing(&self) -> bool {
        self.objective.is_none() && !self.status.denies_optimum() && !self.status.has_solution()
    }

    /// Whether it found a solution to a problem that has no objective, such as SAT.
    pub fn is_decision(&self) -> bool {
        self.status.has_solution() && self.objective.is_none()
    }

    /// A warning if its time is unfair, because it had more cores than its share or fewer than it needed.
    pub fn crowding(&self) -> Option<String> {
        crowding(self.record, self.job.setting.limits.threads as f64)
    }
}

fn crowding(record: &Record, threads: f64) -> Option<String> {
    let seconds = record.outcome.seconds;
    let used = record.cpu_seconds.filter(|_| seconds >= SHORTEST_SECONDS)? / seconds;
    let waiting = record.waited_seconds.unwrap_or(0.0) / seconds;
    let remedy = "limit its threads, or declare them with `params.threads`";
    // A built-in method's processor time includes reading and checking, and its `seconds` do not.
    let is_outside = record.iterations.is_none();
    if is_outside && used > threads + SPARE_CORES {
        Some(format!("used more cores than the {threads} it was given, as `cpu_seconds` shows; {remedy}"))
    } else if waiting <= MOST_WAITING * threads {
        None
    } else if is_outside && record.is_pinned && used >= BUSY * threads {
        Some(format!(
            "wanted more cores than the {threads} it was given and pinned to, so its threads took turns; {remedy}"
        ))
    } else {
        Some("the machine was overloaded, so times are too long; use fewer --jobs, or stop other work".into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn too_many_cores_too_few_and_overload_are_told_apart() {
        for (cpu, waited, is_pinned, threads, expected) in [
            (19.0, 0.0, false, 1.0, "used more"),
            (19.0, 0.0, false, 2.0, ""),
            (10.0, 9.0, true, 1.0, "wanted mo"),
            (5.0, 5.0, true, 1.0, "the machi"),
            (1.0, 0.1, false, 1.0, ""),
        ] {
            let mut record =
                Record { cpu_seconds: Some(cpu), waited_seconds: Some(waited), is_pinned, ..Record::default() };
            record.outcome.seconds = 10.0;
            assert_eq!(format!("{:.9}", crowding(&record, threads).unwrap_or_default()), expected);
        }
    }
}
