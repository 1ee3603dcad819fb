//! How runs are spent where time is the response.

use serde::{Deserialize, Serialize};

use crate::experiment::Cap;
use crate::statistics::quantile;
use crate::store::Record;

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
    /// Waiting for a core counts neither in a run's seconds nor towards its cap.
    excuses_waits: bool,
    /// The model is of the logarithms of the times, and expects little of settings far from the defaults.
    pub models_time: bool,
}

/// For any response but time, and for a stored decision that names none.
impl Default for Pacing {
    fn default() -> Self {
        Self { heat_size: 6, factor: 3.0, margin: 0.05, thrift: 0.0, excuses_waits: false, models_time: false }
    }
}

impl Pacing {
    /// A round is one heat, so that the favourite sets the pace for all.
    pub fn for_time(response: &str) -> Self {
        Self {
            heat_size: MOST_IN_ROUND,
            factor: 2.0,
            margin: 0.02,
            thrift: 0.5,
            excuses_waits: response == "cpu_seconds",
            models_time: true,
        }
    }

    /// A built-in method's own seconds leave out its loading, which a cap has to allow for.
    pub fn duration(&self, record: &Record) -> f64 {
        let waited = record.waited_seconds.filter(|_| self.excuses_waits).unwrap_or(0.0);
        (record.outcome.seconds - waited).max(record.cpu_seconds.unwrap_or(0.0))
    }

    /// `pace` is the seconds of the heat's first setting. It counts as far as it is usual among the instance's `known` ones.
    pub fn cap(&self, known: &[f64], pace: Option<f64>) -> Option<Cap> {
        let good = if known.len() < FEWEST_DURATIONS {
            pace?
        } else {
            pace.unwrap_or(f64::INFINITY).max(quantile(known, 0.25)).min(quantile(known, 0.75))
        };
        Some(Cap { seconds: self.factor * good + self.margin, excuses_waits: self.excuses_waits })
    }

    /// What a turn counts as on an instance whose runs took so many `seconds`.
    pub fn weight(&self, seconds: f64) -> f64 {
        (seconds + self.margin).powf(self.thrift)
    }
}
