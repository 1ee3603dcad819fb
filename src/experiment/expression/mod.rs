//! The expressions of tables, charts, claims and filters, such as `mean(gap_percent, solver == "ga") < 1`.
//!
//! An expression is evaluated on a group of rows. A bare column there means its distinct values.

mod datum;
mod evaluate;
mod parse;

use crate::input::{Entry, Origin, Result, suggestion};

pub use datum::Datum;
pub use evaluate::Rows;

#[derive(Debug, Clone)]
pub struct Expression {
    /// What follows `as`, or else the text.
    pub name: String,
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
pub const AGGREGATES: [&str; 10] = ["count", "min", "max", "mean", "median", "sd", "sum", "best", "only", "common"];

impl Expression {
    pub fn parse(entry: &Entry) -> Result<Self> {
        let text = entry.value.plain();
        let (root, name) =
            parse::parse(&text).map_err(|problem| entry.origin.error(format!("in `{text}`: {problem}")))?;
        let name = name
            .unwrap_or_else(|| if let Form::Column(column) = &root.form { column.clone() } else { root.text.clone() });
        Ok(Self { name, root, origin: entry.origin.clone() })
    }

    /// For text that the program itself writes.
    pub fn fixed(text: &str) -> Self {
        Self::parse(&crate::input::Value::from(text).at(&Origin::default())).expect("a valid expression")
    }

    /// The text without its name.
    pub fn text(&self) -> &str {
        &self.root.text
    }

    pub fn columns(&self) -> Vec<&str> {
        let (mut columns, mut open) = (Vec::new(), vec![&self.root]);
        while let Some(node) = open.pop() {
            match &node.form {
                Form::Column(column) => columns.push(column.as_str()),
                Form::Apply(_, arguments) => open.extend(arguments),
                Form::Constant(_) => {}
            }
        }
        columns
    }

    /// A name in `known` that ends in a dot stands for all that start with it.
    pub fn check_columns(&self, known: &[String]) -> Result<()> {
        let is_known = |column: &&str| {
            known.iter().any(|name| name == column || (name.ends_with('.') && column.starts_with(name)))
        };
        match self.columns().into_iter().find(|column| !is_known(column)) {
            Some(column) => Err(self.origin.error(format!(
                "unknown column `{column}` in `{}`; {}",
                self.text(),
                suggestion(column, known)
            ))),
            None => Ok(()),
        }
    }

    /// If the whole expression is one aggregate, its name and the expression inside it.
    pub fn aggregate(&self) -> Option<(&'static str, Expression)> {
        match &self.root.form {
            Form::Apply(name, arguments) if AGGREGATES.contains(name) && arguments.len() == 1 => Some((
                name,
                Self { name: arguments[0].text.clone(), root: arguments[0].clone(), origin: self.origin.clone() },
            )),
            _ => None,
        }
    }

    pub fn evaluate(&self, source: &dyn Rows, rows: &[usize]) -> Datum {
        self.root.evaluate(source, rows)
    }

    /// The parts that its comparisons turn on, with their values.
    pub fn operands(&self, source: &dyn Rows, rows: &[usize]) -> Vec<(&str, Datum)> {
        let (mut found, mut open) = (Vec::new(), vec![&self.root]);
        while let Some(node) = open.pop() {
            match &node.form {
                Form::Constant(_) => {}
                Form::Apply(name, arguments) if evaluate::is_test(name) => open.extend(arguments.iter().rev()),
                _ if found.iter().any(|(text, _)| *text == node.text) => {}
                _ => found.push((node.text.as_str(), node.evaluate(source, rows))),
            }
        }
        found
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
        assert!(problem(&"(".repeat(5000)).contains("too long"));
    }
}
