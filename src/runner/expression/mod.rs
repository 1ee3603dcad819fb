//! The expressions of tables, charts, claims and filters, such as `mean(gap_percent, solver == "ga") < 1`.
//!
//! An expression is evaluated on a group of rows. With a column outside every aggregate, it has a value for each row.

mod check;
mod datum;
mod evaluate;
mod lean;
mod parse;
mod words;

use hublab_core::input::{Entry, Error, Origin, Result, Value};

pub use check::{Domain, Role, Type, Vocabulary};
pub use datum::Datum;
pub use evaluate::{Note, Rows};
pub use lean::Lean;
pub use words::{Term, capitalised};

/// Its arguments are expressions too.
#[derive(Debug, Clone)]
pub struct Expression {
    /// What follows `as`, or else the text.
    pub name: String,
    /// A comparison with a value that does not exist, which would make a finding meaningless.
    pub doubt: Option<String>,
    /// Why it cannot be what was meant. A result folder's own copy of its experiment is evaluated all the same.
    pub objection: Option<Error>,
    text: String,
    form: Form,
    origin: Origin,
}

#[derive(Debug, Clone)]
enum Form {
    Constant(Datum),
    Column(String),
    /// A function or an operator, by its name.
    Apply(&'static str, Vec<Expression>),
}

/// Each takes a value and, optionally, a condition on the rows.
///
/// The parser puts the number that `sgm` and `quantile` also take last, and gives `par` the value that it averages.
const AGGREGATES: [&str; 14] = [
    "count", "min", "max", "mean", "median", "sd", "sum", "best", "only", "common", "geomean", "sgm", "quantile", "par",
];
/// Each gives true or false.
const TESTS: [&str; 12] = ["or", "and", "not", "==", "!=", "<=", ">=", "<", ">", "in", "close", "contains"];

impl Expression {
    fn new(text: &str, form: Form, origin: &Origin) -> Self {
        let name = if let Form::Column(column) = &form { column } else { text }.into();
        Self { name, doubt: None, objection: None, text: text.into(), form, origin: origin.clone() }
    }

    pub fn parse(entry: &Entry) -> Result<Self> {
        let text = entry.value.plain();
        parse::parse(&text, &entry.origin).map_err(|problem| entry.origin.error(format!("in `{text}`: {problem}")))
    }

    /// For text that the program itself writes.
    pub fn fixed(text: &str) -> Self {
        Self::parse(&Value::from(text).at(&Origin::default())).expect("a valid expression")
    }

    pub fn of_column(name: &str) -> Self {
        Self::new(name, Form::Column(name.into()), &Origin::default())
    }

    /// The text without its name.
    pub fn text(&self) -> &str {
        &self.text
    }

    fn constant(&self) -> Option<&Datum> {
        if let Form::Constant(datum) = &self.form { Some(datum) } else { None }
    }

    fn plain_number(&self) -> Option<f64> {
        self.constant()?.number()
    }

    fn column(&self) -> Option<&str> {
        if let Form::Column(column) = &self.form { Some(column) } else { None }
    }

    /// The name of its function or operator; empty if it has none.
    fn function(&self) -> &'static str {
        if let Form::Apply(name, _) = self.form { name } else { "" }
    }

    fn arguments(&self) -> &[Self] {
        if let Form::Apply(_, arguments) = &self.form { arguments } else { &[] }
    }

    fn is_test(&self) -> bool {
        TESTS.contains(&self.function())
    }

    fn is_aggregate(&self) -> bool {
        AGGREGATES.contains(&self.function())
    }

