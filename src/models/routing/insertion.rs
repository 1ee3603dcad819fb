//! Cheapest insertion with blinks (Christiaens and Vanden Berghe 2020): on a route of its own, or on an arc (i, j).
//!
//! ```text
//! cost(i, customer) + cost(customer, j) − cost(i, j) + the penalty on the length + the surcharge at the facility
//! ```
//!
//! The search spends most of its time here, and most of that on wrongly predicted branches, so the loops avoid them.

use hublab_methods::{Rng, sorted_by};
use rand::RngExt;

use super::Upper;
use super::penalties::Penalties;
use super::state::{Route, State};

/// The chance of overlooking a position that would be the best so far.
const BLINK: f64 = 0.01;
/// With many routes, a customer tries only those of this many neighbours.
const NEIGHBOURS: usize = 20;
const MANY_ROUTES: usize = 30;
/// The chance that it tries all others if none of those has room. A distant one mostly does harm, but can save a vehicle.
const LOOKING_FURTHER: f64 = 0.125;
/// With room for this many stops it always does: its neighbours then share few routes, and a new one takes long to dissolve.
const LONG_ROUTE: f64 = 8.0;

/// A customer to insert.
pub struct Insertion<'a, U> {
    pub state: &'a State<'a, U>,
    pub penalties: &'a Penalties,
    pub customer: usize,
    /// Nearest first.
    pub neighbours: &'a [usize],
}

pub struct Position {
    pub route: usize,
    pub arc: usize,
    /// What the arcs gain, and the whole penalty on the route's new length.
    pub detour: f64,
}

#[derive(Default)]
pub struct Inserter {
    open: Vec<usize>,
    /// By customer: each open facility with the round trip to it, nearest first.
    homes: Vec<(f64, usize)>,
    /// By facility: the visit that last asked what its customer adds above the routes there, and the answer.
    surcharges: Vec<(u64, f64)>,
    /// By route, the last visit that looked at it.
    seen: Vec<u64>,
    visit: u64,
    roomy: Vec<usize>,
}

impl Inserter {
    /// Takes note of the open facilities.
    pub fn adopt(&mut self, State { level, upper, .. }: &State<'_, impl Upper>) {
        let open = upper.open();
        if self.open != open {
            let trips = |customer| open.iter().map(move |&facility| (level.round_trip(customer, facility), facility));
            self.homes = (0..level.customers).flat_map(|customer| sorted_by(trips(customer), |home| home.0)).collect();
            self.surcharges.resize(level.facilities, (0, 0.0));
            open.clone_into(&mut self.open);
        }
    }

    /// The round trip to the nearest open facility.
    pub fn remoteness(&self, customer: usize) -> f64 {
        self.homes[customer * self.open.len()].0
    }

    #[inline(always)]
    fn surcharge(&mut self, insertion: &Insertion<'_, impl Upper>, facility: usize) -> f64 {
        let Insertion { state: State { level, upper, .. }, penalties, customer, .. } = *insertion;
        let known = &mut self.surcharges[facility];
        if known.0 != self.visit {
            let quote = upper.quote(customer, facility).at(insertion.weight());
            let surcharge = quote + penalties.multipliers[facility] * level.size(customer);
            *known = (self.visit, if level.allows(customer, facility) { surcharge } else { f64::INFINITY });
        }
        known.1
    }

    /// Begins the customer's visit, with the cost and the facility of the best route for it alone.
    pub fn best_new_route(&mut self, insertion: &Insertion<'_, impl Upper>, least_surcharge: f64) -> (f64, usize) {
        self.visit += 1;
        let (level, mut best) = (insertion.state.level, (f64::INFINITY, self.open[0]));
        for rank in 0..self.open.len() {
            let (trip, facility) = self.homes[insertion.customer * self.open.len() + rank];
            if level.vehicle_cost + trip + least_surcharge >= best.0 {
                break;
            }
            let overrun = insertion.weight() * level.overrun(facility, &[insertion.customer]);
            let cost = level.vehicle_cost + trip + overrun + self.surcharge(insertion, facility);
            best = if cost < best.0 { (cost, facility) } else { best };
        }
        best
    }

