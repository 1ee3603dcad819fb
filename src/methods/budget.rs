//! What a run may spend, and why it stopped.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use crate::input::{Key, Kind, Range, Settings};

/// The relative gap within which a solution counts as proved optimal.
pub const PROOF_GAP: f64 = 1e-6;
/// Seconds for a heuristic that is given no budget at all.
const DEFAULT_TIME: f64 = 5.0;

const TIME: Key = Key::new("time", Kind::Number(Range::new(0.001, 1e8)), "seconds of wall-clock time");

pub const HEURISTIC_KEYS: &[Key] = &[
    Key { help: "seconds of wall-clock time; 5 if there is no other budget", ..TIME },
    Key::new("iterations", Kind::Integer(Range::at_least(1.0)), "stops after this many turns of the main loop"),
    Key::new("evaluations", Kind::Integer(Range::at_least(1.0)), "stops after pricing this many solutions or moves"),
    Key::new("target", Kind::Number(Range::ANY), "stops at this objective or below"),
];

pub const EXACT_KEYS: &[Key] = &[
    TIME,
    Key::new("gap", Kind::Number(Range::UNIT), "stops at this relative gap; only 1e-6 or less counts as optimal")
        .or(PROOF_GAP),
];

/// Rules that stop a run; the first to fire wins.
#[derive(Debug, Clone, Copy, Default)]
pub struct Budget {
    pub time: Option<f64>,
    pub iterations: Option<u64>,
    pub evaluations: Option<u64>,
    pub target: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stop {
    /// The method had nothing left to do.
    Finished,
    Time,
    Iterations,
    Evaluations,
    Target,
}

impl Budget {
    pub fn new(settings: &Settings, is_exact: bool) -> Self {
        let count = |key: &str| settings.optional_count(key).map(|count| count as u64);
        let iterations = count("iterations").into_iter().chain(count("generations")).min();
        let is_endless = !is_exact && iterations.is_none() && count("evaluations").is_none();
        Self {
            time: settings.optional_number("time").or(is_endless.then_some(DEFAULT_TIME)),
            iterations,
            evaluations: count("evaluations"),
            target: settings.optional_number("target"),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Clock {
    started: Instant,
    limit: f64,
}

impl Clock {
    pub fn start(limit: Option<f64>) -> Self {
        Self { started: Instant::now(), limit: limit.unwrap_or(f64::INFINITY) }
    }

    pub fn elapsed(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// Infinite if there is no limit.
    pub fn remaining(&self) -> f64 {
        (self.limit - self.elapsed()).max(0.0)
    }

    pub fn is_up(&self) -> bool {
        self.elapsed() >= self.limit
    }

    /// A clock that runs out after `share` of the time that is left.
    pub fn share(&self, share: f64) -> Self {
        Self { limit: self.elapsed() + share * self.remaining(), ..*self }
    }
}
