//! A mixed-integer linear program as plain data, in its author's own names and numbers.

mod names;
mod scenarios;

use crate::input::{Key, Kind, Matrix, Settings, Table};

pub use names::Names;
use scenarios::Scenarios;
pub use scenarios::{ChangedRow, Scenario};

/// The key under which an instance holds a user's own MILP.
pub const KEY: &str = "program";

/// The keys that name its first stage: the variables themselves, or a file that implies them.
pub const MASTER: &str = "master";
pub const DECOMPOSITION: &str = "decomposition";

/// Whether a model with these keys takes a user's own MILP in place of a network.
pub fn is_taken_by(keys: &[Key]) -> bool {
    keys.iter().any(|key| key.name == KEY && matches!(key.kind, Kind::Free(_)))
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Column {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    pub is_integer: bool,
    /// It may also be zero.
    pub is_semi: bool,
}

/// With scenarios it holds their core, and gives the columns and rows of the deterministic equivalent one by one.
#[derive(Debug, Clone, PartialEq)]
pub struct Milp {
    pub column_names: Names,
    pub row_names: Names,
    /// For each column: its cost, its two bounds, and whether it is an integer, and semi-continuous.
    columns: Matrix,
    /// For each row: its two sides, and where its entries end.
    rows: Matrix,
    /// Each a column and a coefficient.
    entries: Matrix,
    scenarios: Scenarios,
    pub constant: f64,
    /// `None` if the file does not say.
    pub is_maximized: Option<bool>,
}

/// Continuous, from zero up.
impl Default for Column {
    fn default() -> Self {
        Self { cost: 0.0, lower: 0.0, upper: f64::INFINITY, is_integer: false, is_semi: false }
    }
}

impl Milp {
    /// With no constant and no sense. Each row is its lower side, its terms in the order of the columns, and its upper side.
    pub fn new<Terms: IntoIterator<Item = (usize, f64)>>(
        column_names: Names,
        columns: &[Column],
        row_names: Names,
        rows: impl Iterator<Item = (f64, Terms, f64)>,
    ) -> Self {
        let (mut sides, mut entries) = (Vec::new(), Vec::new());
        for (lower, terms, upper) in rows {
            terms.into_iter().for_each(|(column, coefficient)| entries.extend([column as f64, coefficient]));
            sides.extend([lower, upper, (entries.len() / 2) as f64]);
        }
        let (rows, entries) = (Matrix::from_cells(3, sides), Matrix::from_cells(2, entries));
        let scenarios = Scenarios::new([columns.len(), rows.rows()], std::iter::empty());
        let columns = cells(columns);
        Self { column_names, row_names, columns, rows, entries, scenarios, constant: 0.0, is_maximized: None }
    }

    /// This as the core of a two-stage program, whose `first_stage` has so many of its first columns and rows.
    pub fn with_scenarios(self, first_stage: [usize; 2], all: impl Iterator<Item = Scenario>) -> Self {
        self.with_kept(Scenarios::new(first_stage, all))
    }

    fn with_kept(self, scenarios: Scenarios) -> Self {
        let column_names = self.column_names.repeated(scenarios.first_stage[0], &scenarios.names);
        let row_names = self.row_names.repeated(scenarios.first_stage[1], &scenarios.names);
        Self { column_names, row_names, scenarios, ..self }
    }

    /// As an instance holds it under `KEY`, which stores keep and keys cover.
    pub fn into_table(self) -> Table {
        let table = Table::new()
            .with("column_names", self.column_names.of_core())
            .with("row_names", self.row_names.of_core())
            .with("columns", self.columns)
            .with("rows", self.rows)
            .with("entries", self.entries)
            .with("constant", self.constant);
        if self.scenarios.count() == 0 { table } else { table.with("scenarios", self.scenarios.into_table()) }
    }

    /// `None` unless `into_table` made the values. No TOML file can, since its arrays are no matrices.
    pub fn of(values: &Settings) -> Option<Self> {
        let program = values.get(KEY)?.as_table()?;
        let value = |key: &str| Some(&program.get(key)?.value);
        let names = |key: &str| Some(Names { own: value(key)?.as_text()?.into(), ..Names::default() });
        let matrix = |key: &str| value(key)?.as_matrix().cloned();
        let (columns, rows) = (matrix("columns")?, matrix("rows")?);
        let core = Self {
            column_names: names("column_names")?,
            row_names: names("row_names")?,
            scenarios: Scenarios::new([columns.rows(), rows.rows()], std::iter::empty()),
            columns,
            rows,
            entries: matrix("entries")?,
            constant: value("constant")?.as_number()?,
            is_maximized: Some(values.flag("maximize")),
        };
        Some(if let Some(table) = value("scenarios") { core.with_kept(Scenarios::of(table)?) } else { core })
    }

    pub fn column_count(&self) -> usize {
        let first = self.scenarios.first_stage[0];
        first + self.scenarios.count() * (self.columns.rows() - first)
    }

    pub fn columns(&self) -> impl Iterator<Item = Column> {
        let column = |&[cost, lower, upper, integer, semi]: &[f64; 5]| Column {
            cost,
            lower,
            upper,
            is_integer: integer == 1.0,
            is_semi: semi == 1.0,
        };
        let (first, second) = self.columns.cells().as_chunks().0.split_at(self.scenarios.first_stage[0]);
        first.iter().map(column).chain(self.scenarios.iter().flat_map(move |mut changes| {
            (first.len()..).zip(second).map(move |(place, core)| changes.column(place, column(core)))
        }))
    }

    /// Scenarios are written out, unless they stay as they are.
    pub fn with_columns(self, columns: &[Column]) -> Self {
        let first = self.scenarios.first_stage[0];
        if self.columns().skip(first).eq(columns[first..].iter().copied()) {
            let all = [cells(&columns[..first]).cells(), &self.columns.cells()[5 * first..]].concat();
            return Self { columns: Matrix::from_cells(5, all), ..self };
        }
        let whole =
            Self::new(self.column_names.iter().collect(), columns, self.row_names.iter().collect(), self.rows());
        whole.with_objective(self.constant, self.is_maximized)
    }

    pub fn with_objective(self, constant: f64, is_maximized: Option<bool>) -> Self {
        Self { constant, is_maximized, ..self }
    }

    /// With the opposite objective and the opposite sense, and so with the same optimal solutions.
    pub fn negated(self) -> Self {
        let columns = Vec::from_iter(self.columns().map(|column| Column { cost: -column.cost, ..column }));
        let is_maximized = self.is_maximized.map(|is_maximized| !is_maximized);
        Self { constant: -self.constant, is_maximized, ..self.with_columns(&columns) }
    }

    /// Each as its lower side, its terms in the order of the columns, and its upper side.
    pub fn rows(&self) -> impl Iterator<Item = (f64, impl Iterator<Item = (usize, f64)> + Clone, f64)> {
        let (entries, rows): (&[[f64; 2]], &[[f64; 3]]) =
            (self.entries.cells().as_chunks().0, self.rows.cells().as_chunks().0);
        let of_core = move |place: usize| {
            let ([lower, upper, end], start) = (rows[place], place.checked_sub(1).map_or(0.0, |last| rows[last][2]));
            ([lower, upper], &entries[start as usize..end as usize])
        };
        let [first_columns, first_rows] = self.scenarios.first_stage;
        let shifts = (0..).map(move |number| number * (self.columns.rows() - first_columns));
        let copies = self.scenarios.iter().zip(shifts).flat_map(move |(mut changes, shift)| {
            (first_rows..rows.len()).map(move |place| (changes.row(place, of_core(place)), shift))
        });
        (0..first_rows).map(move |place| (of_core(place), 0)).chain(copies).map(move |((sides, entries), shift)| {
            let copy = move |column: usize| if column < first_columns { column } else { column + shift };
            (sides[0], entries.iter().map(move |&[column, value]| (copy(column as usize), value)), sides[1])
        })
    }
}

fn cells(columns: &[Column]) -> Matrix {
    let cells = |own: &Column| [own.cost, own.lower, own.upper, own.is_integer.into(), own.is_semi.into()];
    Matrix::from_cells(5, columns.iter().flat_map(cells).collect())
}
