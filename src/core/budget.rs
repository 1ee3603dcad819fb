//! What a run may spend, and why it stopped.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use crate::input::{Declared, Key, Kind, Range, Settings, settings};

/// The relative gap within which a solution counts as proved optimal.
pub const PROOF_GAP: f64 = 1e-6;
/// Seconds for a heuristic that is given no budget at all.
const DEFAULT_TIME: f64 = 5.0;

const TIME: Key = Key::of(Kind::Number(Range::new(0.001, 1e8)), "seconds of wall-clock time");
const COUNT: Kind = Kind::Integer(Range::at_least(1.0));

pub const THREADS: Key = Key::new("threads", Kind::Integer(Range::new(1.0, 1024.0)), "threads for the run").or(1.0);
/// The budget reads this and `THREADS`, from any method that declares them.
pub const GENERATIONS: Key = Key::new("generations", COUNT, "the papers' name for `iterations`");

settings! {
    pub struct HeuristicBudget {
        time: Option<f64> = Key { help: "seconds of wall-clock time; 5 if there is no other budget", ..TIME },
        iterations: Option<usize> = Key::of(COUNT, "stops after this many turns of the main loop"),
        evaluations: Option<usize> = Key::of(COUNT, "stops after pricing this many solutions or moves"),
        target: Option<f64> = Key::of(Kind::Number(Range::ANY), "stops at this objective or below"),
    }
}

settings! {
    pub struct ExactBudget {
        time: Option<f64> = TIME,
        gap: f64 = Key::of(Kind::Number(Range::UNIT), "stops at this relative gap; only 1e-6 or less counts as optimal")
            .or(PROOF_GAP),
    }
}

/// Rules that stop a run; the first to fire wins.
#[derive(Debug, Clone, Copy, Default)]
pub struct Budget {
    pub time: Option<f64>,
    pub iterations: Option<u64>,
    pub evaluations: Option<u64>,
    pub target: Option<f64>,
    pub threads: Option<usize>,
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
        let threads = settings.optional_count(THREADS.name);
        if is_exact {
            return Self { time: ExactBudget::read(settings).time, threads, ..Self::default() };
        }
        let HeuristicBudget { time, iterations, evaluations, target } = HeuristicBudget::read(settings);
        let iterations = iterations.into_iter().chain(settings.optional_count(GENERATIONS.name)).min();
        Self {
            time: time.or((iterations.is_none() && evaluations.is_none()).then_some(DEFAULT_TIME)),
            iterations: iterations.map(|count| count as u64),
            evaluations: evaluations.map(|count| count as u64),
            target,
            threads,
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
