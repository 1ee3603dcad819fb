//! A job with all that is needed to run it, here or on another machine.

use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;
use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::process::{self, Ending, Finished, Janitor, own_program, supervise};
use super::worker::Request;
use super::{Detail, JobKey, Record, Store, outside};
use crate::experiment::{Limits, Watched};
use crate::input::{Error, Result, warn};
use crate::models::{self, Outcome, Problem};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Ticket {
    pub key: JobKey,
    pub label: String,
    pub settings: String,
    pub limits: Limits,
    pub work: Work,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Work {
    Method(Request),
    Command {
        /// The program first. The job runs only while all are as they were.
        files: Vec<Watched>,
        /// From the program's name on.
        arguments: Vec<String>,
        folder: PathBuf,
        capture: Vec<(String, String)>,
        /// The digest of the instance to check a solution against.
        instance: Option<String>,
    },
}

/// Runs tickets and stores their records.
pub struct Executor<'a> {
    store: &'a Store,
    janitor: Janitor,
    /// Seconds to wait before recording a failure, in case it was the first sign of the runner being ended too.
    doubt: f64,
    /// The instance last checked against.
    problem: Mutex<Option<(String, Arc<dyn Problem>)>>,
}

impl<'a> Executor<'a> {
    pub fn new(store: &'a Store, doubt: f64) -> Result<Self> {
        Ok(Self { store, janitor: Janitor::start()?, doubt, problem: Mutex::default() })
    }

    /// `None` if the job is left for a later run.
    pub fn execute(&self, ticket: &Ticket) -> Result<Option<Record>> {
        let mut command = match &ticket.work {
            Work::Method(request) => {
                let mut command = Command::new(own_program());
                command.arg("worker").arg(serde_json::to_string(request).map_err(Error::new)?);
                command
            }
            Work::Command { files, arguments, folder, .. } => {
                if let Some(file) = files.iter().find(|file| !file.is_unchanged()) {
                    warn(format!(
                        "{} changed after its jobs were planned, so they are skipped; run again",
                        file.path.display()
                    ));
                    return Ok(None);
                }
                let mut command = Command::new(&files[0].path);
                // An interpreter finds its environment through its own name, which is relative to `folder` if it has a slash.
                command.arg0(&arguments[0]).args(&arguments[1..]).current_dir(folder);
                command
            }
        };
        let mut detail = Detail { job: ticket.label.clone(), settings: ticket.settings.clone(), ..Detail::default() };
        let (outcome, memory_mib) = match supervise(&mut command, &ticket.limits, &self.janitor) {
            Ok(finished) if self.is_interrupted(&finished) => return Ok(None),
            Ok(finished) => {
                let result = finished.failure(&ticket.limits).map_or_else(|| self.read(&ticket.work, &finished), Err);
                if result.is_err() || matches!(ticket.work, Work::Command { .. }) {
                    detail.log = finished.log();
                }
                (result.unwrap_or_else(|message| Outcome::failed(message, finished.seconds)), finished.memory_mib)
            }
            Err(error) => (Outcome::failed(format!("the job could not start: {error}"), 0.0), None),
        };
        let record = Record::new(outcome, memory_mib, &mut detail);
        self.store.save(ticket.key, &record, &detail)?;
        Ok(Some(record))
    }

    fn is_interrupted(&self, finished: &Finished) -> bool {
        match finished.ending {
            Ending::Interrupted => true,
            Ending::Exited(status) if !status.success() => {
                !process::sleep(if status.code().is_none() { self.doubt.max(0.1) } else { self.doubt })
            }
            // A solver that catches the same signal may exit well, with less than its budget spent.
            _ => process::is_interrupted(),
        }
    }

    fn read(&self, work: &Work, finished: &Finished) -> Result<Outcome, String> {
        let Work::Command { capture, instance, .. } = work else {
            let output = finished.stdout.text();
            return serde_json::from_str(output.lines().last().unwrap_or_default())
                .map_err(|error| format!("the worker's reply is unreadable: {error}"));
        };
        let mut outcome =
            outside::read_result(&finished.stdout.text(), &finished.stderr.text(), capture, finished.seconds)?;
        if let Some(digest) = instance.as_ref().filter(|_| outcome.solution.is_some() && !outcome.status.is_fault()) {
            self.problem(digest).map_err(|error| error.to_string())?.verify(&mut outcome);
        }
        Ok(outcome)
    }

    fn problem(&self, digest: &str) -> Result<Arc<dyn Problem>> {
        let mut last = self.problem.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, problem)) = last.as_ref().filter(|last| last.0 == digest) {
            return Ok(problem.clone());
        }
        let instance = self.store.instance(digest)?;
        let problem = (models::named(&instance.model)?.build)(&instance)?;
        Ok(last.insert((digest.into(), problem)).1.clone())
    }
}
