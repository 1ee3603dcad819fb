//! Sets of customers as bits, and sums over them.

use crate::Level;

pub type Set = u64;

pub fn set_of(customers: impl IntoIterator<Item = usize>) -> Set {
    customers.into_iter().map(|customer| 1 << customer).sum()
}

/// A value for each customer, added up over a set by two look-ups.
pub struct SetSums {
    low_bits: usize,
    low: Vec<f64>,
    high: Vec<f64>,
}

impl SetSums {
    pub fn new(values: &[f64]) -> Self {
        let (low, high) = values.split_at(values.len() / 2);
        Self { low_bits: low.len(), low: subset_sums(low), high: subset_sums(high) }
    }

    pub fn deliveries(level: &Level) -> Self {
        Self::new(&Vec::from_iter(level.loads.iter().map(|load| load[0])))
    }

    #[inline]
    pub fn of(&self, set: Set) -> f64 {
        self.low[set as usize & (self.low.len() - 1)] + self.high[set as usize >> self.low_bits]
    }
}

/// By set: the sum of its members' values.
fn subset_sums(values: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0];
    for value in values {
        let without = sums.len();
        sums.extend_from_within(..);
        sums[without..].iter_mut().for_each(|sum| *sum += value);
    }
    sums
}
