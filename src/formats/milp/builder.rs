//! Collects what a reader finds, in any order.

use std::borrow::Cow;

use smol_str::SmolStr;

use super::{Column, Milp, Names};
use crate::FastMap;

/// From here on a bound or a side is infinite, as in every solver.
const INFINITE: f64 = 1e20;

#[derive(Default)]
pub struct Builder {
    /// A short name lies in the table itself, so that finding it misses the cache once.
    index_of: FastMap<SmolStr, u32>,
    pub column_names: Names,
    row_names: Names,
    pub columns: Vec<Column>,
    /// Each row's two sides.
    pub sides: Vec<[f64; 2]>,
    /// Each a row, a column and a coefficient.
    entries: Vec<(u32, u32, f64)>,
    pub constant: f64,
    pub is_maximized: Option<bool>,
}

pub fn limit(number: f64) -> f64 {
    if number.abs() >= INFINITE { f64::INFINITY.copysign(number) } else { number }
}

/// A cost or a coefficient.
pub fn finite(number: f64) -> Result<f64, String> {
    if number.abs() < INFINITE {
        Ok(number)
    } else {
        Err(format!("{number:e} is too large for a coefficient; the limit is 1e20"))
    }
}

/// The error for a part of the format that is beyond linear programs with integers.
pub fn refusal(feature: &str) -> String {
    format!("{feature} are not supported; state the model with linear rows and integer variables alone")
}

/// An entry's row and column as one number, which sorts faster than a pair.
fn place(&(row, column, _): &(u32, u32, f64)) -> u64 {
    u64::from(row) << 32 | u64::from(column)
}

impl Builder {
    pub fn find(&self, name: &str) -> Option<usize> {
        self.index_of.get(name).map(|&index| index as usize)
    }

    pub fn column(&mut self, name: &str) -> usize {
        let index = self.index_of.entry(name.into()).or_insert_with(|| {
            self.column_names.push(name);
            self.columns.push(Column::default());
            self.columns.len() as u32 - 1
        });
        *index as usize
    }

    pub fn row(&mut self, name: &str, sides: [f64; 2]) -> usize {
        self.row_names.push(name);
        self.sides.push(sides);
        self.sides.len() - 1
    }

    /// Entries in one place add up.
    pub fn add(&mut self, row: usize, column: usize, coefficient: f64) {
        self.entries.push((row as u32, column as u32, coefficient));
    }

    /// The names of a row and a column that meet in more than one entry.
    pub fn repeated_entry(&mut self) -> Option<[Cow<'_, str>; 2]> {
        self.entries.sort_unstable_by_key(place);
        let (row, column, _) = self.entries.windows(2).find(|pair| place(&pair[0]) == place(&pair[1]))?[0];
        Some([self.row_names.get(row as usize), self.column_names.get(column as usize)])
    }

    pub fn finish(mut self) -> Result<Milp, String> {
        let is_impossible = |lower: f64, upper: f64| lower == f64::INFINITY || upper == f64::NEG_INFINITY;
        if self.columns.is_empty() {
            return Err("the model has no variables".into());
        } else if let Some(at) = self.columns.iter().position(|column| is_impossible(column.lower, column.upper)) {
            return Err(format!("`{}` is bounded to an infinite value; correct its bounds", self.column_names.get(at)));
        } else if let Some(at) = self.sides.iter().position(|sides| is_impossible(sides[0], sides[1])) {
            return Err(format!("row `{}` must be infinite; correct its right-hand side", self.row_names.get(at)));
        }
        drop(self.index_of);
        self.entries.sort_by_key(place);
        // The rows own the entries, which are so freed before the program's own are copied.
        let (entries, mut start) = (self.entries, 0);
        let rows = (0..).zip(self.sides).map(move |(row, [lower, upper])| {
            let own = &entries[start..][..entries[start..].iter().take_while(|entry| entry.0 == row).count()];
            start += own.len();
            let sum = |same: &[(u32, u32, f64)]| (same[0].1 as usize, same.iter().map(|entry| entry.2).sum::<f64>());
            (lower, Vec::from_iter(own.chunk_by(|a, b| a.1 == b.1).map(sum).filter(|term| term.1 != 0.0)), upper)
        });
        let milp = Milp::new(self.column_names, &self.columns, self.row_names, rows);
        Ok(milp.with_objective(self.constant, self.is_maximized))
    }
}
