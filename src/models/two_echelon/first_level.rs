//! The search's upper level: open satellites, their capacities, and the trips that supply them.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::Solution;
use super::levels::Levels;
use crate::methods::evolution::permutation::Move;
use crate::methods::{Price, Rng, least_by};
use crate::routing::{Load, Tour, Upper, peak_load};

/// Random changes tried on the trips, for each open satellite.
const TRIES: usize = 12;

#[derive(Clone, Default)]
pub struct Design {
    /// In rising order.
    open: Vec<usize>,
    trips: Vec<Tour>,
}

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
    trial: Vec<Tour>,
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
            trial: Vec::new(),
        }
    }

    /// An open satellite without customers is free on one level. On two it would be an illegal shortcut for the trips.
    fn idle_price(&self, satellite: usize) -> Price {
        if self.levels.has_depots() {
            Price { cost: 0.0, violation: self.levels.nuisance }
        } else {
            Price { cost: -self.levels.satellites[satellite].cost, violation: 0.0 }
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
    #[inline]
    fn strain(&self, satellite: usize, extra: Load) -> f64 {
        let (levels, plus) = (self.levels, |load: Load| [load[0] + extra[0], load[1] + extra[1]]);
        let change = |site, load: Load| levels.site_overload(site, plus(load)) - levels.site_overload(site, load);
        let own = change(&levels.satellites[satellite], self.loads[satellite]);
        let Some(trip) = self.design.trips.get(self.trip_of[satellite]) else { return own };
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
        own + on_trip + change(&levels.depots[trip.facility], self.depot_loads[trip.facility].unwrap_or_default())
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

    /// Random descent on the trips.
    fn improve_trips(&mut self, trips: &mut Vec<Tour>, loads: &[Load], weight: f64, rng: &mut Rng) {
        let mut depot_loads = Vec::new();
        let mut best = self.levels.price_trips(trips, loads, &mut depot_loads).at(weight);
        for _ in 0..TRIES * trips.iter().map(|trip| trip.stops.len()).sum::<usize>() {
            self.trial.clone_from(trips);
            (0..rng.random_range(1..=2)).for_each(|_| vary_trips(&mut self.trial, self.levels.depots.len(), rng));
            let price = self.levels.price_trips(&self.trial, loads, &mut depot_loads).at(weight);
            if price <= best {
                best = price;
                std::mem::swap(trips, &mut self.trial);
            }
        }
    }

    fn has_room(&self, open: &[usize]) -> bool {
        let [delivered, picked] = self.levels.second.total_load();
        !open.is_empty()
            && open.iter().map(|&satellite| self.levels.room(satellite)).sum::<f64>() >= delivered.max(picked)
    }

    /// Opens or closes a satellite or two, and then as many as the loads need.
    fn vary_open(&self, rng: &mut Rng) -> Vec<usize> {
        let mut open = self.design.open.clone();
        let mut closed: Vec<usize> =
            (0..self.levels.satellites.len()).filter(|satellite| !open.contains(satellite)).collect();
        closed.shuffle(rng);
        let (closing, opening) =
            *[(1, 1), (1, 1), (1, 1), (1, 0), (0, 1), (2, 1), (1, 2), (2, 2)].choose(rng).unwrap_or(&(1, 1));
        for _ in 0..closing.min(open.len()) {
            closed.insert(0, open.swap_remove(rng.random_range(0..open.len())));
        }
        let wanted = open.len() + opening.min(self.levels.satellites.len() - self.design.open.len());
        while let Some(satellite) = closed.pop().filter(|_| open.len() < wanted || !self.has_room(&open)) {
            open.push(satellite);
        }
        open.sort_unstable();
        open
    }
}

/// One random change: move, swap or reorder satellites, join two trips, or change depots.
fn vary_trips(trips: &mut Vec<Tour>, depots: usize, rng: &mut Rng) {
    let [one, other] = [(); 2].map(|()| rng.random_range(0..trips.len()));
    let [at, other_at] = [one, other].map(|trip| rng.random_range(0..trips[trip].stops.len()));
    let depot = rng.random_range(0..depots);
    match rng.random_range(0..8) {
        0 | 1 => {
            let satellite = trips[one].stops.remove(at);
            let place = rng.random_range(0..=trips[other].stops.len());
            trips[other].stops.insert(place, satellite);
        }
        2 => {
            (trips[one].stops[at], trips[other].stops[other_at]) = (trips[other].stops[other_at], trips[one].stops[at])
        }
        3 => Move::Reverse.apply_at_random(&mut trips[one].stops, rng),
        4 => {
            let stops = trips[one].stops.split_off(at);
            trips.push(Tour { facility: if rng.random_bool(0.5) { depot } else { trips[one].facility }, stops });
        }
        5 => {
            let stops = std::mem::take(&mut trips[one].stops);
            trips[other].stops.extend(stops);
        }
        6 => {
            trips[one].facility = depot;
            trips[one].stops.rotate_left(at);
        }
        _ => {
            let old = trips[one].facility;
            trips.iter_mut().filter(|trip| trip.facility == old).for_each(|trip| trip.facility = depot);
        }
    }
    trips.retain(|trip| !trip.stops.is_empty());
}

impl Upper for FirstLevel<'_> {
    type Design = Design;
    /// Each open satellite with its depot and the lowest satellite on its trip.
    type Signature = Vec<[usize; 3]>;
    type Solution = Solution;

    fn first_design(&self, rng: &mut Rng) -> Design {
        let mut open: Vec<usize> = (0..self.levels.satellites.len()).collect();
        open.shuffle(rng);
        open.truncate((1..open.len()).find(|&count| self.has_room(&open[..count])).unwrap_or(open.len()));
        open.sort_unstable();
        let supplied = open.iter().filter(|_| self.levels.has_depots());
        Design {
            trips: supplied
                .map(|&satellite| Tour {
                    facility: rng.random_range(0..self.levels.depots.len()),
                    stops: vec![satellite],
                })
                .collect(),
            open,
        }
    }

    fn other_design(&mut self, weight: f64, rng: &mut Rng) -> Option<Design> {
        let (levels, mut trips) = (self.levels, self.design.trips.clone());
        if levels.satellites.len() == 1 && levels.depots.len() <= 1 {
            return None;
        }
        let open =
            if levels.has_depots() && rng.random_bool(0.25) { self.design.open.clone() } else { self.vary_open(rng) };
        if levels.has_depots() {
            // A guess at the new loads: each satellite as full as the others.
            let room: f64 = open.iter().map(|&satellite| levels.room(satellite)).sum();
            let shared = |satellite: usize| {
                levels.second.total_load().map(|total| total * levels.room(satellite) / room.max(1e-9))
            };
            let loads = if open == self.design.open {
                self.loads.clone()
            } else {
                (0..levels.satellites.len()).map(shared).collect()
            };
            trips.iter_mut().for_each(|trip| trip.stops.retain(|satellite| open.contains(satellite)));
            for &satellite in open.iter().filter(|satellite| !self.design.open.contains(satellite)) {
                let trip = least_by(&mut trips, |trip| trip.stops.len() as f64 + rng.random::<f64>());
                trip.into_iter().for_each(|trip| trip.stops.push(satellite));
            }
            trips.retain(|trip| !trip.stops.is_empty());
            // The loads can adapt, so trips that they overfill are worth a trial too.
            self.improve_trips(&mut trips, &loads, weight * rng.random_range(-6.0..1.0_f64).exp(), rng);
            if open == self.design.open && rng.random_bool(0.5) {
                vary_trips(&mut trips, levels.depots.len(), rng);
            }
        }
        Some(Design { open, trips })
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

    fn price(&self) -> Price {
        self.price
    }

    #[inline]
    fn quote(&self, customer: usize, satellite: usize) -> Price {
        // The opening cost counts as spent, or an idle satellite would never get its first customer.
        let relief = if self.customers[satellite] == 0 { self.idle_price(satellite).violation } else { 0.0 };
        Price { cost: 0.0, violation: self.strain(satellite, self.levels.second.loads[customer]) - relief }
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
        let mut trips = std::mem::take(&mut self.design.trips);
        self.improve_trips(&mut trips, &self.loads.clone(), weight, rng);
        self.design.trips = trips;
        self.reprice();
    }

    fn export(&self, design: &Design, tours: &[Tour]) -> Option<(f64, Solution)> {
        self.levels.feasible(&design.trips, tours)
    }
}
