//! The scenarios of a two-stage program. Each is a copy of the core's second stage, of which only what differs is kept.

use super::{Column, Names};
use crate::input::{Matrix, Table, Value};

/// One scenario, with the columns and rows that it has in place of the core's, by their ascending places there.
pub struct Scenario {
    pub name: String,
    pub probability: f64,
    pub columns: Vec<(usize, Column)>,
    pub rows: Vec<ChangedRow>,
}

pub struct ChangedRow {
    pub place: usize,
    pub sides: [f64; 2],
    /// `None` if they are the core's.
    pub terms: Option<Vec<(usize, f64)>>,
}

/// Stands for the core's entries, where a row's own would start.
const AS_IN_CORE: f64 = -1.0;

#[derive(Debug, Clone, PartialEq)]
pub struct Scenarios {
    /// How many of the core's columns, and of its rows, are the first stage.
    pub first_stage: [usize; 2],
    pub names: String,
    /// For each: its probability, and where its columns and its rows end.
    list: Matrix,
    /// Each a place, a cost and two bounds.
    columns: Matrix,
    /// Each a place, two sides, and where its entries start and end.
    rows: Matrix,
    entries: Matrix,
}

/// A scenario as it is kept.
pub struct Changes<'a> {
    pub probability: f64,
    columns: &'a [[f64; 4]],
    rows: &'a [[f64; 5]],
    entries: &'a [[f64; 2]],
}

fn take<'a, const N: usize>(list: &mut &'a [[f64; N]], place: usize) -> Option<&'a [f64; N]> {
    if list.first()?[0] == place as f64 { list.split_off_first() } else { None }
}

impl<'a> Changes<'a> {
    /// The scenario's copy of the core's column at `place`. Places must be asked for in order.
    pub fn column(&mut self, place: usize, core: Column) -> Column {
        let [_, cost, lower, upper] =
            take(&mut self.columns, place).copied().unwrap_or([0.0, core.cost, core.lower, core.upper]);
        Column { cost: self.probability * cost, lower, upper, ..core }
    }

    /// The same for a row, as its sides and its entries.
    pub fn row(&mut self, place: usize, core: ([f64; 2], &'a [[f64; 2]])) -> ([f64; 2], &'a [[f64; 2]]) {
        match take(&mut self.rows, place) {
            Some(&[_, lower, upper, AS_IN_CORE, _]) => ([lower, upper], core.1),
            Some(&[_, lower, upper, start, end]) => ([lower, upper], &self.entries[start as usize..end as usize]),
            None => core,
        }
    }
}

impl Scenarios {
    pub fn new(first_stage: [usize; 2], all: impl Iterator<Item = Scenario>) -> Self {
        let (mut names, [mut list, mut columns, mut rows, mut entries]) = (Names::default(), [(); 4].map(|()| vec![]));
        for scenario in all {
            names.push(&scenario.name);
            columns.extend(scenario.columns.iter().flat_map(|(at, own)| [*at as f64, own.cost, own.lower, own.upper]));
            for ChangedRow { place, sides, terms } in scenario.rows {
                let start = if terms.is_some() { (entries.len() / 2) as f64 } else { AS_IN_CORE };
                entries.extend(terms.into_iter().flatten().flat_map(|term| [term.0 as f64, term.1]));
                rows.extend([place as f64, sides[0], sides[1], start, (entries.len() / 2) as f64]);
            }
            list.extend([scenario.probability, (columns.len() / 4) as f64, (rows.len() / 5) as f64]);
        }
        let [list, columns, rows, entries] =
            [(3, list), (4, columns), (5, rows), (2, entries)].map(|(width, cells)| Matrix::from_cells(width, cells));
        Self { first_stage, names: names.own, list, columns, rows, entries }
    }

    pub fn count(&self) -> usize {
        self.list.rows()
    }

    pub fn iter(&self) -> impl Iterator<Item = Changes<'_>> {
        self.list.cells().as_chunks().0.iter().scan([0, 0], |starts, &[probability, columns, rows]: &[f64; 3]| {
            let [first_column, first_row] = std::mem::replace(starts, [columns as usize, rows as usize]);
            Some(Changes {
                probability,
                columns: &self.columns.cells().as_chunks().0[first_column..starts[0]],
                rows: &self.rows.cells().as_chunks().0[first_row..starts[1]],
                entries: self.entries.cells().as_chunks().0,
            })
        })
    }

    pub fn into_table(self) -> Table {
        Table::new()
            .with("first_columns", self.first_stage[0] as f64)
            .with("first_rows", self.first_stage[1] as f64)
            .with("names", self.names)
            .with("list", self.list)
            .with("columns", self.columns)
            .with("rows", self.rows)
            .with("entries", self.entries)
    }

    pub fn of(table: &Value) -> Option<Self> {
        let value = |key: &str| Some(&table.as_table()?.get(key)?.value);
        let (count, matrix) =
            (|key: &str| Some(value(key)?.as_number()? as usize), |key: &str| value(key)?.as_matrix().cloned());
        Some(Self {
            first_stage: [count("first_columns")?, count("first_rows")?],
            names: value("names")?.as_text()?.into(),
            list: matrix("list")?,
            columns: matrix("columns")?,
            rows: matrix("rows")?,
            entries: matrix("entries")?,
        })
    }
}
