//! The meaning of each operator and function. What needs a value that is missing is itself missing.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::HashSet;

use hublab_core::agree;
use hublab_core::input::Error;
use itertools::Itertools;

use super::{Datum, Expression, Form};
use crate::statistics::{difference, mean, merge_ties, quantile, shifted_geometric_mean, standard_deviation};

/// What expressions read.
pub trait Rows {
    fn datum(&self, column: &str, row: usize) -> Datum;

    /// As if the run had been stopped after `seconds`.
    fn datum_at(&self, _column: &str, _row: usize, _seconds: f64) -> Datum {
        Datum::Empty
    }

    /// The first row with the best objective.
    fn best(&self, rows: &[usize]) -> Option<usize> {
        rows.first().copied()
    }

    /// It failed or found nothing.
    fn is_missing(&self, _row: usize) -> bool {
        false
    }

    fn note(&self, _note: Note<'_>) {}
}

/// What a reader of the result should be told.
pub enum Note<'a> {
    /// The row was left out, for lack of the value with these words.
    Skipped(usize, &'a str),
    /// The row did not meet a condition only because it found nothing.
    Unselected(usize),
    /// One value was needed, and there were several.
    Several(&'a str),
    /// One number was needed, and the mean of several was taken.
    Averaged(&'a str),
    /// Two times were too close to have an order.
    TooClose,
    /// The expression does not fit the values that the runs turned out to have.
    Mistake(Error),
}

#[derive(Clone)]
enum Found {
    One(Datum),
    Several(Vec<Datum>),
    /// It is about no runs. This spreads to all that depends on it, even to `!=` and `not`.
    Unknown,
}

impl Found {
    /// The different values, without the empty one.
    fn distinct(values: impl IntoIterator<Item = Datum>) -> Self {
        let (mut seen, mut different) = (HashSet::new(), Vec::new());
        for value in values {
            if !value.is_empty() && different.last() != Some(&value) && seen.insert(value.to_string()) {
                different.push(value);
            }
        }
        if different.iter().all(|value| value.equals(&different[0])) {
            Self::One(different.into_iter().next().unwrap_or_default())
        } else {
            Self::Several(different)
        }
    }

    /// Several values are listed as text.
    fn shown(self) -> Datum {
        match self {
            Self::One(datum) => datum,
            Self::Several(values) => values.iter().map(Datum::to_string).collect::<Vec<_>>().join(" / ").into(),
            Self::Unknown => Datum::Empty,
        }
    }
}

impl Expression {
    /// Where the rows have several values, these are listed as text.
    pub fn evaluate(&self, source: &dyn Rows, rows: &[usize]) -> Datum {
        let evaluator = Evaluator::new(source, rows, None);
        if let [row] = *rows {
            return evaluator.at(self, row).shown();
        }
        let values = evaluator.each(self).into_iter().map(Found::shown).collect();
        if self.is_by_run() { evaluator.distinct(self, rows, values) } else { Found::distinct(values) }.shown()
    }

    pub fn selects(&self, source: &dyn Rows, row: usize) -> bool {
        Evaluator::new(source, &[], None).selects(self, row) == Some(true)
    }

    /// As `selects`, if every test of one of the `denied` columns is false.
    pub fn selects_without(&self, denied: &[String], source: &dyn Rows, row: usize) -> bool {
        let mut sides = self.arguments().iter().map(|side| side.selects_without(denied, source, row));
        match self.function() {
            "and" => sides.all(|holds| holds),
            "or" => sides.any(|holds| holds),
            "not" => sides.all(|holds| !holds),
            _ => denied.iter().all(|column| !self.columns().contains(&column.as_str())) && self.selects(source, row),
        }
    }

    /// The number of each row that has one; at most one if it is not by run.
    pub fn numbers(&self, source: &dyn Rows, rows: &[usize]) -> Vec<f64> {
        let evaluator = Evaluator::new(source, rows, None);
        let found = evaluator.each(self);
        if found.iter().any(|found| matches!(found, Found::Several(_))) {
            source.note(Note::Several(&self.text));
        }
        let values = found.into_iter().map(Found::shown);
        if self.is_by_run() {
            evaluator.numbers(self, rows, values)
        } else {
            values.filter_map(|value| value.quantity()).collect()
        }
    }

    /// One number for the group: the mean, if each run has its own.
    pub fn number(&self, source: &dyn Rows, rows: &[usize]) -> Option<f64> {
        let numbers = self.numbers(source, rows);
        if numbers.iter().any(|&number| number != numbers[0]) {
            source.note(Note::Averaged(&self.text));
        }
        Datum::from(mean(&numbers)).number()
    }

    /// Whether it holds, for each row if it is by run; `None` where there is no value to tell by.
    ///
    /// Two measured times within `resolution` seconds have no order.
    pub fn truths(&self, source: &dyn Rows, rows: &[usize], resolution: f64) -> Vec<Option<bool>> {
        let evaluator = Evaluator::new(source, rows, Some(resolution));
        evaluator.each(self).iter().map(|found| evaluator.truth(self, found)).collect()
    }

    /// The columns and the figures over runs that it turns on.
    pub fn operands(&self) -> Vec<&Self> {
        if self.is_aggregate() || self.column().is_some() || self.function() == "at" {
            return vec![self];
        }
        self.arguments().iter().flat_map(Self::operands).unique_by(|part| part.text()).collect()
    }
}

/// Evaluates columns on one row at a time, and aggregates on the whole group.
struct Evaluator<'a> {
    source: &'a dyn Rows,
    group: &'a [usize],
    /// A filter takes a test on a number that a row lacks for false. To a claim it is unknown, and so is the order of
    /// measured times that differ by fewer seconds than this.
    claim: Option<f64>,
    /// They are the same for every row.
    aggregates: RefCell<Vec<(*const Expression, Found)>>,
}

impl<'a> Evaluator<'a> {
    fn new(source: &'a dyn Rows, group: &'a [usize], claim: Option<f64>) -> Self {
        Self { source, group, claim, aggregates: RefCell::default() }
    }

    /// The value on each row of the group; just one if it names no column outside an aggregate.
    fn each(&self, node: &Expression) -> Vec<Found> {
        if node.is_by_run() {
            self.group.iter().map(|&row| self.at(node, row)).collect()
        } else {
            vec![self.at(node, 0)]
        }
    }

    fn distinct(&self, node: &Expression, rows: &[usize], values: Vec<Datum>) -> Found {
        // An empty text, such as no message, is an answer; a number that only some runs have is not.
        if values.iter().any(|value| value.number().is_some()) {
            let lacking = rows.iter().zip(&values).filter(|(_, value)| value.is_empty());
            lacking.for_each(|(&row, _)| self.source.note(Note::Skipped(row, &node.phrase())));
        }
        Found::distinct(values)
    }

    /// The numbers among the rows' `values`.
    fn numbers(&self, node: &Expression, rows: &[usize], values: impl Iterator<Item = Datum>) -> Vec<f64> {
        let number = |(&row, value): (&usize, Datum)| {
            if value.quantity().is_none() {
                self.source.note(Note::Skipped(row, &node.phrase()));
            }
            value.quantity()
        };
        rows.iter().zip(values).filter_map(number).collect()
    }

    fn on_row(&self, node: &Expression, row: usize) -> Datum {
        Evaluator::new(self.source, &[row], None).at(node, row).shown()
    }

    /// Whether the row meets the condition; `None` if that turns out to be no condition.
    fn selects(&self, condition: &Expression, row: usize) -> Option<bool> {
        let value = self.on_row(condition, row);
        let is_selected = if value.is_empty() { false } else { self.truth(condition, &Found::One(value))? };
        let strictly = || Evaluator::new(self.source, &[row], Some(0.0)).at(condition, row).shown();
        if !is_selected && self.source.is_missing(row) && strictly().is_empty() {
            self.source.note(Note::Unselected(row));
        }
        Some(is_selected)
    }

    fn truth(&self, node: &Expression, found: &Found) -> Option<bool> {
        match found {
            Found::Unknown => None,
            Found::One(Datum::Empty) => self.claim.is_none().then_some(false),
            Found::Several(_) => {
                self.source.note(Note::Several(&node.text));
                None
            }
            // What a solver reports has no type until it has run.
            Found::One(datum) => datum.truth().or_else(|| {
                self.source.note(Note::Mistake(node.origin.error(format!(
                    "`{}` stands as a condition, but has values other than 0 and 1; compare it with something, \
                     or use `least` or `greatest` to choose between two numbers",
                    node.text
                ))));
                None
            }),
        }
    }

    fn at(&self, node: &Expression, row: usize) -> Found {
        let (name, arguments) = match &node.form {
            Form::Constant(datum) => return Found::One(datum.clone()),
            Form::Column(column) => return Found::One(self.source.datum(column, row)),
            Form::Apply(name, arguments) => (*name, arguments),
        };
        if name == "at" {
            let traced = arguments[0].column().zip(arguments[1].plain_number());
            return Found::One(traced.map(|(column, seconds)| self.source.datum_at(column, row, seconds)).into());
        }
        if node.is_aggregate() {
            let known =
                self.aggregates.borrow().iter().find(|known| std::ptr::eq(known.0, node)).map(|known| known.1.clone());
            return known.unwrap_or_else(|| {
                let found = self.aggregate(name, arguments).unwrap_or(Found::Unknown);
                self.aggregates.borrow_mut().push((node, found.clone()));
                found
            });
        }
        let found: Vec<Found> = arguments.iter().map(|argument| self.at(argument, row)).collect();
        let truth = |at: usize| self.truth(&arguments[at], &found[at]);
        let answer = |holds: Option<bool>| holds.map(|holds| Found::One(holds.into()));
        match name {
            "or" | "and" => {
                let (decisive, sides) = (name == "or", [truth(0), truth(1)]);
                answer(if sides.contains(&Some(decisive)) { Some(decisive) } else { sides[0].and(sides[1]) })
            }
            "not" => answer(truth(0).map(|holds| !holds)),
            "if" => truth(0).map(|holds| found[if holds { 1 } else { 2 }].clone()),
            _ => self.operate(node, &found),
        }
        .unwrap_or(Found::Unknown)
    }

    fn operate(&self, node: &Expression, found: &[Found]) -> Option<Found> {
        let (name, arguments) = (node.function(), node.arguments());
        let mut values: Vec<Datum> = found.iter().cloned().map(Found::shown).collect();
        let is_equality = matches!(name, "==" | "!=" | "in");
        let asks_if_empty = is_equality && arguments.iter().any(|node| node.constant().is_some_and(Datum::is_empty));
        let lacks_number = self.claim.is_some()
            && is_equality
            && values.iter().any(Datum::is_empty)
            && !values.iter().any(|value| matches!(value, Datum::Text(_)));
        if !asks_if_empty && (lacks_number || found.iter().any(|found| matches!(found, Found::Unknown))) {
            return None;
        }
        let is_close = |(a, b): (f64, f64)| self.claim.is_some_and(|resolution| (a - b).abs() < resolution);
        if matches!(name, "<" | "<=" | ">" | ">=")
            && values[0].number().zip(values[1].number()).is_some_and(is_close)
            && arguments.iter().all(Expression::is_measured_time)
        {
            self.source.note(Note::TooClose);
            return None;
        }
        let mut lists = found.iter().enumerate().filter_map(|(at, found)| match found {
            Found::Several(list) => Some((at, list)),
            _ => None,
        });
        // `==` and `contains` can be asked of a list itself. The rest need all its values to give one answer.
        let Some((at, list)) = lists.next().filter(|_| !matches!(name, "==" | "contains")) else {
            return Some(Found::One(apply(node, &values)));
        };
        let answers = Found::distinct(list.iter().map(|value| {
            values[at] = value.clone();
            apply(node, &values)
        }));
        if lists.next().is_none() && matches!(answers, Found::One(_)) {
            return Some(answers);
        }
        self.source.note(Note::Several(&arguments[at].text));
        None
    }

    fn aggregate(&self, name: &str, arguments: &[Expression]) -> Option<Found> {
        let Some(value) = arguments.first() else { return Some(Found::One(self.group.len().into())) };
        let mut rows = Vec::with_capacity(self.group.len());
        for &row in self.group {
            if arguments.get(1).map_or(Some(true), |condition| self.selects(condition, row))? {
                rows.push(row);
            }
        }
        let values = || rows.iter().map(|&row| self.on_row(value, row));
        let numbers = || Some(self.numbers(value, &rows, values())).filter(|numbers| !numbers.is_empty());
        let own_number = arguments.get(2).and_then(Expression::plain_number).unwrap_or(0.0);
        Some(Found::One(match name {
            "count" => values().filter(|value| !value.is_empty()).count().into(),
            _ if rows.is_empty() => return None,
            "only" => return Some(self.distinct(value, &rows, values().collect())),
            "best" => self.on_row(value, self.source.best(&rows)?),
            "common" => {
                let words =
                    values().map(|value| value.to_string().split_whitespace().map(str::to_owned).collect::<Vec<_>>());
                let shared =
                    words.reduce(|shared, other| shared.into_iter().filter(|word| other.contains(word)).collect());
                Datum::parse(&shared?.join(" "))
            }
            "min" => numbers()?.into_iter().reduce(f64::min).into(),
            "max" => numbers()?.into_iter().reduce(f64::max).into(),
            "sum" => numbers()?.into_iter().sum::<f64>().into(),
            "mean" => mean(&numbers()?).into(),
            "geomean" | "sgm" => shifted_geometric_mean(&numbers()?, own_number).into(),
            "quantile" => quantile(&numbers()?, own_number).into(),
            // An unsolved run with no time limit has no penalty, and must not vanish from the mean.
            "par" => mean(&numbers().filter(|numbers| numbers.len() == rows.len())?).into(),
            "median" => quantile(&numbers()?, 0.5).into(),
            _ => {
                let mut numbers: Vec<Option<f64>> = numbers()?.into_iter().map(Some).collect();
                merge_ties(value.scale(), &mut numbers);
                standard_deviation(&Vec::from_iter(numbers.into_iter().flatten())).into()
            }
        }))
    }
}

fn apply(node: &Expression, values: &[Datum]) -> Datum {
    let order = |other: &Datum| values[0].compare(other, node.scale());
    let equals = |other: &Datum| order(other) == Some(Ordering::Equal);
    let numbers = |combine: fn(f64, f64) -> Datum| {
        values[0].quantity().zip(values.get(1).map_or(Some(0.0), Datum::quantity)).map(|(a, b)| combine(a, b)).into()
    };
    let ordered = |holds: fn(Ordering) -> bool| order(&values[1]).filter(|_| !values[0].is_empty()).map(holds).into();
    match node.function() {
        "==" | "in" => values[1..].iter().any(equals).into(),
        "!=" => (!equals(&values[1])).into(),
        "<" => ordered(Ordering::is_lt),
        "<=" => ordered(Ordering::is_le),
        ">" => ordered(Ordering::is_gt),
        ">=" => ordered(Ordering::is_ge),
        "+" => numbers(|a, b| (a + b).into()),
        "-" => numbers(|a, b| difference(a, b).into()),
        "*" => numbers(|a, b| (a * b).into()),
        "/" => numbers(|a, b| (a / b).into()),
        "least" => numbers(|a, b| a.min(b).into()),
        "greatest" => numbers(|a, b| a.max(b).into()),
        "close" => numbers(|a, b| agree(a, b).into()),
        "negate" => numbers(|a, _| (-a).into()),
        "log" => numbers(|a, _| a.ln().into()),
        "exp" => numbers(|a, _| a.exp().into()),
        "sqrt" => numbers(|a, _| a.sqrt().into()),
        "abs" => numbers(|a, _| a.abs().into()),
        "round" => numbers(|a, digits| hublab_core::generate::rounded(a, digits as i32).into()),
        _ => values[0].has_words(&values[1]).into(),
    }
}
