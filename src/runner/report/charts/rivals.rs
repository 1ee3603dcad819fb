//! Charts of solvers' times: the cactus, and one solver against another.

use itertools::{Itertools, chain};

use super::figure::{Axis, Figure, Mark, Series};
use super::grouped::UNEVEN;
use crate::experiment::{ChartSpec, Solver};
use crate::expression::Datum;
use crate::report::paired::score;
use crate::report::runs::{Run, Runs, or_default};
use crate::report::svg::Point;
use crate::report::times::{Entrant, Times};
use crate::report::wording::{counted, left_out};
use crate::statistics::{sorted_by, ties_at};

/// A logarithmic axis shows nothing shorter.
const SHORTEST_SECONDS: f64 = 1e-4;
/// The room round the points of a `versus`, as a factor.
const MARGIN: f64 = 1.3;

/// For each solver, the time within which it solves each number of instances.
pub fn cactus(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let times = Times::new(runs, rows, &or_default(&spec.series, &["setting"]));
    let best = (times.entrants.len() > 1).then(|| times.virtual_best());
    let series = |(style, entrant): (usize, &Entrant)| {
        // A run stands for its share of its instance.
        let weighted = entrant.runs.values().flat_map(|rows| rows.iter().map(|&row| (row, 1.0 / rows.len() as f64)));
        let (mut count, mut points) = (0.0, Vec::new());
        for (row, weight) in sorted_by(weighted.filter(|run| runs.is_solved(run.0)), |run| runs[run.0].time()) {
            count += weight;
            points.push([count, runs[row].time().max(SHORTEST_SECONDS)]);
        }
        let mark = if style < times.entrants.len() { Mark::Line(points) } else { Mark::Guide(points) };
        Series { name: format!("{} ({})", entrant.name, Datum::from(count).readable()), style, marks: vec![mark] }
    };
    let (instances, total) = (runs.by_instance(rows).count(), rows.len());
    let unsolved = rows.iter().filter(|&&row| !runs.is_solved(row)).count();
    let notes = Vec::from_iter(chain!(
        (unsolved > 0)
            .then(|| format!("Unsolved runs ({unsolved} of {total}) have no point, so their curves end early.")),
        times.has_seeds().then(|| "A run counts for its share of its instance's seeds.".into()),
        times.is_uneven().then(|| UNEVEN.into()),
    ));
    let (label, limit) = (format!("instances solved, of {instances}"), runs.of(rows).filter_map(Run::time_limit));
    let x = Axis { includes: Some(instances as f64), is_whole: true, ..Axis::named(&label) };
    let y = Axis { is_log: true, includes: limit.reduce(f64::max).filter(|_| unsolved > 0), ..Axis::named("seconds") };
    Figure { x, y, series: chain(&times.entrants, &best).enumerate().map(series).collect(), notes, ..Figure::default() }
}

/// A point for each instance, at two solvers' times or values: those that the chart names, or else the first two.
pub fn versus(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let (named, is_of_times) = (spec.settings.texts("solvers"), spec.value.is_none());
    let is_named_tuning = |solver: &Solver| solver.is_tuning() && named.contains(&solver.name);
    let key = if runs.experiment.solvers.iter().any(is_named_tuning) { "solver" } else { "setting" };
    let all = Times::new(runs, rows, &or_default(&spec.series, &[key])).entrants;
    if named.is_empty() && all.len() > 2 {
        let problem = "a `versus` has two solvers, and there are more; choose with `solvers = [\"a\", \"b\"]`";
        runs.refuse(spec.settings.error("kind", problem));
    }
    let find = |at: usize| named.get(at).map_or(all.get(at), |name| all.iter().find(|own| own.name == *name));
    let (Some(first), Some(second)) = (find(0), find(1)) else {
        return Figure { notes: vec!["There are no two such solvers among these runs.".into()], ..Figure::default() };
    };
    let shared = first.runs.iter().filter_map(|(instance, rows)| Some([&rows[..], second.runs.get(instance)?]));
    let shared: Vec<[&[usize]; 2]> = shared.collect();
    let own_rows = sorted_by(shared.iter().flat_map(|both| both.concat()), |&row| row as f64);
    let times = Times::new(runs, &own_rows, &or_default(&spec.series, &[key]));
    let place = |rows: &[usize]| match &spec.value {
        Some(value) => value.number(runs, rows),
        None => Some(times.mean_time(rows).max(SHORTEST_SECONDS)),
    };
    // Those that both solved, and the others.
    let mut points: [Vec<Point>; 2] = Default::default();
    for both in &shared {
        let is_unsolved = is_of_times && both.iter().any(|rows| times.solved_share(rows) < 1.0);
        points[usize::from(is_unsolved)].extend(place(both[0]).zip(place(both[1])).map(Point::from));
    }
    let (placed, alone) = (points.concat(), first.runs.len() + second.runs.len() - 2 * shared.len());
    let notes = Vec::from_iter(chain!(
        [tally(spec, runs, &times, [&first.name, &second.name], &shared)],
        runs.cost_notes(&own_rows, &Vec::from_iter(&spec.value)),
        times.unsolved_note().filter(|_| is_of_times),
        times.has_seeds().then(|| "Each point is the mean over the seeds.".into()),
        left_out(alone, "instance", "that only one of them ran on"),
        left_out(shared.len() - placed.len(), "instance", "where one of them has no value to draw"),
    ));

    let (range, margin) = (placed.iter().flatten().minmax().into_option(), if is_of_times { MARGIN } else { 1.0 });
    let diagonal = range.map(|(low, high)| vec![[low / margin; 2], [high * margin; 2]]).unwrap_or_default();
    let mut series = vec![Series { name: "equal".into(), style: 0, marks: vec![Mark::Guide(diagonal)] }];
    let names = if points[1].is_empty() { ["", ""] } else { ["both solved", "not both solved"] };
    for (style, points) in points.into_iter().enumerate().filter(|own| !own.1.is_empty()) {
        series.push(Series { name: names[style].into(), style, marks: vec![Mark::Points(points)] });
    }
    let measure = spec.value.as_ref().map_or("seconds", |value| &value.name);
    let axis = |own: &Entrant| Axis { is_log: is_of_times, ..Axis::named(&format!("{}: {measure}", own.name)) };
    Figure { x: axis(first), y: axis(second), series, notes, ..Figure::default() }
}

fn tally(spec: &ChartSpec, runs: &Runs<'_>, times: &Times<'_>, names: [&str; 2], shared: &[[&[usize]; 2]]) -> String {
    let direction = spec.value.as_ref().map(|value| runs.experiment.direction(value, Some(&spec.settings)));
    let beats = |own: &[usize], other: &[usize]| {
        let Some((value, direction)) = spec.value.as_ref().zip(direction) else { return times.is_faster(own, other) };
        let [own, other] = [own, other].map(|rows| score(runs, rows, value, direction));
        own.zip(other).is_some_and(|(own, other)| own < other && !ties_at(value.scale(), own, other))
    };
    let [wins, losses] = [0, 1].map(|own| shared.iter().filter(|both| beats(both[own], both[1 - own])).count());
    let ([first, second], all) = (names, counted(shared.len(), "instance"));
    match direction.map(|direction| direction.describe()) {
        Some(way) => format!("Of {all}, {first} is better on {wins}, and {second} on {losses}; {way}."),
        None => format!("Of {all}, {first} is faster on {wins}, and {second} on {losses}."),
    }
}
