//! The best routes for one facility's customers: a depth-first search over the routes in order of reduced cost,
//! which the LP's bound keeps short.

use std::collections::HashMap;

use hublab_methods::{Clock, sorted_by};

use super::catalogue::{Catalogue, Set, members};
use super::prices::Prices;

/// The routes that serve `all`, which are at least `fewest`. They are the best unless the clock has run out; none if none can.
pub fn best_partition(
    catalogue: &Catalogue,
    facility: usize,
    all: Set,
    prices: &Prices,
    fewest: f64,
    clock: Clock,
) -> Vec<Set> {
    let routes = catalogue
        .sets
        .iter()
        .zip(&catalogue.costs[facility])
        .filter(|(set, cost)| **set != 0 && **set & !all == 0 && cost.is_finite());
    let reduced = routes.map(|(&set, cost)| {
        (set, cost - prices.vehicle - members(set).map(|customer| prices.customers[customer]).sum::<f64>())
    });
    let mut search = Partition {
        routes: vec![Vec::new(); prices.customers.len()],
        vehicle: prices.vehicle,
        fewest,
        path: Vec::new(),
        best: (f64::INFINITY, Vec::new()),
        seen: HashMap::new(),
        clock,
    };
    sorted_by(reduced, |route| route.1)
        .into_iter()
        .for_each(|route| search.routes[route.0.trailing_zeros() as usize].push(route));
    search.extend(all, 0.0);
    search.best.1
}

struct Partition {
    /// By lowest member: each route and its reduced cost, least first.
    routes: Vec<Vec<(Set, f64)>>,
    vehicle: f64,
    fewest: f64,
    path: Vec<Set>,
    best: (f64, Vec<Set>),
    /// The least cost at which each remainder has been reached.
    seen: HashMap<Set, f64>,
    clock: Clock,
}

impl Partition {
    fn extend(&mut self, left: Set, reduced_cost: f64) {
        let spent = reduced_cost + self.vehicle * self.path.len() as f64;
        if left == 0 {
            return self.best = (spent, self.path.clone());
        }
        if self.seen.get(&left).is_some_and(|&earlier| earlier <= spent) || self.clock.is_up() {
            return;
        }
        self.seen.insert(left, spent);
        let (lowest, vehicles) =
            (left.trailing_zeros() as usize, self.vehicle * self.fewest.max(self.path.len() as f64 + 1.0));
        for index in 0..self.routes[lowest].len() {
            let (set, cost) = self.routes[lowest][index];
            if reduced_cost + cost + vehicles >= self.best.0 {
                return;
            }
            if set & !left == 0 {
                self.path.push(set);
                self.extend(left ^ set, reduced_cost + cost);
                self.path.pop();
            }
        }
    }
}
