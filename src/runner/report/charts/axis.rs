//! Ranges and ticks that are safe and readable for any data.

use itertools::Itertools;

use super::figure::Axis;
use crate::report::wording::with_thousands;

/// Differences of larger numbers could overflow.
const LARGEST: f64 = 1e300;
/// In lengths of the axis. A line to a point further out is cut at the same place, as far as the eye can tell.
const FARTHEST: f64 = 1e3;

pub struct Scale {
    low: f64,
    high: f64,
    is_log: bool,
    /// How far outside it a value is placed.
    reach: f64,
    pub ticks: Vec<(f64, String)>,
}

pub fn is_drawable(value: f64, axis: &Axis) -> bool {
    value.abs() < LARGEST && (value > 0.0 || !axis.is_log || !axis.categories.is_empty())
}

impl Scale {
    /// `values` are all drawable.
    pub fn new(axis: &Axis, values: &[f64], includes_zero: bool) -> Self {
        if !axis.categories.is_empty() {
            let ticks = axis.categories.iter().enumerate().map(|(at, name)| (at as f64, name.clone())).collect();
            return Self { low: -0.5, high: axis.categories.len() as f64 - 0.5, is_log: false, reach: 0.0, ticks };
        }
        let includes_zero = includes_zero && !axis.is_log;
        let placed = values.iter().chain(&axis.includes).map(|&value| if axis.is_log { value.log10() } else { value });
        let (low, high) = placed.chain(includes_zero.then_some(0.0)).minmax().into_option().unwrap_or((0.0, 1.0));
        let margin = match low.abs().max(high.abs()) {
            ..=1e-300 => 1.0,
            size if high - low > 1e-9 * size => 0.04 * (high - low),
            size => 0.05 * size,
        };
        let (low, high) = (if includes_zero && low == 0.0 { 0.0 } else { low - margin }, high + margin);
        let asked = |end: usize| {
            let value = axis.range.map(|range| range[end]).filter(|&value| is_drawable(value, axis))?;
            Some(if axis.is_log { value.log10() } else { value })
        };
        // An open end stays clear of the other, even if no data lies between them.
        let least = |end: f64| margin.max(1e-9 * end.abs());
        let (low, high) = match (asked(0), asked(1)) {
            (Some(low), Some(high)) => (low, high.max(low + 1e-12 * low.abs()).max(low + 1e-300)),
            (Some(low), None) => (low, high.max(low + least(low))),
            (None, Some(high)) => (low.min(high - least(high)), high),
            (None, None) => (low, high),
        };
        let is_whole = axis.is_whole || (axis.includes.is_none() && values.iter().all(|value| value.fract() == 0.0));
        let ticks = if axis.is_log { log_ticks(low, high) } else { linear_ticks(low, high, is_whole) };
        Self { low, high, is_log: axis.is_log, reach: if axis.range.is_some() { FARTHEST } else { 0.0 }, ticks }
    }

    /// From 0 at the low end to 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        let placed = if self.is_log { value.max(f64::MIN_POSITIVE).log10() } else { value };
        ((placed - self.low) / (self.high - self.low)).clamp(-self.reach, 1.0 + self.reach)
    }

    pub fn covers(&self, value: f64) -> bool {
        (-1e-9..=1.0 + 1e-9).contains(&self.share(value))
    }
}

fn linear_ticks(low: f64, high: f64, is_whole: bool) -> Vec<(f64, String)> {
    let power = 10f64.powf(((high - low) / 7.0).log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power);
    let step = steps.find(|step| (high - low) / step <= 7.0).unwrap_or(10.0 * power);
    let step = if is_whole && high - low >= 1.0 { step.max(1.0) } else { step };
    let values = (0..9)
        .map(|count| ((low / step - 1e-9).ceil() + f64::from(count)) * step)
        .filter(|&value| value <= high + 1e-9 * step);
    values.map(|value| (value, label(value, step))).collect()
}

fn log_ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    if high - low < 0.7 {
        return linear_ticks(10f64.powf(low), 10f64.powf(high), false);
    }
    let factors: &[f64] = if high - low <= 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let decades = (low.floor() as i32..=high.ceil() as i32).step_by(((high - low) / 8.0).ceil() as usize);
    let values = decades.map(|decade| 10f64.powi(decade)).cartesian_product(factors);
    let ticks = values.map(|(step, factor)| (factor * step, label(factor * step, step)));
    ticks.filter(|tick| (low - 1e-9..=high + 1e-9).contains(&tick.0.log10())).collect()
}

/// With just the digits that tell ticks `step` apart, and thousands separated.
fn label(value: f64, step: f64) -> String {
    let (magnitude, precision) = (value.abs().log10().floor(), (step.log10() + 1e-9).floor());
    if value.abs() < 0.5 * step {
        return "0".into();
    }
    if !(-4.0..9.0).contains(&magnitude) {
        return format!("{value:.*e}", (magnitude - precision).clamp(0.0, 12.0) as usize).replace('-', "−");
    }
    let text = format!("{:.*}", (-precision).clamp(0.0, 15.0) as usize, value.abs());
    format!("{}{}", if value < 0.0 { "−" } else { "" }, with_thousands(&text))
}
