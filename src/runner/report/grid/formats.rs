//! A table under its columns' own names: as CSV, which keeps every digit, and as terminal text.

use std::io;

use hublab_core::input::format_number;

use super::{Grid, Title};
use crate::expression::Datum;
use crate::report::escape;

const CSV_BUFFER_BYTES: usize = 1 << 16;
const MOST_TERMINAL_ROWS: usize = 60;
const WIDEST_TERMINAL_CELL: usize = 48;

pub fn write_csv(
    out: impl io::Write,
    header: &[String],
    rows: impl Iterator<Item = impl Iterator<Item = Datum>>,
) -> io::Result<()> {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(CSV_BUFFER_BYTES).from_writer(out);
    writer.write_record(header.iter().map(|title| escape::csv(title).into_owned()))?;
    let mut record = csv::ByteRecord::new();
    for row in rows {
        record.clear();
        row.for_each(|datum| match datum {
            Datum::Empty => record.push_field(b""),
            Datum::Number(number) => record.push_field(format_number(number).as_bytes()),
            Datum::Text(text) => record.push_field(escape::csv(&text).as_bytes()),
        });
        writer.write_byte_record(&record)?;
    }
    writer.flush()
}

impl Grid {
    fn is_numeric(&self, column: usize) -> bool {
        self.rows[..self.rows.len() - self.summaries].iter().all(|row| !matches!(row[column].datum, Datum::Text(_)))
    }

    fn alignments(&self) -> Vec<bool> {
        (0..self.titles.len()).map(|column| self.is_numeric(column)).collect()
    }

    /// At most `most` of the body's rows and the summaries, and a sentence on those left out.
    pub(super) fn shown(&self, most: usize) -> (Vec<usize>, Option<String>) {
        let body = self.rows.len() - self.summaries;
        let rows = Vec::from_iter((0..body).take(most).chain((body..self.rows.len()).take(most)));
        let omitted = self.rows.len() - rows.len();
        (rows, (omitted > 0).then(|| format!("{omitted} more rows are in tables/{}.csv", self.name)))
    }

    pub fn csv(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        // Writing to memory cannot fail.
        let _ = write_csv(
            &mut bytes,
            &self.titles.iter().map(Title::full).collect::<Vec<_>>(),
            self.rows.iter().map(|row| row.iter().map(|cell| cell.datum.clone())),
        );
        bytes
    }

    pub fn text(&self) -> String {
        self.text_of(MOST_TERMINAL_ROWS, &|row, column| self.rows[row][column].datum.readable())
    }

    /// With every row, and the numbers as a page has them.
    pub fn typeset_text(&self) -> String {
        let columns = self.columns();
        self.text_of(usize::MAX, &|row, column| columns[column].cells[row].0.clone())
    }

    fn text_of(&self, most_rows: usize, cell: &dyn Fn(usize, usize) -> String) -> String {
        let (rows, omitted) = self.shown(most_rows);
        let short = |text: &str| match escape::one_line(text) {
            text if text.chars().count() > WIDEST_TERMINAL_CELL => format!("{text:.0$}…", WIDEST_TERMINAL_CELL - 1),
            text => text,
        };
        let starts_group = |at: usize| at == 0 || self.titles[at - 1].group != self.titles[at].group;
        let mut lines: Vec<Vec<String>> = Vec::new();
        if self.titles.iter().any(|title| !title.group.is_empty()) {
            lines.push(
                (0..self.titles.len())
                    .map(|at| if starts_group(at) { short(&self.titles[at].group) } else { String::new() })
                    .collect(),
            );
        }
        lines.push(self.titles.iter().map(|title| short(&title.name)).collect());
        lines.extend(rows.iter().map(|&row| (0..self.titles.len()).map(|column| short(&cell(row, column))).collect()));
        let widths: Vec<usize> = (0..self.titles.len())
            .map(|at| lines.iter().map(|line| line[at].chars().count()).max().unwrap_or(0))
            .collect();
        let alignments = self.alignments();
        let pad = |(at, text): (usize, &String)| {
            let (gap, width) = (
                if at == 0 {
                    ""
                } else if starts_group(at) {
                    " │ "
                } else {
                    "  "
                },
                widths[at],
            );
            if alignments[at] { format!("{gap}{text:>width$}") } else { format!("{gap}{text:width$}") }
        };
        lines
            .iter()
            .map(|line| line.iter().enumerate().map(pad).collect::<String>().trim_end().to_owned())
            .chain(omitted)
            .chain(self.notes.iter().map(|note| escape::one_line(note)))
            .collect::<Vec<_>>()
            .join("\n")
    }
}
