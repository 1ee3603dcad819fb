//! xls, xlsx and ods sheets to cells.

use std::collections::HashMap;
use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use calamine::{CellType, Data, Range, Reader, Sheets};

use super::amount::{self, Amount};
use super::formula::{Calculator, Grid, Place};
use super::number::{Reading, read_number};
use super::{Cell, Dialect, Row, Sheet};
use crate::input::{Error, Origin, Result, suggestion};

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\xd0\xcf\x11\xe0") || bytes.starts_with(b"PK\x03\x04")
}

pub struct Workbook {
    path: PathBuf,
    sheets: Sheets<Cursor<Vec<u8>>>,
    /// It asks to be computed when opened, as those that scripts write do. Their formulas are stored as 0.
    awaits_computing: bool,
}

/// calamine can panic on a damaged file.
fn guarded<T>(path: &Path, read: impl FnOnce() -> Result<T, calamine::Error>) -> Result<T> {
    let outcome = catch_unwind(AssertUnwindSafe(read)).unwrap_or(Err(calamine::Error::Msg("it is damaged")));
    outcome.map_err(|error| {
        Error::file(path, format!("cannot be read as a workbook ({error}); save it again as xlsx or CSV"))
    })
}

fn awaits_computing(bytes: &[u8]) -> Option<bool> {
    const LONGEST_READ: u64 = 64 << 20;
    let (mut archive, mut settings) = (zip::ZipArchive::new(Cursor::new(bytes)).ok()?, String::new());
    archive.by_name("xl/workbook.xml").ok()?.take(LONGEST_READ).read_to_string(&mut settings).ok()?;
    let value = settings.split_once("fullCalcOnLoad")?.1.trim_start_matches([' ', '=', '"', '\'']);
    Some(value.starts_with(['1', 't']))
}

impl Workbook {
    pub fn open(path: &Path, bytes: Vec<u8>) -> Result<Self> {
        let awaits_computing = awaits_computing(&bytes).unwrap_or(false);
        let sheets = guarded(path, || calamine::open_workbook_auto_from_rs(Cursor::new(bytes)))?;
        Ok(Self { path: path.to_owned(), sheets, awaits_computing })
    }

    pub fn names(&self) -> Vec<String> {
        self.sheets.sheet_names()
    }

    /// The name may be left out if there is only one sheet.
    pub fn sheet(&mut self, wanted: Option<&str>, dialect: Dialect) -> Result<Sheet> {
        let names = self.names();
        let name = match (wanted, names.as_slice()) {
            (None, [only]) => Ok(only),
            (None, _) => Err(format!("has several sheets; add `#` and one of `{}`", names.join("`, `"))),
            (Some(wanted), _) => (names.iter().find(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase()))
                .ok_or_else(|| format!("has no sheet `{wanted}`; {}", suggestion(wanted, &names))),
        };
        let name = name.map_err(|problem| Error::file(&self.path, problem))?;
        let range = guarded(&self.path, || self.sheets.worksheet_range(name))?;
        let (top, left) = range.start().unwrap_or_default();
        let rows = range.rows().zip(top as usize + 1..).map(|(cells, line)| Row {
            line,
            cells: std::iter::repeat_n(Cell::Empty, left as usize).chain(cells.iter().map(cell)).collect(),
        });
        let mut rows: Vec<Row> = rows.collect();
        let formulas = self.uncomputed(name, &range);
        self.compute(name, formulas, &mut rows);
        amount::recognise(&mut rows, dialect.decimal_mark, None);
        Sheet::new(Origin::named(format!("{}#{name}", self.path.display()), Path::new("")), rows, false, dialect)
    }

    /// The formulas of a sheet whose stored `values` are only placeholders.
    fn uncomputed(&mut self, name: &str, values: &Range<Data>) -> HashMap<Place, String> {
        let formulas = guarded(&self.path, || self.sheets.worksheet_formula(name)).unwrap_or_default();
        let stored = |place: Place| values.get_value(place).map_or(Cell::Empty, cell);
        let is_valueless = placed(&formulas).all(|(place, _)| stored(place) == Cell::Empty);
        let lacks_value = |place: Place| match stored(place) {
            // A computed formula may give an empty text.
            Cell::Empty => {
                self.awaits_computing || (is_valueless && !matches!(values.get_value(place), Some(Data::String(_))))
            }
            value => self.awaits_computing && value == Cell::Number(0.0),
        };
        placed(&formulas)
            .filter(|(place, _)| lacks_value(*place))
            .map(|(place, formula)| (place, formula.clone()))
            .collect()
    }

    fn grid(&mut self, wanted: &str) -> Option<Grid> {
        let name = self.names().into_iter().find(|name| name.to_lowercase() == wanted)?;
        let range = guarded(&self.path, || self.sheets.worksheet_range(&name)).ok()?;
        let value = |data: &Data| if let Data::String(text) = data { Cell::Text(text.clone()) } else { cell(data) };
        let values = placed(&range).map(|(place, data)| (place, value(data))).collect();
        Some(Grid { values, formulas: self.uncomputed(&name, &range) })
    }

    /// Puts the formulas' values into `rows`. One that cannot be computed is an error only if its cell is read.
    fn compute(&mut self, name: &str, formulas: HashMap<Place, String>, rows: &mut Vec<Row>) {
        let mut formulas: Vec<_> = formulas.into_iter().collect();
        formulas.sort();
        let mut open = |sheet: &str| self.grid(sheet);
        let mut calculator = Calculator::new(&mut open);
        for (place, formula) in formulas {
            let value = calculator.value(&name.to_lowercase(), place).unwrap_or_else(|| {
                let text = format!("={}", formula.chars().take(60).collect::<String>());
                let remedy = "open the workbook in a spreadsheet program, recalculate it and save it";
                let number = Err(format!("the formula `{text}` was never computed; {remedy}"));
                Cell::Amount(Box::new(Amount { text, unit: None, number }))
            });
            let (line, column) = (place.0 as usize + 1, place.1 as usize);
            let at = rows.partition_point(|row| row.line < line);
            if rows.get(at).is_none_or(|row| row.line != line) {
                rows.insert(at, Row { line, cells: Vec::new() });
            }
            let cells = &mut rows[at].cells;
            cells.resize(cells.len().max(column + 1), Cell::Empty);
            cells[column] = value;
        }
    }
}

/// The cells that hold something, with their places in the sheet.
fn placed<T: CellType>(range: &Range<T>) -> impl Iterator<Item = (Place, &T)> {
    let (top, left) = range.start().unwrap_or_default();
    range.used_cells().map(move |(row, column, cell)| ((top + row as u32, left + column as u32), cell))
}

fn cell(data: &Data) -> Cell {
    match data {
        Data::Empty => Cell::Empty,
        Data::Int(integer) => Cell::Number(*integer as f64),
        Data::Float(number) => Cell::Number(*number),
        Data::String(text) if text.trim().is_empty() => Cell::Empty,
        // A number kept as text counts only if it has a single reading.
        Data::String(text) => match read_number(text) {
            Reading { with_point: Some(a), with_comma: Some(b) } if a != b => Cell::Text(text.trim().into()),
            Reading { with_point, with_comma } => {
                with_point.or(with_comma).map_or_else(|| Cell::Text(text.trim().into()), Cell::Number)
            }
        },
        Data::DateTime(_) => Cell::Text("a date or a time".into()),
        other => Cell::Text(other.to_string()),
    }
}
