//! An xlsx sheet, cell by cell, so that a stray cell far away takes no memory.

use std::io::{Cursor, Read};

use calamine::{Reader, Style, Xlsx};

use super::{Attempt, Grid, SheetReader, Unit, cell};

/// Cells of one sheet, with those that have only a format.
const MOST_STORED: usize = 20_000_000;

pub fn open(bytes: Vec<u8>) -> Attempt<(Vec<String>, SheetReader)> {
    let awaits_computing = awaits_computing(&bytes).unwrap_or(false);
    let mut book = Xlsx::new(Cursor::new(bytes))?;
    Ok((book.sheet_names(), Box::new(move |at| Ok(Grid { awaits_computing, ..read(&mut book, at)? }))))
}

/// Whether it asks to be computed when opened, as those that scripts write do.
fn awaits_computing(bytes: &[u8]) -> Option<bool> {
    const LONGEST_READ: u64 = 64 << 20;
    let (mut archive, mut settings) = (zip::ZipArchive::new(Cursor::new(bytes)).ok()?, String::new());
    archive.by_name("xl/workbook.xml").ok()?.take(LONGEST_READ).read_to_string(&mut settings).ok()?;
    let value = settings.split_once("fullCalcOnLoad")?.1.trim_start_matches([' ', '=', '"', '\'']);
    Some(value.starts_with(['1', 't']))
}

fn read(book: &mut Xlsx<Cursor<Vec<u8>>>, at: usize) -> Attempt<Grid> {
    let (name, mut values, mut grid) = (&book.sheet_names()[at], Vec::new(), Grid::default());
    let mut reader = book.worksheet_cells_reader(name)?;
    let unit = |style: &Style| {
        let format = style.number_format.as_ref()?;
        Unit::of_format(format.format_id.unwrap_or(0), &format.format_code)
    };
    let units = Vec::from_iter(reader.styles().iter().map(unit));
    let mut stored = 0;
    while let Some((found, style)) = reader.next_cell_with_style_id()? {
        // A sheet that is formatted to its last row stores millions of empty cells.
        let value = cell(found.get_value().clone().into());
        stored += 1;
        if stored > MOST_STORED {
            let row = found.get_position().0 + 1;
            return Err(format!(
                "by row {row} it passes the limit of {MOST_STORED} cells; clear any formats beyond the data"
            )
            .into());
        }
        values.extend((!value.is_empty()).then(|| (found.get_position(), value)));
        grid.units.extend(units.get(style).cloned().flatten().map(|unit| (found.get_position(), unit)));
    }
    drop(reader);
    let mut reader = book.worksheet_cells_reader(name)?;
    while let Ok(Some(found)) = reader.next_formula() {
        let formula = found.get_value();
        grid.formulas.extend((!formula.is_empty()).then(|| (found.get_position(), formula.clone())));
    }
    Ok(Grid { values: values.into_iter().collect(), ..grid })
}
