//! xlsx, xls and ods sheets to cells.

mod formula;
mod ods;
mod xls;
mod xlsx;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use calamine::Data;
use hublab_core::input::{Error, Origin, Result, format_number, suggestion};

use super::{Amount, Cell, Dialect, Row, Sheet, Unit, cells};
use formula::Calculator;

/// Empty cells before filled ones take memory too: 240 MB for this many.
const MOST_GAPS: usize = 10_000_000;
const XLS_START: &[u8] = b"\xd0\xcf\x11\xe0";

/// A row and a column, from 0.
type Place = (u32, u32);
type Attempt<T> = Result<T, Box<dyn std::error::Error>>;

/// What a sheet stores.
#[derive(Clone, Default)]
struct Grid {
    values: BTreeMap<Place, Cell>,
    formulas: BTreeMap<Place, String>,
    /// Those that number formats show.
    units: Vec<(Place, Rc<Unit>)>,
}

/// A workbook's sheets, by their names.
enum Sheets {
    /// Each is read when it is asked for.
    Xlsx(Box<xlsx::Book>),
    Read(Vec<(String, Grid)>),
}

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(XLS_START) || bytes.starts_with(b"PK\x03\x04")
}

pub struct Workbook {
    path: PathBuf,
    sheets: Sheets,
}

/// calamine can panic on a damaged file.
fn guarded<T>(path: &Path, read: impl FnOnce() -> Attempt<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or(Err("it is damaged".into())).map_err(|error| {
        Error::file(path, format!("cannot be read as a workbook ({error}); save it again as xlsx or CSV"))
    })
}

impl Workbook {
    pub fn open(path: &Path, bytes: Vec<u8>) -> Result<Self> {
        let read = || match &bytes {
            bytes if bytes.starts_with(XLS_START) => xls::read(bytes).map(Sheets::Read),
            bytes if ods::bears_mark(bytes) => ods::read(bytes).map(Sheets::Read),
            _ => Ok(Sheets::Xlsx(xlsx::Book::open(bytes)?.into())),
        };
        Ok(Self { path: path.to_owned(), sheets: guarded(path, read)? })
    }

    pub fn names(&self) -> Vec<String> {
        match &self.sheets {
            Sheets::Xlsx(book) => book.names(),
            Sheets::Read(sheets) => sheets.iter().map(|sheet| sheet.0.clone()).collect(),
        }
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
        let origin = Origin::named(format!("{}#{name}", self.path.display()), Path::new(""));
        let Grid { mut values, formulas, units } = self.grid(name)?;
        let mut open = |wanted: &str| self.grid(names.iter().find(|name| name.to_lowercase() == wanted)?).ok();
        let mut calculator = Calculator::new(&mut open);
        for (place, formula) in formulas {
            // One that cannot be computed is an error only if its cell is read.
            let value = calculator.value(&name.to_lowercase(), place).unwrap_or_else(|| {
                let text = format!("={}", formula.chars().take(60).collect::<String>());
                let remedy = "open the workbook in a spreadsheet program, recalculate it and save it";
                let number = Err(format!("the formula `{text}` was never computed; {remedy}"));
                Cell::Amount(Box::new(Amount { text, unit: None, number }))
            });
            values.insert(place, value);
        }
        for (place, unit) in units {
            if let Some(&Cell::Number(number)) = values.get(&place) {
                let amount = Amount { text: format_number(number), unit: Some(unit), number: Ok(number) };
                values.insert(place, Cell::Amount(Box::new(amount)));
            }
        }
        let (mut rows, mut gaps) = (Vec::<Row>::new(), 0);
        for ((index, column), value) in values {
            let (line, column) = (index as usize + 1, column as usize);
            let mut row = rows.pop_if(|row| row.line == line).unwrap_or(Row { line, cells: Vec::new() });
            gaps += column - row.cells.len();
            if gaps > MOST_GAPS {
                return Err(origin.at_line(line).error(format!(
                    "more than {MOST_GAPS} empty cells lie before filled ones; clear column {} if it is stray",
                    column + 1
                )));
            }
            row.cells.resize(column, Cell::Empty);
            row.cells.push(value);
            rows.push(row);
        }
        cells::interpret(&mut rows, dialect, b'\t');
        Ok(Sheet::new(origin, rows, false))
    }

    /// With only the formulas whose stored values are placeholders.
    fn grid(&mut self, name: &str) -> Result<Grid> {
        let (mut grid, awaits_computing) = match &mut self.sheets {
            Sheets::Xlsx(book) => (guarded(&self.path, || book.grid(name))?, book.awaits_computing),
            Sheets::Read(all) => (all.iter().find(|own| own.0 == name).cloned().unwrap_or_default().1, false),
        };
        let is_blank = |place: &Place| grid.values.get(place).is_none_or(|value| value.text().is_empty());
        let is_valueless = grid.formulas.keys().all(is_blank);
        // A computed formula may give an empty text.
        grid.formulas.retain(|place, _| match grid.values.get(place) {
            None => awaits_computing || is_valueless,
            Some(value) => awaits_computing && (is_blank(place) || *value == Cell::Number(0.0)),
        });
        Ok(grid)
    }
}

fn cell(data: Data) -> Cell {
    match data {
        Data::Empty => Cell::Empty,
        Data::Int(integer) => Cell::Number(integer as f64),
        Data::Float(number) => Cell::Number(number),
        Data::DateTime(_) => Cell::Text("a date or a time".into()),
        other => Cell::Text(other.to_string().trim().into()),
    }
}
