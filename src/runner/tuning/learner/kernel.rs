//! How alike two settings are expected to be.
//!
//! k(x, y) = base · ∏ᵢ (1 + effectᵢ / base / (1 + (xᵢ − yᵢ)² / lengthᵢ²)), the ANOVA kernel of Stitson et al. (1999).
//! With a large base the parameters add up, and with a small one they interact.

use super::history::{INACTIVE, Place};

/// A distance at which nothing is alike: that between two choices, and from an inactive parameter to any value.
const APART: f64 = 1e4;

#[derive(Clone)]
pub struct Kernel {
    pub base: f64,
    /// By parameter.
    pub effects: Vec<f64>,
    pub lengths: Vec<f64>,
}

/// Settings as the kernel reads them: a list of coordinates for each parameter.
pub struct Sites {
    is_ordered: Vec<bool>,
    coordinates: Vec<Vec<f64>>,
}

impl Sites {
    pub fn new<'a>(places: impl Iterator<Item = &'a Place> + Clone, is_ordered: &[bool]) -> Self {
        let column = |axis: usize| places.clone().map(|place| coordinate(place[axis], is_ordered[axis])).collect();
        Self { coordinates: (0..is_ordered.len()).map(column).collect(), is_ordered: is_ordered.into() }
    }

    /// The likeness along one parameter of `place` to each site.
    fn likeness(&self, axis: usize, length: f64, place: &Place) -> impl Iterator<Item = f64> {
        let (own, steepness) = (coordinate(place[axis], self.is_ordered[axis]), length.powi(-2));
        self.coordinates[axis].iter().map(move |other| 1.0 / (1.0 + steepness * (own - other) * (own - other)))
    }
}

fn coordinate(share: f64, is_ordered: bool) -> f64 {
    match share {
        INACTIVE => -APART,
        _ if is_ordered => share,
        _ => share * APART * APART,
    }
}

impl Kernel {
    /// Of any one setting.
    pub fn variance(&self) -> f64 {
        self.base * self.effects.iter().map(|effect| 1.0 + effect / self.base).product::<f64>()
    }

    /// Between `place` and the first `count` sites.
    pub fn covariances(&self, place: &Place, sites: &Sites, count: usize) -> Vec<f64> {
        let mut products = vec![self.base; count];
        for (axis, (effect, &length)) in self.effects.iter().zip(&self.lengths).enumerate() {
            let weight = effect / self.base;
            let factors = sites.likeness(axis, length, place).map(|likeness| 1.0 + weight * likeness);
            products.iter_mut().zip(factors).for_each(|(product, factor)| *product *= factor);
        }
        products
    }

    /// Adds the derivatives of Σⱼ `terms`ⱼ by the logarithms of its own values, where each term is a multiple of k(place, siteⱼ).
    pub fn add_gradient(&self, place: &Place, sites: &Sites, terms: &[f64], gradient: &mut Kernel) {
        gradient.base += terms.iter().sum::<f64>();
        for (axis, (effect, &length)) in self.effects.iter().zip(&self.lengths).enumerate() {
            let (weight, mut by_effect, mut by_length) = (effect / self.base, 0.0, 0.0);
            for (likeness, term) in sites.likeness(axis, length, place).zip(terms) {
                let part = term * weight * likeness / (1.0 + weight * likeness);
                (by_effect, by_length) = (by_effect + part, by_length + 2.0 * part * (1.0 - likeness));
            }
            gradient.base -= by_effect;
            gradient.effects[axis] += by_effect;
            gradient.lengths[axis] += by_length;
        }
    }
}
