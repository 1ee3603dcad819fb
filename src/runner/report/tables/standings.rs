//! The summary table: what each solver solved, and in what time.

use crate::experiment::TableSpec;
use crate::expression::{Datum, Expression, Rows};
use crate::report::audit::counted;
use crate::report::field::{Entrant, Field};
use crate::report::grid::{Cell, Grid};
use crate::report::runs::{Runs, or_default};
use crate::report::{caption_notes, crowding};
use crate::statistics::{mean, shifted_geometric_mean};
use crate::tuning::PENALTY;

const SOLVER_KEYS: [&str; 3] = ["solver", "setting", "method"];
const USUAL_SHIFT: f64 = 1.0;

const TIME_TITLES: [&str; 6] = ["runs", "solved", "solved_percent", "sgm_seconds", "par2", "wins"];
pub const QUALITY_TITLES: [&str; 2] = ["hits", "primal_integral"];

struct Standings<'a> {
    runs: &'a Runs<'a>,
    field: Field<'a>,
    best: Entrant,
    shift: f64,
}

impl Standings<'_> {
    /// Each instance counts once, however many seeds it has.
    fn over_instances(entrant: &Entrant, of_rows: impl Fn(&[usize]) -> Option<f64>) -> Vec<f64> {
        entrant.runs.values().filter_map(|rows| of_rows(rows)).collect()
    }

    fn is_win(&self, instance: usize, rows: &[usize]) -> bool {
        self.field.solved_share(rows) > 0.0 && !self.field.is_faster(&self.best.runs[&instance], rows)
    }

    fn times(&self, entrant: &Entrant) -> [Datum; 6] {
        let field = &self.field;
        let shifted = |rows: &[usize]| {
            Some(shifted_geometric_mean(&Vec::from_iter(rows.iter().map(|&row| field.time(row, 1.0))), self.shift))
        };
        [
            entrant.rows().count().into(),
            entrant.rows().filter(|&row| self.runs.is_solved(row)).count().into(),
            (100.0 * mean(&Self::over_instances(entrant, |rows| Some(field.solved_share(rows))))).into(),
            shifted_geometric_mean(&Self::over_instances(entrant, shifted), self.shift).into(),
            mean(&Self::over_instances(entrant, |rows| Some(field.mean_time(rows, PENALTY)))).into(),
            entrant.runs.iter().filter(|(instance, rows)| self.is_win(**instance, rows)).count().into(),
        ]
    }

    fn quality(&self, entrant: &Entrant) -> [Datum; 2] {
        let integral = |rows: &[usize]| {
            Some(mean(&rows.iter().map(|&row| self.runs.primal_integral(row)).collect::<Option<Vec<_>>>()?))
        };
        let hits = entrant.rows().filter(|&row| self.runs.datum("hit", row).truth() == Some(true)).count();
        [hits.into(), mean(&Self::over_instances(entrant, integral)).into()]
    }
}

/// The default table has no `spec`.
pub fn table(spec: Option<&TableSpec>, runs: &Runs<'_>) -> Grid {
    let (row_keys, column_keys) = spec.map_or((&[][..], &[][..]), |spec| (&spec.rows, &spec.columns));
    let (named, group_keys): (Vec<Expression>, Vec<Expression>) =
        row_keys.iter().cloned().partition(|key| SOLVER_KEYS.contains(&key.text()));
    // `tune` tries hundreds of settings, each on instances of its own.
    let is_tuned = runs.study.experiment.solvers.iter().any(|solver| solver.settings.has("tune"));
    let solver_keys = or_default(&[&named, column_keys].concat(), &[if is_tuned { "solver" } else { "setting" }]);
    let shift = spec.map_or(USUAL_SHIFT, |spec| spec.settings.number("shift"));
    let (mut grid, audit) = runs.audited(|| {
        let rows = runs.select(spec.and_then(|spec| spec.filter.as_ref()));
        let has_objectives = rows.iter().any(|&row| runs[row].record.outcome.objective.is_some());
        let given: Vec<&str> = group_keys.iter().map(|key| key.name.as_str()).chain(["solver"]).collect();
        let titles = [&given[..], &TIME_TITLES, if has_objectives { &QUALITY_TITLES } else { &[] }].concat();
        let caption = spec.and_then(|spec| spec.settings.optional_text("caption")).unwrap_or_default();
        let mut grid = Grid::new(spec.map_or("summary", |spec| spec.settings.text("name")), caption, &titles);
        grid.given = given.iter().map(|&name| name.into()).collect();
        grid.keys = given.len();
        let mut is_uneven = false;
        for (keys, rows) in runs.group(&rows, &group_keys) {
            let field = Field::new(runs, &rows, &solver_keys);
            is_uneven |= field.is_uneven();
            add_rows(&mut grid, &keys, &Standings { runs, best: field.virtual_best(), field, shift });
        }
        explain(&mut grid, runs, &rows, &Field::new(runs, &rows, &solver_keys), shift, has_objectives);
        if is_uneven {
            grid.add_note(
                "The solvers were not all run on the same instances, so their figures do not compare.".into(),
            );
        }
        grid
    });
    runs.omissions(&audit).into_iter().for_each(|note| grid.add_note(note));
    grid
}

fn add_rows(grid: &mut Grid, keys: &[Datum], standings: &Standings<'_>) {
    let entrants = &standings.field.entrants;
    for (place, entrant) in entrants.iter().chain((entrants.len() > 1).then_some(&standings.best)).enumerate() {
        let is_virtual = place == entrants.len();
        let quality = if is_virtual { Default::default() } else { standings.quality(entrant) };
        grid.push(
            keys.iter().cloned().chain([entrant.name.as_str().into()]).chain(standings.times(entrant)).chain(quality),
        );
        let is_timed = is_virtual || entrant.rows().any(|row| standings.runs[row].is_timed());
        let titles = grid.titles.iter().map(|title| title.name.as_str());
        let cells = grid.rows.last_mut().into_iter().flatten().zip(titles).skip(keys.len() + 1);
        cells.for_each(|(cell, title): (&mut Cell, &str)| {
            cell.is_timed = is_timed || !["runs", "solved", "solved_percent"].contains(&title);
        });
    }
}

fn explain(grid: &mut Grid, runs: &Runs<'_>, rows: &[usize], field: &Field<'_>, shift: f64, has_objectives: bool) {
    grid.add_to_caption(&format!(
        "A run is solved if it proves its answer within its limit. The geometric mean time is shifted by {shift} s. \
         A win is an instance that a solver solves fastest."
    ));
    if has_objectives {
        grid.add_to_caption("A hit is a run that reaches the reference value.");
    }
    if field.entrants.len() > 1 {
        grid.add_to_caption("The virtual best takes the winner's runs on each instance.");
    }
    if field.has_seeds() {
        grid.add_to_caption("In the means and the percentage, each instance counts once, however many seeds it has.");
    }
    caption_notes::sentences(runs, rows, has_objectives).iter().for_each(|sentence| grid.add_to_caption(sentence));
    field.unsolved_note().into_iter().for_each(|note| grid.add_note(format!("{note} In PAR2 they count twice that.")));
    let failed = rows.iter().filter(|&&row| runs[row].record.outcome.status.is_fault()).count();
    if failed > 0 {
        grid.add_note(format!("Among them: {} that failed or gave an invalid answer.", counted(failed, "run")));
    }
    let crowded = rows.iter().filter(|&&row| crowding::of(&runs[row]).is_some()).count();
    if crowded > 0 {
        grid.add_note(format!(
            "This includes {} with more cores than given, or fewer than needed.",
            counted(crowded, "run")
        ));
    }
}
