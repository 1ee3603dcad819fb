//! Which jobs are running, for `hublab status` in another terminal. The runner writes it, and nothing waits for a reader.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use crate::disk::{read_json, write_json};
use crate::store::{JobKey, Store};

/// So the cost does not grow with the number of jobs.
const INTERVAL: Duration = Duration::from_millis(200);

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Activity {
    pub workers: usize,
    /// When each started, in seconds since 1970, if that is known.
    pub(super) running: BTreeMap<JobKey, Option<f64>>,
}

/// The activity of this runner.
pub(super) struct Board(Mutex<Activity>);

fn path(store: &Store) -> PathBuf {
    store.root().join("activity.json")
}

fn now() -> f64 {
    UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()
}

impl Activity {
    /// `None` unless a local run has the folder. One that was killed leaves its file, but not its lock.
    pub fn read(store: &Store) -> Option<Self> {
        read_json(&path(store)).ok().filter(|_| store.try_lock().is_none())
    }

    /// For how many seconds the job has been running; `None` if it is not.
    pub fn age(&self, key: JobKey) -> Option<f64> {
        self.running.get(&key).map(|start| start.map_or(0.0, |start| (now() - start).max(0.0)))
    }
}

impl Board {
    pub fn new(workers: usize) -> Self {
        Self(Mutex::new(Activity { workers, ..Activity::default() }))
    }

    fn activity(&self) -> MutexGuard<'_, Activity> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn listing<T>(&self, key: JobKey, work: impl FnOnce() -> T) -> T {
        self.activity().running.insert(key, Some(now()));
        let result = work();
        self.activity().running.remove(&key);
        result
    }

    /// Keeps the store's copy up to date during `work`. A failure to write it stops no job.
    pub fn published<T>(&self, store: &Store, work: impl FnOnce() -> T) -> T {
        let (alive, ending) = channel::<()>();
        std::thread::scope(|scope| {
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                let mut written = None;
                loop {
                    let present = self.activity().clone();
                    if written.as_ref() != Some(&present) {
                        written = write_json(&path(store), &present).ok().and(Some(present));
                    }
                    if ending.recv_timeout(INTERVAL) != Err(RecvTimeoutError::Timeout) {
                        return drop(std::fs::remove_file(path(store)));
                    }
                }
            });
            let _alive = alive;
            work()
        })
    }
}
