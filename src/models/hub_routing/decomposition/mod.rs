//! Benders decomposition of hub-routing, with one of two masters.
//!
//! - `by_sites`, for up to about 18 customers, holds only the sites. Its subproblem is set partitioning over `columns`: the
//!   `restricted_master` gives its duals, and `partition` its integer optimum.
//! - `by_allocation`, for more, also holds each customer's hub.
//!
//! Where the linear cuts are weak, best-first `enumeration` of the sites takes over from the tree, for up to 25 customers.

pub mod by_allocation;
pub mod by_sites;
mod columns;
pub mod enumeration;
mod envelope_cut;
mod multipliers;
mod partial_designs;
mod partition;
mod pricing;
mod restricted_master;
mod rounding;
mod split_bound;
mod traffic;

use hublab_methods::benders::Decomposed;

use super::Solution;
use super::network::Network;

pub fn build(network: &Network) -> Decomposed<'_, Solution> {
    match by_sites::build(network) {
        Some((master, split)) => Ok((master, Box::new(split))),
        None => by_allocation::build(network).map(|(master, split)| (master, Box::new(split) as _)),
    }
}
