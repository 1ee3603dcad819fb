//! Prices that bound the cost of one facility's routes: the duals of the set-partitioning LP, or simple bounds.
//!
//! ```text
//! maximise  Σ_i share_i·π_i + fleet·μ   subject to  Σ_{i∈r} π_i + μ ≤ cost_r for each route r,  μ ≥ 0
//! ```

use hublab_methods::linear::Simplex;
use hublab_methods::sorted_by;

use super::catalogue::{Catalogue, members};
use crate::Level;
use crate::length_limit::shortest_paths;

/// After this many, the prices are lowered until they hold, which gives a weaker cut sooner.
const MOST_PIVOTS: usize = 1000;
/// Added to each right-hand side, so that absent customers get tight prices too.
pub const LEAST_SIDE: f64 = 1e-9;
/// A reduced cost within this share of the dearest lone customer's route is rounding.
const NOISE: f64 = 1e-10;

/// Any routes cost at least the prices of their customers, plus `vehicle` for each route.
pub struct Prices {
    pub customers: Vec<f64>,
    pub vehicle: f64,
}

/// Column generation over a catalogue, with buffers that are reused.
#[derive(Default)]
pub struct Pricer {
    simplex: Simplex,
    /// By set: its members' prices.
    sums: Vec<f64>,
}

impl Pricer {
    /// Every customer alone is the first basis.
    pub fn prices(&mut self, catalogue: &Catalogue, facility: usize, shares: &[f64], fleet: f64) -> Prices {
        let (costs, count, simplex) = (&catalogue.costs[facility], shares.len(), &mut self.simplex);
        // The last row limits the stops beyond each route's first, which is to ask for at least `fleet` routes.
        let dearest = || costs.iter().copied().filter(|cost| cost.is_finite()).fold(0.0, f64::max);
        // Any finite price is valid for a customer who is too far to go alone.
        let alone = |customer: usize| Some(costs[catalogue.index[&(1 << customer)]]).filter(|cost| cost.is_finite());
        let stand_in = if (0..count).all(|customer| alone(customer).is_some()) { 0.0 } else { dearest() };
        let alone = |customer: usize| alone(customer).unwrap_or(stand_in);
        simplex.start(
            (0..count)
                .map(|customer| (shares[customer], alone(customer)))
                .chain([((shares.iter().sum::<f64>() - fleet).max(0.0) + LEAST_SIDE, 0.0)]),
        );
        let tolerance = NOISE * (0..count).map(alone).fold(0.0, f64::max);
        self.sums.resize(costs.len(), 0.0);
        let mut pivots = 0;
        loop {
            let vehicle = (-simplex.duals[count]).max(0.0);
            let customers: Vec<f64> = simplex.duals[..count].iter().map(|dual| dual - vehicle).collect();
            // For each lowest member, the route with the least reduced cost.
            let mut entering = vec![(-tolerance, 0); count];
            for (index, &set) in catalogue.sets.iter().enumerate().skip(1) {
                let lowest = set.trailing_zeros() as usize;
                self.sums[index] = self.sums[catalogue.parents[index]] + customers[lowest];
                if costs[index] - vehicle - self.sums[index] < entering[lowest].0 {
                    entering[lowest] = (costs[index] - vehicle - self.sums[index], index);
                }
            }
            let entering = sorted_by(entering.into_iter().filter(|route| route.1 > 0), |route| route.0);
            if pivots >= MOST_PIVOTS || (entering.is_empty() && simplex.duals[count] <= tolerance) {
                let excess = entering.first().map_or(0.0, |route| -route.0);
                return Prices { customers: customers.iter().map(|price| price - excess).collect(), vehicle };
            }
            if simplex.duals[count] > tolerance {
                simplex.enter([(count, 1.0)], -simplex.duals[count]);
            }
            pivots += 1 + entering.len();
            for (_, index) in entering {
                let set = catalogue.sets[index];
                let column =
                    members(set).map(|customer| (customer, 1.0)).chain([(count, f64::from(set.count_ones() - 1))]);
                let reduced_cost =
                    costs[index] - column.clone().map(|(row, entry)| entry * simplex.duals[row]).sum::<f64>();
                if reduced_cost < -tolerance {
                    simplex.enter(column, reduced_cost);
                }
            }
        }
    }
}

/// The better of two bounds: each customer's cheapest way in, or its share of a round trip to it.
///
/// The second is the radial bound of Haimovich and Rinnooy Kan (1985).
pub fn simple_prices(level: &Level, facility: usize, shares: &[f64], fleet: f64) -> Prices {
    let place = level.place_of(facility);
    let entry = |customer: usize| {
        (0..level.customers)
            .chain([place])
            .filter(|&other| other != customer)
            .map(|other| level.reverse_cost[(customer, other)])
            .fold(f64::MAX, f64::min)
    };
    let home = (0..level.customers).map(|customer| level.cost[(customer, place)]).fold(f64::MAX, f64::min);
    let (outward, inward) = (
        shortest_paths(|from, to| level.cost[(from, to)], level.customers, place),
        shortest_paths(|from, to| level.reverse_cost[(from, to)], level.customers, place),
    );
    let radial = |customer: usize| (outward[customer] + inward[customer]) * level.loads[customer][0] / level.capacity;
    let by_entry = Prices { customers: (0..level.customers).map(entry).collect(), vehicle: level.vehicle_cost + home };
    let by_radius = Prices { customers: (0..level.customers).map(radial).collect(), vehicle: level.vehicle_cost };
    let dual_value = |prices: &Prices| {
        prices.vehicle * fleet + prices.customers.iter().zip(shares).map(|(price, share)| price * share).sum::<f64>()
    };
    if dual_value(&by_entry) >= dual_value(&by_radius) { by_entry } else { by_radius }
}
