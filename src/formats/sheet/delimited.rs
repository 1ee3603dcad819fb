//! CSV, TSV and space-separated text to cells.

use std::path::Path;

use hublab_core::input::{Origin, Result};

use super::{Cell, Dialect, Row, Sheet, cells, limits};
use crate::file::decode;

pub fn read(path: &Path, bytes: Vec<u8>, dialect: Dialect) -> Result<Sheet> {
    let (origin, mut text) = (Origin::file(path), decode(path, bytes, dialect.encoding)?);
    // The Arabic comma and semicolon separate cells as the Latin ones do.
    if text.contains('،') || text.contains('؛') {
        text = text.replace('،', ",").replace('؛', ";");
    }
    let delimiter = delimiter(&text, dialect);
    let lines = count(&text, b'\n');
    let cells = delimiter.map_or_else(|| text.split_whitespace().count(), |delimiter| lines + count(&text, delimiter));
    limits::check_size(lines, cells).map_err(|problem| origin.error(problem))?;
    let mut rows = match delimiter {
        Some(delimiter) => split(&text, delimiter, &origin)?,
        None => (text.lines().zip(1..).map(|(line, number)| row(&origin, number, line.split_whitespace())))
            .collect::<Result<_>>()?,
    };
    drop(text);
    // A single column may come from any spreadsheet.
    let unspoken = if rows.iter().all(|row| row.cells.len() <= 1) { b'\t' } else { b' ' };
    match cells::interpret(&mut rows, dialect, delimiter.unwrap_or(unspoken)) {
        Some([(line, point), (other, comma)]) => Err(origin.at_line(line.max(other)).error(format!(
            "`{point}` on line {line} and `{comma}` on line {other} have different decimal marks; use one"
        ))),
        None => Sheet::new(origin, rows, delimiter.is_none()),
    }
}

fn count(text: &str, wanted: u8) -> usize {
    // Sums that fit in a byte are made many at a time.
    let in_part = |part: &[u8]| part.iter().map(|&byte| u8::from(byte == wanted)).sum::<u8>();
    text.as_bytes().chunks(128).map(|part| usize::from(in_part(part))).sum()
}

fn row<'a>(origin: &Origin, line: usize, fields: impl Iterator<Item = &'a str>) -> Result<Row> {
    let mut cells = Vec::with_capacity(fields.size_hint().0);
    for field in fields {
        limits::check_cell(cells.len(), field.len()).map_err(|problem| origin.at_line(line).error(problem))?;
        cells.push(Cell::Text(field.trim().trim_matches('"').into()));
    }
    Ok(Row { line, cells })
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

fn split(text: &str, delimiter: u8, origin: &Origin) -> Result<Vec<Row>> {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let (mut lines, mut record) = (Vec::new(), csv::StringRecord::new());
    while reader.read_record(&mut record).map_err(|error| origin.error(error))? {
        // The reader's position is before the blank lines that it skipped.
        let (byte, line) = record.position().map_or((0, 0), |at| (at.byte() as usize, at.line() as usize));
        let blanks = text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        if !record.get(0).is_some_and(|first| first.starts_with("sep=")) {
            lines.push(row(origin, line + blanks, record.iter())?);
        }
    }
    Ok(lines)
}
