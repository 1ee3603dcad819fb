//! The meaning of each operator and function. What needs a value that is missing is itself missing.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::HashSet;

use hublab_core::agree;
use hublab_core::input::{Error, Origin};

use super::{AGGREGATES, Datum, Form, Node};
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
pub enum Found {
    One(Datum),
    Several(Vec<Datum>),
    /// It is about no runs. This spreads to all that depends on it, even to `!=` and `not`.
    Unknown,
}

impl Found {
    /// The different values, without the empty one.
    pub fn distinct(values: impl IntoIterator<Item = Datum>) -> Self {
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
    pub fn shown(self) -> Datum {
        match self {
            Self::One(datum) => datum,
            Self::Several(values) => values.iter().map(Datum::to_string).collect::<Vec<_>>().join(" / ").into(),
            Self::Unknown => Datum::Empty,
        }
    }
}

/// Evaluates columns on one row at a time, and aggregates on the whole group.
pub struct Evaluator<'a> {
    source: &'a dyn Rows,
    origin: &'a Origin,
    group: &'a [usize],
    /// A test on a number that a row lacks is unknown. Otherwise it is false, as a filter needs.
    is_strict: bool,
    /// Measured times that differ by fewer seconds have no order.
    resolution: f64,
    /// They are the same for every row.
    aggregates: RefCell<Vec<(*const Node, Found)>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(source: &'a dyn Rows, origin: &'a Origin, group: &'a [usize]) -> Self {
        Self { source, origin, group, is_strict: false, resolution: 0.0, aggregates: RefCell::default() }
    }

    pub fn strict(self) -> Self {
        Self { is_strict: true, ..self }
    }

    pub fn resolving(self, resolution: f64) -> Self {
        Self { resolution, ..self }
    }

    /// The value on each row of the group; just one if it names no column outside an aggregate.
    pub fn each(&self, node: &Node) -> Vec<Found> {
        if node.is_by_run() {
            self.group.iter().map(|&row| self.at(node, row)).collect()
        } else {
            vec![self.at(node, 0)]
        }
    }

    pub fn whole(&self, node: &Node) -> Datum {
        if let [row] = *self.group {
            return self.at(node, row).shown();
        }
        let values = self.each(node).into_iter().map(Found::shown).collect();
        if node.is_by_run() { self.distinct(node, self.group, values) } else { Found::distinct(values) }.shown()
    }

    fn distinct(&self, node: &Node, rows: &[usize], values: Vec<Datum>) -> Found {
        // An empty text, such as no message, is an answer; a number that only some runs have is not.
        if values.iter().any(|value| value.number().is_some()) {
            let lacking = rows.iter().zip(&values).filter(|(_, value)| value.is_empty());
            lacking.for_each(|(&row, _)| self.source.note(Note::Skipped(row, &node.term(None).words)));
        }
        Found::distinct(values)
    }

    /// The numbers among the rows' `values`.
    pub fn numbers(&self, node: &Node, rows: &[usize], values: impl Iterator<Item = Datum>) -> Vec<f64> {
        let number = |(&row, value): (&usize, Datum)| {
            if value.quantity().is_none() {
                self.source.note(Note::Skipped(row, &node.term(None).words));
            }
            value.quantity()
        };
        rows.iter().zip(values).filter_map(number).collect()
    }

    fn on_row(&self, node: &Node, row: usize) -> Datum {
        Evaluator::new(self.source, self.origin, &[row]).at(node, row).shown()
    }

    /// Whether the row meets the condition; `None` if that turns out to be no condition.
    pub fn selects(&self, condition: &Node, row: usize) -> Option<bool> {
        let value = self.on_row(condition, row);
        let is_selected = if value.is_empty() { false } else { self.truth(condition, &Found::One(value))? };
        let strictly = || Evaluator::new(self.source, self.origin, &[row]).strict().at(condition, row).shown();
        if !is_selected && self.source.is_missing(row) && strictly().is_empty() {
            self.source.note(Note::Unselected(row));
        }
        Some(is_selected)
    }

