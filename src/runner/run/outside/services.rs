//! What the jobs of one runner share.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use hublab_core::Problem;
use hublab_core::input::{Error, Result};
use hublab_core::models;

use super::trace_points::Patterns;
use crate::experiment::Workplace;
use crate::run::process::{Cores, Janitor};
use crate::store::Store;

pub struct Services<'a> {
    pub store: &'a Store,
    pub janitor: Janitor,
    /// `None` if jobs are not to be pinned.
    pub cores: Option<Cores>,
    pub(super) patterns: Patterns,
    /// The working folders that no job is using, each with the file of its view.
    idle: Mutex<Vec<(PathBuf, Workplace)>>,
    /// The views that a job has found to be out of date, under which no other need start.
    pub(super) outdated: Mutex<HashSet<PathBuf>>,
    /// The instance last checked against.
    problem: Mutex<Option<(String, Arc<dyn Problem>)>>,
}

impl<'a> Services<'a> {
    pub fn new(store: &'a Store, pins: bool) -> Result<Self> {
        let (patterns, idle, outdated, problem) = Default::default();
        Ok(Self {
            store,
            janitor: Janitor::start()?,
            cores: pins.then(Cores::default),
            patterns,
            idle,
            outdated,
            problem,
        })
    }

    pub(super) fn take_workplace(&self, view: &PathBuf) -> Result<Workplace> {
        let mut idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(place) = idle.iter().position(|own| own.0 == *view) {
            return Ok(idle.swap_remove(place).1);
        }
        drop(idle);
        let view = Store::view(view)?.into();
        let made = self.janitor.private_folder().and_then(|root| Workplace::new(view, root));
        made.map_err(|error| {
            Error::new(format!("cannot make a job's working folder: {error}; set TMPDIR to a folder with room"))
        })
    }

    pub(super) fn return_workplace(&self, view: &Path, workplace: Workplace) {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).push((view.to_owned(), workplace));
    }

    pub(super) fn problem(&self, digest: &str) -> Result<Arc<dyn Problem>, String> {
        let mut last = self.problem.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, problem)) = last.as_ref().filter(|last| last.0 == digest) {
            return Ok(problem.clone());
        }
        let problem = self.store.instance(digest).and_then(|instance| models::problem_of(&instance));
        Ok(last.insert((digest.into(), problem.map_err(|error| error.to_string())?)).1.clone())
    }
}
