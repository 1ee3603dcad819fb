//! Benders decomposition of hub-routing, with one of two masters.
//!
//! - `by_sites`, for up to about 18 customers, holds only the sites. Its subproblem is set partitioning over `columns`: the
//!   `restricted_master` gives its duals, and `partition` its integer optimum.
//! - `by_allocation`, for more, also holds each customer's hub.
//!
//! Two plug-ins prove what the cuts of these masters do not: best-first `enumeration` of the sites takes over from the
//! tree, and `column_generation` extends it to 25 customers.

pub mod by_allocation;
pub mod by_sites;
pub mod column_generation;
mod columns;
mod enumeration;
mod multipliers;
mod partition;
mod restricted_master;
mod traffic;

use hublab_methods::benders::Decomposed;

use super::Solution;
use super::network::Network;

pub fn build(network: &Network) -> Decomposed<'_, Solution> {
    by_sites::build(network).map_or_else(|| by_allocation::build(network), Ok)
}
