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

use hublab_methods::Tracker;
use hublab_methods::benders::{Cut, Decomposition, Effort, Query, Remainder, Screen};
use hublab_methods::linear::{Program, TooLarge};

use super::Solution;
use super::network::Network;

pub enum Split<'a> {
    BySites(Box<by_sites::Split<'a>>),
    ByAllocation(Box<by_allocation::Split<'a>>),
}

pub fn build(network: &Network) -> Result<(Program, Split<'_>), TooLarge> {
    match by_sites::build(network) {
        Some((master, split)) => Ok((master, Split::BySites(Box::new(split)))),
        None => by_allocation::build(network).map(|(master, split)| (master, Split::ByAllocation(Box::new(split)))),
    }
}

impl Decomposition for Split<'_> {
    type Solution = Solution;

    fn core(&self, start: Option<&Solution>) -> Vec<f64> {
        match self {
            Self::BySites(split) => split.core(start),
            Self::ByAllocation(split) => split.core(start),
        }
    }

    fn separate(&mut self, query: &Query<'_>, cuts: &mut Vec<Cut>) {
        match self {
            Self::BySites(split) => split.separate(query, cuts),
            Self::ByAllocation(split) => split.separate(query, cuts),
        }
    }

    fn effort(&self) -> Effort {
        match self {
            Self::BySites(split) => split.effort(),
            Self::ByAllocation(split) => split.effort(),
        }
    }

    fn screen(&mut self, screen: &mut Screen<'_, Solution>) -> Vec<usize> {
        match self {
            Self::BySites(_) => Vec::new(),
            Self::ByAllocation(split) => split.screen(screen),
        }
    }

    fn exhaust(&mut self, node: &Remainder<'_>, tracker: &mut Tracker<Solution>) -> bool {
        match self {
            Self::BySites(split) => split.exhaust(node, tracker),
            Self::ByAllocation(split) => split.exhaust(node, tracker),
        }
    }

    fn rounding(&mut self, query: &Query<'_>) -> Option<(f64, Solution)> {
        match self {
            Self::BySites(split) => split.rounding(query),
            Self::ByAllocation(split) => split.rounding(query),
        }
    }

    fn solution(&mut self, query: &Query<'_>) -> Option<(f64, Solution)> {
        match self {
            Self::BySites(split) => split.solution(query),
            Self::ByAllocation(split) => split.solution(query),
        }
    }
}
