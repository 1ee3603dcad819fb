//! Both levels as the solvers see them, and the way between their tours and solutions.

use hublab_core::arrange;
use hublab_methods::model::Node;
use hublab_methods::{Price, groups, tolerated};
use hublab_routing::{Level, Load, Tour, VIOLATION_UNITS_PER_CUSTOMER, peak_load};

use super::data::Echelon;
use super::{Data, FirstRoute, SecondRoute, Solution};

/// A required site without a route violates the rules as much as this many customers too many.
const IDLE_CUSTOMERS: f64 = 10.0;
/// On one level, a satellite is trifling up to this share of what a customer's own route costs on average.
const TRIFLE: f64 = 0.1;

#[derive(Debug, Clone, Copy)]
pub struct Site {
    pub cost: f64,
    pub capacity: f64,
    pub is_required: bool,
    /// It costs so little that the search keeps it in every design, and the routes decide whether to use it.
    pub is_trifling: bool,
}

impl Site {
    pub fn is_in_every_design(&self) -> bool {
        self.is_required || self.is_trifling
    }
}

pub struct Levels {
    /// Its customers are the satellites, whose loads are not known in advance.
    pub first: Level,
    pub second: Level,
    pub depots: Vec<Site>,
    pub satellites: Vec<Site>,
    pub violation_unit: f64,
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
        let distance = |from: usize, to: usize| model.arc_cost(&model.second, stops[from], stops[to]);
        Self::new(model, &Vec::from_iter(groups(stops.len(), &distance, 2).into_iter().flatten().map(|at| stops[at])))
    }

    fn new(model: &Data, customers: &[usize]) -> Self {
        // No vehicle needs more room than all loads together, and finite capacities keep the formulations finite.
        let everything: f64 = model.second.stops.iter().flat_map(|&customer| model.loads[customer]).sum();
        let level = |echelon: &Echelon, stops: &[usize], load: &dyn Fn(usize) -> Load| {
            let fleet = [echelon.vehicle_capacity.min(everything + 1.0), echelon.vehicle_cost];
            Level::new(stops, &echelon.facilities, |from, to| model.arc_cost(echelon, from, to), load, fleet)
        };
        let sites = |echelon: &Echelon, trifle: f64| {
            echelon
                .facilities
                .iter()
                .map(|&node| Site {
                    cost: echelon.facility_cost[node],
                    capacity: tolerated(echelon.facility_capacity[node]),
                    is_required: model.rules.must_open(node),
                    is_trifling: echelon.facility_cost[node] <= trifle && !model.rules.must_open(node),
                })
                .collect()
        };
        let second = level(&model.second, customers, &|node| model.loads[node]).ruled(&model.rules);
        let travel = |from, to| model.arc_length(&model.second, from, to);
        let second = Level { vehicles: model.second.vehicles, ..second };
        let second = second.limited(model.second.route_length, travel, &model.second.service_time);
        let alone = |customer| (0..second.facilities).map(|site| second.tour_cost(site, &[customer])).reduce(f64::min);
        let trifle = TRIFLE * (0..second.customers).filter_map(alone).sum::<f64>() / second.customers as f64;
        Self {
            first: level(&model.first, &model.first.stops, &|_| [0.0; 2]),
            violation_unit: second.violation_unit(),
            second,
            depots: sites(&model.first, f64::MIN),
            satellites: sites(&model.second, if model.first.facilities.is_empty() { trifle } else { f64::MIN }),
        }
    }

    pub fn has_depots(&self) -> bool {
        !self.depots.is_empty()
    }

    /// The most that a satellite can take, since one vehicle supplies it.
    pub fn room(&self, satellite: usize) -> f64 {
        self.satellites[satellite].capacity.min(if self.has_depots() { self.first.capacity } else { f64::INFINITY })
    }

    #[inline]
    pub fn overload(&self, load: f64, capacity: f64) -> f64 {
        if load > capacity { load - capacity + self.violation_unit } else { 0.0 }
    }

    #[inline]
    pub fn site_overload(&self, site: &Site, load: Load) -> f64 {
        self.overload(load[0], site.capacity) + self.overload(load[1], site.capacity)
    }

    #[inline]
    pub fn further_overload(&self, site: &Site, load: Load, extra: Load) -> f64 {
        self.site_overload(site, [load[0] + extra[0], load[1] + extra[1]]) - self.site_overload(site, load)
    }

    /// The price of a site without a route. A required one costs as if it had one, so that closing it never tempts.
    pub fn idle_price(&self, site: &Site) -> Price {
        let violation = IDLE_CUSTOMERS * VIOLATION_UNITS_PER_CUSTOMER * self.violation_unit;
        if site.is_required { Price { cost: site.cost, violation } } else { Price::default() }
    }

    /// The first level's price under the satellites' `loads`. It leaves each depot's totals in `depot_loads`.
    pub fn price_trips(&self, trips: &[Tour], loads: &[Load], depot_loads: &mut Vec<Option<Load>>) -> Price {
        let mut price = Price::default();
        depot_loads.clear();
        depot_loads.resize(self.depots.len(), None);
        for trip in trips {
            let carried = trip.stops.iter().map(|&satellite| loads[satellite]);
            price += Price {
                cost: self.first.tour_cost(trip.facility, &trip.stops),
                violation: self.overload(peak_load(carried.clone()), self.first.capacity),
            };
            depot_loads[trip.facility] =
                Some(carried.fold(depot_loads[trip.facility].unwrap_or_default(), |sum, load| {
                    [sum[0] + load[0], sum[1] + load[1]]
                }));
        }
        for (depot, load) in self.depots.iter().zip(depot_loads) {
            price += load.map_or(self.idle_price(depot), |load| Price {
                cost: depot.cost,
                violation: self.site_overload(depot, load),
            });
        }
        price
    }

    /// The solution and its objective, if it is feasible. Satellites without customers are left off the trips.
    pub fn feasible(&self, trips: &[Tour], tours: &[Tour]) -> Option<(f64, Solution)> {
        let (mut loads, mut is_used, mut price) =
            (vec![[0.0; 2]; self.satellites.len()], vec![false; self.satellites.len()], Price::default());
        for tour in tours {
            let carried = tour.stops.iter().map(|&customer| self.second.loads[customer]);
            price += Price {
                cost: self.second.tour_cost(tour.facility, &tour.stops),
                violation: self.overload(peak_load(carried.clone()), self.second.capacity)
                    + self.second.overrun(tour.facility, &tour.stops),
            };
            carried.for_each(|load| (0..2).for_each(|kind| loads[tour.facility][kind] += load[kind]));
            is_used[tour.facility] = true;
        }
        for (satellite, site) in self.satellites.iter().enumerate() {
            let open = Price { cost: site.cost, violation: self.site_overload(site, loads[satellite]) };
            price += if is_used[satellite] { open } else { self.idle_price(site) };
        }
        let trips = trips.iter().map(|trip| Tour {
            facility: trip.facility,
            stops: trip.stops.iter().copied().filter(|&satellite| is_used[satellite]).collect(),
        });
        let trips: Vec<Tour> = trips.filter(|trip| !trip.stops.is_empty()).collect();
        price += self.price_trips(&trips, &loads, &mut Vec::new());
        let has_vehicles = self.second.vehicles.is_none_or(|vehicles| tours.len() <= vehicles);
        (price.violation == 0.0 && has_vehicles).then(|| (price.cost, self.solution(&trips, tours)))
    }

    pub fn solution(&self, trips: &[Tour], tours: &[Tour]) -> Solution {
        let nodes = |level: &Level, tour: &Tour| {
            (Node::at(level.facility_node(tour.facility)), Node::list(tour.stops.iter().map(|&stop| level.nodes[stop])))
        };
        let mut second_routes: Vec<SecondRoute> = tours
            .iter()
            .map(|tour| nodes(&self.second, tour))
            .map(|(satellite, stops)| SecondRoute { satellite, stops })
            .collect();
        arrange(&mut second_routes, |route| route.satellite.index());
        Solution {
            first_routes: trips
                .iter()
                .map(|trip| nodes(&self.first, trip))
                .map(|(depot, stops)| FirstRoute { depot, stops })
                .collect(),
            second_routes,
        }
    }

    /// The trips and the tours of a valid solution.
    pub fn tours(&self, solution: &Solution) -> [Vec<Tour>; 2] {
        let [first, second] = solution.routes();
        [(&self.first, first), (&self.second, second)].map(|(level, routes)| {
            routes
                .iter()
                .map(|(facility, stops)| level.tour_of(facility.index(), stops.iter().map(|stop| stop.index())))
                .collect()
        })
    }
}
