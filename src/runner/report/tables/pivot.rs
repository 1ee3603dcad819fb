//! Pivot tables, with the standard gap table as one of them.

use hublab_core::input::Result;
use itertools::{Itertools, izip};

use super::join;
use super::summaries::{MISSING, add_means, mark_best_in_columns, mark_best_in_rows};
use crate::experiment::{Bold, Field, TableSpec};
use crate::expression::{Datum, Expression, Term};
use crate::report::caption_notes;
use crate::report::grid::{Cell, Grid, Title, UNPROVED};
use crate::report::runs::{Group, Partition, Run, Runs, names_solver, or_default};
use crate::report::wording::counted;

const MOST_CELLS: usize = 20_000_000;

const GAP_VALUES: [&str; 7] = [
    "best(objective) as best",
    "mean(objective) as mean",
    "sd(objective) as sd",
    "mean(gap_percent) as gap_percent",
    "sum(hit) as hits",
    "count() as runs",
    "mean(seconds_to_best) as seconds_to_best",
];

/// The columns of a gap table that are in one instance's units. A mean over instances would only repeat the largest.
const OF_ONE_INSTANCE: [&str; 4] = ["reference", "best", "mean", "sd"];

struct Pivot<'a> {
    runs: &'a Runs<'a>,
    spec: &'a TableSpec,
    row_keys: Vec<Expression>,
    rows: Vec<Group>,
    /// Shown once for each row, before the columns.
    shared: Vec<Expression>,
    columns: Partition,
    values: Vec<Expression>,
}

pub fn table(spec: &TableSpec, runs: &Runs<'_>) -> Result<Grid> {
    let (settings, selected) = (&spec.settings, runs.select(spec.filter.as_ref()));
    let is_gaps = settings.text("kind") == "gaps";
    let row_keys = or_default(&spec.rows, if is_gaps { &["instance_label as instance"] } else { &[] });
    let (rows, mut values) = (runs.group(&selected, &row_keys), or_default(&spec.values, &GAP_VALUES));
    let needs_solver = is_gaps && spec.columns.is_empty() && !spec.rows.iter().any(names_solver);
    let solver = needs_solver.then(|| if has_rival_settings(runs, &rows) { runs.gaps_contender() } else { "solver" });
    let columns = Partition::new(runs, &selected, &or_default(&spec.columns, solver.as_slice()));
    if rows.len() * columns.names.len() * values.len() > MOST_CELLS {
        let problem = format!("this table has more than {MOST_CELLS} cells; move a key from `columns` to `rows`");
        return Err(settings.error("columns", problem));
    }
    let mut shared = Vec::new();
    if is_gaps && rows.iter().any(|row| runs.spans_instances(&row.1)) {
        values.retain(|value| !OF_ONE_INSTANCE.contains(&value.name.as_str()));
    } else if is_gaps {
        shared = or_default(&[], &["reference", "reference_kind"]);
    }
    let pivot = Pivot { runs, spec, row_keys, rows, shared, columns, values };
    let mut grid = pivot.body(&selected);
    join::add(&mut grid, spec, runs, |row, name| pivot.key(row, name));
    pivot.summarise(&mut grid, is_gaps);
    Ok(grid)
}

/// Whether a solver has several settings within one of these groups.
fn has_rival_settings(runs: &Runs<'_>, groups: &[Group]) -> bool {
    groups.iter().any(|(_, rows)| {
        !runs
            .of(rows)
            .map(|run| (run.job.solver, run.job.stage, run.job.point))
            .unique()
            .map(|own| (own.0, own.1))
            .all_unique()
    })
}

