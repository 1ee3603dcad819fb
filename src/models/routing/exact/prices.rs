//! Prices that bound the cost of one facility's routes: the duals of the set-partitioning LP, or simple bounds.
//!
//! ```text
//! maximise  Σ_i share_i·π_i + fleet·μ   subject to  Σ_{i∈r} π_i + μ ≤ cost_r for each route r,  μ ≥ 0
//! ```

use hublab_methods::linear::Simplex;
use hublab_methods::{members, sorted_by};

use super::feasible_routes::FeasibleRoutes;
use crate::Level;
use crate::length_limit::round_trips;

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

/// Column generation (Dantzig and Wolfe 1960) over all feasible routes, with buffers that are reused.
pub struct Pricer<'a> {
    pub routes: FeasibleRoutes<'a>,
    simplex: Simplex,
    /// By set: its members' prices.
    sums: Vec<f64>,
}

impl<'a> Pricer<'a> {
    pub fn new(routes: FeasibleRoutes<'a>) -> Self {
        Self { simplex: Simplex::default(), sums: vec![0.0; routes.sets.len()], routes }
    }

    /// Every customer alone is the first basis.
    pub fn prices(&mut self, facility: usize, shares: &[f64], fleet: f64) -> Prices {
        let Self { routes, simplex, sums } = self;
        let (costs, count) = (&routes.costs[facility], shares.len());
        let dearest = || costs.iter().copied().filter(|cost| cost.is_finite()).fold(0.0, f64::max);
        // Any finite price is valid for a customer who is too far to go alone.
        let alone = |customer: usize| Some(costs[routes.index[&(1 << customer)]]).filter(|cost| cost.is_finite());
        let stand_in = if (0..count).all(|customer| alone(customer).is_some()) { 0.0 } else { dearest() };
        let alone = |customer: usize| alone(customer).unwrap_or(stand_in);
        // The last row limits the stops beyond each route's first, which is to ask for at least `fleet` routes.
        let further_stops = (shares.iter().sum::<f64>() - fleet).max(0.0) + LEAST_SIDE;
        simplex.start((0..count).map(|customer| (shares[customer], alone(customer))).chain([(further_stops, 0.0)]));
        let tolerance = NOISE * (0..count).map(alone).fold(0.0, f64::max);
        let mut pivots = 0;
        loop {
            let vehicle = (-simplex.duals[count]).max(0.0);
            let customers: Vec<f64> = simplex.duals[..count].iter().map(|dual| dual - vehicle).collect();
            // For each lowest member, the route with the least reduced cost.
            let mut entering = vec![(-tolerance, 0); count];
            for (index, &set) in routes.sets.iter().enumerate().skip(1) {
                let lowest = set.trailing_zeros() as usize;
                sums[index] = sums[routes.parents[index]] + customers[lowest];
                if costs[index] - vehicle - sums[index] < entering[lowest].0 {
                    entering[lowest] = (costs[index] - vehicle - sums[index], index);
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
                let set = routes.sets[index];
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

/// The cheapest arc to `place` from another of some `places`.
pub fn cheapest_entry(level: &Level, place: usize, places: impl Iterator<Item = usize>) -> f64 {
    places.filter(|&other| other != place).map(|other| level.reverse_cost[(place, other)]).fold(f64::MAX, f64::min)
}

/// The better of two bounds: each customer's cheapest way in, or its share of a round trip to it.
///
/// The second is the radial bound of Haimovich and Rinnooy Kan (1985).
pub fn simple_prices(level: &Level, facility: usize, shares: &[f64], fleet: f64) -> Prices {
    let (place, customers) = (level.place_of(facility), 0..level.customers);
    let entry = |customer: usize| cheapest_entry(level, customer, customers.clone().chain([place]));
    let home = cheapest_entry(level, place, customers.clone());
    let trips = round_trips(&level.cost, level.customers, place);
    let radial = |customer: usize| trips[customer] * level.loads[customer][0] / level.capacity;
    let by_entry = Prices { customers: (0..level.customers).map(entry).collect(), vehicle: level.vehicle_cost + home };
    let by_radius = Prices { customers: (0..level.customers).map(radial).collect(), vehicle: level.vehicle_cost };
    let dual_value = |prices: &Prices| {
        prices.vehicle * fleet + prices.customers.iter().zip(shares).map(|(price, share)| price * share).sum::<f64>()
    };
    if dual_value(&by_entry) >= dual_value(&by_radius) { by_entry } else { by_radius }
}
