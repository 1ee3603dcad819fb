//! Charts of solvers' times: the cactus, and one solver against another.

use super::figure::{Axis, Figure, Mark, Series};
use crate::experiment::ChartSpec;
use crate::expression::Datum;
use crate::report::audit::{counted, left_out};
use crate::report::canvas::Point;
use crate::report::field::{Entrant, Field};
use crate::report::paired::score;
use crate::report::runs::{Runs, or_default};
use crate::statistics::{sorted_by, ties_at};

/// A logarithmic axis shows nothing shorter.
const SHORTEST_SECONDS: f64 = 1e-4;
/// The room round the points of a `versus`, as a factor.
const MARGIN: f64 = 1.3;

/// For each solver, the time within which it solves each number of instances.
pub fn cactus(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let field = Field::new(runs, rows, &or_default(&spec.series, &["setting"]));
    let best = (field.entrants.len() > 1).then(|| field.virtual_best());
    let curve = |entrant: &Entrant| {
        // A run stands for its share of its instance.
        let weighted = entrant.runs.values().flat_map(|rows| rows.iter().map(|&row| (row, 1.0 / rows.len() as f64)));
        let solved = sorted_by(weighted.filter(|run| runs.is_solved(run.0)), |run| runs[run.0].seconds());
        let point = |count: &mut f64, (row, weight): (usize, f64)| {
            *count += weight;
            Some([*count, runs[row].seconds().max(SHORTEST_SECONDS)])
        };
        solved.into_iter().scan(0.0, point).collect::<Vec<Point>>()
    };
    let series = |(style, entrant): (usize, &Entrant)| {
        let points = curve(entrant);
        let count = Datum::from(points.last().map_or(0.0, |last| last[0])).readable();
        let mark = if style < field.entrants.len() { Mark::Line(points) } else { Mark::Guide(points) };
        Series { name: format!("{} ({count})", entrant.name), style, marks: vec![mark] }
    };
    let instances = runs.instances(rows.iter().copied()).len();
    let unsolved = rows.iter().filter(|&&row| !runs.is_solved(row)).count();
    let notes = [
        (unsolved > 0)
            .then(|| format!("Unsolved runs ({unsolved} of {}) have no point, so their curves end early.", rows.len())),
        field.has_seeds().then(|| "A run counts for its share of its instance's seeds.".into()),
        field.is_uneven().then(|| "The solvers were not all run on the same instances.".into()),
    ];
    let limit = rows.iter().filter_map(|&row| runs[row].job.setting.limits.time).reduce(f64::max);
    Figure {
        x: Axis {
            includes: Some(instances as f64),
            is_whole: true,
            ..Axis::named(&format!("instances solved, of {instances}"))
        },
        y: Axis { is_log: true, includes: limit.filter(|_| unsolved > 0), ..Axis::named("seconds") },
        series: field.entrants.iter().chain(&best).enumerate().map(series).collect(),
        notes: notes.into_iter().flatten().collect(),
        ..Figure::default()
    }
}

/// The two that the chart names, or else the first two.
fn rivals<'f>(spec: &ChartSpec, runs: &Runs<'_>, field: &'f Field<'_>) -> Option<[&'f Entrant; 2]> {
    let named = spec.settings.texts("solvers");
    let find = |at: usize| {
        named.get(at).map_or(field.entrants.get(at), |name| field.entrants.iter().find(|own| own.name == *name))
    };
    if named.is_empty() && field.entrants.len() > 2 {
        runs.refuse(
            spec.settings.error(
                "kind",
                "a `versus` has two solvers, and there are more; choose with `solvers = [\"a\", \"b\"]`",
            ),
        );
    }
    Some([find(0)?, find(1)?])
}

