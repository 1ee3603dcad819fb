//! The types of expressions, checked when the experiment is read.

use std::collections::BTreeMap;

use hublab_core::input::suggestion;

use super::{AGGREGATES, Datum, Form, Node};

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
        Self { kind, values: Some(values), is_label: false, is_partial: false }
    }
}

/// The columns that an expression may name.
pub trait Vocabulary {
    /// One that ends in a dot stands for all that start with it.
    fn names(&self) -> Vec<&str>;
    fn domain(&self, column: &str) -> Domain;
}

/// Each column with the values that it was seen to have.
impl Vocabulary for BTreeMap<String, Vec<Datum>> {
    fn names(&self) -> Vec<&str> {
        self.keys().map(String::as_str).collect()
    }

    fn domain(&self, column: &str) -> Domain {
        Domain::of(self.get(column).into_iter().flatten().cloned())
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

pub struct Checker<'a> {
    vocabulary: &'a dyn Vocabulary,
    /// The first thing that can be evaluated, but cannot be what was meant.
    pub objection: Option<String>,
    /// The first comparison with a value that does not exist, if it could pass for a finding about the runs.
    pub doubt: Option<String>,
    /// It found a `min` or `max` of two numbers.
    pub chose_between: bool,
    /// Inside the condition of an aggregate that has no value if no run meets it.
    is_guarded: bool,
}

type Checked<T> = Result<T, String>;

fn is_switch(node: &Node) -> bool {
    node.constant().and_then(Datum::truth).is_some()
}

/// A number of runs, which `not`, `and`, `or` and `if` can only mean as "there are any".
fn is_tally(node: &Node) -> bool {
    match &node.form {
        Form::Apply("count", _) => true,
        Form::Apply("sum", arguments) => arguments.first().is_some_and(|summed| {
            matches!(summed.column(), Some("hit" | "solved"))
                || matches!(
                    summed.form,
                    Form::Apply("==" | "!=" | "<" | "<=" | ">" | ">=" | "in" | "and" | "or" | "not", _)
                )
        }),
        _ => false,
    }
}

fn as_condition(node: &Node, kind: Type) -> Checked<()> {
    match kind {
        Type::Number if !is_switch(node) => {
            Err(format!("`{0}` is a number, and a condition is needed; compare it, as in `{0} > 0`", node.text))
        }
        Type::Text => Err(format!(
            "`{}` is text, and a condition is needed; compare with `==`, or with `in ['a', 'b']`",
            node.text
        )),
        _ => Ok(()),
    }
}

fn as_number(node: &Node, kind: Type) -> Checked<()> {
    if kind == Type::Text {
        return Err(format!("`{}` is text, and a number is needed; `only` and `count` take text", node.text));
    }
    Ok(())
}

/// On one run, counting a column asks whether the run has it. No other aggregate means anything there.
fn as_of_run(node: &Node) -> Checked<()> {
    let is_presence = |part: &Node| {
        matches!(&part.form, Form::Apply("count", arguments) if arguments.first().is_some_and(|first| first.column().is_some())
            && !arguments.iter().flat_map(Node::parts).any(Node::is_aggregate))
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

impl<'a> Checker<'a> {
    pub fn new(vocabulary: &'a dyn Vocabulary) -> Self {
        Self { vocabulary, objection: None, doubt: None, chose_between: false, is_guarded: false }
    }

    /// Also settles what `min`, `max` and `count` mean, which depends on their arguments' types.
    pub fn check(&mut self, root: &mut Node, role: Role) -> Checked<()> {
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

    fn infer(&mut self, node: &mut Node, is_of_run: bool) -> Checked<Type> {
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
                let zero = Node { text: "0".into(), form: Form::Constant(0.0.into()) };
                (argument.form, *kind) = (Form::Apply(">", vec![argument.clone(), zero]), Type::Condition);
            }
        }
        // On one run there is nothing to sum up, so a second argument of no known type is no condition either.
        let is_pair = matches!(kinds[..], [_, second] if second == Type::Number || (second == Type::Open && is_of_run));
        if matches!(*name, "min" | "max") && is_pair {
            *name = if *name == "min" { "least" } else { "greatest" };
            self.chose_between = true;
        }
        if AGGREGATES.contains(name) {
            self.aggregate(name, arguments, &kinds, is_of_run)
        } else {
            self.function(name, arguments, &kinds)
        }
    }

    fn aggregate(&mut self, name: &str, arguments: &mut Vec<Node>, kinds: &[Type], is_of_run: bool) -> Checked<Type> {
        let Some(&kind) = kinds.first() else { return Ok(Type::Number) };
        arguments.iter().try_for_each(as_of_run)?;
        match arguments.get(1).zip(kinds.get(1)) {
            Some((condition, Type::Number)) => {
                return Err(format!(
                    "the second argument of `{name}` is a condition on the runs, and `{}` is a number; \
                     compare it, or remove it",
                    condition.text
                ));
            }
            Some((condition, &own)) => as_condition(condition, own)?,
            None => {}
        }
        match name {
            // Only the runs where the condition is true are counted.
            "count" if kind == Type::Condition && !is_of_run => {
                let value = arguments[0].clone();
                let condition = match arguments.drain(1..).next() {
                    Some(given) => Node { text: given.text.clone(), form: Form::Apply("and", vec![value, given]) },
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

    fn function(&mut self, name: &str, arguments: &[Node], kinds: &[Type]) -> Checked<Type> {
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
                let first = &arguments[0];
                for (other, kind) in typed().skip(1) {
                    // Under another profile, a parameter may have values of another type.
                    let is_planned = matches!(name, "==" | "!=" | "in")
                        && (self.look_up(first, other, Datum::equals) || self.look_up(other, first, Datum::equals));
                    if first.is_test() && kind == Type::Number && other.constant().is_none() {
                        return Err(format!(
                            "`{}` is a condition, and `{}` a number; join comparisons with `and`",
                            first.text, other.text
                        ));
                    }
                    let sides = [kinds[0], kind];
                    let is_mixed = (sides[0] == Type::Text) != (sides[1] == Type::Text) && !sides.contains(&Type::Open);
                    if is_mixed && !is_planned {
                        return Err(format!(
                            "of `{}` and `{}` only one is text, so they do not compare; add or remove quotes",
                            first.text, other.text
                        ));
                    }
                }
            }
            _ => {
                typed().try_for_each(|(node, kind)| as_number(node, kind))?;
                let digits = arguments.get(1).and_then(Node::constant).and_then(Datum::number);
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

    /// Objects to a constant that matches none of a column's values. False if those are not known.
    fn look_up(&mut self, node: &Node, constant: &Node, matches: fn(&Datum, &Datum) -> bool) -> bool {
        let Some((column, wanted)) = node.source_column().zip(constant.constant()) else { return false };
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
