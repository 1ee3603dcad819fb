//! The figures that an earlier release worked out by a rule that has since been corrected.

use crate::experiment::{ClaimKind, Experiment, TableSpec};
use crate::expression::Expression;
use crate::report::escape::file_name;
use crate::report::runs::Runs;
use crate::report::{RUNS_FILE, Report};
use crate::tuning::Tuning;

pub const REVISED: &str =
    "another build worked it out by a rule that has been corrected; `hublab report` writes it again";

/// What follows from the ranks of differences, which rounding used to tell apart.
const OF_RANKS: [&str; 5] = ["effect", "statistic", "p", "p_holm", "verdict"];

/// Crashes and time-outs used to count at their own cost.
fn reads_lost_cost(runs: &Runs<'_>, values: &[&Expression]) -> bool {
    !runs.cost_notes(&Vec::from_iter(0..runs.len()), values).is_empty()
}

pub fn of_claim(runs: &Runs<'_>, claim: usize) -> bool {
    runs.study.experiment.claims.get(claim).is_some_and(|spec| match &spec.kind {
        ClaimKind::Holds(condition) => reads_lost_cost(runs, &[condition]),
        // This value used to be taken for the gap.
        ClaimKind::Beats(_) if spec.settings.optional_text("value") == Some("mean(objective)") => true,
        _ => reads_lost_cost(runs, &[&spec.value]),
    })
}

/// These figures used to be means over instances in the response's own units.
fn used_to_pool_instances(tuning: &Tuning, experiment: &Experiment, table: &str, column: &str) -> bool {
    if table.ends_with("-gain") {
        return tuning.confirmation.iter().flat_map(|own| &own.gain).any(|gain| gain.is_percent && !gain.is_positive);
    }
    (column.ends_with("estimate") || column == "share_of_gain_percent")
        && tuning.diagnostics(experiment).is_some_and(|own| own.is_relative)
}

/// `expected` is what the records give now.
pub fn of_cell(runs: &Runs<'_>, report: &Report, file: &str, (row, column): (usize, &str), expected: &str) -> bool {
    let experiment = &runs.study.experiment;
    let is_unbounded =
        |row: usize| runs.get(row).is_some_and(|run| run.is_missing() && run.job.setting.limits.time.is_none());
    let Some(table) = file.strip_prefix("tables/").and_then(|file| file.strip_suffix(".csv")) else {
        return if file == RUNS_FILE { column == "primal_integral" && is_unbounded(row) } else { of_claim(runs, row) };
    };
    let is_part_of = |whole: &str| table.strip_prefix(whole).is_some_and(|part| part.starts_with('-'));
    if let Some(tuning) = runs.study.findings.iter().find(|tuning| is_part_of(&file_name(&tuning.name))) {
        let solver = experiment.solvers.iter().find(|solver| solver.name == tuning.name);
        let sides = tuning.confirmation.iter().flat_map(|own| &own.sides);
        return tuning.candidates.iter().chain(sides).any(|own| own.missing > 0)
            || used_to_pool_instances(tuning, experiment, table, column)
            || (column == "comparison" && expected.is_empty())
            || (table.ends_with("-importance") && solver.is_some_and(|own| own.space.conditions.has_forbidden()));
    }
    let kind_of = |spec: &TableSpec| spec.settings.text("kind").to_owned();
    let is_its = |spec: &&TableSpec| {
        spec.settings.text("name") == table || (kind_of(spec) == "tests" && is_part_of(spec.settings.text("name")))
    };
    let spec = experiment.tables.iter().find(is_its);
    let values = Vec::from_iter(spec.iter().flat_map(|spec| &spec.values));
    // The default tables are named after their kinds.
    match spec.map_or(table.into(), kind_of).as_str() {
        "gaps" => {
            let grid = report.tables.iter().find(|grid| grid.name == table);
            let is_gone = grid.is_some_and(|grid| grid.titles.iter().all(|title| title.full() != column));
            expected.is_empty() && (is_gone || grid.is_some_and(|grid| row + grid.summaries >= grid.rows.len()))
        }
        "summary" => column == "primal_integral" && (0..runs.len()).any(is_unbounded),
        "tests" => reads_lost_cost(runs, &values) || (!values.is_empty() && OF_RANKS.contains(&column)),
        _ => values.iter().any(|value| column.ends_with(&value.name) && reads_lost_cost(runs, &[value])),
    }
}
