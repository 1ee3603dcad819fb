//! The meaning of each operator and function. What needs a value that is missing is itself missing.

use std::cmp::Ordering;
use std::collections::HashSet;

use super::{AGGREGATES, Datum, Form, Node};
use crate::models::agree;
use crate::statistics::{mean, quantile, standard_deviation};

/// What expressions read.
pub trait Rows {
    fn datum(&self, column: &str, row: usize) -> Datum;

    /// The row with the best objective.
    fn best(&self, rows: &[usize]) -> Option<usize> {
        rows.first().copied()
    }

    /// An aggregate had to leave this row out, for lack of a value.
    fn note_skipped(&self, _row: usize) {}
}

pub fn is_test(name: &str) -> bool {
    ["or", "and", "not", "==", "!=", "<=", ">=", "<", ">", "in", "close", "contains"].contains(&name)
}

/// The one value that all have, or else the different ones as text.
fn distinct(values: impl Iterator<Item = Datum>) -> Datum {
    let mut seen = HashSet::new();
    let mut different: Vec<Datum> =
        values.filter(|value| !value.is_empty() && seen.insert(value.to_string())).collect();
    if different.len() > 1 {
        different.iter().map(Datum::to_string).collect::<Vec<_>>().join(" / ").into()
    } else {
        different.pop().unwrap_or_default()
    }
}

impl Node {
    pub fn evaluate(&self, source: &dyn Rows, rows: &[usize]) -> Datum {
        match (&self.form, rows) {
            (Form::Constant(datum), _) => datum.clone(),
            (Form::Column(column), &[row]) => source.datum(column, row),
            (Form::Column(column), _) => distinct(rows.iter().map(|&row| source.datum(column, row))),
            (Form::Apply(name, arguments), _) if AGGREGATES.contains(name) => aggregate(name, arguments, source, rows),
            (Form::Apply(name, arguments), _) => {
                apply(name, &arguments.iter().map(|node| node.evaluate(source, rows)).collect::<Vec<_>>())
            }
        }
    }
}

fn aggregate(name: &str, arguments: &[Node], source: &dyn Rows, rows: &[usize]) -> Datum {
    let Some(value) = arguments.first() else { return rows.len().into() };
    let is_wanted =
        |row: &usize| arguments.get(1).is_none_or(|condition| condition.evaluate(source, &[*row]).is_true());
    let rows: Vec<usize> = rows.iter().copied().filter(is_wanted).collect();
    let values = || rows.iter().map(|&row| value.evaluate(source, &[row]));
    match name {
        "count" => return values().filter(|value| !value.is_empty()).count().into(),
        "only" => return distinct(values()),
        "best" => return source.best(&rows).map(|row| value.evaluate(source, &[row])).into(),
        "common" => {
            let words =
                values().map(|value| value.to_string().split_whitespace().map(str::to_owned).collect::<Vec<_>>());
            let shared = words.reduce(|shared, other| shared.into_iter().filter(|word| other.contains(word)).collect());
            return Datum::parse(&shared.unwrap_or_default().join(" "));
        }
        _ => {}
    }
    let mut numbers = Vec::with_capacity(rows.len());
    for (value, &row) in values().zip(&rows) {
        value.number().map_or_else(|| source.note_skipped(row), |number| numbers.push(number));
    }
    match name {
        "min" => numbers.into_iter().reduce(f64::min).into(),
        "max" => numbers.into_iter().reduce(f64::max).into(),
        "sum" => numbers.into_iter().reduce(|sum, number| sum + number).into(),
        "mean" => mean(&numbers).into(),
        "median" => quantile(&numbers, 0.5).into(),
        _ => standard_deviation(&numbers).into(),
    }
}

fn apply(name: &str, values: &[Datum]) -> Datum {
    let order = || values[0].compare(&values[1]);
    let numbers =
        |combine: fn(f64, f64) -> Datum| values[0].number().zip(values[1].number()).map(|(a, b)| combine(a, b)).into();
    let ordered = |holds: fn(Ordering) -> bool| order().filter(|_| !values[0].is_empty()).map(holds).into();
    match name {
        "or" => values.iter().any(Datum::is_true).into(),
        "and" => values.iter().all(Datum::is_true).into(),
        "not" => (!values[0].is_true()).into(),
        "==" => (order() == Some(Ordering::Equal)).into(),
        "!=" => (order() != Some(Ordering::Equal)).into(),
        "<" => ordered(Ordering::is_lt),
        "<=" => ordered(Ordering::is_le),
        ">" => ordered(Ordering::is_gt),
        ">=" => ordered(Ordering::is_ge),
        "in" => values[1..].iter().any(|other| values[0].compare(other) == Some(Ordering::Equal)).into(),
        "+" => numbers(|a, b| (a + b).into()),
        "-" => numbers(|a, b| (a - b).into()),
        "*" => numbers(|a, b| (a * b).into()),
        "/" => numbers(|a, b| (a / b).into()),
        "close" => numbers(|a, b| agree(a, b).into()),
        "negate" => values[0].number().map(|number| -number).into(),
        "abs" => values[0].number().map(f64::abs).into(),
        "round" => values[0]
            .number()
            .map(|number| {
                crate::models::generate::rounded(number, values.get(1).and_then(Datum::number).unwrap_or(0.0) as i32)
            })
            .into(),
        "contains" => format!(" {} ", values[0]).contains(&format!(" {} ", values[1])).into(),
        _ => values[if values[0].is_true() { 1 } else { 2 }].clone(),
    }
}
