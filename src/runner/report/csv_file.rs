//! A CSV file that a report wrote, read back.

use std::collections::BTreeMap;
use std::path::Path;

use hublab_core::input::{Error, Result, text};

use crate::expression::Datum;

pub struct Csv {
    pub header: Vec<String>,
    pub rows: Vec<csv::StringRecord>,
}

impl Csv {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(path, text::read(path)?.as_bytes())
    }

    pub fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        let mut reader = csv::Reader::from_reader(bytes);
        let header = reader.headers().map_err(|error| Error::file(path, error))?.iter().map(str::to_owned).collect();
        Ok(Self { header, rows: reader.records().collect::<Result<_, _>>().map_err(|error| Error::file(path, error))? })
    }

    /// Below the header.
    pub fn count_cells(bytes: &[u8]) -> usize {
        csv::Reader::from_reader(bytes).byte_records().flatten().map(|row| row.len()).sum()
    }

    pub fn cell(&self, row: usize, column: &str) -> &str {
        let at = self.header.iter().position(|title| title == column);
        at.and_then(|at| self.rows.get(row)?.get(at)).unwrap_or_default()
    }

    pub fn column(&self, column: &str) -> impl Iterator<Item = &str> {
        (0..self.rows.len()).map(move |row| self.cell(row, column))
    }
}

pub fn is_same(a: &str, b: &str) -> bool {
    a == b || Datum::parse(a).equals(&Datum::parse(b))
}

/// The `settings` column, by name. A word without `=` belongs to the value before it.
pub fn parse_settings(text: &str) -> BTreeMap<String, String> {
    let mut pairs: Vec<(String, String)> = Vec::new();
    for word in text.split(' ') {
        match (word.split_once('='), pairs.last_mut()) {
            (Some((name, value)), _) if !name.is_empty() => pairs.push((name.into(), value.into())),
            (_, Some((_, value))) => *value += &format!(" {word}"),
            _ => {}
        }
    }
    pairs.into_iter().collect()
}
