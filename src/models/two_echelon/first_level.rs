//! The search's upper level: the price of a design, kept up to date as customers come and go.
//!
//! ```text
//! cost = Σ open sites' costs + the trips,   violation = Σ overloads of satellites, trips and depots + idle sites
//! ```

use hublab_methods::{Price, Rng, Tracker};
use hublab_routing::{Load, SideConstraints, Tour, Upper, peak_load, plus};

use super::Solution;
use super::design::{Design, improve_trips};
use super::facility_location::Location;
use super::levels::Levels;

#[derive(Clone)]
pub struct FirstLevel<'a> {
    levels: &'a Levels,
    design: Design,
    /// By satellite.
    loads: Vec<Load>,
    customers: Vec<usize>,
    trip_of: Vec<usize>,
    /// By trip, its deliveries.
    trip_loads: Vec<f64>,
    depot_loads: Vec<Option<Load>>,
    price: Price,
}

impl<'a> FirstLevel<'a> {
    pub fn new(levels: &'a Levels) -> Self {
        let count = levels.satellites.len();
        Self {
            levels,
            design: Design::default(),
            loads: vec![[0.0; 2]; count],
            customers: vec![0; count],
            trip_of: vec![0; count],
            trip_loads: Vec::new(),
            depot_loads: Vec::new(),
            price: Price::default(),
        }
    }

    /// What an open satellite adds while it has no customers. On one level it is then free, and on two it would be an
    /// illegal shortcut for the trips.
    #[inline]
    fn idle_price(&self, satellite: usize) -> Price {
        if self.customers[satellite] > 0 {
            return Price::default();
        }
        let site = &self.levels.satellites[satellite];
        if site.is_required {
            Price { cost: 0.0, ..self.levels.site_price(site, None) }
        } else if self.levels.has_depots() {
            Price { cost: 0.0, violation: self.levels.second.violation_unit }
        } else {
            Price { cost: -site.cost, violation: 0.0 }
        }
    }

    /// It leaves each depot's totals in `depot_loads`.
    fn full_price(&self, depot_loads: &mut Vec<Option<Load>>) -> Price {
        let mut price = self.levels.price_trips(&self.design.trips, &self.loads, depot_loads);
        for &satellite in &self.design.open {
            price += self.levels.site_price(&self.levels.satellites[satellite], Some(self.loads[satellite]));
            price += self.idle_price(satellite);
        }
        price
    }

    fn reprice(&mut self) {
        let mut depot_loads = std::mem::take(&mut self.depot_loads);
        (self.price, self.depot_loads) = (self.full_price(&mut depot_loads), depot_loads);
        self.trip_loads.clear();
        for (index, trip) in self.design.trips.iter().enumerate() {
            trip.stops.iter().for_each(|&satellite| self.trip_of[satellite] = index);
            self.trip_loads.push(trip.stops.iter().map(|&satellite| self.loads[satellite][0]).sum());
        }
    }

    fn has_true_price(&self) -> bool {
        let opening_costs = self.design.open.iter().map(|&satellite| self.levels.satellites[satellite].cost).sum();
        self.levels.second.confirms(self.price, self.full_price(&mut Vec::new()), opening_costs)
    }

    /// The change in violation, at the satellite, on its trip and at its depot, if its load changed by `extra`.
    #[inline(always)]
    fn added_overload(&self, satellite: usize, extra: Load) -> f64 {
        let own = self.levels.further_overload(&self.levels.satellites[satellite], self.loads[satellite], extra);
        let trip = self.design.trips.get(self.trip_of[satellite]);
        trip.map_or(own, |trip| own + self.overload_above(trip, satellite, extra))
    }

    fn overload_above(&self, trip: &Tour, satellite: usize, extra: Load) -> f64 {
        let Levels { first, second, depots, .. } = self.levels;
        let [before, after] = if second.has_pickups {
            let changed =
                |&stop: &usize| if stop == satellite { plus(self.loads[stop], extra) } else { self.loads[stop] };
            [peak_load(trip.stops.iter().map(|&stop| self.loads[stop])), peak_load(trip.stops.iter().map(changed))]
        } else {
            [0.0, extra[0]].map(|extra| self.trip_loads[self.trip_of[satellite]] + extra)
        };
        let on_trip = second.overload(after, first.capacity) - second.overload(before, first.capacity);
        let depot_load = self.depot_loads[trip.facility].unwrap_or_default();
        on_trip + self.levels.further_overload(&depots[trip.facility], depot_load, extra)
    }

