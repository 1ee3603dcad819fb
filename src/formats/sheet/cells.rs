//! Texts to numbers and amounts, under the decimal mark that the file shows.

use std::collections::HashSet;

use super::amounts::{Amounts, Pending};
use super::number::read_number;
use super::{Amount, Cell, Dialect, Row};

/// Turns texts into numbers and amounts. Returns a cell with a decimal point and one with a comma, if there are both.
pub fn interpret(rows: &mut [Row], dialect: Dialect, delimiter: u8) -> Option<[(usize, String); 2]> {
    let (mut bare, mut amounts, mut shown) = (Vec::new(), Amounts::default(), [None, None]);
    for (at, row) in rows.iter_mut().enumerate() {
        for (cell, column) in row.cells.iter_mut().zip(0..) {
            let Cell::Text(text) = cell else { continue };
            let reading = read_number(if dialect.is_results { text.trim_matches(['*', '†', '‡']) } else { text });
            match (reading.with_point, reading.with_comma) {
                (None, None) if text.chars().all(|c| matches!(c, '-' | '–' | '—')) => *cell = Cell::Empty,
                (None, None) => {}
                (Some(a), Some(b)) if a.total_cmp(&b).is_eq() => *cell = Cell::Number(a),
                (Some(number), None) | (None, Some(number)) if dialect.decimal_mark.is_none() => {
                    shown[usize::from(reading.with_point.is_none())]
                        .get_or_insert_with(|| (row.line, text.to_string()));
                    *cell = Cell::Number(number);
                }
                _ => bare.push(Pending { at, column, reading, unit: None, mark: None }),
            }
        }
        amounts.add(at, row, delimiter);
    }
    let amounts = amounts.finish(rows);
    let marks = match &shown {
        [None, None] => ['.', ','].map(|mark| amounts.iter().any(|own| own.mark == Some(mark))),
        shown => shown.each_ref().map(Option::is_some),
    };
    let mark = dialect.decimal_mark.or((marks[0] != marks[1]).then_some(if marks[0] { '.' } else { ',' }));
    // Between commas or spaces a point is decimal, unless `1.200` stands among whole numbers, as no fixed format has it.
    let is_whole = |cell: &Cell| matches!(cell, Cell::Number(number) if *number != 0.0 && number.fract() == 0.0);
    let padded = bare.iter().filter(|own| rows[own.at].cells[own.column as usize].spelling().ends_with('0'));
    let padded: HashSet<usize> = padded.map(|own| own.column as usize).collect();
    let trusts_points = (b", ".contains(&delimiter) || (dialect.is_results && delimiter != b';'))
        && !padded.iter().any(|&column| rows.iter().any(|row| is_whole(row.cell(column))));
    for Pending { at, column, reading, unit, .. } in bare.into_iter().chain(amounts) {
        let cell = &mut rows[at].cells[column as usize];
        let Cell::Text(text) = cell else { continue };
        let is_money = unit.as_ref().is_some_and(|unit| unit.is_money());
        let number = match (mark, reading.with_point, reading.with_comma) {
            (Some('.'), number, _) | (Some(_), _, number) => number.map(Ok),
            (None, Some(a), Some(b)) if a != b && (!trusts_points || is_money || text.contains(',')) => {
                Some(Err(format!("`{text}` may be a decimal or thousands; set `decimal_mark` to \".\" or \",\"")))
            }
            (None, a, b) => a.or(b).map(Ok),
        };
        *cell = match (number, unit) {
            (None, _) => continue,
            (Some(Ok(number)), None) => Cell::Number(number),
            (Some(number), unit) => Cell::Amount(Box::new(Amount { text: std::mem::take(text), unit, number })),
        };
    }
    let [point, comma] = shown;
    Some([point?, comma?])
}
