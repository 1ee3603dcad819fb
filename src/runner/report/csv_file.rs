//! A CSV file that a report wrote, read back.

use std::collections::HashMap;
use std::path::Path;

use hublab_core::input::{Error, Result, text};

use crate::expression::Datum;

pub struct Csv {
    pub header: Vec<String>,
    pub rows: Vec<csv::StringRecord>,
}

impl Csv {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(path, &text::read(path)?)
    }

    pub fn parse(path: &Path, text: &str) -> Result<Self> {
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let header = reader.headers().map_err(|error| Error::file(path, error))?.iter().map(str::to_owned).collect();
        Ok(Self { header, rows: reader.records().collect::<Result<_, _>>().map_err(|error| Error::file(path, error))? })
    }

    pub fn cell(&self, row: usize, column: &str) -> &str {
        self.header
            .iter()
            .position(|title| title == column)
            .and_then(|at| self.rows.get(row)?.get(at))
            .unwrap_or_default()
    }

    /// Each row's name from the `identity` columns, numbered where it repeats.
    pub fn names(&self, identity: &[&String]) -> Vec<String> {
        let mut seen: HashMap<String, usize> = HashMap::new();
        let name = |row: usize| {
            let parts = identity
                .iter()
                .map(|column| (column.as_str(), self.cell(row, column)))
                .filter(|(column, value)| !value.is_empty() && *column != "model");
            let name =
                parts
                    .map(|(column, value)| {
                        if ["instance", "solver"].contains(&column) {
                            value.into()
                        } else {
                            format!("{column}={value}")
                        }
                    })
                    .collect::<Vec<_>>()
                    .join(" ");
            let count = seen.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
            if *count > 1 { format!("{name} ({count})") } else { name }
        };
        (0..self.rows.len()).map(name).collect()
    }
}

pub fn is_same(a: &str, b: &str) -> bool {
    a == b || Datum::parse(a).equals(&Datum::parse(b))
}

/// A cell may be a spread or a gap, whose rounding is that of the much larger values behind it.
pub fn is_same_cell(a: &str, b: &str) -> bool {
    is_same(a, b) || a.parse::<f64>().is_ok_and(|a| b.parse::<f64>().is_ok_and(|b| (a - b).abs() < 1e-9))
}