/// A point for each instance, at the two solvers' times or values.
pub fn versus(spec: &ChartSpec, runs: &Runs<'_>, rows: &[usize]) -> Figure {
    let by_solver = spec
        .settings
        .texts("solvers")
        .iter()
        .any(|name| runs.study.experiment.solvers.iter().any(|solver| solver.name == *name && solver.is_tuning()));
    let keys = or_default(&spec.series, &[if by_solver { "solver" } else { "setting" }]);
    let all = Field::new(runs, rows, &keys);
    let Some(pair) = rivals(spec, runs, &all) else {
        return Figure { notes: vec!["There are no two such solvers among these runs.".into()], ..Figure::default() };
    };
    let shared: Vec<[&[usize]; 2]> = pair[0]
        .runs
        .iter()
        .filter_map(|(instance, rows)| Some([&rows[..], &pair[1].runs.get(instance)?[..]]))
        .collect();
    let own_rows = sorted_by(shared.iter().flat_map(|both| both.concat()), |&row| row as f64);
    let field = Field::new(runs, &own_rows, &keys);
    let place = |rows: &[usize]| match &spec.value {
        Some(value) => value.number(runs, rows),
        None => Some(field.mean_time(rows, 1.0).max(SHORTEST_SECONDS)),
    };
    // Those that both solved, and the others.
    let mut points: [Vec<Point>; 2] = Default::default();
    for both in &shared {
        let is_unsolved = spec.value.is_none() && both.iter().any(|rows| field.solved_share(rows) < 1.0);
        points[usize::from(is_unsolved)].extend(place(both[0]).zip(place(both[1])).map(Point::from));
    }
    let (placed, alone) = (points.concat(), pair[0].runs.len() + pair[1].runs.len() - 2 * shared.len());
    let mut notes = vec![tally(spec, runs, &field, pair, &shared)];
    notes.extend(runs.cost_notes(&own_rows, &Vec::from_iter(&spec.value)));
    notes.extend(field.unsolved_note().filter(|_| spec.value.is_none()));
    notes.extend(field.has_seeds().then(|| "Each point is the mean over the seeds.".into()));
    notes.extend(left_out(alone, "instance", "that only one of them ran on"));
    notes.extend(left_out(shared.len() - placed.len(), "instance", "where one of them has no value to draw"));

    let [low, high] = [f64::min, f64::max].map(|pick| placed.iter().flatten().copied().reduce(pick));
    let margin = if spec.value.is_none() { MARGIN } else { 1.0 };
    let diagonal = low.zip(high).map(|(low, high)| vec![[low / margin; 2], [high * margin; 2]]).unwrap_or_default();
    let names = if points[1].is_empty() { ["", ""] } else { ["both solved", "not both solved"] };
    let dots = names.into_iter().zip(points).enumerate().filter(|(_, (_, points))| !points.is_empty());
    let dots =
        dots.map(|(style, (name, points))| Series { name: name.into(), style, marks: vec![Mark::Points(points)] });
    let equal = Series { name: "equal".into(), style: 0, marks: vec![Mark::Guide(diagonal)] };
    let measure = spec.value.as_ref().map_or("seconds", |value| &value.name);
    let [x, y] =
        pair.map(|own| Axis { is_log: spec.value.is_none(), ..Axis::named(&format!("{}: {measure}", own.name)) });
    Figure { x, y, series: [equal].into_iter().chain(dots).collect(), notes, ..Figure::default() }
}

fn tally(
    spec: &ChartSpec,
    runs: &Runs<'_>,
    field: &Field<'_>,
    pair: [&Entrant; 2],
    shared: &[[&[usize]; 2]],
) -> String {
    let direction = spec.value.as_ref().map(|value| runs.study.experiment.direction(value, Some(&spec.settings)));
    let beats = |own: &[usize], other: &[usize]| {
        let Some((value, direction)) = spec.value.as_ref().zip(direction) else { return field.is_faster(own, other) };
        let [own, other] = [own, other].map(|rows| score(runs, rows, value, direction));
        own.zip(other).is_some_and(|(own, other)| own < other && !ties_at(value.scale(), own, other))
    };
    let wins = |own: usize| shared.iter().filter(|both| beats(both[own], both[1 - own])).count();
    format!(
        "Of {}, {} is {} on {}, and {} on {}{}.",
        counted(shared.len(), "instance"),
        pair[0].name,
        if direction.is_some() { "better" } else { "faster" },
        wins(0),
        pair[1].name,
        wins(1),
        direction.map(|direction| format!("; {}", direction.describe())).unwrap_or_default()
    )
}
