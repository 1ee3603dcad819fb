//! A CSV or a sheet of outside values, such as a paper's, matched to our rows by key columns.

use std::collections::HashMap;

use super::expression::Datum;
use crate::input::{Entry, Result, suggestion};
use crate::instance::sheet::{Cell, Dialect, Sheet};

pub struct OutsideTable {
    pub header: Vec<String>,
    pub keys: Vec<String>,
    rows: HashMap<Vec<String>, Vec<Datum>>,
}

impl OutsideTable {
    /// `choose_keys` picks the key columns from the header.
    pub fn read(entry: &Entry, choose_keys: impl FnOnce(&[String]) -> Vec<String>) -> Result<Self> {
        let sheet = Sheet::open(&entry.origin.locate(&entry.value.plain()), None, Dialect::default())
            .map_err(|error| entry.origin.error(error))?;
        // Titles above the header have one cell.
        let mut lines = sheet.rows.iter().skip_while(|row| row.cells.len() < 2);
        let header: Vec<String> = lines.next().into_iter().flat_map(|row| &row.cells).map(Cell::text).collect();
        let keys = choose_keys(&header);
        if keys.is_empty() {
            return Err(entry.origin.error(format!(
                "none of the file's columns ({}) is a key to match on; rename one",
                header.join(", ")
            )));
        }
        let position = |key: &String| {
            header
                .iter()
                .position(|title| title == key)
                .ok_or_else(|| sheet.error(format!("has no column `{key}`; {}", suggestion(key, &header))))
        };
        let positions = keys.iter().map(position).collect::<Result<Vec<_>>>()?;
        let mut rows = HashMap::new();
        for row in lines {
            if row.cells.len() > header.len() {
                return Err(
                    sheet.row_error(row, "the row has more cells than the header; quote any text that holds a comma")
                );
            }
            let cells: Vec<Datum> = (0..header.len()).map(|column| Datum::parse(&row.cell(column).text())).collect();
            if rows.insert(positions.iter().map(|&column| cells[column].to_string()).collect(), cells).is_some() {
                return Err(sheet.row_error(
                    row,
                    format!("an earlier row has the same {}; remove one, or match on more columns", keys.join(" and ")),
                ));
            }
        }
        Ok(Self { header, keys, rows })
    }

    /// The cell under `title` in the row whose keys have the values that `value_of` gives.
    pub fn find(&self, title: &str, value_of: impl Fn(&str) -> Datum) -> Datum {
        // A name such as `20.30` is a number in the file.
        let key: Vec<String> =
            self.keys.iter().map(|key| Datum::parse(&value_of(key).to_string()).to_string()).collect();
        let cell = self.rows.get(&key).zip(self.header.iter().position(|other| other == title));
        cell.map(|(row, column)| row[column].clone()).unwrap_or_default()
    }

    pub fn value_titles(&self) -> impl Iterator<Item = &String> {
        self.header.iter().filter(|title| !self.keys.contains(title))
    }
}
