//! A table under its columns' own names: as CSV and JSON, which keep every digit, and as terminal text.

use std::io;

use hublab_core::input::format_number;
use itertools::{Itertools, chain};
use serde_json::Value as Json;

use super::typesetting::length;
use super::{Grid, Title};
use crate::expression::Datum;
use crate::report::escape;

const MOST_TERMINAL_ROWS: usize = 60;
const WIDEST_TERMINAL_CELL: usize = 48;

pub fn push_number(bytes: &mut Vec<u8>, number: f64) {
    // Most numbers are whole, and those are far quicker to write as integers.
    let text = if number == f64::from(number as i32) { (number as i32).to_string() } else { format_number(number) };
    bytes.extend(text.as_bytes());
}

pub fn write_rows(
    out: impl io::Write,
    rows: impl IntoIterator<Item = impl IntoIterator<Item = Datum>>,
) -> io::Result<()> {
    let (mut writer, mut field) = (csv::Writer::from_writer(out), Vec::new());
    for row in rows {
        for datum in row {
            field.clear();
            match datum {
                Datum::Empty => {}
                Datum::Number(number) => push_number(&mut field, number),
                Datum::Text(text) => field.extend(escape::csv(&text).as_bytes()),
            }
            writer.write_field(&field)?;
        }
        writer.write_record(None::<&[u8]>)?;
    }
    writer.flush()
}

pub fn write_csv(
    mut out: impl io::Write,
    header: &[String],
    rows: impl Iterator<Item = impl Iterator<Item = Datum>>,
) -> io::Result<()> {
    write_rows(&mut out, [header.iter().map(|title| title.as_str().into())])?;
    write_rows(out, rows)
}

impl Grid {
    /// At most `most` of the body's rows and the summaries, and a sentence on those left out.
    pub(super) fn shown(&self, most: usize) -> (Vec<usize>, Option<String>) {
        let rows = Vec::from_iter((0..self.body()).take(most).chain((self.body()..self.rows.len()).take(most)));
        let omitted = self.rows.len() - rows.len();
        (rows, (omitted > 0).then(|| format!("{omitted} more rows are in tables/{}.csv", self.name)))
    }

    pub fn csv(&self) -> Vec<u8> {
        let (mut bytes, header) = (Vec::new(), Vec::from_iter(self.titles.iter().map(Title::full)));
        // Writing to memory cannot fail.
        let _ = write_csv(&mut bytes, &header, self.rows.iter().map(|row| row.iter().map(|cell| cell.datum.clone())));
        bytes
    }

    /// An object for each row.
    pub fn json(&self) -> Json {
        let names = Vec::from_iter(self.titles.iter().map(Title::full));
        self.rows
            .iter()
            .map(|row| names.iter().zip(row.iter().map(|cell| cell.datum.json())).collect::<Json>())
            .collect()
    }

    fn readable(&self, row: usize, column: usize) -> String {
        self.rows[row][column].marked(&self.rows[row][column].datum.readable())
    }

    pub fn text(&self) -> String {
        self.text_of(MOST_TERMINAL_ROWS, &|row, column| self.readable(row, column))
    }

    /// With every row, and with the digits that were asked for.
    pub fn whole_text(&self) -> String {
        let asked = |(at, title): (usize, &Title)| title.digits.map(|_| Vec::from_iter(self.written(at)));
        let asked = Vec::from_iter(self.titles.iter().enumerate().map(asked));
        self.text_of(usize::MAX, &|row, column| match &asked[column] {
            Some(texts) => self.rows[row][column].marked(&texts[row]),
            None => self.readable(row, column),
        })
    }

    /// With every row, and the numbers as a page has them.
    pub fn typeset_text(&self) -> String {
        let columns = self.columns();
        self.text_of(usize::MAX, &|row, column| columns[column].cells[row].0.clone())
    }

    fn text_of(&self, most_rows: usize, cell: &dyn Fn(usize, usize) -> String) -> String {
        let (rows, omitted) = self.shown(most_rows);
        let short = |text: &str| match escape::one_line(text) {
            text if length(&text) > WIDEST_TERMINAL_CELL => format!("{text:.0$}…", WIDEST_TERMINAL_CELL - 1),
            text => text,
        };
        let has_groups = self.titles.iter().any(|title| !title.group.is_empty());
        let mut lines = vec![String::new(); usize::from(has_groups) + 1 + rows.len()];
        for (at, title) in self.titles.iter().enumerate() {
            let starts_group = at == 0 || self.titles[at - 1].group != title.group;
            let group = has_groups.then(|| if starts_group { title.group.clone() } else { String::new() });
            let texts = chain!(group, [title.name.clone()], rows.iter().map(|&row| cell(row, at)));
            let texts = Vec::from_iter(texts.map(|text| short(&text)));
            let width = texts.iter().map(|text| length(text)).max().unwrap_or(0);
            let is_text = self.rows[..self.body()].iter().any(|row| matches!(row[at].datum, Datum::Text(_)));
            let gap = if starts_group { " │ " } else { "  " };
            for (line, text) in lines.iter_mut().zip(texts) {
                *line += if at == 0 { "" } else { gap };
                *line += &if is_text { format!("{text:width$}") } else { format!("{text:>width$}") };
            }
        }
        let notes = self.notes.iter().map(|note| escape::one_line(note));
        chain!(lines.iter().map(|line| line.trim_end().to_owned()), omitted, notes).join("\n")
    }
}
