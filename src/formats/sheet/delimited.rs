//! CSV, TSV and space-separated text to cells.

use std::path::Path;

use hublab_core::input::{Error, Origin, Result, text};

use super::{Cell, Dialect, Row, Sheet, cells};

pub fn read(path: &Path, bytes: &[u8], dialect: Dialect) -> Result<Sheet> {
    let origin = Origin::file(path);
    // The Arabic comma and semicolon separate cells as the Latin ones do.
    let text = text::decode(path, bytes, dialect.encoding)?.replace('،', ",").replace('؛', ";");
    let delimiter = delimiter(&text, dialect);
    let mut rows = match delimiter {
        Some(delimiter) => split(&text, delimiter).map_err(|error| origin.error(error))?,
        None => text.lines().zip(1..).map(|(line, number)| row(number, line.split_whitespace())).collect(),
    };
    // A single column may come from any spreadsheet.
    let unspoken = if rows.iter().all(|row| row.cells.len() <= 1) { b'\t' } else { b' ' };
    match cells::interpret(&mut rows, dialect, delimiter.unwrap_or(unspoken)) {
        Some([(line, point), (other, comma)]) => Err(origin.at_line(line.max(other)).error(format!(
            "`{point}` on line {line} and `{comma}` on line {other} have different decimal marks; use one"
        ))),
        None => Ok(Sheet::new(origin, rows, delimiter.is_none())),
    }
}

fn row<'a>(line: usize, fields: impl Iterator<Item = &'a str>) -> Row {
    Row { line, cells: fields.map(|field| Cell::Text(field.trim().trim_matches('"').into())).collect() }
}

/// Excel's `sep=` line, or else the first separator that most lines have outside quotes.
fn delimiter(text: &str, dialect: Dialect) -> Option<u8> {
    if let Some(declared) = text.trim_start_matches('"').strip_prefix("sep=") {
        return declared.bytes().next();
    }
    let unquoted = |line: &str| line.split('"').step_by(2).collect::<String>();
    let lines: Vec<String> = text.lines().filter(|line| !line.trim().is_empty()).take(500).map(unquoted).collect();
    let is_common = |separator: &char| {
        // A trailing tab is stray white space.
        2 * lines.iter().filter(|line| line.trim().contains(*separator)).count() >= lines.len().max(1)
    };
    let candidates = ['\t', ';', '|', ','].into_iter().filter(|&separator| Some(separator) != dialect.decimal_mark);
    let is_present = |own: &char| lines.iter().any(|line| line.trim().contains(*own));
    let between_names = || dialect.is_names.then(|| candidates.clone().find(is_present).unwrap_or(','));
    let found = candidates.clone().find(is_common).or_else(between_names);
    found.map(|separator| separator as u8)
}

fn split(text: &str, delimiter: u8) -> Result<Vec<Row>> {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let mut lines = Vec::new();
    for record in reader.records() {
        let record = record.map_err(Error::new)?;
        // The reader's position is before the blank lines that it skipped.
        let (byte, line) = record.position().map_or((0, 0), |at| (at.byte() as usize, at.line() as usize));
        let blanks = text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        if !record.get(0).is_some_and(|first| first.starts_with("sep=")) {
            lines.push(row(line + blanks, record.iter()));
        }
    }
    Ok(lines)
}
