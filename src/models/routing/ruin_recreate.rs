//! Slack induction by string removals (Christiaens and Vanden Berghe 2020), with pickups and several facilities.
//!
//! A ruin removes a string of stops from each of a few routes near a random customer, and a recreation puts them back by
//! cheapest `insertion`. With c̄ customers removed on average, and strings of at most L stops:
//!
//! ```text
//! strings = ⌊U(1, 4·c̄ / (1 + L))⌋,     a string's stops = ⌊U(1, 1 + min(L, its route's stops))⌋
//! ```

use std::ops::Range;

use hublab_methods::{Price, Rng, least_by, lottery};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::insertion::{Inserter, Insertion, Position};
use super::penalties::Penalties;
use super::state::{Route, State, UNROUTED};
use super::{Level, Options, Upper};

/// The paper's Lᵐᵃˣ.
const LONGEST_STRING: f64 = 10.0;
/// The most stops that go when a ruin takes a whole route.
const LONGEST_ROUTE: usize = 3 * LONGEST_STRING as usize;
/// Chances that a string keeps a run of stops in its middle, and that this run is all the rest of the route.
const SPLIT: f64 = 0.5;
const WIDEST_SPLIT: f64 = 0.5;
/// The chance that a step which hands a whole route to another facility removes strings too.
const STRINGS_AFTER_REHOMING: f64 = 0.5;
/// The chance that a facility gives a route back for one that it gets, which keeps the loads level.
const TRADE: f64 = 0.5;
/// Chances that a ruin takes a whole route, and that a recreation starts with a new one.
const WHOLE_ROUTE: f64 = 0.01;
const NEW_ROUTE: f64 = 0.02;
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
    rehoming: f64,
    /// Each customer's nearest, itself first.
    neighbours: Vec<Vec<usize>>,
    pub removed: Vec<usize>,
    pub inserter: Inserter,
    ruined: Vec<usize>,
    cycle: Vec<usize>,
}

impl Moves {
    pub fn new(level: &Level, options: &Options) -> Self {
        let kept = NEIGHBOURS.min(level.customers);
        let order = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        let nearest = |customer: usize| {
            let (there, back) = (level.cost.row(customer), level.reverse_cost.row(customer));
            let distance = |other: usize| if other == customer { -1.0 } else { there[other] + back[other] };
            let mut others = Vec::from_iter((0..level.customers).map(|other| (distance(other), other)));
            others.select_nth_unstable_by(kept - 1, order);
            others[..kept].sort_unstable_by(order);
            others[..kept].iter().map(|other| other.1).collect()
        };
        Self {
            mean_removed: options.removed as f64,
            rehoming: options.rehoming,
            neighbours: (0..level.customers).map(nearest).collect(),
            removed: Vec::new(),
            inserter: Inserter::default(),
            ruined: Vec::new(),
            cycle: Vec::new(),
        }
    }

    /// Removes strings around `seed`, or hands its route to another facility, or both. `customers` are on the routes.
    pub fn ruin(&mut self, state: &mut State<'_, impl Upper>, seed: usize, customers: usize, rng: &mut Rng) {
        if rng.random_bool(self.rehoming) && (state.upper.open().len() > 1 || state.level.has_pickups) {
            self.rehome(state, seed, rng);
            if !rng.random_bool(STRINGS_AFTER_REHOMING) {
                return;
            }
        }
        let routes = state.used_routes().max(1);
        let longest = LONGEST_STRING.min(customers as f64 / routes as f64);
        // Short strings would come from so many routes that hardly any result passes.
        let mean_removed = self.mean_removed * ((1.0 + longest) / (1.0 + LONGEST_STRING)).sqrt();
        let most_strings = (4.0 * mean_removed / (1.0 + longest) - 1.0).max(0.0);
        let mut strings = (1.0 + rng.random::<f64>() * most_strings) as usize;
        self.ruined.clear();
        for &customer in &self.neighbours[seed] {
            let index = state.route_of[customer];
            if index == UNROUTED || self.ruined.contains(&index) {
                continue;
            }
            self.ruined.push(index);
            let stops = state.routes[index].stops();
            let position = stops.iter().position(|&stop| stop == customer).unwrap_or(0);
            let (span, kept) = draw_string(stops.len(), position, longest, rng);
            state.remove(index, |at| span.contains(&at) && !kept.contains(&at), |stop| self.removed.push(stop));
            strings -= 1;
            if strings == 0 {
                return;
            }
        }
    }

