//! Charts of values over groups of runs: lines, bars, boxes, scatters and heat maps.

use std::collections::HashMap;
use std::slice::from_ref;

use super::figure::{Axis, Figure, Mark, Series};
use crate::experiment::ChartSpec;
use crate::expression::{Datum, Expression, Note, Rows};
use crate::report::canvas::Point;
use crate::report::runs::{Runs, group_name};
use crate::statistics::sorted_by;
use crate::statistics::{quantile, standard_deviation, ties_at};

/// The share of a category's width that its bars or boxes fill.
const FILLED: f64 = 0.8;

pub fn missing_note(runs: &Runs<'_>, rows: &[usize]) -> Vec<String> {
    let without = rows.iter().filter(|&&row| !runs[row].record.outcome.status.has_solution()).count();
    let infeasible = rows.iter().filter(|&&row| runs[row].record.outcome.status.denies_optimum()).count();
    let proved = if infeasible > 0 { format!(" ({infeasible} proved that there is none)") } else { String::new() };
    Vec::from_iter(
        (without > 0)
            .then(|| format!("{without} of {} runs have no solution{proved}, and so no objective or gap.", rows.len())),
    )
}

/// The axis for `key`, with categories if it is text or `as_categories`.
fn axis_for(key: &Expression, runs: &Runs<'_>, rows: &[usize], as_categories: bool) -> Axis {
    let values: Vec<Datum> = runs.group(rows, from_ref(key)).into_iter().flat_map(|group| group.0).collect();
    let is_text = values.iter().any(|value| matches!(value, Datum::Text(_)));
    let values = sorted_by(values, |value| if is_text { 0.0 } else { value.number().unwrap_or(f64::INFINITY) });
    let categories = values.iter().filter(|_| is_text || as_categories).map(Datum::to_string).collect();
    Axis { categories, ..Axis::named(&key.term().label()) }
}

fn position(axis: &Axis, value: &Datum) -> Option<f64> {
    let text = value.to_string();
    if axis.categories.is_empty() {
        value.number()
    } else {
        axis.categories.iter().position(|name| *name == text).map(|at| at as f64)
    }
}

/// Each of `sides` has groups of runs that the chart invites a reader to compare.
pub fn uneven_note<'r>(runs: &Runs<'_>, sides: impl IntoIterator<Item = Vec<&'r [usize]>>) -> Option<String> {
    let is_uneven = |groups: Vec<&[usize]>| runs.shortfalls(&groups).iter().any(|&count| count > 0);
    sides.into_iter().any(is_uneven).then(|| "The solvers were not all run on the same instances.".into())
}

/// A number for each run, or for each instance if the value sums up runs.
fn each(value: &Expression, runs: &Runs<'_>, rows: &[usize]) -> Vec<f64> {
    if value.is_by_run() {
        return value.numbers(runs, rows);
    }
    runs.by_instance(rows).filter_map(|rows| value.number(runs, rows)).collect()
}

/// A scatter has a point for each run. If a coordinate sums up runs, it has one for each `x`, or else one in all.
fn scatter_points(
    x_key: &Expression,
    y: &Expression,
    runs: &Runs<'_>,
    rows: &[usize],
    columns: &[(f64, Vec<usize>)],
) -> Vec<Point> {
    if x_key.is_by_run() {
        columns.iter().flat_map(|(x, rows)| y.numbers(runs, rows).into_iter().map(|y| [*x, y])).collect()
    } else {
        Vec::from_iter(x_key.number(runs, rows).zip(y.number(runs, rows)).map(Point::from))
    }
}

