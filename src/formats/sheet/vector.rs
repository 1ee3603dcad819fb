//! A vector from a column, a row or a plain stream of numbers; and points from two columns.

use hublab_core::input::{Matrix, Result};

use super::{Array, Records, Request, Sheet, Unit};

pub fn vector(sheet: &Sheet, request: Request<'_>) -> Result<Array> {
    let Request { key, column, range, nodes, .. } = request;
    let mut records = Records::new(sheet)?;
    let is_stream = sheet.is_plain_text && records.header.is_none() && records.row_labels()?.is_none();
    let is_one_row = records.body.len() == 1 && records.column(&[key])?.is_none();
    if column.is_some() || !(is_stream || is_one_row) {
        let names = records.name_column();
        let chosen = records.choose_column(column, key, names.as_slice())?;
        return by_rows(records, &[chosen], request, true);
    }
    // A single row may start with its own title.
    let row = records.body[0];
    records.columns.drain(..usize::from(is_one_row && row.cell(records.columns[0]).is_text()));
    records.header.take_if(|header| header.cells.len() != row.cells.len() || header.filled().count() <= 1);
    records.drop_total_columns(0, nodes)?;
    let Records { header, body, columns, .. } = records;
    let places = body.iter().flat_map(|&row| columns.iter().map(move |&column| (row, column)));
    let places = Vec::from_iter(places.filter(|(row, column)| *column < row.cells.len()));
    let unit = row.filled().next().filter(|cell| cell.is_text()).and_then(|title| Unit::split_title(&title.text()).1);
    let (cells, units) = sheet.quantities(&places, |_| unit.as_ref(), range)?;
    let labels = header.map(|header| columns.iter().map(|&at| sheet.label(header, at)).collect()).transpose()?;
    Ok(Array { cells: Matrix::from_cells(1, cells), labels, is_partial: false, units })
}

pub fn points(sheet: &Sheet, request: Request<'_>) -> Result<Array> {
    let records = Records::new(sheet)?;
    let columns = match records.position()? {
        Some(position) if position.is_geographic => {
            let problem = "latitudes and longitudes are not plane coordinates; name this file as `node_table`";
            return Err(sheet.error(problem));
        }
        Some(position) => position.columns.to_vec(),
        None if records.columns.len() == 2 => records.columns.clone(),
        None => records.candidates(records.name_column().as_slice()),
    };
    if columns.len() != 2 {
        return Err(sheet.error("expected two columns of numbers; head them `x` and `y`"));
    }
    by_rows(records, &columns, request, false)
}

/// Only numbers that are `additive` can have a total.
fn by_rows(mut records: Records<'_>, columns: &[usize], request: Request<'_>, additive: bool) -> Result<Array> {
    records.drop_summaries(columns, request.nodes)?;
    if additive && request.nodes.is_none() && records.name_column().is_some() {
        records.refuse_unlabelled_total(columns)?;
    }
    let (cells, units) = records.numbers(columns, request.range)?;
    let names = records.name_column().or(records.id_column()).filter(|column| !columns.contains(column));
    let labels = names.map(|column| records.labels(column)).transpose()?;
    Ok(Array { cells: Matrix::from_cells(columns.len(), cells), labels, is_partial: false, units })
}
