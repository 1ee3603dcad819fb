//! Following submitted jobs until they are recorded or their tasks are gone.

use std::collections::{HashMap, HashSet};
use std::time::Instant;

use super::batch::Batch;
use super::queue::Queue;
use super::settling::may_still_show;
use crate::run::process::{is_interrupted, sleep};
use crate::run::progress::{Progress, weight};
use crate::run::{Job, Planner, Study};
use crate::store::{JobKey, Store};

/// Polls start quick, and slow to this many seconds to spare the controller.
const SLOWEST_POLL: f64 = 20.0;
const MOST_COMPLAINTS: usize = 5;

/// Gives the scheduler a moment to look at a new request, and passes on what it says.
pub fn tell_delays(store: &Store, progress: &Progress) {
    if let Some(Ok(queue)) = sleep(0.3).then(|| Queue::read(store)) {
        queue.delays().iter().for_each(|delay| progress.say(delay));
    }
}

/// For a dependent job: waits until the records of these jobs show on its machine, or cannot be expected to.
pub fn for_records(store: &Store, mut missing: Vec<JobKey>) {
    let (since, Ok(queue)) = (Instant::now(), Queue::read(store)) else { return };
    let queued = queue.jobs();
    loop {
        missing.retain(|key| !queued.contains(key) && store.record(*key).is_none());
        if !(may_still_show(store, &queue, &missing, since) && sleep(1.0)) {
            return;
        }
    }
}

pub fn until_done(study: &Study<impl Planner>, jobs: &[Job], progress: &Progress) {
    progress.add(jobs.len(), jobs.iter().map(|job| weight(job.setting.limits.time)).sum());
    let mut open: HashMap<JobKey, &Job> = jobs.iter().map(|job| (job.key, job)).collect();
    // Says whether the job is out of the way.
    let collect = |open: &mut HashMap<JobKey, &Job>, key: &JobKey| {
        let Some(job) = open.get(key) else { return true };
        let Some(record) = study.store.record(*key) else { return false };
        progress.finish_job(&job.label(&study.experiment), weight(job.setting.limits.time), &record);
        open.remove(key).is_some()
    };
    let (started, mut is_unreachable) = (Instant::now(), false);
    let (mut told, mut gone_since) = (HashSet::new(), None);
    while !open.is_empty() && sleep((0.05 * started.elapsed().as_secs_f64()).clamp(0.5, SLOWEST_POLL)) {
        let queue = match Queue::read(&study.store) {
            Ok(queue) => queue,
            Err(error) => {
                if !std::mem::replace(&mut is_unreachable, true) {
                    progress.say(&format!("{error}; still waiting"));
                }
                open.keys().copied().collect::<Vec<_>>().retain(|key| collect(&mut open, key));
                continue;
            }
        };
        is_unreachable = false;
        queue.delays().iter().filter(|&delay| told.insert(delay.clone())).for_each(|delay| progress.say(delay));
        // A task runs its jobs in order, so only its next one needs a look.
        for task in &queue.tasks {
            task.jobs.iter().all(|key| collect(&mut open, key));
        }
        let queued = queue.jobs();
        let mut ended: Vec<JobKey> = open.keys().copied().filter(|key| !queued.contains(key)).collect();
        ended.retain(|key| !collect(&mut open, key));
        if ended.len() < open.len() {
            gone_since = None;
        } else if !may_still_show(&study.store, &queue, &ended, *gone_since.get_or_insert_with(Instant::now)) {
            break;
        }
    }
    // The logs are about to be removed.
    if !open.is_empty() && !is_interrupted() {
        let complaints = Batch::complaints(&study.store, |key| open.contains_key(key));
        complaints
            .iter()
            .take(MOST_COMPLAINTS)
            .for_each(|line| progress.say(&format!("a task that lost jobs said: {line}")));
    }
}
