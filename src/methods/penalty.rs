//! Searching through infeasible solutions: a price in two parts, and the weight that joins them.

use std::ops::{Add, AddAssign, Sub, SubAssign};

/// The weight's range, in typical weights, so that it can soon come back after a long stay on one side.
const LIGHTEST: f64 = 1e-3;
const HEAVIEST: f64 = 1e5;
/// The share by which a running sum may be off.
const DRIFT: f64 = 1e-6;

/// An objective and a total violation, or a change in both.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Price {
    pub cost: f64,
    pub violation: f64,
}

impl Price {
    /// Whether two ways of pricing one solution agree, but for the rounding in running sums.
    pub fn is_close_to(self, other: Self, scale: Self) -> bool {
        let is_close = |one: f64, other: f64, scale: f64| (one - other).abs() <= DRIFT * (one.abs() + scale);
        is_close(self.cost, other.cost, scale.cost) && is_close(self.violation, other.violation, scale.violation)
    }

    #[inline]
    pub fn at(self, weight: f64) -> f64 {
        self.cost + weight * self.violation
    }
}

impl Add for Price {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { cost: self.cost + other.cost, violation: self.violation + other.violation }
    }
}

impl Sub for Price {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self { cost: self.cost - other.cost, violation: self.violation - other.violation }
    }
}

impl AddAssign for Price {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Price {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

/// A weight that rises while the search is infeasible and falls while it is not, which keeps it near the border.
#[derive(Debug, Clone, Copy)]
pub struct PenaltyWeight {
    pub value: f64,
    pub typical: f64,
    pub step: f64,
}

impl PenaltyWeight {
    /// `typical` is about what a unit of violation should cost. Each observation moves the weight by the share `step`.
    pub fn new(typical: f64, step: f64) -> Self {
        Self { value: typical, typical, step }
    }

    pub fn observe(&mut self, is_feasible: bool) {
        self.value = (self.value * if is_feasible { 1.0 - self.step } else { 1.0 + self.step })
            .clamp(LIGHTEST * self.typical, HEAVIEST * self.typical);
    }
}
