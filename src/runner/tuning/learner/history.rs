//! What the learner is told: where it may search, and what its runs gave.

use crate::statistics::Rng;

/// Each parameter's value as a share of its range. An inactive one has `INACTIVE`.
pub type Place = Vec<f64>;

pub const INACTIVE: f64 = -1.0;

pub trait Region {
    /// By parameter: whether nearer values are more alike.
    fn is_ordered(&self) -> Vec<bool>;

    /// Moves each share to a value that exists, and turns parameters on and off as their conditions say.
    /// `None` if the result is forbidden.
    fn settle(&self, place: Place, rng: &mut Rng) -> Option<Place>;
}

/// Rival settings on the same instances and seeds.
#[derive(Clone)]
pub struct Heat {
    /// Of each block, counting the tuning's instances from 0.
    pub instances: Vec<usize>,
    pub entries: Vec<Entry>,
}

#[derive(Clone)]
pub struct Entry {
    pub place: Place,
    /// By block. Lower is better, and a crash is infinite.
    pub results: Vec<f64>,
}

impl Heat {
    /// Each run's instance and result.
    pub fn runs(&self) -> impl Iterator<Item = (usize, f64)> {
        self.entries.iter().flat_map(|entry| self.instances.iter().copied().zip(entry.results.iter().copied()))
    }
}
