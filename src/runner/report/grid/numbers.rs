//! The digits that a page shows: one number of decimals down a column, and enough to tell its values apart.

use itertools::{Itertools, chain};

use super::{Grid, Title};
use crate::expression::Datum;
use crate::statistics::sorted_by;

/// Columns whose numbers are all beyond these are written with exponents.
const PLAIN_SIZES: std::ops::Range<f64> = 1e-4..1e15;
/// Numbers that differ by this share should not look the same, for which a column gets up to so many more decimals.
const TELLING_SHARE: f64 = 0.02;
const MOST_ADDED: usize = 2;
/// No reader compares more columns of a row.
const MOST_ACROSS: usize = 20;
/// Probabilities, whose size matters however small.
const P_VALUES: [&str; 2] = ["p", "p_holm"];
/// Each cell of these is a value of another parameter.
const PARAMETER_VALUES: [&str; 2] = ["level", "chosen"];

#[derive(Clone, Copy, PartialEq)]
enum Format {
    /// Each number as it would stand in a sentence.
    Free,
    Decimals(usize),
    Significant(usize),
}

fn is_exact(number: f64, decimals: usize) -> bool {
    let scaled = number.abs() * 10f64.powi(decimals as i32);
    (scaled - scaled.round()).abs() <= 1e-12 * scaled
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
    Some((0..most).find(|&decimals| sizes.iter().all(|&size| is_exact(size, decimals))).unwrap_or(most))
}

/// The fewest decimals, from `least` on, that leave as few of these pairs looking the same as any would.
fn telling_apart(pairs: &[[f64; 2]], least: usize, unit: &str) -> usize {
    let alike = |decimals: &usize| {
        let scale = 10f64.powi(*decimals as i32);
        pairs.iter().filter(|[one, other]| (one * scale).round() == (other * scale).round()).count()
    };
    // No clock is finer than that.
    let most = if unit == "s" { least.max(3) } else { least + MOST_ADDED };
    (least..=most).min_by_key(alike).unwrap_or(least)
}

/// A number that is not zero never looks it.
fn written(datum: &Datum, format: Format) -> String {
    let Some(number) = datum.number() else { return datum.readable() };
    match format {
        Format::Free if is_exact(number, 6) && PLAIN_SIZES.contains(&number.abs()) => datum.to_string(),
        Format::Free => datum.readable(),
        Format::Significant(_) if number == 0.0 => "0".into(),
        Format::Significant(digits) => {
            let scientific = format!("{number:.*e}", digits - 1);
            let exponent: i32 = scientific.rsplit('e').next().and_then(|own| own.parse().ok()).unwrap_or(0);
            let decimals = (digits as i32 - 1 - exponent).max(0) as usize;
            if PLAIN_SIZES.contains(&number.abs()) { format!("{number:.decimals$}") } else { scientific }
        }
        Format::Decimals(decimals) => match 10f64.powi(-(decimals as i32)) {
            _ if number == 0.0 => format!("{:.decimals$}", 0.0),
            step if (0.0..0.5 * step).contains(&number) => format!("<{step:.decimals$}"),
            _ => format!("{number:.decimals$}"),
        },
    }
}

impl Grid {
    fn namesakes(&self, at: usize) -> impl Iterator<Item = usize> {
        self.titles.iter().positions(move |other| other.name == self.titles[at].name).take(MOST_ACROSS)
    }

    /// The numbers that a reader compares with those of a column: its own, and their namesakes in the same row.
    fn rivals(&self, at: usize, numbers: &[f64]) -> Vec<[f64; 2]> {
        let is_telling = |[one, other]: &[f64; 2]| (one - other).abs() > TELLING_SHARE * one.abs().max(other.abs());
        let down = sorted_by(numbers.iter().copied(), |&number| number).into_iter().tuple_windows::<(_, _)>();
        let namesakes = self.namesakes(at).collect_vec();
        let across = self.rows.iter().cartesian_product(&namesakes).filter_map(|(row, &other)| {
            let pair = [row[at].datum.number()?, row[other].datum.number()?];
            (is_telling(&pair) || row[at].is_best != row[other].is_best).then_some(pair)
        });
        chain(down.map(<[f64; 2]>::from).filter(is_telling), across).collect()
    }

