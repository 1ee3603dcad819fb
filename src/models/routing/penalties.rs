//! The penalised cost of the search: an augmented Lagrangian, with a multiplier on each facility's capacity.
//!
//! ```text
//! cost + weight·violation + Σ_f λ_f·load_f,     λ_f ← max(0, λ_f + step·(load_f − capacity_f))
//! ```
//!
//! Where many facilities are full, a penalty alone must be so high that no customer can change sides without another
//! of the same size coming back. With multipliers the loads stay near their limits under a low one, and the borders can move.

use hublab_methods::{PenaltyWeight, Price, least_by};

use super::Upper;
use super::state::State;

/// Rounds of the first guess, and how its steps grow while their direction holds and shrink when it turns.
const ROUNDS: usize = 50;
const GROWTH: f64 = 1.2;
const SHRINKAGE: f64 = 0.5;
/// Its first step, in typical weights.
const FIRST_STEP: f64 = 0.02;
/// A multiplier's largest later change, over the weight's.
const MULTIPLIER_STEP: f64 = 0.06;

#[derive(Clone)]
pub struct Penalties {
    pub weight: PenaltyWeight,
    /// By facility, for a unit of load.
    pub multipliers: Vec<f64>,
}

impl Penalties {
    pub fn new(State { level, upper, .. }: &State<'_, impl Upper>) -> Self {
        let weight = PenaltyWeight::new(level.typical_weight + upper.typical_weight(), 0.0);
        Self { weight, multipliers: vec![0.0; level.facilities] }
    }

    /// The `price` with what the multipliers add.
    #[inline]
    pub fn lagrangian(&self, price: Price, upper: &impl Upper) -> Price {
        let paid = upper.open().iter().map(|&facility| self.multipliers[facility] * upper.load(facility));
        Price { cost: price.cost + paid.sum::<f64>(), ..price }
    }

    /// Takes those under which the facilities are not overfull, if each customer pays its share of a round trip.
    pub fn guess_multipliers(&mut self, State { level, upper, .. }: &State<'_, impl Upper>) {
        let (open, multipliers) = (upper.open(), &mut self.multipliers);
        let trips = |customer| open.iter().map(move |&facility| level.round_trip(customer, facility) / level.capacity);
        let trips = Vec::from_iter((0..level.customers).flat_map(trips));
        let mut steps = vec![-FIRST_STEP * self.weight.typical; open.len()];
        multipliers.fill(0.0);
        for _ in 0..ROUNDS {
            let mut loads = vec![0.0; open.len()];
            for (customer, trips) in trips.chunks(open.len()).enumerate() {
                let rank = least_by(0..open.len(), |&rank| trips[rank] + multipliers[open[rank]]).unwrap_or(0);
                loads[rank] += level.size(customer);
            }
            for ((&facility, load), step) in open.iter().zip(loads).zip(&mut steps) {
                let is_overfull = load > upper.room(facility);
                if is_overfull || multipliers[facility] > 0.0 {
                    *step *= if is_overfull == (*step > 0.0) { GROWTH } else { -SHRINKAGE };
                    multipliers[facility] = f64::max(multipliers[facility] + *step, 0.0);
                }
            }
            if multipliers.iter().all(|&multiplier| multiplier == 0.0) {
                break;
            }
        }
        self.normalise(open);
    }

    /// One subgradient step, which is largest from an excess of a customer's mean load on.
    pub fn adjust_multipliers(&mut self, State { level, upper, .. }: &State<'_, impl Upper>) {
        let step = MULTIPLIER_STEP * self.weight.step * self.weight.value;
        for &facility in upper.open() {
            let excess = ((upper.load(facility) - upper.room(facility)) / level.mean_load()).clamp(-1.0, 1.0);
            self.multipliers[facility] = (self.multipliers[facility] + step * excess).max(0.0);
        }
        self.normalise(upper.open());
    }

    /// Only the multipliers' differences matter while every facility has one.
    fn normalise(&mut self, open: &[usize]) {
        let least = open.iter().map(|&facility| self.multipliers[facility]).fold(f64::MAX, f64::min);
        open.iter().for_each(|&facility| self.multipliers[facility] -= least);
    }

    /// Takes the geometric mean of the `others`' weights, and the mean of their multipliers.
    pub fn average(&mut self, others: &[&Self]) {
        let mean = |of: &dyn Fn(&Self) -> f64| others.iter().map(|own| of(own)).sum::<f64>() / others.len() as f64;
        self.weight.value = mean(&|own| own.weight.value.ln()).exp();
        self.multipliers = (0..self.multipliers.len()).map(|facility| mean(&|own| own.multipliers[facility])).collect();
    }
}
