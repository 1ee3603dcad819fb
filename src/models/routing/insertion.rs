//! Where a customer costs least: on a route of its own, or on an arc of another.
//!
//! The search spends most of its time here, and most of that on wrongly predicted branches, so the loops avoid them.

use hublab_methods::{Rng, sorted_by};
use rand::RngExt;

use super::plan::{Plan, Route};
use super::{Level, Upper, VIOLATION_UNITS_PER_CUSTOMER};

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
    pub plan: &'a Plan<'a>,
    pub upper: &'a U,
    pub customer: usize,
    /// Nearest first.
    pub neighbours: &'a [usize],
    /// The price of a unit of violation.
    pub weight: f64,
    /// By facility, for a unit of load.
    pub multipliers: &'a [f64],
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
    has_long_routes: bool,
}

impl Inserter {
    pub fn new(level: &Level) -> Self {
        let mean_load = VIOLATION_UNITS_PER_CUSTOMER * level.violation_unit();
        Self { has_long_routes: level.capacity >= LONG_ROUTE * mean_load, ..Self::default() }
    }

    pub fn adopt(&mut self, level: &Level, open: &[usize]) {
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
        let known = &mut self.surcharges[facility];
        if known.0 != self.visit {
            let quote = || {
                insertion.upper.quote(insertion.customer, facility).at(insertion.weight)
                    + insertion.multipliers[facility] * insertion.plan.level.size(insertion.customer)
            };
            *known = (
                self.visit,
                if insertion.plan.level.allows(insertion.customer, facility) { quote() } else { f64::INFINITY },
            );
        }
        known.1
    }

    /// Begins the customer's visit, with the cost and the facility of the best route for it alone.
    pub fn best_home(&mut self, insertion: &Insertion<'_, impl Upper>, least_surcharge: f64) -> (f64, usize) {
        self.visit += 1;
        let (level, mut best) = (insertion.plan.level, (f64::INFINITY, self.open[0]));
        for rank in 0..self.open.len() {
            let (trip, facility) = self.homes[insertion.customer * self.open.len() + rank];
            if level.vehicle_cost + trip + least_surcharge >= best.0 {
                break;
            }
            let overrun = insertion.weight * level.overrun(facility, &[insertion.customer]);
            let cost = level.vehicle_cost + trip + overrun + self.surcharge(insertion, facility);
            best = if cost < best.0 { (cost, facility) } else { best };
        }
        best
    }

    /// The route and the arc where the customer of this visit costs least, if that is below `limit`.
    pub fn best_arc(
        &mut self,
        insertion: &Insertion<'_, impl Upper>,
        limit: f64,
        rng: &mut Rng,
    ) -> Option<(usize, usize)> {
        let (plan, routes) = (insertion.plan, insertion.plan.routes.len());
        self.seen.resize(routes + 1, 0);
        self.roomy.resize(routes + 1, 0);
        let near = insertion.neighbours.iter().take(NEIGHBOURS).map(|&neighbour| plan.route_of[neighbour].min(routes));
        if routes > MANY_ROUTES {
            let best = self.best_among(near, insertion, limit, rng);
            if best.is_some() || !(self.has_long_routes || rng.random_bool(LOOKING_FURTHER)) {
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
    ) -> Option<(usize, usize)> {
        let (plan, mut count, mut best) = (insertion.plan, 0, None);
        let room = plan.level.loads[insertion.customer].map(|load| plan.level.capacity - load);
        let (roomy, seen, most) = (&mut self.roomy[..], &mut self.seen[..], room[0].min(f64::MAX));
        for index in routes {
            roomy[count] = index;
            let is_new = std::mem::replace(&mut seen[index], self.visit) != self.visit;
            count += usize::from(is_new & (plan.deliveries[index] <= most));
        }
        for at in 0..count {
            let (index, route) = (self.roomy[at], &plan.routes[self.roomy[at]]);
            let surcharge = self.surcharge(insertion, route.facility) - insertion.weight * route.overrun;
            if let Some((detour, arc)) = insertion.scan(route, room, limit - surcharge, rng) {
                (limit, best) = (detour + surcharge, Some((index, arc)));
            }
        }
        best
    }
}

impl<U> Insertion<'_, U> {
    /// The route's cheapest arc with `room` for the customer, and the detour there, if that is below `limit`.
    #[inline(always)]
    fn scan(&self, route: &Route, room: [f64; 2], mut limit: f64, rng: &mut Rng) -> Option<(f64, usize)> {
        let (level, customer) = (self.plan.level, self.customer);
        if route.load[1] > room[1] {
            return None;
        }
        let (outward, inward) = (level.cost.row(customer), level.reverse_cost.row(customer));
        let arcs = || route.places.windows(2).zip(&route.arcs);
        let detours = || arcs().map(|(ends, direct)| inward[ends[0]] + outward[ends[1]] - direct).enumerate();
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
                    detour += self.weight * length_limit.overrun(longer);
                }
                if detour < limit {
                    (limit, best) = (detour, Some((detour, arc)));
                }
            }
        }
        best
    }
}
