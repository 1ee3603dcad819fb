//! xlsx, xls and ods sheets to cells.

mod formula;
mod ods;
mod xls;
mod xlsx;

use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use calamine::Data;
use hublab_core::input::{Error, Origin, Result, format_number, suggestion};

use super::{Amount, Cell, Dialect, Row, Sheet, Unit, cells, limits};
use formula::Calculator;

/// Empty cells before filled ones take memory too: 240 MB for this many.
const MOST_GAPS: usize = 10_000_000;
/// Of the XML in an xlsx or ods file. A million rows of five columns have a quarter of this.
const LARGEST_UNPACKED: u64 = 1 << 30;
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
    /// No spreadsheet program has saved it, so a formula's stored 0 is a placeholder.
    awaits_computing: bool,
}

/// Reads the sheet at a position.
type SheetReader = Box<dyn FnMut(usize) -> Attempt<Grid>>;

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(XLS_START) || bytes.starts_with(b"PK\x03\x04")
}

pub struct Workbook {
    path: PathBuf,
    pub names: Vec<String>,
    read: SheetReader,
}

/// calamine can panic on a damaged file.
fn guarded<T>(path: &Path, read: impl FnOnce() -> Attempt<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or(Err("it is damaged".into())).map_err(|error| {
        Error::file(path, format!("cannot be read as a workbook ({error}); save it again as xlsx or CSV"))
    })
}

/// The stated sizes can lie, so a file that passes by them is also unpacked, in no memory.
fn unpacks_too_large(bytes: &[u8]) -> bool {
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else { return false };
    let mut left = LARGEST_UNPACKED;
    (0..archive.len()).any(|index| {
        let Ok(part) = archive.by_index(index) else { return false };
        let size = match part.size() {
            stated if stated > left => stated,
            _ => std::io::copy(&mut part.take(left + 1), &mut std::io::sink()).unwrap_or(0),
        };
        left.checked_sub(size).map(|rest| left = rest).is_none()
    })
}

impl Workbook {
    pub fn open(path: &Path, bytes: Vec<u8>) -> Result<Self> {
        if unpacks_too_large(&bytes) {
            let remedy = "delete the rows, columns and sheets that hold no data, or save the sheet as CSV";
            return Err(Error::file(
                path,
                format!("unpacks to more than the limit of {} GiB; {remedy}", LARGEST_UNPACKED >> 30),
            ));
        }
        let (names, read) = guarded(path, || match bytes {
            _ if bytes.starts_with(XLS_START) => xls::open(bytes),
            _ if ods::bears_mark(&bytes) => ods::open(&bytes),
            _ => xlsx::open(bytes),
        })?;
        Ok(Self { path: path.to_owned(), names, read })
    }

    /// The name may be left out if there is only one sheet.
    pub fn sheet(&mut self, wanted: Option<&str>, dialect: Dialect) -> Result<Sheet> {
        let names = Vec::from_iter(self.names.iter().map(|name| name.to_lowercase()));
        let position = |wanted: &str| names.iter().position(|name| name.trim() == wanted.trim().to_lowercase());
        let at = match wanted {
            None if names.len() == 1 => Ok(0),
            None => Err(format!("has several sheets; add `#` and one of `{}`", self.names.join("`, `"))),
            Some(name) => {
                position(name).ok_or_else(|| format!("has no sheet `{name}`; {}", suggestion(name, &self.names)))
            }
        };
        let at = at.map_err(|problem| Error::file(&self.path, problem))?;
        let origin = Origin::named(format!("{}#{}", self.path.display(), self.names[at]), Path::new(""));
        let Grid { mut values, formulas, units, .. } = self.grid(at)?;
        let mut open = |wanted: &str| self.grid(names.iter().position(|name| name == wanted)?).ok();
        let mut calculator = Calculator::new(&mut open);
        for (place, formula) in formulas {
            // One that cannot be computed is an error only if its cell is read.
            let value = calculator.value(&names[at], place).unwrap_or_else(|| {
                let text = format!("={}", formula.chars().take(60).collect::<String>());
                let remedy = "open the workbook in a spreadsheet program, recalculate it and save it";
                let number = Err(format!("the formula `{text}` was never computed; {remedy}"));
                Cell::Amount(Box::new(Amount { text: text.into(), unit: None, number }))
            });
            values.insert(place, value);
        }
        for (place, unit) in units {
            if let Some(&Cell::Number(number)) = values.get(&place) {
                let amount = Amount { text: format_number(number).into(), unit: Some(unit), number: Ok(number) };
                values.insert(place, Cell::Amount(Box::new(amount)));
            }
        }
        let (mut rows, mut gaps) = (Vec::<Row>::new(), 0);
        for ((index, column), value) in values {
            let (line, column) = (index as usize + 1, column as usize);
            let mut row = rows.pop_if(|row| row.line == line).unwrap_or(Row { line, cells: Vec::new() });
            let length = if let Cell::Text(text) = &value { text.len() } else { 0 };
            limits::check_cell(column, length).map_err(|problem| origin.at_line(line).error(problem))?;
            gaps += column - row.cells.len();
            if gaps > MOST_GAPS {
                let problem = format!("more than {MOST_GAPS} empty cells lie before filled ones");
                return Err(origin
                    .at_line(line)
                    .error(format!("{problem}; clear column {} if it is stray", column + 1)));
            }
            row.cells.resize(column, Cell::Empty);
            row.cells.push(value);
            rows.push(row);
        }
        cells::interpret(&mut rows, dialect, b'\t');
        Sheet::new(origin, rows, false)
    }

    /// With only the formulas whose stored values are placeholders.
    fn grid(&mut self, at: usize) -> Result<Grid> {
        let mut grid = guarded(&self.path, || (self.read)(at))?;
        let is_blank = |place: &Place| grid.values.get(place).is_none_or(|value| value.text().is_empty());
        let is_valueless = grid.formulas.keys().all(is_blank);
        // A computed formula may give an empty text.
        grid.formulas.retain(|place, _| match grid.values.get(place) {
            None => grid.awaits_computing || is_valueless,
            Some(value) => grid.awaits_computing && (is_blank(place) || *value == Cell::Number(0.0)),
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
