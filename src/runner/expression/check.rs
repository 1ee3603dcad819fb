//! The types of expressions, checked when the experiment is read.

use std::collections::BTreeMap;

use hublab_core::input::{Result, suggestion};

use super::{AGGREGATES, Datum, Expression, Form};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Number,
    Text,
    /// It counts as 1 or 0 where a number is needed.
    Condition,
    /// Known only once there are runs.
    Open,
}

/// What is known of a column before anything runs.
#[derive(Clone)]
pub struct Domain {
    pub kind: Type,
    /// All that it can be, if the plan decides that.
    pub values: Option<Vec<Datum>>,
    /// Its numbers are names too, so that any other is a mistake.
    pub is_label: bool,
    /// Another profile may give it other values.
    pub is_partial: bool,
}

impl Domain {
    pub fn any(kind: Type) -> Self {
        Self { kind, values: None, is_label: false, is_partial: false }
    }

    pub fn of(values: impl IntoIterator<Item = Datum>) -> Self {
        let different: BTreeMap<String, Datum> =
            values.into_iter().filter(|value| !value.is_empty()).map(|value| (value.to_string(), value)).collect();
        let values: Vec<Datum> = different.into_values().collect();
        let has_number = values.iter().any(|value| value.number().is_some() || value.to_string() == "inf");
        let kind = match (values.iter().all(|value| value.truth().is_some()), has_number) {
            _ if values.is_empty() => Type::Open,
            // Zeros and ones may be a switch or a count.
            (true, true) => Type::Open,
            (true, false) => Type::Condition,
            (false, true) => Type::Number,
            (false, false) => Type::Text,
        };
        Self { values: Some(values), ..Self::any(kind) }
    }

    /// Of each column, from the values that it is seen to have.
    pub fn of_each<'a>(cells: impl IntoIterator<Item = (&'a str, Datum)>) -> BTreeMap<&'a str, Self> {
        let mut columns = BTreeMap::<_, Vec<Datum>>::new();
        cells.into_iter().for_each(|(column, value)| columns.entry(column).or_default().push(value));
        columns.into_iter().map(|(column, values)| (column, Self::of(values))).collect()
    }
}

/// The columns that an expression may name.
pub trait Vocabulary {
    /// One that ends in a dot stands for all that start with it.
    fn names(&self) -> Vec<&str>;
    fn domain(&self, column: &str) -> Domain;

    /// Why a column whose values are not known beforehand can still never have this one.
    fn rules_out(&self, _column: &str, _value: &Datum) -> Option<String> {
        None
    }
}

impl Vocabulary for BTreeMap<&str, Domain> {
    fn names(&self) -> Vec<&str> {
        self.keys().copied().collect()
    }

    fn domain(&self, column: &str) -> Domain {
        self.get(column).cloned().unwrap_or(Domain::any(Type::Open))
    }
}

/// What the place of an expression asks of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A condition on one run.
    Filter,
    /// Any value of one run.
    Key,
    /// Any value of a group.
    Cell,
    /// A number for a group.
    Measure,
    /// A condition on a group.
    Claim,
}

impl Expression {
    /// Refuses what cannot fill `role`, and settles what `min`, `max` and `count` mean, which depends on types.
    pub fn checked(mut self, vocabulary: &dyn Vocabulary, role: Role) -> Result<Self> {
        let known = vocabulary.names();
        let covers = |name: &str, column: &str| name == column || (name.ends_with('.') && column.starts_with(name));
        if let Some(column) = self.columns().into_iter().find(|column| !known.iter().any(|name| covers(name, column))) {
            let is_value =
                |other: &&str| vocabulary.domain(other).values.is_some_and(|all| all.contains(&column.into()));
            let remedy = match self.columns().into_iter().find(is_value) {
                Some(other) => format!("it is a value of `{other}`, so put it in quotes"),
                None => suggestion(column, known),
            };
            return Err(self.origin.error(format!("unknown column `{column}` in `{}`; {remedy}", self.text)));
        }
        let mut checker = Checker { vocabulary, objection: None, doubt: None, is_guarded: false };
        let outcome = checker.check(&mut self, role);
        let error = |problem: String| self.origin.error(format!("in `{}`: {problem}", self.text));
        outcome.map_err(error)?;
        Ok(Self { doubt: checker.doubt, objection: checker.objection.map(error), ..self })
    }
}

struct Checker<'a> {
    vocabulary: &'a dyn Vocabulary,
    /// The first thing that can be evaluated, but cannot be what was meant.
    objection: Option<String>,
    /// The first comparison with a value that does not exist, if it could pass for a finding about the runs.
    doubt: Option<String>,
    /// Inside the condition of an aggregate that has no value if no run meets it.
    is_guarded: bool,
}

type Checked<T> = Result<T, String>;

fn is_switch(node: &Expression) -> bool {
    node.constant().and_then(Datum::truth).is_some()
}

