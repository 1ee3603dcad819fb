//! The expressions of tables, charts, claims and filters, such as `mean(gap_percent, solver == "ga") < 1`.
//!
//! An expression is evaluated on a group of rows. With a column outside every aggregate, it has a value for each row.

mod check;
mod datum;
mod evaluate;
mod lean;
mod parse;
mod words;

use hublab_core::input::{Entry, Error, Origin, Result, suggestion, warn};

use crate::statistics::mean;
use check::Checker;
use evaluate::{Evaluator, Found};

pub use check::{Domain, Role, Type, Vocabulary};
pub use datum::Datum;
pub use evaluate::{Note, Rows};
pub use lean::Lean;
pub use words::{Term, capitalised};

#[derive(Debug, Clone)]
pub struct Expression {
    /// What follows `as`, or else the text.
    pub name: String,
    /// A comparison with a value that does not exist, which would make a finding meaningless.
    pub doubt: Option<String>,
    /// Why it cannot be what was meant. A result folder's own copy of its experiment is evaluated all the same.
    pub objection: Option<Error>,
    root: Node,
    origin: Origin,
}

#[derive(Debug, Clone)]
struct Node {
    text: String,
    form: Form,
}

#[derive(Debug, Clone)]
enum Form {
    Constant(Datum),
    Column(String),
    /// A function or an operator, by its name.
    Apply(&'static str, Vec<Node>),
}

/// Each takes a value and, optionally, a condition on the rows.
///
/// The parser puts the number that `sgm` and `quantile` also take last, and gives `par` the value that it averages.
pub const AGGREGATES: [&str; 14] = [
    "count", "min", "max", "mean", "median", "sd", "sum", "best", "only", "common", "geomean", "sgm", "quantile", "par",
];

/// The columns that `at` can read from a run's trace.
const TRACED: [&str; 6] = ["objective", "gap_percent", "primal_gap_percent", "hit", "solved", "primal_integral"];

impl Node {
    fn constant(&self) -> Option<&Datum> {
        if let Form::Constant(datum) = &self.form { Some(datum) } else { None }
    }

    fn column(&self) -> Option<&str> {
        if let Form::Column(column) = &self.form { Some(column) } else { None }
    }

    /// The column whose values it passes on.
    fn source_column(&self) -> Option<&str> {
        if let Form::Apply("only" | "best", arguments) = &self.form {
            arguments[0].source_column()
        } else {
            self.column()
        }
    }

    fn is_test(&self) -> bool {
        let tests = ["or", "and", "not", "==", "!=", "<=", ">=", "<", ">", "in", "close", "contains"];
        matches!(self.form, Form::Apply(name, _) if tests.contains(&name))
    }

    fn is_aggregate(&self) -> bool {
        matches!(self.form, Form::Apply(name, _) if AGGREGATES.contains(&name))
    }

    fn arguments(&self) -> &[Node] {
        if let Form::Apply(_, arguments) = &self.form { arguments } else { &[] }
    }

    /// Itself, and all within it.
    fn parts(&self) -> Vec<&Node> {
        [self].into_iter().chain(self.arguments().iter().flat_map(Node::parts)).collect()
    }

    fn denying(&self, columns: &[String]) -> Self {
        let is_denied = |part: &&Node| part.column().is_some_and(|column| columns.iter().any(|own| own == column));
        let form = match &self.form {
            Form::Apply(name @ ("and" | "or" | "not"), sides) => {
                Form::Apply(name, sides.iter().map(|side| side.denying(columns)).collect())
            }
            _ if self.parts().iter().any(is_denied) => Form::Constant(false.into()),
            form => form.clone(),
        };
        Self { text: String::new(), form }
    }

    /// Whether it is a time that was measured, and not a limit that was set.
    fn is_measured_time(&self) -> bool {
        self.unit() == "s" && self.parts().into_iter().filter_map(Node::column).any(|column| column.contains("seconds"))
    }

