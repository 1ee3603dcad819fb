//! What Slurm says is still alive.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::time::{Duration, Instant};

use hublab_core::input::Result;

use super::batch::Batch;
use super::commands::call;
use crate::run::process::sleep;
use crate::store::{JobKey, Store};

/// The reasons of a task that only waits for its turn.
const ORDINARY_REASONS: [&str; 5] = ["None", "Priority", "Resources", "Dependency", "JobArrayTaskLimit"];
/// How long a task that is completing gets to show whether it ends or is requeued.
const SETTLING: Duration = Duration::from_secs(10);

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

pub struct Queue {
    /// Those that may still run something.
    pub tasks: Vec<Task>,
    /// The jobs of the tasks that ended well, and of those that did not, as far as Slurm remembers.
    pub completed: HashSet<JobKey>,
    pub broken_off: HashSet<JobKey>,
}

impl Queue {
    /// A controller that does not answer is an error, never an empty queue.
    pub fn read(store: &Store) -> Result<Self> {
        let mut by_cluster: BTreeMap<Option<String>, Vec<String>> = BTreeMap::new();
        Batch::names(store)
            .into_iter()
            .filter(|name| Batch::script_path(store, name).exists())
            .for_each(|name| by_cluster.entry(Batch::clusters(store, &name)).or_default().push(name));
        let (mut tasks, mut batches) = (Vec::new(), BTreeMap::new());
        for (cluster, names) in
            by_cluster.iter().flat_map(|(cluster, names)| names.chunks(500).map(move |names| (cluster, names)))
        {
            let names = format!("--name={}", names.join(","));
            let arguments = ["--noheader", "--array", "--all", "--states=all", "--format=%j|%F|%K|%T|%r", &names];
            let listing = call("squeue", cluster.as_deref(), &arguments)
                .map_err(|error| error.within("the state of the submitted tasks is unknown"))?;
            let mut cluster = cluster.clone();
            for line in listing.lines() {
                cluster = line.strip_prefix("CLUSTER: ").map(|name| name.trim().to_owned()).or(cluster);
                let [name, id, index, state, reason] = line.trim().splitn(5, '|').collect::<Vec<_>>()[..] else {
                    continue;
                };
                if !batches.contains_key(name) {
                    batches.insert(name.to_owned(), Batch::load(store, name)?);
                }
                // The tasks that were cancelled before they started stand in one line, with no index.
                let jobs = index.parse().ok().and_then(|index: usize| batches[name].tasks.get(index).cloned());
                tasks.push(Task {
                    array: Array { id: id.into(), cluster: cluster.clone() },
                    state: state.to_lowercase(),
                    reason: reason.into(),
                    jobs: jobs.unwrap_or_default(),
                });
            }
        }
        let (ended, tasks): (Vec<Task>, _) = tasks.into_iter().partition(|task| ENDED.contains(&task.state.as_str()));
        let jobs_of = |is_well: bool| {
            let own = ended.iter().filter(|task| (task.state == "completed") == is_well);
            own.flat_map(|task| task.jobs.iter().copied()).collect()
        };
        Ok(Self { tasks, completed: jobs_of(true), broken_off: jobs_of(false) })
    }

    /// Waits a while for the tasks that are completing to show whether they end or are requeued.
    pub fn read_settled(store: &Store) -> Result<Self> {
        let started = Instant::now();
        loop {
            let queue = Self::read(store)?;
            let is_unsettled = queue.tasks.iter().any(|task| task.state == "completing" && !task.jobs.is_empty());
            if !is_unsettled || started.elapsed() > SETTLING || !sleep(0.5) {
                return Ok(queue);
            }
        }
    }

    pub fn jobs(&self) -> HashSet<JobKey> {
        self.tasks.iter().flat_map(|task| task.jobs.iter().copied()).collect()
    }

    pub fn arrays(&self) -> Vec<Array> {
        Vec::from_iter(
            self.tasks
                .iter()
                .filter(|task| !task.jobs.is_empty())
                .map(|task| task.array.clone())
                .collect::<BTreeSet<_>>(),
        )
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
        counts
            .into_iter()
            .map(|((array, kind, state, reason), count)| format!("Slurm job {array}: {count} {kind} {state}{reason}"))
            .collect()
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
