//! Tables as people keep them, in CSV, TSV, plain text or a workbook.

mod amounts;
mod cells;
mod columns;
mod delimited;
mod limits;
mod matrix;
mod number;
mod pairs;
mod quantities;
mod records;
mod square;
#[cfg(test)]
mod tests;
mod totals;
mod units;
mod vector;
mod workbook;

use std::borrow::Cow;
use std::fmt::Display;
use std::path::Path;
use std::rc::Rc;

use encoding_rs::Encoding;
use hublab_core::input::{Error, Matrix, Origin, Range, Result, format_number};
use smol_str::SmolStr;

use super::file;
use super::nodes::{Label, Nodes};

pub use matrix::matrix;
pub use records::Records;
pub use units::Unit;
pub use vector::{points, vector};
pub use workbook::{Workbook, is_workbook};

/// What a text file cannot say about itself.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Dialect {
    pub encoding: Option<&'static Encoding>,
    pub decimal_mark: Option<char>,
    /// The table holds names, so a space separates nothing.
    pub is_names: bool,
    /// The table holds results, in which three decimals are no sign of thousands, and a number may have a footnote mark.
    pub is_results: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    /// Or a dash.
    Empty,
    Number(f64),
    /// Short texts need no allocation, of which a long list would have millions.
    Text(SmolStr),
    Amount(Box<Amount>),
}

/// A cell that stands for a number without being a bare one.
#[derive(Debug, Clone, PartialEq)]
pub struct Amount {
    text: SmolStr,
    unit: Option<Rc<Unit>>,
    /// Or else why it is unknown, which matters only if the cell is read.
    number: Result<f64, String>,
}

impl Cell {
    /// NaN for an amount that is unknown.
    fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Amount(amount) => Some(*amount.number.as_ref().unwrap_or(&f64::NAN)),
            _ => None,
        }
    }

    fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    fn is_text(&self) -> bool {
        matches!(self, Self::Text(_))
    }

    /// As the diagonal of a table of distances may be.
    fn is_crossed_out(&self) -> bool {
        matches!(self, Self::Text(text) if ["x", "X", "×"].contains(&text.as_str()))
    }

    pub fn text(&self) -> String {
        self.spelling().into_owned()
    }

    fn spelling(&self) -> Cow<'_, str> {
        match self {
            Self::Empty => "".into(),
            Self::Number(number) => format_number(*number).into(),
            Self::Text(text) => text.as_str().into(),
            Self::Amount(amount) => amount.text.as_str().into(),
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

    fn filled(&self) -> impl Iterator<Item = &Cell> + Clone {
        self.cells.iter().filter(|cell| !cell.is_empty())
    }

    fn mark_filled(&self, is_used: &mut Vec<bool>) {
        is_used.resize(is_used.len().max(self.cells.len()), false);
        is_used.iter_mut().zip(&self.cells).for_each(|(is_used, cell)| *is_used |= !cell.is_empty());
    }

    fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| cell.number().is_some())
    }
}

pub struct Sheet {
    origin: Origin,
    pub rows: Vec<Row>,
    /// Cells were separated by spaces, so line breaks may mean nothing.
    is_plain_text: bool,
}

/// Numbers with a row for each node.
#[derive(Debug, Clone)]
pub struct Array {
    pub cells: Matrix,
    /// Absent if the rows are in the nodes' order.
    pub labels: Option<Vec<Label>>,
    /// It need not mention every node.
    pub is_partial: bool,
    /// Those that the file states. The cells are in the first.
    pub units: Vec<Unit>,
}

/// What is asked of a sheet.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub key: &'a str,
    pub column: Option<&'a str>,
    pub range: Range,
    /// Flows between two nodes add up, and may go one way. Any other value of a pair holds both ways unless told otherwise.
    pub is_flow: bool,
    /// If the rest of the data has settled them.
    pub nodes: Option<&'a Nodes>,
}

impl Sheet {
    pub fn open(path: &Path, sheet: Option<&str>, dialect: Dialect) -> Result<Self> {
        let bytes = file::read(path)?;
        if is_workbook(&bytes) {
            Workbook::open(path, bytes)?.sheet(sheet, dialect)
        } else {
            delimited::read(path, bytes, dialect)
        }
    }

