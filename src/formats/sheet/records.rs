//! Tells a sheet's title, header, body and notes apart.

use std::collections::BTreeMap;

use hublab_core::input::{Range, Result};

use super::{Cell, Label, Row, Sheet, Unit, counts_up, has_word};

pub struct Records<'a> {
    pub sheet: &'a Sheet,
    pub header: Option<&'a Row>,
    pub body: Vec<&'a Row>,
    /// Those with a title or an entry.
    pub columns: Vec<usize>,
    /// Where a record ends.
    pub(super) width: usize,
    /// By column, from its title or a row of units.
    pub(super) units: Vec<Option<Unit>>,
}

impl<'a> Records<'a> {
    pub fn new(sheet: &'a Sheet) -> Result<Self> {
        let (rows, mut lengths) = (&sheet.rows, BTreeMap::new());
        // A table of names alone has its header on top.
        let has_numbers = rows.iter().any(Row::has_number);
        let records = rows.iter().filter(|row| row.has_number() || !has_numbers);
        records.for_each(|row| *lengths.entry(row.cells.len()).or_insert(0) += 1);
        let width = lengths.into_iter().max_by_key(|&(length, count)| (count, length)).map_or(0, |(length, _)| length);

        // A title may hold a year, and a row of node numbers may stand above their names.
        let is_named = |row: &Row| row.filled().next().is_some_and(Cell::is_text);
        let is_title = |row: &Row| !row.has_number() || (is_named(row) && row.cells.len() != width);
        let is_numbering =
            |row: &Row| row.filled().count() > 2 && counts_up(row.filled().skip_while(|it| it.is_text()));
        let preamble = rows.iter().take_while(|row| is_title(row) || is_numbering(row)).count();
        let mut last_words = rows[..preamble].iter().rposition(|row| !row.has_number());
        // Words right below a header that covers them are units, or a record whose numbers are missing or damaged.
        let is_covered = |&at: &usize| {
            let (row, Some(above)) = (&rows[at], rows[..at].last()) else { return false };
            let mut places = (0..row.cells.len()).filter(|&column| !row.cell(column).is_empty()).skip(1);
            let is_header = !above.has_number() && above.cells.len() >= width && above.filled().count() > 1;
            let is_adjacent = above.line + 1 == row.line || !has_numbers;
            is_header && is_adjacent && places.all(|column| !above.cell(column).is_empty())
        };
        while let Some(at) = last_words.filter(is_covered) {
            last_words = Some(at - 1);
        }
        let mut start = last_words.map_or(0, |last| last + 1);
        let header = last_words.map(|last| &rows[last]).filter(|row| {
            row.cells.len() + 1 >= width && (row.filled().count() > 1 || !rows.get(start).is_some_and(is_named))
        });
        if header.is_none() {
            start +=
                rows[start..].iter().take_while(|row| is_title(row) && row.filled().skip(1).any(Cell::is_text)).count();
        }

        // Below the table, a note or a stray cell is no record. A lone name right below it is one with its number missing.
        let is_stray =
            |row: &Row| row.cells.iter().take(width).all(Cell::is_empty) && (header.is_some() || !row.has_number());
        let is_lone = |row: &Row| !row.has_number() && row.filled().count() == 1;
        let is_remark = |row: &Row| row.filled().any(|cell| cell.text().starts_with('#') || cell.text().contains(':'));
        let mut end = rows.iter().rposition(|row| !is_lone(row) && !is_stray(row)).map_or(start, |last| last + 1);
        let follows = |pair: &&[Row]| pair[0].line + 1 == pair[1].line && !is_stray(&pair[1]) && !is_remark(&pair[1]);
        end += rows[end.saturating_sub(1)..].windows(2).take_while(follows).count();
        // A printed table repeats its header on each page.
        let is_record = |row: &&Row| header.is_none_or(|header| header.cells != row.cells);
        let body = Vec::from_iter(rows.get(start..end).unwrap_or_default().iter().filter(is_record));
        if body.is_empty() {
            return Err(sheet.error("has no rows of numbers"));
        }
        let mut is_used = Vec::new();
        body.iter().chain(header.iter().filter(|_| !sheet.is_plain_text)).for_each(|row| row.mark_filled(&mut is_used));
        let titles = header.iter().flat_map(|row| &row.cells);
        let units = titles.map(|title| title.is_text().then(|| Unit::split_title(&title.text()).1)?).collect();
        let columns = (0..is_used.len()).filter(|&column| is_used[column]).collect();
        let width = header.map_or(width, |row| row.cells.len());
        Ok(Self { sheet, header, body, columns, width, units }.without_row_of_units())
    }

    /// Right below the header, a row with no name and no number gives the columns' units.
    fn without_row_of_units(mut self) -> Self {
        let (Some(_), &[row, next, ..]) = (self.header, &self.body[..]) else { return self };
        let is_figure = |column: usize| match row.cell(column) {
            Cell::Amount(amount) => {
                Unit::of_caption(&amount.text).is_none() || matches!(next.cell(column), Cell::Amount(_))
            }
            cell => cell.number().is_some(),
        };
        let is_caption = |cell: &Cell| cell.text().starts_with(['(', '[']) || has_word(&cell.text(), "unit units text");
        let names = || self.name_column().or(self.id_column()).map(|column| row.cell(column));
        let is_nameless = || names().is_some_and(|cell| cell.is_empty() || is_caption(cell));
        let has_only_units = || row.filled().all(|cell| is_caption(cell) || Unit::of_caption(&cell.text()).is_some());
        if !(0..row.cells.len()).any(is_figure) && (has_only_units() || is_nameless()) {
            for (unit, cell) in self.units.iter_mut().zip(&row.cells) {
                *unit = Unit::of_caption(&cell.text()).or(unit.take());
            }
            self.body.remove(0);
        }
        self
    }

    pub fn title(&self, column: usize) -> String {
        self.header.map(|header| header.cell(column).text()).unwrap_or_default()
    }

    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &'a Cell> + Clone {
        self.body.iter().map(move |row| row.cell(column))
    }

    pub fn labels(&self, column: usize) -> Result<Vec<Label>> {
        self.body.iter().map(|row| self.sheet.label(row, column)).collect()
    }

    /// Row by row, the numbers of columns that measure the same, such as x and y, and their units.
    pub fn numbers(&self, columns: &[usize], range: Range) -> Result<(Vec<f64>, Vec<Unit>)> {
        self.body.iter().try_for_each(|row| self.check_length(row))?;
        let places = Vec::from_iter(self.body.iter().flat_map(|&row| columns.iter().map(move |&column| (row, column))));
        self.sheet.quantities(&places, |column| self.units.get(column)?.as_ref(), range)
    }

    /// A long row has shifted cells, as after an unquoted comma in a name or a number.
    pub(super) fn check_length(&self, row: &Row) -> Result<()> {
        let (line, found, expected) = (row.line, row.cells.len(), self.width);
        if found > expected {
            let remedy = "remove the extra ones, quote any text with a comma, or set `decimal_mark = \",\"` if the commas are decimal";
            return Err(self.sheet.row_error(row, format!("row {line} has {found} cells, not {expected}; {remedy}")));
        }
        Ok(())
    }
}
