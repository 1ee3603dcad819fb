//! Runs as rows while their study is still being planned, so that a tuning reads each column as tables do.

use super::{Run, Runs};
use crate::run::{Job, Scheduler};

impl<'a> Runs<'a, ()> {
    /// The finished ones among `jobs`, in their order. References come from these alone.
    pub fn interim(scheduler: &'a Scheduler<'_>, jobs: impl IntoIterator<Item = &'a Job>) -> Self {
        let experiment = scheduler.experiment;
        let run =
            |job| Some(Run { job, record: scheduler.record(job)?, instance: &experiment.instances[job.instance] });
        Self::of_runs(&(), experiment, scheduler.store, jobs.into_iter().filter_map(run).collect())
    }
}
