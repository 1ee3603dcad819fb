//! What a table's columns hold. A value's column is the one named, or the only one that it can be.

use std::collections::HashSet;

use hublab_core::input::{Result, suggestion};

use super::amounts::resembles_amount;
use super::{Cell, Label, Records, Unit, column_key, counts_up, has_word};

/// Titles that end in one of these hold identifiers.
const IDENTIFIERS: &str = "id index code zip postcode invoice order";
/// These end the titles of identifiers and of counts alike.
const NUMBERS: &str = "no nr number";
/// Words that a title of values has. They never choose a column, but they keep another from being chosen.
const VALUES: &str = "cost costs rent price fee lease flow flows amount quantity qty volume demand delivery pickup \
    capacity distance length time duration";

/// Where the nodes are.
pub struct Position {
    /// East, then north.
    pub columns: [usize; 2],
    pub is_geographic: bool,
}

impl Records<'_> {
    pub(super) fn all(&self, holds: impl Fn(usize) -> bool) -> Vec<usize> {
        self.columns.iter().copied().filter(|&column| holds(column)).collect()
    }

    /// The column with one of these titles, which may end in a unit. No other may share it.
    pub fn column(&self, titles: &[&str]) -> Result<Option<usize>> {
        let spellings: [fn(&str) -> String; 3] =
            [str::to_owned, column_key, |title| column_key(Unit::split_title(title).0)];
        for (spell, wanted) in spellings.into_iter().zip([str::to_owned, column_key, column_key]) {
            match self.all(|column| titles.iter().any(|title| wanted(title) == spell(&self.title(column))))[..] {
                [] => {}
                [column] => return Ok(Some(column)),
                [first, second, ..] => {
                    let [first, second] = [first, second].map(|column| self.title(column));
                    let problem = format!("cannot tell which column is meant, `{first}` or `{second}`");
                    return Err(self.sheet.error(format!("{problem}; rename one")));
                }
            }
        }
        Ok(None)
    }

    pub(super) fn is_text_column(&self, column: usize) -> bool {
        2 * self.cells(column).filter(|cell| cell.is_text() && !cell.is_crossed_out()).count() > self.body.len()
    }

    /// Whether a column holds numbers, or texts that may be meant as such.
    pub fn has_values(&self, column: usize) -> bool {
        let is_numeric = |cell: &Cell| match cell {
            Cell::Text(text) => text.starts_with('#') && text.ends_with(['!', '?', 'A']) || resembles_amount(text),
            other => other.number().is_some(),
        };
        let (mut numeric, mut filled) = (0, 0);
        for (cell, left) in self.cells(column).zip((0..self.body.len()).rev()).filter(|own| !own.0.is_empty()) {
            (numeric, filled) = (numeric + usize::from(is_numeric(cell)), filled + 1);
            // The rest cannot change the answer.
            if 3 * numeric >= filled + left || 3 * (numeric + left) < filled + left {
                break;
            }
        }
        numeric > 0 && 3 * numeric >= filled
    }

    fn title_ends_in(&self, column: usize, words: &str) -> bool {
        let title = self.title(column);
        let name = title.split(['(', '[']).next().unwrap_or_default();
        has_word(column_key(name).rsplit('_').next().unwrap_or_default(), words)
    }

    /// One label may be missing or repeated by mistake.
    pub fn tells_rows_apart(&self, column: usize) -> bool {
        let labels: HashSet<String> = self.cells(column).filter(|cell| !cell.is_empty()).map(Cell::text).collect();
        labels.len() + 1 >= self.body.len()
    }

    pub fn name_column(&self) -> Option<usize> {
        let texts = self.all(|column| self.is_text_column(column));
        let titled =
            texts.iter().find(|&&at| ["name", "node", "city", "label"].contains(&column_key(&self.title(at)).as_str()));
        // A region or a remark may stand before the names.
        let telling = || texts.iter().find(|&&column| self.tells_rows_apart(column));
        titled.or_else(telling).or(texts.first()).copied()
    }

    /// Whether its title says so, or it has none and counts the rows.
    fn is_identifier(&self, column: usize) -> bool {
        let title = column_key(&self.title(column));
        let counts_rows = || title.is_empty() && self.columns.len() > 1 && counts_up(self.cells(column));
        self.title_ends_in(column, IDENTIFIERS)
            || has_word(&title, "node name") && !title.contains('_')
            || column == self.columns[0] && counts_rows()
    }

    /// The columns by which other files may know the rows, beside their names.
    pub fn id_columns(&self) -> Vec<usize> {
        let names = self.name_column();
        let mut ids = self.all(|at| Some(at) != names && (self.is_identifier(at) || self.title_ends_in(at, NUMBERS)));
        ids.sort_by_key(|&column| !has_word(&self.title(column), "id node"));
        ids
    }

    pub fn id_column(&self) -> Option<usize> {
        self.id_columns().into_iter().find(|_| self.columns.len() > 1)
    }

    pub fn row_labels(&self) -> Result<Option<Vec<Label>>> {
        self.name_column().or(self.id_column()).map(|column| self.labels(column)).transpose()
    }

    pub fn position(&self) -> Result<Option<Position>> {
        let plane = (self.column(&["x"])?, self.column(&["y"])?);
        let globe = (self.column(&["longitude", "lon", "lng", "long"])?, self.column(&["latitude", "lat"])?);
        match (plane, globe) {
            ((None, None), (None, None)) => Ok(None),
            ((Some(x), Some(y)), (None, None)) => Ok(Some(Position { columns: [x, y], is_geographic: false })),
            ((None, None), (Some(x), Some(y))) => Ok(Some(Position { columns: [x, y], is_geographic: true })),
            _ => Err(self.sheet.error("give the columns `x` and `y`, or else `latitude` and `longitude`")),
        }
    }

    fn is_titled_as_value(&self, column: usize) -> bool {
        has_word(&self.title(column), VALUES) || self.units.get(column).is_some_and(Option::is_some)
    }

    /// The columns that may hold a value, readable or not. The `labels` name nodes.
    pub(super) fn candidates(&self, labels: &[usize]) -> Vec<usize> {
        let is_free = |column: usize| column < self.width && !labels.contains(&column) && !self.is_identifier(column);
        let all = self.all(|at| is_free(at) && (self.has_values(at) || has_word(&self.title(at), VALUES)));
        let others = Vec::from_iter(all.iter().copied().filter(|&column| !self.title_ends_in(column, NUMBERS)));
        if others.iter().all(|&column| self.is_titled_as_value(column)) { others } else { all }
    }

    /// The column of values: the one asked for, the one titled `key`, or the only one that it can be.
    pub(super) fn choose_column(&self, asked: Option<&str>, key: &str, labels: &[usize]) -> Result<usize> {
        let titles = |columns: &[usize]| Vec::from_iter(columns.iter().map(|&column| self.title(column)));
        if let Some(column) = self.column(&[asked.unwrap_or(key)])? {
            return Ok(column);
        } else if let Some(title) = asked {
            let remedy = suggestion(title, titles(&self.columns));
            return Err(self.sheet.error(format!("has no column `{title}`; {remedy}")));
        }
        let problem = format!("cannot tell which column is `{key}`");
        match self.candidates(labels)[..] {
            [column] => Ok(column),
            _ if self.header.is_some() => {
                let choices = titles(&self.all(|column| !labels.contains(&column))).join("`, `");
                Err(self.sheet.error(format!("{problem} among `{choices}`; add `#` and its title to the file's name")))
            }
            ref found => Err(self.sheet.row_error(self.body[0], format!(
                "{problem}: expected one of numbers, found {}; add a header, or set `decimal_mark = \",\"` if the commas are decimal",
                found.len()
            ))),
        }
    }
}
