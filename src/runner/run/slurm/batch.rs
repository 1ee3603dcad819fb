//! One submitted array, as the store keeps it.
//!
//! Its folder is written before `sbatch` runs and its Slurm jobs carry its name, so no crash can orphan a task.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use hublab_core::files::write_atomically;
use hublab_core::input::{Error, Result, text};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::run::ticket::Ticket;
use crate::store::{JobKey, Store};

const PREFIX: &str = "hublab-";
const JOBS: &str = "batch.json";

#[derive(Serialize, Deserialize)]
pub struct Batch {
    /// The order that it was submitted for.
    pub order: String,
    /// Each task's jobs, in the order that they run. A dependent job's batch has none.
    pub tasks: Vec<Vec<JobKey>>,
}

pub fn read_json<T: DeserializeOwned>(path: PathBuf) -> Result<T> {
    serde_json::from_slice(&text::read_bytes(&path)?)
        .map_err(|error| Error::file(&path, format!("is damaged: {error}")))
}

pub fn write_json(path: PathBuf, value: &impl Serialize) -> Result<()> {
    write_atomically(&path, &serde_json::to_vec(value).map_err(|error| Error::file(&path, error))?)
}

/// What a dependent job runs, as long as the file is there.
pub fn follow_up_script(store: &Store) -> PathBuf {
    store.root().join("slurm/follow-up.sh")
}

impl Batch {
    pub fn new_name(store: &Store) -> String {
        let unique = format!("{:?} {} {:?}", store.root(), std::process::id(), std::time::SystemTime::now());
        format!("{PREFIX}{:.12}", JobKey::new(&[&unique]))
    }

    pub fn folder(store: &Store, name: &str) -> PathBuf {
        store.root().join("slurm").join(name)
    }

    pub fn names(store: &Store) -> Vec<String> {
        let entries = store.root().join("slurm").read_dir().into_iter().flatten().flatten();
        entries
            .filter_map(|entry| entry.file_name().into_string().ok())
            .filter(|name| name.starts_with(PREFIX))
            .collect()
    }

    pub fn load(store: &Store, name: &str) -> Result<Self> {
        read_json(Self::folder(store, name).join(JOBS))
    }

    pub fn save(store: &Store, name: &str, order: &str, tasks: &[Vec<Ticket>]) -> Result<()> {
        for (task, tickets) in tasks.iter().enumerate() {
            write_json(Self::tickets_path(store, name, task), tickets)?;
        }
        let tasks = tasks.iter().map(|tickets| tickets.iter().map(|ticket| ticket.key).collect()).collect();
        write_json(Self::folder(store, name).join(JOBS), &Self { order: order.into(), tasks })
    }

    /// The clusters that it was sent to, on a site that has several.
    pub fn clusters(store: &Store, name: &str) -> Option<String> {
        std::fs::read_to_string(Self::folder(store, name).join("clusters")).ok()
    }

    pub fn save_clusters(store: &Store, name: &str, clusters: Option<&str>) -> Result<()> {
        clusters.map_or(Ok(()), |clusters| {
            write_atomically(&Self::folder(store, name).join("clusters"), clusters.as_bytes())
        })
    }

    pub fn tickets_path(store: &Store, name: &str, task: usize) -> PathBuf {
        Self::folder(store, name).join(format!("tasks/{task}.json"))
    }

    pub fn tickets(store: &Store, name: &str, task: usize) -> Result<Vec<Ticket>> {
        read_json(Self::tickets_path(store, name, task))
    }

    /// It is there for as long as Slurm may have a task of the batch.
    pub fn script_path(store: &Store, name: &str) -> PathBuf {
        Self::folder(store, name).join("script.sh")
    }

    /// The lines in the logs of the tasks that lost a job.
    pub fn complaints(store: &Store, is_lost: impl Fn(&JobKey) -> bool) -> BTreeSet<String> {
        let mut complaints = BTreeSet::new();
        for name in Self::names(store) {
            let tasks = Self::load(store, &name).map(|batch| batch.tasks).unwrap_or_default();
            for (task, _) in tasks.iter().enumerate().filter(|(_, jobs)| jobs.iter().any(&is_lost)) {
                let log = std::fs::read_to_string(Self::folder(store, &name).join(format!("logs/{task}.log")));
                complaints.extend(log.unwrap_or_default().lines().map(str::to_owned));
            }
        }
        complaints
    }

    /// Removes every file but the lists of the jobs of `order`, which hold only hashes and tell which jobs were lost.
    pub fn keep_only_jobs(store: &Store, order: Option<&str>) {
        let entries = |folder: PathBuf| folder.read_dir().into_iter().flatten().flatten();
        let remove = |path: PathBuf| _ = std::fs::remove_dir_all(&path).or_else(|_| std::fs::remove_file(&path));
        for entry in entries(store.root().join("slurm")) {
            let batch = Self::load(store, &entry.file_name().to_string_lossy());
            if batch.is_ok_and(|batch| order.is_none_or(|order| batch.order == order)) {
                entries(entry.path()).filter(|file| file.file_name() != JOBS).for_each(|file| remove(file.path()));
            } else {
                remove(entry.path());
            }
        }
    }

    /// Every job ever submitted for `order`, or for any if it is `None`.
    pub fn all_jobs(store: &Store, order: Option<&str>) -> HashSet<JobKey> {
        let batches = Self::names(store).into_iter().filter_map(|name| Self::load(store, &name).ok());
        batches
            .filter(|batch| order.is_none_or(|order| batch.order == order))
            .flat_map(|batch| batch.tasks)
            .flatten()
            .collect()
    }
}
