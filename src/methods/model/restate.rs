//! Brings an instance's numbers into the range in which exact methods can be trusted.
//!
//! Loads and times change their unit by a power of two, which changes no solution. A cost that dwarfs the objective,
//! such as 1e12 for a missing road, is capped. That only makes solutions cheaper, so every bound still holds.

use std::ops::RangeInclusive;

use hublab_core::input::Matrix;

use crate::{limit_tolerating, tolerated};

/// The largest load or time keeps its unit if it lies here, and is otherwise brought to the middle.
const SANE_AMOUNTS: RangeInclusive<f64> = 1.0..=256.0;
const MIDDLE_AMOUNT: f64 = 16.0;
/// A cap lies at least this factor above every cost that stays, so only outliers are capped.
const OUTLIER_FACTOR: f64 = 16.0;
/// Without a solution to compare with, the costs beyond a jump by this factor are taken for prohibitive.
const PROHIBITIVE_JUMP: f64 = 1024.0;

/// A model passes each of its costs through this, and asks it for the units of its loads and times.
pub struct Restater {
    /// The most that one cost may add to an objective.
    ceiling: f64,
    /// Present while `typical_cost` adds it up.
    typical_objective: Option<f64>,
    pub has_capped: bool,
    pub has_scaled: bool,
}

/// A factor for all the amounts of one kind.
#[derive(Debug, Clone, Copy)]
pub struct Unit(f64);

impl Restater {
    pub fn new(ceiling: f64) -> Self {
        Self { ceiling, typical_objective: None, has_capped: false, has_scaled: false }
    }

    /// A rough size of the objective, from the costs that `restate` shows.
    pub fn typical_cost(restate: impl FnOnce(&mut Self)) -> f64 {
        let mut restater = Self { typical_objective: Some(0.0), ..Self::new(f64::INFINITY) };
        restate(&mut restater);
        restater.typical_objective.unwrap_or_default()
    }

    pub fn unit(&mut self, amounts: impl IntoIterator<Item = f64>) -> Unit {
        let largest = amounts.into_iter().fold(0.0, f64::max);
        let factor = (MIDDLE_AMOUNT / largest).log2().round().exp2();
        let is_needed = !SANE_AMOUNTS.contains(&largest) && factor.is_normal();
        self.has_scaled |= is_needed;
        Unit(if is_needed { factor } else { 1.0 })
    }

    /// The cap on costs that a solution pays up to `exposure` times; infinite if they need none.
    pub fn cap(&mut self, costs: &[f64], exposure: f64) -> f64 {
        if let Some(typical) = &mut self.typical_objective {
            *typical += exposure * ordinary(costs);
        }
        let largest_within = |cap: f64| costs.iter().copied().filter(|&cost| cost <= cap).fold(0.0, f64::max);
        let (mut cap, largest) = (self.ceiling / exposure, largest_within(f64::MAX));
        while cap < largest {
            let clear = OUTLIER_FACTOR * largest_within(cap);
            if clear <= cap {
                self.has_capped = true;
                return cap;
            }
            cap = clear;
        }
        f64::INFINITY
    }

    pub fn fixed_cost(&mut self, cost: f64) -> f64 {
        cost.min(self.cap(&[cost], 1.0))
    }

    pub fn vector(&mut self, costs: &[f64], exposure: f64) -> Vec<f64> {
        let cap = self.cap(costs, exposure);
        costs.iter().map(|cost| cost.min(cap)).collect()
    }

    pub fn matrix(&mut self, costs: &Matrix, exposure: f64) -> Matrix {
        match self.cap(costs.cells(), exposure) {
            f64::INFINITY => costs.clone(),
            cap => costs.map(|cost| cost.min(cap)),
        }
    }
}

/// The median of the positive costs below the first great jump; zero if there are none.
pub fn ordinary(costs: &[f64]) -> f64 {
    let mut sorted: Vec<f64> = costs.iter().copied().filter(|&cost| cost > 0.0).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted.chunk_by(|lower, higher| *higher < PROHIBITIVE_JUMP * lower).next().map_or(0.0, |run| run[run.len() / 2])
}

impl Unit {
    pub fn amount(self, amount: f64) -> f64 {
        self.0 * amount
    }

    /// The limit that admits the same amounts. Its tolerance is absolute below 1, so scaling alone would not do.
    pub fn limit(self, limit: f64) -> f64 {
        if self.0 == 1.0 || limit.is_infinite() { limit } else { limit_tolerating(self.0 * tolerated(limit)) }
    }

    pub fn limits(self, limits: &[f64]) -> Vec<f64> {
        limits.iter().map(|&limit| self.limit(limit)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_outliers_above_the_ceiling_are_capped() {
        let capped = |ceiling: f64, costs: &[f64]| Restater::new(ceiling).vector(costs, 2.0);
        assert_eq!(capped(2000.0, &[0.0, 30.0, 1e9, 1e12]), [0.0, 30.0, 1000.0, 1000.0]);
        assert_eq!(capped(100.0, &[30.0, 300.0, 3000.0, 1e9]), [30.0, 300.0, 3000.0, 48_000.0]);
        assert_eq!(capped(1e10, &[30.0, 1e9]), [30.0, 1e9]);
    }

    #[test]
    fn a_scaled_limit_admits_the_same_amounts() {
        for largest in [1e-6, 0.01, 3e4, 1e12] {
            let (unit, limit) = (Restater::new(1.0).unit([largest]), 2.5 * largest);
            let admits = |amount: f64| unit.amount(amount) <= tolerated(unit.limit(limit));
            let slack = tolerated(limit) - limit;
            assert!(admits(limit + 0.99 * slack) && !admits(limit + 1.01 * slack), "{largest}");
        }
    }
}
