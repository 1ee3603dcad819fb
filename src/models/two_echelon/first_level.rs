//! The search's upper level: the price of a design, kept up to date as customers come and go.

use hublab_methods::{Price, Rng, Tracker};
use hublab_routing::{Load, Opening, Terms, Tour, Upper, peak_load};

use super::Solution;
use super::design::{Design, Designer};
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
    designer: Designer<'a>,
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
            designer: Designer::new(levels),
        }
    }

    /// An open satellite without customers is free on one level. On two it would be an illegal shortcut for the trips.
    fn idle_price(&self, satellite: usize) -> Price {
        let site = &self.levels.satellites[satellite];
        if site.is_required {
            Price { cost: 0.0, ..self.levels.idle_price(site) }
        } else if self.levels.has_depots() {
            Price { cost: 0.0, violation: self.levels.violation_unit }
        } else {
            Price { cost: -site.cost, violation: 0.0 }
        }
    }

    fn reprice(&mut self) {
        self.price = self.levels.price_trips(&self.design.trips, &self.loads, &mut self.depot_loads);
        self.trip_loads.clear();
        for (index, trip) in self.design.trips.iter().enumerate() {
            trip.stops.iter().for_each(|&satellite| self.trip_of[satellite] = index);
            self.trip_loads.push(trip.stops.iter().map(|&satellite| self.loads[satellite][0]).sum());
        }
        for &satellite in &self.design.open {
            let site = &self.levels.satellites[satellite];
            self.price += Price { cost: site.cost, violation: self.levels.site_overload(site, self.loads[satellite]) };
            self.price += if self.customers[satellite] == 0 { self.idle_price(satellite) } else { Price::default() };
        }
    }

    /// The change in violation, at the satellite, on its trip and at its depot, if its load changed by `extra`.
    #[inline(always)]
    fn strain(&self, satellite: usize, extra: Load) -> f64 {
        let own = self.levels.further_overload(&self.levels.satellites[satellite], self.loads[satellite], extra);
        self.design
            .trips
            .get(self.trip_of[satellite])
            .map_or(own, |trip| own + self.strain_above(trip, satellite, extra))
    }

    fn strain_above(&self, trip: &Tour, satellite: usize, extra: Load) -> f64 {
        let (levels, plus) = (self.levels, |load: Load| [load[0] + extra[0], load[1] + extra[1]]);
        let peaks = if levels.second.has_pickups {
            [usize::MAX, satellite].map(|changed| {
                peak_load(
                    trip.stops
                        .iter()
                        .map(|&stop| if stop == changed { plus(self.loads[stop]) } else { self.loads[stop] }),
                )
            })
        } else {
            [0.0, extra[0]].map(|extra| self.trip_loads[self.trip_of[satellite]] + extra)
        };
        let on_trip =
            levels.overload(peaks[1], levels.first.capacity) - levels.overload(peaks[0], levels.first.capacity);
        let depot_load = self.depot_loads[trip.facility].unwrap_or_default();
        on_trip + levels.further_overload(&levels.depots[trip.facility], depot_load, extra)
    }

    #[inline]
    fn add(&mut self, satellite: usize, extra: Load) {
        let plus = |load: Load| [load[0] + extra[0], load[1] + extra[1]];
        self.price.violation += self.strain(satellite, extra);
        self.loads[satellite] = plus(self.loads[satellite]);
        if let Some(trip) = self.design.trips.get(self.trip_of[satellite]) {
            self.trip_loads[self.trip_of[satellite]] += extra[0];
            self.depot_loads[trip.facility] = self.depot_loads[trip.facility].map(plus);
        }
    }
}

impl Upper for FirstLevel<'_> {
    type Design = Design;
    /// Each open satellite with its depot and the lowest satellite on its trip.
    type Signature = Vec<[usize; 3]>;
    type Solution = Solution;

    fn first_design(&self, rng: &mut Rng) -> Design {
        self.designer.random(rng)
    }

    fn shortlist(&self, until: f64, rng: &mut Rng, tracker: &mut Tracker<Solution>) -> Vec<(f64, Design)> {
        let sets = super::shortlist::draw_up(self.levels, until, rng, tracker);
        sets.into_iter().map(|(open, estimate)| (estimate, Design { open, trips: Vec::new() })).collect()
    }

    fn other_design(&mut self, weight: f64, rng: &mut Rng) -> Option<Design> {
        self.designer.neighbour(&self.design, &self.loads, weight, rng)
    }

    fn design(&self) -> &Design {
        &self.design
    }

    fn signature(&self, design: &Design) -> Vec<[usize; 3]> {
        let supply = |satellite: &usize| {
            design
                .trips
                .iter()
                .find(|trip| trip.stops.contains(satellite))
                .map(|trip| [trip.facility, trip.stops.iter().copied().min().unwrap_or(0)])
        };
        design
            .open
            .iter()
            .map(|satellite| (satellite, supply(satellite).unwrap_or_default()))
            .map(|(&satellite, [depot, lowest])| [satellite, depot, lowest])
            .collect()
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
        self.price
    }

    #[inline]
    fn quote(&self, customer: usize, satellite: usize) -> Price {
        // The opening cost counts as spent, or an idle satellite would never get its first customer.
        let relief = if self.customers[satellite] == 0 { self.idle_price(satellite).violation } else { 0.0 };
        Price { cost: 0.0, violation: self.strain(satellite, self.levels.second.loads[customer]) - relief }
    }

    fn least_quote(&self) -> Price {
        let idle = self.design.open.iter().filter(|&&satellite| self.customers[satellite] == 0);
        Price { cost: 0.0, violation: -idle.map(|&satellite| self.idle_price(satellite).violation).fold(0.0, f64::max) }
    }

    #[inline]
    fn assign(&mut self, customer: usize, satellite: usize) {
        self.price -= if self.customers[satellite] == 0 { self.idle_price(satellite) } else { Price::default() };
        self.customers[satellite] += 1;
        self.add(satellite, self.levels.second.loads[customer]);
    }

    #[inline]
    fn unassign(&mut self, customer: usize, satellite: usize) {
        self.customers[satellite] -= 1;
        self.price += if self.customers[satellite] == 0 { self.idle_price(satellite) } else { Price::default() };
        self.add(satellite, self.levels.second.loads[customer].map(|load| -load));
    }

    fn improve(&mut self, weight: f64, rng: &mut Rng) {
        self.designer.improve_trips(&mut self.design.trips, &self.loads, weight, rng);
        self.reprice();
    }

    fn terms(&self, design: &Design) -> Option<Terms> {
        let (levels, mut openings) = (self.levels, vec![Opening::Closed; self.loads.len()]);
        let mut limits = Vec::new();
        for &satellite in &design.open {
            let site = &levels.satellites[satellite];
            openings[satellite] = if site.is_trifling { Opening::Optional(site.cost) } else { Opening::Open };
            limits.push((vec![satellite], site.capacity));
        }
        limits.extend(design.trips.iter().map(|trip| (trip.stops.clone(), levels.first.capacity)));
        for (depot, site) in levels.depots.iter().enumerate() {
            let trips = design.trips.iter().filter(|trip| trip.facility == depot);
            limits.push((trips.flat_map(|trip| &trip.stops).copied().collect(), site.capacity));
        }
        Some(Terms { openings, limits })
    }

    fn export(&self, design: &Design, tours: &[Tour]) -> Option<(f64, Solution)> {
        self.levels.feasible(&design.trips, tours)
    }
}
