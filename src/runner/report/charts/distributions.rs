//! Charts of the share that is solved: performance profiles, and time to target.

use std::collections::HashMap;

use hublab_core::Progress;
use itertools::{Itertools, chain};

use super::figure::{Axis, Figure};
use super::traces::{series_of, steps};
use crate::experiment::ChartSpec;
use crate::report::paired::{Block, Paired, score};
use crate::report::runs::{Run, Runs, or_default, reaches};
use crate::report::wording::{counted, left_out};
use crate::statistics::sorted_by;

/// By row, when the run first came within the chart's target gap; infinite if it never did.
fn seconds_to_target(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> HashMap<usize, f64> {
    let target = spec.settings.number("target");
    let first = |(row, trace): (usize, Vec<Progress>)| {
        let reached = trace.iter().find(|point| runs.gap(row, point.objective).is_some_and(|gap| reaches(gap, target)));
        (row, reached.filter(|_| !runs[row].is_missing()).map_or(f64::INFINITY, |point| point.seconds))
    };
    runs.traces(rows).map(first).collect()
}

/// For each series, the share of its values at or below each x. An infinite value is never reached.
fn distributions(samples: &[(String, Vec<f64>)], [x, y]: [&str; 2], notes: Vec<String>) -> Figure {
    let finite = || samples.iter().flat_map(|sample| &sample.1).copied().filter(|value| value.is_finite());
    let (first, last) = (finite().fold(f64::INFINITY, f64::min), 1.2 * finite().fold(0.0, f64::max));
    let series = |(style, (name, values)): (usize, &(String, Vec<f64>))| {
        let reached = sorted_by(values.iter().copied().filter(|value| value.is_finite()), |&value| value);
        let share = |count: usize| count as f64 / values.len().max(1) as f64;
        let rising = reached.iter().enumerate().map(|(before, &x)| [x, share(before + 1)]);
        let points = chain!([[first, 0.0]], rising, [[last, share(reached.len())]]);
        steps(name.clone(), style, &points.filter(|_| first.is_finite()).collect_vec(), false)
    };
    let [x, y] = [Axis { is_log: true, ..Axis::named(x) }, Axis { includes: Some(1.0), ..Axis::named(y) }];
    Figure { x, y, series: samples.iter().enumerate().map(series).collect(), notes, ..Figure::default() }
}

/// The rows of the instances that have a target or that nobody solved, and what to say of the others.
fn with_target(runs: &Runs<'_>, rows: &[usize]) -> (Vec<usize>, Vec<String>) {
    let (mut kept, mut infeasible, mut unchecked) = (Vec::new(), 0, 0);
    for rows in runs.by_instance(rows) {
        if runs.reference(rows[0]).is_some() || runs.of(rows).all(Run::is_missing) {
            kept.extend(rows);
        } else if runs.of(rows).any(|run| run.status.denies_optimum()) {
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
    let all = counted(blocks.len(), "instance");
    Vec::from_iter(chain(
        (unsolved > 0).then(|| format!("No solver {unreached} on {unsolved} of {all}, so no curve reaches 1.")),
        (uneven > 0).then(|| format!("Some curves leave out {uneven} of {all}, where they have no run or no value.")),
    ))
}

fn paired(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize], score: impl Fn(&[usize]) -> Option<f64>) -> Paired {
    let scale = spec.value.as_ref().map_or(0.0, |value| value.scale());
    Paired::new(runs, rows, [&or_default(&spec.series, &["setting"]), &[]], scale, score)
}

pub fn time_to_target(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let (rows, mut notes) = with_target(runs, rows);
    let seconds = seconds_to_target(spec, runs, &rows);
    let times = |rows: &[usize]| rows.iter().map(|row| seconds[row].max(1e-6)).collect();
    let samples = series_of(spec, runs, &rows).into_iter().map(|(name, rows)| (name, times(&rows))).collect_vec();
    let score = |rows: &[usize]| Some(if runs.of(rows).all(Run::is_missing) { f64::INFINITY } else { 0.0 });
    notes.extend(coverage_notes(&Vec::from_iter(&paired(spec, runs, &rows, score).blocks), "found a solution"));
    let share = format!("share of runs within {}% of the reference", spec.settings.number("target"));
    distributions(&samples, ["time (s)", &share], notes)
}

/// Dolan and Moré (2002). Without a `value` it compares the median time to the target gap.
pub fn performance_profile(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let (paired, mut notes, label, unreached) = if let Some(value) = &spec.value {
        let direction = runs.experiment.direction(value, Some(&spec.settings));
        let relation = if direction.is_higher_better { "a factor below" } else { "a multiple of" };
        (
            paired(spec, runs, rows, |rows| score(runs, rows, value, direction)),
            Vec::from_iter(direction.is_assumed.then(|| format!("For {}, {}.", value.name, direction.describe()))),
            format!("{}, as {relation} the best solver's", value.term().words),
            "has a value",
        )
    } else {
        let (rows, notes) = with_target(runs, rows);
        let seconds = seconds_to_target(spec, runs, &rows);
        let median = |rows: &[usize]| {
            let times = rows.iter().map(|row| seconds[row].max(1e-3));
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

    let mut samples = Vec::from_iter(paired.solvers.iter().map(|name| (name.clone(), Vec::new())));
    let mut without_ratio = 0;
    for block in blocks {
        let best = block.cells.iter().flatten().copied().fold(f64::INFINITY, f64::min);
        for (sample, value) in samples.iter_mut().zip(&block.cells) {
            sample.1.extend(value.map(|value| match value {
                f64::INFINITY => value,
                _ if value == best => 1.0,
                // Scores are negative where higher is better, or where the values themselves are.
                _ if best > 0.0 => value / best,
                _ if value < 0.0 => best / value,
                _ => {
                    without_ratio += 1;
                    f64::INFINITY
                }
            }));
        }
    }
    let cause = "with no ratio to the best, since one of the two is zero or their signs differ";
    notes.extend((without_ratio > 0).then(|| format!("Never reached: {} {cause}.", counted(without_ratio, "value"))));
    distributions(&samples, [&label, "share of instances"], notes)
}
