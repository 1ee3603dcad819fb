//! Vehicle routes from a choice of facilities: the search and the exact parts that both routing models share.

mod annealer;
mod archive;
mod construction;
pub mod exact;
mod insertion;
mod length_limit;
mod level;
mod multipliers;
mod options;
mod plan;
mod recombination;
mod route_pool;
mod ruin_recreate;
mod search;
pub mod testing;
#[cfg(test)]
mod tests;
mod walker;

use std::hash::Hash;

use hublab_methods::{Price, Rng, Tracker};

pub use annealer::is_divisible;
pub use construction::Construction;
pub use level::{Level, Load, Tour, VIOLATION_UNITS_PER_CUSTOMER, fleet_excess, peak_load};
pub use options::Options;
pub use recombination::{Opening, Terms};
pub use search::search;

/// What a model puts above the routes: which facilities are open, and what serving a customer from one costs there.
///
/// It is told of every customer that comes and goes, and keeps its price up to date.
pub trait Upper: Clone + Send + Sync {
    /// Its own decisions.
    type Design: Clone + Send + Sync;
    /// The same for designs that are not worth telling apart.
    type Signature: Hash + Eq;
    type Solution: Clone + Send + 'static;

    fn first_design(&self, rng: &mut Rng) -> Self::Design;
    /// Designs that a good estimate ranks highly, each with it, best first and found before the run's progress reaches `until`.
    fn shortlist(
        &self,
        _until: f64,
        _rng: &mut Rng,
        _tracker: &mut Tracker<Self::Solution>,
    ) -> Vec<(f64, Self::Design)> {
        Vec::new()
    }
    /// A design near the present one, with a facility opened, closed or swapped; `None` if there is no other.
    fn other_design(&mut self, weight: f64, rng: &mut Rng) -> Option<Self::Design>;
    fn design(&self) -> &Self::Design;
    fn signature(&self, design: &Self::Design) -> Self::Signature;
    /// Adopts a design, with no customer assigned.
    fn reset(&mut self, design: &Self::Design);

    fn open(&self) -> &[usize];
    /// A facility's load, and the most that it may be. Without them it gets no multiplier.
    fn load(&self, _facility: usize) -> f64 {
        0.0
    }
    fn room(&self, _facility: usize) -> f64 {
        f64::INFINITY
    }
    fn price(&self) -> Price;
    /// What the price would gain. An infinite cost forbids the assignment.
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
    fn terms(&self, _design: &Self::Design) -> Option<Terms> {
        None
    }

    /// About what one unit of load in the wrong place costs here.
    fn typical_weight(&self) -> f64 {
        0.0
    }

    /// The solution and its objective, priced from nothing; `None` if it is infeasible.
    fn export(&self, design: &Self::Design, tours: &[Tour]) -> Option<(f64, Self::Solution)>;
}