    pub fn truth(&self, node: &Node, found: &Found) -> Option<bool> {
        match found {
            Found::Unknown => None,
            Found::One(Datum::Empty) => (!self.is_strict).then_some(false),
            Found::Several(_) => {
                self.source.note(Note::Several(&node.text));
                None
            }
            // What a solver reports has no type until it has run.
            Found::One(datum) => datum.truth().or_else(|| {
                self.source.note(Note::Mistake(self.origin.error(format!(
                    "`{}` stands as a condition, but has values other than 0 and 1; compare it with something, \
                     or use `least` or `greatest` to choose between two numbers",
                    node.text
                ))));
                None
            }),
        }
    }

    fn at(&self, node: &Node, row: usize) -> Found {
        let (name, arguments) = match &node.form {
            Form::Constant(datum) => return Found::One(datum.clone()),
            Form::Column(column) => return Found::One(self.source.datum(column, row)),
            Form::Apply(name, arguments) => (*name, arguments),
        };
        if name == "at" {
            let (column, seconds) = (arguments[0].column(), arguments[1].constant().and_then(Datum::number));
            return Found::One(
                column.zip(seconds).map(|(own, seconds)| self.source.datum_at(own, row, seconds)).into(),
            );
        }
        if AGGREGATES.contains(&name) {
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
            _ => self.operate(node, name, arguments, &found),
        }
        .unwrap_or(Found::Unknown)
    }

    fn operate(&self, node: &Node, name: &str, arguments: &[Node], found: &[Found]) -> Option<Found> {
        let mut values: Vec<Datum> = found.iter().cloned().map(Found::shown).collect();
        let is_equality = matches!(name, "==" | "!=" | "in");
        let asks_if_empty = is_equality && arguments.iter().any(|node| node.constant().is_some_and(Datum::is_empty));
        let lacks_number = self.is_strict
            && is_equality
            && values.iter().any(Datum::is_empty)
            && !values.iter().any(|value| matches!(value, Datum::Text(_)));
        if !asks_if_empty && (lacks_number || found.iter().any(|found| matches!(found, Found::Unknown))) {
            return None;
        }
        let is_close = |(a, b): (f64, f64)| (a - b).abs() < self.resolution;
        if matches!(name, "<" | "<=" | ">" | ">=")
            && values[0].number().zip(values[1].number()).is_some_and(is_close)
            && arguments.iter().all(Node::is_measured_time)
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
            return Some(Found::One(apply(name, &values, node)));
        };
        let answers = Found::distinct(list.iter().map(|value| {
            values[at] = value.clone();
            apply(name, &values, node)
        }));
        if lists.next().is_none() && matches!(answers, Found::One(_)) {
            return Some(answers);
        }
        self.source.note(Note::Several(&arguments[at].text));
        None
    }

    fn aggregate(&self, name: &str, arguments: &[Node]) -> Option<Found> {
        let Some(value) = arguments.first() else { return Some(Found::One(self.group.len().into())) };
        let mut rows = Vec::with_capacity(self.group.len());
        for &row in self.group {
            if arguments.get(1).map_or(Some(true), |condition| self.selects(condition, row))? {
                rows.push(row);
            }
        }
        let values = || rows.iter().map(|&row| self.on_row(value, row));
        let numbers = || Some(self.numbers(value, &rows, values())).filter(|numbers| !numbers.is_empty());
        let own_number = arguments.get(2).and_then(Node::constant).and_then(Datum::number).unwrap_or(0.0);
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

fn apply(name: &str, values: &[Datum], node: &Node) -> Datum {
    let order = |other: &Datum| values[0].compare(other, node.scale());
    let equals = |other: &Datum| order(other) == Some(Ordering::Equal);
    let numbers = |combine: fn(f64, f64) -> Datum| {
        values[0].quantity().zip(values.get(1).map_or(Some(0.0), Datum::quantity)).map(|(a, b)| combine(a, b)).into()
    };
    let ordered = |holds: fn(Ordering) -> bool| order(&values[1]).filter(|_| !values[0].is_empty()).map(holds).into();
    match name {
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
