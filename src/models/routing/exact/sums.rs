//! Values of customers, added up over sets.

use super::catalogue::Set;

/// A value for each customer, added up over a set by two look-ups.
pub struct SetSums {
    low_bits: usize,
    low: Vec<f64>,
    high: Vec<f64>,
}

impl SetSums {
    pub fn new(values: &[f64]) -> Self {
        let (low, high) = values.split_at(values.len() / 2);
        Self { low_bits: low.len(), low: subset_sums(low.iter().copied()), high: subset_sums(high.iter().copied()) }
    }

    #[inline]
    pub fn of(&self, set: Set) -> f64 {
        self.low[set as usize & (self.low.len() - 1)] + self.high[set as usize >> self.low_bits]
    }
}

/// By set: the sum of its members' values.
pub fn subset_sums(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![0.0];
    for value in values {
        let without = sums.len();
        sums.extend_from_within(..);
        sums[without..].iter_mut().for_each(|sum| *sum += value);
    }
    sums
}
