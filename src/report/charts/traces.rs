//! Step charts: convergence, performance profiles, time to target and Pareto fronts.

use super::figure::{Axis, Figure, Mark, Point, Series};
use super::grouped::missing_note;
use crate::experiment::ChartSpec;
use crate::experiment::expression::{Expression, Rows};
use crate::methods::{PROOF_GAP, Progress, sorted_by};
use crate::report::references::gap_percent;
use crate::report::runs::{Runs, group_name, or_default};
use crate::statistics::mean;

/// A curve is thinned to about this many steps.
const MOST_STEPS: usize = 300;

/// Each series' name and rows.
fn series_of(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Vec<(String, Vec<usize>)> {
    let keys = or_default(&spec.series, &["setting"]);
    runs.group(rows, &keys).into_iter().map(|(values, rows)| (group_name(&keys, &values), rows)).collect()
}

fn steps(name: String, style: usize, points: Vec<Point>, is_dashed: bool) -> Series {
    let stride = points.len().div_ceil(MOST_STEPS).max(1);
    let points = points.iter().step_by(stride).chain(points.last()).copied().collect();
    Series { name, style, marks: vec![Mark::Steps { points, is_dashed }] }
}

/// An outside solver has only its final result.
fn trace(runs: &Runs<'_>, row: usize) -> Vec<Progress> {
    let (outcome, trace) = (&runs[row].record.outcome, runs.study.store.detail(runs[row].job.key).trace);
    let end = Progress {
        seconds: outcome.seconds,
        iteration: 0,
        evaluations: 0,
        objective: outcome.objective,
        bound: outcome.bound,
    };
    if trace.is_empty() { vec![end] } else { trace }
}

fn gap(runs: &Runs<'_>, row: usize, value: f64) -> Option<f64> {
    Some(gap_percent(value, runs.datum("reference", row).number()?, runs.study.experiment.sense()))
}

/// The mean of step functions, from where all have started.
fn mean_curve(curves: Vec<Vec<Point>>) -> Vec<Point> {
    let curves: Vec<Vec<Point>> = curves.into_iter().filter(|curve| !curve.is_empty()).collect();
    let start = curves.iter().map(|curve| curve[0][0]).fold(0.0, f64::max);
    let mut positions = sorted_by(curves.iter().flatten().map(|point| point[0].max(start)), |&x| x);
    positions.dedup();
    let value_at = |curve: &Vec<Point>, x: f64| curve[curve.partition_point(|point| point[0] <= x).max(1) - 1][1];
    let thinned = positions.iter().step_by(positions.len().div_ceil(MOST_STEPS).max(1)).chain(positions.last());
    thinned.map(|&x| [x, mean(&curves.iter().map(|curve| value_at(curve, x)).collect::<Vec<_>>())]).collect()
}

pub fn convergence(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let along = spec.settings.optional_text("x").unwrap_or("seconds");
    let position = |point: &Progress| match along {
        "seconds" => point.seconds,
        "iteration" => point.iteration as f64,
        _ => point.evaluations as f64,
    };
    // Objectives of different instances do not average; their gaps do.
    let as_gaps = rows.iter().any(|&row| runs[row].job.instance != runs[rows[0]].job.instance);
    let mut figure = Figure {
        x: Axis::named(along),
        y: Axis::named(if as_gaps { "gap (%)" } else { "objective" }),
        notes: missing_note(runs, rows),
        ..Figure::default()
    };
    let groups = series_of(spec, runs, rows);
    figure.notes.extend(
        groups
            .iter()
            .any(|group| group.1.len() > 1)
            .then(|| "Each curve is the mean of its runs, from when all have a value.".into()),
    );
    for (style, (name, rows)) in groups.into_iter().enumerate() {
        let traces: Vec<(usize, Vec<Progress>)> = rows.iter().map(|&row| (row, trace(runs, row))).collect();
        for is_bound in [false, true] {
            let height = |row: usize, point: &Progress| {
                if is_bound { point.bound } else { point.objective }
                    .and_then(|value| if as_gaps { gap(runs, row, value) } else { Some(value) })
            };
            let curves = traces.iter().map(|(row, trace)| {
                trace.iter().filter_map(|point| Some([position(point), height(*row, point)?])).collect()
            });
            let points = mean_curve(curves.collect());
            figure.series.extend((!points.is_empty()).then(|| {
                steps(if is_bound { format!("{name}, bound") } else { name.clone() }, style, points, is_bound)
            }));
        }
    }
    figure
}

/// When the run first came within the chart's target gap.
fn seconds_to_target(spec: &ChartSpec, runs: &Runs<'_>, row: usize) -> Option<f64> {
    let target = spec.settings.number("target") + 100.0 * PROOF_GAP;
    trace(runs, row)
        .iter()
        .find(|point| point.objective.and_then(|value| gap(runs, row, value)).is_some_and(|gap| gap <= target))
        .map(|point| point.seconds)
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

fn with_reference(runs: &Runs<'_>, rows: &[usize]) -> Vec<usize> {
    rows.iter().copied().filter(|&row| !runs.datum("reference", row).is_empty()).collect()
}

pub fn time_to_target(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let times = |rows: &[usize]| {
        rows.iter()
            .map(|&row| seconds_to_target(spec, runs, row).map_or(f64::INFINITY, |seconds| seconds.max(1e-6)))
            .collect()
    };
    let series = distributions(
        series_of(spec, runs, &with_reference(runs, rows))
            .into_iter()
            .map(|(name, rows)| (name, times(&rows)))
            .collect(),
    );
    let y = Axis::named(&format!("share of runs within {}% of the reference", spec.settings.number("target")));
    Figure { x: Axis { is_log: true, ..Axis::named("seconds") }, y, series, ..Figure::default() }
}

/// Dolan and Moré (2002). Without a `value` it compares the median time to the target gap.
pub fn performance_profile(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let measure = |rows: &[usize]| match &spec.value {
        Some(value) => value
            .evaluate(runs, rows)
            .number()
            .filter(|_| rows.iter().all(|&row| !runs[row].is_missing()))
            .unwrap_or(f64::INFINITY),
        None => sorted_by(
            rows.iter()
                .map(|&row| seconds_to_target(spec, runs, row).map_or(f64::INFINITY, |seconds| seconds.max(1e-3))),
            |&x| x,
        )[(rows.len() - 1) / 2],
    };
    let by_instance = |rows: &[usize]| {
        rows.chunk_by(|&a, &b| runs[a].job.instance == runs[b].job.instance)
            .map(|rows| (runs[rows[0]].job.instance, measure(rows)))
            .collect::<Vec<_>>()
    };
    let measured: Vec<_> = series_of(spec, runs, &with_reference(runs, rows))
        .into_iter()
        .map(|(name, rows)| (name, by_instance(&rows)))
        .collect();
    let mut least = vec![f64::INFINITY; runs.study.experiment.instances.len()];
    measured
        .iter()
        .flat_map(|series| &series.1)
        .for_each(|&(instance, value)| least[instance] = least[instance].min(value));
    let ratio = |&(instance, value): &(usize, f64)| match least[instance] {
        best if value == best && value.is_finite() => 1.0,
        best if best > 0.0 && value.is_finite() => value / best,
        _ => f64::INFINITY,
    };
    let series = distributions(
        measured.iter().map(|(name, values)| (name.clone(), values.iter().map(ratio).collect())).collect(),
    );
    let what = spec.value.as_ref().map_or_else(
        || format!("time to a gap of {}%", spec.settings.number("target")),
        |value: &Expression| value.name.clone(),
    );
    Figure {
        x: Axis { is_log: true, ..Axis::named(&format!("{what}, as a multiple of the best solver's")) },
        y: Axis::named("share of instances"),
        series,
        ..Figure::default()
    }
}

/// The points of each run's front, or else each run's own cost and risk, that no other in the series beats on both.
pub fn pareto_front(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let points_of = |row: &usize| {
        let front = runs.study.store.detail(runs[*row].job.key).front;
        let figures = front.iter().map(|point| &point.metrics).chain([&runs[*row].record.outcome.metrics]);
        figures.filter_map(|figures| Some([*figures.get("cost")?, *figures.get("risk")?])).collect::<Vec<Point>>()
    };
    let series = |(style, (name, rows)): (usize, (String, Vec<usize>))| {
        let mut points = sorted_by(sorted_by(rows.iter().flat_map(points_of), |point| point[1]), |point| point[0]);
        points.dedup_by(|next, kept| next[1] >= kept[1]);
        Series {
            name,
            style,
            marks: vec![Mark::Steps { points: points.clone(), is_dashed: true }, Mark::Points(points)],
        }
    };
    Figure {
        x: Axis::named("cost"),
        y: Axis::named("risk"),
        series: series_of(spec, runs, rows).into_iter().enumerate().map(series).collect(),
        ..Figure::default()
    }
}
