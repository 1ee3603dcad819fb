//! Runs' traces, read a few at a time so that any number of them fit the memory.

use std::io::{self, BufWriter, Write};

use hublab_core::Progress;
use hublab_core::generate::rounded;
use rayon::prelude::*;

use super::grid::{push_number, write_rows};
use super::runs::{Run, Runs};
use crate::experiment::{Experiment, Field};
use crate::store::Store;

pub const TRACES_FILE: &str = "traces.csv";
const HEADER: &str = "key,instance,solver,seed,seconds,evaluations,objective,bound";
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

/// What `work` makes of each row's trace, in order.
fn map_traces<T: Send>(
    store: &Store,
    runs: &[Run<'_>],
    rows: &[usize],
    work: impl Fn(usize, Vec<Progress>) -> T + Sync,
) -> impl Iterator<Item = T> {
    rows.chunks(BATCH)
        .flat_map(move |rows| rows.par_iter().map(|&row| work(row, trace(store, &runs[row]))).collect::<Vec<_>>())
}

impl Runs<'_> {
    /// Each of the rows, with its trace.
    pub fn traces(&self, rows: &[usize]) -> impl Iterator<Item = (usize, Vec<Progress>)> {
        map_traces(&self.study.store, self, rows, |row, trace| (row, trace))
    }
}

/// Writes `traces.csv`, whose instances are their labels.
pub fn write(experiment: &Experiment, store: &Store, runs: &[Run<'_>], out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    let lines = |row: usize, trace: Vec<Progress>| -> io::Result<Vec<u8>> {
        let fields = [Field::Key, Field::InstanceLabel, Field::Solver, Field::Seed];
        let (mut names, mut lines) = (Vec::new(), Vec::new());
        write_rows(&mut names, [fields.map(|field| runs[row].job.field(experiment, field))])?;
        for point in trace {
            let evaluations = runs[row].record.evaluations.map(|_| point.evaluations as f64);
            lines.extend(names.trim_ascii_end());
            for figure in [Some(rounded(point.seconds, 6)), evaluations, point.objective, point.bound] {
                lines.push(b',');
                figure.into_iter().for_each(|figure| push_number(&mut lines, figure));
            }
            lines.push(b'\n');
        }
        Ok(lines)
    };
    writeln!(out, "{HEADER}")?;
    map_traces(store, runs, &Vec::from_iter(0..runs.len()), lines).try_for_each(|lines| out.write_all(&lines?))?;
    out.flush()
}