impl Pivot<'_> {
    fn cell(&self, value: &Expression, rows: &[usize]) -> Cell {
        let runs = self.runs;
        let (datum, mut audit) =
            runs.audited(|| if rows.is_empty() { Datum::Empty } else { value.evaluate(runs, rows) });
        let (is_timed, left_out) = (audit.is_timed, runs.instances(audit.lacking.values().flatten()).len());
        let without = audit.skipped.len() + audit.lacking.values().flatten().unique().count();
        let pending = if value.reads_trace() { without } else { 0 };
        // An empty cell shows that by itself.
        if datum.is_empty() {
            audit.lacking.clear();
        }
        runs.pass_on(audit);
        let is_open = |rows: &[usize]| runs.reference(rows[0]).is_some_and(|own| !own.is_proved());
        let is_unproved = datum.number() == Some(0.0)
            && value.unit() == "%"
            && runs.reads(value, &[Field::GapPercent, Field::PrimalGapPercent])
            && runs.by_instance(rows).any(is_open);
        Cell { datum, is_timed, is_unproved, left_out, pending, ..Cell::default() }
    }

    fn body(&self, selected: &[usize]) -> Grid {
        let (runs, settings) = (self.runs, &self.spec.settings);
        let mut grid = Grid::new(settings.text("name"), settings.optional_text("caption").unwrap_or_default(), &[]);
        grid.titles.extend(self.row_keys.iter().chain(&self.shared).map(|key| Title::new("", &key.name, &key.term())));
        grid.keys = self.row_keys.len();
        grid.given = self.row_keys.iter().map(|key| key.name.clone()).collect();
        let has_missing =
            self.columns.split(selected).iter().map(|part| runs.of(part).any(Run::is_missing)).collect_vec();
        for (group, has_missing) in self.columns.names.iter().zip(&has_missing) {
            grid.titles.extend(self.values.iter().map(|value| Title::new(group, &value.name, &value.term())));
            grid.titles.extend(has_missing.then(|| Title::new(group, MISSING, &Term::of_name(MISSING))));
        }
        let directions = Vec::from_iter(self.values.iter().map(|own| runs.experiment.direction(own, Some(settings))));
        let mut uneven = 0;
        for (keys, rows) in &self.rows {
            let (parts, mut cells) = (self.columns.split(rows), Vec::with_capacity(grid.titles.len()));
            cells.extend(keys.iter().cloned().map(Cell::from));
            cells.extend(self.shared.iter().map(|value| self.cell(value, rows)));
            let shortfalls = runs.shortfalls(&parts);
            uneven += usize::from(shortfalls.iter().any(|&count| count > 0));
            for (part, shortfall, &has_missing) in izip!(&parts, shortfalls, &has_missing) {
                for (value, &direction) in self.values.iter().zip(&directions) {
                    let (is_lost, cell) = (runs.lose(part, value, direction), self.cell(value, part));
                    cells.push(Cell { is_lost, left_out: cell.left_out + shortfall, ..cell });
                }
                if has_missing {
                    let missing = (!part.is_empty()).then(|| runs.count(part, Run::is_missing));
                    cells.push(Cell { is_timed: runs.of(part).any(Run::is_timed), ..Cell::from(missing) });
                }
            }
            grid.rows.push(cells);
        }
        let apart = "Runs that failed or found nothing are counted apart, and are in no figure that needs a solution.";
        grid.add_to_caption(has_missing.contains(&true).then_some(apart));
        let has_pending = grid.rows.iter().flatten().any(|cell| cell.pending > 0);
        grid.add_to_caption(has_pending.then_some("In brackets are the runs that had no solution by then."));
        let has_marks = grid.rows.iter().flatten().any(|cell| cell.is_unproved);
        grid.add_notes(
            has_marks.then(|| format!("A gap marked {UNPROVED} is 0 to a reference that is not proved optimal.")),
        );
        grid.add_notes(selected.is_empty().then_some("No run matches."));
        grid.add_to_caption(caption_notes::of_values(runs, selected, &Vec::from_iter(&self.values)));
        grid.add_notes(runs.omissions(selected));
        let is_by_name = self.row_keys.iter().map(Expression::text).eq(["instance"]);
        let is_pooled = is_by_name && self.rows.iter().any(|row| runs.spans_instances(&row.1));
        grid.add_notes(is_pooled.then_some("A row pools the points of a grid; `instance_label` tells them apart."));
        let note = format!("In {}, the columns were not all run on the same instances.", counted(uneven, "row"));
        grid.add_notes((uneven > 0).then_some(note));
        grid
    }

    /// A row's value to join on. If its runs have several, that matches nothing.
    fn key(&self, row: usize, name: &str) -> Datum {
        let (keys, rows) = &self.rows[row];
        match self.row_keys.iter().position(|key| key.name == name) {
            Some(index) => keys[index].clone(),
            None => Expression::of_column(name).evaluate(self.runs, rows),
        }
    }

    fn summarise(&self, grid: &mut Grid, is_gaps: bool) {
        let (settings, mut members) = (&self.spec.settings, Vec::new());
        if (is_gaps || settings.has("means")) && self.rows.len() > 1 && grid.keys > 0 {
            // A joined column may be objectives too, unless its unit says otherwise.
            let is_objective = |title: &Title| {
                OF_ONE_INSTANCE.contains(&title.name.as_str())
                    || (grid.given.contains(&title.name) && title.unit.is_empty())
            };
            let columns = (grid.keys..grid.titles.len()).filter(|&at| !(is_gaps && is_objective(&grid.titles[at])));
            let columns = Vec::from_iter(columns);
            members = add_means(grid, &settings.texts("means"), &columns);
        }
        for value in &self.values {
            let direction = self.runs.experiment.direction(value, Some(settings));
            match &self.spec.bold {
                _ if direction.is_assumed => {}
                Bold::Of(names) if !names.contains(&value.name) => {}
                Bold::InColumns => {
                    // Only rows over the same instances compare.
                    let rivals = (0..self.rows.len()).into_group_map_by(|&row| self.runs.instances(&self.rows[row].1));
                    rivals.values().for_each(|rows| mark_best_in_columns(grid, value, direction, rows));
                }
                _ if self.columns.names.len() > 1 => mark_best_in_rows(grid, value, direction, &members),
                _ => {}
            }
        }
    }
}