/// A number of runs, which `not`, `and`, `or` and `if` can only mean as "there are any".
fn is_tally(node: &Expression) -> bool {
    let is_counted = |summed: &Expression| summed.is_test() || matches!(summed.column(), Some("hit" | "solved"));
    node.function() == "count" || (node.function() == "sum" && is_counted(&node.arguments()[0]))
}

fn as_condition(node: &Expression, kind: Type) -> Checked<()> {
    let Expression { text, .. } = node;
    match kind {
        Type::Number if !is_switch(node) => {
            Err(format!("`{text}` is a number, and a condition is needed; compare it, as in `{text} > 0`"))
        }
        Type::Text => {
            Err(format!("`{text}` is text, and a condition is needed; compare with `==`, or with `in ['a', 'b']`"))
        }
        _ => Ok(()),
    }
}

fn as_number(node: &Expression, kind: Type) -> Checked<()> {
    if kind == Type::Text {
        return Err(format!("`{}` is text, and a number is needed; `only` and `count` take text", node.text));
    }
    Ok(())
}

/// On one run, counting a column asks whether the run has it. No other aggregate means anything there.
fn as_of_run(node: &Expression) -> Checked<()> {
    let is_presence = |part: &Expression| {
        part.function() == "count"
            && part.arguments().first().is_some_and(|first| first.column().is_some())
            && !part.parts()[1..].iter().any(|inner| inner.is_aggregate())
    };
    match node.parts().into_iter().find(|part| part.is_aggregate() && !is_presence(part)) {
        Some(part) => Err(format!(
            "`{}` sums up several runs, but here each run is taken alone; use the column itself, \
             or make groups with `rows`, `series` or `for_each`",
            part.text
        )),
        None => Ok(()),
    }
}

