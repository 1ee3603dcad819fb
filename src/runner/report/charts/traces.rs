//! Step charts: convergence and Pareto fronts.

use hublab_core::Progress;

use super::figure::{Axis, Figure, Mark, Series};
use super::grouped::{missing_note, uneven_note};
use crate::experiment::ChartSpec;
use crate::expression::{Note, Rows, Term};
use crate::report::canvas::Point;
use crate::report::references::gap_percent;
use crate::report::runs::{Runs, group_name, or_default};
use crate::statistics::sorted_by;
use crate::statistics::{mean, ties};

/// A curve is thinned to about this many steps.
const MOST_STEPS: usize = 300;

/// Each series' name and rows.
pub fn series_of(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Vec<(String, Vec<usize>)> {
    let keys = or_default(&spec.series, &["setting"]);
    runs.group(rows, &keys).into_iter().map(|(values, rows)| (group_name(&keys, &values), rows)).collect()
}

pub fn steps(name: String, style: usize, points: Vec<Point>, is_dashed: bool) -> Series {
    let stride = points.len().div_ceil(MOST_STEPS).max(1);
    let points = points.iter().step_by(stride).chain(points.last()).copied().collect();
    Series { name, style, marks: vec![Mark::Steps { points, is_dashed }] }
}

/// A run without one has only its final result.
pub fn trace(runs: &Runs<'_>, row: usize) -> Vec<Progress> {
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

pub fn gap(runs: &Runs<'_>, row: usize, value: f64) -> Option<f64> {
    Some(gap_percent(value, runs.datum("reference", row).number()?, runs.sense(row)))
}

fn spans_instances(runs: &Runs<'_>, rows: &[usize]) -> bool {
    rows.iter().any(|&row| runs[row].job.instance != runs[rows[0]].job.instance)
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
    let as_gaps = spans_instances(runs, rows);
    let mut figure = Figure {
        x: Axis::named(&Term::of_name(along).label()),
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
    figure.notes.extend(uneven_note(runs, [groups.iter().map(|group| group.1.as_slice()).collect()]));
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
            let curves: Vec<Vec<Point>> = curves.collect();
            // A series with no bound at all has no such curve, which misleads nobody.
            if !is_bound || curves.iter().any(|curve| !curve.is_empty()) {
                for (&row, _) in rows.iter().zip(&curves).filter(|(_, curve)| curve.is_empty()) {
                    let lack = if is_bound { "bound" } else { "reference to measure a gap to" };
                    runs.note(Note::Skipped(row, lack));
                }
            }
            let points = mean_curve(curves);
            figure.series.extend((!points.is_empty()).then(|| {
                steps(if is_bound { format!("{name}, bound") } else { name.clone() }, style, points, is_bound)
            }));
        }
    }
    figure
}

/// The points of each run's front, or else each run's own cost and risk, that no other in the series beats on both.
pub fn pareto_front(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let points_of = |row: &usize| {
        let front = runs.study.store.detail(runs[*row].job.key).front;
        let figures = front.iter().map(|point| &point.metrics).chain([&runs[*row].record.outcome.metrics]);
        let points: Vec<Point> =
            figures.filter_map(|figures| Some([*figures.get("cost")?, *figures.get("risk")?])).collect();
        if points.is_empty() {
            runs.note(Note::Skipped(*row, "cost and risk"));
        }
        points
    };
    let series = |(style, (name, rows)): (usize, (String, Vec<usize>))| {
        let mut points = sorted_by(sorted_by(rows.iter().flat_map(points_of), |point| point[1]), |point| point[0]);
        points.dedup_by(|next, kept| next[1] >= kept[1] || ties(next[1], kept[1]));
        Series {
            name,
            style,
            marks: vec![Mark::Steps { points: points.clone(), is_dashed: true }, Mark::Points(points)],
        }
    };
    let (groups, mut notes) = (series_of(spec, runs, rows), missing_note(runs, rows));
    if groups.iter().any(|(_, rows)| spans_instances(runs, rows)) {
        notes.push("A front here mixes the points of several instances.".into());
    }
    Figure {
        x: Axis::named("cost"),
        y: Axis::named("risk"),
        series: groups.into_iter().enumerate().map(series).collect(),
        notes,
        ..Figure::default()
    }
}
