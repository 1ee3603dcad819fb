//! How runs are spent where time is the response.

use serde::{Deserialize, Serialize};

use crate::statistics::quantile;

/// The limit of `tune_batch`.
const MOST_IN_ROUND: usize = 100;
/// An instance's usual seconds count once this many are known.
const FEWEST_DURATIONS: usize = 6;

/// It shapes a round's jobs and what their results count for, so it is stored with the decision. A new field needs a default.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(default)]
pub struct Pacing {
    /// Settings that share their blocks. Smaller heats see more instances, and larger ones compare more closely.
    pub heat_size: usize,
    /// A run has lost after this many times a good run's seconds, and `margin` seconds to start in.
    factor: f64,
    margin: f64,
    /// An instance gets turns in inverse proportion to this power of its usual seconds.
    thrift: f64,
    /// The model is of the logarithms of the times.
    pub is_logarithmic: bool,
}

/// For any response but time, and for a stored decision that names none.
impl Default for Pacing {
    fn default() -> Self {
        Self { heat_size: 6, factor: 3.0, margin: 0.05, thrift: 0.0, is_logarithmic: false }
    }
}

impl Pacing {
    /// A round is one heat, so that the favourite sets the pace for all.
    pub fn for_time() -> Self {
        Self { heat_size: MOST_IN_ROUND, factor: 2.0, margin: 0.02, thrift: 0.5, is_logarithmic: true }
    }

    /// `pace` is the seconds of the heat's first setting. It counts as far as it is usual among the instance's `known` ones.
    pub fn cap(&self, known: &[f64], pace: Option<f64>) -> Option<f64> {
        let good = if known.len() < FEWEST_DURATIONS {
            pace?
        } else {
            pace.unwrap_or(f64::INFINITY).max(quantile(known, 0.25)).min(quantile(known, 0.75))
        };
        Some(self.factor * good + self.margin)
    }

    /// What a turn counts as on an instance whose runs took so many `seconds`.
    pub fn weight(&self, seconds: f64) -> f64 {
        (seconds + self.margin).powf(self.thrift)
    }
}
