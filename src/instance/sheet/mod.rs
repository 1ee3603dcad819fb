//! Tables as people keep them, in CSV, TSV, plain text or a workbook.

mod amount;
mod columns;
mod delimited;
mod formula;
mod matrix;
mod number;
mod pairs;
mod quantities;
mod records;
#[cfg(test)]
mod tests;
pub mod totals;
mod triangle;
mod units;
mod vector;
mod workbook;

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::Display;
use std::path::Path;

use encoding_rs::Encoding;

use super::nodes::Nodes;
use crate::input::{Error, Matrix, Origin, Range, Result, Settings, format_number, text};

use amount::Amount;

pub use matrix::matrix;
pub use pairs::Pairs;
pub use records::{Records, column_key};
pub use vector::vector;
pub use workbook::{Workbook, is_workbook};

/// What a text file cannot say about itself.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Dialect {
    encoding: Option<&'static Encoding>,
    decimal_mark: Option<char>,
    /// The table holds names, so a space separates nothing and there may be no number.
    is_names: bool,
}

impl Dialect {
    pub fn from_settings(settings: &Settings) -> Result<Self> {
        let encoding = settings.optional_text("encoding").map(|label| {
            let unknown =
                || settings.error("encoding", format!("unknown encoding `{label}`; use one like \"windows-1256\""));
            Encoding::for_label(label.as_bytes()).ok_or_else(unknown)
        });
        let decimal_mark = settings.optional_text("decimal_mark").and_then(|mark| mark.chars().next());
        Ok(Self { encoding: encoding.transpose()?, decimal_mark, is_names: false })
    }

    pub fn for_names(self) -> Self {
        Self { is_names: true, ..self }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Empty,
    Number(f64),
    Text(String),
    Amount(Box<Amount>),
}

impl Cell {
    /// NaN for an amount that is unknown.
    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Amount(amount) => Some(*amount.number.as_ref().unwrap_or(&f64::NAN)),
            _ => None,
        }
    }

    /// Empty, or a dash.
    fn is_blank(&self) -> bool {
        *self == Self::Empty || matches!(self, Self::Text(text) if ["-", "--", "–", "—"].contains(&text.as_str()))
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Self::Text(_))
    }

    pub fn text(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Number(number) => format_number(*number),
            Self::Text(text) => text.clone(),
            Self::Amount(amount) => amount.text.clone(),
        }
    }
}

/// A row that is not empty, without its trailing empty cells.
#[derive(Debug, Clone)]
pub struct Row {
    pub line: usize,
    pub cells: Vec<Cell>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &Cell {
        self.cells.get(column).unwrap_or(&Cell::Empty)
    }

    fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| cell.number().is_some())
    }

    fn is_remark(&self) -> bool {
        matches!(self.cells.as_slice(), [Cell::Text(text)] if text.starts_with('#') || text.contains(':'))
    }
}

pub struct Sheet {
    origin: Origin,
    pub rows: Vec<Row>,
    /// Empty columns dropped from the left, which messages still count.
    margin: usize,
    /// The titles of those columns.
    margin_titles: Vec<String>,
    /// Cells were separated by spaces, so line breaks may mean nothing.
    is_plain_text: bool,
    arrays: RefCell<HashMap<String, Array>>,
}

/// A name in a file.
#[derive(Debug, Clone)]
pub struct Label {
    pub text: String,
    pub place: Origin,
}

impl Label {
    pub fn error(&self, message: impl Display) -> Error {
        self.place.error(message)
    }
}

/// Numbers by node, before they are matched to an instance's nodes.
#[derive(Debug, Clone)]
pub enum Array {
    Dense { cells: Matrix, rows: Option<Vec<Label>>, columns: Option<Vec<Label>> },
    Pairs(Pairs),
}

/// What a matrix holds, which decides what a missing or a repeated entry means.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Entries {
    /// Distances, times and rates: a pair has one, and the way back is the same unless it is given.
    Lengths,
    /// Those of one pair add up, and a pair that a list does not mention has none.
    Flows,
}

/// What is asked of a sheet.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub key: &'a str,
    pub column: Option<&'a str>,
    pub range: Range,
    /// If the rest of the data has named them.
    pub nodes: Option<&'a Nodes>,
}

impl Sheet {
    pub fn is_workbook(path: &Path) -> bool {
        let mut start = [0; 8];
        std::fs::File::open(path).and_then(|mut file| std::io::Read::read_exact(&mut file, &mut start)).is_ok()
            && is_workbook(&start)
    }

