//! A plan as a workbook: a sheet for each table, with numbers as numbers and text as text.

use hublab_runner::expression::Datum;
use hublab_runner::report::Grid;
use rust_xlsxwriter::{Format, Workbook, XlsxError};

use super::Proposal;
use super::tables::details;

/// The most characters that a cell holds.
const LONGEST_TEXT: usize = 32_767;
const WIDEST_COLUMN: u32 = 700;

pub fn workbook(proposal: &Proposal) -> Result<Vec<u8>, XlsxError> {
    let (mut book, mut summary) = (Workbook::new(), Grid::new("Summary", "", &["Item", "Value"]));
    let outcome = &proposal.best.outcome;
    let facts = [
        ("Instance", proposal.title.as_str().into()),
        ("Model", proposal.best.instance.model.as_str().into()),
        ("Method", proposal.best.method.name.into()),
        ("Status", outcome.status.to_string().into()),
        ("Objective", outcome.objective.into()),
        ("Bound", outcome.bound.into()),
        ("Seconds", outcome.seconds.into()),
    ];
    let sentences = proposal.summary().into_iter().map(|sentence| ("In words", Datum::from(sentence)));
    facts.into_iter().chain(sentences).for_each(|(item, value)| summary.push([item.into(), value]));
    for grid in [summary].into_iter().chain(proposal.costs()).chain(details(&proposal.best)) {
        add_sheet(&mut book, &grid.name, &grid)?;
    }
    for grid in proposal.today.iter().flat_map(details) {
        add_sheet(&mut book, &format!("{} today", grid.name), &grid)?;
    }
    book.save_to_buffer()
}

fn add_sheet(book: &mut Workbook, name: &str, grid: &Grid) -> Result<(), XlsxError> {
    let (sheet, bold) = (book.add_worksheet().set_name(name)?, Format::new().set_bold());
    for (title, column) in grid.titles.iter().zip(0..) {
        sheet.write_string_with_format(0, column, &title.name, &bold)?;
        let cells = || grid.rows.iter().map(|row| &row[usize::from(column)].datum);
        let numbers = || cells().filter_map(Datum::number);
        let fractions = if numbers().all(|number| number.abs() < 1.0) { "General" } else { "#,##0.00" };
        let format =
            Format::new().set_num_format(if numbers().all(|own| own.fract() == 0.0) { "#,##0" } else { fractions });
        for (datum, row) in cells().zip(1..) {
            match datum {
                Datum::Empty => continue,
                Datum::Number(number) => sheet.write_number_with_format(row, column, *number, &format)?,
                Datum::Text(text) => sheet.write_string(row, column, format!("{text:.LONGEST_TEXT$}"))?,
            };
        }
    }
    sheet.set_freeze_panes(1, 0)?.set_autofit_max_width(WIDEST_COLUMN).autofit();
    Ok(())
}
