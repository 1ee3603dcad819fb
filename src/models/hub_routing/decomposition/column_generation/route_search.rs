//! The best routes for one set of customers, by depth-first branch and bound with the bounds of a `BoundTable`.
//!
//! ```text
//! routes(S) = min over routes R ⊆ S that have S's lowest member of  tour(R) + routes(S ∖ R)
//! ```

use std::collections::HashMap;

use hublab_methods::{Clock, least_by, members, sorted_by};
use hublab_routing::Tour;
use hublab_routing::exact::{PartitionSearch, Set};

use super::bound_table::BoundTable;

/// Its routes are the best unless the clock has run out.
pub struct RouteSearch<'a> {
    bounds: &'a BoundTable<'a>,
    clock: Clock,
    /// By facility and set: the cost and the routes' sets; and the cost and the order as one route.
    partitions: HashMap<(usize, Set), (f64, Vec<Set>)>,
    orders: HashMap<(usize, Set), (f64, Vec<usize>)>,
}

impl<'a> RouteSearch<'a> {
    pub fn new(bounds: &'a BoundTable<'a>, clock: Clock) -> Self {
        Self { bounds, clock, partitions: HashMap::new(), orders: HashMap::new() }
    }

    /// With their cost.
    pub fn routes(&mut self, facility: usize, set: Set) -> (f64, Vec<Tour>) {
        if !self.partitions.contains_key(&(facility, set)) {
            let mut search = PartitionSearch::new(set, f64::INFINITY, self.clock);
            self.extend(&mut search, facility, 0.0);
            self.partitions.insert((facility, set), (search.best_cost, search.best.unwrap_or_default()));
        }
        let (cost, sets) = &self.partitions[&(facility, set)];
        (*cost, sets.iter().map(|&set| Tour { facility, stops: self.orders[&(facility, set)].1.clone() }).collect())
    }

    /// The next route has the lowest customer left.
    fn extend(&mut self, search: &mut PartitionSearch, facility: usize, spent: f64) {
        if search.ends_here(spent) {
            return;
        }
        let (bounds, left) = (self.bounds, search.left);
        let (lowest, others) = (left & left.wrapping_neg(), left & (left - 1));
        let subsets = std::iter::successors(Some(others), |&subset| subset.checked_sub(1).map(|less| less & others));
        let routes = subsets.map(|subset| subset | lowest).filter(|&own| bounds.loads.of(own) <= bounds.level.capacity);
        let routes = routes.map(|route| (route, bounds.bound(facility, route) + bounds.bound(facility, left ^ route)));
        let mut descend = |search: &mut PartitionSearch, route: Set, _: f64| {
            let order = self.orders.entry((facility, route));
            let cost = order.or_insert_with(|| best_order(bounds, facility, route, self.clock)).0;
            self.extend(search, facility, spent + cost);
        };
        // The most promising route leaves few others to sort.
        search.branch(spent, least_by(routes.clone(), |route| route.1).as_slice(), &mut descend);
        let promising = sorted_by(routes.filter(|route| search.beats(spent + route.1)), |route| route.1);
        search.branch(spent, &promising, descend);
    }
}

fn best_order(bounds: &BoundTable<'_>, facility: usize, set: Set, clock: Clock) -> (f64, Vec<usize>) {
    let best = (f64::INFINITY, Vec::new());
    let mut search = Orders { bounds, facility, path: Vec::new(), best, seen: HashMap::new(), clock };
    search.extend(bounds.level.place_of(facility), set, bounds.level.vehicle_cost);
    search.best
}

/// The travelling salesman problem of one route.
struct Orders<'a> {
    bounds: &'a BoundTable<'a>,
    facility: usize,
    path: Vec<usize>,
    best: (f64, Vec<usize>),
    /// The least cost at which each place has been reached with each remainder.
    seen: HashMap<(usize, Set), f64>,
    clock: Clock,
}

impl Orders<'_> {
    fn extend(&mut self, place: usize, left: Set, spent: f64) {
        let (level, home) = (self.bounds.level, self.bounds.level.place_of(self.facility));
        if left == 0 && spent + level.cost[(place, home)] < self.best.0 {
            self.best = (spent + level.cost[(place, home)], self.path.clone());
        }
        if self.seen.get(&(place, left)).is_some_and(|&earlier| earlier <= spent) || self.clock.is_up() {
            return;
        }
        self.seen.insert((place, left), spent);
        // With the arc from home, the rest of the path would be a route of its own.
        let as_route = spent + self.bounds.bound(self.facility, left) - level.vehicle_cost;
        for next in sorted_by(members(left), |&next| level.cost[(place, next)]) {
            if as_route + level.cost[(place, next)] - level.cost[(home, next)] < self.best.0 {
                self.path.push(next);
                self.extend(next, left ^ 1 << next, spent + level.cost[(place, next)]);
                self.path.pop();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use hublab_core::input::{Matrix, Table, Value};
    use hublab_methods::{Team, seeded};
    use hublab_routing::exact::SubsetCosts;
    use rand::RngExt;

    use super::*;

    #[test]
    fn the_table_bounds_every_set_closely_and_leads_to_its_best_routes() {
        for seed in 0..6 {
            let (customers, rng, clock, is_metric) = (11, &mut seeded(seed), Clock::start(None), seed % 2 == 0);
            let plane = Matrix::euclidean(&Matrix::from_fn(20, 2, |_, _| rng.random_range(0.0..100.0)));
            let random = Matrix::square(20, |from, to| if from == to { 0.0 } else { rng.random_range(1.0..100.0) });
            // More hub sites than one group has, and some that lie at a customer.
            let values =
                (Table::new().with("customers", Value::nodes(0..customers)).with("hub_sites", Value::nodes(3..20)))
                    .with("hubs", 1.0)
                    .with("centrals", 1.0)
                    .with("distance", if is_metric { plane } else { random })
                    .with("flow", 1.0)
                    .with("demand", hublab_testing::vector(20, 0, 9, rng))
                    .with("vehicle_capacity", rng.random_range(10.0..25.0))
                    .with("vehicle_cost", 15.0);
            let model: crate::HubRouting = hublab_testing::build(values);
            let (level, most_load) = (&model.tables().level, [25.0, 40.0, 99.0][seed as usize % 3]);
            let bounds = BoundTable::new(level, most_load, &Team::ALONE, clock).unwrap();
            let mut route_search = RouteSearch::new(&bounds, clock);
            let mut subset_costs = SubsetCosts::new(level, most_load).unwrap();
            assert!(subset_costs.fill(clock));
            for set in (0..1 << customers).filter(|&set| bounds.loads.of(set) <= most_load) {
                for (facility, &exact) in subset_costs.costs(set).iter().enumerate() {
                    let (bound, rounding) = (bounds.bound(facility, set), 3.0 * customers as f64 * bounds.unit);
                    let is_close = bound >= exact.min(bounds.unit * f64::from(u16::MAX)) - rounding;
                    assert!(bound <= exact && (is_close || !is_metric), "seed {seed}: {bound} for {exact}");
                    if rng.random_bool(0.01) {
                        let (found, tours) = route_search.routes(facility, set);
                        let errors = [found, level.cost_of(&tours)].map(|cost| (cost - exact).abs());
                        assert!(errors.iter().all(|&error| error < 1e-9), "seed {seed}");
                    }
                }
            }
        }
    }
}