    fn new(origin: Origin, mut rows: Vec<Row>, is_plain_text: bool) -> Result<Self> {
        let mut is_used = Vec::new();
        rows.retain_mut(|row| {
            row.cells.truncate(row.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
            row.mark_filled(&mut is_used);
            !row.cells.is_empty()
        });
        // Each column that is used anywhere is looked at in every row.
        let columns = is_used.iter().filter(|&&is_used| is_used).count();
        limits::check_size(rows.len(), rows.len() * columns).map_err(|problem| origin.error(problem))?;
        Ok(Self { origin, rows, is_plain_text })
    }

    pub fn error(&self, message: impl Display) -> Error {
        self.origin.error(message)
    }

    pub fn row_error(&self, row: &Row, message: impl Display) -> Error {
        self.origin.at_line(row.line).error(message)
    }

    fn cell_error(&self, row: &Row, column: usize, message: impl Display) -> Error {
        self.row_error(row, format_args!("row {}, column {}: {message}", row.line, column + 1))
    }

    fn label(&self, row: &Row, column: usize) -> Result<Label> {
        match row.cell(column) {
            Cell::Empty => Err(self.cell_error(row, column, "the label is empty; name the node, or write `Total`")),
            Cell::Amount(amount) if amount.unit.is_none() => {
                Err(self.cell_error(row, column, amount.number.clone().err().unwrap_or_default()))
            }
            cell => Ok(Label { text: cell.text(), place: self.origin.at_line(row.line) }),
        }
    }

    fn number(&self, row: &Row, column: usize, range: Range) -> Result<f64> {
        let problem = match row.cell(column) {
            Cell::Amount(amount) if amount.number.is_err() => match amount.text.replace(',', ".").parse() {
                // A latitude such as 35.689 has no thousands.
                Ok(number) if range.max < 1000.0 && range.contains(number) => return Ok(number),
                _ => amount.number.clone().err().unwrap_or_default(),
            },
            Cell::Empty if column >= row.cells.len() => "the row is short; fill in every cell".into(),
            Cell::Empty => "the cell is empty; write 0 if it is zero".into(),
            cell => match cell.number().filter(|&number| range.contains(number)) {
                Some(number) => return Ok(number),
                None => format!("expected a number {range}, not `{}`", cell.text()),
            },
        };
        Err(self.cell_error(row, column, problem))
    }
}

/// A table's header and records as text, each with its line. Numbers have a decimal point and no separators.
pub fn text_rows(path: &Path) -> Result<Vec<(usize, Vec<String>)>> {
    let sheet = Sheet::open(path, None, Dialect { is_results: true, ..Dialect::default() })?;
    let records = Records::new(&sheet)?;
    let text = |row: &Row, column: usize| match row.cell(column) {
        Cell::Amount(amount) if amount.unit.as_ref().is_none_or(|unit| unit.is_money()) => {
            sheet.number(row, column, Range::new(f64::MIN, f64::MAX)).map(format_number)
        }
        cell => Ok(cell.text()),
    };
    let header =
        records.header.map(|row| Ok((row.line, records.columns.iter().map(|&at| records.title(at)).collect())));
    let body = records.body.iter().map(|row| {
        records.check_length(row)?;
        Ok((row.line, records.columns.iter().map(|&column| text(row, column)).collect::<Result<_>>()?))
    });
    header.into_iter().chain(body).collect()
}

/// A column's title as a key: `Hub cost` is `hub_cost`.
pub fn column_key(title: &str) -> String {
    let lower = title.to_lowercase();
    lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

pub fn has_word(title: &str, words: &str) -> bool {
    column_key(title).split('_').any(|word| words.split(' ').any(|listed| listed == word))
}

/// Whether the cells count 1, 2, 3, … or 0, 1, 2, ….
fn counts_up<'a>(cells: impl Iterator<Item = &'a Cell> + Clone) -> bool {
    (0..2).any(|first| cells.clone().zip(first..).all(|(cell, count)| cell.number() == Some(f64::from(count))))
}