    /// Where the customer of this visit costs least, if that is below `limit`.
    pub fn best_position(&mut self, insertion: &Insertion<impl Upper>, limit: f64, rng: &mut Rng) -> Option<Position> {
        let (State { level, route_of, .. }, routes) = (insertion.state, insertion.state.routes.len());
        self.seen.resize(routes + 1, 0);
        self.roomy.resize(routes + 1, 0);
        let near = insertion.neighbours.iter().take(NEIGHBOURS).map(|&neighbour| route_of[neighbour].min(routes));
        if routes > MANY_ROUTES {
            let best = self.best_among(near, insertion, limit, rng);
            let has_long_routes = level.capacity >= LONG_ROUTE * level.mean_load();
            if best.is_some() || !(has_long_routes || rng.random_bool(LOOKING_FURTHER)) {
                return best;
            }
        }
        self.best_among(0..routes, insertion, limit, rng)
    }

    #[inline(always)]
    fn best_among(
        &mut self,
        routes: impl Iterator<Item = usize>,
        insertion: &Insertion<'_, impl Upper>,
        mut limit: f64,
        rng: &mut Rng,
    ) -> Option<Position> {
        let (state, mut count, mut best) = (insertion.state, 0, None);
        let room = state.level.loads[insertion.customer].map(|load| state.level.capacity - load);
        let (roomy, seen, most) = (&mut self.roomy[..], &mut self.seen[..], room[0].min(f64::MAX));
        for index in routes {
            roomy[count] = index;
            let is_new = std::mem::replace(&mut seen[index], self.visit) != self.visit;
            count += usize::from(is_new & (state.deliveries[index] <= most));
        }
        for at in 0..count {
            let (index, route) = (self.roomy[at], &state.routes[self.roomy[at]]);
            let surcharge = self.surcharge(insertion, route.facility) - insertion.weight() * route.overrun;
            if let Some((detour, arc)) = insertion.scan(route, room, limit - surcharge, rng) {
                (limit, best) = (detour + surcharge, Some(Position { route: index, arc, detour }));
            }
        }
        best
    }
}

impl<U> Insertion<'_, U> {
    fn weight(&self) -> f64 {
        self.penalties.weight.value
    }

    /// The route's cheapest arc with `room` for the customer, and the detour there, if that is below `limit`.
    #[inline(always)]
    fn scan(&self, route: &Route, room: [f64; 2], mut limit: f64, rng: &mut Rng) -> Option<(f64, usize)> {
        let (level, customer) = (self.state.level, self.customer);
        if route.load[1] > room[1] {
            return None;
        }
        let (leaving, entering) = (level.cost.row(customer), level.reverse_cost.row(customer));
        let arcs = || route.places.windows(2).zip(&route.arcs);
        let detours = || arcs().map(|(ends, direct)| entering[ends[0]] + leaving[ends[1]] - direct).enumerate();
        let (mut least, mut cheapest) = (limit, usize::MAX);
        for (arc, detour) in detours() {
            cheapest = std::hint::select_unpredictable(detour < least, arc, cheapest);
            least = if detour < least { detour } else { least };
        }
        if cheapest == usize::MAX {
            return None;
        }
        let has_room = |arc: usize| route.peaks.get(arc).is_none_or(|peaks| peaks[0] <= room[0] && peaks[1] <= room[1]);
        let is_overlooked = rng.random_bool(BLINK);
        if !is_overlooked && level.length_limit.is_none() && has_room(cheapest) {
            return Some((least, cheapest));
        }
        let mut best = None;
        for (arc, mut detour) in detours().filter(|&(arc, _)| !is_overlooked || arc != cheapest) {
            if detour < limit && has_room(arc) {
                if let Some(length_limit) = &level.length_limit {
                    let longer = route.length + length_limit.detour(route.places[arc], customer, route.places[arc + 1]);
                    detour += self.weight() * length_limit.overrun(longer);
                }
                if detour < limit {
                    (limit, best) = (detour, Some((detour, arc)));
                }
            }
        }
        best
    }
}
