//! xls sheets. calamine gives their cells but not their number formats, which come from the records of [MS-XLS].

use std::collections::HashMap;
use std::io::{Cursor, Read};
use std::rc::Rc;

use calamine::{CellType, Range, Reader, Xls, XlsOptions};
use encoding_rs::{UTF_16LE, WINDOWS_1252};

use super::{Attempt, Grid, Place, SheetReader, Unit, cell};

/// calamine holds every cell up to the farthest: 128 MB for this many empty ones.
const MOST_EMPTY: usize = 4_000_000;

const BOF: u16 = 0x809;
const EOF: u16 = 0x00a;
const CODE_PAGE: u16 = 0x042;
const FORMAT: u16 = 0x41e;
const STYLE: u16 = 0x0e0;
const SHEET: u16 = 0x085;
/// Number, RK and Formula.
const ONE_NUMBER: [u16; 3] = [0x203, 0x27e, 0x006];
const MANY_NUMBERS: u16 = 0x0bd;

pub fn open(bytes: Vec<u8>) -> Attempt<(Vec<String>, SheetReader)> {
    let mut options = XlsOptions::default();
    // Filled cells are fewer than the file's bytes.
    options.max_cells = bytes.len() + MOST_EMPTY;
    let (mut file, mut stream) = (cfb::CompoundFile::open(Cursor::new(&bytes))?, Vec::new());
    file.open_stream("Workbook").or_else(|_| file.open_stream("Book"))?.read_to_end(&mut stream)?;
    let mut book = Xls::new_with_options(Cursor::new(bytes), options)?;
    let names = book.sheet_names();
    let read = move |at: usize| {
        let name = &book.sheet_names()[at];
        let values = placed(&book.worksheet_range(name)?).map(|(place, data)| (place, cell(data))).collect();
        let units = units(&stream, at).ok_or("its number formats are damaged")?;
        Ok(Grid { values, formulas: placed(&book.worksheet_formula(name)?).collect(), units, awaits_computing: false })
    };
    Ok((names, Box::new(read)))
}

/// The cells that hold something, with their places in the sheet.
fn placed<T: CellType>(range: &Range<T>) -> impl Iterator<Item = (Place, T)> {
    let (top, left) = range.start().unwrap_or_default();
    range.used_cells().map(move |(row, column, cell)| ((top + row as u32, left + column as u32), cell.clone()))
}

fn word(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// The kinds and contents of the records of the part that starts here, up to its end or its first chart.
fn records(mut rest: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    let next = move || Some((word(rest, 0)?, &rest.split_off(..4 + usize::from(word(rest, 2)?))?[4..]));
    std::iter::from_fn(next).skip(1).take_while(|record| ![BOF, EOF].contains(&record.0))
}

/// The cells of a sheet whose formats show a unit.
fn units(stream: &[u8], sheet: usize) -> Option<Vec<(Place, Rc<Unit>)>> {
    let (mut codes, mut styles, mut starts, mut code_page) = (HashMap::new(), Vec::new(), Vec::new(), WINDOWS_1252);
    let is_unicode = word(stream, 4)? >= 0x600;
    for (kind, data) in records(stream) {
        match kind {
            CODE_PAGE if !is_unicode => code_page = codepage::to_encoding(word(data, 0)?)?,
            FORMAT => {
                let encoding = if is_unicode && data.get(4)? & 1 == 1 { UTF_16LE } else { code_page };
                codes.insert(word(data, 0)?, encoding.decode(data.get(if is_unicode { 5 } else { 3 }..)?).0);
            }
            STYLE => styles.push(word(data, 2)?),
            SHEET => starts.push(u32::from_le_bytes(*data.first_chunk()?) as usize),
            _ => {}
        }
    }
    let unit = |&id: &u16| Unit::of_format(id.into(), codes.get(&id).map_or("", |code| code));
    let (by_style, mut units) = (Vec::from_iter(styles.iter().map(unit)), Vec::new());
    // Each starts with its row and its column. Then come a style and four bytes for each number.
    for (kind, data) in records(stream.get(*starts.get(sheet)?..)?) {
        let count = match kind {
            MANY_NUMBERS => data.len().saturating_sub(6) / 6,
            _ => usize::from(ONE_NUMBER.contains(&kind)),
        };
        for at in 0..count {
            let place = (word(data, 0)?.into(), u32::from(word(data, 2)?) + at as u32);
            let unit = by_style.get(usize::from(word(data, 4 + 6 * at)?)).cloned().flatten();
            units.extend(unit.map(|unit| (place, unit)));
        }
    }
    Some(units)
}
