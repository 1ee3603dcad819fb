//! The best routes for one set of customers, by depth-first branch and bound with the bounds of a `BoundTable`.

use std::collections::HashMap;

use hublab_methods::{Clock, least_by, sorted_by};

use super::bound_table::BoundTable;
use super::catalogue::{Set, members};
use crate::Tour;

/// Their cost, and the tours.
pub type Routes = (f64, Vec<Tour>);

/// Remembers what it has found.
#[derive(Default)]
pub struct RouteSearch {
    known: HashMap<(usize, Set), Routes>,
    known_alone: HashMap<(usize, Set), Routes>,
}

impl RouteSearch {
    /// They are the best unless the clock has run out.
    pub fn routes(&mut self, bounds: &BoundTable<'_>, facility: usize, set: Set, clock: Clock) -> Routes {
        if set == 0 || self.known.contains_key(&(facility, set)) {
            return self.known.get(&(facility, set)).cloned().unwrap_or_default();
        }
        let (lowest, others) = (set & set.wrapping_neg(), set & (set - 1));
        let subsets = std::iter::successors(Some(others), |&subset| subset.checked_sub(1).map(|less| less & others));
        let firsts =
            subsets.map(|subset| subset | lowest).filter(|&first| bounds.loads.of(first) <= bounds.level.capacity);
        let bound = |first: Set| bounds.bound(facility, first) + bounds.bound(facility, set ^ first);
        let mut best = (f64::INFINITY, Vec::new());
        for first in least_by(firsts.clone(), |&first| bound(first)).into_iter().chain(firsts) {
            if bound(first) < best.0 && !clock.is_up() {
                let own = self
                    .known_alone
                    .entry((facility, first))
                    .or_insert_with(|| one_route(bounds, facility, first, clock));
                let (own, rest) = (own.clone(), self.routes(bounds, facility, set ^ first, clock));
                if own.0 + rest.0 < best.0 {
                    best = (own.0 + rest.0, [own.1, rest.1].concat());
                }
            }
        }
        self.known.entry((facility, set)).or_insert(best).clone()
    }
}

fn one_route(bounds: &BoundTable<'_>, facility: usize, set: Set, clock: Clock) -> Routes {
    let best = (f64::INFINITY, Vec::new());
    let mut search = Orders { bounds, facility, path: Vec::new(), best, seen: HashMap::new(), clock };
    search.extend(bounds.level.place_of(facility), set, bounds.level.vehicle_cost);
    (search.best.0, vec![Tour { facility, stops: search.best.1 }])
}

struct Orders<'a> {
    bounds: &'a BoundTable<'a>,
    facility: usize,
    path: Vec<usize>,
    best: (f64, Vec<usize>),
    /// The least cost at which each place has been reached with each remainder.
    seen: HashMap<(usize, Set), f64>,
    clock: Clock,
}

impl Orders<'_> {
    fn extend(&mut self, place: usize, left: Set, spent: f64) {
        let (level, home) = (self.bounds.level, self.bounds.level.place_of(self.facility));
        if left == 0 && spent + level.cost[(place, home)] < self.best.0 {
            self.best = (spent + level.cost[(place, home)], self.path.clone());
        }
        if self.seen.get(&(place, left)).is_some_and(|&earlier| earlier <= spent) || self.clock.is_up() {
            return;
        }
        self.seen.insert((place, left), spent);
        // With the arc from home, the rest of the path would be a route of its own.
        let as_route = spent + self.bounds.bound(self.facility, left) - level.vehicle_cost;
        for next in sorted_by(members(left), |&next| level.cost[(place, next)]) {
            if as_route + level.cost[(place, next)] - level.cost[(home, next)] < self.best.0 {
                self.path.push(next);
                self.extend(next, left ^ 1 << next, spent + level.cost[(place, next)]);
                self.path.pop();
            }
        }
    }
}
