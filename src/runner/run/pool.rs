//! Runs an experiment's jobs on this machine.

use std::collections::{HashSet, VecDeque};

use hublab_core::input::Result;

use super::executor::Executor;
use super::process::{is_interrupted, physical_cores};
use super::progress::{Progress, weight};
use super::ticket::Ticket;
use super::worker_pool::{Source, work_through};
use super::{Job, Planner, Study};
use crate::store::{JobKey, Store};

/// A study's jobs, with those that become known while others run.
struct Agenda<'a, P: Planner> {
    study: &'a mut Study<P>,
    progress: &'a Progress,
    waiting: VecDeque<Job>,
    /// No job is started twice, even if it leaves no record.
    taken: HashSet<JobKey>,
    /// By instance and solver.
    staged: HashSet<(usize, usize)>,
    awaited: Vec<HashSet<JobKey>>,
}

impl<P: Planner> Agenda<'_, P> {
    fn take(&mut self, mut jobs: Vec<Job>) -> Result<()> {
        jobs.retain(|job| self.taken.insert(job.key));
        let unstaged: Vec<Job> =
            jobs.iter().filter(|job| self.staged.insert((job.instance, job.solver))).cloned().collect();
        self.study.stage(&unstaged)?;
        self.awaited = self.study.schedule.awaited.iter().map(|keys| keys.iter().copied().collect()).collect();
        // Long jobs go first, so that the workers finish together.
        let length = |job: &Job| job.setting.limits.time.unwrap_or(f64::INFINITY);
        jobs.sort_by(|a, b| length(b).total_cmp(&length(a)));
        self.progress.add(jobs.len(), jobs.iter().map(|job| weight(job.setting.limits.time)).sum());
        self.waiting.extend(jobs);
        Ok(())
    }
}

impl<P: Planner> Source for Agenda<'_, P> {
    fn next(&mut self) -> Option<Ticket> {
        self.waiting.pop_front().map(|job| self.study.ticket(&job))
    }

    fn finish(&mut self, key: JobKey) -> Result<()> {
        let completed = self.awaited.iter_mut().filter_map(|keys| keys.remove(&key).then_some(keys.is_empty()));
        if completed.fold(false, |any, is_complete| any | is_complete) && !is_interrupted() {
            self.study.refresh()?;
            self.take(self.study.pending().cloned().collect())?;
        }
        Ok(())
    }
}

/// Runs what is missing, and what follows from that, on `workers` child processes at a time.
pub fn run_locally(study: &mut Study<impl Planner>, workers: usize) -> Result<()> {
    while study.pending().next().is_some() {
        let jobs = Vec::from_iter(study.pending().cloned());
        let (store, progress) = (study.store.clone(), Progress::new(&study.experiment.name));
        let pins = study.experiment.settings.flag("pin") && workers <= physical_cores();
        let executor = Executor::new(&store, 0.0, pins)?;
        let (waiting, taken, staged, awaited) = Default::default();
        let mut agenda = Agenda { study, progress: &progress, waiting, taken, staged, awaited };
        agenda.take(jobs)?;
        work_through(&mut agenda, &executor, workers, &progress)?;
        drop(agenda);
        if !study.catch_up(&study.view_ids())? || is_interrupted() {
            break;
        }
    }
    Ok(())
}

impl Source for std::slice::Iter<'_, Ticket> {
    fn next(&mut self) -> Option<Ticket> {
        Iterator::next(self).cloned()
    }
}

/// Runs jobs that belong to no experiment. `name` labels their progress.
pub fn run_tickets(store: &Store, tickets: &[Ticket], workers: usize, name: &str) -> Result<()> {
    let progress = Progress::new(name);
    progress.add(tickets.len(), tickets.iter().map(|ticket| weight(ticket.limits.time)).sum());
    work_through(&mut tickets.iter(), &Executor::new(store, 0.0, workers <= physical_cores())?, workers, &progress)
}
