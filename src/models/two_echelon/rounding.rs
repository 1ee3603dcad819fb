//! A solution from a fractional point: the likeliest sites open, and savings (Clarke and Wright 1964) builds both levels.

use hublab_methods::least_by;
use hublab_routing::{Savings, Tour};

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
        let savings = Savings { level, stops: &customers, loads: &level.loads, rooms };
        least_by(savings.guided_and_plain(&share).filter_map(|tours| supplied(levels, depots, &tours)), |found| found.0)
    };
    least_by((1..=rooms.len()).filter_map(with_first).take(1 + SPARE_SITES), |found| found.0)
}

fn supplied(levels: &Levels, depots: &[usize], tours: &[Tour]) -> Option<(f64, Solution)> {
    if !levels.has_depots() {
        return levels.feasible(&[], tours);
    }
    let (loads, is_used) = levels.satellite_loads(tours);
    let used = Vec::from_iter((0..loads.len()).filter(|&satellite| is_used[satellite]));
    let rooms = Vec::from_iter(depots.iter().map(|&depot| (depot, levels.depots[depot].capacity)));
    let with_first = |count: usize| {
        let savings = Savings { level: &levels.first, stops: &used, loads: &loads, rooms: &rooms[..count] };
        levels.feasible(&savings.tours(|_, _| 0.0)?, tours)
    };
    least_by((1..=rooms.len()).filter_map(with_first).take(1 + SPARE_SITES), |found| found.0)
}
