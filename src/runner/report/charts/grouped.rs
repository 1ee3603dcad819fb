//! Charts of values over groups of runs: lines, bars, boxes, scatters and heat maps.

use std::slice::from_ref;

use itertools::Itertools;

use super::figure::{Axis, Figure, Mark, Series};
use crate::experiment::ChartSpec;
use crate::expression::{Datum, Expression, Note, Rows};
use crate::report::runs::{Group, Runs, names_solver};
use crate::report::svg::Point;
use crate::statistics::{quantile, sorted_by, standard_deviation, ties_at};

/// The share of a category's width that its bars or boxes fill.
const FILLED: f64 = 0.8;
pub const UNEVEN: &str = "The solvers were not all run on the same instances.";

pub fn missing_note(runs: &Runs<'_>, rows: &[usize]) -> Vec<String> {
    let without = runs.count(rows, |run| !run.status.has_solution());
    let infeasible = runs.count(rows, |run| run.status.denies_optimum());
    let proved = if infeasible > 0 { format!(" ({infeasible} proved that there is none)") } else { String::new() };
    let note = format!("{without} of {} runs have no solution{proved}, and so no objective or gap.", rows.len());
    Vec::from_iter((without > 0).then_some(note))
}

/// For groups of runs that the chart invites a reader to compare.
pub fn uneven_note<'r>(runs: &Runs<'_>, groups: impl IntoIterator<Item = &'r Vec<usize>>) -> Option<String> {
    runs.shortfalls(groups).iter().any(|&count| count > 0).then(|| UNEVEN.into())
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
    let category = axis.categories.iter().position(|name| *name == text);
    if axis.categories.is_empty() { value.number() } else { category.map(|at| at as f64) }
}

/// The rows at each position of `key` on its axis, from left to right.
fn columns(axis: &Axis, key: &Expression, runs: &Runs<'_>, rows: &[usize]) -> Vec<(f64, Vec<usize>)> {
    let mut columns = Vec::new();
    for (value, rows) in runs.group(rows, from_ref(key)) {
        match position(axis, &value[0]) {
            Some(at) => columns.push((at, rows)),
            None => rows.iter().for_each(|&row| runs.note(Note::Skipped(row, &key.term().words))),
        }
    }
    sorted_by(columns, |column| column.0)
}

/// A number for each run, or for each instance if the value sums up runs.
fn each(value: &Expression, runs: &Runs<'_>, rows: &[usize]) -> Vec<f64> {
    if value.is_by_run() {
        return value.numbers(runs, rows);
    }
    runs.by_instance(rows).filter_map(|rows| value.number(runs, rows)).collect()
}

/// A scatter has a point for each run. If a coordinate sums up runs, it has one for each `x`, or else one in all.
pub fn series_chart(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let (kind, Some(x_key)) = (spec.settings.text("kind"), &spec.x) else { return Figure::default() };
    let (is_summed, spread) = (kind == "scatter" && !x_key.is_by_run(), spec.settings.text("spread"));
    let axis = axis_for(x_key, runs, if is_summed { &[] } else { rows }, matches!(kind, "bar" | "box"));
    let (groups, mut series) = (runs.named_groups(rows, &spec.series), Vec::new());
    let width = FILLED / (groups.len() * spec.y.len()) as f64;
    for (style, ((name, rows), y)) in groups.iter().cartesian_product(&spec.y).enumerate() {
        let columns = || columns(&axis, x_key, runs, rows).into_iter();
        let beside = |x: f64| x - FILLED / 2.0 + width * (style as f64 + 0.5);
        let bar = |(x, rows): (f64, Vec<usize>)| Some(Mark::Bar { x: beside(x), width, y: y.number(runs, &rows)? });
        let points = |(x, rows): (f64, Vec<usize>)| y.numbers(runs, &rows).into_iter().map(move |y| [x, y]);
        let sum = || x_key.number(runs, rows).zip(y.number(runs, rows)).map(Point::from);
        let marks = match kind {
            "bar" => columns().filter_map(bar).collect(),
            "box" => columns().flat_map(|(x, rows)| box_marks(beside(x), width, &each(y, runs, &rows))).collect(),
            "scatter" if is_summed => vec![Mark::Points(Vec::from_iter(sum()))],
            "scatter" => vec![Mark::Points(columns().flat_map(points).collect())],
            _ => line_marks(y, spread, runs, columns()),
        };
        let quantity = if spec.y.len() > 1 { y.term().words } else { String::new() };
        series.push(Series { name: format!("{name} {quantity}").trim().into(), style, marks });
    }
    let mut notes = missing_note(runs, rows);
    notes.extend(runs.cost_notes(rows, &Vec::from_iter(spec.y.iter().chain([x_key]))));
    if kind != "scatter" {
        // Series are compared at each x, and where x is the solver, so are its values.
        let cells = runs.group(rows, &[from_ref(x_key), &spec.series].concat());
        let sides = cells.iter().map(|(keys, rows)| ((!names_solver(x_key)).then(|| keys[0].to_string()), rows));
        notes.extend(sides.into_group_map().into_values().find_map(|side| uneven_note(runs, side)));
    }
    if kind == "box" && !spec.y.iter().all(Expression::is_by_run) {
        notes.push("A box has one value for each instance.".into());
    }
    if series.iter().flat_map(|series| &series.marks).any(|mark| matches!(mark, Mark::Band(_))) {
        let meaning = if spread == "sd" { "one standard deviation" } else { "the least and the greatest run" };
        notes.push(format!("Bands show {meaning}."));
    }
    let y = Axis::named(&spec.y.iter().map(|y| y.term().label()).join(", "));
    Figure { x: axis, y, series, notes, ..Figure::default() }
}

fn line_marks(
    y: &Expression,
    spread: &str,
    runs: &Runs<'_>,
    columns: impl Iterator<Item = (f64, Vec<usize>)>,
) -> Vec<Mark> {
    let averaged = y.aggregate().filter(|(name, _)| matches!(*name, "mean" | "median") && spread != "none");
    let (mut points, mut edges) = (Vec::new(), Vec::new());
    for (x, rows) in columns {
        let Some(centre) = y.number(runs, &rows) else { continue };
        let values = averaged.as_ref().map_or(vec![centre], |(_, inner)| each(inner, runs, &rows));
        let ends = match spread {
            "sd" => [-1.0, 1.0].map(|side| centre + side * standard_deviation(&values).max(0.0)),
            _ => [0.0, 1.0].map(|end| quantile(&values, end)),
        };
        points.push([x, centre]);
        edges.push(ends.map(|end| [x, end]));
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
    let outliers = Mark::Points(outliers.into_iter().map(|y| [x, y]).collect());
    if values.is_empty() { Vec::new() } else { vec![outliers, Mark::Box { x, width, levels }] }
}

pub fn heat_map(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let (Some(x_key), [y_key], Some(value)) = (&spec.x, &spec.y[..], &spec.value) else { return Figure::default() };
    let [x, y] = [x_key, y_key].map(|key| axis_for(key, runs, rows, true));
    let tile = |(at, rows): Group| {
        Some(Mark::Tile { at: [position(&x, &at[0])?, position(&y, &at[1])?], value: value.number(runs, &rows)? })
    };
    let marks = runs.group(rows, &[x_key.clone(), y_key.clone()]).into_iter().filter_map(tile).collect();
    let series = vec![Series { name: String::new(), style: 0, marks }];
    let notes = [missing_note(runs, rows), runs.cost_notes(rows, &[value])].concat();
    Figure { x, y, series, notes, colour_label: value.term().label(), ..Figure::default() }
}