pub fn series_chart(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let (kind, Some(x_key)) = (spec.settings.text("kind"), &spec.x) else { return Figure::default() };
    let is_summed = kind == "scatter" && !x_key.is_by_run();
    let x = if is_summed {
        Axis::named(&x_key.term().label())
    } else {
        axis_for(x_key, runs, rows, matches!(kind, "bar" | "box"))
    };
    let groups = runs.group(rows, &spec.series);
    let width = FILLED / (groups.len() * spec.y.len()) as f64;
    let mut series = Vec::new();
    for (style, ((values, rows), y)) in
        groups.iter().flat_map(|group| spec.y.iter().map(move |y| (group, y))).enumerate()
    {
        let placed =
            runs.group(if is_summed { &[] } else { rows }, from_ref(x_key)).into_iter().filter_map(|(value, rows)| {
                let at = position(&x, &value[0]);
                rows.iter()
                    .filter(|_| at.is_none())
                    .for_each(|&row| runs.note(Note::Skipped(row, &x_key.term().words)));
                Some((at?, rows))
            });
        let columns = sorted_by(placed, |column| column.0);
        let beside = |x: f64| x - FILLED / 2.0 + width * (style as f64 + 0.5);
        let marks = match kind {
            "bar" => columns
                .iter()
                .filter_map(|(x, rows)| Some(Mark::Bar { x: beside(*x), width, y: y.number(runs, rows)? }))
                .collect(),
            "box" => columns.iter().flat_map(|(x, rows)| box_marks(beside(*x), width, &each(y, runs, rows))).collect(),
            "scatter" => vec![Mark::Points(scatter_points(x_key, y, runs, rows, &columns))],
            _ => line_marks(y, spec.settings.text("spread"), runs, &columns),
        };
        let quantity = if spec.y.len() > 1 { y.term().words } else { String::new() };
        let name = format!("{} {quantity}", group_name(&spec.series, values));
        series.push(Series { name: name.trim().into(), style, marks });
    }
    let mut notes = missing_note(runs, rows);
    notes.extend(runs.cost_notes(rows, &Vec::from_iter(spec.y.iter().chain([x_key]))));
    if kind != "scatter" {
        // Series are compared at each x, and where x is the solver, so are its values.
        let cells = runs.group(rows, &[from_ref(x_key), &spec.series].concat());
        let mut by_x: HashMap<String, Vec<&[usize]>> = HashMap::new();
        let is_solver = ["solver", "setting", "method"].contains(&x_key.text());
        for (keys, rows) in &cells {
            by_x.entry(if is_solver { String::new() } else { keys[0].to_string() }).or_default().push(rows);
        }
        notes.extend(uneven_note(runs, by_x.into_values()));
    }
    if kind == "box" && !spec.y.iter().all(Expression::is_by_run) {
        notes.push("A box has one value for each instance.".into());
    }
    let has_band = series.iter().flat_map(|series| &series.marks).any(|mark| matches!(mark, Mark::Band(_)));
    notes.extend(has_band.then(|| {
        format!(
            "Bands show {}.",
            if spec.settings.text("spread") == "sd" {
                "one standard deviation"
            } else {
                "the least and the greatest run"
            }
        )
    }));
    let y = Axis::named(&spec.y.iter().map(|y| y.term().label()).collect::<Vec<_>>().join(", "));
    Figure { x, y, series, notes, ..Figure::default() }
}

fn line_marks(y: &Expression, spread: &str, runs: &Runs<'_>, columns: &[(f64, Vec<usize>)]) -> Vec<Mark> {
    let inner = y
        .aggregate()
        .filter(|(name, _)| matches!(*name, "mean" | "median") && spread != "none")
        .map(|(_, inner)| inner);
    let (mut points, mut edges) = (Vec::new(), Vec::new());
    for (x, rows, centre) in columns.iter().filter_map(|(x, rows)| Some((*x, rows, y.number(runs, rows)?))) {
        let values = inner.as_ref().map_or(vec![centre], |inner| each(inner, runs, rows));
        let deviation = standard_deviation(&values).max(0.0);
        let [low, high] = if spread == "sd" {
            [centre - deviation, centre + deviation]
        } else {
            [0.0, 1.0].map(|end| quantile(&values, end))
        };
        points.push([x, centre]);
        edges.push([[x, low], [x, high]]);
    }
    let is_wide = edges.iter().any(|edge| !ties_at(y.scale(), edge[0][1], edge[1][1]));
    is_wide.then_some(Mark::Band(edges)).into_iter().chain([Mark::Line(points)]).collect()
}

/// Tukey's box: the whiskers reach the last values within 1.5 times its height.
fn box_marks(x: f64, width: f64, values: &[f64]) -> Vec<Mark> {
    let [first, median, third] = [0.25, 0.5, 0.75].map(|share| quantile(values, share));
    let fences = first - 1.5 * (third - first)..=third + 1.5 * (third - first);
    let (inside, outliers): (Vec<f64>, Vec<f64>) = values.iter().partition(|value| fences.contains(value));
    let levels = [quantile(&inside, 0.0).min(first), first, median, third, quantile(&inside, 1.0).max(third)];
    if values.is_empty() {
        Vec::new()
    } else {
        vec![Mark::Points(outliers.into_iter().map(|y| [x, y]).collect()), Mark::Box { x, width, levels }]
    }
}

pub fn heat_map(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let (Some(x_key), Some(y_key), Some(value)) = (&spec.x, spec.y.first(), &spec.value) else {
        return Figure::default();
    };
    let [x, y] = [x_key, y_key].map(|key| axis_for(key, runs, rows, true));
    let tile = |(at, rows): (Vec<Datum>, Vec<usize>)| {
        Some(Mark::Tile { at: [position(&x, &at[0])?, position(&y, &at[1])?], value: value.number(runs, &rows)? })
    };
    let marks = runs.group(rows, &[x_key.clone(), y_key.clone()]).into_iter().filter_map(tile).collect();
    Figure {
        x,
        y,
        series: vec![Series { name: String::new(), style: 0, marks }],
        notes: [missing_note(runs, rows), runs.cost_notes(rows, &[value])].concat(),
        colour_label: value.term().label(),
        ..Figure::default()
    }
}
