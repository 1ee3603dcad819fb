//! Pivot tables, with the standard gap table as one of them.

use std::collections::HashMap;

use hublab_core::input::Result;

use super::{MISSING, best, join};
use crate::experiment::{Direction, TableSpec};
use crate::expression::{Datum, Expression, Term};
use crate::report::audit::{Audit, counted, examples};
use crate::report::caption_notes;
use crate::report::grid::{Cell, Grid, Title};
use crate::report::runs::{Group, Runs, group_name, or_default};
use crate::statistics::mean;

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
    row_keys: Vec<Expression>,
    rows: Vec<Group>,
    /// Shown once for each row, before the columns.
    shared: Vec<Expression>,
    /// Each column group's name, and the group of each run.
    columns: (Vec<String>, HashMap<usize, usize>),
    values: Vec<Expression>,
}

pub fn default_table(runs: &Runs<'_>) -> Grid {
    let mut pivot = Pivot::new(
        runs,
        &runs.select(None),
        or_default(&[], &["instance_label as instance", "solver"]),
        &[],
        or_default(&[], &GAP_VALUES),
    );
    pivot.shared = or_default(&[], &["reference", "reference_kind"]);
    pivot.grid(None, Some(&["solver".into()]), Audit::default())
}

pub fn table(spec: &TableSpec, runs: &Runs<'_>) -> Result<Grid> {
    let (settings, (selected, audit)) = (&spec.settings, runs.audited(|| runs.select(spec.filter.as_ref())));
    let is_gaps = settings.text("kind") == "gaps";
    let names_solver = spec.rows.iter().any(|row| ["solver", "setting", "method"].contains(&row.text()));
    let row_keys = or_default(&spec.rows, if is_gaps { &["instance_label as instance"] } else { &[] });
    let column_keys = or_default(&spec.columns, if is_gaps && !names_solver { &["solver"] } else { &[] });
    let mut pivot = Pivot::new(runs, &selected, row_keys, &column_keys, or_default(&spec.values, &GAP_VALUES));
    if pivot.rows.len() * pivot.columns.0.len() * pivot.values.len() > MOST_CELLS {
        return Err(settings.error(
            "columns",
            format!("this table has more than {MOST_CELLS} cells; move a key from `columns` to `rows`"),
        ));
    }
    let is_one_instance = |rows: &[usize]| rows.iter().all(|&row| runs[row].job.instance == runs[rows[0]].job.instance);
    if is_gaps && pivot.rows.iter().all(|row| is_one_instance(&row.1)) {
        pivot.shared = or_default(&[], &["reference", "reference_kind"]);
    } else if is_gaps {
        pivot.values.retain(|value| !OF_ONE_INSTANCE.contains(&value.name.as_str()));
    }
    let means = (settings.has("means") || is_gaps).then(|| settings.texts("means"));
    Ok(pivot.grid(Some(spec), means.as_deref(), Audit { is_timed: false, ..audit }))
}

impl<'a> Pivot<'a> {
    fn new(
        runs: &'a Runs<'a>,
        selected: &[usize],
        row_keys: Vec<Expression>,
        column_keys: &[Expression],
        values: Vec<Expression>,
    ) -> Self {
        let groups = runs.group(selected, column_keys);
        let group_of =
            groups.iter().enumerate().flat_map(|(index, group)| group.1.iter().map(move |&row| (row, index))).collect();
        let columns = (groups.iter().map(|group| group_name(column_keys, &group.0)).collect(), group_of);
        Self { runs, rows: runs.group(selected, &row_keys), row_keys, shared: Vec::new(), columns, values }
    }

    /// Adds what the cell leaves out to the table's `audit`.
    fn cell(&self, value: &Expression, rows: &[usize], audit: &mut Audit) -> Cell {
        let (datum, mut own) =
            self.runs.audited(|| if rows.is_empty() { Datum::Empty } else { value.evaluate(self.runs, rows) });
        let left_out = self.runs.instances(own.lacking.values().flatten().copied()).len();
        // An empty cell shows that by itself.
        if datum.is_empty() {
            own.lacking.clear();
        }
        let cell = Cell { datum, is_timed: own.is_timed, left_out, ..Cell::default() };
        audit.absorb(own);
        cell
    }

    /// The group's runs, by column group.
    fn split(&self, rows: &[usize]) -> Vec<Vec<usize>> {
        let mut parts = vec![Vec::new(); self.columns.0.len()];
        rows.iter().for_each(|row| parts[self.columns.1[row]].push(*row));
        parts
    }

