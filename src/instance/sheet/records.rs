//! Tells a sheet's title, header, body and notes apart.

use std::collections::BTreeMap;

use super::{Cell, Label, Row, Sheet, counts_up};
use crate::input::{Range, Result, suggestion};

pub struct Records<'a> {
    pub sheet: &'a Sheet,
    pub header: Option<Vec<String>>,
    pub header_row: Option<&'a Row>,
    pub body: &'a [Row],
    pub width: usize,
}

/// A column's title as a key: `Hub cost` is `hub_cost`.
pub fn column_key(title: &str) -> String {
    let lower = title.to_lowercase();
    lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

fn has_number(row: &Row) -> bool {
    row.cells.iter().any(|cell| cell.number().is_some())
}

impl<'a> Records<'a> {
    pub fn new(sheet: &'a Sheet) -> Result<Self> {
        let mut lengths = BTreeMap::new();
        sheet
            .rows
            .iter()
            .filter(|row| has_number(row))
            .for_each(|row| *lengths.entry(row.cells.len()).or_insert(0) += 1);
        let width = lengths.into_iter().max_by_key(|&(length, count)| (count, length)).map_or(0, |(length, _)| length);

        // A title may hold a year, and a row of node numbers may stand above their names.
        let is_title = |row: &Row| !has_number(row) || (row.cell(0).is_text() && row.cells.len() != width);
        let is_numbering =
            |row: &Row| width > 2 && counts_up(row.cells.iter().skip_while(|cell| cell.number().is_none()));
        let preamble = sheet.rows.iter().take_while(|row| is_title(row) || is_numbering(row)).count();
        let mut last_words = sheet.rows[..preamble].iter().rposition(|row| !has_number(row));
        // A row of words right below a full header is a record whose numbers are damaged, and no second header.
        let is_under_header = |&at: &usize| {
            at.checked_sub(1).map(|above| &sheet.rows[above]).is_some_and(|above| {
                let is_full = above.cells.len() == width && above.cells.iter().skip(1).all(Cell::is_text);
                width > 1 && is_full && !has_number(above) && above.line + 1 == sheet.rows[at].line
            })
        };
        while let Some(at) = last_words.filter(is_under_header) {
            last_words = Some(at - 1);
        }
        let mut start = last_words.map_or(0, |last| last + 1);
        let header_row = last_words.map(|last| &sheet.rows[last]).filter(|row| {
            let is_unlabelled = sheet.rows.get(start).is_some_and(|first| !first.cell(0).is_text());
            row.cells.len() + 1 >= width && (row.cells.len() > 1 || is_unlabelled)
        });
        if header_row.is_none() {
            start += sheet.rows[start..]
                .iter()
                .take_while(|row| is_title(row) && row.cells.iter().skip(1).any(Cell::is_text))
                .count();
        }

        // Below the table, a note or a stray cell beside it is no record. A lone name there is a record with its number missing.
        let is_remark = |row: &Row| matches!(row.cells.as_slice(), [Cell::Text(text)] if text.starts_with('#') || text.contains(':'));
        let is_stray = |row: &Row| row.cells.iter().take(width).all(|cell| *cell == Cell::Empty);
        let end = sheet.rows.iter().rposition(|row| !is_remark(row) && !is_stray(row)).map_or(0, |last| last + 1);
        let body = sheet
            .rows
            .get(start..end)
            .filter(|body| !body.is_empty())
            .ok_or_else(|| sheet.error("has no rows of numbers"))?;
        let header: Option<Vec<String>> = header_row.map(|row| row.cells.iter().map(Cell::text).collect());
        let width = if sheet.is_plain_text { width } else { width.max(header.as_ref().map_or(0, Vec::len)) };
        Ok(Self { sheet, header, header_row, body, width })
    }

    pub fn len(&self) -> usize {
        self.body.len()
    }

    /// The column with one of these titles.
    pub fn column(&self, keys: &[&str]) -> Option<usize> {
        self.header.as_ref()?.iter().position(|title| keys.contains(&column_key(title).as_str()))
    }

    pub fn named_column(&self, title: &str) -> Result<usize> {
        let missing = || {
            self.sheet.error(format!("has no column `{title}`; {}", suggestion(title, self.header.iter().flatten())))
        };
        self.column(&[&column_key(title)]).ok_or_else(missing)
    }

    pub fn is_text_column(&self, column: usize) -> bool {
        2 * self.body.iter().filter(|row| row.cell(column).is_text()).count() > self.len()
    }

    pub fn name_column(&self) -> Option<usize> {
        self.column(&["name", "node", "city", "label"])
            .filter(|&column| self.is_text_column(column))
            .or_else(|| (0..self.width).find(|&column| self.is_text_column(column)))
    }

    /// A column headed as identifiers, or an unheaded first one that counts the rows.
    pub fn id_column(&self) -> Option<usize> {
        let is_unheaded = self.header.as_ref().is_none_or(|header| column_key(&header[0]).is_empty());
        let counts_rows = self.width > 1 && is_unheaded && counts_up(self.body.iter().map(|row| row.cell(0)));
        let headed = ["id", "node", "no", "number", "index", "name"].iter().filter_map(|key| self.column(&[key]));
        headed.chain(counts_rows.then_some(0)).find(|&column| Some(column) != self.name_column())
    }

    pub fn value_columns(&self) -> Vec<usize> {
        (0..self.width).filter(|&column| !self.is_text_column(column) && Some(column) != self.id_column()).collect()
    }

    /// The column of values: the one asked for, the one titled `key`, or the only one.
    pub fn choose_column(&self, asked: Option<&str>, key: &str, candidates: &[usize]) -> Result<usize> {
        match (asked, self.column(&[key]), candidates) {
            (Some(title), ..) => self.named_column(title),
            (_, Some(column), _) | (_, _, &[column]) => Ok(column),
            _ if self.header.is_some() => Err(self.sheet.error(format!(
                "cannot tell which column is `{key}`; add `#` and the column's title to the file's name"
            ))),
            _ => Err(self.sheet.row_error(&self.body[0], format!(
                "expected one column of numbers for `{key}`, found {}; add a header, or set `decimal_mark = \",\"` if the commas are decimal",
                candidates.len()
            ))),
        }
    }

    pub fn labels(&self, column: usize) -> Result<Vec<Label>> {
        self.body.iter().map(|row| self.sheet.label(row, column)).collect()
    }

    pub fn row_labels(&self) -> Result<Option<Vec<Label>>> {
        self.name_column().or(self.id_column()).map(|column| self.labels(column)).transpose()
    }

    pub fn numbers(&self, column: usize, range: Range) -> Result<Vec<f64>> {
        self.body
            .iter()
            .map(|row| self.check_length(row).and_then(|()| self.sheet.number(row, column, range)))
            .collect()
    }

    /// A long row has shifted cells, as after an unquoted comma in a name or a number.
    pub fn check_length(&self, row: &Row) -> Result<()> {
        let (found, expected) = (row.cells.len(), self.header.as_ref().map_or(self.width, Vec::len));
        if found > expected {
            let remedy = "remove the extra ones, or set `decimal_mark = \",\"` if the commas are decimal";
            return Err(self
                .sheet
                .row_error(row, format!("row {} has {found} cells, not {expected}; {remedy}", row.line)));
        }
        Ok(())
    }
}
