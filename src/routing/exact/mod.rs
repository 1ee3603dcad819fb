//! Routes in exact methods: as columns or load flows in a MILP, and as a Benders subproblem.

mod assignment;
mod atlas;
mod best_routes;
mod catalogue;
mod covers;
mod flows;
mod guided;
mod partition;
mod prices;
mod service;
mod subproblem;
mod sums;
mod tour_bounds;

pub use assignment::{Assignment, fewest_vehicles};
pub use atlas::Atlas;
pub use catalogue::{Set, members};
pub use covers::Covers;
pub use flows::{Arcs, Demand};
pub use guided::{Guided, Routes};
pub use service::Service;
pub use subproblem::RouteCuts;
pub use sums::SetSums;
