//! A design's surrogate cost, which needs no routes, and a descent on it.
//!
//! Largest first, each customer goes where it costs least, and pays its share of a full vehicle's round trip, as in the
//! radial bound of Haimovich and Rinnooy Kan (1985).
//!
//! ```text
//! surrogate = the design's price + Σ_i size_i / capacity · round_trip(i, its facility)
//! ```

use hublab_methods::{least_by, sorted_by};

use super::annealer::Annealer;
use super::{Level, Upper};

/// Even a customer without load pays this share of its round trip.
const LEAST_TRIP_SHARE: f64 = 0.02;
/// A customer out of reach weighs this many times more than other violations, since no routes can mend it.
const OUT_OF_REACH: f64 = 1000.0;

pub struct Surrogate {
    largest_first: Vec<usize>,
}

impl Surrogate {
    pub fn new(level: &Level) -> Self {
        Self { largest_first: sorted_by(0..level.customers, |&customer| -level.size(customer)) }
    }

    /// It leaves the annealer's upper level with this design and assignment.
    pub fn cost<U: Upper>(&self, design: &U::Design, annealer: &mut Annealer<'_, U>) -> f64 {
        let (level, upper) = (annealer.level, &mut annealer.chain.state.upper);
        let (weight, mut routing) = (annealer.chain.penalties.weight.typical, 0.0);
        upper.reset(design);
        for &customer in &self.largest_first {
            let filled = if level.is_direct { 1.0 } else { level.size(customer) / level.capacity };
            let trip = |facility: usize| {
                filled.clamp(LEAST_TRIP_SHARE, 1.0) * level.round_trip(customer, facility)
                    + OUT_OF_REACH * weight * level.overrun(facility, &[customer])
            };
            let allowed = upper.open().iter().copied().filter(|&facility| level.allows(customer, facility));
            let facility =
                least_by(allowed, |&facility| trip(facility) + upper.quote(customer, facility).at(weight)).unwrap_or(0);
            routing += trip(facility);
            upper.assign(customer, facility);
        }
        annealer.tracker.count_evaluations(1);
        routing + upper.price().at(weight)
    }

    /// Takes so many `steps` from a random design, unless the run's progress reaches `until`.
    pub fn descend<U: Upper>(&self, steps: usize, until: f64, annealer: &mut Annealer<'_, U>) -> U::Design {
        let design = annealer.chain.state.upper.first_design(annealer.rng);
        let (mut best, weight) = ((self.cost(&design, annealer), design), annealer.chain.penalties.weight.typical);
        for _ in 0..steps {
            if annealer.is_past(until) {
                break;
            }
            let Some(other) = annealer.chain.state.upper.other_design(weight, annealer.rng) else { break };
            match self.cost(&other, annealer) {
                cost if cost < best.0 => best = (cost, other),
                // Pricing the best again makes it the design that the next step varies.
                _ => _ = self.cost(&best.1, annealer),
            }
        }
        best.1
    }
}
