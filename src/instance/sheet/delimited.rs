//! CSV, TSV and space-separated text to cells.

use std::path::Path;

use super::number::{Reading, read_number};
use super::{Cell, Dialect, Row, Sheet, amount};
use crate::input::{Error, Origin, Result, text};

/// A line's number and its fields.
type Fields = (usize, Vec<String>);

pub fn read(path: &Path, bytes: &[u8], dialect: Dialect) -> Result<Sheet> {
    let origin = Origin::file(path);
    // The Arabic comma and semicolon separate cells as the Latin ones do.
    let text = text::decode(path, bytes, dialect.encoding)?.replace('،', ",").replace('؛', ";");
    let delimiter = delimiter(&text, dialect);
    let lines = match delimiter {
        Some(delimiter) => split(&text, delimiter).map_err(|error| origin.error(error))?,
        None => text.lines().zip(1..).map(|(line, number)| (number, split_on_spaces(line))).collect(),
    };
    let mark = dialect.decimal_mark.map_or_else(|| decimal_mark(&lines, delimiter, &origin), |mark| Ok(Some(mark)))?;
    let cell = |field: String| match (read_number(&field), mark.unwrap_or('.')) {
        _ if field.is_empty() => Cell::Empty,
        (Reading { with_point: Some(number), .. }, '.') | (Reading { with_comma: Some(number), .. }, ',') => {
            Cell::Number(number)
        }
        _ => Cell::Text(field),
    };
    let rows = lines.into_iter().map(|(line, fields)| Row { line, cells: fields.into_iter().map(cell).collect() });
    let mut rows: Vec<Row> = rows.collect();
    amount::recognise(&mut rows, mark, delimiter);
    Sheet::new(origin, rows, delimiter.is_none(), dialect)
}

fn split_on_spaces(line: &str) -> Vec<String> {
    line.split_whitespace().map(|field| field.trim_matches('"').to_owned()).collect()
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
    let found = match dialect.is_names {
        true => candidates.clone().find(|&own| lines.iter().any(|line| line.trim().contains(own))).or(Some(',')),
        false => candidates.clone().find(is_common),
    };
    found.map(|separator| separator as u8)
}

fn split(text: &str, delimiter: u8) -> Result<Vec<Fields>> {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let mut lines = Vec::new();
    for record in reader.records() {
        let record = record.map_err(Error::new)?;
        // The reader's position is before the blank lines that it skipped.
        let (byte, line) = record.position().map_or((0, 0), |at| (at.byte() as usize, at.line() as usize));
        let blanks = text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        if !record.get(0).is_some_and(|first| first.starts_with("sep=")) {
            lines.push((line + blanks, record.iter().map(|field| field.trim().trim_matches('"').to_owned()).collect()));
        }
    }
    Ok(lines)
}

/// The mark that the file's own numbers show, if any. `1,234` alone does not, and is never guessed at.
fn decimal_mark(lines: &[Fields], delimiter: Option<u8>, origin: &Origin) -> Result<Option<char>> {
    let (mut point, mut comma, mut doubtful) = (None, None, None);
    for (line, fields) in lines {
        for field in fields.iter().filter(|field| field.contains(['.', ',', '٫'])) {
            let evidence = match read_number(field) {
                Reading { with_point: Some(_), with_comma: None } => &mut point,
                Reading { with_point: None, with_comma: Some(_) } => &mut comma,
                Reading { with_point: Some(_), .. } if field.contains(',') || delimiter == Some(b';') => &mut doubtful,
                _ => continue,
            };
            evidence.get_or_insert((*line, field));
        }
    }
    match (point, comma, doubtful) {
        (Some((line, point)), Some((other, comma)), _) => Err(origin.at_line(line.max(other)).error(format!(
            "`{point}` on line {line} and `{comma}` on line {other} have different decimal marks; use one"
        ))),
        (None, Some(_), _) => Ok(Some(',')),
        (Some(_), None, _) => Ok(Some('.')),
        (None, None, Some((line, field))) => {
            let fields = lines.iter().flat_map(|(_, fields)| fields).map(String::as_str);
            let doubt = format!("`{field}` may be a decimal or thousands; set `decimal_mark` to \".\" or \",\"");
            amount::decimal_mark(fields, delimiter).map(Some).ok_or_else(|| origin.at_line(line).error(doubt))
        }
        (None, None, None) => Ok(None),
    }
}
