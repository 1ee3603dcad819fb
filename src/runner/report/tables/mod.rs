//! Runs to tables.

mod diagnostics;
mod join;
mod pivot;
mod significance;
mod standings;
mod summaries;
mod tuning;

use std::collections::HashSet;

use hublab_core::input::{Origin, Result, Table, Value, suggestion, validate};
use itertools::Itertools;

use super::grid::Grid;
use super::runs::{Run, Runs, or_default};
use crate::experiment::{TableSpec, keys};

pub fn build(runs: &Runs<'_>) -> Result<Vec<Grid>> {
    let (experiment, mut grids) = (runs.experiment, Vec::new());
    for spec in experiment.tables.iter().chain(&suitable(runs)?) {
        let mut own = match spec.settings.text("kind") {
            "tests" => significance::tables(spec, runs)?,
            "summary" => vec![standings::table(spec, runs)],
            "levels" => vec![tuning::levels(spec, runs)],
            _ => vec![pivot::table(spec, runs)?],
        };
        retitle(&mut own[0], spec, runs);
        grids.extend(own);
    }
    for tuning in runs.study.findings.iter().filter(|tuning| tuning.is_deliberate) {
        let rows = Vec::from_iter(runs.iter().positions(|run| experiment.solvers[run.job.solver].name == tuning.name));
        for mut grid in tuning::tables(tuning, experiment) {
            grid.add_notes(runs.mixed_builds(&rows));
            grids.push(grid);
        }
    }
    let mut taken = HashSet::new();
    for grid in &mut grids {
        while !taken.insert(grid.name.to_lowercase()) {
            grid.name.push_str("-2");
        }
    }
    Ok(grids)
}

/// The tables of an experiment that names none.
fn suitable(runs: &Runs<'_>) -> Result<Vec<TableSpec>> {
    let plain = |kind: &str, rows: &[&str]| {
        let table = Table::new().with("name", kind).with("kind", kind).with("means", Value::list(["solver"]));
        let (settings, rows) = (validate(&table, keys::TABLES, &Origin::default())?, or_default(&[], rows));
        let (columns, values, headings, join_beside) = Default::default();
        Ok(TableSpec { settings, rows, filter: None, columns, values, join: None, headings, join_beside })
    };
    if !runs.experiment.tables.is_empty() {
        return Ok(Vec::new());
    }
    let has_gaps = runs.iter().any(|run| run.objective.is_some()) || !runs.iter().any(Run::is_decision);
    let gaps = has_gaps.then(|| plain("gaps", &["instance_label as instance", "solver"]));
    gaps.into_iter().chain([plain("summary", &[])]).collect()
}

/// Gives the columns that the spec names their headings.
fn retitle(grid: &mut Grid, spec: &TableSpec, runs: &Runs<'_>) {
    for (name, heading) in &spec.headings {
        let named = grid.titles.iter_mut().filter(|title| title.name == *name);
        let is_found = named.map(|title| title.heading[1].clone_from(heading)).count() > 0;
        let is_optional = name == summaries::MISSING || standings::QUALITY_TITLES.contains(&name.as_str());
        if !is_found && !is_optional && !grid.rows.is_empty() {
            let remedy = suggestion(name, grid.titles.iter().map(|title| &title.name));
            let problem = format!("table `{}` has no column `{name}`; {remedy}", grid.name);
            runs.refuse(spec.settings.error("headings", problem));
        }
    }
}
