//! Runs to tables.

mod best;
mod diagnostics;
mod join;
mod pivot;
mod significance;
mod standings;
mod tuning;

use hublab_core::input::{Result, suggestion};

use super::grid::Grid;
use super::run::Run;
use super::runs::Runs;
use crate::experiment::TableSpec;
use crate::expression::Rows;

/// Counts the runs that failed or found nothing, wherever there are any.
const MISSING: &str = "no_solution";

/// Gives the columns that the spec names their headings.
fn retitle(grid: &mut Grid, spec: &TableSpec, runs: &Runs<'_>) {
    for (name, heading) in &spec.headings {
        let named = grid.titles.iter_mut().filter(|title| title.name == *name);
        let is_optional = name == MISSING || standings::QUALITY_TITLES.contains(&name.as_str());
        if named.map(|title| title.heading[1].clone_from(heading)).count() == 0 && !is_optional && !grid.rows.is_empty()
        {
            let remedy = suggestion(name, grid.titles.iter().map(|title| &title.name));
            runs.refuse(
                spec.settings.error("headings", format!("table `{}` has no column `{name}`; {remedy}", grid.name)),
            );
        }
    }
}

pub fn build(runs: &Runs<'_>) -> Result<Vec<Grid>> {
    let (specs, mut grids) = (&runs.study.experiment.tables, Vec::new());
    if specs.is_empty() {
        let is_about_decisions =
            runs.iter().any(Run::is_decision) && runs.iter().all(|run| run.record.outcome.objective.is_none());
        grids.extend((!is_about_decisions).then(|| pivot::default_table(runs)));
        grids.push(standings::table(None, runs));
    }
    for spec in specs {
        let first = grids.len();
        match spec.settings.text("kind") {
            "tests" => grids.extend(significance::tables(spec, runs)?),
            "summary" => grids.push(standings::table(Some(spec), runs)),
            "levels" => grids.push(tuning::levels(spec, runs)),
            _ => grids.push(pivot::table(spec, runs)?),
        }
        grids.get_mut(first).into_iter().for_each(|grid| retitle(grid, spec, runs));
    }
    for tuning in runs.study.findings.iter().filter(|tuning| tuning.is_deliberate) {
        let is_own = |run: &Run<'_>| runs.study.experiment.solvers[run.job.solver].name == tuning.name;
        let (_, audit) = runs.audited(|| {
            (0..runs.len()).filter(|&row| is_own(&runs[row])).for_each(|row| _ = runs.datum("status", row))
        });
        for mut grid in tuning::tables(tuning, &runs.study.experiment) {
            runs.mixed_builds(audit.builds).into_iter().for_each(|note| grid.add_note(note));
            grids.push(grid);
        }
    }
    let mut taken = std::collections::HashSet::new();
    for grid in &mut grids {
        while !taken.insert(grid.name.to_lowercase()) {
            grid.name.push_str("-2");
        }
    }
    Ok(grids)
}
