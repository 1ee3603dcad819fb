//! Sets the temperature and the price of a violation by what the walk does, so that neither depends on the costs' scale.

use crate::answer::Answer;

/// The temperature's logarithm falls by this for each uphill move that passes.
const RESPONSE: f64 = 0.02;
/// The price's logarithm moves by this each round, so that this share of the rounds start from a feasible candidate.
const PRICE_RESPONSE: f64 = 0.01;
const FEASIBLE_SHARE: f64 = 0.4;
const RANGE: [f64; 2] = [1e-300, 1e290];

#[derive(Default)]
pub struct Thermostat {
    /// Zero until a move has led uphill.
    pub temperature: f64,
    /// The share of the uphill moves that is to pass.
    pub target: f64,
    price: Option<f64>,
    /// The logarithm of the change that is due.
    warming: f64,
}

impl Thermostat {
    /// By how much `next` is worse.
    pub fn rise(&mut self, current: Answer, next: Answer) -> f64 {
        let (dearer, worse) = (next.cost - current.cost, next.violation - current.violation);
        if next.violation == current.violation {
            if next.violation.is_finite() { dearer } else { 0.0 }
        } else if worse.is_infinite() {
            worse
        } else {
            dearer + worse * *self.price.get_or_insert(hublab_methods::positive_or_one((dearer / worse).abs()))
        }
    }

    pub fn observe(&mut self, rise: f64, has_passed: bool) {
        if rise > 0.0 && rise.is_finite() {
            self.temperature = if self.temperature > 0.0 { self.temperature } else { 0.1 * rise };
            self.warming += RESPONSE * (self.target - f64::from(has_passed));
        }
    }

    pub fn end_round(&mut self, current: Answer) {
        if self.temperature > 0.0 {
            self.temperature = (self.temperature * std::mem::take(&mut self.warming).exp()).clamp(RANGE[0], RANGE[1]);
        }
        let change = PRICE_RESPONSE * (FEASIBLE_SHARE - f64::from(current.violation == 0.0));
        self.price = self.price.map(|price| (price * change.exp()).clamp(1e-100, 1e100));
    }
}
