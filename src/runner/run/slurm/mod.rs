//! Runs an experiment's jobs as Slurm array tasks, over a shared file system.
//!
//! The store's records are the truth. The queue only says which tasks are still alive.

mod batch;
mod commands;
mod follow_up;
mod packing;
mod queue;
mod request;
mod submit;
mod wait;

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use hublab_core::input::{Error, Result, Settings};

use super::attempt::Executor;
use super::process::{catch_interrupts, is_interrupted, sleep};
use super::progress::Progress;
use super::{Activity, JobSpec, Planner, Study};
use crate::disk::read_json;
use crate::store::{JobKey, Store};
use batch::{Batch, follow_up_script};
use follow_up::Order;
use queue::Queue;
use submit::Submitter;

pub use follow_up::{continue_order, withdraw_order};
pub use request::site_settings;

/// The scripts that `run` would submit.
pub fn describe(study: &Study<impl Planner>, site: &Settings) -> Result<String> {
    Ok(Submitter::new(study, site, true)?.describe(&Vec::from_iter(study.pending().cloned())))
}

/// Returns whether it has detached, and left the report to a dependent job.
pub fn run(study: &mut Study<impl Planner>, site: &Settings, detaches: bool) -> Result<bool> {
    let progress = Progress::new(&study.experiment.name);
    // A job that was lost once is not submitted again until the user asks.
    let mut submitted: HashSet<JobKey> = HashSet::new();
    while !is_interrupted() && study.pending().next().is_some() {
        let lock = study.store.lock(is_interrupted);
        // A task records its jobs before it leaves the queue, so the queue is read first.
        let queue = Queue::read_when_completed(&study.store)?;
        study.refresh()?;
        let submitter = Submitter::new(study, site, false)?;
        let order = Order::new(&submitter);
        let (attached, mut fresh): (Vec<_>, _) =
            study.pending().cloned().partition(|job| queue.jobs.contains(&job.key));
        fresh.retain(|job| submitted.insert(job.key));
        if attached.is_empty() && fresh.is_empty() {
            break;
        }
        if !attached.is_empty() {
            progress.say(format!("attached to {} jobs that are already queued", attached.len()));
        }
        order.save(&study.store)?;
        study.announce()?;
        let mut arrays = queue.arrays();
        if !fresh.is_empty() {
            let (array, tasks) = submitter.submit(&fresh, &order.id())?;
            progress.say(format!("submitted {} jobs as {tasks} tasks of array {}", fresh.len(), array.id));
            arrays.push(array);
        }
        if detaches {
            if !fresh.is_empty() || !queue.has_follow_up() {
                submitter.submit_follow_up(&arrays)?;
            }
            // The scheduler gets a moment to look at the request.
            if let Some(Ok(queue)) = sleep(0.3).then(|| Queue::read(&study.store)) {
                queue.delays().iter().for_each(|delay| progress.say(delay));
            }
            progress.say(format!("a dependent job will write the report; see `hublab status {}`", study.out.display()));
            return Ok(true);
        }
        drop(lock);
        wait::until_done(study, &[attached, fresh].concat(), &progress);
        study.catch_up(&study.view_ids())?;
    }
    Ok(false)
}

/// What one array task does: its jobs, one after another. It ends well only if each has a record.
pub fn run_task(out: &Path, batch: &str, task: usize) -> Result<()> {
    catch_interrupts();
    let store = Store::open(out)?;
    // `scancel` signals a job and its supervisor at about the same time, in either order.
    // Slurm gives the task its cores.
    let executor = Executor::new(&store, 1.0, false)?;
    let (path, mut is_unfinished) = (Batch::named(&store, batch).task_path(task), false);
    wait::for_file(&path);
    for spec in read_json::<Vec<JobSpec>>(&path)?.iter().filter(|spec| store.record(spec.key).is_none()) {
        is_unfinished |= is_interrupted() || spec.execute(&executor)?.is_none();
    }
    if is_unfinished { Err(Error::new("some jobs of this task are not finished")) } else { Ok(()) }
}

/// Removes what only waiting jobs need, unless a cluster may still have some. The caller holds the store's lock.
///
/// Scripts, jobs, logs and the program name this machine's paths, and a result folder is published.
pub fn tidy(store: &Store) {
    let is_awaited = |queue: &Queue| queue.has_follow_up() && follow_up_script(store).exists();
    if Queue::read(store).is_ok_and(|queue| !queue.has_work(store) && !is_awaited(&queue)) {
        store.unstage();
        Batch::keep_only_jobs(store, Order::load(store).map(|order| order.id()).as_deref());
    }
}

/// What the cluster runs, if it has any of this store's jobs, and what else there is to say of them.
pub fn status(store: &Store) -> Result<(Option<Activity>, Vec<String>)> {
    let queue = Queue::read(store)?;
    let keys = Batch::jobs_of_order(store, Order::load(store).map(|order| order.id()).as_deref());
    let lost = keys.iter().filter(|key| !queue.jobs.contains(key) && store.record(**key).is_none()).count();
    let loss = format!("{lost} jobs were lost with their tasks; run the experiment again to submit only those");
    let lines = queue.summary().into_iter().chain(queue.delays()).chain((lost > 0).then_some(loss)).collect();
    // A task runs its jobs in order.
    let tasks = queue.tasks.iter().filter(|task| task.is_running());
    let present = tasks.filter_map(|task| task.jobs.iter().find(|key| store.record(**key).is_none()));
    let running = BTreeMap::from_iter(present.map(|&key| (key, None)));
    Ok(((!queue.jobs.is_empty()).then_some(Activity { workers: running.len(), running }), lines))
}

/// Cancels this store's tasks and dependent jobs, and returns how many.
pub fn cancel(store: &Store) -> Result<usize> {
    let count = Queue::read(store)?.cancel()?;
    if count > 0 && Queue::read_when_completed(store).is_ok() {
        let _lock = store.lock(is_interrupted);
        tidy(store);
    }
    Ok(count)
}
