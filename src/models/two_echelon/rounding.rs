//! A solution from a fractional point: the likeliest sites open, and routes are built on both levels.

use hublab_methods::least_by;
use hublab_routing::{Construction, Tour};

use super::Solution;
use super::levels::Levels;

/// Satellites beyond the fewest that can serve, and depots likewise, that are also tried.
const SPARE_SITES: usize = 1;

/// `satellites` and `depots` are all of them, the likeliest first. `share` is a customer's at a satellite.
pub fn round(
    levels: &Levels,
    satellites: &[usize],
    depots: &[usize],
    share: impl Fn(usize, usize) -> f64,
) -> Option<(f64, Solution)> {
    let customers = Vec::from_iter(0..levels.second.customers);
    let rooms = Vec::from_iter(satellites.iter().map(|&satellite| (satellite, levels.room(satellite))));
    let with_first = |count: usize| {
        let (level, rooms) = (&levels.second, &rooms[..count]);
        let construction = Construction { level, stops: &customers, loads: &level.loads, rooms };
        // An early LP knows little of routes, so nearness alone may do better.
        let tours = [construction.tours(&share), construction.tours(|_, _| 0.0)];
        least_by(tours.iter().flatten().filter_map(|tours| supplied(levels, depots, tours)), |found| found.0)
    };
    least_by((1..=rooms.len()).filter_map(with_first).take(1 + SPARE_SITES), |found| found.0)
}

fn supplied(levels: &Levels, depots: &[usize], tours: &[Tour]) -> Option<(f64, Solution)> {
    if !levels.has_depots() {
        return levels.feasible(&[], tours);
    }
    let mut loads = vec![[0.0; 2]; levels.satellites.len()];
    for (satellite, &customer) in tours.iter().flat_map(|tour| tour.stops.iter().map(|stop| (tour.facility, stop))) {
        (0..2).for_each(|kind| loads[satellite][kind] += levels.second.loads[customer][kind]);
    }
    let used = Vec::from_iter((0..loads.len()).filter(|&site| tours.iter().any(|tour| tour.facility == site)));
    let rooms = Vec::from_iter(depots.iter().map(|&depot| (depot, levels.depots[depot].capacity)));
    let with_first = |count: usize| {
        let construction = Construction { level: &levels.first, stops: &used, loads: &loads, rooms: &rooms[..count] };
        levels.feasible(&construction.tours(|_, _| 0.0)?, tours)
    };
    least_by((1..=rooms.len()).filter_map(with_first).take(1 + SPARE_SITES), |found| found.0)
}
