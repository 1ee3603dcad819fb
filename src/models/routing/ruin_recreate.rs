//! Slack induction by string removals (Christiaens and Vanden Berghe 2020), with pickups and several facilities.

use std::ops::Range;

use hublab_methods::{Rng, least_by, lottery};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::insertion::{Inserter, Insertion};
use super::plan::{Plan, UNROUTED};
use super::{Level, Upper, peak_load};

/// The paper's Lᵐᵃˣ.
const LONGEST_STRING: f64 = 10.0;
/// The most stops that go when a ruin takes a whole route.
const LONGEST_ROUTE: usize = 3 * LONGEST_STRING as usize;
/// Chances that a string keeps a run of stops in its middle, and that this run is all the rest of the route.
const SPLIT: f64 = 0.5;
const WIDEST_SPLIT: f64 = 0.5;
/// The chance that a facility gives a route back for one that it gets, which keeps the loads level.
const TRADE: f64 = 0.5;
/// Chances that a ruin takes a whole route, and that a recreation starts with a new one.
const WHOLE_ROUTE: f64 = 0.01;
const FOUNDING: f64 = 0.02;
/// How far from its seed a ruin can reach; the lists take this much memory for each customer.
const NEIGHBOURS: usize = 100;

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
    pub removed: Vec<usize>,
    inserter: Inserter,
    ruined: Vec<usize>,
    cycle: Vec<usize>,
}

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
        Self {
            mean_removed: mean_removed as f64,
            neighbours: (0..level.customers).map(nearest).collect(),
            removed: Vec::new(),
            inserter: Inserter::new(level),
            ruined: Vec::new(),
            cycle: Vec::new(),
        }
    }

    pub fn adopt(&mut self, level: &Level, open: &[usize]) {
        self.inserter.adopt(level, open);
    }

    /// Removes a string from each of a few routes around `seed`, in a plan with this many `customers`.
    pub fn ruin(&mut self, plan: &mut Plan<'_>, upper: &mut impl Upper, seed: usize, customers: usize, rng: &mut Rng) {
        let routes = plan.used_routes().max(1);
        let longest = LONGEST_STRING.min(customers as f64 / routes as f64);
        // Short strings would come from so many routes that hardly any result passes.
        let mean_removed = self.mean_removed * ((1.0 + longest) / (1.0 + LONGEST_STRING)).sqrt();
        let most_strings = (4.0 * mean_removed / (1.0 + longest) - 1.0).max(0.0);
        let mut strings = (1.0 + rng.random::<f64>() * most_strings) as usize;
        self.ruined.clear();
        for &customer in &self.neighbours[seed] {
            let index = plan.route_of[customer];
            if index == UNROUTED || self.ruined.contains(&index) {
                continue;
            }
            self.ruined.push(index);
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
    pub fn recreate(
        &mut self,
        plan: &mut Plan<'_>,
        upper: &mut impl Upper,
        weight: f64,
        multipliers: &[f64],
        rng: &mut Rng,
    ) {
        let (level, mut removed) = (plan.level, std::mem::take(&mut self.removed));
        removed.shuffle(rng);
        let remoteness = |customer: usize| self.inserter.remoteness(customer);
        match lottery(ORDERS, rng) {
            Order::Random => {}
            Order::Largest => removed.sort_by(|&a, &b| level.size(b).total_cmp(&level.size(a))),
            Order::Farthest => removed.sort_by(|&a, &b| remoteness(b).total_cmp(&remoteness(a))),
            Order::Closest => removed.sort_by(|&a, &b| remoteness(a).total_cmp(&remoteness(b))),
        }
        // A new route never pays for its first customer, so sometimes the first gets one for nothing.
        let mut is_founder = rng.random_bool(FOUNDING);
        let least_surcharge = upper.least_quote().at(weight);
        for customer in removed.drain(..) {
            let insertion =
                Insertion { plan, upper, customer, neighbours: &self.neighbours[customer], weight, multipliers };
            let (cost, facility) = self.inserter.best_home(&insertion, least_surcharge);
            let cost = cost + weight * plan.founding_excess(customer);
            let goes_alone = level.is_direct || std::mem::take(&mut is_founder);
            match if goes_alone { None } else { self.inserter.best_arc(&insertion, cost, rng) } {
                None => plan.start(facility, &[customer], upper),
                Some((route, arc)) => plan.insert(customer, route, arc, upper),
            }
        }
        self.removed = removed;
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
            .find(|&other| other != UNROUTED && plan.routes[other].facility == new && new != old);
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
