//! The values in a solver's output, and when they came.

use std::sync::LazyLock;

use regex::{Captures, Regex};
use serde_json::{Map, Value as Json};

/// A group with this name holds the value of a minimisation, whichever way the instance goes.
const MINIMIZED: &str = "minimized";
/// Solvers print this, or more, for a value that they do not have.
const INFINITY: f64 = 1e20;
/// A longer series keeps points only this far apart, as a ratio of their times.
const MOST_POINTS: usize = 10_000;
const LEAST_STEP: f64 = 1.001;

#[derive(Clone)]
pub struct TracePoint<T = Json> {
    pub value: T,
    pub seconds: f64,
    /// Where it ends in the output.
    pub end: usize,
    /// By how much rounding to its printed decimals may have changed it.
    pub slack: f64,
    /// The last count that the solver had printed, by the end of its line.
    pub evaluations: u64,
}

impl<T> TracePoint<T> {
    pub fn with<U>(&self, value: U) -> TracePoint<U> {
        TracePoint { value, seconds: self.seconds, end: self.end, slack: self.slack, evaluations: self.evaluations }
    }
}

/// Whether an objective or a bound stands for none.
pub fn is_none(value: &Json) -> bool {
    let number = value.as_f64().or_else(|| value.as_str()?.replace('∞', "inf").parse().ok());
    number.is_some_and(|number| number.is_nan() || number.abs() >= INFINITY)
}

fn rounding(text: &str) -> f64 {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let place = |(_, decimals): (&str, &str)| exponent.parse().unwrap_or(0.0) - decimals.len() as f64;
    // C and C++ print six digits by default, with no point if that is all there is room for.
    let whole = Some((digits, "")).filter(|_| digits.trim_start_matches(['-', '+']).len() == 6);
    digits
        .split_once('.')
        .filter(|parts| !parts.1.is_empty())
        .or(whole)
        .map_or(0.0, |parts| 0.5 * 10f64.powf(place(parts)))
}

/// What a pattern's group holds, where it ends, and its slack.
pub fn value(found: &Captures<'_>, signs: [f64; 2]) -> Option<(Json, usize, f64)> {
    let group = found.iter().skip(1).flatten().next()?;
    let (text, sign) = (group.as_str().trim(), signs[usize::from(found.name(MINIMIZED).is_some())]);
    let value = text.parse::<f64>().ok().filter(|number| number.is_finite()).map_or_else(
        || serde_json::from_str(text).unwrap_or_else(|_| text.into()),
        // Adding zero clears the sign of a zero.
        |number| Json::from(sign * number + 0.0),
    );
    Some((value, group.end(), rounding(text)))
}

/// Keeps the last of all, and the last by `cutoff`.
pub fn add_latest<T>(series: &mut Vec<TracePoint<T>>, new: TracePoint<T>, cutoff: f64) {
    series.pop_if(|last| (last.seconds > cutoff) == (new.seconds > cutoff));
    series.push(new);
}

/// The same, and the first mention of each, among as many others as a trace needs. A none never replaces a value.
pub fn add_point(series: &mut Vec<TracePoint>, new: TracePoint, cutoff: f64) {
    if is_none(&new.value) && !series.is_empty() {
        return;
    }
    series.pop_if(|last| is_none(&last.value));
    while let [.., before, last] = &series[..]
        && (last.seconds > cutoff) == (new.seconds > cutoff)
        && if last.value == new.value {
            before.value == new.value
        } else {
            series.len() > MOST_POINTS && new.seconds < LEAST_STEP * before.seconds
        }
    {
        series.pop();
    }
    series.push(new);
}

pub fn is_result(fields: &Map<String, Json>) -> bool {
    ["objective", "status", "solution"].iter().any(|key| fields.contains_key(*key))
}

/// Python and others write `NaN` and `Infinity`, which JSON lacks. They are read as text.
pub fn object(line: &str) -> Option<Map<String, Json>> {
    static WORD: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"(?i)"(?:[^"\\]|\\.)*"|([-+]?(?:nan|inf(?:inity)?|[\d.]+e\+?(?:309|3[1-9]\d|[4-9]\d\d)))"#)
            .expect("a valid pattern")
    });
    let quote =
        |found: &Captures<'_>| if found.get(1).is_some() { format!("\"{}\"", &found[0]) } else { found[0].into() };
    line.starts_with('{').then_some(())?;
    serde_json::from_str(line).or_else(|_| serde_json::from_str(&WORD.replace_all(line, quote))).ok()
}

/// The last by `cutoff`, or if none came by then, the last of all.
pub fn last_in_time<T>(all: &[TracePoint<T>], cutoff: f64) -> Option<&TracePoint<T>> {
    all.iter().rfind(|point| point.seconds <= cutoff).or(all.last())
}
