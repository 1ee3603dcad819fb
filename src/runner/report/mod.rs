//! Stored runs to tables, statistics, charts and claims.

mod caption_notes;
pub mod charts;
mod claims;
mod contents;
mod csv_file;
mod diff;
pub mod escape;
mod findings;
mod front;
mod grid;
mod index;
pub mod markup;
mod page;
mod paired;
mod repeat;
mod runs;
mod status;
mod summary;
pub mod svg;
mod tables;
mod times;
mod traces;
mod verify;
mod winners;
pub mod wording;

use std::collections::HashSet;
use std::path::{Component, Path};

use hublab_core::files::{check_output, stream_atomically, write_atomically};
use hublab_core::input::{Error, Result};

use crate::experiment::TableSpec;
use crate::tuning::Study;
use summary::{RUNS_FILE, SUMMARY_FILE, Summary};
use traces::TRACES_FILE;

pub use claims::score;
pub use contents::Report;
pub use diff::diff;
pub use grid::Grid;
pub use index::write_index;
pub use repeat::command as repeat_command;
pub(crate) use runs::Runs;
pub use status::status;
pub use verify::verify;

/// Writes nothing until every file has been made, and replaces only the files of the last report.
pub fn write(study: &Study, draw_map: charts::DrawMap) -> Result<Report> {
    let (runs, out) = (runs::Runs::new(study), &study.out);
    let report = Report::new(&runs, charts::build(&runs, draw_map))?;
    let mut files = report.files(&runs)?;
    files.push(("report.html".into(), page::page(&runs, &report).into()));
    let summary = Summary::new(&runs, &report, files.iter().map(|file| file.0.clone()));

    let _lock = study.store.lock_report();
    let earlier = Summary::load(out).map(|earlier| HashSet::<String>::from_iter(earlier.files));
    let known = earlier.as_ref().filter(|_| study.store.is_clean());
    for (name, path) in summary.files.iter().map(|name| (name, out.join(name))) {
        check_output(&path)?;
        if known.is_some_and(|known| !known.contains(name)) && path.exists() {
            let problem = "was not written by hublab; move it, or give the table or chart another name";
            return Err(Error::file(&path, problem));
        }
    }
    study.store.mark_dirty()?;
    study.keep_decisions()?;
    // Even one that came from the folder, where another hublab may have put its own since.
    study.store.save_archive(&study.archive()?)?;
    let (rows, mut traced) = (&*runs, Ok(()));
    let write_traces = |file: &mut std::fs::File| traces::write(&study.experiment, &study.store, rows, file);
    std::thread::scope(|scope| {
        scope.spawn(|| traced = stream_atomically(&out.join(TRACES_FILE), write_traces));
        stream_atomically(&out.join(RUNS_FILE), |file| runs.write_csv(file))
    })
    .and(traced)?;
    files.iter().try_for_each(|(name, bytes)| write_atomically(&out.join(name), bytes))?;
    // What only the last report wrote would look current.
    let stale = &earlier.unwrap_or_default() - &HashSet::from_iter(summary.files.clone());
    let is_inside = |name: &&String| Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
    stale.iter().filter(is_inside).for_each(|name| _ = std::fs::remove_file(out.join(name)));
    let json = serde_json::to_string(&summary).unwrap_or_default() + "\n";
    write_atomically(&out.join(SUMMARY_FILE), json.as_bytes())?;
    if !study.experiment.is_archived && study.pending().next().is_none() {
        study.store.end_underway();
    }
    study.store.mark_clean().map(|()| report)
}

/// Writes nothing. There is at least one table.
pub fn query(study: &Study, spec: &TableSpec) -> Result<Vec<Grid>> {
    let mut runs = runs::Runs::new(study);
    runs.is_mendable = true;
    let grids = tables::of_spec(spec, &runs)?;
    runs.refusal().map(|()| grids)
}

/// The rows of `runs.csv`.
pub fn rows(study: &Study) -> serde_json::Value {
    runs::Runs::new(study).to_json()
}
