//! hublab runs reproducible optimisation benchmarks from TOML files. Most users need only its command.
//!
//! The library lets a program add heuristics of its own, which then work on every model and in every command:
//!
//! ```no_run
//! use hublab::{App, CustomMethod, Space};
//!
//! fn hill_climb(space: &mut Space<'_>) {
//!     let mut current = space.random();
//!     while !space.should_stop() {
//!         let next = space.neighbour(&current);
//!         if next.cost() <= current.cost() {
//!             current = next;
//!         }
//!     }
//! }
//!
//! fn main() -> std::process::ExitCode {
//!     App::new().method(CustomMethod::new("hill-climb", "takes any move that is no worse", hill_climb)).run()
//! }
//! ```
//!
//! A program can add a [`model`] in the same way.

#![warn(missing_docs)]

mod cli;
mod planner;

pub use cli::App;
pub use hublab_methods::model::{Candidate, CustomMethod, Space};

/// What it takes to write a model. `examples/p_median.rs` is a whole one.
///
/// A [`Model`](model::Model) supplies its keys and a checker. Each trait named `Has…` is optional, and adds methods.
pub mod model {
    pub use hublab_core::input::{Error, Key, Kind, Matrix, Range, Result};
    pub use hublab_core::instance::Instance;
    pub use hublab_core::{
        Evaluation, Figure, Generator, Link, Node, Plan, Rank, Rng, Route, Service, Site, choice, keys, settings,
    };
    pub use hublab_methods::benders::{Cut, Decomposed, Decomposition, Heuristic, Query, Strategy};
    pub use hublab_methods::evolution::{Encoding, Fitness, Remote};
    pub use hublab_methods::iterated_local_search::{LocalSearch, Schedule, run as iterated_local_search};
    pub use hublab_methods::linear::{Domain, Program, Row, TooLarge};
    pub use hublab_methods::milp::Formulation;
    pub use hublab_methods::model::{
        Capabilities, HasDecomposition, HasEncoding, HasFormulation, HasPlan, HasSearch, Model, Restater, SiteRules,
    };
    pub use hublab_methods::{PenaltyWeight, Price, Tracker};
    pub use rand::RngExt;
}
