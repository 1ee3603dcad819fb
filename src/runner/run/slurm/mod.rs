//! Runs an experiment's jobs as Slurm array tasks, over a shared file system.
//!
//! The store's records are the truth. The queue only says which tasks are still alive.

mod batch;
mod commands;
mod follow_up;
mod packing;
mod queue;
mod request;
mod settling;
mod site;
mod submit;
mod wait;

use std::collections::HashSet;
use std::path::Path;

use hublab_core::console;
use hublab_core::input::{Error, Result};

use super::executor::Executor;
use super::process::is_interrupted;
use super::progress::Progress;
use super::{Planner, Study};
use crate::store::{JobKey, Store};
use batch::{Batch, follow_up_script};
use follow_up::Order;
use queue::Queue;
use submit::Submitter;

pub use follow_up::{continue_order, withdraw_order};
pub use site::site_settings;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Wait,
    Detach,
    DryRun,
}

/// Whether the caller is to write the report now.
pub fn run(study: &mut Study<impl Planner>, site: &hublab_core::input::Settings, mode: Mode) -> Result<bool> {
    if mode == Mode::DryRun {
        console::output(Submitter::new(study, site, true)?.describe(&Vec::from_iter(study.pending().cloned())));
        return Ok(false);
    }
    let progress = Progress::new(&study.experiment.name);
    // A job that was lost once is not submitted again until the user asks.
    let mut submitted: HashSet<JobKey> = HashSet::new();
    while !is_interrupted() && study.pending().next().is_some() {
        let lock = study.store.lock(is_interrupted);
        // A task records its jobs before it leaves the queue, so the queue is read first.
        let queue = Queue::read_settled(&study.store)?;
        study.refresh()?;
        let submitter = Submitter::new(study, site, false)?;
        let order = Order::new(study, site, &submitter);
        let (queued, pending) = (queue.jobs(), Vec::from_iter(study.pending().cloned()));
        let (attached, fresh): (Vec<_>, Vec<_>) = pending.into_iter().partition(|job| queued.contains(&job.key));
        let fresh: Vec<_> = fresh.into_iter().filter(|job| submitted.insert(job.key)).collect();
        if attached.is_empty() && fresh.is_empty() {
            break;
        }
        if !attached.is_empty() {
            progress.say(&format!("attached to {} jobs that are already queued", attached.len()));
        }
        order.save(&study.store)?;
        let mut arrays = queue.arrays();
        if !fresh.is_empty() {
            let (array, tasks) = submitter.submit(&fresh, &order.id())?;
            progress.say(&format!("submitted {} jobs as {tasks} tasks of array {}", fresh.len(), array.id));
            arrays.push(array);
        }
        if mode == Mode::Detach {
            if !fresh.is_empty() || !queue.has_follow_up() {
                submitter.submit_follow_up(&arrays)?;
            }
            wait::tell_delays(&study.store, &progress);
            progress
                .say(&format!("a dependent job will write the report; see `hublab status {}`", study.out.display()));
            return Ok(false);
        }
        drop(lock);
        wait::until_done(study, &[attached, fresh].concat(), &progress);
        study.catch_up(&study.view_ids())?;
    }
    Ok(true)
}

/// What one array task does: its jobs, one after another. It ends well only if each has a record.
pub fn run_task(out: &Path, batch: &str, task: usize) -> Result<()> {
    super::process::catch_interrupts();
    let store = Store::open(out)?;
    // `scancel` signals a job and its supervisor at about the same time, in either order.
    // Slurm gives the task its cores.
    let executor = Executor::new(&store, 1.0, false)?;
    settling::await_file(&Batch::tickets_path(&store, batch, task));
    let mut is_unfinished = false;
    for ticket in Batch::tickets(&store, batch, task)?.iter().filter(|ticket| store.record(ticket.key).is_none()) {
        is_unfinished |= is_interrupted() || executor.execute(ticket)?.is_none();
    }
    if is_unfinished { Err(Error::new("some jobs of this task are not finished")) } else { Ok(()) }
}

/// Removes what only waiting jobs need, unless a cluster may still have some. The caller holds the store's lock.
///
/// Scripts, tickets, logs and the program name this machine's paths, and a result folder is published.
pub fn tidy(store: &Store) {
    let is_awaited = |queue: &Queue| queue.has_follow_up() && follow_up_script(store).exists();
    if Queue::read(store).is_ok_and(|queue| !queue.has_work(store) && !is_awaited(&queue)) {
        store.unstage();
        Batch::keep_only_jobs(store, Order::load(store).map(|order| order.id()).as_deref());
    }
}

/// The state of everything submitted from this store, in words.
pub fn status(store: &Store) -> Result<String> {
    let queue = Queue::read(store)?;
    let keys = Batch::all_jobs(store, Order::load(store).map(|order| order.id()).as_deref());
    let queued = queue.jobs();
    let (mut finished, mut faults, mut waiting, mut lost) = (0, 0, 0, 0);
    for key in keys.union(&queued) {
        match store.record(*key) {
            Some(record) => (finished, faults) = (finished + 1, faults + usize::from(record.outcome.status.is_fault())),
            None if queued.contains(key) => waiting += 1,
            None => lost += 1,
        }
    }
    let mut lines = vec![format!(
        "{finished} of {} submitted jobs finished ({faults} failed), {waiting} queued or running",
        finished + waiting + lost
    )];
    lines.extend(queue.summary());
    lines.extend(queue.delays());
    lines.extend(
        (lost > 0)
            .then(|| format!("{lost} jobs were lost with their tasks; run the experiment again to submit only those")),
    );
    Ok(lines.join("\n"))
}

/// Cancels this store's tasks and dependent jobs, and returns how many.
pub fn cancel(store: &Store) -> Result<usize> {
    let count = Queue::read(store)?.cancel()?;
    if count > 0 && Queue::read_settled(store).is_ok() {
        let _lock = store.lock(is_interrupted);
        tidy(store);
    }
    Ok(count)
}
