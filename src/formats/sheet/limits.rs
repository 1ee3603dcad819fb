//! How large a table may be. Each limit is checked before the memory or the time is spent.

/// As in a spreadsheet program, and more than any instance has nodes.
const MOST_COLUMNS: usize = 16_384;
const MOST_ROWS: usize = 20_000_000;
/// The largest matrix with its labels: 3 GB.
const MOST_CELLS: usize = 120_000_000;
/// Room for the 32,767 characters that Excel allows.
const LONGEST_CELL: usize = 128 << 10;

const REMEDY: &str = "keep only the rows and columns that hold data, or add up the rows of each pair";

pub fn check_size(rows: usize, cells: usize) -> Result<(), String> {
    let limits = [(rows, "rows", MOST_ROWS), (cells, "cells in its used range", MOST_CELLS)];
    match limits.into_iter().find(|own| own.0 > own.2) {
        Some((count, what, most)) => Err(format!("has {count} {what}, above the limit of {most}; {REMEDY}")),
        None => Ok(()),
    }
}

/// `length` is in bytes.
pub fn check_cell(column: usize, length: usize) -> Result<(), String> {
    if column >= MOST_COLUMNS {
        Err(format!("the row has more cells than the limit of {MOST_COLUMNS}; give each row a line of its own"))
    } else if length > LONGEST_CELL {
        Err(format!("column {} is longer than the limit of {LONGEST_CELL} bytes; is a quote left open?", column + 1))
    } else {
        Ok(())
    }
}
