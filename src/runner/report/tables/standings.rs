//! The summary table: what each solver solved, and in what time.

use itertools::{Itertools, chain};

use crate::experiment::TableSpec;
use crate::expression::{Datum, Expression};
use crate::report::caption_notes;
use crate::report::grid::{Cell, Grid};
use crate::report::runs::{Run, Runs, names_solver, or_default};
use crate::report::times::{Entrant, Times};
use crate::report::wording::counted;
use crate::statistics::{mean, shifted_geometric_mean};
use crate::tuning::PENALTY;

const TITLES: [&str; 6] = ["runs", "solved", "solved_percent", "sgm_seconds", "par2", "wins"];
/// The first titles, which depend on the clock only if it stopped a run.
const COUNTS: usize = 3;
pub const QUALITY_TITLES: [&str; 2] = ["hits", "primal_integral"];
const COMMON_TITLES: [&str; 2] = ["solved_by_all", "solved_by_all_seconds"];

pub fn table(spec: &TableSpec, runs: &Runs<'_>) -> Grid {
    let (settings, rows, shift) = (&spec.settings, runs.select(spec.filter.as_ref()), spec.settings.number("shift"));
    let (named, group_keys): (Vec<Expression>, Vec<Expression>) = spec.rows.iter().cloned().partition(names_solver);
    let solver_keys = or_default(&[&named[..], &spec.columns].concat(), &[runs.contender()]);
    let has_objectives = runs.of(&rows).any(|run| run.objective.is_some());
    let given: Vec<&str> = group_keys.iter().map(|key| key.name.as_str()).chain(["solver"]).collect();
    let titles = [&given[..], &TITLES, if has_objectives { &QUALITY_TITLES } else { &[] }, &COMMON_TITLES].concat();
    let mut grid = Grid::new(settings.text("name"), settings.optional_text("caption").unwrap_or_default(), &titles);
    (grid.keys, grid.given) = (given.len(), given.iter().map(|&name| name.into()).collect());
    let mut is_uneven = false;
    for (keys, rows) in runs.group(&rows, &group_keys) {
        let times = Times::new(runs, &rows, &solver_keys);
        let (best, common) = (times.virtual_best(), times.solved_by_all());
        is_uneven |= times.is_uneven();
        for (place, entrant) in chain(&times.entrants, (times.entrants.len() > 1).then_some(&best)).enumerate() {
            let is_virtual = place == times.entrants.len();
            let is_timed = is_virtual || entrant.runs.values().any(|rows| runs.of(rows).any(Run::is_timed));
            let quality = has_objectives.then(|| if is_virtual { Default::default() } else { quality(runs, entrant) });
            let on_common = common.iter().map(|instance| times.mean_time(&entrant.runs[instance])).collect_vec();
            let on_common = [common.len().into(), mean(&on_common).into()];
            let figures =
                chain!(speed(runs, &times, [entrant, &best], shift), quality.into_iter().flatten(), on_common);
            let cell = |(at, datum): (usize, Datum)| Cell { is_timed: is_timed || at >= COUNTS, ..Cell::from(datum) };
            let keys = chain(keys.clone(), [entrant.name.as_str().into()]).map(Cell::from);
            grid.rows.push(keys.chain(figures.enumerate().map(cell)).collect());
        }
    }
    explain(&mut grid, runs, &rows, &Times::new(runs, &rows, &solver_keys), shift, has_objectives);
    let note = "The solvers were not all run on the same instances, so their figures do not compare.";
    grid.add_notes(is_uneven.then_some(note));
    grid.add_notes(runs.omissions(&rows));
    grid
}

/// Each instance counts once, however many seeds it has.
fn speed(runs: &Runs<'_>, times: &Times<'_>, [entrant, best]: [&Entrant; 2], shift: f64) -> [Datum; 6] {
    let each = |of_rows: &dyn Fn(&[usize]) -> f64| entrant.runs.values().map(|rows| of_rows(rows)).collect_vec();
    let shifted = |seconds: Vec<f64>| shifted_geometric_mean(&seconds, shift);
    let is_win = |instance, rows| times.solved_share(rows) > 0.0 && !times.is_faster(&best.runs[instance], rows);
    [
        entrant.runs.values().flatten().count().into(),
        entrant.runs.values().flatten().filter(|&&row| runs.is_solved(row)).count().into(),
        (100.0 * mean(&each(&|rows| times.solved_share(rows)))).into(),
        shifted(each(&|rows| shifted(times.charged(rows, 1.0)))).into(),
        mean(&each(&|rows| mean(&times.charged(rows, PENALTY)))).into(),
        entrant.runs.iter().filter(|&(instance, rows)| is_win(instance, rows)).count().into(),
    ]
}

fn quality(runs: &Runs<'_>, entrant: &Entrant) -> [Datum; 2] {
    let integrals = |rows: &Vec<usize>| rows.iter().map(|&row| runs.primal_integral(row)).collect::<Option<Vec<_>>>();
    let integrals = Vec::from_iter(entrant.runs.values().filter_map(integrals).map(|integrals| mean(&integrals)));
    let hits = entrant.runs.values().flatten().filter(|&&row| runs.is_hit(row, runs[row].objective));
    [hits.count().into(), mean(&integrals).into()]
}

fn explain(grid: &mut Grid, runs: &Runs<'_>, rows: &[usize], times: &Times<'_>, shift: f64, has_objectives: bool) {
    grid.add_to_caption([format!(
        "A run is solved if it proves its answer within its limit. The geometric mean time is shifted by {shift} s. \
         A win is an instance that a solver solves fastest. The last mean is over the instances that every solver solved in every run."
    )]);
    let seeds = "In the means and the percentage, each instance counts once, however many seeds it has.";
    grid.add_to_caption(chain!(
        has_objectives.then_some("A hit is a run that reaches the reference value."),
        (times.entrants.len() > 1).then_some("The virtual best takes the winner's runs on each instance."),
        times.has_seeds().then_some(seeds),
    ));
    grid.add_to_caption(caption_notes::sentences(runs, rows, has_objectives));
    grid.add_notes(times.unsolved_note().map(|note| format!("{note} In PAR2 they count twice that.")));
    let such = |is_such: fn(&Run<'_>) -> bool| Some(runs.count(rows, is_such)).filter(|&count| count > 0);
    let failed = such(|run| run.status.is_fault()).map(|count| counted(count, "run"));
    grid.add_notes(failed.map(|runs| format!("Among them: {runs} that failed or gave an invalid answer.")));
    grid.add_notes(caption_notes::crowding(runs, rows));
}
