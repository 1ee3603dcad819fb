//! Routes in exact methods: as columns or load flows in a MILP, and as a Benders subproblem.

mod assignment;
mod best_routes;
mod bound_table;
mod catalogue;
mod flows;
mod partition;
mod prices;
mod route_search;
mod service;
mod subproblem;
mod subset_costs;
mod sums;
mod tour_bounds;

pub use assignment::{Assignment, fewest_vehicles};
pub use bound_table::BoundTable;
pub use catalogue::{Set, members};
pub use flows::{Arcs, Demand};
pub use route_search::{RouteSearch, Routes};
pub use service::Service;
pub use subproblem::RouteCuts;
pub use subset_costs::SubsetCosts;
pub use sums::SetSums;
