//! A user's own mixed-integer linear program, in its own names and numbers.

mod builder;
pub mod lp;
pub mod mps;
mod stored;
#[cfg(test)]
mod tests;
mod write;

use std::path::Path;

use crate::input::{Matrix, Origin, Result, text};

pub use write::write_mps_bounds;

/// The model that such a file is an instance of, and the key that holds it.
pub const MODEL: &str = "mip";
pub const KEY: &str = "program";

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
    columns: Matrix,
    /// For each row: its two sides, and where its entries end.
    rows: Matrix,
    /// Each a column and a coefficient.
    entries: Matrix,
    pub constant: f64,
    /// `None` if the file does not say.
    pub is_maximized: Option<bool>,
}

impl Names {
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.split_terminator('\n')
    }

    /// For a message: it takes time in the number of names.
    pub fn get(&self, index: usize) -> &str {
        self.iter().nth(index).unwrap_or_default()
    }

    fn push(&mut self, name: &str) {
        self.0.extend([name, "\n"]);
    }
}

impl Milp {
    /// From an MPS or LP file, whatever its name.
    pub fn read(path: &Path) -> Result<Self> {
        let (text, origin) = (text::decode(path, &text::read_unpacked(path)?, None)?, Origin::file(path));
        if lp::bears_mark(&text) { lp::read(&text, &origin) } else { mps::read(&text, &origin) }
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
        let cells = |own: &Column| [own.cost, own.lower, own.upper, own.is_integer.into(), own.is_semi.into()];
        Self { columns: Matrix::from_cells(5, columns.iter().flat_map(cells).collect()), ..self }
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

pub fn is_named_lp(path: &Path) -> bool {
    path.to_string_lossy().to_lowercase().trim_end_matches(".gz").ends_with(".lp")
}
