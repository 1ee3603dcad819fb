//! The open satellites and the trips that supply them, and the search's neighbourhoods for both: add, drop and swap for
//! the satellites (Kuehn and Hamburger 1963), and a random descent for the trips.

use std::ops::Range;

use hublab_methods::evolution::permutation::Move;
use hublab_methods::{Rng, least_by, lottery};
use hublab_routing::{Load, Tour};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::levels::Levels;

/// Random changes tried on the trips, for each open satellite.
const TRIES: usize = 12;
/// The chance that a neighbour keeps the satellites and changes only the trips.
const SAME_SATELLITES: f64 = 0.25;
/// The chance that it then ends on a random change, since the descent tends to return to the same trips.
const SHAKE: f64 = 0.5;
/// The range of the logarithm of a factor on the penalty. The loads can adapt, so trips that they overfill are worth a
/// trial too.
const LOG_PENALTY: Range<f64> = -6.0..1.0;
/// Keeps satellites without any room from dividing by zero.
const LEAST_ROOM: f64 = 1e-9;
/// How many satellites close and how many open: mostly a swap, which keeps about the same room.
const EXCHANGES: [((usize, usize), u32); 6] =
    [((1, 1), 3), ((1, 0), 1), ((0, 1), 1), ((2, 1), 1), ((1, 2), 1), ((2, 2), 1)];

#[derive(Clone, Copy)]
enum TripChange {
    Relocate,
    Swap,
    Reverse,
    Split,
    Join,
    ChangeDepot,
    ReplaceDepot,
}

const TRIP_CHANGES: [(TripChange, u32); 7] = [
    (TripChange::Relocate, 2),
    (TripChange::Swap, 1),
    (TripChange::Reverse, 1),
    (TripChange::Split, 1),
    (TripChange::Join, 1),
    (TripChange::ChangeDepot, 1),
    (TripChange::ReplaceDepot, 1),
];

#[derive(Clone, Default)]
pub struct Design {
    /// In rising order.
    pub open: Vec<usize>,
    pub trips: Vec<Tour>,
}

impl Design {
    /// Just enough satellites, each on a trip of its own.
    pub fn random(levels: &Levels, rng: &mut Rng) -> Self {
        let mut open: Vec<usize> = (0..levels.satellites.len()).collect();
        open.shuffle(rng);
        open.sort_by_key(|&satellite| !levels.satellites[satellite].is_in_every_design());
        let required = levels.satellites.iter().filter(|site| site.is_in_every_design()).count();
        let enough = (required.max(1)..open.len()).find(|&count| has_room(levels, &open[..count]));
        open.truncate(enough.unwrap_or(open.len()));
        open.sort_unstable();
        let supplied = open.iter().filter(|_| levels.has_depots());
        let alone = |&own: &usize| Tour { facility: rng.random_range(0..levels.depots.len()), stops: vec![own] };
        let mut trips = supplied.map(alone).collect();
        repair(levels, &mut trips);
        Self { trips, open }
    }

    /// `loads` are the satellites' under this design. `None` if there is no other.
    pub fn neighbour(&self, levels: &Levels, loads: &[Load], weight: f64, rng: &mut Rng) -> Option<Self> {
        let is_settled = levels.satellites.len() == 1
            || (!levels.has_depots() && levels.satellites.iter().all(|site| site.is_in_every_design()));
        if is_settled && levels.depots.len() <= 1 {
            return None;
        }
        if !levels.has_depots() {
            return Some(Self { open: self.vary_open(levels, rng), trips: Vec::new() });
        }
        let open = if rng.random_bool(SAME_SATELLITES) { self.open.clone() } else { self.vary_open(levels, rng) };
        let mut trips = self.trips.clone();
        trips.iter_mut().for_each(|trip| trip.stops.retain(|satellite| open.contains(satellite)));
        for &satellite in open.iter().filter(|satellite| !self.open.contains(satellite)) {
            let trip = least_by(&mut trips, |trip| trip.stops.len() as f64 + rng.random::<f64>());
            trip.into_iter().for_each(|trip| trip.stops.push(satellite));
        }
        repair(levels, &mut trips);
        // A guess at the new loads: each satellite as full as the others.
        let room = open.iter().map(|&satellite| levels.room(satellite)).sum::<f64>().max(LEAST_ROOM);
        let shared = |satellite: usize| levels.second.total_load().map(|total| total * levels.room(satellite) / room);
        let loads = if open == self.open { loads.to_vec() } else { (0..levels.satellites.len()).map(shared).collect() };
        improve_trips(levels, &mut trips, &loads, weight * rng.random_range(LOG_PENALTY).exp(), rng);
        if open == self.open && rng.random_bool(SHAKE) {
            vary_trips(levels, &mut trips, rng);
        }
        Some(Self { open, trips })
    }

