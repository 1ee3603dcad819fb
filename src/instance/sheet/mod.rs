//! Tables as people keep them, in CSV, TSV, plain text or a workbook.

mod delimited;
mod matrix;
mod number;
mod pairs;
mod records;
mod vector;
mod workbook;

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::Display;
use std::path::Path;

use encoding_rs::Encoding;

use crate::input::{Error, Matrix, Origin, Range, Result, Settings, format_number, text};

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
}

impl Dialect {
    pub fn from_settings(settings: &Settings) -> Result<Self> {
        let encoding = settings.optional_text("encoding").map(|label| {
            let unknown =
                || settings.error("encoding", format!("unknown encoding `{label}`; use one like \"windows-1256\""));
            Encoding::for_label(label.as_bytes()).ok_or_else(unknown)
        });
        let decimal_mark = settings.optional_text("decimal_mark").and_then(|mark| mark.chars().next());
        Ok(Self { encoding: encoding.transpose()?, decimal_mark })
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Empty,
    Number(f64),
    Text(String),
}

impl Cell {
    pub fn number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Self::Text(_))
    }

    pub fn text(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Number(number) => format_number(*number),
            Self::Text(text) => text.clone(),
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
}

pub struct Sheet {
    origin: Origin,
    pub rows: Vec<Row>,
    /// Empty columns dropped from the left, which messages still count.
    margin: usize,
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

/// Which entries of a matrix may be left out, as zeros.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Blanks {
    Diagonal,
    /// Also the pairs that an origin, destination, amount list does not mention.
    DiagonalAndUnlisted,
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
            Workbook::open(path, bytes)?.sheet(sheet)
        } else {
            delimited::read(path, &bytes, dialect)
        }
    }

    fn new(origin: Origin, mut rows: Vec<Row>, is_plain_text: bool) -> Result<Self> {
        for row in &mut rows {
            row.cells.truncate(row.cells.iter().rposition(|cell| *cell != Cell::Empty).map_or(0, |last| last + 1));
        }
        rows.retain(|row| !row.cells.is_empty());
        // Titles and notes may stand in the margin, so only rows with numbers measure it.
        let indent = |row: &Row| row.cells.iter().take_while(|cell| **cell == Cell::Empty).count();
        let with_numbers = rows.iter().filter(|row| row.cells.iter().any(|cell| cell.number().is_some()));
        let margin =
            with_numbers.map(indent).min().ok_or_else(|| origin.error("holds no numbers; expected a table of them"))?;
        rows.iter_mut().for_each(|row| drop(row.cells.drain(..margin.min(indent(row)))));
        Ok(Self { origin, rows, margin, is_plain_text, arrays: RefCell::default() })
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
        let text = row.cell(column).text();
        match column_key(&text).as_str() {
            _ if text.is_empty() => Err(self.cell_error(row, column, "the label is empty; name the node")),
            "total" | "totals" | "sum" | "grand_total" => {
                Err(self.cell_error(row, column, format!("`{text}` is not a node; remove the totals")))
            }
            _ => Ok(Label { text, place: self.origin.at_line(row.line) }),
        }
    }

    fn number(&self, row: &Row, column: usize, range: Range) -> Result<f64> {
        match row.cell(column) {
            Cell::Number(number) if range.contains(*number) => Ok(*number),
            Cell::Empty if column >= row.cells.len() => {
                Err(self.cell_error(row, column, "the row is short; fill in every cell"))
            }
            Cell::Empty => Err(self.cell_error(row, column, "the cell is empty; write 0 if it is zero")),
            cell => Err(self.cell_error(row, column, format!("expected a number {range}, not `{}`", cell.text()))),
        }
    }
}

/// Whether the cells count 1, 2, 3, … or 0, 1, 2, ….
fn counts_up<'a>(cells: impl Iterator<Item = &'a Cell> + Clone) -> bool {
    (0..2).any(|first| cells.clone().zip(first..).all(|(cell, count)| cell.number() == Some(f64::from(count))))
}
