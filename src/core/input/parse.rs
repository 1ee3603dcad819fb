//! TOML text to values with their lines.

use std::collections::HashMap;
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Entry, Error, Matrix, Origin, Result, Table, Value};

/// Integers beyond this would lose digits as floats.
const LARGEST_INTEGER: u64 = 1 << 53;
/// Matrices of at least this many bytes bypass the TOML parser, which needs 250 bytes for each number.
const LARGE_MATRIX: usize = 4096;

pub fn parse_toml(text: &str, origin: &Origin) -> Result<Table> {
    let (text, matrices) = lift_matrices(text);
    let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let document = Document { origin, line_starts, matrices };
    let table = DeTable::parse(&text).map_err(|error| {
        let start = error.span().map_or(0, |span| span.start).min(text.len());
        let line = text.lines().nth(document.line(start) - 1).unwrap_or_default();
        let excerpt: String = line.trim().chars().take(80).collect();
        let remedy =
            if error.message().contains("escape") { "; put text with a backslash in 'single quotes'" } else { "" };
        document.origin_at(start).error(format!("not valid TOML: {} in `{excerpt}`{remedy}", error.message()))
    })?;
    document.table(table.get_ref())
}

/// Reads `KEY=VALUE` as given to `flag`. The value is TOML, and a bare word is a string.
pub fn parse_assignment(flag: &str, assignment: &str) -> Result<(String, Entry)> {
    let Some((key, text)) = assignment.split_once('=').filter(|(key, _)| !key.trim().is_empty()) else {
        return Err(Error::new(format!("{flag} {assignment}: expected KEY=VALUE")));
    };
    let origin = Origin::named(format!("{flag} {}", key.trim()), Path::new(""));
    let parsed = parse_toml(&format!("value = {text}"), &origin).map(|mut table| table.remove("value"));
    let value = match parsed {
        Ok(Some(entry)) => entry.value,
        Err(error) if text.trim_start().starts_with(['[', '{', '"']) => return Err(error),
        _ => Value::Text(text.trim().into()),
    };
    Ok((key.trim().into(), value.at(&origin)))
}

struct Document<'a> {
    origin: &'a Origin,
    line_starts: Vec<usize>,
    /// Lifted matrices, by the offset of the empty list left in their place.
    matrices: HashMap<usize, Matrix>,
}

impl Document<'_> {
    fn line(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    fn origin_at(&self, offset: usize) -> Origin {
        self.origin.at_line(self.line(offset))
    }

    fn table(&self, source: &DeTable<'_>) -> Result<Table> {
        let mut table = Table::new();
        for (key, value) in source {
            table.insert(key.get_ref(), self.value(value)?.at(&self.origin_at(key.span().start)));
        }
        Ok(table)
    }

    fn value(&self, source: &Spanned<DeValue<'_>>) -> Result<Value> {
        let start = source.span().start;
        let refuse = |problem: &str| self.origin_at(start).error(problem);
        Ok(match source.get_ref() {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Boolean(flag) => Value::Flag(*flag),
            DeValue::Integer(integer) => i64::from_str_radix(integer.as_str(), integer.radix())
                .ok()
                .filter(|number| number.unsigned_abs() <= LARGEST_INTEGER)
                .map(|number| Value::Number(number as f64))
                .ok_or_else(|| refuse("this integer is too large to hold exactly; write it as a float, or quote it"))?,
            DeValue::Float(float) => Value::Number(float.as_str().parse().map_err(|_| refuse("not a number"))?),
            DeValue::Datetime(_) => return Err(refuse("no key takes a date or a time; quote it if it is text")),
            DeValue::Table(table) => Value::Table(self.table(table)?),
            DeValue::Array(items) => match self.matrices.get(&start) {
                Some(matrix) => Value::Matrix(matrix.clone()),
                None => {
                    let entries = items.iter().map(|item| Ok(self.value(item)?.at(&self.origin_at(item.span().start))));
                    Value::List(entries.collect::<Result<_>>()?)
                }
            },
        })
    }
}

/// Takes large, plainly written matrices out of the text, keeping every line's number.
fn lift_matrices(text: &str) -> (String, HashMap<usize, Matrix>) {
    static START: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"(?m-u)^[ \t]*\w+[ \t]*=[ \t]*\[").expect("a valid pattern"));
    let (mut kept, mut matrices, mut done) = (String::new(), HashMap::new(), 0);
    // Inside a multi-line string, what looks like a matrix is none.
    if text.len() >= LARGE_MATRIX && !text.contains("\"\"\"") && !text.contains("'''") {
        for start in START.find_iter(text).map(|found| found.end()) {
            let Some((matrix, length)) = scan_rows(&text[start..]).filter(|found| found.1 >= LARGE_MATRIX) else {
                continue;
            };
            kept.push_str(&text[done..start]);
            matrices.insert(kept.len() - 1, matrix);
            done = start + length;
            kept.extend(text[start..done].matches('\n'));
        }
    }
    kept.push_str(&text[done..]);
    (kept, matrices)
}

/// Equal rows of numbers, and the offset of the bracket that closes them.
fn scan_rows(text: &str) -> Option<(Matrix, usize)> {
    let (mut rest, mut cells, mut columns) = (text.trim_start(), Vec::new(), None);
    while !rest.starts_with(']') {
        let (row, after) = rest.strip_prefix('[')?.split_once(']')?;
        let before = cells.len();
        for cell in row.trim_end().split_terminator(',') {
            cells.push(cell.trim().parse().ok()?);
        }
        if *columns.get_or_insert(cells.len() - before) != cells.len() - before {
            return None;
        }
        let after = after.trim_start();
        rest = if after.starts_with(']') { after } else { after.strip_prefix(',')?.trim_start() };
    }
    Some((Matrix::from_cells(columns?, cells), text.len() - rest.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_matrix_keeps_its_cells_and_the_lines_after_it() {
        let matrix = Matrix::square(40, |i, j| (i * 40 + j) as f64 + 0.5);
        let rows: Vec<String> = (0..40).map(|row| format!("{:?},\n", matrix.row(row))).collect();
        let text = format!("flow = [\n{}]\nhubs = 3\n", rows.concat());
        let table = parse_toml(&text, &Origin::file(Path::new("a.toml"))).unwrap();
        assert_eq!(table.get("flow").unwrap().value, Value::Matrix(matrix));
        assert_eq!(table.get("hubs").unwrap().origin.error("x").to_string(), "a.toml:43: x");
    }

    #[test]
    fn a_bare_word_is_a_string() {
        let value = |text| parse_assignment("--set", text).unwrap().1.value;
        assert_eq!(value("hubs=any"), "any".into());
        assert_eq!(value("hubs=3"), 3.0.into());
        assert_eq!(value("hub_cost=ap/FcostL.10"), "ap/FcostL.10".into());
        assert!(parse_assignment("--set", "spread=[1,").is_err());
    }
}
