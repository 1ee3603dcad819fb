//! What the learner is told: where it may search, and what its runs gave.

use crate::statistics::{Rng, mean, standard_deviation};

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

/// All runs so far, by one response.
#[derive(Clone)]
pub struct History {
    pub heats: Vec<Heat>,
    pub instances: usize,
    /// The results are positive, and their ratios matter more than their differences.
    pub is_logarithmic: bool,
    /// A setting that was chosen with care, as a solver's defaults are. Most changes to it are for the worse.
    pub home: Option<Place>,
}

impl History {
    pub fn runs(&self) -> impl Iterator<Item = (usize, f64)> {
        self.heats.iter().flat_map(Heat::runs)
    }

    /// Whether its results are positive, and less skewed within their instances as logarithms.
    pub fn suits_logarithms(&self) -> bool {
        let skew = |scale: fn(f64) -> f64| {
            let mut results = vec![Vec::new(); self.instances];
            self.runs()
                .filter(|run| run.1.is_finite())
                .for_each(|(instance, result)| results[instance].push(scale(result)));
            let cubes = results.iter().flat_map(|own| {
                let (centre, spread) = (mean(own), standard_deviation(own));
                own.iter().map(move |result| ((result - centre) / spread).powi(3))
            });
            cubes.filter(|cube| cube.is_finite()).sum::<f64>().abs()
        };
        self.runs().all(|run| run.1 > 0.0) && skew(f64::ln) < skew(|result| result)
    }
}

impl Heat {
    /// Each run's instance and result.
    pub fn runs(&self) -> impl Iterator<Item = (usize, f64)> {
        self.entries.iter().flat_map(|entry| self.instances.iter().copied().zip(entry.results.iter().copied()))
    }
}