    /// The default table has no `spec`.
    fn grid(&self, spec: Option<&TableSpec>, means: Option<&[String]>, mut audit: Audit) -> Grid {
        let settings = spec.map(|spec| &spec.settings);
        let mut grid = Grid::new(
            settings.map_or("gaps", |settings| settings.text("name")),
            settings.and_then(|settings| settings.optional_text("caption")).unwrap_or_default(),
            &[],
        );
        grid.titles.extend(self.row_keys.iter().chain(&self.shared).map(|key| Title::new("", &key.name, &key.term())));
        grid.keys = self.row_keys.len();
        grid.given = self.row_keys.iter().map(|key| key.name.clone()).collect();
        let mut has_missing = vec![false; self.columns.0.len()];
        self.columns.1.iter().for_each(|(&row, &group)| has_missing[group] |= self.runs[row].is_missing());
        for (group, has_missing) in self.columns.0.iter().zip(&has_missing) {
            grid.titles.extend(self.values.iter().map(|value| Title::new(group, &value.name, &value.term())));
            grid.titles.extend(has_missing.then(|| Title::new(group, MISSING, &Term::of_name(MISSING))));
        }
        let directions =
            Vec::from_iter(self.values.iter().map(|own| self.runs.study.experiment.direction(own, settings)));
        let mut uneven = 0;
        for (keys, rows) in &self.rows {
            let parts = self.split(rows);
            let mut cell = |part: &[usize], (value, &direction): (&Expression, &Direction)| Cell {
                is_lost: self.runs.lose(part, value, direction),
                ..self.cell(value, part, &mut audit)
            };
            let mut cells: Vec<Vec<Cell>> = parts
                .iter()
                .map(|part| self.values.iter().zip(&directions).map(|value| cell(part, value)).collect())
                .collect();
            let shortfalls = self.runs.shortfalls(&parts);
            uneven += usize::from(shortfalls.iter().any(|&count| count > 0));
            for (cells, shortfall) in cells.iter_mut().zip(shortfalls) {
                cells.iter_mut().for_each(|cell| cell.left_out += shortfall);
            }
            for ((cells, part), _) in
                cells.iter_mut().zip(&parts).zip(&has_missing).filter(|(_, has_missing)| **has_missing)
            {
                let missing = part.iter().filter(|&&row| self.runs[row].is_missing()).count();
                cells.push(Cell {
                    is_timed: part.iter().any(|&row| self.runs[row].is_timed()),
                    ..Cell::from((!part.is_empty()).then_some(missing))
                });
            }
            let own = keys
                .iter()
                .cloned()
                .map(Cell::from)
                .chain(self.shared.iter().map(|value| self.cell(value, rows, &mut audit)))
                .chain(cells.into_iter().flatten());
            grid.rows.push(own.collect());
        }
        if has_missing.contains(&true) {
            grid.add_to_caption(
                "Runs that failed or found nothing are counted apart, and are in no figure that needs a solution.",
            );
        }
        let mut shown = Vec::from_iter(self.columns.1.keys().copied());
        shown.sort_unstable();
        if shown.is_empty() {
            grid.add_note("No run matches.".into());
        }
        caption_notes::of_values(self.runs, &shown, &self.values)
            .iter()
            .for_each(|sentence| grid.add_to_caption(sentence));
        self.runs.omissions(&audit).into_iter().for_each(|note| grid.add_note(note));
        if uneven > 0 {
            grid.add_note(format!(
                "In {}, the columns were not all run on the same instances.",
                counted(uneven, "row")
            ));
        }
        spec.into_iter().for_each(|spec| join::add(&mut grid, spec, self.runs, |row, name| self.key(row, name)));
        let members = match means.filter(|_| self.rows.len() > 1 && !self.row_keys.is_empty()) {
            Some(means) => self.add_means(&mut grid, means, settings.is_none_or(|own| own.text("kind") == "gaps")),
            None => Vec::new(),
        };
        for (value, &direction) in self.values.iter().zip(&directions).filter(|_| self.columns.0.len() > 1) {
            best::mark(&mut grid, value, direction, &members);
        }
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

    /// Returns the rows that each row of means is made of.
    fn add_means(&self, grid: &mut Grid, means: &[String], is_gaps: bool) -> Vec<Vec<usize>> {
        let (keys, body) = (self.row_keys.len(), grid.rows.len());
        let mut groups: Vec<(Option<usize>, Datum, Vec<usize>)> = Vec::new();
        for key in means.iter().filter_map(|name| self.row_keys.iter().position(|key| key.name == *name)) {
            for (index, (values, _)) in self.rows.iter().enumerate() {
                match groups.iter_mut().find(|group| group.0 == Some(key) && group.1 == values[key]) {
                    Some(group) => group.2.push(index),
                    None => groups.push((Some(key), values[key].clone(), vec![index])),
                }
            }
        }
        groups.push((None, Datum::Empty, (0..body).collect()));
        // A joined column may be objectives too, unless its unit says otherwise.
        let has_mean = |title: &Title| {
            let is_joined = grid.given.contains(&title.name) && title.unit.is_empty();
            !(is_gaps && (OF_ONE_INSTANCE.contains(&title.name.as_str()) || is_joined))
        };
        let has_mean = Vec::from_iter(grid.titles.iter().enumerate().map(|(at, title)| at >= keys && has_mean(title)));
        for (key, value, members) in &groups {
            let key = *key;
            let summarise = |column: usize| {
                let cells = || members.iter().map(|&row| &grid.rows[row][column]);
                let numbers: Vec<f64> = cells().filter_map(|cell| cell.datum.number()).collect();
                let summary = if grid.titles[column].name == MISSING { numbers.iter().sum() } else { mean(&numbers) };
                Cell { is_timed: cells().any(|cell| cell.is_timed), ..Cell::from(summary) }
            };
            let mut row: Vec<Cell> = (0..grid.titles.len())
                .map(|column| if has_mean[column] { summarise(column) } else { Cell::default() })
                .collect();
            row[(0..keys).find(|&column| Some(column) != key).unwrap_or(0)] = "mean".into();
            key.into_iter().for_each(|key| {
                row[key] = if keys == 1 { format!("mean of {value}").into() } else { value.clone().into() }
            });
            grid.rows.push(row);
        }
        grid.summaries = grid.rows.len() - body;
        let is_partial = |&column: &usize| {
            let numbers = grid.rows[..body].iter().filter(|row| row[column].datum.number().is_some()).count();
            has_mean[column] && (1..body).contains(&numbers) && grid.titles[column].name != MISSING
        };
        let partial: Vec<String> =
            (keys..grid.titles.len()).filter(is_partial).map(|at| grid.titles[at].full()).collect();
        if !partial.is_empty() {
            let columns = counted(partial.len(), "column");
            grid.add_note(format!(
                "In {columns} ({}), the means leave out rows that have no number.",
                examples(&partial)
            ));
        }
        groups.into_iter().map(|group| group.2).collect()
    }
}