impl Checker<'_> {
    fn check(&mut self, root: &mut Expression, role: Role) -> Checked<()> {
        let is_of_run = matches!(role, Role::Filter | Role::Key);
        let kind = self.infer(root, is_of_run)?;
        match as_of_run(root) {
            // With no bare column beside it, the aggregate is only a long way to name its column.
            Err(problem) if is_of_run && !root.is_by_run() => _ = self.objection.get_or_insert(problem),
            Err(problem) if is_of_run => return Err(problem),
            _ => {}
        }
        match role {
            Role::Filter | Role::Claim => as_condition(root, kind),
            Role::Measure => as_number(root, kind),
            Role::Key | Role::Cell => Ok(()),
        }
    }

    fn infer(&mut self, node: &mut Expression, is_of_run: bool) -> Checked<Type> {
        let (name, arguments) = match &mut node.form {
            Form::Constant(Datum::Empty) => return Ok(Type::Open),
            Form::Constant(Datum::Number(_)) => return Ok(Type::Number),
            Form::Constant(text) => return Ok(if text.truth().is_some() { Type::Condition } else { Type::Text }),
            Form::Column(column) => return Ok(self.vocabulary.domain(column).kind),
            Form::Apply(name, arguments) => (name, arguments),
        };
        let (was_guarded, is_aggregate) = (self.is_guarded, AGGREGATES.contains(name));
        let mut kinds = Vec::new();
        for (at, argument) in arguments.iter_mut().enumerate() {
            self.is_guarded = was_guarded || (is_aggregate && at == 1 && *name != "count");
            kinds.push(self.infer(argument, is_of_run || (is_aggregate && !matches!(*name, "min" | "max")))?);
        }
        self.is_guarded = was_guarded;
        let tested = match *name {
            "not" | "and" | "or" => usize::MAX,
            "if" => 1,
            _ => 0,
        };
        for (argument, kind) in arguments.iter_mut().zip(&mut kinds).take(tested) {
            if *kind == Type::Number && is_tally(argument) {
                (argument.form, *kind) =
                    (Form::Apply(">", vec![argument.clone(), Expression::fixed("0")]), Type::Condition);
            }
        }
        // On one run there is nothing to sum up, so a second argument of no known type is no condition either.
        let is_pair = matches!(kinds[..], [_, second] if second == Type::Number || (second == Type::Open && is_of_run));
        if matches!(*name, "min" | "max") && is_pair {
            *name = if *name == "min" { "least" } else { "greatest" };
        }
        if AGGREGATES.contains(name) {
            self.aggregate(name, arguments, &kinds, is_of_run)
        } else {
            self.function(name, arguments, &kinds)
        }
    }

    fn aggregate(
        &mut self,
        name: &str,
        arguments: &mut Vec<Expression>,
        kinds: &[Type],
        is_of_run: bool,
    ) -> Checked<Type> {
        let Some(&kind) = kinds.first() else { return Ok(Type::Number) };
        arguments.iter().try_for_each(as_of_run)?;
        if let (Some(condition), Some(&own)) = (arguments.get(1), kinds.get(1)) {
            if own == Type::Number {
                let problem = format!("the second argument of `{name}` is a condition on the runs");
                return Err(format!("{problem}, and `{}` is a number; compare it, or remove it", condition.text));
            }
            as_condition(condition, own)?;
        }
        match name {
            // Only the runs where the condition is true are counted.
            "count" if kind == Type::Condition && !is_of_run => {
                let value = arguments[0].clone();
                let condition = match arguments.drain(1..).next() {
                    Some(given) => Expression { form: Form::Apply("and", vec![value, given.clone()]), ..given },
                    None => value,
                };
                arguments.push(condition);
                Ok(Type::Number)
            }
            // A count of one run is 0 or 1.
            "count" => Ok(if is_of_run { Type::Open } else { Type::Number }),
            "best" | "only" => Ok(kind),
            "common" => Ok(Type::Open),
            "min" | "max" => as_number(&arguments[0], kind).map(|()| kind),
            _ => as_number(&arguments[0], kind).map(|()| Type::Number),
        }
    }

    fn function(&mut self, name: &str, arguments: &[Expression], kinds: &[Type]) -> Checked<Type> {
        let typed = || arguments.iter().zip(kinds.iter().copied());
        match name {
            "or" | "and" | "not" => typed().try_for_each(|(node, kind)| as_condition(node, kind))?,
            "if" => {
                as_condition(&arguments[0], kinds[0])?;
                let is_same = kinds[1] == kinds[2] && !arguments[1..].iter().all(is_switch);
                return Ok(if is_same { kinds[1] } else { Type::Open });
            }
            "at" => return Ok(kinds[0]),
            "contains" => _ = self.look_up(&arguments[0], &arguments[1], Datum::has_words),
            "==" | "!=" | "in" | "<" | "<=" | ">" | ">=" => {
                let first = (&arguments[0], kinds[0]);
                typed().skip(1).try_for_each(|other| self.comparison(name, first, other))?;
            }
            _ => {
                typed().try_for_each(|(node, kind)| as_number(node, kind))?;
                let digits = arguments.get(1).and_then(Expression::plain_number);
                if name == "round" && digits.is_some_and(|digits| digits.fract() != 0.0) {
                    return Err(format!("`round` takes a whole number of digits, not {}", arguments[1].text));
                }
                let keeps_truth = matches!(name, "*" | "least" | "greatest")
                    && kinds.iter().all(|kind| *kind == Type::Condition)
                    || name == "-" && arguments[0].constant() == Some(&true.into()) && kinds[1] == Type::Condition;
                if name != "close" {
                    return Ok(if keeps_truth { Type::Open } else { Type::Number });
                }
            }
        }
        Ok(Type::Condition)
    }

    fn comparison(
        &mut self,
        name: &str,
        (a, of_a): (&Expression, Type),
        (b, of_b): (&Expression, Type),
    ) -> Checked<()> {
        // Under another profile, a parameter may have values of another type.
        let is_planned = matches!(name, "==" | "!=" | "in")
            && (self.look_up(a, b, Datum::equals) || self.look_up(b, a, Datum::equals));
        let is_mixed = (of_a == Type::Text) != (of_b == Type::Text) && ![of_a, of_b].contains(&Type::Open);
        if a.is_test() && of_b == Type::Number && b.constant().is_none() {
            Err(format!("`{}` is a condition, and `{}` a number; join comparisons with `and`", a.text, b.text))
        } else if is_mixed && !is_planned {
            Err(format!(
                "of `{}` and `{}` only one is text, so they do not compare; add or remove quotes",
                a.text, b.text
            ))
        } else {
            Ok(())
        }
    }

    /// Objects to a constant that matches none of a column's values. False if those are not known.
    fn look_up(&mut self, node: &Expression, constant: &Expression, matches: fn(&Datum, &Datum) -> bool) -> bool {
        let Some((column, wanted)) = node.source_column().zip(constant.constant()) else { return false };
        self.objection = self.objection.take().or_else(|| self.vocabulary.rules_out(column, wanted));
        let Domain { kind, values: Some(values), is_label, is_partial } = self.vocabulary.domain(column) else {
            return false;
        };
        // A number that this plan does not reach, or a switch's other position, is no misspelling.
        let is_name = match wanted {
            Datum::Empty => false,
            Datum::Number(_) => is_label || kind == Type::Text,
            Datum::Text(_) => wanted.truth().is_none() || matches!(kind, Type::Text | Type::Number),
        };
        if is_name && !values.iter().any(|value| matches(value, wanted)) {
            let (text, known) = (wanted.to_string(), values.iter().map(Datum::to_string).collect::<Vec<_>>());
            let remedy = match (known.contains(&text), wanted) {
                (true, Datum::Number(_)) => "it is text, so put it in quotes".into(),
                (true, _) => "it is a number, so remove the quotes".into(),
                _ => suggestion(&text, &known),
            };
            let problem = format!("`{column}` is never {}; {remedy}", constant.text);
            self.doubt = self.doubt.take().or((!self.is_guarded).then(|| problem.clone()));
            self.objection = self.objection.take().or((!is_partial).then_some(problem));
        }
        true
    }
}