    /// Whether it needs two runs to say anything, as the least of a value against its greatest does.
    fn compares_runs(&self) -> bool {
        let texts = |side: &Node| Vec::from_iter(side.arguments().iter().map(|own| own.text.clone()));
        match (&self.form, self.arguments()) {
            (Form::Apply("common", _), _) => true,
            (Form::Apply("and" | "or", _), sides) => sides.iter().all(Node::compares_runs),
            (_, [a, b]) if a.is_aggregate() && b.is_aggregate() && !self.is_aggregate() => {
                texts(a) == texts(b) && [a, b].iter().all(|side| matches!(side.form, Form::Apply("min" | "max", _)))
            }
            (_, arguments) => !self.is_aggregate() && arguments.iter().any(Node::compares_runs),
        }
    }

    fn is_by_run(&self) -> bool {
        self.column().is_some() || (!self.is_aggregate() && self.arguments().iter().any(Node::is_by_run))
    }

    /// A gap in percent carries the rounding of its objective, which is 100.
    fn scale(&self) -> f64 {
        let values = self.arguments().iter().take(if self.is_aggregate() { 1 } else { usize::MAX });
        let own = if self.column().is_some_and(|column| column.ends_with("gap_percent")) { 100.0 } else { 0.0 };
        values.map(Node::scale).fold(own, f64::max)
    }
}

impl Expression {
    pub fn parse(entry: &Entry) -> Result<Self> {
        let text = entry.value.plain();
        let (root, name) =
            parse::parse(&text).map_err(|problem| entry.origin.error(format!("in `{text}`: {problem}")))?;
        let name = name
            .unwrap_or_else(|| if let Form::Column(column) = &root.form { column.clone() } else { root.text.clone() });
        Ok(Self { name, doubt: None, objection: None, root, origin: entry.origin.clone() })
    }

    /// For text that the program itself writes.
    pub fn fixed(text: &str) -> Self {
        Self::parse(&hublab_core::input::Value::from(text).at(&Origin::default())).expect("a valid expression")
    }

    pub fn of_column(name: &str) -> Self {
        let root = Node { text: name.into(), form: Form::Column(name.into()) };
        Self { name: name.into(), doubt: None, objection: None, root, origin: Origin::default() }
    }

    /// The text without its name.
    pub fn text(&self) -> &str {
        &self.root.text
    }

    pub fn term(&self) -> Term {
        self.root.term(Some(self.name.as_str()).filter(|&name| name != self.text()))
    }

    pub fn is_measured_time(&self) -> bool {
        self.root.is_measured_time()
    }

    pub fn compares_runs(&self) -> bool {
        self.root.compares_runs()
    }

    pub fn columns(&self) -> Vec<&str> {
        self.root.parts().into_iter().filter_map(Node::column).collect()
    }

    /// A condition in which every test of one of these columns is false.
    pub fn denying(&self, columns: &[String]) -> Self {
        Self {
            name: String::new(),
            doubt: None,
            objection: None,
            root: self.root.denying(columns),
            origin: self.origin.clone(),
        }
    }

    /// Refuses what cannot fill `role`.
    pub fn checked(mut self, vocabulary: &dyn Vocabulary, role: Role) -> Result<Self> {
        self.check(vocabulary, role).map(|_| self)
    }

    /// For a filter that had to be applied before its columns were known, and so cannot change its meaning.
    pub fn check_applied(mut self, vocabulary: &dyn Vocabulary) -> Result<()> {
        if self.check(vocabulary, Role::Filter)? {
            return Err(self.error("here `min` and `max` cannot take two numbers; use `least` or `greatest`"));
        }
        // It only chooses jobs, and may name an instance that another profile has.
        self.objection.into_iter().for_each(warn);
        Ok(())
    }

    fn error(&self, problem: &str) -> Error {
        self.origin.error(format!("in `{}`: {problem}", self.text()))
    }

