//! Slack induction by string removals (Christiaens and Vanden Berghe 2020), with pickups and several facilities.

use std::ops::Range;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::plan::{Plan, Route, UNROUTED};
use super::{Level, Upper, peak_load};
use crate::methods::{Rng, least_by, lottery};

/// The paper's Lᵐᵃˣ.
const LONGEST_STRING: f64 = 10.0;
/// The most stops that go when a ruin takes a whole route.
const LONGEST_ROUTE: usize = 3 * LONGEST_STRING as usize;
/// Chances that a string keeps a run of stops in its middle, and that this run is all the rest of the route.
const SPLIT: f64 = 0.5;
const WIDEST_SPLIT: f64 = 0.5;
/// The chance that a facility gives a route back for one that it gets, which keeps the loads level.
const TRADE: f64 = 0.5;
/// The chance of overlooking a position that would be the best so far.
const BLINK: f64 = 0.01;
/// Chances that a ruin takes a whole route, and that a recreation starts with a new one.
const WHOLE_ROUTE: f64 = 0.01;
const FOUNDING: f64 = 0.02;
/// How far from its seed a ruin can reach; the lists take this much memory for each customer.
const NEIGHBOURS: usize = 100;
/// With many routes, a customer tries only those of this many neighbours, unless none has room.
const INSERTION_NEIGHBOURS: usize = 30;
const MANY_ROUTES: usize = 30;

/// In which the removed customers go back.
#[derive(Clone, Copy)]
enum Order {
    Random,
    Largest,
    Farthest,
    Closest,
}

/// With the paper's weights.
const ORDERS: [(Order, u32); 4] = [(Order::Random, 4), (Order::Largest, 4), (Order::Farthest, 2), (Order::Closest, 1)];

pub struct Moves {
    /// The paper's c̄: larger ruins reach further, but take longer to mend and pass less often.
    mean_removed: f64,
    /// Each customer's nearest, itself first.
    neighbours: Vec<Vec<usize>>,
    /// The round trip to the nearest open facility.
    remoteness: Vec<f64>,
    pub removed: Vec<usize>,
    /// By facility, what the customer in hand adds above the routes.
    surcharges: Vec<f64>,
    /// By route, the last visit that looked at it.
    seen: Vec<u64>,
    visit: u64,
    cycle: Vec<usize>,
}

/// An insertion's cost, route and arc.
type Position = (f64, usize, usize);

