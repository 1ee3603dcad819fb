//! The one declaration of a key, from which validation, `hublab list`, the schema and the reference come.

use std::fmt;

use super::{Value, format_number};

#[derive(Debug, Clone, Copy)]
pub struct Key {
    pub name: &'static str,
    pub kind: Kind,
    pub fallback: Fallback,
    pub help: &'static str,
    pub tuned: Tuned,
    /// When it has an effect, as an expression of the other keys. Empty for always.
    pub only_if: &'static str,
    /// The values that are not worth tuning over, as an expression. Empty for none.
    pub forbidden: &'static str,
    /// It only tells a method how to go about an instance, whose optimum it leaves as it is.
    pub is_hint: bool,
}

/// What `tune` tries for an option, unless the experiment has a `sample`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Tuned {
    Never,
    /// Each choice, or true and false.
    Choices,
    Linear(f64, f64),
    Log(f64, f64),
}

/// What holds when a key is left out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fallback {
    Required,
    Absent,
    Flag(bool),
    Number(f64),
    Text(&'static str),
}

#[derive(Debug, Clone, Copy)]
pub enum Kind {
    Flag,
    Text,
    /// A list of texts; one text is a list of one.
    Texts,
    Choice(&'static [&'static str]),
    Integer(Range),
    Number(Range),
    /// A list of numbers of any length.
    Numbers(Range),
    /// A positive integer, or `"any"`.
    CountOrAny,
    Table(&'static [Key]),
    Tables(&'static [Key]),
    /// Left for its reader to check; the text says what it takes.
    Free(&'static str),
    Node,
    Nodes,
    Vector(Range),
    /// A vector, or a list of `{ weight, values }` tables that sum to one.
    WeightedVector(Range),
    Matrix(Range),
    /// A matrix with a zero diagonal.
    Distances,
    /// A matrix that `normalize_flow` rescales.
    Flows,
    /// Two numbers for each node.
    Points,
}

/// The numbers from `min` to `max`, both included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Range {
    pub min: f64,
    pub max: f64,
}

impl Range {
    /// Products of a few such numbers stay finite.
    pub const LARGEST: f64 = 1e15;
    pub const ANY: Self = Self::new(-Self::LARGEST, Self::LARGEST);
    pub const NON_NEGATIVE: Self = Self::at_least(0.0);
    pub const POSITIVE: Self = Self::at_least(f64::MIN_POSITIVE);
    pub const UNIT: Self = Self::new(0.0, 1.0);
    /// A capacity or a deadline, where `inf` means none.
    pub const LIMIT: Self = Self::new(0.0, f64::INFINITY);

    pub const fn new(min: f64, max: f64) -> Self {
        Self { min, max }
    }

    pub const fn at_least(min: f64) -> Self {
        Self::new(min, Self::LARGEST)
    }

    pub fn contains(&self, number: f64) -> bool {
        self.min <= number && number <= self.max
    }
}

impl fmt::Display for Range {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = |number: f64| if number.abs() >= 1e9 { format!("{number:e}") } else { format_number(number) };
        match *self {
            Self::LIMIT => write!(out, "from 0 to inf"),
            Self { min: f64::MIN_POSITIVE, max } => write!(out, "above 0, up to {}", bound(max)),
            Self { min, max } => write!(out, "from {} to {}", bound(min), bound(max)),
        }
    }
}

impl Key {
    /// An optional key with no default.
    pub const fn new(name: &'static str, kind: Kind, help: &'static str) -> Self {
        let (fallback, tuned) = (Fallback::Absent, Tuned::Never);
        Self { name, kind, fallback, help, tuned, only_if: "", forbidden: "", is_hint: false }
    }

    pub const fn tuned(self, tuned: Tuned) -> Self {
        Self { tuned, ..self }
    }

    pub const fn only_if(self, only_if: &'static str) -> Self {
        Self { only_if, ..self }
    }

    pub const fn forbidden(self, forbidden: &'static str) -> Self {
        Self { forbidden, ..self }
    }

    pub const fn hint(self) -> Self {
        Self { is_hint: true, ..self }
    }

    pub const fn required(self) -> Self {
        Self { fallback: Fallback::Required, ..self }
    }

    pub const fn or(self, number: f64) -> Self {
        Self { fallback: Fallback::Number(number), ..self }
    }

    pub const fn or_text(self, text: &'static str) -> Self {
        Self { fallback: Fallback::Text(text), ..self }
    }

    pub const fn or_flag(self, flag: bool) -> Self {
        Self { fallback: Fallback::Flag(flag), ..self }
    }

    pub fn default_value(&self) -> Option<Value> {
        match self.fallback {
            Fallback::Required | Fallback::Absent => None,
            Fallback::Flag(flag) => Some(flag.into()),
            Fallback::Number(number) => Some(number.into()),
            Fallback::Text(text) => Some(text.into()),
        }
    }
}

impl Kind {
    /// Of each of its numbers.
    pub fn range(self) -> Range {
        match self {
            Self::Integer(range) | Self::Number(range) | Self::Numbers(range) => range,
            Self::Vector(range) | Self::WeightedVector(range) | Self::Matrix(range) => range,
            Self::Points => Range::ANY,
            _ => Range::NON_NEGATIVE,
        }
    }

    /// How many numbers a vector or a matrix has for each of so many `nodes`.
    pub fn width(self, nodes: usize) -> usize {
        match self {
            Self::Vector(_) | Self::WeightedVector(_) => 1,
            Self::Points => 2,
            _ => nodes,
        }
    }
}

/// Completes "must be …".
impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag => write!(out, "true or false"),
            Self::Text => write!(out, "text"),
            Self::Texts => write!(out, "a text or a list of texts"),
            Self::Choice(choices) => write!(out, "one of \"{}\"", choices.join("\", \"")),
            Self::Integer(range) => write!(out, "an integer {range}"),
            Self::Number(range) => write!(out, "a number {range}"),
            Self::Numbers(range) => write!(out, "a list of numbers {range}"),
            Self::CountOrAny => write!(out, "a positive integer or \"any\""),
            Self::Table(_) => write!(out, "a table"),
            Self::Tables(_) => write!(out, "a list of tables"),
            Self::Free(description) => write!(out, "{description}"),
            Self::Node => write!(out, "a node"),
            Self::Nodes => write!(out, "a list of nodes"),
            Self::Vector(_) => write!(out, "a vector"),
            Self::WeightedVector(_) => write!(out, "a vector, or a list of {{ weight, values }}"),
            Self::Matrix(_) | Self::Flows => write!(out, "a matrix"),
            Self::Distances => write!(out, "a matrix with a zero diagonal"),
            Self::Points => write!(out, "a pair of numbers for each node"),
        }
    }
}
