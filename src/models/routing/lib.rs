//! Vehicle routes from a choice of facilities: what both routing models share.
//!
//! An `Echelon` states the rules of one level of routes, and a `Level` holds its data for the solvers. `search` is the
//! heuristic, under a model's `Upper` level, and `exact` has the parts of the MILPs and of Benders decomposition.

mod annealer;
mod archive;
mod echelon;
pub mod exact;
mod insertion;
mod length_limit;
mod level;
mod metropolis;
mod options;
mod penalties;
mod recombination;
mod route_pool;
mod ruin_recreate;
mod savings;
mod search;
mod state;
mod surrogate;
pub mod testing;
#[cfg(test)]
mod tests;

use hublab_methods::{Price, Rng, Tracker};

pub use annealer::is_divisible;
pub use echelon::{Echelon, KINDS, Load, NodeRoute, peak_load, plus};
pub use level::{Level, Tour, VIOLATION_UNITS_PER_CUSTOMER};
pub use options::Options;
pub use recombination::{SideConstraints, recombine};
pub use savings::Savings;
pub use search::search;

/// What a model puts above the routes: which facilities are open, and what serving a customer from one costs there.
///
/// It is told of every customer that comes and goes, and keeps its price up to date.
pub trait Upper: Clone + Send + Sync {
    /// Its own decisions.
    type Design: Clone + Send + Sync;
    type Solution: Clone + Send + 'static;

    fn first_design(&self, rng: &mut Rng) -> Self::Design;
    /// The best designs under a good surrogate cost, each with it, best first and found before the progress `until`.
    fn ranked_designs(&self, _until: f64, _: &mut Rng, _: &mut Tracker<Self::Solution>) -> Vec<(f64, Self::Design)> {
        Vec::new()
    }
    /// A design near the present one, with a facility opened, closed or swapped; `None` if there is no other.
    fn other_design(&self, weight: f64, rng: &mut Rng) -> Option<Self::Design>;
    fn design(&self) -> &Self::Design;
    /// The same for designs that are not worth telling apart.
    fn signature(design: &Self::Design) -> Vec<usize>;
    /// Adopts a design, with no customer assigned.
    fn reset(&mut self, design: &Self::Design);

    fn open(&self) -> &[usize];
    /// A facility's load, and the most that it may be. Without them it gets no Lagrange multiplier.
    fn load(&self, _facility: usize) -> f64 {
        0.0
    }
    fn room(&self, _facility: usize) -> f64 {
        f64::INFINITY
    }
    fn price(&self) -> Price;
    /// What the price would gain.
    fn quote(&self, customer: usize, facility: usize) -> Price;
    /// No quote is lower, until a customer is unassigned.
    fn least_quote(&self) -> Price {
        Price::default()
    }
    fn assign(&mut self, customer: usize, facility: usize);
    fn unassign(&mut self, customer: usize, facility: usize);
    /// Improves the design for the present assignment, with the same facilities open.
    fn improve(&mut self, weight: f64, rng: &mut Rng);

    /// `None` if the design's cost depends on which customers a facility has, as a flow between them does.
    fn side_constraints(&self, _design: &Self::Design) -> Option<SideConstraints> {
        None
    }
    /// About what one unit of load in the wrong place costs here.
    fn typical_weight(&self) -> f64 {
        0.0
    }
    /// The solution and its objective, priced from nothing; `None` if it is infeasible.
    fn export(&self, design: &Self::Design, tours: &[Tour]) -> Option<(f64, Self::Solution)>;
}