    #[inline]
    fn add(&mut self, satellite: usize, extra: Load) {
        self.price.violation += self.added_overload(satellite, extra);
        self.loads[satellite] = plus(self.loads[satellite], extra);
        if let Some(trip) = self.design.trips.get(self.trip_of[satellite]) {
            self.trip_loads[self.trip_of[satellite]] += extra[0];
            self.depot_loads[trip.facility] = self.depot_loads[trip.facility].map(|load| plus(load, extra));
        }
    }
}

impl Upper for FirstLevel<'_> {
    type Design = Design;
    type Solution = Solution;

    fn first_design(&self, rng: &mut Rng) -> Design {
        Design::random(self.levels, rng)
    }

    fn ranked_designs(&self, until: f64, rng: &mut Rng, tracker: &mut Tracker<Solution>) -> Vec<(f64, Design)> {
        let sets =
            Location::new(self.levels).map(|location| location.best_sets(until, rng, tracker)).unwrap_or_default();
        sets.into_iter().map(|(open, cost)| (cost, Design { open, trips: Vec::new() })).collect()
    }

    fn other_design(&self, weight: f64, rng: &mut Rng) -> Option<Design> {
        self.design.neighbour(self.levels, &self.loads, weight, rng)
    }

    fn design(&self) -> &Design {
        &self.design
    }

    /// Each open satellite with its depot and the lowest satellite on its trip.
    fn signature(design: &Design) -> Vec<usize> {
        let with_supply = |&satellite: &usize| match design.trips.iter().find(|trip| trip.stops.contains(&satellite)) {
            Some(trip) => [satellite, trip.facility, trip.stops.iter().copied().fold(satellite, usize::min)],
            None => [satellite, 0, 0],
        };
        design.open.iter().flat_map(with_supply).collect()
    }

    fn reset(&mut self, design: &Design) {
        self.design.clone_from(design);
        self.loads.fill([0.0; 2]);
        self.customers.fill(0);
        self.reprice();
    }

    fn open(&self) -> &[usize] {
        &self.design.open
    }

    fn load(&self, satellite: usize) -> f64 {
        let [delivered, picked] = self.loads[satellite];
        if picked > delivered { picked } else { delivered }
    }

    fn room(&self, satellite: usize) -> f64 {
        self.levels.room(satellite)
    }

    fn price(&self) -> Price {
        debug_assert!(self.has_true_price(), "the moves changed the price by more or less than was predicted");
        self.price
    }

    #[inline]
    fn quote(&self, customer: usize, satellite: usize) -> Price {
        // The opening cost counts as spent, or an idle satellite would never get its first customer.
        let relief = self.idle_price(satellite).violation;
        Price { cost: 0.0, violation: self.added_overload(satellite, self.levels.second.loads[customer]) - relief }
    }

    fn least_quote(&self) -> Price {
        let reliefs = self.design.open.iter().map(|&satellite| self.idle_price(satellite).violation);
        Price { cost: 0.0, violation: -reliefs.fold(0.0, f64::max) }
    }

    #[inline]
    fn assign(&mut self, customer: usize, satellite: usize) {
        self.price -= self.idle_price(satellite);
        self.customers[satellite] += 1;
        self.add(satellite, self.levels.second.loads[customer]);
    }

    #[inline]
    fn unassign(&mut self, customer: usize, satellite: usize) {
        self.customers[satellite] -= 1;
        self.price += self.idle_price(satellite);
        self.add(satellite, self.levels.second.loads[customer].map(|load| -load));
    }

    fn improve(&mut self, weight: f64, rng: &mut Rng) {
        improve_trips(self.levels, &mut self.design.trips, &self.loads, weight, rng);
        self.reprice();
    }

    fn side_constraints(&self, design: &Design) -> Option<SideConstraints> {
        let (levels, mut opening_costs, mut limits) = (self.levels, vec![None; self.loads.len()], Vec::new());
        for &satellite in &design.open {
            let site = &levels.satellites[satellite];
            opening_costs[satellite] = Some(if site.is_nearly_free { site.cost } else { 0.0 });
            limits.push((vec![satellite], site.capacity));
        }
        limits.extend(design.trips.iter().map(|trip| (trip.stops.clone(), levels.first.capacity)));
        for (depot, site) in levels.depots.iter().enumerate() {
            let trips = design.trips.iter().filter(|trip| trip.facility == depot);
            limits.push((trips.flat_map(|trip| &trip.stops).copied().collect(), site.capacity));
        }
        Some(SideConstraints { opening_costs, limits })
    }

    fn export(&self, design: &Design, tours: &[Tour]) -> Option<(f64, Solution)> {
        self.levels.feasible(&design.trips, tours)
    }
}
