//! Step charts: convergence and Pareto fronts.

use hublab_core::{FrontPoint, Progress};
use itertools::Itertools;

use super::figure::{Axis, Figure, Mark, Series};
use super::grouped::{missing_note, uneven_note};
use crate::experiment::ChartSpec;
use crate::expression::{Note, Rows, Term};
use crate::report::runs::{Runs, or_default};
use crate::report::svg::Point;
use crate::statistics::{mean, sorted_by, ties};

/// A curve is thinned to about this many steps.
const MOST_STEPS: usize = 300;

/// Each series' name and rows.
pub fn series_of(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Vec<(String, Vec<usize>)> {
    runs.named_groups(rows, &or_default(&spec.series, &["setting"]))
}

fn thinned<T: Copy>(all: &[T]) -> impl Iterator<Item = T> {
    all.iter().step_by(all.len().div_ceil(MOST_STEPS).max(1)).chain(all.last()).copied()
}

pub fn steps(name: String, style: usize, points: &[Point], is_dashed: bool) -> Series {
    Series { name, style, marks: vec![Mark::Steps { points: thinned(points).collect(), is_dashed }] }
}

/// A run without one has only its final result.
pub fn trace(runs: &Runs<'_>, row: usize) -> Vec<Progress> {
    let (run, trace) = (&runs[row], runs.study.store.detail(runs[row].job.key).trace);
    let end =
        Progress { seconds: run.seconds, iteration: 0, evaluations: 0, objective: run.objective, bound: run.bound };
    if trace.is_empty() { vec![end] } else { trace }
}

/// The mean of step functions, from where all have started.
fn mean_curve(mut curves: Vec<Vec<Point>>) -> Vec<Point> {
    curves.retain(|curve| !curve.is_empty());
    let start = curves.iter().map(|curve| curve[0][0]).fold(0.0, f64::max);
    let mut positions = sorted_by(curves.iter().flatten().map(|point| point[0].max(start)), |&x| x);
    positions.dedup();
    let value_at = |curve: &Vec<Point>, x: f64| curve[curve.partition_point(|point| point[0] <= x).max(1) - 1][1];
    thinned(&positions).map(|x| [x, mean(&curves.iter().map(|curve| value_at(curve, x)).collect_vec())]).collect()
}

pub fn convergence(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let along = spec.settings.optional_text("x").unwrap_or("seconds");
    let position = |point: &Progress| match along {
        "seconds" => point.seconds,
        "iteration" => point.iteration as f64,
        _ => point.evaluations as f64,
    };
    // Objectives of different instances do not average; their gaps do.
    let as_gaps = runs.spans_instances(rows);
    let (groups, mut notes, mut series) = (series_of(spec, runs, rows), missing_note(runs, rows), Vec::new());
    if groups.iter().any(|group| group.1.len() > 1) {
        notes.push("Each curve is the mean of its runs, from when all have a value.".into());
    }
    notes.extend(uneven_note(runs, groups.iter().map(|group| &group.1)));
    for (style, (name, rows)) in groups.into_iter().enumerate() {
        let traces = Vec::from_iter(rows.iter().map(|&row| (row, trace(runs, row))));
        for (is_bound, ending, lack) in [(false, "", "reference to measure a gap to"), (true, ", bound", "bound")] {
            let place = |row: usize, point: &Progress| {
                let value = if is_bound { point.bound } else { point.objective };
                Some([position(point), if as_gaps { runs.gap(row, value)? } else { value? }])
            };
            let curve = |(row, trace): &(usize, Vec<_>)| trace.iter().filter_map(|point| place(*row, point)).collect();
            let curves: Vec<Vec<Point>> = traces.iter().map(curve).collect();
            let empty = curves.iter().positions(Vec::is_empty).collect_vec();
            // A series with no bound at all has no such curve, which misleads nobody.
            if !is_bound || empty.len() < curves.len() {
                empty.iter().for_each(|&at| runs.note(Note::Skipped(rows[at], lack)));
            }
            if empty.len() < curves.len() {
                series.push(steps(format!("{name}{ending}"), style, &mean_curve(curves), is_bound));
            }
        }
    }
    let x = Axis::named(&Term::of_name(along).label());
    let y = Axis::named(if as_gaps { "gap (%)" } else { "objective" });
    Figure { x, y, series, notes, ..Figure::default() }
}

/// The points of each run's front, or else each run's own, that no other in the series beats on both objectives.
pub fn pareto_front(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let objectives @ [first, second] = FrontPoint::OBJECTIVES;
    let points_of = |&row: &usize| {
        let front = runs.study.store.detail(runs[row].job.key).front;
        let figures = front.iter().map(|point| &point.metrics).chain([&runs[row].metrics]);
        let points = figures.filter_map(|figures| Some([*figures.get(first)?, *figures.get(second)?])).collect_vec();
        if points.is_empty() {
            runs.note(Note::Skipped(row, &objectives.join(" and ")));
        }
        points
    };
    let series = |(style, (name, rows)): (usize, (String, Vec<usize>))| {
        let mut points = sorted_by(sorted_by(rows.iter().flat_map(points_of), |point| point[1]), |point| point[0]);
        points.dedup_by(|next, kept| next[1] >= kept[1] || ties(next[1], kept[1]));
        let marks = vec![Mark::Steps { points: points.clone(), is_dashed: true }, Mark::Points(points)];
        Series { name, style, marks }
    };
    let (groups, mut notes) = (series_of(spec, runs, rows), missing_note(runs, rows));
    if groups.iter().any(|(_, rows)| runs.spans_instances(rows)) {
        notes.push("A front here mixes the points of several instances.".into());
    }
    let [x, y] = objectives.map(Axis::named);
    Figure { x, y, series: groups.into_iter().enumerate().map(series).collect(), notes, ..Figure::default() }
}
