//! Following submitted jobs until they are recorded or their tasks are gone.
//!
//! A file that another machine wrote may stay invisible here until NFS's cache expires.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;
use std::time::{Duration, Instant};

use super::batch::Batch;
use super::queue::Queue;
use crate::run::process::{is_interrupted, is_on_shared_file_system, sleep};
use crate::run::progress::Progress;
use crate::run::{Job, Planner, Study};
use crate::store::{JobKey, Store};

/// A little more than the longest that a client keeps a folder's attributes, by default.
const CACHE_TIME: Duration = Duration::from_secs(70);
/// For a task that is requeued to show again, and for any other file system.
const MOMENT: Duration = Duration::from_secs(3);
/// Polls start quick, and slow to this many seconds to spare the controller.
const SLOWEST_POLL: f64 = 20.0;
const MOST_LINES_QUOTED: usize = 5;

/// Whether the jobs that are in no queue and have shown no record `since` then may still show one.
fn may_still_show(store: &Store, queue: &Queue, missing: &[JobKey], since: Instant) -> bool {
    store.look_again(missing);
    let may_be_hidden =
        missing.iter().any(|key| queue.recorded.contains(key)) || is_on_shared_file_system(store.root());
    !missing.is_empty() && since.elapsed() < if may_be_hidden { CACHE_TIME } else { MOMENT }
}

/// For a task: waits for a file that the submitting machine wrote.
pub fn for_file(path: &Path) {
    let since = Instant::now();
    while !path.exists() && since.elapsed() < CACHE_TIME && sleep(1.0) {
        let _ = path.parent().map(std::fs::read_dir);
    }
}

/// For a dependent job: waits until the records of these jobs show on its machine, or cannot be expected to.
pub fn for_records(store: &Store, mut missing: Vec<JobKey>) {
    let (since, Ok(queue)) = (Instant::now(), Queue::read(store)) else { return };
    loop {
        missing.retain(|key| !queue.jobs.contains(key) && store.record(*key).is_none());
        if !(may_still_show(store, &queue, &missing, since) && sleep(1.0)) {
            return;
        }
    }
}

pub fn until_done(study: &Study<impl Planner>, jobs: &[Job], progress: &Progress) {
    progress.add(jobs.iter().map(|job| &job.setting.limits));
    let mut open: HashMap<JobKey, &Job> = jobs.iter().map(|job| (job.key, job)).collect();
    let is_done = |job: &Job| {
        let record = study.store.record(job.key);
        record.inspect(|own| progress.finish_job(&job.label(&study.experiment), &job.setting.limits, own)).is_some()
    };
    let (started, mut is_unreachable) = (Instant::now(), false);
    let (mut told, mut gone_since) = (HashSet::new(), None);
    while !open.is_empty() && sleep((0.05 * started.elapsed().as_secs_f64()).clamp(0.5, SLOWEST_POLL)) {
        let queue = Queue::read(&study.store);
        if let (Err(error), false) = (&queue, std::mem::replace(&mut is_unreachable, queue.is_err())) {
            progress.say(format_args!("{error}; still waiting"));
        }
        let Ok(queue) = queue else {
            open.retain(|_, job| !is_done(job));
            continue;
        };
        queue.delays().iter().filter(|&delay| told.insert(delay.clone())).for_each(|delay| progress.say(delay));
        // A task runs its jobs in order, so only its next one needs a look.
        for task in &queue.tasks {
            let done = task.jobs.iter().take_while(|key| open.get(key).is_none_or(|job| is_done(job))).count();
            task.jobs[..done].iter().for_each(|key| _ = open.remove(key));
        }
        open.retain(|key, job| queue.jobs.contains(key) || !is_done(job));
        if open.keys().any(|key| queue.jobs.contains(key)) {
            gone_since = None;
            continue;
        }
        let missing = Vec::from_iter(open.keys().copied());
        if !may_still_show(&study.store, &queue, &missing, *gone_since.get_or_insert_with(Instant::now)) {
            break;
        }
    }
    if !open.is_empty() && !is_interrupted() {
        quote_logs(&study.store, |key| open.contains_key(key), progress);
    }
}

/// Of the tasks that lost a job, since the logs are about to be removed.
fn quote_logs(store: &Store, is_lost: impl Fn(&JobKey) -> bool, progress: &Progress) {
    let mut lines = BTreeSet::new();
    for batch in Batch::all(store) {
        let tasks = batch.contents().map(|contents| contents.tasks).unwrap_or_default();
        for (task, _) in tasks.iter().enumerate().filter(|(_, jobs)| jobs.iter().any(&is_lost)) {
            let log = std::fs::read_to_string(batch.logs().join(format!("{task}.log")));
            lines.extend(log.unwrap_or_default().lines().map(|line| format!("a task that lost jobs said: {line}")));
        }
    }
    lines.iter().take(MOST_LINES_QUOTED).for_each(|line| progress.say(line));
}
