//! Pivot tables, with the standard gap table as one of them.

use std::collections::HashMap;

use super::{Cell, Grid, Title};
use crate::experiment::expression::{Datum, Expression};
use crate::experiment::{OutsideTable, TableSpec};
use crate::input::{Result, warn};
use crate::report::runs::{Group, Runs, group_name, or_default};
use crate::statistics::mean;

const MOST_CELLS: usize = 20_000_000;
/// Counts the runs that failed or found nothing, wherever there are any.
const MISSING: &str = "no_solution";

const GAP_VALUES: [&str; 7] = [
    "best(objective) as best",
    "mean(objective) as mean",
    "sd(objective) as sd",
    "mean(gap_percent) as gap_percent",
    "sum(hit) as hits",
    "count() as runs",
    "mean(seconds_to_best) as seconds_to_best",
];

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
    pivot.grid("gaps", "", Some(&["solver".into()]), None)
}

pub fn table(spec: &TableSpec, runs: &Runs<'_>) -> Result<Grid> {
    let (settings, selected) = (&spec.settings, runs.select(spec.filter.as_ref()));
    if selected.is_empty() && !runs.is_empty() {
        warn(settings.error("where", format!("no run matches, so table `{}` is empty", settings.text("name"))));
    }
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
    }
    let means = (settings.has("means") || is_gaps).then(|| settings.texts("means"));
    let join = spec.join.as_ref().map(|table| (table, settings.text("join_prefix")));
    Ok(pivot.grid(settings.text("name"), settings.optional_text("caption").unwrap_or_default(), means.as_deref(), join))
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

    fn cell(&self, value: &Expression, rows: &[usize]) -> Cell {
        let (datum, audit) =
            self.runs.audited(|| if rows.is_empty() { Datum::Empty } else { value.evaluate(self.runs, rows) });
        Cell { datum, is_best: false, is_timed: audit.is_timed }
    }

    /// The group's runs, by column group.
    fn split(&self, rows: &[usize]) -> Vec<Vec<usize>> {
        let mut parts = vec![Vec::new(); self.columns.0.len()];
        rows.iter().for_each(|row| parts[self.columns.1[row]].push(*row));
        parts
    }

    fn grid(&self, name: &str, caption: &str, means: Option<&[String]>, join: Option<(&OutsideTable, &str)>) -> Grid {
        let mut grid = Grid::new(
            name,
            caption,
            &self.row_keys.iter().chain(&self.shared).map(|key| key.name.as_str()).collect::<Vec<_>>(),
        );
        let mut has_missing = vec![false; self.columns.0.len()];
        self.columns.1.iter().for_each(|(&row, &group)| has_missing[group] |= self.runs[row].is_missing());
        for (group, has_missing) in self.columns.0.iter().zip(&has_missing) {
            let names = self.values.iter().map(|value| value.name.as_str()).chain(has_missing.then_some(MISSING));
            grid.titles.extend(names.map(|name| Title { group: group.clone(), name: name.into() }));
        }
        grid.titles.extend(join.iter().flat_map(|(table, prefix)| {
            table.value_titles().map(move |title| Title::plain(&format!("{prefix}{title}")))
        }));

        for (keys, rows) in &self.rows {
            let parts = self.split(rows);
            let mut cells: Vec<Vec<Cell>> =
                parts.iter().map(|part| self.values.iter().map(|value| self.cell(value, part)).collect()).collect();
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
                .chain(self.shared.iter().map(|value| self.cell(value, rows)))
                .chain(cells.into_iter().flatten());
            let key_value = |name: &str| match self.row_keys.iter().position(|key| key.name == name) {
                Some(index) => keys[index].clone(),
                None => crate::experiment::expression::Rows::datum(self.runs, name, rows[0]),
            };
            let joined = join
                .iter()
                .flat_map(|(table, _)| table.value_titles().map(|title| Cell::from(table.find(title, key_value))));
            grid.rows.push(own.chain(joined).collect());
        }
        if let Some(means) = means.filter(|_| self.rows.len() > 1 && !self.row_keys.is_empty()) {
            self.add_means(&mut grid, means);
        }
        self.mark_best(&mut grid);
        if has_missing.contains(&true) {
            grid.add_to_caption(
                "Runs that failed or found nothing are counted under no_solution, and are in no other figure.",
            );
        }
        grid
    }

    fn add_means(&self, grid: &mut Grid, means: &[String]) {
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
        for (key, value, members) in groups {
            let summarise = |column: usize| {
                let cells = || members.iter().map(|&row| &grid.rows[row][column]);
                let numbers: Vec<f64> = cells().filter_map(|cell| cell.datum.number()).collect();
                let summary = if grid.titles[column].name == MISSING { numbers.iter().sum() } else { mean(&numbers) };
                Cell { is_timed: cells().any(|cell| cell.is_timed), ..Cell::from(summary) }
            };
            let mut row: Vec<Cell> = (0..grid.titles.len())
                .map(|column| if column < keys { Cell::default() } else { summarise(column) })
                .collect();
            row[(0..keys).find(|&column| Some(column) != key).unwrap_or(0)] = "mean".into();
            key.into_iter().for_each(|key| {
                row[key] = if keys == 1 { format!("mean of {value}").into() } else { value.clone().into() }
            });
            grid.rows.push(row);
        }
        grid.summaries = grid.rows.len() - body;
    }

    /// Across the column groups, marks the best objective, gap, time and number of hits in each row.
    ///
    /// A group with a run that found nothing is never best, since its figures leave out what it found hardest.
    fn mark_best(&self, grid: &mut Grid) {
        for value in self.values.iter().filter(|_| self.columns.0.len() > 1) {
            let is_spread = value.aggregate().is_some_and(|(name, _)| name == "sd" || name == "count");
            let sense = match value.columns().last().copied().unwrap_or_default() {
                _ if is_spread => continue,
                "objective" => self.runs.study.experiment.sense(),
                "hit" => -1.0,
                column if column.ends_with("gap_percent") || column.starts_with("seconds") => 1.0,
                _ => continue,
            };
            let places: Vec<usize> = (0..grid.titles.len())
                .filter(|&at| !grid.titles[at].group.is_empty() && grid.titles[at].name == value.name)
                .collect();
            for row in &mut grid.rows {
                let is_complete = |&at: &usize| {
                    let is_count = |title: &Title| title.name == MISSING && title.group == grid.titles[at].group;
                    grid.titles.iter().position(is_count).is_none_or(|count| row[count].datum.number() == Some(0.0))
                };
                let rivals: Vec<usize> = places.iter().copied().filter(is_complete).collect();
                let best = rivals
                    .iter()
                    .filter_map(|&at| row[at].datum.number())
                    .min_by(|a, b| (sense * a).total_cmp(&(sense * b)));
                for at in rivals {
                    row[at].is_best =
                        best.is_some_and(|best| row[at].datum.compare(&best.into()).is_some_and(|order| order.is_eq()));
                }
            }
        }
    }
}
