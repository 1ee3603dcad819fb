//! Runs jobs on this machine, with a pool of worker threads.

use std::collections::{HashSet, VecDeque};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::channel;
use std::sync::{Condvar, Mutex, PoisonError};

use hublab_core::input::{Error, Result};

use super::activity::Board;
use super::attempt::Executor;
use super::process::{is_interrupted, physical_cores};
use super::progress::Progress;
use super::{Job, JobSpec, Planner, Study, order};
use crate::store::{JobKey, Store};

/// Jobs handed out ahead, so that workers go on while a tuner thinks.
const AHEAD: usize = 1000;

/// Runs what is missing, and what follows from that, on `workers` child processes at a time.
pub fn run_locally(study: &mut Study<impl Planner>, workers: usize) -> Result<()> {
    let (store, pins) = (study.store.clone(), study.experiment.settings.flag("pin"));
    while study.pending().next().is_some() {
        let (progress, mut backlog) = (Progress::new(&study.experiment.name), Backlog::default());
        study.announce()?;
        backlog.refill(study, &progress)?;
        let next = |finished: Option<JobKey>| {
            if finished.is_some_and(|key| backlog.ends_round(key)) {
                study.refresh()?;
                backlog.refill(study, &progress)?;
            }
            Ok(backlog.waiting.pop_front().map(|job| study.spec(&job)))
        };
        let board = Board::new(workers);
        board.published(&store, || run_all(&store, workers, pins, &progress, &board, next))?;
        if !study.catch_up(&study.view_ids())? || is_interrupted() {
            break;
        }
    }
    Ok(())
}

/// Runs jobs that belong to no experiment. `name` labels their progress.
pub fn run_specs(store: &Store, specs: &[JobSpec], workers: usize, name: &str) -> Result<()> {
    let (progress, mut waiting) = (Progress::new(name), specs.iter());
    progress.add(specs.iter().map(|spec| &spec.limits));
    run_all(store, workers, true, &progress, &Board::new(workers), |_| Ok(waiting.next().cloned()))
}

/// A study's jobs, with those that become known while others run.
#[derive(Default)]
struct Backlog {
    waiting: VecDeque<Job>,
    /// No job is started twice, even if it leaves no record.
    taken: HashSet<JobKey>,
    /// By instance and solver.
    staged: HashSet<(usize, usize)>,
    /// The unfinished jobs of each round of tuning.
    rounds: Vec<HashSet<JobKey>>,
}

impl Backlog {
    fn refill(&mut self, study: &Study<impl Planner>, progress: &Progress) -> Result<()> {
        let jobs = Vec::from_iter(study.pending().filter(|job| self.taken.insert(job.key)).cloned());
        study.stage(jobs.iter().filter(|job| self.staged.insert((job.instance, job.solver))))?;
        self.rounds = study.schedule.awaited.iter().map(|keys| keys.iter().copied().collect()).collect();
        progress.add(jobs.iter().map(|job| &job.setting.limits));
        self.waiting.extend(order::mixed(jobs));
        Ok(())
    }

    fn ends_round(&mut self, finished: JobKey) -> bool {
        self.rounds.iter_mut().any(|round| round.remove(&finished) && round.is_empty())
    }
}

/// Runs until `next` has no job and none is under way. It is told of each job that has got its record.
fn run_all(
    store: &Store,
    workers: usize,
    pins: bool,
    progress: &Progress,
    board: &Board,
    mut next: impl FnMut(Option<JobKey>) -> Result<Option<JobSpec>>,
) -> Result<()> {
    let executor = Executor::new(store, 0.0, pins && workers <= physical_cores())?;
    let ((hand_out, specs), (report, reports)) = (channel::<JobSpec>(), channel());
    let (specs, has_failed) = (Mutex::new(specs), AtomicBool::new(false));
    let cores = Semaphore { size: workers.max(physical_cores()), ..Semaphore::default() };
    let is_over = || is_interrupted() || has_failed.load(Ordering::Relaxed);
    let work = || {
        while let Some(spec) = specs.lock().ok().and_then(|specs| specs.recv().ok()) {
            let execute = || board.listing(spec.key, || spec.execute(&executor));
            let record = cores.with(spec.limits.threads, || if is_over() { Ok(None) } else { execute() });
            if let Ok(Some(record)) = &record {
                progress.finish_job(&spec.label, &spec.limits, record);
            }
            drop(report.send(record.map(|record| record.and(Some(spec.key)))));
        }
    };
    std::thread::scope(|scope| {
        let (hand_out, mut under_way, mut threads, mut finished) = (hand_out, 0, 0, None);
        let mut lead = || loop {
            while under_way < workers + AHEAD && !is_over() {
                let Some(spec) = next(finished.take())? else { break };
                under_way += usize::from(hand_out.send(spec).is_ok());
                if threads < workers.min(under_way) {
                    std::thread::Builder::new().spawn_scoped(scope, work).map_err(Error::new)?;
                    threads += 1;
                }
            }
            if under_way == 0 {
                return Ok(());
            }
            under_way -= 1;
            finished = reports.recv().map_err(Error::new)??;
        };
        // If one record cannot be stored, neither can the rest.
        lead().inspect_err(|_: &Error| has_failed.store(true, Ordering::Relaxed))
    })
}

/// Keeps the threads of the running jobs within the machine's cores.
#[derive(Default)]
struct Semaphore {
    size: usize,
    /// Held while a job waits, so that small jobs cannot keep a large one out.
    turn: Mutex<()>,
    used: Mutex<usize>,
    freed: Condvar,
}

impl Semaphore {
    fn with<T>(&self, threads: usize, work: impl FnOnce() -> T) -> T {
        let (threads, used) = (threads.min(self.size), || self.used.lock().unwrap_or_else(PoisonError::into_inner));
        let (turn, is_full) = (self.turn.lock(), |used: &mut usize| *used + threads > self.size);
        *self.freed.wait_while(used(), is_full).unwrap_or_else(PoisonError::into_inner) += threads;
        drop(turn);
        let result = work();
        *used() -= threads;
        self.freed.notify_all();
        result
    }
}
