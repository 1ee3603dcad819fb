//! Routes in exact methods: as columns or load flows in a MILP, and as a Benders subproblem.

mod assignment;
mod best_routes;
mod feasible_routes;
mod flows;
mod formulation;
mod integer_cut;
mod partition;
mod prices;
mod sets;
mod subproblem;
mod subset_costs;

pub use assignment::{Assignment, fewest_vehicles, fleet_limit, sum, sum_minus};
pub use flows::{Arcs, Demand};
pub use formulation::RouteModel;
pub use integer_cut::integer_cut;
pub use partition::PartitionSearch;
pub use sets::{Set, SetSums, set_of};
pub use subproblem::RouteCuts;
pub use subset_costs::SubsetCosts;
