//! Charts of the share that is solved: performance profiles, and time to target.

use std::cell::Cell;

use super::figure::{Axis, Figure, Series};
use super::traces::{gap, series_of, steps, trace};
use crate::experiment::ChartSpec;
use crate::expression::Rows;
use crate::report::audit::{counted, left_out};
use crate::report::paired::{Block, Paired, score};
use crate::report::references::reaches;
use crate::report::runs::{Runs, or_default};
use crate::statistics::sorted_by;

/// When the run first came within the chart's target gap; infinite if it never did.
fn seconds_to_target(spec: &ChartSpec, runs: &Runs<'_>, row: usize) -> f64 {
    let target = spec.settings.number("target");
    trace(runs, row)
        .iter()
        .filter(|_| !runs[row].is_missing())
        .find(|point| point.objective.and_then(|value| gap(runs, row, value)).is_some_and(|gap| reaches(gap, target)))
        .map_or(f64::INFINITY, |point| point.seconds)
}

/// For each series, the share of its values at or below each x. An infinite value is never reached.
fn distributions(samples: Vec<(String, Vec<f64>)>) -> Vec<Series> {
    let finite = || samples.iter().flat_map(|sample| &sample.1).copied().filter(|value| value.is_finite());
    let (first, last) = (finite().fold(f64::INFINITY, f64::min), 1.2 * finite().fold(0.0, f64::max));
    let series = |(style, (name, values)): (usize, &(String, Vec<f64>))| {
        let reached = sorted_by(values.iter().copied().filter(|value| value.is_finite()), |&value| value);
        let share = |count: usize| count as f64 / values.len().max(1) as f64;
        let rising = reached.iter().enumerate().map(|(before, &x)| [x, share(before + 1)]);
        let points = [[first, 0.0]].into_iter().chain(rising).chain([[last, share(reached.len())]]);
        steps(name.clone(), style, points.filter(|_| first.is_finite()).collect(), false)
    };
    samples.iter().enumerate().map(series).collect()
}

fn share_axis(label: &str) -> Axis {
    Axis { includes: Some(1.0), ..Axis::named(label) }
}

/// The rows of the instances that have a target or that nobody solved, and what to say of the others.
fn with_target(runs: &Runs<'_>, rows: &[usize]) -> (Vec<usize>, Vec<String>) {
    let (mut kept, mut infeasible, mut unchecked) = (Vec::new(), 0, 0);
    for rows in runs.by_instance(rows) {
        if !runs.datum("reference", rows[0]).is_empty() || rows.iter().all(|&row| runs[row].is_missing()) {
            kept.extend(rows);
        } else if rows.iter().any(|&row| runs[row].record.outcome.status.denies_optimum()) {
            infeasible += 1;
        } else {
            unchecked += 1;
        }
    }
    let notes = [(infeasible, "proved infeasible"), (unchecked, "with no checked result to be the reference")];
    (kept, notes.into_iter().filter_map(|(count, reason)| left_out(count, "instance", reason)).collect())
}

/// What a reader needs to compare the curves.
fn coverage_notes(blocks: &[&Block], unreached: &str) -> Vec<String> {
    let unsolved = blocks.iter().filter(|block| !block.has_value()).count();
    let uneven = blocks.iter().filter(|block| block.cells.contains(&None)).count();
    let of_all = counted(blocks.len(), "instance");
    let notes = [
        (unsolved > 0).then(|| format!("No solver {unreached} on {unsolved} of {of_all}, so no curve reaches 1.")),
        (uneven > 0)
            .then(|| format!("Some curves leave out {uneven} of {of_all}, where they have no run or no value.")),
    ];
    notes.into_iter().flatten().collect()
}

fn paired(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize], score: impl Fn(&[usize]) -> Option<f64>) -> Paired {
    let scale = spec.value.as_ref().map_or(0.0, |value| value.scale());
    Paired::new(runs, rows, [&or_default(&spec.series, &["setting"]), &[]], scale, score)
}

pub fn time_to_target(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let (rows, mut notes) = with_target(runs, rows);
    let times = |rows: &[usize]| rows.iter().map(|&row| seconds_to_target(spec, runs, row).max(1e-6)).collect();
    let series =
        distributions(series_of(spec, runs, &rows).into_iter().map(|(name, rows)| (name, times(&rows))).collect());
    let solved = paired(spec, runs, &rows, |rows| {
        Some(if rows.iter().all(|&row| runs[row].is_missing()) { f64::INFINITY } else { 0.0 })
    });
    notes.extend(coverage_notes(&Vec::from_iter(&solved.blocks), "found a solution"));
    let y = share_axis(&format!("share of runs within {}% of the reference", spec.settings.number("target")));
    Figure { x: Axis { is_log: true, ..Axis::named("time (s)") }, y, series, notes, ..Figure::default() }
}

/// Dolan and Moré (2002). Without a `value` it compares the median time to the target gap.
pub fn performance_profile(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let (paired, mut notes, label, unreached) = if let Some(value) = &spec.value {
        let direction = runs.study.experiment.direction(value, Some(&spec.settings));
        let relation = if direction.is_higher_better { "a factor below" } else { "a multiple of" };
        (
            paired(spec, runs, rows, |rows| score(runs, rows, value, direction)),
            Vec::from_iter(direction.is_assumed.then(|| format!("For {}, {}.", value.name, direction.describe()))),
            format!("{}, as {relation} the best solver's", value.term().words),
            "has a value",
        )
    } else {
        let (rows, notes) = with_target(runs, rows);
        let median = |rows: &[usize]| {
            let times = rows.iter().map(|&row| seconds_to_target(spec, runs, row).max(1e-3));
            let times = sorted_by(times, |&seconds| seconds);
            Some(0.5 * (times[(rows.len() - 1) / 2] + times[rows.len() / 2]))
        };
        let label = format!("time to a gap of {}%, as a multiple of the best solver's", spec.settings.number("target"));
        (paired(spec, runs, &rows, median), notes, label, "reached the target")
    };
    let (infeasible, blocks): (Vec<&Block>, Vec<&Block>) =
        paired.blocks.iter().partition(|block| block.is_infeasible && !block.has_value());
    notes.extend(left_out(infeasible.len(), "instance", "proved infeasible"));
    notes.extend(coverage_notes(&blocks, unreached));

    let without_ratio = Cell::new(0);
    let ratio = |block: &Block, solver: usize| {
        let (value, best) = (block.cells[solver]?, block.cells.iter().flatten().copied().fold(f64::INFINITY, f64::min));
        Some(match value {
            f64::INFINITY => value,
            _ if value == best => 1.0,
            // Scores are negative where higher is better, or where the values themselves are.
            _ if best > 0.0 => value / best,
            _ if value < 0.0 => best / value,
            _ => {
                without_ratio.set(without_ratio.get() + 1);
                f64::INFINITY
            }
        })
    };
    let sample = |(solver, name): (usize, &String)| {
        (name.clone(), blocks.iter().filter_map(|block| ratio(block, solver)).collect())
    };
    let series = distributions(paired.solvers.iter().enumerate().map(sample).collect());
    notes.extend((without_ratio.get() > 0).then(|| {
        let values = counted(without_ratio.get(), "value");
        format!(
            "Never reached: {values} with no ratio to the best, since one of the two is zero or their signs differ."
        )
    }));
    let x = Axis { is_log: true, ..Axis::named(&label) };
    Figure { x, y: share_axis("share of instances"), series, notes, ..Figure::default() }
}
