//! xls, xlsx and ods sheets to cells.

use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::LazyLock;

use calamine::{CellType, Data, Range, Reader, Sheets};
use hublab_core::input::{Error, Origin, Result, format_number, suggestion};
use regex::Regex;

use super::formula::{Calculator, Grid, Place};
use super::{Amount, Cell, Dialect, Row, Sheet, Unit, cells};

/// Empty cells before filled ones take memory too: 240 MB for this many.
const MOST_GAPS: usize = 10_000_000;

/// The units that cells have in their number formats.
type Formats = Vec<(Place, Rc<Unit>)>;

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
        let origin = Origin::named(format!("{}#{name}", self.path.display()), Path::new(""));
        let (Grid { mut values, formulas }, formats) = self.grid(name)?;
        let mut open = |wanted: &str| Some(self.grid(names.iter().find(|name| name.to_lowercase() == wanted)?).ok()?.0);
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
        for (place, unit) in formats {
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

    /// A sheet's cells, and the formulas whose stored values are only placeholders.
    fn grid(&mut self, name: &str) -> Result<(Grid, Formats)> {
        let (mut values, mut formulas, mut formats) = (Vec::new(), Vec::new(), Vec::new());
        guarded(&self.path, || {
            // A range holds every cell up to the farthest, so only the other formats are read as one.
            let Sheets::Xlsx(book) = &mut self.sheets else {
                values.extend(placed(&self.sheets.worksheet_range(name)?).map(|(place, data)| (place, cell(data))));
                formulas.extend(placed(&self.sheets.worksheet_formula(name).unwrap_or_default()));
                return Ok(());
            };
            let mut reader = book.worksheet_cells_reader(name)?;
            let unit =
                |style: &calamine::Style| unit_of_format(&style.number_format.as_ref()?.format_code).map(Rc::new);
            let units: Vec<_> = reader.styles().iter().map(unit).collect();
            while let Some((found, style)) = reader.next_cell_with_style_id()? {
                values.push((found.get_position(), cell(found.get_value().clone().into())));
                formats.extend(units.get(style).cloned().flatten().map(|unit| (found.get_position(), unit)));
            }
            drop(reader);
            let mut reader = book.worksheet_cells_reader(name)?;
            while let Ok(Some(found)) = reader.next_formula() {
                formulas
                    .extend((!found.get_value().is_empty()).then(|| (found.get_position(), found.get_value().clone())));
            }
            Ok(())
        })?;
        let mut grid = Grid { values: values.into_iter().filter(|own| !own.1.is_empty()).collect(), ..Grid::default() };
        let is_blank = |place: &Place| grid.values.get(place).is_none_or(|value| value.text().is_empty());
        let is_valueless = formulas.iter().all(|(place, _)| is_blank(place));
        // A computed formula may give an empty text.
        let lacks_value = |(place, _): &(Place, String)| match grid.values.get(place) {
            None => self.awaits_computing || is_valueless,
            Some(value) => self.awaits_computing && (is_blank(place) || *value == Cell::Number(0.0)),
        };
        grid.formulas = formulas.into_iter().filter(lacks_value).collect();
        Ok((grid, formats))
    }
}

/// The unit that a number format such as `[$€-2] #,##0` or `0 "km"` shows (ECMA-376, 18.8.31).
fn unit_of_format(code: &str) -> Option<Unit> {
    static PART: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|[0#?](?:[,.]*[0#?])*|([^,])|(,)"#)
            .expect("a valid pattern")
    });
    let parts: Vec<_> = PART.captures_iter(code.split(';').next()?).collect();
    let literals = parts.iter().filter_map(|part| (1..=4).find_map(|group| part.get(group)));
    let unit = Unit::of_caption(&literals.map(|literal| literal.as_str()).collect::<String>())?;
    // A comma after the digits divides only what is shown.
    Some(if parts.iter().any(|part| part.get(5).is_some()) { unit.plain() } else { unit })
}

/// The cells that hold something, with their places in the sheet.
fn placed<T: CellType>(range: &Range<T>) -> impl Iterator<Item = (Place, T)> {
    let (top, left) = range.start().unwrap_or_default();
    range.used_cells().map(move |(row, column, cell)| ((top + row as u32, left + column as u32), cell.clone()))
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
