//! Both levels as the solvers see them, and the way between their tours and solutions.

use hublab_core::arrange;
use hublab_methods::{Price, groups, refill, tolerated};
use hublab_routing::{Echelon, Level, Load, Tour, VIOLATION_UNITS_PER_CUSTOMER, peak_load, plus};

use super::{Data, FirstRoute, SecondRoute, Solution};

/// A required site without a route violates the rules as much as this many customers too many.
const IDLE_CUSTOMERS: f64 = 10.0;
/// On one level, a satellite's cost is negligible up to this share of what a customer's own route costs on average.
const NEGLIGIBLE: f64 = 0.1;

#[derive(Debug, Clone, Copy)]
pub struct Site {
    pub cost: f64,
    pub capacity: f64,
    pub is_required: bool,
    /// It costs so little that the search keeps it in every design, and the routes decide whether to use it.
    pub is_nearly_free: bool,
}

impl Site {
    pub fn is_in_every_design(&self) -> bool {
        self.is_required || self.is_nearly_free
    }
}

pub struct Levels {
    /// Its customers are the satellites, whose loads are not known in advance.
    pub first: Level,
    pub second: Level,
    pub depots: Vec<Site>,
    pub satellites: Vec<Site>,
}

impl From<&Data> for Levels {
    fn from(model: &Data) -> Self {
        Self::new(model, &model.second.stops)
    }
}

impl Levels {
    /// With neighbours numbered close together, which keeps the costs in use in the cache. `tours` does not work on it.
    pub fn for_search(model: &Data) -> Self {
        let stops = &model.second.stops;
        let distance = |from: usize, to: usize| model.second.arc_cost((stops[from], stops[to]));
        Self::new(model, &Vec::from_iter(groups(stops.len(), &distance, 2).into_iter().flatten().map(|at| stops[at])))
    }

    fn new(model: &Data, customers: &[usize]) -> Self {
        let second = Level::new(&model.second, customers, &model.loads, &model.rules.served_by);
        let everything: f64 = model.second.stops.iter().flat_map(|&customer| model.loads[customer]).sum();
        let first = Level {
            capacity: tolerated(model.first.vehicle_capacity.min(everything + 1.0)),
            ..Level::new(&model.first, &model.first.stops, &vec![[0.0; 2]; model.loads.len()], &[])
        };
        let sites = |echelon: &Echelon, negligible: f64| {
            let site = |&node: &usize| {
                let (cost, is_required) = (echelon.facility_cost[node], model.rules.must_open(node));
                let capacity = tolerated(echelon.facility_capacity[node]);
                Site { cost, capacity, is_required, is_nearly_free: cost <= negligible && !is_required }
            };
            echelon.facilities.iter().map(site).collect()
        };
        let alone = |customer| (0..second.facilities).map(|site| second.tour_cost(site, &[customer])).reduce(f64::min);
        let negligible = NEGLIGIBLE * (0..second.customers).filter_map(alone).sum::<f64>() / second.customers as f64;
        let satellites = sites(&model.second, if first.facilities == 0 { negligible } else { f64::MIN });
        Self { first, second, depots: sites(&model.first, f64::MIN), satellites }
    }

    pub fn has_depots(&self) -> bool {
        !self.depots.is_empty()
    }

    /// The most that a satellite can take, since one vehicle supplies it.
    pub fn room(&self, satellite: usize) -> f64 {
        self.satellites[satellite].capacity.min(if self.has_depots() { self.first.capacity } else { f64::INFINITY })
    }

    #[inline]
    fn site_overload(&self, site: &Site, load: Load) -> f64 {
        self.second.overload(load[0], site.capacity) + self.second.overload(load[1], site.capacity)
    }

    #[inline]
    pub fn further_overload(&self, site: &Site, load: Load, extra: Load) -> f64 {
        self.site_overload(site, plus(load, extra)) - self.site_overload(site, load)
    }

