//! Step charts: convergence and Pareto fronts.

use std::collections::BTreeMap;

use hublab_core::{FrontPoint, Progress};
use itertools::{Itertools, izip};

use super::figure::{Axis, Figure, Mark, Series};
use super::grouped::{missing_note, uneven_note};
use crate::experiment::ChartSpec;
use crate::expression::{Note, Rows, Term};
use crate::report::runs::{Runs, or_default};
use crate::report::svg::Point;
use crate::statistics::{sorted_by, ties};

/// A curve is thinned to about this many steps.
const MOST_STEPS: usize = 300;

/// Each series' name and rows.
pub fn series_of(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Vec<(String, Vec<usize>)> {
    runs.named_groups(rows, &or_default(&spec.series, &["setting"]))
}

fn thinned<T: Copy>(all: &[T]) -> impl Iterator<Item = T> {
    all.iter().step_by(all.len().div_ceil(MOST_STEPS).max(1)).chain(all.last()).copied()
}

/// The corners of a curve that holds each value until the next point.
pub fn staircase(points: &[Point]) -> Vec<Point> {
    let turns = points.windows(2).flat_map(|pair| [[pair[1][0], pair[0][1]], pair[1]]);
    points.first().copied().into_iter().chain(turns).dedup().collect()
}

pub fn steps(name: String, style: usize, points: &[Point], is_dashed: bool) -> Series {
    Series { name, style, marks: vec![Mark::Steps { points: thinned(points).collect(), is_dashed }] }
}

/// The mean of step functions, which are added one at a time and not kept.
#[derive(Default)]
struct MeanCurve {
    count: usize,
    /// Where the last of them starts, and the sum of their final values.
    start: f64,
    last: f64,
    /// The sum of the steps at each position, by that position's bits.
    steps: BTreeMap<u64, f64>,
}

impl MeanCurve {
    /// False if it is empty.
    fn add(&mut self, curve: impl Iterator<Item = Point>) -> bool {
        // Rounding positions up to 9 bits, which no eye can see, bounds their number.
        let rounded = |x: f64| (x.max(0.0).to_bits() + (1 << 44) - 1) >> 44 << 44;
        let mut before = None;
        for [x, y] in
            curve.coalesce(|one, next| if rounded(one[0]) == rounded(next[0]) { Ok(next) } else { Err((one, next)) })
        {
            self.start = if before.is_none() { self.start.max(f64::from_bits(rounded(x))) } else { self.start };
            *self.steps.entry(rounded(x)).or_default() += y - before.replace(y).unwrap_or(y);
        }
        before.inspect(|last| (self.count, self.last) = (self.count + 1, self.last + last)).is_some()
    }

    /// From where all have started. It is summed from the end, so that a huge first value blurs no later one.
    fn points(&self) -> Vec<Point> {
        let later = self.steps.range(self.start.to_bits()..).rev();
        let sums =
            later.scan(self.last, |sum, (&x, step)| Some([f64::from_bits(x), std::mem::replace(sum, *sum - step)]));
        sums.map(|[x, sum]| [x, sum / self.count as f64]).collect_vec().into_iter().rev().collect()
    }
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
        let (mut curves, mut lacking): ([MeanCurve; 2], [Vec<usize>; 2]) = Default::default();
        for (row, trace) in runs.traces(&rows) {
            let record = runs[row].record;
            if along != "seconds"
                && (if along == "iteration" { record.iterations } else { record.evaluations }).is_none()
            {
                runs.note(Note::Skipped(row, &format!("count of {}s", along.trim_end_matches('s'))));
                continue;
            }
            for kind in 0..2 {
                let place = |point: &Progress| {
                    let value = [point.objective, point.bound][kind];
                    Some([position(point), if as_gaps { runs.gap(row, value)? } else { value? }])
                };
                lacking[kind].extend((!curves[kind].add(trace.iter().filter_map(place))).then_some(row));
            }
        }
        let kinds = [(false, "", "reference to measure a gap to"), (true, ", bound", "bound")];
        for ((is_bound, ending, lack), curve, lacking) in izip!(kinds, curves, lacking) {
            // A series with no bound at all has no such curve, which misleads nobody.
            if !is_bound || curve.count > 0 {
                lacking.iter().for_each(|&row| runs.note(Note::Skipped(row, lack)));
            }
            series
                .extend((curve.count > 0).then(|| steps(format!("{name}{ending}"), style, &curve.points(), is_bound)));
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
        let marks = vec![Mark::Guide(staircase(&points)), Mark::Points(points)];
        Series { name, style, marks }
    };
    let (groups, mut notes) = (series_of(spec, runs, rows), missing_note(runs, rows));
    if groups.iter().any(|(_, rows)| runs.spans_instances(rows)) {
        notes.push("A front here mixes the points of several instances.".into());
    }
    let [x, y] = objectives.map(Axis::named);
    Figure { x, y, series: groups.into_iter().enumerate().map(series).collect(), notes, ..Figure::default() }
}
