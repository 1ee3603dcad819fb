//! Runs' traces, read a few at a time so that any number of them fit the memory.

use std::io::Write;

use hublab_core::Progress;
use rayon::prelude::*;

use super::grid::write_csv;
use super::runs::{Run, Runs};
use crate::experiment::Field;
use crate::expression::Datum;
use crate::store::Store;

pub const TRACES_FILE: &str = "traces.csv";
const TITLES: [&str; 8] = ["key", "instance", "solver", "seed", "seconds", "evaluations", "objective", "bound"];
/// The traces that are read together, on all cores.
const BATCH: usize = 128;

/// A run without one has only its final result, if that has a value.
fn trace(store: &Store, run @ Run { record, .. }: &Run<'_>) -> Vec<Progress> {
    let (evaluations, objective, bound) = (record.evaluations.unwrap_or(0), run.objective, run.bound);
    let at = |seconds: f64| Progress { seconds, iteration: 0, evaluations, objective, bound };
    match (record.seconds_to_best, record.incumbents, record.evaluations) {
        _ if objective.is_none() && bound.is_none() => Vec::new(),
        // The record says all of it, which spares reading a file.
        (Some(found), Some(1), None) if bound.is_none() => vec![at(found), at(run.seconds.max(found))],
        _ => Some(store.trace(run.job.key)).filter(|trace| !trace.is_empty()).unwrap_or_else(|| vec![at(run.seconds)]),
    }
}

impl Runs<'_> {
    /// Each of the rows, with its trace.
    pub fn traces(&self, rows: &[usize]) -> impl Iterator<Item = (usize, Vec<Progress>)> {
        let (store, runs): (_, &[Run<'_>]) = (&self.study.store, self);
        rows.chunks(BATCH)
            .flat_map(move |rows| rows.par_iter().map(|&row| (row, trace(store, &runs[row]))).collect::<Vec<_>>())
    }

    /// Writes `traces.csv`, whose instances are their labels.
    pub fn write_traces(&self, out: impl Write) -> std::io::Result<()> {
        let all = Vec::from_iter(0..self.len());
        let rows = self.traces(&all).flat_map(|(row, trace)| {
            let fields = [Field::Key, Field::InstanceLabel, Field::Solver, Field::Seed];
            let names = fields.map(|field| self[row].job.field(self.experiment, field));
            let is_counted = self[row].record.evaluations.is_some();
            trace.into_iter().map(move |point| {
                let seconds = hublab_core::generate::rounded(point.seconds, 6);
                let figures =
                    [Some(seconds), is_counted.then_some(point.evaluations as f64), point.objective, point.bound];
                names.clone().into_iter().chain(figures.map(Datum::from))
            })
        });
        write_csv(out, &TITLES.map(str::to_owned), rows)
    }
}
