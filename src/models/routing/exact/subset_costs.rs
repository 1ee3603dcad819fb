//! The cheapest routes for every set of customers from each facility, by dynamic programming over subsets.
//!
//! ```text
//! cost(S) = min over routes R ⊆ S that have S's lowest member of  route(R) + cost(S ∖ R)
//! ```

use hublab_methods::{Clock, least_by, members};

use super::feasible_routes::{FeasibleRoutes, SETS_BETWEEN_CLOCK_READINGS};
use super::sets::{Set, SetSums};
use crate::{Level, Tour};

/// Sets times facilities, which bounds the memory.
const MOST_CELLS: f64 = 1e7;
/// Ways to take one route out of a set, which bound the time.
const MOST_STEPS: f64 = 1e9;
const MOST_ROUTES: usize = 3_000_000;

pub struct SubsetCosts<'a> {
    level: &'a Level,
    /// The deliveries of each set.
    loads: SetSums,
    most_load: f64,
    routes: FeasibleRoutes<'a>,
    /// By set: where its costs as one route start in `route_costs`, or 0 if no vehicle holds it.
    route_of: Vec<u32>,
    route_costs: Vec<f64>,
    /// By set and then facility, for the sets that `fill` has reached.
    costs: Vec<f64>,
}

impl<'a> SubsetCosts<'a> {
    /// Sets above `most_load` get an infinite cost. `None` if there are too many others.
    pub fn new(level: &'a Level, most_load: f64) -> Option<Self> {
        if (level.customers as f64).exp2() * level.facilities as f64 > MOST_CELLS {
            return None;
        }
        let (loads, sets) = (SetSums::deliveries(level), 1 << level.customers);
        let fitting = (0..sets as Set).filter(|&set| loads.of(set) <= most_load);
        if fitting.map(|set| f64::from(1 << set.count_ones())).sum::<f64>() > MOST_STEPS {
            return None;
        }
        let (routes, mut route_of) = (FeasibleRoutes::new(level, MOST_ROUTES)?, vec![0; sets]);
        for (index, &set) in routes.sets.iter().enumerate() {
            route_of[set as usize] = (index * level.facilities) as u32;
        }
        let (route_costs, costs) = (Vec::new(), vec![0.0; level.facilities]);
        Some(Self { level, loads, most_load, routes, route_of, route_costs, costs })
    }

    /// Prices the sets in rising order, each as one route and a smaller set. False if the clock runs out first.
    pub fn fill(&mut self, clock: Clock) -> bool {
        if !self.routes.price(clock) {
            return false;
        }
        let FeasibleRoutes { sets, costs, .. } = &self.routes;
        self.route_costs = (0..sets.len()).flat_map(|index| costs.iter().map(move |costs| costs[index])).collect();
        let mut least = vec![0.0; self.level.facilities];
        for set in (self.costs.len() / least.len()..self.route_of.len()).map(|set| set as Set) {
            if set % SETS_BETWEEN_CLOCK_READINGS as Set == 0 && clock.is_up() {
                return false;
            }
            least.fill(f64::INFINITY);
            if self.loads.of(set) <= self.most_load {
                self.first_routes(set, &mut |route| {
                    let costs = self.route_costs(route).iter().zip(self.costs(set ^ route));
                    least.iter_mut().zip(costs).for_each(|(least, (route, rest))| *least = least.min(route + rest));
                });
            }
            self.costs.extend(&least);
        }
        true
    }

    /// By facility.
    #[inline]
    pub fn costs(&self, set: Set) -> &[f64] {
        &self.costs[set as usize * self.level.facilities..][..self.level.facilities]
    }

    fn route_costs(&self, route: Set) -> &[f64] {
        &self.route_costs[self.route_of[route as usize] as usize..][..self.level.facilities]
    }

    /// Visits each route within `set` that has its lowest member.
    fn first_routes(&self, set: Set, visit: &mut impl FnMut(Set)) {
        let lowest = set & set.wrapping_neg();
        self.grow(lowest, set ^ lowest, visit);
    }

    fn grow(&self, route: Set, among: Set, visit: &mut impl FnMut(Set)) {
        if self.route_of[route as usize] > 0 {
            visit(route);
            members(among).for_each(|stop| self.grow(route | 1 << stop, among & Set::MAX << stop << 1, visit));
        }
    }

    /// The routes behind a finite cost.
    pub fn best_tours(&self, facility: usize, mut set: Set) -> Vec<Tour> {
        let mut tours = Vec::new();
        loop {
            let mut routes = Vec::new();
            self.first_routes(set, &mut |route| routes.push(route));
            let cost = |&route: &Set| self.route_costs(route)[facility] + self.costs(set ^ route)[facility];
            let Some(route) = least_by(routes, cost) else { return tours };
            tours.push(FeasibleRoutes::tour(self.level, facility, route));
            set ^= route;
        }
    }
}
