//! What a referee checks: that a result folder's solutions are right, and that its files follow from its records.

mod cells;
mod rerun;
mod revisions;
mod solutions;
mod tally;

use std::path::Path;

use hublab_core::input::{Error, Result};

use super::csv_file::Csv;
use super::summary::{RUNS_FILE, Summary, result_folders};
use crate::store::Store;
use crate::tuning::Study;
use solutions::Instances;
use tally::Tally;

/// Verifies the result folder `root`, or those under it, and changes nothing. With `workers`, it also repeats runs.
pub fn verify(root: &Path, workers: Option<usize>) -> Result<Tally> {
    let folders = if Store::open(root)?.exists() { [Default::default()].into() } else { result_folders(root, None) };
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
    let problem = "holds no store; name the folder that `hublab run` wrote to";
    if has_store { Ok(tally) } else { Err(Error::file(root, problem)) }
}

fn verify_folder(folder: &Path, store: &Store, workers: Option<usize>, tally: &mut Tally) -> Result<()> {
    let _lock = store.lock_report();
    let study = Study::restore(folder).map_err(|error| tally.fail(error)).ok().flatten();
    let is_reported = store.is_clean() && study.as_ref().is_none_or(is_up_to_date);
    let read = || Csv::read(&folder.join(RUNS_FILE)).map_err(|error| tally.fail(error)).ok();
    let listed = (is_reported && study.is_none()).then(read).flatten();
    let mut instances = Instances::new(store, study.as_ref(), listed.as_ref());
    let mut of_files = tally.part();
    let mut compare_files = || {
        match (&study, &listed) {
            _ if !is_reported => of_files
                .skip("the tables", "a run or a report has not ended; `hublab report FOLDER` brings them up to date"),
            (Some(study), _) => cells::recompute(study, &mut of_files)?,
            (None, Some(listed)) => cells::compare_with_records(folder, listed, store, &mut of_files),
            (None, None) => {}
        }
        Ok(())
    };
    let mut compared = Ok(());
    std::thread::scope(|scope| {
        scope.spawn(|| compared = compare_files());
        solutions::check(&mut instances, tally);
    });
    compared.map(|()| tally.add(of_files))?;
    workers.map_or(Ok(()), |workers| rerun::repeat(&mut instances, listed.as_ref(), workers, tally))
}

/// A cluster's jobs may end while a report is being written.
fn is_up_to_date(study: &Study) -> bool {
    let finished = study.schedule.jobs.iter().filter(|job| study.record(job).is_some()).count();
    let is_behind = Summary::load(&study.out).is_some_and(|summary| (1..finished).contains(&summary.runs));
    !is_behind && (finished > 0 || study.out.join(RUNS_FILE).exists())
}