    /// With a `load`, or with no route. A required site then costs as if it had one, so that closing it never tempts.
    #[inline]
    pub fn site_price(&self, site: &Site, load: Option<Load>) -> Price {
        let idle = IDLE_CUSTOMERS * VIOLATION_UNITS_PER_CUSTOMER * self.second.violation_unit;
        match load {
            Some(load) => Price { cost: site.cost, violation: self.site_overload(site, load) },
            None if site.is_required => Price { cost: site.cost, violation: idle },
            None => Price::default(),
        }
    }

    /// The first level's price under the satellites' `loads`. It leaves each depot's totals in `depot_loads`.
    pub fn price_trips(&self, trips: &[Tour], loads: &[Load], depot_loads: &mut Vec<Option<Load>>) -> Price {
        let mut price = Price::default();
        refill(depot_loads, self.depots.len(), None);
        for trip in trips {
            let carried = trip.stops.iter().map(|&satellite| loads[satellite]);
            let violation = self.second.overload(peak_load(carried.clone()), self.first.capacity);
            price += Price { cost: self.first.tour_cost(trip.facility, &trip.stops), violation };
            depot_loads[trip.facility] = Some(carried.fold(depot_loads[trip.facility].unwrap_or_default(), plus));
        }
        self.depots.iter().zip(depot_loads).fold(price, |price, (depot, load)| price + self.site_price(depot, *load))
    }

    /// By satellite: its totals, and whether it has a route.
    pub fn satellite_loads(&self, tours: &[Tour]) -> (Vec<Load>, Vec<bool>) {
        let (mut loads, mut is_used) = (vec![[0.0; 2]; self.satellites.len()], vec![false; self.satellites.len()]);
        for &Tour { facility, ref stops } in tours {
            loads[facility] = stops.iter().map(|&customer| self.second.loads[customer]).fold(loads[facility], plus);
            is_used[facility] = true;
        }
        (loads, is_used)
    }

    /// The solution and its objective, if it is feasible. Satellites without customers are left off the trips.
    pub fn feasible(&self, trips: &[Tour], tours: &[Tour]) -> Option<(f64, Solution)> {
        let ((loads, is_used), mut trips) = (self.satellite_loads(tours), trips.to_vec());
        trips.iter_mut().for_each(|trip| trip.stops.retain(|&satellite| is_used[satellite]));
        trips.retain(|trip| !trip.stops.is_empty());
        let mut price = Price { cost: self.second.cost_of(tours), violation: 0.0 };
        for (satellite, site) in self.satellites.iter().enumerate() {
            price += self.site_price(site, is_used[satellite].then_some(loads[satellite]));
        }
        price += self.price_trips(&trips, &loads, &mut Vec::new());
        let has_vehicles = self.second.vehicles.is_none_or(|vehicles| tours.len() <= vehicles);
        (price.violation == 0.0 && has_vehicles && tours.iter().all(|tour| self.second.is_feasible(tour)))
            .then(|| (price.cost, self.solution(&trips, tours)))
    }

    pub fn solution(&self, trips: &[Tour], tours: &[Tour]) -> Solution {
        let first = trips.iter().map(|trip| self.first.nodes_of(trip));
        let second = tours.iter().map(|tour| self.second.nodes_of(tour));
        let mut second_routes = Vec::from_iter(second.map(|(satellite, stops)| SecondRoute { satellite, stops }));
        arrange(&mut second_routes, |route| route.satellite.index());
        Solution { first_routes: first.map(|(depot, stops)| FirstRoute { depot, stops }).collect(), second_routes }
    }

    /// The trips and the tours of a valid solution.
    pub fn tours(&self, solution: &Solution) -> [Vec<Tour>; 2] {
        let [first, second] = solution.routes();
        [(&self.first, first), (&self.second, second)]
            .map(|(level, routes)| routes.into_iter().map(|route| level.tour_of(route)).collect())
    }
}
