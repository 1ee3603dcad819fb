//! Summaries of samples. Each is NaN where the sample is too small for it.

use rand::RngExt;
use statrs::distribution::{ContinuousCDF, DiscreteCDF, Hypergeometric, StudentsT};

use super::ties;
use super::{seeded, sorted_by};

const RESAMPLES: usize = 2000;

pub fn mean(values: &[f64]) -> f64 {
    // Summing the offsets from one value leaves the mean of equal values exact.
    let base = values.first().copied().filter(|first| first.is_finite()).unwrap_or(0.0);
    base + values.iter().map(|value| value - base).sum::<f64>() / values.len() as f64
}

/// exp(mean(ln(value + shift))) − shift, which keeps tiny times from weighing as much as long ones (Achterberg 2007).
pub fn shifted_geometric_mean(values: &[f64], shift: f64) -> f64 {
    let logarithms: Vec<f64> = values.iter().map(|value| (value + shift).ln()).collect();
    match values {
        [first, rest @ ..] if first + shift >= 0.0 && rest.iter().all(|value| value == first) => *first,
        _ => mean(&logarithms).exp() - shift,
    }
}

/// With the n − 1 correction.
pub fn standard_deviation(values: &[f64]) -> f64 {
    let centre = mean(values);
    (values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / (values.len().max(1) - 1) as f64).sqrt()
}

/// Interpolates between order statistics.
pub fn quantile(values: &[f64], share: f64) -> f64 {
    let sorted = sorted_by(values.iter().copied(), |&value| value);
    let position = share * (sorted.len().max(1) - 1) as f64;
    match (sorted.get(position.floor() as usize), sorted.get(position.ceil() as usize)) {
        (Some(low), Some(high)) if low == high => *low,
        (Some(low), Some(high)) => low + (high - low) * position.fract(),
        _ => f64::NAN,
    }
}

/// From 1, with ties sharing their mean rank. Values that differ only by rounding noise tie.
pub fn ranks(values: &[f64]) -> Vec<f64> {
    let order = sorted_by(0..values.len(), |&index| values[index]);
    let (mut ranks, mut before) = (vec![0.0; values.len()], 0.0);
    for tied in order.chunk_by(|&a, &b| ties(values[a], values[b])) {
        tied.iter().for_each(|&index| ranks[index] = before + (tied.len() as f64 + 1.0) / 2.0);
        before += tied.len() as f64;
    }
    ranks
}

/// Spearman's ρ.
pub fn rank_correlation(xs: &[f64], ys: &[f64]) -> f64 {
    let (xs, ys, centre) = (ranks(xs), ranks(ys), (xs.len() as f64 + 1.0) / 2.0);
    let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| (x - centre) * (y - centre)).sum::<f64>();
    product(&xs, &ys) / (product(&xs, &xs) * product(&ys, &ys)).sqrt()
}

/// The 95% percentile interval of the mean, from a fixed seed.
pub fn bootstrap_interval(values: &[f64]) -> [f64; 2] {
    let mut rng = seeded(1);
    let mut resample =
        || values.iter().map(|_| values[rng.random_range(0..values.len())]).sum::<f64>() / values.len() as f64;
    let means: Vec<f64> = (0..RESAMPLES).map(|_| resample()).collect();
    [0.025, 0.975].map(|share| quantile(&means, share))
}

/// Student's 95% interval of the mean.
pub fn student_interval(values: &[f64]) -> [f64; 2] {
    let count = values.len() as f64;
    let factor = StudentsT::new(0.0, 1.0, count - 1.0).map_or(f64::NAN, |own| own.inverse_cdf(0.975));
    [-factor, factor].map(|factor| mean(values) + factor * standard_deviation(values) / count.sqrt())
}

/// How many differences are negative, zero and positive: wins, ties and losses.
pub fn tally(differences: &[f64]) -> [usize; 3] {
    let count = |holds: fn(&&f64) -> bool| differences.iter().filter(holds).count();
    [count(|value| **value < 0.0), count(|value| **value == 0.0), count(|value| **value > 0.0)]
}

/// Fisher's one-sided p-value for a greater share of events in the first sample. Each is its events and its size.
pub fn fisher([events, size]: [usize; 2], [other_events, other_size]: [usize; 2]) -> f64 {
    let draws = Hypergeometric::new((size + other_size) as u64, (events + other_events) as u64, size as u64);
    draws.ok().zip(events.checked_sub(1)).map_or(1.0, |(draws, fewer)| draws.sf(fewer as u64))
}

/// Holm's (1979) adjusted p-values, in the order given.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let (mut adjusted, mut floor) = (vec![0.0; p_values.len()], 0.0_f64);
    for (rank, index) in sorted_by(0..p_values.len(), |&index| p_values[index]).into_iter().enumerate() {
        floor = floor.max(p_values[index] * (p_values.len() - rank) as f64).min(1.0);
        adjusted[index] = floor;
    }
    adjusted
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn summaries_match_hand_calculations() {
        let values = [4.0, 1.0, 3.0, 4.0];
        assert_eq!((mean(&values), quantile(&values, 0.5)), (3.0, 3.5));
        assert_eq!(standard_deviation(&values), 2.0_f64.sqrt());
        assert_eq!(ranks(&[4.0, 1.0, f64::INFINITY, 4.0, f64::INFINITY]), [2.5, 1.0, 4.5, 2.5, 4.5]);
        assert!(standard_deviation(&[1.0]).is_nan() && mean(&[]).is_nan() && quantile(&[], 0.5).is_nan());
        assert!((student_interval(&values)[1] - (3.0 + 3.182_446 * 0.5_f64.sqrt())).abs() < 1e-5);
        // Fisher's tea taster, who names three of the four cups.
        assert!((fisher([3, 4], [1, 4]) - 17.0 / 70.0).abs() < 1e-12 && fisher([0, 4], [1, 4]) == 1.0);
        assert_eq!(holm(&[0.04, 0.01, 0.03, 0.5]), [0.09, 0.04, 0.09, 0.5]);
    }

    #[test]
    fn the_bootstrap_interval_is_near_the_normal_one() {
        let values: Vec<f64> = (0..100).map(f64::from).collect();
        let [low, high] = bootstrap_interval(&values);
        assert!((low - 43.84).abs() < 0.5 && (high - 55.16).abs() < 0.5, "{low} {high}");
    }
}
