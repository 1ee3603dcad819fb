//! xls, xlsx and ods sheets to cells.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use calamine::{Data, Reader, Sheets};

use super::number::{Reading, read_number};
use super::{Cell, Row, Sheet};
use crate::input::{Error, Origin, Result, suggestion};

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\xd0\xcf\x11\xe0") || bytes.starts_with(b"PK\x03\x04")
}

pub struct Workbook {
    path: PathBuf,
    sheets: Sheets<Cursor<Vec<u8>>>,
}

/// calamine can panic on a damaged file.
fn guarded<T>(path: &Path, read: impl FnOnce() -> Result<T, calamine::Error>) -> Result<T> {
    let outcome = catch_unwind(AssertUnwindSafe(read)).unwrap_or(Err(calamine::Error::Msg("it is damaged")));
    outcome.map_err(|error| {
        Error::file(path, format!("cannot be read as a workbook ({error}); save it again as xlsx or CSV"))
    })
}

impl Workbook {
    pub fn open(path: &Path, bytes: Vec<u8>) -> Result<Self> {
        let sheets = guarded(path, || calamine::open_workbook_auto_from_rs(Cursor::new(bytes)))?;
        Ok(Self { path: path.to_owned(), sheets })
    }

    pub fn names(&self) -> Vec<String> {
        self.sheets.sheet_names()
    }

    /// The name may be left out if there is only one sheet.
    pub fn sheet(&mut self, wanted: Option<&str>) -> Result<Sheet> {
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
        Sheet::new(Origin::named(format!("{}#{name}", self.path.display()), Path::new("")), rows.collect(), false)
    }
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
