//! Brings the results of instances of any size to one scale, on which no outlier dominates.
//!
//! A result y on an instance becomes asinh((y − centre) / (LINEAR_SPREADS · spread)): about linear among the usual results,
//! and logarithmic beyond them. Where ratios matter, as between times, y is the result's logarithm.

use super::history::History;
use crate::statistics::{least_by, mean, quantile};

const LINEAR_SPREADS: f64 = 2.0;
/// The share of an instance's best results that its spread is taken from.
const TRIMMED: f64 = 0.75;
/// The variance of the logarithm of a spread, times the runs that it comes from.
const SPREAD_ERROR: f64 = 2.0;
/// A crash counts as this much worse than the worst result.
const CRASH_MARGIN: f64 = 0.5;

pub struct Scale {
    /// By instance. An instance with no result has NaN.
    centres: Vec<f64>,
    units: Vec<f64>,
    crash: f64,
    is_logarithmic: bool,
}

/// A clock can read zero.
fn level(result: f64, is_logarithmic: bool) -> f64 {
    if is_logarithmic { result.max(1e-9).ln() } else { result }
}

/// The mean distance from the median, of the better results unless those are all equal.
fn spread(results: &[f64]) -> f64 {
    let centre = quantile(results, 0.5);
    let up_to = |share: f64| {
        let worst = quantile(results, share);
        mean(&Vec::from_iter(results.iter().filter(|&&result| result <= worst).map(|result| (result - centre).abs())))
    };
    // Rounding noise is no spread.
    [TRIMMED, 1.0].map(up_to).into_iter().find(|&spread| spread > 1e-9 * centre.abs()).unwrap_or(0.0)
}

/// Shrinks each spread towards what the others suggest, as far as they agree: one spread for all, or one share of the centre.
fn pooled(spreads: &[f64], centres: &[f64], counts: &[f64]) -> Vec<f64> {
    let known: Vec<usize> = (0..spreads.len()).filter(|&instance| spreads[instance] > 0.0).collect();
    let error = |instance: usize| SPREAD_ERROR / counts[instance].max(1.0);
    let fit = |sizes: Vec<f64>| {
        let logarithms: Vec<f64> = known.iter().map(|&own| (spreads[own] / sizes[own]).ln()).collect();
        let level = mean(&logarithms);
        let variance = mean(&Vec::from_iter(logarithms.iter().map(|own| (own - level).powi(2))));
        (Vec::from_iter(sizes.iter().map(|size| size.ln() + level)), variance)
    };
    let is_sized = centres.iter().all(|&centre| centre != 0.0);
    let sizes = [Some(vec![1.0; spreads.len()]), is_sized.then(|| centres.iter().map(|centre| centre.abs()).collect())];
    let Some((expected, variance)) =
        least_by(sizes.into_iter().flatten().map(fit), |fit| fit.1).filter(|_| !known.is_empty())
    else {
        return vec![1.0; spreads.len()];
    };
    let diversity = (variance - mean(&Vec::from_iter(known.iter().map(|&own| error(own))))).max(0.0);
    let shrunk = |own: usize| {
        let trust = diversity / (diversity + error(own));
        if spreads[own] > 0.0 { trust * spreads[own].ln() + (1.0 - trust) * expected[own] } else { expected[own] }
    };
    (0..spreads.len()).map(|instance| shrunk(instance).exp()).collect()
}

impl Scale {
    pub fn new(history: &History) -> Self {
        let (mut results, is_logarithmic) = (vec![Vec::new(); history.instances], history.is_logarithmic);
        let finite = || history.runs().filter(|run| run.1.is_finite());
        finite().for_each(|(instance, result)| results[instance].push(level(result, is_logarithmic)));
        let by_instance = |summary: &dyn Fn(&[f64]) -> f64| Vec::from_iter(results.iter().map(|own| summary(own)));
        let centres = by_instance(&|own| quantile(own, 0.5));
        let spreads = pooled(&by_instance(&spread), &centres, &by_instance(&|own| own.len() as f64));
        let mut scale = Self {
            centres,
            units: spreads.iter().map(|spread| LINEAR_SPREADS * spread).collect(),
            crash: f64::INFINITY,
            is_logarithmic,
        };
        let scores: Vec<f64> = finite().map(|(instance, result)| scale.score(instance, result)).collect();
        scale.crash = quantile(&scores, 0.95).max(1.0) + CRASH_MARGIN;
        scale
    }

    pub fn score(&self, instance: usize, result: f64) -> f64 {
        match self.centres[instance] {
            // Where every run crashed, none is worse than another.
            centre if centre.is_nan() => 0.0,
            centre => ((level(result, self.is_logarithmic) - centre) / self.units[instance]).asinh().min(self.crash),
        }
    }

    /// The result on each instance that a score stands for.
    pub fn results(&self, score: f64) -> impl Iterator<Item = f64> {
        let distance = score.sinh();
        let levels = self.centres.iter().zip(&self.units).map(move |(centre, unit)| centre + unit * distance);
        levels.map(|level| if self.is_logarithmic { level.exp() } else { level })
    }
}