    fn format(&self, at: usize) -> Format {
        let Title { name, unit, digits, .. } = &self.titles[at];
        let numbers_in = |at: usize| self.rows[..self.body()].iter().filter_map(move |row| row[at].datum.number());
        // Zeros look like the numbers beside them.
        let alike = chain([at], self.namesakes(at)).find(|&other| numbers_in(other).any(|number| number != 0.0));
        let numbers = Vec::from_iter(numbers_in(alike.unwrap_or(at)));
        let is_given = self.given.contains(name);
        match (*digits, decimals(&numbers, is_given, unit)) {
            (Some(digits), _) if !numbers.iter().all(|&number| is_exact(number, 0)) => Format::Significant(digits),
            _ if at < self.keys || PARAMETER_VALUES.contains(&name.as_str()) => Format::Free,
            _ if P_VALUES.contains(&name.as_str()) && numbers.iter().any(|&p| p < 1.0) => Format::Significant(2),
            (_, Some(least)) if numbers.iter().all(|&number| is_exact(number, least)) => Format::Decimals(least),
            (_, Some(least)) => Format::Decimals(telling_apart(&self.rivals(at, &numbers), least, unit)),
            (_, None) => Format::Free,
        }
    }

    /// A column's cells.
    pub(super) fn written(&self, at: usize) -> impl Iterator<Item = String> {
        let format = self.format(at);
        self.rows.iter().enumerate().map(move |(row, cells)| {
            // A small mean of whole numbers is not rounded to one.
            let is_fraction = |mean: f64| row >= self.body() && mean.abs() < 1e3 && mean.fract() != 0.0;
            let needs_more = format == Format::Decimals(0) && cells[at].datum.number().is_some_and(is_fraction);
            match (written(&cells[at].datum, if needs_more { Format::Decimals(1) } else { format }), cells[at].pending)
            {
                (text, 0) => text,
                (text, pending) => format!("{text} ({pending})").trim().into(),
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_of_zeros_has_the_decimals_of_its_namesake() {
        let mut grid = Grid::new("", "", &["key", "gap", "gap", "hits"]);
        grid.push([Datum::Empty, 0.0.into(), 0.74.into(), 0.0.into()]);
        assert_eq!((1..4).flat_map(|at| grid.written(at)).join(" "), "0.00 0.74 0");
    }

    #[test]
    fn a_column_has_the_digits_that_tell_its_values_apart() {
        for (name, digits, numbers, expected) in [
            ("x", None, &[3.0, 120.0][..], "3 120"),
            ("x", None, &[0.5, 2.0], "0.5 2.0"),
            ("x_percent", None, &[0.0, 1e-5, 1.0 / 3.0, 21.456, 7.0], "0.00 <0.01 0.33 21.46 7.00"),
            ("x_percent", None, &[0.056, 0.064, 1.5, 2.25, 3.1234], "0.056 0.064 1.500 2.250 3.123"),
            ("seconds", None, &[0.000_812, 0.004_31], "0.001 0.004"),
            ("x", None, &[60391.25, 2_373_164.37, 5e6], "60391 2373164 5000000"),
            ("x", None, &[3e-9], "3.00e-9"),
            ("x_percent", None, &[0.0, 3e-7], "0.00 <0.01"),
            ("p", None, &[0.000_143, 0.5, 2.71e-8], "0.00014 0.50 2.7e-8"),
            ("level", None, &[10.0, 0.25], "10 0.25"),
            ("x", Some(3), &[0.056_12, 9.9996, 60391.25], "0.0561 10.0 60391"),
            ("x", Some(3), &[2.0, 10.0], "2 10"),
        ] {
            let mut grid = Grid::new("", "", &["key", name]);
            grid.titles[1].digits = digits;
            numbers.iter().for_each(|&number| grid.push([Datum::Empty, number.into()]));
            assert_eq!(grid.written(1).join(" "), expected);
        }
    }
}