impl Moves {
    pub fn new(level: &Level, mean_removed: usize) -> Self {
        let nearest = |customer: usize| {
            let (outward, inward) = (level.cost.row(customer), level.reverse_cost.row(customer));
            let mut others: Vec<(f64, usize)> = (0..level.customers)
                .map(|other| (if other == customer { -1.0 } else { outward[other] + inward[other] }, other))
                .collect();
            let (order, kept) = (
                |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)),
                NEIGHBOURS.min(level.customers),
            );
            others.select_nth_unstable_by(kept - 1, order);
            others[..kept].sort_unstable_by(order);
            others[..kept].iter().map(|other| other.1).collect()
        };
        let (remoteness, surcharges) = (vec![0.0; level.customers], vec![0.0; level.facilities]);
        Self {
            mean_removed: mean_removed as f64,
            neighbours: (0..level.customers).map(nearest).collect(),
            remoteness,
            removed: Vec::new(),
            surcharges,
            seen: Vec::new(),
            visit: 0,
            cycle: Vec::new(),
        }
    }

    pub fn adopt(&mut self, level: &Level, open: &[usize]) {
        for (customer, remoteness) in self.remoteness.iter_mut().enumerate() {
            *remoteness = open.iter().map(|&facility| level.round_trip(customer, facility)).fold(f64::MAX, f64::min);
        }
    }

    /// Begins a pass in which each route is looked at once.
    fn begin_visit(&mut self, plan: &Plan<'_>) {
        self.visit += 1;
        self.seen.resize(plan.routes.len(), 0);
    }

    /// Removes a string from each of a few routes around `seed`.
    pub fn ruin(&mut self, plan: &mut Plan<'_>, upper: &mut impl Upper, seed: usize, rng: &mut Rng) {
        let routes = plan.routes.iter().filter(|route| !route.is_empty()).count().max(1);
        let longest = LONGEST_STRING.min(plan.level.customers as f64 / routes as f64);
        let most_strings = (4.0 * self.mean_removed / (1.0 + longest) - 1.0).max(0.0);
        let mut strings = (1.0 + rng.random::<f64>() * most_strings) as usize;
        self.begin_visit(plan);
        for &customer in &self.neighbours[seed] {
            let index = plan.route_of[customer];
            if index == UNROUTED || std::mem::replace(&mut self.seen[index], self.visit) == self.visit {
                continue;
            }
            let stops = plan.routes[index].stops();
            let position = stops.iter().position(|&stop| stop == customer).unwrap_or(0);
            let (span, kept) = draw_string(stops.len(), position, longest, rng);
            plan.remove(index, |at| span.contains(&at) && !kept.contains(&at), &mut self.removed, upper);
            strings -= 1;
            if strings == 0 {
                return;
            }
        }
    }

    /// Inserts the removed customers one by one, each where it costs least.
    pub fn recreate(&mut self, plan: &mut Plan<'_>, upper: &mut impl Upper, weight: f64, rng: &mut Rng) {
        let (level, mut removed) = (plan.level, std::mem::take(&mut self.removed));
        removed.shuffle(rng);
        match lottery(ORDERS, rng) {
            Order::Random => {}
            Order::Largest => removed.sort_by(|&a, &b| level.size(b).total_cmp(&level.size(a))),
            Order::Farthest => removed.sort_by(|&a, &b| self.remoteness[b].total_cmp(&self.remoteness[a])),
            Order::Closest => removed.sort_by(|&a, &b| self.remoteness[a].total_cmp(&self.remoteness[b])),
        }
        // A new route never pays for its first customer, so sometimes the first gets one for nothing.
        let mut is_founder = rng.random_bool(FOUNDING);
        for customer in removed.drain(..) {
            let mut alone = (f64::INFINITY, upper.open()[0]);
            for &facility in upper.open() {
                let is_allowed = level.allows(customer, facility);
                self.surcharges[facility] =
                    if is_allowed { upper.quote(customer, facility).at(weight) } else { f64::INFINITY };
                let route = level.vehicle_cost
                    + level.round_trip(customer, facility)
                    + weight * level.overrun(facility, &[customer]);
                let cost = self.surcharges[facility] + route;
                alone = if cost < alone.0 { (cost, facility) } else { alone };
            }
            let goes_alone = level.is_direct || std::mem::take(&mut is_founder);
            let position =
                if goes_alone { (0.0, UNROUTED, 0) } else { self.best_position(plan, customer, alone.0, weight, rng) };
            match position {
                (_, UNROUTED, _) => plan.start(alone.1, &[customer], upper),
                (_, route, arc) => plan.insert(customer, route, arc, upper),
            }
        }
        self.removed = removed;
    }

    fn best_position(&mut self, plan: &Plan<'_>, customer: usize, limit: f64, weight: f64, rng: &mut Rng) -> Position {
        let mut best = (limit, UNROUTED, 0);
        self.begin_visit(plan);
        let guest = Guest { level: plan.level, customer, surcharges: &self.surcharges, weight };
        if plan.routes.len() > MANY_ROUTES {
            for &neighbour in self.neighbours[customer].iter().take(INSERTION_NEIGHBOURS) {
                let index = plan.route_of[neighbour];
                if index != UNROUTED && std::mem::replace(&mut self.seen[index], self.visit) != self.visit {
                    guest.scan(&plan.routes[index], index, &mut best, rng);
                }
            }
        }
        if best.1 == UNROUTED {
            for (index, route) in plan.routes.iter().enumerate() {
                guest.scan(route, index, &mut best, rng);
            }
        }
        best
    }

    /// Hands the customer's route to a random open facility, and sometimes one of that facility's routes back.
    pub fn rehome(&mut self, plan: &mut Plan<'_>, upper: &mut impl Upper, customer: usize, rng: &mut Rng) {
        let index = plan.route_of[customer];
        let old = plan.routes[index].facility;
        let draws = [(); 2].map(|()| upper.open().choose(rng).copied().unwrap_or(old));
        let new = least_by(draws, |&facility| plan.level.round_trip(customer, facility)).unwrap_or(old);
        let there = self.neighbours[customer]
            .iter()
            .map(|&other| plan.route_of[other])
            .find(|&other| plan.routes[other].facility == new && new != old);
        self.move_route(plan, upper, index, new, rng);
        if let Some(other) = there.filter(|_| rng.random_bool(TRADE)) {
            self.move_route(plan, upper, other, old, rng);
        }
    }

    /// Opens the route's cycle where the facility fits best, in either direction.
    fn move_route(
        &mut self,
        plan: &mut Plan<'_>,
        upper: &mut impl Upper,
        index: usize,
        facility: usize,
        rng: &mut Rng,
    ) {
        let (level, cycle) = (plan.level, &mut self.cycle);
        plan.routes[index].stops().clone_into(cycle);
        if rng.random_bool(0.5) {
            cycle.reverse();
        }
        let (place, size) = (level.place_of(facility), cycle.len());
        let detour = |&first: &usize| {
            let (before, after) = (cycle[(first + size - 1) % size], cycle[first]);
            level.cost[(before, place)] + level.cost[(place, after)] - level.cost[(before, after)]
        };
        let first = least_by(0..size, detour).unwrap_or(0);
        cycle.rotate_left(first);
        if peak_load(cycle.iter().map(|&stop| level.loads[stop])) <= level.capacity
            && cycle.iter().all(|&stop| level.allows(stop, facility))
            && upper.quote(cycle[0], facility).cost.is_finite()
        {
            let before = self.removed.len();
            plan.remove(index, |_| true, &mut self.removed, upper);
            self.removed.truncate(before);
            plan.start(facility, cycle, upper);
        }
    }
}

