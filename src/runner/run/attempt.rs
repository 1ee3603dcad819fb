//! One start of a job, and what the jobs of one runner share.

use std::collections::HashSet;
use std::path::PathBuf;
use std::process::Command;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hublab_core::input::{Error, Result};
use hublab_core::instance::{Instance, Location};
use hublab_core::privacy::scrub;
use hublab_core::{Problem, Status, models};

use super::process::{self, Cores, Ending, Finished, Options, Watchdog};
use crate::experiment::{Limits, WorkingFolder};
use crate::store::{Store, Usage};

const PAUSED: &str = "paused: it was suspended at each start, so its own clock ran on while it stood still";

/// Why an attempt gave no answer.
pub enum Abort {
    Failed(String),
    /// It was stopped because a rival had been faster, which is no fault.
    Lost,
    /// A pause spoilt its time.
    Paused,
    /// It is left for a later run.
    Postponed,
    /// No other job can go on either.
    Fatal(Error),
}

impl From<Error> for Abort {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

pub struct Executor<'a> {
    pub store: &'a Store,
    pub watchdog: Watchdog,
    /// `None` if jobs are not to be pinned.
    cores: Option<Cores>,
    /// Seconds to wait before recording a failure, in case it was the first sign of the runner being ended too.
    failure_delay: f64,
    cache: Mutex<Cache>,
    /// The instance last checked against, with its digest.
    problem: Mutex<Option<(String, Arc<dyn Problem>)>>,
}

/// What one outside job leaves for the next. A view is known by its file.
#[derive(Default)]
pub struct Cache {
    /// Those that no job is using, each with its view.
    pub idle_folders: Vec<(PathBuf, WorkingFolder)>,
    /// A job has found them to be out of date, so no other need start under them.
    pub outdated_views: HashSet<PathBuf>,
}

impl<'a> Executor<'a> {
    pub fn new(store: &'a Store, failure_delay: f64, pins: bool) -> Result<Self> {
        let (watchdog, cores) = (Watchdog::start()?, pins.then(Cores::default));
        Ok(Self { store, watchdog, cores, failure_delay, cache: Mutex::default(), problem: Mutex::default() })
    }

    pub fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn problem(&self, digest: &str, location: &Option<Location>) -> Result<Arc<dyn Problem>> {
        let last = &mut *self.problem.lock().unwrap_or_else(PoisonError::into_inner);
        match last {
            Some((own, problem)) if own == digest => Ok(problem.clone()),
            _ => {
                let instance = Instance { location: location.clone(), ..self.store.instance(digest)? };
                Ok(last.insert((digest.into(), models::problem_of(&instance)?)).1.clone())
            }
        }
    }

    pub fn supervise(&self, command: Command, options: Options<'_>) -> std::io::Result<Finished> {
        process::supervise(command, options, &self.watchdog, self.cores.as_ref())
    }
}

/// What an attempt runs under, and what it leaves for its record with or without an answer.
#[derive(Default)]
pub struct Attempt {
    pub limits: Limits,
    /// It goes on through its pauses.
    pub is_last: bool,
    pub seconds: f64,
    pub usage: Usage,
    pub exit_code: Option<i32>,
    pub log: String,
    pub caution: Option<String>,
    /// The names of the files that it read.
    pub read: Vec<String>,
    /// Where its working folder lies.
    pub root: String,
}

impl Attempt {
    /// Runs the job's own process. `exit_codes` are those besides 0 that are no failure.
    pub fn run(
        &mut self,
        executor: &Executor<'_>,
        command: Command,
        options: Options<'_>,
        exit_codes: &[(i32, Status)],
    ) -> Result<Finished, Abort> {
        let options = Options { limits: self.limits, bears_pauses: self.is_last, ..options };
        let finished = executor.supervise(command, options).map_err(not_started)?;
        (self.seconds, self.usage, self.exit_code) = (finished.seconds, finished.usage, finished.exit_code());
        (self.log, self.caution) = (finished.log(""), finished.was_paused.then(|| PAUSED.into()));
        let is_listed = exit_codes.iter().any(|listed| Some(listed.0) == self.exit_code);
        if matches!(finished.ending, Ending::Exited(status) if !(status.success() || is_listed || finished.was_signalled))
        {
            process::sleep(executor.failure_delay.max(if self.exit_code.is_none() { 0.1 } else { 0.0 }));
        }
        match finished.ending {
            // A solver that catches the same signal may exit well, with less than its budget spent.
            _ if process::is_interrupted() => Err(Abort::Postponed),
            Ending::Paused => Err(Abort::Paused),
            Ending::Overran if self.limits.is_capped => Err(Abort::Lost),
            _ => Ok(finished),
        }
    }

    /// What the job printed, with the paths that it would have printed in the experiment's folder, and nothing private.
    pub fn scrub(&self, text: &str) -> String {
        scrub(&text.replace(&self.root, ""))
    }
}

pub fn not_started(error: impl std::fmt::Display) -> Abort {
    Abort::Failed(format!("the job could not start: {error}"))
}