    /// Opens or closes a satellite or two, and then as many as the loads need.
    fn vary_open(&self, levels: &Levels, rng: &mut Rng) -> Vec<usize> {
        let (required, mut open): (Vec<usize>, Vec<usize>) =
            self.open.iter().partition(|&&satellite| levels.satellites[satellite].is_in_every_design());
        let mut closed: Vec<usize> =
            (0..levels.satellites.len()).filter(|satellite| !self.open.contains(satellite)).collect();
        closed.shuffle(rng);
        let (closing, opening) = lottery(EXCHANGES, rng);
        for _ in 0..closing.min(open.len()) {
            closed.insert(0, open.swap_remove(rng.random_range(0..open.len())));
        }
        open.extend(required);
        let wanted = open.len() + opening.min(levels.satellites.len() - self.open.len());
        while let Some(satellite) = closed.pop().filter(|_| open.len() < wanted || !has_room(levels, &open)) {
            open.push(satellite);
        }
        open.sort_unstable();
        open
    }
}

fn has_room(levels: &Levels, open: &[usize]) -> bool {
    let [delivered, picked] = levels.second.total_load();
    open.len() >= levels.depots.iter().filter(|depot| depot.is_required).count().max(1)
        && open.iter().map(|&satellite| levels.room(satellite)).sum::<f64>() >= delivered.max(picked)
}

/// Random descent on the trips.
pub fn improve_trips(levels: &Levels, trips: &mut Vec<Tour>, loads: &[Load], weight: f64, rng: &mut Rng) {
    let (mut trial, mut depot_loads) = (Vec::new(), Vec::new());
    let mut best = levels.price_trips(trips, loads, &mut depot_loads).at(weight);
    for _ in 0..TRIES * trips.iter().map(|trip| trip.stops.len()).sum::<usize>() {
        trial.clone_from(trips);
        (0..rng.random_range(1..=2)).for_each(|_| vary_trips(levels, &mut trial, rng));
        let price = levels.price_trips(&trial, loads, &mut depot_loads).at(weight);
        if price <= best {
            best = price;
            std::mem::swap(trips, &mut trial);
        }
    }
}

/// Drops empty trips. A required depot without a trip gets one that another can spare, or a satellite of a longer one.
fn repair(levels: &Levels, trips: &mut Vec<Tour>) {
    trips.retain(|trip| !trip.stops.is_empty());
    for depot in (0..levels.depots.len()).filter(|&depot| levels.depots[depot].is_required) {
        let count = |depot: usize| trips.iter().filter(|trip| trip.facility == depot).count();
        if count(depot) > 0 {
            continue;
        }
        let is_spare = |trip: &Tour| !levels.depots[trip.facility].is_required || count(trip.facility) > 1;
        if let Some(spare) = trips.iter().position(is_spare) {
            trips[spare].facility = depot;
        } else if let Some(satellite) = trips.iter_mut().find(|own| own.stops.len() > 1).and_then(|own| own.stops.pop())
        {
            trips.push(Tour { facility: depot, stops: vec![satellite] });
        }
    }
}

fn vary_trips(levels: &Levels, trips: &mut Vec<Tour>, rng: &mut Rng) {
    let [one, other] = [(); 2].map(|()| rng.random_range(0..trips.len()));
    let [at, other_at] = [one, other].map(|trip| rng.random_range(0..trips[trip].stops.len()));
    let depot = rng.random_range(0..levels.depots.len());
    match lottery(TRIP_CHANGES, rng) {
        TripChange::Relocate => {
            let satellite = trips[one].stops.remove(at);
            let place = rng.random_range(0..=trips[other].stops.len());
            trips[other].stops.insert(place, satellite);
        }
        TripChange::Swap => {
            (trips[one].stops[at], trips[other].stops[other_at]) = (trips[other].stops[other_at], trips[one].stops[at])
        }
        TripChange::Reverse => Move::Reverse.apply_at_random(&mut trips[one].stops, rng),
        TripChange::Split => {
            let stops = trips[one].stops.split_off(at);
            trips.push(Tour { facility: if rng.random_bool(0.5) { depot } else { trips[one].facility }, stops });
        }
        TripChange::Join => {
            let stops = std::mem::take(&mut trips[one].stops);
            trips[other].stops.extend(stops);
        }
        TripChange::ChangeDepot => {
            trips[one].facility = depot;
            trips[one].stops.rotate_left(at);
        }
        TripChange::ReplaceDepot => {
            let old = trips[one].facility;
            trips.iter_mut().filter(|trip| trip.facility == old).for_each(|trip| trip.facility = depot);
        }
    }
    repair(levels, trips);
}
