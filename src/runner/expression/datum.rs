//! One cell of a result.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use hublab_core::input::{Entry, Value, format_number};

use crate::statistics::ties_at;

#[derive(Debug, Clone, Default, PartialEq)]
pub enum Datum {
    #[default]
    Empty,
    /// Always finite.
    Number(f64),
    Text(Arc<str>),
}

impl Datum {
    pub fn number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::Empty
    }

    /// A flag counts as 1 or 0.
    pub fn quantity(&self) -> Option<f64> {
        self.number().or_else(|| self.truth().map(f64::from))
    }

    /// Only flags, 1 and 0 are true or false.
    pub fn truth(&self) -> Option<bool> {
        match self {
            Self::Number(number) => [0.0, 1.0].contains(number).then_some(*number == 1.0),
            Self::Text(text) => text.parse().ok(),
            Self::Empty => None,
        }
    }

    /// A number if the text is one.
    pub fn parse(text: &str) -> Self {
        text.parse().ok().filter(|number: &f64| number.is_finite()).map_or_else(|| text.into(), Self::Number)
    }

    /// Numbers that tie at `scale` are equal. A number and a text do not compare.
    pub fn compare(&self, other: &Self, scale: f64) -> Option<Ordering> {
        // No limit is the largest one.
        let size = |datum: &Self| match datum {
            Self::Text(text) if &**text == "inf" => Some(f64::INFINITY),
            _ => datum.quantity(),
        };
        match (self, other) {
            (Self::Text(a), Self::Text(b)) => Some(a.cmp(b)),
            (Self::Empty, Self::Empty) => Some(Ordering::Equal),
            _ => size(self)
                .zip(size(other))
                .map(|(a, b)| if ties_at(scale, a, b) { Ordering::Equal } else { a.total_cmp(&b) }),
        }
    }

    pub fn equals(&self, other: &Self) -> bool {
        self.compare(other, 0.0) == Some(Ordering::Equal)
    }

    pub fn json(&self) -> serde_json::Value {
        match self {
            Self::Empty => serde_json::Value::Null,
            Self::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => (*number as i64).into(),
            Self::Number(number) => (*number).into(),
            Self::Text(text) => (**text).into(),
        }
    }

    pub fn has_words(&self, words: &Self) -> bool {
        format!(" {self} ").contains(&format!(" {words} "))
    }

    /// For people: four significant digits, or two decimals from 100 up.
    pub fn readable(&self) -> String {
        let Self::Number(number) = *self else { return self.to_string() };
        let magnitude = number.abs().log10().floor();
        match magnitude {
            _ if number == 0.0 => "0".into(),
            ..-4.0 | 15.0.. => format!("{number:.2e}"),
            _ => {
                let decimals =
                    if magnitude < 2.0 { (3.0 - magnitude).min(5.0) } else { (7.0 - magnitude).clamp(0.0, 2.0) };
                format_number(format!("{number:.*}", decimals as usize).parse().unwrap_or(number))
            }
        }
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Number(number) => out.write_str(&format_number(*number)),
            Self::Text(text) => out.write_str(text),
        }
    }
}

impl From<f64> for Datum {
    fn from(number: f64) -> Self {
        if number.is_finite() { Self::Number(number) } else { Self::Empty }
    }
}

impl From<usize> for Datum {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl From<bool> for Datum {
    fn from(holds: bool) -> Self {
        Self::Number(f64::from(holds))
    }
}

impl From<&str> for Datum {
    fn from(text: &str) -> Self {
        if text.is_empty() { Self::Empty } else { Self::Text(text.into()) }
    }
}

impl From<String> for Datum {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<&Value> for Datum {
    fn from(value: &Value) -> Self {
        value.as_number().filter(|number| number.is_finite()).map_or_else(|| value.plain().into(), Self::Number)
    }
}

impl From<&Entry> for Datum {
    fn from(entry: &Entry) -> Self {
        Self::from(&entry.value)
    }
}

impl<T: Into<Datum>> From<Option<T>> for Datum {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}
