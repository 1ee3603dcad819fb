//! A mixed-integer linear program as plain data, in its author's own names and numbers.

use crate::input::{Key, Kind, Matrix, Settings, Table};

/// The key under which an instance holds a user's own MILP.
pub const KEY: &str = "program";

/// The keys that name its first stage: the variables themselves, or a file that implies them.
pub const MASTER: &str = "master";
pub const DECOMPOSITION: &str = "decomposition";

/// Whether a model with these keys takes a user's own MILP in place of a network.
pub fn is_taken_by(keys: &[Key]) -> bool {
    keys.iter().any(|key| key.name == KEY && matches!(key.kind, Kind::Free(_)))
}

/// Names, a line each.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Names(String);

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Column {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    pub is_integer: bool,
    /// It may also be zero.
    pub is_semi: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Milp {
    pub column_names: Names,
    pub row_names: Names,
    /// For each column: its cost, its two bounds, and whether it is an integer, and semi-continuous.
    pub columns: Matrix,
    /// For each row: its two sides, and where its entries end.
    pub rows: Matrix,
    /// Each a column and a coefficient.
    pub entries: Matrix,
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

impl<Name: AsRef<str>> FromIterator<Name> for Names {
    fn from_iter<All: IntoIterator<Item = Name>>(all: All) -> Self {
        let mut names = Self::default();
        all.into_iter().for_each(|name| names.push(name.as_ref()));
        names
    }
}

impl Names {
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.split_terminator('\n')
    }

    /// For a message: it takes time in the number of names.
    pub fn get(&self, index: usize) -> &str {
        self.iter().nth(index).unwrap_or_default()
    }

    pub fn push(&mut self, name: &str) {
        self.0.extend([name, "\n"]);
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
        Self { column_names, row_names, columns: cells(columns), rows, entries, constant: 0.0, is_maximized: None }
    }

    /// As an instance holds it under `KEY`, which stores keep and keys cover.
    pub fn into_table(self) -> Table {
        Table::new()
            .with("column_names", self.column_names.0)
            .with("row_names", self.row_names.0)
            .with("columns", self.columns)
            .with("rows", self.rows)
            .with("entries", self.entries)
            .with("constant", self.constant)
    }

    /// `None` unless `into_table` made the values. No TOML file can, since its arrays are no matrices.
    pub fn of(values: &Settings) -> Option<Self> {
        let program = values.get(KEY)?.as_table()?;
        let value = |key: &str| Some(&program.get(key)?.value);
        let names = |key: &str| Some(Names(value(key)?.as_text()?.into()));
        let matrix = |key: &str| value(key)?.as_matrix().cloned();
        Some(Self {
            column_names: names("column_names")?,
            row_names: names("row_names")?,
            columns: matrix("columns")?,
            rows: matrix("rows")?,
            entries: matrix("entries")?,
            constant: value("constant")?.as_number()?,
            is_maximized: Some(values.flag("maximize")),
        })
    }

    pub fn columns(&self) -> impl ExactSizeIterator<Item = Column> {
        self.columns.cells().as_chunks().0.iter().map(|&[cost, lower, upper, integer, semi]: &[f64; 5]| Column {
            cost,
            lower,
            upper,
            is_integer: integer == 1.0,
            is_semi: semi == 1.0,
        })
    }

    pub fn with_columns(self, columns: &[Column]) -> Self {
        Self { columns: cells(columns), ..self }
    }

    /// With the opposite objective and the opposite sense, and so with the same optimal solutions.
    pub fn negated(self) -> Self {
        let columns = Vec::from_iter(self.columns().map(|column| Column { cost: -column.cost, ..column }));
        let is_maximized = self.is_maximized.map(|is_maximized| !is_maximized);
        Self { constant: -self.constant, is_maximized, ..self.with_columns(&columns) }
    }

    /// Each as its lower side, its terms in the order of the columns, and its upper side.
    pub fn rows(&self) -> impl Iterator<Item = (f64, impl Iterator<Item = (usize, f64)> + Clone, f64)> {
        let entries: &[[f64; 2]] = self.entries.cells().as_chunks().0;
        self.rows.cells().as_chunks().0.iter().scan(0, move |start, &[lower, upper, end]: &[f64; 3]| {
            let own = &entries[std::mem::replace(start, end as usize)..end as usize];
            Some((lower, own.iter().map(|&[column, coefficient]| (column as usize, coefficient)), upper))
        })
    }
}

fn cells(columns: &[Column]) -> Matrix {
    let cells = |own: &Column| [own.cost, own.lower, own.upper, own.is_integer.into(), own.is_semi.into()];
    Matrix::from_cells(5, columns.iter().flat_map(cells).collect())
}
