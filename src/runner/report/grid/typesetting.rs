//! How a table looks on a page: one number of decimals down each column, and panels that fit the width.

use itertools::Itertools;

use super::{Cell, Grid};
use crate::expression::Datum;
use crate::statistics::sorted_by;

/// Longer texts are broken into lines.
pub const WIDEST_CELL: usize = 26;
/// The room between two columns, in characters.
const GUTTER: usize = 2;
/// Columns whose numbers are all beyond these are written with exponents.
const PLAIN_SIZES: std::ops::Range<f64> = 1e-4..1e15;

pub struct Column<'a> {
    pub group: &'a str,
    pub heading: &'a str,
    pub is_numeric: bool,
    has_twin: bool,
    /// By row: its text, and whether it is the row's best.
    pub cells: Vec<(String, bool)>,
    /// In characters, with the heading broken at its spaces.
    pub width: usize,
}

/// The columns of a table that stand side by side on a page.
pub type Panel<'a> = [&'a Column<'a>];

pub fn length(text: &str) -> usize {
    text.chars().count()
}

/// `None` if the numbers need exponents. Given ones keep more of their digits.
fn decimals(numbers: &[f64], is_given: bool, unit: &str) -> Option<usize> {
    let sizes = sorted_by(numbers.iter().map(|number| number.abs()).filter(|&size| size > 0.0), |&size| size);
    let Some((&largest, &median)) = sizes.last().zip(sizes.get(sizes.len() / 2)) else { return Some(0) };
    let most = match largest {
        _ if unit == "%" && largest < PLAIN_SIZES.start => 2,
        _ if !PLAIN_SIZES.contains(&largest) => return None,
        1e6.. if median >= 1e5 => 0,
        1e3.. => 2,
        _ if is_given => 6,
        // The median gets two digits; times, no more than milliseconds.
        _ => (1.0 - median.log10().floor()).clamp(2.0, if unit == "s" { 3.0 } else { 5.0 }) as usize,
    };
    let is_exact = |decimals: &usize| {
        let mut scaled = sizes.iter().map(|size| size * 10f64.powi(*decimals as i32));
        scaled.all(|size| (size - size.round()).abs() <= 1e-12 * size)
    };
    Some((0..most).find(is_exact).unwrap_or(most))
}

/// A number that is not zero never looks it.
fn written(datum: &Datum, decimals: Option<usize>) -> String {
    let (Some(number), Some(decimals)) = (datum.number(), decimals) else { return datum.readable() };
    let step = 10f64.powi(-(decimals as i32));
    match number {
        0.0 => format!("{:.decimals$}", 0.0),
        0.0.. if number < 0.5 * step => format!("<{step:.decimals$}"),
        _ => format!("{number:.decimals$}"),
    }
}

impl Grid {
    pub(super) fn columns(&self) -> Vec<Column<'_>> {
        let column = |(at, title): (usize, &'_ super::Title)| {
            let data = || self.rows.iter().map(move |row| &row[at].datum);
            let numbers = Vec::from_iter(data().filter_map(Datum::number));
            let means = data().skip(self.body()).filter_map(Datum::number).count();
            let (own, means) = numbers.split_at(numbers.len() - means);
            // A mean has no more digits than its rows, but a small one is not rounded to a whole number.
            let least = usize::from(means.iter().any(|mean| mean.abs() < 1e3 && mean.fract() != 0.0));
            let decimals = decimals(own, self.given.contains(&title.name), title.unit).map(|own| own.max(least));
            let text = |cell: &Cell| match (written(&cell.datum, decimals), cell.pending) {
                (text, 0) => text,
                (text, pending) => format!("{text} ({pending})").trim().into(),
            };
            let cells = self.rows.iter().map(|row| (text(&row[at]), row[at].is_best)).collect_vec();
            // A word such as "infeasible" may stand among numbers, but a list of nodes is text.
            let is_list =
                |datum: &Datum| matches!(datum, Datum::Text(text) if text.starts_with(|c: char| c.is_ascii_digit()));
            let is_numeric = !data().any(is_list) && (!numbers.is_empty() || data().all(Datum::is_empty));
            let texts = cells.iter().map(|cell| cell.0.as_str()).chain(title.heading[1].split(' '));
            let width = texts.map(length).max().unwrap_or(0).min(WIDEST_CELL);
            let [group, heading] = &self.titles[at].heading;
            Column { group, heading, is_numeric, has_twin: title.has_twin, cells, width }
        };
        self.titles.iter().enumerate().map(column).collect()
    }

    /// The columns of each panel, which all start with the keys. A group stays together if it can.
    pub(super) fn panels<'c>(&self, columns: &'c [Column<'c>], room: usize) -> Vec<Vec<&'c Column<'c>>> {
        let (keys, rest) = columns.split_at(self.keys.min(columns.len()));
        // A value that only some groups have, such as a bound, takes no room in the others.
        let is_idle =
            |column: &Column<'_>| !column.group.is_empty() && column.cells.iter().all(|cell| cell.0.is_empty());
        let rest = Vec::from_iter(rest.iter().filter(|column| self.rows.is_empty() || !is_idle(column)));
        let fits = |panel: &Panel<'c>, more: &Panel<'c>| width(&[panel, more].concat()) <= room;
        let (keys, mut panels) = (Vec::from_iter(keys), Vec::new());
        let mut panel = keys.clone();
        for group in rest.chunk_by(|a, b| a.group == b.group) {
            let is_whole = fits(&keys, group);
            for part in group.chunk_by(|_, next| is_whole || next.has_twin) {
                if panel.len() > keys.len() && !fits(&panel, part) {
                    panels.push(std::mem::replace(&mut panel, keys.clone()));
                }
                panel.extend(part);
            }
        }
        panels.push(panel);
        panels
    }
}

/// Each run of columns with one group.
pub fn groups<'p, 'c>(panel: &'p Panel<'c>) -> impl Iterator<Item = &'p Panel<'c>> {
    panel.chunk_by(|a, b| a.group == b.group)
}

pub fn width(panel: &Panel<'_>) -> usize {
    let own = |group: &Panel<'_>| group.iter().map(|column| column.width + GUTTER).sum::<usize>();
    groups(panel).map(|group| own(group).max(length(group[0].group) + GUTTER)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_has_one_number_of_decimals() {
        let shown = |numbers: &[f64], unit| {
            Vec::from_iter(numbers.iter().map(|&number| written(&number.into(), decimals(numbers, false, unit))))
                .join(" ")
        };
        assert_eq!(shown(&[3.0, 120.0], ""), "3 120");
        assert_eq!(shown(&[0.5, 2.0], ""), "0.5 2.0");
        assert_eq!(shown(&[0.0, 1e-5, 1.0 / 3.0, 21.456, 7.0], "%"), "0.00 <0.01 0.33 21.46 7.00");
        assert_eq!(shown(&[0.000_812, 0.004_31], "s"), "0.001 0.004");
        assert_eq!(shown(&[60391.25, 2_373_164.37, 5e6], ""), "60391 2373164 5000000");
        assert_eq!(shown(&[3e-9], ""), "3.00e-9");
        assert_eq!(shown(&[0.0, 3e-7], "%"), "0.00 <0.01");
    }
}
