//! What an exact method is told about its numbers, and how it says that they defeated it.

use std::fmt;

use super::linear::{TooLarge, Variable};

/// The size of a typical objective inside HiGHS: small enough for quick simplex solves, and large enough that its
/// absolute tolerances stay below the gap that counts as a proof.
pub const TYPICAL_OBJECTIVE: f64 = 256.0;

/// HiGHS overlooks a gain of 1e-7 for each unit of a variable, which adds up where the variable can move further than this.
const WIDE_RANGE: f64 = 100.0;
/// So such a variable costs at least this much there, as far as no cost then passes the largest.
const LEAST_COST: f64 = 1e-3;
const LARGEST_COST: f64 = 1e7;

#[derive(Debug, Clone, Copy)]
pub struct Precision {
    /// HiGHS counts costs in this unit. It is a power of two, so dividing by it loses nothing.
    pub unit: f64,
    /// The relative gap at which to stop.
    pub gap: f64,
    /// Trades speed for accuracy, after a first attempt has failed.
    pub is_careful: bool,
}

impl Precision {
    /// For objectives of about `typical`.
    pub fn new(typical: f64, gap: f64) -> Self {
        let unit = (typical.abs() / TYPICAL_OBJECTIVE).log2().round().exp2();
        Self { unit: if unit.is_normal() { unit } else { 1.0 }, gap, is_careful: false }
    }

    /// With a unit so small that HiGHS sees the costs of these variables.
    pub fn resolving(self, variables: &[Variable]) -> Self {
        let wide = variables.iter().filter(|own| own.cost != 0.0 && own.upper - own.lower > WIDE_RANGE);
        let least = wide.map(|own| own.cost.abs()).fold(f64::INFINITY, f64::min);
        let largest = variables.iter().map(|own| own.cost.abs()).fold(0.0, f64::max);
        Self { unit: self.unit.min((least / LEAST_COST).max(largest / LARGEST_COST).log2().floor().exp2()), ..self }
    }

    /// Gaps are relative to the objective, or to this where it is smaller.
    pub fn least_size(&self) -> f64 {
        self.unit / 4.0
    }
}

/// Why an exact method ended without a verdict, with time to spare.
#[derive(Debug, Clone, Copy)]
pub enum Trouble {
    TooLarge(TooLarge),
    /// Its bounds still hold.
    Unsettled,
    /// A known solution disproves a bound or a verdict of HiGHS, so none of them can be trusted.
    Refuted,
}

impl From<TooLarge> for Trouble {
    fn from(too_large: TooLarge) -> Self {
        Self::TooLarge(too_large)
    }
}

impl fmt::Display for Trouble {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause = match self {
            Self::TooLarge(too_large) => return too_large.fmt(out),
            Self::Unsettled => "HiGHS's tolerances are too coarse to settle this instance",
            Self::Refuted => "a checked solution disproves HiGHS's verdict, which was set aside",
        };
        write!(out, "no proof: {cause}; numbers that differ by many orders of magnitude can cause this")
    }
}
