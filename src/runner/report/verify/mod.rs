//! What a referee checks: that a result folder's solutions are right, and that its files follow from its records.

mod cells;
mod rerun;
mod revisions;
mod solutions;

use std::collections::BTreeMap;
use std::path::Path;

use hublab_core::input::{Error, Result};

use super::audit::{counted, examples};
use super::summary::{Summary, result_folders};
use crate::store::Store;
use crate::tuning::Study;
use solutions::Instances;

#[derive(Default)]
pub struct Tally {
    pub solutions: usize,
    pub cells: usize,
    pub repeats: usize,
    pub failures: Vec<String>,
    /// What could not be checked, by the reason.
    unchecked: BTreeMap<String, Vec<String>>,
    /// Names the result folder in hand, where there are several.
    prefix: String,
}

impl Tally {
    fn fail(&mut self, failure: impl std::fmt::Display) {
        self.failures.push(format!("{}{failure}", self.prefix));
    }

    fn skip(&mut self, what: &str, reason: impl Into<String>) {
        self.unchecked.entry(reason.into()).or_default().push(format!("{}{what}", self.prefix));
    }

    /// A line for each reason, with its count.
    pub fn unchecked(&self) -> impl Iterator<Item = String> {
        let line = |(reason, all): (&String, &Vec<String>)| {
            let quoted: Vec<String> = all.iter().map(|name| format!("`{name}`")).collect();
            format!("{reason} ({}): {}", all.len(), examples(&quoted))
        };
        self.unchecked.iter().map(line)
    }

    pub fn summary(&self) -> String {
        format!(
            "{} checked, {} recomputed, {} repeated; {} not checked, {} failed",
            counted(self.solutions, "solution"),
            counted(self.cells, "cell"),
            counted(self.repeats, "run"),
            self.unchecked.values().map(Vec::len).sum::<usize>(),
            self.failures.len()
        )
    }
}

/// Verifies the result folder `root`, or those under it, and changes nothing. With `workers`, it also repeats runs.
pub fn verify(root: &Path, workers: Option<usize>) -> Result<Tally> {
    let folders = if Store::open(root)?.exists() { vec![Default::default()] } else { result_folders(root) };
    let (mut tally, mut has_store) = (Tally::default(), false);
    for inner in &folders {
        let (folder, name) = (root.join(inner), inner.display().to_string());
        tally.prefix = if name.is_empty() { name } else { name + ": " };
        let store = Store::open(&folder)?;
        if store.exists() {
            has_store = true;
            verify_folder(&folder, &store, workers, &mut tally)?;
        } else {
            tally.skip("all", "the folder has no store");
        }
    }
    has_store
        .then_some(tally)
        .ok_or_else(|| Error::file(root, "holds no store; name the folder that `hublab run` wrote to"))
}

fn verify_folder(folder: &Path, store: &Store, workers: Option<usize>, tally: &mut Tally) -> Result<()> {
    let _lock = store.lock_report();
    let study = Study::restore(folder).unwrap_or_else(|error| {
        tally.fail(error);
        None
    });
    let finished =
        study.as_ref().map(|study| study.schedule.jobs.iter().filter(|job| study.record(job).is_some()).count());
    // A cluster's jobs may end while a report is being written.
    let is_behind = finished
        .zip(Summary::load(folder))
        .is_some_and(|(finished, summary)| summary.runs > 0 && finished > summary.runs);
    let is_reported = store.is_settled()
        && !is_behind
        && (study.is_none() || finished != Some(0) || folder.join(super::RUNS_FILE).exists());
    let read = || super::csv_file::Csv::read(&folder.join(super::RUNS_FILE)).map_err(|error| tally.fail(error)).ok();
    let listed = is_reported.then(read).flatten();
    let mut instances = Instances::new(store, study.as_ref(), listed.as_ref());
    solutions::check(&mut instances, tally);
    match (&study, &listed) {
        _ if !is_reported => {
            tally.skip("the tables", "a run or a report has not ended; `hublab report FOLDER` brings them up to date")
        }
        (Some(study), _) => cells::recompute(study, tally)?,
        (None, Some(listed)) => cells::compare_with_records(folder, listed, store, tally),
        (None, None) => {}
    }
    workers.map_or(Ok(()), |workers| rerun::repeat(&mut instances, listed.as_ref(), workers, tally))
}
