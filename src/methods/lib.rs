//! The methods, each written once, and the traits that they need of a model. They know no model by name.

pub mod benders;
pub mod clusters;
pub mod evolution;
mod groups;
pub mod iterated_local_search;
pub mod lanes;
pub mod linear;
mod lottery;
pub mod milp;
pub mod min_cost_flow;
pub mod model;
mod penalty;
mod precision;
mod team;
mod tracker;
pub mod transport;

pub use groups::groups;
pub use hublab_core::budget::{Budget, Clock, ExactBudget, HeuristicBudget, PROOF_GAP, Stop, THREADS};
pub use hublab_core::{Progress, Rng, arrange, least_by, positive_or_one, seeded, sorted_by};
use hublab_core::{budget, trace};
pub use iterated_local_search::Schedule;
pub use lottery::lottery;
pub use penalty::{PenaltyWeight, Price};
pub use precision::{Precision, TYPICAL_OBJECTIVE, Trouble};
pub use team::{SOLVER_STACK, Team};
pub use tracker::{Findings, Relaxation, Tracker};

/// By how much a value may pass its limit: relatively above 1, and absolutely below.
const LIMIT_TOLERANCE: f64 = 1e-9;

/// The largest value that still meets `limit`, by the rule of all models.
#[inline]
pub fn tolerated(limit: f64) -> f64 {
    limit + LIMIT_TOLERANCE * limit.abs().max(1.0)
}

/// The limit that `largest` only just meets.
pub fn limit_tolerating(largest: f64) -> f64 {
    (largest - LIMIT_TOLERANCE).min(largest / (1.0 + LIMIT_TOLERANCE)).max(0.0)
}

/// The members of a set that is given as bits, lowest first.
#[inline]
pub fn members(set: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)))
        .take_while(|&rest| rest != 0)
        .map(|rest| rest.trailing_zeros() as usize)
}

/// Reuses the buffer's memory.
#[inline(always)]
pub fn refill<T: Clone>(buffer: &mut Vec<T>, length: usize, value: T) {
    buffer.clear();
    buffer.resize(length, value);
}
