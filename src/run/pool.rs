//! Runs an experiment's jobs on this machine.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::process::is_interrupted;
use super::progress::{Progress, weight};
use super::ticket::Executor;
use super::{Job, Study};
use crate::input::{Error, Result};

/// Runs what is missing, stage after stage, on `workers` child processes at a time.
pub fn run_locally(study: &mut Study, workers: usize) -> Result<()> {
    let mut jobs = study.pending();
    if jobs.is_empty() {
        return Ok(());
    }
    let (store, progress) = (study.store.clone(), Progress::new(&study.experiment.name));
    let executor = Executor::new(&store, 0.0)?;
    while !jobs.is_empty() && !is_interrupted() {
        study.stage(&jobs)?;
        // Long jobs go first, so that the workers finish together.
        let length = |job: &Job| job.setting.limits.time.unwrap_or(f64::INFINITY);
        jobs.sort_by(|a, b| length(b).total_cmp(&length(a)));
        progress.add(jobs.len(), jobs.iter().map(|job| weight(job.setting.limits.time)).sum());
        let next = AtomicUsize::new(0);
        let work = |_: rayon::BroadcastContext<'_>| {
            let mut is_complete = true;
            while let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed)).filter(|_| !is_interrupted()) {
                let ticket = study.ticket(job);
                // If one record cannot be stored, neither can the rest.
                match executor.execute(&ticket).inspect_err(|_| next.store(jobs.len(), Ordering::Relaxed))? {
                    Some(record) => progress.finish_job(&ticket.label, weight(ticket.limits.time), &record),
                    None => is_complete = false,
                }
            }
            Ok(is_complete)
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(workers.min(jobs.len())).build().map_err(Error::new)?;
        let completions = pool.broadcast(work).into_iter().collect::<Result<Vec<bool>>>()?;
        study.refresh()?;
        jobs = if completions.contains(&false) { Vec::new() } else { study.pending() };
    }
    Ok(())
}
