//! One submitted array, as the store keeps it.
//!
//! Its folder is written before `sbatch` runs and its Slurm jobs carry its name, so no crash can orphan a task.

use std::collections::HashSet;
use std::path::PathBuf;

use hublab_core::files::{create_folder, write_atomically};
use hublab_core::input::Result;
use serde::{Deserialize, Serialize};

use crate::disk::{entries, read_json, write_json};
use crate::run::JobSpec;
use crate::store::{JobKey, Store};

const PREFIX: &str = "hublab-";
const CONTENTS: &str = "batch.json";

pub struct Batch {
    pub name: String,
    pub folder: PathBuf,
}

#[derive(Serialize, Deserialize)]
pub struct Contents {
    /// The order that it was submitted for.
    order: String,
    /// Each task's jobs, in the order that they run. A dependent job's batch has none.
    pub tasks: Vec<Vec<JobKey>>,
}

/// A file or folder among all that the store keeps for a cluster.
pub fn slurm_path(store: &Store, name: &str) -> PathBuf {
    store.root().join("slurm").join(name)
}

/// What a dependent job runs, as long as the file is there.
pub fn follow_up_script(store: &Store) -> PathBuf {
    slurm_path(store, "follow-up.sh")
}

impl Batch {
    pub fn named(store: &Store, name: &str) -> Self {
        Self { name: name.into(), folder: slurm_path(store, name) }
    }

    pub fn new(store: &Store) -> Self {
        let unique = format!("{:?} {} {:?}", store.root(), std::process::id(), std::time::SystemTime::now());
        Self::named(store, &format!("{PREFIX}{:.12}", JobKey::new(&[&unique])))
    }

    pub fn all(store: &Store) -> impl Iterator<Item = Self> {
        let batch = |folder: PathBuf| Some(Self { name: folder.file_name()?.to_str()?.into(), folder });
        entries(&slurm_path(store, "")).filter_map(batch).filter(|batch| batch.name.starts_with(PREFIX))
    }

    /// Those submitted for `order`, or for any if it is `None`.
    fn of_order(store: &Store, order: Option<&str>) -> impl Iterator<Item = (Self, Contents)> {
        let all = Self::all(store).filter_map(|batch| batch.contents().ok().map(|contents| (batch, contents)));
        all.filter(move |(_, contents)| order.is_none_or(|order| contents.order == order))
    }

    pub fn jobs_of_order(store: &Store, order: Option<&str>) -> HashSet<JobKey> {
        Self::of_order(store, order).flat_map(|(_, contents)| contents.tasks).flatten().collect()
    }

    /// Removes every file but the lists of the jobs of `order`, which hold only hashes and tell which jobs were lost.
    pub fn keep_only_jobs(store: &Store, order: Option<&str>) {
        let kept = HashSet::<PathBuf>::from_iter(Self::of_order(store, order).map(|(batch, _)| batch.folder));
        let remove = |path: PathBuf| _ = std::fs::remove_dir_all(&path).or_else(|_| std::fs::remove_file(&path));
        entries(&slurm_path(store, "")).filter(|path| !kept.contains(path)).for_each(remove);
        kept.iter().flat_map(|folder| entries(folder)).filter(|path| !path.ends_with(CONTENTS)).for_each(remove);
    }

    pub fn contents(&self) -> Result<Contents> {
        read_json(&self.folder.join(CONTENTS))
    }

    pub fn save(&self, order: &str, tasks: &[Vec<JobSpec>]) -> Result<()> {
        tasks.iter().enumerate().try_for_each(|(task, specs)| write_json(&self.task_path(task), specs))?;
        let tasks = tasks.iter().map(|specs| specs.iter().map(|spec| spec.key).collect()).collect();
        write_json(&self.folder.join(CONTENTS), &Contents { order: order.into(), tasks })?;
        create_folder(&self.logs())
    }

    /// The clusters that it was sent to, on a site that has several.
    pub fn clusters(&self) -> Option<String> {
        std::fs::read_to_string(self.folder.join("clusters")).ok()
    }

    pub fn save_clusters(&self, clusters: Option<&str>) -> Result<()> {
        clusters.map_or(Ok(()), |clusters| write_atomically(&self.folder.join("clusters"), clusters.as_bytes()))
    }

    pub fn task_path(&self, task: usize) -> PathBuf {
        self.folder.join(format!("tasks/{task}.json"))
    }

    pub fn logs(&self) -> PathBuf {
        self.folder.join("logs")
    }

    /// It is there for as long as Slurm may have a task of the batch.
    pub fn script(&self) -> PathBuf {
        self.folder.join("script.sh")
    }
}
