//! A command as a ticket carries it, and the files that are one job's own.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use crate::experiment::{Watched, Workplace};

/// These stand for paths that are known only where the job runs. No real argument can hold a NUL.
pub const SOLUTION: &str = "\0solution\0";
pub const SCRATCH: &str = "\0scratch\0";
pub const SOURCE: &str = "\0source\0";

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Call {
    /// The program first. The job counts only if all stay as they were.
    pub files: Vec<Watched>,
    /// From the program's name on.
    pub words: Vec<String>,
    pub folder: PathBuf,
}

impl Call {
    pub fn uses(&self, private: &str) -> bool {
        self.words.iter().any(|word| word.contains(private))
    }

    /// `solution` is in the job's `private` folder.
    pub fn command(&self, private: &Private, solution: &Path) -> Command {
        let words = Vec::from_iter(self.words.iter().map(|word| private.fill(word, solution)));
        private.workplace.command(&self.files, &words, &self.folder)
    }
}

/// What one job has to itself, on the machine that runs it.
pub struct Private {
    pub workplace: Workplace,
    /// Where it finds its instance's file.
    pub source: PathBuf,
    /// For its solution and its scratch folder, if it needs them. It goes when the job ends.
    pub folder: Option<TempDir>,
}

impl Private {
    pub fn fill(&self, word: &str, solution: &Path) -> String {
        let paths = [(SOLUTION, solution), (SCRATCH, &self.scratch()), (SOURCE, &self.source)];
        paths.iter().fold(word.into(), |word, (mark, path)| word.replace(mark, &path.to_string_lossy()))
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.as_ref().map_or_else(PathBuf::new, |folder| folder.path().join(name))
    }

    pub fn scratch(&self) -> PathBuf {
        self.path("scratch")
    }

    pub fn solution(&self) -> PathBuf {
        self.path("solution")
    }

    /// A copy of the solution as it was at the time limit.
    pub fn snapshot(&self) -> PathBuf {
        self.path("solution-at-limit")
    }

    /// All that the solver printed, if a checker may want it.
    pub fn output(&self) -> PathBuf {
        self.path("output")
    }
}
