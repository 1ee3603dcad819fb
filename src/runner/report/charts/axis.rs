//! Ranges and ticks that are safe and readable for any data.

use super::figure::Axis;

/// Differences of larger numbers could overflow.
const LARGEST: f64 = 1e300;

pub struct Scale {
    low: f64,
    high: f64,
    is_log: bool,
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
            return Self { low: -0.5, high: axis.categories.len() as f64 - 0.5, is_log: false, ticks };
        }
        let placed = values
            .iter()
            .chain(&axis.includes)
            .map(|&value| if axis.is_log { value.log10() } else { value })
            .chain((includes_zero && !axis.is_log).then_some(0.0));
        let (low, high) = placed
            .fold(None, |range, value| {
                Some(range.map_or((value, value), |(low, high): (f64, f64)| (low.min(value), high.max(value))))
            })
            .unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs());
        let margin = if high - low > 1e-9 * size && size > 1e-300 {
            0.04 * (high - low)
        } else if size > 1e-300 {
            0.05 * size
        } else {
            1.0
        };
        let (low, high) = (if includes_zero && low == 0.0 && !axis.is_log { 0.0 } else { low - margin }, high + margin);
        let is_whole = axis.is_whole || (axis.includes.is_none() && values.iter().all(|value| value.fract() == 0.0));
        let ticks = if axis.is_log { log_ticks(low, high) } else { linear_ticks(low, high, is_whole) };
        Self { low, high, is_log: axis.is_log, ticks }
    }

    pub fn span(&self) -> f64 {
        self.high - self.low
    }

    /// From 0 at the low end to 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        let placed = if self.is_log { value.max(f64::MIN_POSITIVE).log10() } else { value };
        ((placed - self.low) / self.span()).clamp(0.0, 1.0)
    }
}

fn linear_ticks(low: f64, high: f64, is_whole: bool) -> Vec<(f64, String)> {
    let power = 10f64.powf(((high - low) / 7.0).log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power)
        .find(|step| (high - low) / step <= 7.0)
        .unwrap_or(10.0 * power);
    let step = if is_whole && high - low >= 1.0 { step.max(1.0) } else { step };
    let values = (0..9).map(|count| ((low / step).ceil() + f64::from(count)) * step).filter(|&value| value <= high);
    values.map(|value| (value, label(value, step))).collect()
}

fn log_ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    if high - low < 0.7 {
        return linear_ticks(10f64.powf(low), 10f64.powf(high), false);
    }
    let factors: &[f64] = if high - low <= 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let decades = (low.floor() as i32..=high.ceil() as i32).step_by(((high - low) / 8.0).ceil() as usize);
    let values =
        decades.flat_map(|decade| factors.iter().map(move |factor| (factor * 10f64.powi(decade), 10f64.powi(decade))));
    values
        .filter(|(value, _)| (low..=high).contains(&value.log10()))
        .map(|(value, step)| (value, label(value, step)))
        .collect()
}

/// With just the digits that tell ticks `step` apart, and thousands separated.
pub fn label(value: f64, step: f64) -> String {
    let (magnitude, precision) = (value.abs().log10().floor(), (step.log10() + 1e-9).floor());
    if value.abs() < 0.5 * step {
        return "0".into();
    }
    if !(-4.0..9.0).contains(&magnitude) {
        return format!("{value:.*e}", (magnitude - precision).clamp(0.0, 12.0) as usize).replace('-', "−");
    }
    let text = format!("{:.*}", (-precision).clamp(0.0, 15.0) as usize, value.abs());
    let digits = text.find('.').unwrap_or(text.len());
    let separated = text
        .chars()
        .enumerate()
        .flat_map(|(at, c)| (at > 0 && at < digits && (digits - at) % 3 == 0).then_some(',').into_iter().chain([c]));
    (value < 0.0).then_some('−').into_iter().chain(separated).collect()
}
