//! Lagrange multipliers on the facilities' capacities, which make the penalised cost an augmented Lagrangian.
//!
//! ```text
//! cost + weight·violation + Σ_f λ_f·load_f,     λ_f ← max(0, λ_f + step·(load_f − capacity_f))
//! ```
//!
//! Where many facilities are full, a penalty alone must be so high that no customer can change sides without another
//! of the same size coming back. With multipliers the loads stay near their limits under a low one, and the borders can move.

use hublab_methods::least_by;

use super::{Level, Upper};

/// Rounds of the first guess, and how its steps grow while their direction holds and shrink when it turns.
const ROUNDS: usize = 50;
const GROWTH: f64 = 1.2;
const SHRINKAGE: f64 = 0.5;
/// Its first step, in typical weights.
const FIRST_STEP: f64 = 0.02;

#[derive(Clone)]
pub struct Multipliers {
    /// By facility, for a unit of load.
    pub rates: Vec<f64>,
}

impl Multipliers {
    pub fn none(level: &Level) -> Self {
        Self { rates: vec![0.0; level.facilities] }
    }

    /// Those under which the facilities are not overfull, if each customer pays its share of a round trip.
    pub fn guess(level: &Level, upper: &impl Upper, typical_weight: f64) -> Self {
        let (open, mut rates) = (upper.open(), vec![0.0; level.facilities]);
        let trips = |customer| open.iter().map(move |&facility| level.round_trip(customer, facility) / level.capacity);
        let trips = Vec::from_iter((0..level.customers).flat_map(trips));
        let mut steps = vec![-FIRST_STEP * typical_weight; open.len()];
        for _ in 0..ROUNDS {
            let mut loads = vec![0.0; open.len()];
            for (customer, trips) in trips.chunks(open.len()).enumerate() {
                let rank = least_by(0..open.len(), |&rank| trips[rank] + rates[open[rank]]).unwrap_or(0);
                loads[rank] += level.size(customer);
            }
            for ((&facility, load), step) in open.iter().zip(loads).zip(&mut steps) {
                let is_overfull = load > upper.room(facility);
                if is_overfull || rates[facility] > 0.0 {
                    *step *= if is_overfull == (*step > 0.0) { GROWTH } else { -SHRINKAGE };
                    rates[facility] = f64::max(rates[facility] + *step, 0.0);
                }
            }
            if rates.iter().all(|&rate| rate == 0.0) {
                break;
            }
        }
        let mut multipliers = Self { rates };
        multipliers.ground(open);
        multipliers
    }

    /// Only their differences matter while every facility has one.
    fn ground(&mut self, open: &[usize]) {
        let least = open.iter().map(|&facility| self.rates[facility]).fold(f64::MAX, f64::min);
        open.iter().for_each(|&facility| self.rates[facility] -= least);
    }

    #[inline]
    pub fn paid(&self, upper: &impl Upper) -> f64 {
        upper.open().iter().map(|&facility| self.rates[facility] * upper.load(facility)).sum()
    }

    pub fn scale(&mut self, factor: f64) {
        self.rates.iter_mut().for_each(|rate| *rate *= factor);
    }

    /// Raises the overfull facilities' by up to `step`, which an excess of `unit` earns, and lowers the others'.
    pub fn adjust(&mut self, upper: &impl Upper, step: f64, unit: f64) {
        for &facility in upper.open() {
            let excess = (upper.load(facility) - upper.room(facility)) / unit;
            self.rates[facility] = (self.rates[facility] + step * excess.clamp(-1.0, 1.0)).max(0.0);
        }
        self.ground(upper.open());
    }
}
