//! A vector from a column, a row or a plain stream of numbers.

use super::{Array, Records, Sheet};
use crate::input::{Matrix, Range, Result};

pub fn vector(sheet: &Sheet, column: Option<&str>, key: &str, range: Range) -> Result<Array> {
    let records = Records::new(sheet)?;
    let is_stream = sheet.is_plain_text && records.header.is_none() && records.row_labels()?.is_none();
    let is_one_row = records.len() == 1 && records.column(&[key]).is_none();
    let (cells, rows) = if column.is_none() && (is_stream || is_one_row) {
        // A single row may start with its own title.
        let first = usize::from(is_one_row && records.body[0].cell(0).is_text());
        let cells =
            records.body.iter().flat_map(|row| (first..row.cells.len()).map(move |at| sheet.number(row, at, range)));
        let header =
            records.header_row.filter(|row| row.cells.len() == records.body[0].cells.len() && row.cells.len() > 1);
        let labels = header.map(|row| (first..row.cells.len()).map(|at| sheet.label(row, at)).collect());
        (cells.collect::<Result<_>>()?, labels.transpose()?)
    } else {
        let chosen = records.choose_column(column, key, &records.value_columns())?;
        (records.numbers(chosen, range)?, records.row_labels()?)
    };
    Ok(Array::Dense { cells: Matrix::from_cells(1, cells), rows, columns: None })
}
