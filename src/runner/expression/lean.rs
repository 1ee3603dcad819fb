//! Which way an expression moves as the runs get better, worked out from its columns.

use super::{Datum, Expression, Form};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lean {
    /// Lower is better.
    Down,
    Up,
    /// The same however good the runs are, as a constant or a parameter is.
    Level,
    Unknown,
}

impl Lean {
    pub fn reversed_if(self, is_reversed: bool) -> Self {
        match self {
            Self::Down if is_reversed => Self::Up,
            Self::Up if is_reversed => Self::Down,
            _ => self,
        }
    }

    fn with(self, other: Self) -> Self {
        match (self, other) {
            (Self::Level, lean) | (lean, Self::Level) => lean,
            _ if self == other => self,
            _ => Self::Unknown,
        }
    }
}

impl Expression {
    /// Columns that multiply or divide are taken to be positive.
    pub fn lean(&self, of_column: &dyn Fn(&str) -> Lean) -> Lean {
        let (name, arguments) = match &self.form {
            Form::Constant(_) => return Lean::Level,
            Form::Column(column) => return of_column(column),
            Form::Apply(name, arguments) => (*name, arguments),
        };
        let leans: Vec<Lean> = arguments.iter().map(|node| node.lean(of_column)).collect();
        let lean = |at: usize| leans.get(at).copied().unwrap_or(Lean::Level);
        let number = |at: usize| arguments[at].constant().and_then(Datum::quantity);
        let is_negative = |at: usize| leans[at] == Lean::Level && arguments[at].is_negative();
        match name {
            "count" if lean(1) != Lean::Level => lean(1),
            // More runs with a result are better.
            "count" if matches!(lean(0), Lean::Up | Lean::Down) => Lean::Up,
            "sum" if lean(0) == Lean::Level => lean(1),
            "count" | "min" | "max" | "mean" | "median" | "sum" | "best" | "only" | "round" => lean(0),
            "at" | "geomean" | "sgm" | "quantile" | "log" | "exp" | "sqrt" => lean(0),
            "par" => Lean::Down,
            "negate" | "not" => lean(0).reversed_if(true),
            // A distance is best at zero.
            "abs" if arguments[0].function() == "-" && lean(0) != Lean::Level => Lean::Down,
            "abs" => lean(0),
            "+" | "and" | "or" | "least" | "greatest" => lean(0).with(lean(1)),
            "-" | ">" | ">=" => lean(0).with(lean(1).reversed_if(true)),
            "<" | "<=" => lean(1).with(lean(0).reversed_if(true)),
            "*" | "/" => lean(0).with(lean(1).reversed_if(name == "/")).reversed_if(is_negative(0) != is_negative(1)),
            "if" => match number(1).zip(number(2)) {
                Some((then, otherwise)) => lean(0).reversed_if(then < otherwise),
                None => lean(1).with(lean(2)),
            },
            "==" | "!=" | "in" | "close" => {
                let of_being = |at: usize| {
                    let (first, other) = (&arguments[0], &arguments[at]);
                    let is_level = lean(0).with(lean(at)) == Lean::Level;
                    let known = first.lean_of_being(other).or_else(|| other.lean_of_being(first));
                    match other.constant().and_then(Datum::truth) {
                        // A condition that is compared with true or false.
                        Some(holds) if known.is_none() && first.is_test() => lean(0).reversed_if(!holds),
                        _ => known.unwrap_or(if is_level { Lean::Level } else { Lean::Unknown }),
                    }
                };
                (1..arguments.len()).map(of_being).fold(Lean::Level, Lean::with).reversed_if(name == "!=")
            }
            _ => Lean::Unknown,
        }
    }

    fn is_negative(&self) -> bool {
        match (self.function(), self.arguments()) {
            ("negate", [inner]) => !inner.is_negative(),
            ("*" | "/", [a, b]) => a.is_negative() != b.is_negative(),
            ("-", [a, b]) => a.plain_number().zip(b.plain_number()).is_some_and(|(a, b)| a < b),
            _ => self.plain_number().is_some_and(|number| number < 0.0),
        }
    }

    /// Whether it is good for this column to equal `other`.
    fn lean_of_being(&self, other: &Expression) -> Option<Lean> {
        let text = other.constant().map(Datum::to_string).unwrap_or_default();
        Some(match (self.source_column()?, text.as_str(), other.constant().and_then(Datum::truth)) {
            ("status", "optimal" | "feasible", _) | ("checked", "checked", _) | ("stop", "finished" | "target", _) => {
                Lean::Up
            }
            ("status", "unsolved" | "invalid" | "failed", _) | ("stop", "time", _) => Lean::Down,
            // That is a fact about the instance.
            ("status", "infeasible", _) => Lean::Level,
            ("hit", _, Some(is_hit)) => Lean::Up.reversed_if(!is_hit),
            (column, _, Some(false)) if column.ends_with("gap_percent") => Lean::Up,
            ("objective", ..) if matches!(other.source_column(), Some("reference" | "supplied" | "bound")) => Lean::Up,
            _ => return None,
        })
    }
}
