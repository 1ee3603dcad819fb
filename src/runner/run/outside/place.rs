//! A job that runs a program of the user's in a working folder.

use std::path::{Path, PathBuf};

use hublab_core::Outcome;
use hublab_core::input::{Error, Result, warn};
use serde::{Deserialize, Serialize};

use super::task::JobFiles;
use crate::disk::read_json;
use crate::experiment::{HashedFile, View, WorkingFolder};
use crate::run::attempt::{Abort, Attempt, Executor};
use crate::store::JobKey;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Place {
    /// The file of its view, and the folder that the program starts in.
    pub view: PathBuf,
    pub folder: PathBuf,
    /// Its programs and its instance's file.
    pub files: Vec<HashedFile>,
    pub source: Option<HashedFile>,
}

fn postpone(changed: &Path) -> Abort {
    let remedy = "run again, or add it to `ignore` if the jobs write it";
    warn(Error::file(changed, format!("changed after its jobs were planned, so they do not count; {remedy}")));
    Abort::Postponed
}

pub fn no_room(error: std::io::Error) -> Error {
    Error::new(format!("cannot make a job's files: {error}; set TMPDIR to a folder with room"))
}

impl Place {
    /// The job counts only if, from its start to its end, its files were those of its key.
    pub fn run(
        &self,
        key: JobKey,
        needs_private: bool,
        executor: &Executor<'_>,
        attempt: &mut Attempt,
        answer: impl FnOnce(&JobFiles, &mut Attempt) -> Result<Outcome, Abort>,
    ) -> Result<Outcome, Abort> {
        if executor.cache().outdated_views.contains(&self.view) {
            return Err(Abort::Postponed);
        }
        let keyed = || self.files.iter().chain(&self.source);
        let versions: Vec<_> =
            keyed().map(|file| file.version().ok_or_else(|| postpone(&file.path))).collect::<Result<_, _>>()?;

        let files = self.prepare(needs_private, executor)?;
        attempt.root = files.folder.root();
        let answer = answer(&files, attempt);
        if let Err(Abort::Paused | Abort::Postponed | Abort::Fatal(_)) = answer {
            return answer;
        }
        attempt.read = self.clean_up(files.folder, key, executor)?;
        let edited = keyed().zip(versions).find(|(file, version)| file.version() != Some(*version));
        edited.map_or(answer, |(file, _)| Err(postpone(&file.path)))
    }

    fn prepare(&self, needs_private: bool, executor: &Executor<'_>) -> Result<JobFiles> {
        let idle = executor.cache().idle_folders.extract_if(.., |idle| idle.0 == self.view).next();
        let folder = match idle {
            Some((_, folder)) => folder,
            None => {
                let gone = |_| Error::file(&self.view, "is gone or damaged; run the experiment again");
                let view = read_json::<View>(&self.view).map_err(gone)?.into();
                executor.watchdog.private_folder().and_then(|root| WorkingFolder::new(view, root)).map_err(no_room)?
            }
        };
        let private = needs_private.then(|| executor.watchdog.private_folder()).transpose();
        private.and_then(|private| JobFiles::new(folder, self.source.as_ref(), private)).map_err(no_room)
    }

    /// Leaves the working folder to the next job, and returns the names of the files that this one read.
    fn clean_up(&self, mut folder: WorkingFolder, key: JobKey, executor: &Executor<'_>) -> Result<Vec<String>, Abort> {
        let unkept = |error| Error::file(&self.folder, format!("cannot keep what a job wrote: {error}"));
        let accesses = folder.clear(&format!("{key:.12}")).map_err(unkept)?;
        executor.cache().idle_folders.push((self.view.clone(), folder));
        accesses.reached.iter().try_for_each(|name| executor.store.note_reached(name))?;
        if accesses.outdated.is_none() && accesses.reached.is_empty() {
            return Ok(accesses.read);
        }
        executor.cache().outdated_views.insert(self.view.clone());
        Err(accesses.outdated.map_or(Abort::Postponed, |path| postpone(&path)))
    }
}