    pub fn open(path: &Path, sheet: Option<&str>, dialect: Dialect) -> Result<Self> {
        let bytes = text::read_bytes(path)?;
        if is_workbook(&bytes) {
            Workbook::open(path, bytes)?.sheet(sheet, dialect)
        } else {
            delimited::read(path, &bytes, dialect)
        }
    }

    fn new(origin: Origin, mut rows: Vec<Row>, is_plain_text: bool, dialect: Dialect) -> Result<Self> {
        for row in &mut rows {
            row.cells.truncate(row.cells.iter().rposition(|cell| *cell != Cell::Empty).map_or(0, |last| last + 1));
        }
        rows.retain(|row| !row.cells.is_empty());
        // Titles and notes may stand in the margin, so only rows with numbers measure it.
        let indent = |row: &Row| row.cells.iter().take_while(|cell| **cell == Cell::Empty).count();
        let content = if dialect.is_names { "names" } else { "numbers" };
        let margin = rows.iter().filter(|row| dialect.is_names || row.has_number()).map(indent).min();
        let margin = margin.ok_or_else(|| origin.error(format!("holds no {content}; expected a table of them")))?;
        let mut margin_titles = Vec::new();
        for row in &mut rows {
            // A row that reaches past the margin keeps its cells above their columns.
            let cut = if row.cells.len() > margin { margin } else { indent(row) };
            margin_titles.extend(row.cells.drain(..cut).filter(Cell::is_text).map(|cell| cell.text()));
        }
        Ok(Self { origin, rows, margin, margin_titles, is_plain_text, arrays: RefCell::default() })
    }

    fn with_rows(&self, rows: Vec<Row>) -> Self {
        let (origin, margin_titles) = (self.origin.clone(), self.margin_titles.clone());
        Self { origin, rows, margin_titles, arrays: RefCell::default(), ..*self }
    }

    /// Whether a column in the margin has this title.
    pub fn has_empty_column(&self, title: &str) -> bool {
        self.margin_titles.iter().any(|empty| column_key(empty) == column_key(title))
    }

    /// Reads an array once, however many instances of a grid use it.
    pub fn cached(&self, key: String, read: impl FnOnce() -> Result<Array>) -> Result<Array> {
        if let Some(array) = self.arrays.borrow().get(&key) {
            return Ok(array.clone());
        }
        let array = read()?;
        self.arrays.borrow_mut().insert(key, array.clone());
        Ok(array)
    }

    pub fn error(&self, message: impl Display) -> Error {
        self.origin.error(message)
    }

    pub fn row_error(&self, row: &Row, message: impl Display) -> Error {
        self.origin.at_line(row.line).error(message)
    }

    fn cell_error(&self, row: &Row, column: usize, message: impl Display) -> Error {
        self.row_error(row, format_args!("row {}, column {}: {message}", row.line, self.margin + column + 1))
    }

    fn label(&self, row: &Row, column: usize) -> Result<Label> {
        match row.cell(column) {
            Cell::Empty => Err(self.cell_error(row, column, "the label is empty; name the node")),
            Cell::Amount(amount) if amount.unit.is_none() => {
                Err(self.cell_error(row, column, amount.number.clone().err().unwrap_or_default()))
            }
            cell => Ok(Label { text: cell.text(), place: self.origin.at_line(row.line) }),
        }
    }

    fn number(&self, row: &Row, column: usize, range: Range) -> Result<f64> {
        match row.cell(column) {
            Cell::Number(number) if range.contains(*number) => Ok(*number),
            Cell::Amount(amount) if amount.number.as_ref().map_or(true, |&number| range.contains(number)) => {
                amount.number.clone().map_err(|problem| self.cell_error(row, column, problem))
            }
            Cell::Empty if column >= row.cells.len() => {
                Err(self.cell_error(row, column, "the row is short; fill in every cell"))
            }
            Cell::Empty => Err(self.cell_error(row, column, "the cell is empty; write 0 if it is zero")),
            cell => Err(self.cell_error(row, column, format!("expected a number {range}, not `{}`", cell.text()))),
        }
    }
}

/// A table's header and records as text, each with its line. Numbers have a decimal point and no separators.
pub fn text_rows(path: &Path) -> Result<Vec<(usize, Vec<String>)>> {
    let sheet = Sheet::open(path, None, Dialect::default())?;
    let rows = sheet.rows.iter().skip_while(|row| row.cells.len() < 2);
    Ok(rows.map(|row| (row.line, row.cells.iter().map(Cell::text).collect())).collect())
}

/// Whether the cells count 1, 2, 3, … or 0, 1, 2, ….
fn counts_up<'a>(cells: impl Iterator<Item = &'a Cell> + Clone) -> bool {
    (0..2).any(|first| cells.clone().zip(first..).all(|(cell, count)| cell.number() == Some(f64::from(count))))
}