    /// Itself, and all within it.
    fn parts(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.arguments().iter().flat_map(Self::parts)).collect()
    }

    pub fn columns(&self) -> Vec<&str> {
        self.parts().into_iter().filter_map(Self::column).collect()
    }

    /// The bare columns that it averages, adds up or ranks over runs.
    pub fn summed_columns(&self) -> Vec<&str> {
        let is_sum =
            |part: &&Self| part.is_aggregate() && !["count", "best", "only", "common"].contains(&part.function());
        self.parts().into_iter().filter(is_sum).filter_map(|part| part.arguments().first()?.column()).collect()
    }

    /// The column whose values it passes on.
    fn source_column(&self) -> Option<&str> {
        if matches!(self.function(), "only" | "best") { self.arguments()[0].source_column() } else { self.column() }
    }

    /// If the whole expression is one aggregate, its name and the expression inside it.
    pub fn aggregate(&self) -> Option<(&'static str, Self)> {
        let [inner] = self.arguments() else { return None };
        (self.is_aggregate() && self.function() != "par").then(|| (self.function(), inner.clone()))
    }

    /// Whether it has a value for each run, rather than one for a group.
    pub fn is_by_run(&self) -> bool {
        self.column().is_some() || (!self.is_aggregate() && self.arguments().iter().any(Self::is_by_run))
    }

    pub fn reads_trace(&self) -> bool {
        self.parts().iter().any(|part| part.function() == "at")
    }

    /// Whether it is a time that was measured, and not a limit that was set.
    pub fn is_measured_time(&self) -> bool {
        self.unit() == "s" && self.columns().iter().any(|column| column.contains("seconds"))
    }

    /// Whether it needs two runs to say anything, as the least of a value against its greatest does.
    pub fn compares_runs(&self) -> bool {
        let is_extreme = |side: &Self| matches!(side.function(), "min" | "max");
        match (self.function(), self.arguments()) {
            (name, _) if self.is_aggregate() => name == "common",
            ("and" | "or", sides) => sides.iter().all(Self::compares_runs),
            (_, [a, b]) if a.is_aggregate() && b.is_aggregate() => {
                let [of_a, of_b] = [a, b].map(|side| side.arguments().iter().map(Self::text));
                is_extreme(a) && is_extreme(b) && of_a.eq(of_b)
            }
            (_, arguments) => arguments.iter().any(Self::compares_runs),
        }
    }

    /// The scale at which its values tie. A gap in percent carries the rounding of its objective, which is 100.
    pub fn scale(&self) -> f64 {
        let values = self.arguments().iter().take(if self.is_aggregate() { 1 } else { usize::MAX });
        let own = if self.column().is_some_and(|column| column.ends_with("gap_percent")) { 100.0 } else { 0.0 };
        values.map(Self::scale).fold(own, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Sample;

    impl Rows for Sample {
        fn datum(&self, column: &str, row: usize) -> Datum {
            match column {
                "cost" => [Some(4.0), Some(1.0), None, Some(7.0)][row].into(),
                "solver" => ["ga", "ga", "sa", "sa"][row].into(),
                _ => ["2 3", "3 2 5", "2", "12 2"][row].into(),
            }
        }
    }

    #[test]
    fn expressions_mean_what_they_say() {
        let cases = [
            ("mean(cost)", "4"),
            ("count(cost)", "3"),
            ("count()", "4"),
            ("sd(cost)", "3"),
            ("median(cost)", "4"),
            ("min(cost, solver == 'sa') - 2 * -max(cost, solver != \"sa\")", "15"),
            ("solver", "ga / sa"),
            ("only(solver, cost > 5)", "sa"),
            ("common(hubs)", "2"),
            ("sum(contains(hubs, 3))", "2"),
            ("sum(cost in [1, 7])", "2"),
            ("mean(cost, cost > 9)", ""),
            ("not (1 < 2 and 2 <= 1) or 0", "1"),
            ("round(10 / 3, 2)", "3.33"),
            ("1 / 0", ""),
            ("if(close(1e7, 1e7 + 1), 'same', 'other')", "same"),
            ("0.1 + 0.2 == 0.3", "1"),
            ("3 > 2 > 1", "1"),
            ("mean(cost, cost > 9) != 5", ""),
            ("round(geomean(cost, cost < 5), 9)", "2"),
            ("geomean(cost - 1)", "0"),
            ("geomean(cost - 2)", ""),
            ("round(sgm(cost, 1, cost != 4), 9)", "3"),
            ("quantile(cost, 0.75)", "5.5"),
            ("quantile(cost, 0, solver == 'sa')", "7"),
            ("sqrt(max(cost) + 2) + log(exp(2))", "5"),
            ("log(0)", ""),
            ("cost + 1", "5 / 2 / 8"),
        ];
        for (text, expected) in cases {
            assert_eq!(Expression::fixed(text).evaluate(&Sample, &[0, 1, 2, 3]).to_string(), expected, "{text}");
        }
        assert_eq!(Expression::fixed("mean(cost) as Mean cost (%)").name, "Mean cost (%)");
    }

    #[test]
    fn mistakes_are_explained() {
        let problem = |text: &str| parse::parse(text, &Origin::default()).unwrap_err();
        assert!(problem("maen(cost)").contains("did you mean `mean`?"));
        assert!(problem("cost = 1").contains("`==`"));
        assert!(problem("mean(cost").contains("expected `)`"));
        assert!(problem("abs(1, 2)").contains("takes 1"));
        assert!(problem("quantile(cost, 90)").contains("from 0 to 1"));
        assert!(problem("sgm(cost, cost > 1)").contains("a plain number"));
        assert!(problem("par(0.5)").contains("at least 1"));
        assert!(problem(&"(".repeat(5000)).contains("too long"));
    }
}
