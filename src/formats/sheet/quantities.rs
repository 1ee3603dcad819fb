//! Reads the cells of one value in one unit.

use hublab_core::input::{Range, Result};

use super::{Cell, Row, Sheet, Unit};

/// A value with more units than this is refused at one of them anyway.
const MOST_UNITS: usize = 16;

/// A row and a column.
pub type Place<'a> = (&'a Row, usize);

impl Sheet {
    /// The numbers in their commonest unit, and all of their units with that one first. `headed` gives a column's.
    pub(super) fn quantities<'a>(
        &self,
        places: &[Place<'a>],
        headed: impl Fn(usize) -> Option<&'a Unit>,
        range: Range,
    ) -> Result<(Vec<f64>, Vec<Unit>)> {
        let own_unit = |&(row, column): &Place<'a>| match row.cell(column) {
            Cell::Amount(amount) => amount.unit.as_deref(),
            _ => None,
        };
        let unit_at = |place: &Place<'a>| own_unit(place).or_else(|| headed(place.1));
        let numbers = places.iter().map(|&(row, column)| self.number(row, column, range));
        let mut numbers = numbers.collect::<Result<Vec<_>>>()?;
        let mut counts: Vec<(&Unit, usize)> = Vec::new();
        for unit in places.iter().zip(&numbers).filter(|own| *own.1 != 0.0).filter_map(|own| unit_at(own.0)) {
            match counts.iter().position(|count| count.0.is_same(unit)) {
                Some(at) => counts[at].1 += 1,
                None => counts.extend((counts.len() < MOST_UNITS).then_some((unit, 1))),
            }
        }
        counts.sort_by_key(|count| std::cmp::Reverse(count.1));
        let Some(&(common, _)) = counts.first() else { return Ok((numbers, Vec::new())) };
        for (place @ &(row, column), number) in places.iter().zip(&mut numbers).filter(|own| *own.1 != 0.0) {
            let refuse =
                |problem: String| self.cell_error(row, column, format!("`{}` {problem}", row.cell(column).text()));
            if let Some((own, heading)) = own_unit(place).zip(headed(column).filter(|unit| unit.multiple != 1.0))
                && !own.is_same(heading)
            {
                return Err(refuse(format!("is in {own} below a title in {heading}; state one unit")));
            }
            *number = match unit_at(place) {
                Some(unit) if unit.is_same(common) => *number,
                Some(unit) => (unit.convert(*number, common).filter(|&converted| range.contains(converted)))
                    .ok_or_else(|| {
                        let what = if unit.is_money() { "currency" } else { "unit" };
                        refuse(format!("cannot be converted from {unit} to {common}; use one {what} throughout"))
                    })?,
                // Accounts put the sign on their first row only.
                None if common.is_money() => *number,
                None => {
                    let remedy = "give every cell its unit, or put theirs in the title, as in `length (km)`";
                    return Err(refuse(format!("has no unit, and others are in {common}; {remedy}")));
                }
            };
        }
        Ok((numbers, counts.into_iter().map(|count| count.0.clone()).collect()))
    }
}