    /// Whether it found a `min` or `max` of two numbers.
    fn check(&mut self, vocabulary: &dyn Vocabulary, role: Role) -> Result<bool> {
        let known = vocabulary.names();
        let is_known = |column: &&str| {
            known.iter().any(|name| name == column || (name.ends_with('.') && column.starts_with(name)))
        };
        if let Some(column) = self.root.parts().into_iter().filter_map(Node::column).find(|column| !is_known(column)) {
            let remedy = suggestion(column, known);
            return Err(self.origin.error(format!("unknown column `{column}` in `{}`; {remedy}", self.text())));
        }
        let mut checker = Checker::new(vocabulary);
        checker.check(&mut self.root, role).map_err(|problem| self.error(&problem))?;
        (self.doubt, self.objection) = (checker.doubt, checker.objection.map(|problem| self.error(&problem)));
        Ok(checker.chose_between)
    }

    /// If the whole expression is one aggregate, its name and the expression inside it.
    pub fn aggregate(&self) -> Option<(&'static str, Expression)> {
        match (&self.root.form, self.root.arguments()) {
            (Form::Apply(name, _), [inner]) if self.root.is_aggregate() && *name != "par" => Some((
                name,
                Self {
                    name: inner.text.clone(),
                    doubt: None,
                    objection: None,
                    root: inner.clone(),
                    origin: self.origin.clone(),
                },
            )),
            _ => None,
        }
    }

    /// Whether it has a value for each run, rather than one for a group.
    pub fn is_by_run(&self) -> bool {
        self.root.is_by_run()
    }

    /// The scale at which its values tie.
    pub fn scale(&self) -> f64 {
        self.root.scale()
    }

    pub fn lean(&self, of_column: &dyn Fn(&str) -> Lean) -> Lean {
        self.root.lean(of_column)
    }

    /// Where the rows have several values, these are listed as text.
    pub fn evaluate(&self, source: &dyn Rows, rows: &[usize]) -> Datum {
        Evaluator::new(source, &self.origin, rows).whole(&self.root)
    }

    pub fn selects(&self, source: &dyn Rows, row: usize) -> bool {
        Evaluator::new(source, &self.origin, &[]).selects(&self.root, row) == Some(true)
    }

    /// The number of each row that has one; at most one if it is not by run.
    pub fn numbers(&self, source: &dyn Rows, rows: &[usize]) -> Vec<f64> {
        let evaluator = Evaluator::new(source, &self.origin, rows);
        let found = evaluator.each(&self.root);
        if found.iter().any(|found| matches!(found, Found::Several(_))) {
            source.note(Note::Several(self.text()));
        }
        let values = found.into_iter().map(Found::shown);
        if self.is_by_run() {
            evaluator.numbers(&self.root, rows, values)
        } else {
            values.filter_map(|value| value.quantity()).collect()
        }
    }

    /// One number for the group: the mean, if each run has its own.
    pub fn number(&self, source: &dyn Rows, rows: &[usize]) -> Option<f64> {
        let numbers = self.numbers(source, rows);
        if numbers.iter().any(|&number| number != numbers[0]) {
            source.note(Note::Averaged(self.text()));
        }
        Datum::from(mean(&numbers)).number()
    }

    /// Whether it holds, for each row if it is by run; `None` where there is no value to tell by.
    ///
    /// Two measured times within `resolution` seconds have no order.
    pub fn truths(&self, source: &dyn Rows, rows: &[usize], resolution: f64) -> Vec<Option<bool>> {
        let evaluator = Evaluator::new(source, &self.origin, rows).strict().resolving(resolution);
        evaluator.each(&self.root).iter().map(|found| evaluator.truth(&self.root, found)).collect()
    }

    /// The parts that its comparisons turn on, with their values.
    pub fn operands(&self, source: &dyn Rows, rows: &[usize]) -> Vec<(Term, Datum)> {
        let (mut found, mut open): (Vec<&Node>, _) = (Vec::new(), vec![&self.root]);
        while let Some(node) = open.pop() {
            match &node.form {
                Form::Constant(_) => {}
                Form::Apply(_, arguments) if node.is_test() => open.extend(arguments.iter().rev()),
                _ if found.iter().any(|earlier| earlier.text == node.text) => {}
                _ => found.push(node),
            }
        }
        found
            .into_iter()
            .map(|node| (node.term(None), Evaluator::new(source, &self.origin, rows).whole(node)))
            .collect()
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
        let problem = |text: &str| parse::parse(text).unwrap_err();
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