/// The positions of a string around `position` in a route of `size` stops, and those in its middle that stay.
#[inline]
fn draw_string(size: usize, position: usize, longest: f64, rng: &mut Rng) -> (Range<usize>, Range<usize>) {
    // A whole route goes now and then, since strings alone seldom save a vehicle.
    let is_whole = rng.random_bool(WHOLE_ROUTE);
    let wanted = if is_whole { LONGEST_ROUTE } else { (1.0 + rng.random::<f64>() * longest.min(size as f64)) as usize };
    let length = wanted.min(size);
    let kept = if length > 1 && length < size && rng.random_bool(SPLIT) {
        if rng.random_bool(WIDEST_SPLIT) { size - length } else { rng.random_range(1..=size - length) }
    } else {
        0
    };
    let first = rng.random_range((position + 1).saturating_sub(length + kept)..=position.min(size - length - kept));
    let gap = first + if kept > 0 { rng.random_range(1..length) } else { 0 };
    (first..first + length + kept, gap..gap + kept)
}

/// A customer to insert.
struct Guest<'a> {
    level: &'a Level,
    customer: usize,
    surcharges: &'a [f64],
    /// The price of a unit of violation.
    weight: f64,
}

impl Guest<'_> {
    /// Lowers `best` to the route's cheapest arc with room for the customer.
    #[inline]
    fn scan(&self, route: &Route, index: usize, best: &mut Position, rng: &mut Rng) {
        let Self { level, customer, surcharges, weight } = *self;
        let room = level.loads[customer].map(|load| level.capacity - load);
        if route.load[0] > room[0] || route.load[1] > room[1] || route.is_empty() {
            return;
        }
        let (outward, inward) = (level.cost.row(customer), level.reverse_cost.row(customer));
        let surcharge = surcharges[route.facility] - weight * route.overrun;
        let mut limit = best.0 - surcharge;
        for (arc, (ends, direct)) in route.places.windows(2).zip(&route.arcs).enumerate() {
            let mut detour = inward[ends[0]] + outward[ends[1]] - direct;
            if detour < limit && route.peaks.get(arc).is_none_or(|peaks| peaks[0] <= room[0] && peaks[1] <= room[1]) {
                if let Some(reach) = &level.reach {
                    detour += weight * reach.overrun(route.length + reach.detour(ends[0], customer, ends[1]));
                }
                if detour < limit && !rng.random_bool(BLINK) {
                    (limit, *best) = (detour, (detour + surcharge, index, arc));
                }
            }
        }
    }
}