    /// Inserts the removed customers one by one, each where it costs least.
    pub fn recreate(&mut self, state: &mut State<'_, impl Upper>, penalties: &Penalties, rng: &mut Rng) {
        let (level, weight, removed) = (state.level, penalties.weight.value, &mut self.removed);
        removed.shuffle(rng);
        let remoteness = |customer: usize| self.inserter.remoteness(customer);
        match lottery(ORDERS, rng) {
            Order::Random => {}
            Order::Largest => removed.sort_by(|&a, &b| level.size(b).total_cmp(&level.size(a))),
            Order::Farthest => removed.sort_by(|&a, &b| remoteness(b).total_cmp(&remoteness(a))),
            Order::Closest => removed.sort_by(|&a, &b| remoteness(a).total_cmp(&remoteness(b))),
        }
        // A new route never pays for its first customer, so sometimes the first gets one for nothing.
        let mut starts_route = rng.random_bool(NEW_ROUTE);
        let least_surcharge = state.upper.least_quote().at(weight);
        for customer in removed.drain(..) {
            let insertion = Insertion { state, penalties, customer, neighbours: &self.neighbours[customer] };
            let (cost, facility) = self.inserter.best_new_route(&insertion, least_surcharge);
            let cost = cost + weight * state.new_route_excess(customer);
            let goes_alone = level.is_direct || std::mem::take(&mut starts_route);
            match if goes_alone { None } else { self.inserter.best_position(&insertion, cost, rng) } {
                None => state.start(facility, &[customer]),
                Some(Position { route, arc, detour }) => {
                    let predicted = state.routes[route].cost + detour;
                    state.insert(customer, route, arc);
                    debug_assert!(is_as_predicted(level, &state.routes[route], predicted, weight));
                }
            }
        }
    }

    /// Hands the customer's route to a random open facility, and sometimes one of that facility's routes back.
    fn rehome(&mut self, state: &mut State<'_, impl Upper>, customer: usize, rng: &mut Rng) {
        let index = state.route_of[customer];
        let old = state.routes[index].facility;
        let draws = [(); 2].map(|()| state.upper.open().choose(rng).copied().unwrap_or(old));
        let new = least_by(draws, |&facility| state.level.round_trip(customer, facility)).unwrap_or(old);
        let mut near = self.neighbours[customer].iter().map(|&other| state.route_of[other]);
        let there = near.find(|&other| other != UNROUTED && state.routes[other].facility == new && new != old);
        self.move_route(state, index, new, rng);
        if let Some(other) = there.filter(|_| rng.random_bool(TRADE)) {
            self.move_route(state, other, old, rng);
        }
    }

    /// Opens the route's cycle where the facility fits best, in either direction.
    fn move_route(&mut self, state: &mut State<'_, impl Upper>, index: usize, facility: usize, rng: &mut Rng) {
        let (level, cycle) = (state.level, &mut self.cycle);
        state.routes[index].stops().clone_into(cycle);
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
        if level.fits(cycle) && cycle.iter().all(|&stop| level.allows(stop, facility)) {
            state.remove(index, |_| true, |_| {});
            state.start(facility, cycle);
        }
    }
}

/// The route fits its vehicle, and costs what was `predicted`, with the penalty on its length.
fn is_as_predicted(level: &Level, route: &Route, predicted: f64, weight: f64) -> bool {
    let real = level.tour_price(route.facility, route.stops()).at(weight);
    let [predicted, real] = [predicted, real].map(|cost| Price { cost, violation: 0.0 });
    level.fits(route.stops()) && level.confirms(predicted, real, 0.0)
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
