//! Routes in exact methods: as columns or load flows in a MILP, and as a Benders subproblem.

mod catalogue;
mod flows;
mod service;
mod subproblem;

pub use flows::{Arcs, Demand};
pub use service::{Assignment, Service, fewest_vehicles};
pub use subproblem::RouteCuts;
