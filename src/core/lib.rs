//! What hublab's runner and its solvers share: declared keys and errors, instances, outcomes, and the list of models.

pub mod budget;
pub mod codec;
pub mod console;
pub mod files;
pub mod generate;
pub mod input;
pub mod instance;
pub mod keys;
pub mod milp;
pub mod models;
pub mod node;
mod order;
mod outcome;
mod plan;
pub mod privacy;
mod problem;
mod spec;
pub mod trace;

pub use budget::{Budget, ExactBudget, HeuristicBudget, PROOF_GAP, Stop};
pub use generate::Generator;
pub use node::Node;
pub use order::{arrange, least_by, positive_or_one, sorted_by};
pub use outcome::*;
pub use plan::{Link, Plan, Rank, Route, Service, Site};
pub use problem::Problem;
pub use spec::{Figure, Method, Spec};
pub use trace::Progress;

/// The only source of randomness: one for each job, seeded by it.
pub type Rng = rand_pcg::Pcg64Mcg;

pub fn seeded(seed: u64) -> Rng {
    rand::SeedableRng::seed_from_u64(seed)
}
