//! An outside solver's job as it is sent to the machine that runs it, and the files that it has to itself there.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use hublab_core::instance::Location;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use crate::experiment::{HashedFile, Limits, Reading, WorkingFolder};

/// These stand for paths that are known only where the job runs. No real argument can hold a NUL.
pub const SOLUTION: &str = "\0solution\0";
pub const SCRATCH: &str = "\0scratch\0";
pub const SOURCE: &str = "\0source\0";

#[derive(Clone, Serialize, Deserialize)]
pub struct Task {
    pub call: Call,
    pub stdin: Option<String>,
    /// The file of its view, and its instance's.
    pub view: PathBuf,
    pub source: Option<HashedFile>,
    /// The solver gets an export of the user's file, in which some names may differ.
    pub is_renamed: bool,
    pub reading: Reading,
    pub has_terminal: bool,
    /// The command is told its time limit.
    pub knows_limit: bool,
    pub sense: f64,
    /// The solver got the costs times this.
    pub sign: f64,
    pub checker: Option<Checker>,
    pub version: Option<String>,
    /// Of the evaluator that checks a function's solution.
    #[serde(default)]
    pub evaluator: Option<Location>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Call {
    /// The program first. The job counts only if all stay as they were.
    pub files: Vec<HashedFile>,
    /// From the program's name on.
    pub words: Vec<String>,
    pub folder: PathBuf,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Checker {
    /// A built-in model's, with the digest of the instance.
    Model(String),
    /// The same, for the variables of the instance's export, which this pattern reads.
    Variables(String, String),
    Program(Call, Limits),
}

impl Task {
    pub fn has_checking_program(&self) -> bool {
        matches!(self.checker, Some(Checker::Program(..)))
    }
}

impl Checker {
    /// The instance that a model's checker needs.
    pub fn instance(&self) -> Option<&String> {
        if let Self::Model(digest) | Self::Variables(digest, _) = self { Some(digest) } else { None }
    }
}

impl Call {
    pub fn uses(&self, mark: &str) -> bool {
        self.words.iter().any(|word| word.contains(mark))
    }

    pub fn command(&self, files: &JobFiles, solution: &Path) -> Command {
        let words = Vec::from_iter(self.words.iter().map(|word| files.fill(word, solution)));
        files.folder.command(&self.files, &words, &self.folder)
    }
}

pub struct JobFiles {
    pub folder: WorkingFolder,
    /// Where the job finds its instance's file.
    pub source: PathBuf,
    pub scratch: PathBuf,
    pub solution: PathBuf,
    /// A copy of the solution as it was at the time limit.
    pub snapshot: PathBuf,
    /// All that the solver printed, if a checker may want it.
    pub output: PathBuf,
    /// Holds those four, whose paths are empty without it.
    _private: Option<TempDir>,
}

impl JobFiles {
    pub fn new(
        mut folder: WorkingFolder,
        source: Option<&HashedFile>,
        private: Option<TempDir>,
    ) -> std::io::Result<Self> {
        folder.admit(source)?;
        let source = source.map(|file| folder.find(&file.path)).unwrap_or_default();
        let path = |name| private.as_ref().map(|private| private.path().join(name)).unwrap_or_default();
        let [scratch, solution, snapshot, output] = ["scratch", "solution", "solution-at-limit", "output"].map(path);
        private.iter().try_for_each(|_| std::fs::create_dir(&scratch))?;
        Ok(Self { folder, source, scratch, solution, snapshot, output, _private: private })
    }

    pub fn fill(&self, word: &str, solution: &Path) -> String {
        let paths = [(SOLUTION, solution), (SCRATCH, &self.scratch), (SOURCE, &self.source)];
        paths.iter().fold(word.into(), |word, (mark, path)| word.replace(mark, &path.to_string_lossy()))
    }
}

pub fn is_written(path: &Path) -> bool {
    !path.as_os_str().is_empty() && path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
}

/// The file's first `most` bytes; nothing unless it is an ordinary file.
pub fn start_of(path: &Path, most: u64) -> String {
    let mut bytes = Vec::new();
    if is_written(path) {
        let _ = std::fs::File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes));
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
