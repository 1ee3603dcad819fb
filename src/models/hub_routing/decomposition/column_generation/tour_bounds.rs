//! A lower bound on the cost of one route, for every set of customers and every facility, in whole units.
//!
//! Arcs are rounded down and then shortened to the cheapest path, so a larger set never costs less. Held and Karp's (1962)
//! recursion then gives:
//!
//! ```text
//! path(S, j) = min over i ∈ S of  path(S ∖ i, i) + arc(i, j),     tour(S) = path(S, the facility)
//! ```

use hublab_methods::lanes::vectorised;
use hublab_methods::{Clock, members, positive_or_one};
use hublab_routing::Level;
use hublab_routing::exact::{Set, SetSums};

/// A lane for each customer, and the last for the way home.
const LANES: usize = 32;
const SETS_BETWEEN_CLOCK_READINGS: usize = 1 << 16;

pub struct TourBounds {
    /// The cost of one unit. Sums stop at `u16::MAX`.
    pub unit: f64,
    vehicle: u16,
    /// By set of customers, the cheapest cycle through them. It serves every facility that lies at a customer.
    cycles: Vec<u16>,
    homes: Vec<Home>,
}

enum Home {
    AtCustomer(usize),
    /// With its own tours, by set.
    Apart(Vec<u16>),
}

impl TourBounds {
    /// `None` if the clock runs out first.
    pub fn new(level: &Level, loads: &SetSums, clock: Clock) -> Option<Self> {
        let (unit, count) = (positive_or_one(dear_plan(level)) / f64::from(u16::MAX), level.customers);
        let arcs = shortest_arcs(level, unit);
        let customer_at =
            |facility| level.nodes[..count].iter().position(|&node| node == level.facility_node(facility));
        let home = |facility: usize| match customer_at(facility) {
            Some(customer) => Some(Home::AtCustomer(customer)),
            None => tours(&arcs, level.place_of(facility), count, |set| loads.of(set) <= level.capacity, clock)
                .map(Home::Apart),
        };
        let (homes, mut cycles) = ((0..level.facilities).map(home).collect::<Option<Vec<_>>>()?, vec![0]);
        if homes.iter().any(|home| matches!(home, Home::AtCustomer(_))) {
            // The customer at the facility need not be on the route.
            let most = level.capacity + level.loads.iter().map(|load| load[0]).fold(0.0, f64::max);
            for highest in 0..count {
                cycles.extend(tours(&arcs, highest, highest, |set| loads.of(set) <= most, clock)?);
            }
        }
        Some(Self { unit, vehicle: (level.vehicle_cost / unit) as u16, cycles, homes })
    }

    /// With its vehicle, which must hold the set.
    #[inline]
    pub fn of(&self, facility: usize, set: Set) -> u16 {
        self.vehicle.saturating_add(match &self.homes[facility] {
            Home::AtCustomer(customer) => self.cycles[set as usize | 1 << customer],
            Home::Apart(tours) => tours[set as usize],
        })
    }
}

/// About twice what all routes cost. A dearer set is still bounded, only less well.
fn dear_plan(level: &Level) -> f64 {
    let (customers, least) =
        (0..level.customers, |costs: &mut dyn Iterator<Item = f64>| costs.fold(f64::MAX, f64::min));
    let farthest =
        |facility| customers.clone().map(|customer| level.round_trip(customer, facility)).fold(0.0, f64::max);
    let nearest = |own: usize| least(&mut customers.clone().filter(|&to| to != own).map(|to| level.cost[(own, to)]));
    let steps: f64 = customers.clone().skip(1).map(nearest).sum();
    let vehicles = (level.total_load()[0] / level.capacity).ceil().max(1.0);
    2.0 * (steps + vehicles * (level.vehicle_cost + least(&mut (0..level.facilities).map(farthest))))
}

/// By two places.
fn shortest_arcs(level: &Level, unit: f64) -> Vec<Vec<u16>> {
    let places = 0..level.nodes.len();
    let rounded = |from, to| if from == to { 0 } else { (level.cost[(from, to)] / unit) as u16 };
    let mut arcs =
        Vec::from_iter(places.clone().map(|from| Vec::from_iter(places.clone().map(|to| rounded(from, to)))));
    for via in places {
        let onward = arcs[via].clone();
        for own in &mut arcs {
            let first = own[via];
            own.iter_mut().zip(&onward).for_each(|(arc, second)| *arc = first.saturating_add(*second).min(*arc));
        }
    }
    arcs
}

/// The tour from `home`, for each set of the first `count` customers that `fits`.
fn tours(arcs: &[Vec<u16>], home: usize, count: usize, fits: impl Fn(Set) -> bool, clock: Clock) -> Option<Vec<u16>> {
    let steps =
        |from: usize| -> [u16; LANES] { std::array::from_fn(|to| arcs[from][if to < count { to } else { home }]) };
    let (steps_from, mut tours) = (Vec::from_iter((0..count).map(steps)), vec![u16::MAX; 1 << count]);
    // By set and lane: the cheapest path through the set and on to there. Pages that no set uses take no memory.
    let mut cells = vec![0; LANES << count];
    let paths = cells.as_chunks_mut::<LANES>().0;
    (paths[0], tours[0]) = (steps(home), 0);
    vectorised(
        #[inline(always)]
        || {
            for set in 1..paths.len() {
                if set % SETS_BETWEEN_CLOCK_READINGS == 0 && clock.is_up() {
                    return None;
                }
                if fits(set as Set) {
                    let mut least = [u16::MAX; LANES];
                    for last in members(set as Set) {
                        let (before, steps) = (paths[set ^ 1 << last][last % LANES], &steps_from[last]);
                        (0..LANES).for_each(|to| least[to] = least[to].min(before.saturating_add(steps[to])));
                    }
                    (paths[set], tours[set]) = (least, least[LANES - 1]);
                }
            }
            Some(())
        },
    )?;
    Some(tours)
}
