//! What Slurm says is still alive.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::time::{Duration, Instant};

use hublab_core::input::{Error, Result};

use super::batch::Batch;
use super::commands::call;
use crate::run::process::sleep;
use crate::store::{JobKey, Store};

/// The reasons of a task that only waits for its turn.
const ORDINARY_REASONS: [&str; 5] = ["None", "Priority", "Resources", "Dependency", "JobArrayTaskLimit"];
/// How long a task that is completing gets to show whether it ends or is requeued.
const COMPLETION: Duration = Duration::from_secs(10);

/// The states of a task that has ended. After any other, such as `COMPLETING`, it may still be requeued.
const ENDED: [&str; 9] =
    ["preempted", "completed", "cancelled", "failed", "timeout", "node_fail", "boot_fail", "deadline", "out_of_memory"];

/// Slurm's id for an array, with its cluster on a site that has several.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Array {
    pub id: String,
    pub cluster: Option<String>,
}

pub struct Task {
    array: Array,
    state: String,
    reason: String,
    /// None for a dependent job.
    pub jobs: Vec<JobKey>,
}

impl Task {
    pub fn is_running(&self) -> bool {
        self.state == "running"
    }
}

pub struct Queue {
    /// Those that may still run something, and their jobs.
    pub tasks: Vec<Task>,
    pub jobs: HashSet<JobKey>,
    /// As far as Slurm remembers, every task that had one of these jobs ended well, and so wrote its record.
    pub recorded: HashSet<JobKey>,
}

/// The tasks of these batches, which were sent to the same clusters.
fn list(clusters: Option<&str>, batches: &[Batch]) -> Result<Vec<Task>> {
    let names = format!("--name={}", Vec::from_iter(batches.iter().map(|batch| &*batch.name)).join(","));
    let arguments = ["--noheader", "--array", "--all", "--states=all", "--format=%j|%F|%K|%T|%r", &names];
    let unknown = |error: Error| error.within("the state of the submitted tasks is unknown");
    let listing = call("squeue", clusters, &arguments).map_err(unknown)?;
    let (mut cluster, mut contents, mut tasks) = (clusters, BTreeMap::new(), Vec::new());
    for line in listing.lines() {
        cluster = line.strip_prefix("CLUSTER: ").map(str::trim).or(cluster);
        let [name, id, index, state, reason] = Vec::from_iter(line.trim().splitn(5, '|'))[..] else { continue };
        let Some(batch) = batches.iter().find(|batch| batch.name == name) else { continue };
        let contents = contents.entry(name).or_insert_with(|| batch.contents()).as_ref().map_err(Error::clone)?;
        // The tasks that were cancelled before they started stand in one line, with no index.
        let jobs = index.parse().ok().and_then(|index: usize| contents.tasks.get(index).cloned()).unwrap_or_default();
        let array = Array { id: id.into(), cluster: cluster.map(String::from) };
        tasks.push(Task { array, state: state.to_lowercase(), reason: reason.into(), jobs });
    }
    Ok(tasks)
}

impl Queue {
    /// A controller that does not answer is an error, never an empty queue.
    pub fn read(store: &Store) -> Result<Self> {
        let mut by_clusters: BTreeMap<Option<String>, Vec<Batch>> = BTreeMap::new();
        for batch in Batch::all(store).filter(|batch| batch.script().exists()) {
            by_clusters.entry(batch.clusters()).or_default().push(batch);
        }
        let mut all = Vec::new();
        for (clusters, batches) in &by_clusters {
            batches.chunks(500).try_for_each(|some| list(clusters.as_deref(), some).map(|tasks| all.extend(tasks)))?;
        }
        let (ended, tasks): (Vec<Task>, _) = all.into_iter().partition(|task| ENDED.contains(&task.state.as_str()));
        let (completed, broken_off): (Vec<Task>, _) = ended.into_iter().partition(|task| task.state == "completed");
        let jobs = |tasks: &[Task]| HashSet::from_iter(tasks.iter().flat_map(|task| task.jobs.iter().copied()));
        Ok(Self { jobs: jobs(&tasks), tasks, recorded: &jobs(&completed) - &jobs(&broken_off) })
    }

    /// Waits a while for the tasks that are completing to show whether they end or are requeued.
    pub fn read_when_completed(store: &Store) -> Result<Self> {
        let started = Instant::now();
        loop {
            let queue = Self::read(store)?;
            let is_completing = queue.tasks.iter().any(|task| task.state == "completing" && !task.jobs.is_empty());
            if !is_completing || started.elapsed() > COMPLETION || !sleep(0.5) {
                return Ok(queue);
            }
        }
    }

    pub fn arrays(&self) -> Vec<Array> {
        let arrays = self.tasks.iter().filter(|task| !task.jobs.is_empty()).map(|task| task.array.clone());
        BTreeSet::from_iter(arrays).into_iter().collect()
    }

    pub fn has_follow_up(&self) -> bool {
        self.tasks.iter().any(|task| task.jobs.is_empty() && task.state == "pending")
    }

    /// Whether some task has yet to start or to record a job. A dependent job that runs is writing the report.
    pub fn has_work(&self, store: &Store) -> bool {
        let mut arrays = self.tasks.iter().filter(|task| !task.jobs.is_empty());
        arrays.any(|task| task.state == "pending" || task.jobs.iter().any(|key| store.record(*key).is_none()))
    }

    /// Slurm's reasons for holding tasks back, other than their turn. None of them proves that a task will never start:
    /// `PartitionNodeLimit` also stands for drained nodes, and an administrator can raise any limit.
    pub fn delays(&self) -> BTreeSet<String> {
        let is_delayed = |task: &&Task| task.state == "pending" && !ORDINARY_REASONS.contains(&task.reason.as_str());
        let explain = |task: &Task| {
            format!(
                "Slurm holds job {} back for the reason {}, which `man squeue` explains. \
                 If that lasts, use `hublab cancel`, change the request under [slurm], and run again",
                task.array.id, task.reason
            )
        };
        self.tasks.iter().filter(is_delayed).map(explain).collect()
    }

    pub fn summary(&self) -> Vec<String> {
        let mut counts = BTreeMap::new();
        for task in &self.tasks {
            let kind = if task.jobs.is_empty() { "report job" } else { "tasks" };
            let reason = if task.state == "pending" { format!(" ({})", task.reason) } else { String::new() };
            *counts.entry((&task.array.id, kind, &task.state, reason)).or_insert(0) += 1;
        }
        let line = |((array, kind, state, reason), count)| format!("Slurm job {array}: {count} {kind} {state}{reason}");
        counts.into_iter().map(line).collect()
    }

    /// Dependent jobs go first, or the end of their arrays would start them.
    pub fn cancel(&self) -> Result<usize> {
        for is_follow_up in [true, false] {
            let mut ids: BTreeMap<Option<&str>, BTreeSet<&str>> = BTreeMap::new();
            for Task { array, .. } in self.tasks.iter().filter(|task| task.jobs.is_empty() == is_follow_up) {
                ids.entry(array.cluster.as_deref()).or_default().insert(&array.id);
            }
            ids.into_iter().try_for_each(|(cluster, ids)| call("scancel", cluster, &Vec::from_iter(ids)).map(drop))?;
        }
        Ok(self.tasks.len())
    }
}
