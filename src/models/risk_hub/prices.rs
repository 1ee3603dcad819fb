//! The dual of one trip's Benders subproblem, as in Contreras, Cordeau and Laporte (2011).
//!
//! With u the trip's dual, v_k that of site k, and y_k how far the site is open:
//!
//! ```text
//! maximise  u − Σ_k y_k·v_k   subject to  u − v_i − v_j ≤ price(i, j),   u − v_i ≤ price(i, i),   v ≥ 0
//! ```
//!
//! With whole hubs, u is the best open path's price and the v follow site by site, in closed form.
//! With fractional hubs, or to choose a Pareto-optimal cut, a few pivots among those hubs first raise u.

use hublab_methods::linear::Simplex;

use super::chance_constraint::ChanceConstraint;
use super::paths::Paths;
use super::trip::Trip;

/// For one trip. Stopping here gives a weaker cut sooner.
const MOST_PIVOTS: usize = 200;
/// A reduced cost within this share of the dearest path is rounding.
const NOISE: f64 = 1e-11;

pub struct Pricer<'a> {
    constraint: ChanceConstraint<'a>,
    /// The remaining sites, likeliest first, and how far the first of them are open.
    order: Vec<usize>,
    shares: Vec<f64>,
    /// By rank in `order`.
    pub hub_duals: Vec<f64>,
    first: Vec<f64>,
    last: Vec<f64>,
    alone: Vec<f64>,
    /// Two ranks and the price of the path through them.
    paths: Vec<(usize, usize, f64)>,
    ranks: Vec<usize>,
    simplex: Simplex,
}

impl<'a> Pricer<'a> {
    pub fn new(paths: &'a Paths, order: Vec<usize>, shares: Vec<f64>) -> Self {
        let empty = Vec::new;
        Self {
            constraint: paths.constraint(),
            order,
            shares,
            hub_duals: empty(),
            first: empty(),
            last: empty(),
            alone: empty(),
            paths: vec![],
            ranks: vec![],
            simplex: Simplex::default(),
        }
    }

    #[inline]
    fn price(&mut self, trip: &Trip<'_>, a: usize, b: usize, limit: f64) -> f64 {
        let (i, j) = (self.order[a], self.order[b]);
        let ways = [self.first[a] + trip.middle(i, j) + self.last[b], self.first[b] + trip.middle(j, i) + self.last[a]];
        self.constraint.either_way(trip, [i, j], ways, limit)
    }

    /// The trip's dual, leaving its `hub_duals`. `None` if the open hubs give it no path; `hub_duals` then has the
    /// coefficients of a row that asks for one, with a right-hand side of 1.
    pub fn solve(&mut self, trip: &Trip<'_>) -> Option<f64> {
        let open = self.shares.len();
        self.first.clear();
        self.first.extend(self.order.iter().map(|&site| trip.first(site)));
        self.last.clear();
        self.last.extend(self.order.iter().map(|&site| trip.last(site)));
        self.alone.clear();
        for rank in 0..self.order.len() {
            let price = self.price(trip, rank, rank, f64::INFINITY);
            self.alone.push(price);
        }
        self.hub_duals.clear();
        self.hub_duals.resize(self.order.len(), 0.0);
        let cap = self.cap();
        self.paths.clear();
        for a in 0..open {
            self.paths.extend((self.alone[a] <= cap && self.alone[a].is_finite()).then_some((a, a, self.alone[a])));
            for b in 0..a {
                let price = self.price(trip, a, b, cap.min(self.alone[a]).min(self.alone[b]));
                self.paths.extend(price.is_finite().then_some((a, b, price)));
            }
        }
        let Some(&(a, b, best)) = hublab_methods::least_by(&self.paths, |path| path.2) else {
            self.cover(trip);
            return None;
        };
        let trip_dual = if self.shares[a].min(self.shares[b]) >= 1.0 { best } else { self.pivot() };
        self.lift(trip, trip_dual);
        Some(trip_dual)
    }

    /// The price at which single hubs alone carry the whole trip; no dearer path matters.
    fn cap(&mut self) -> f64 {
        self.ranks.clear();
        self.ranks.extend(0..self.shares.len());
        self.ranks.sort_unstable_by(|&a, &b| self.alone[a].total_cmp(&self.alone[b]));
        let mut left = 1.0;
        let last = self.ranks.iter().find(|&&rank| {
            left -= self.shares[rank];
            left <= 0.0
        });
        last.map_or(f64::INFINITY, |&rank| self.alone[rank])
    }

    /// Solves the subproblem among the open hubs. Any dual is valid, so what they cannot carry pays the dearest path.
    fn pivot(&mut self) -> f64 {
        let (open, dearest) = (self.shares.len(), self.paths.iter().map(|path| path.2).fold(0.0, f64::max));
        self.simplex.start(self.shares.iter().map(|&share| (share, 0.0)).chain([(1.0, dearest)]));
        for _ in 0..MOST_PIVOTS {
            let duals = &self.simplex.duals;
            // A reduced cost, and the rows of its column: those of a path, or one slack.
            let mut entering = (0..open)
                .map(|row| (-duals[row], [row; 3]))
                .fold((dearest - duals[open], [open; 3]), |least, next| if next.0 < least.0 { next } else { least });
            for &(a, b, price) in &self.paths {
                let reduced = price - duals[open] - duals[a] - if a == b { 0.0 } else { duals[b] };
                entering = if reduced < entering.0 { (reduced, [open, a, b]) } else { entering };
            }
            let (reduced, rows) = entering;
            let column = (0..3).filter(|&at| at == 0 || rows[at] != rows[at - 1]).map(|at| (rows[at], 1.0));
            if reduced > -NOISE * dearest || !self.simplex.enter(column, reduced) {
                break;
            }
        }
        let trip_dual = self.simplex.duals[open];
        self.hub_duals
            .iter_mut()
            .zip(&self.simplex.duals[..open])
            .for_each(|(hub_dual, dual)| *hub_dual = (-dual).max(0.0));
        // Even if the pivots ran out, the prices must be feasible.
        for &(a, b, price) in &self.paths {
            self.hub_duals[a] = self.hub_duals[a].max(trip_dual - price - if a == b { 0.0 } else { self.hub_duals[b] });
        }
        trip_dual
    }

    /// Gives each closed site the least dual that its paths with the sites before it allow.
    fn lift(&mut self, trip: &Trip<'_>, trip_dual: f64) {
        let least = |prices: &[f64]| prices.iter().copied().fold(f64::INFINITY, f64::min);
        let (least_first, least_last, open) = (least(&self.first), least(&self.last), self.shares.len());
        // The sites so far that can still be first or last on a path below the dual.
        self.ranks.clear();
        for a in 0..self.order.len() {
            if self.first[a] + least_last >= trip_dual && least_first + self.last[a] >= trip_dual {
                continue;
            }
            let mut hub_dual = if a < open { self.hub_duals[a] } else { (trip_dual - self.alone[a]).max(0.0) };
            for at in 0..if a < open { 0 } else { self.ranks.len() } {
                let b = self.ranks[at];
                let limit = trip_dual - self.hub_duals[b] - hub_dual;
                if self.first[a] + self.last[b] < limit || self.first[b] + self.last[a] < limit {
                    hub_dual += (limit - self.price(trip, a, b, limit)).max(0.0);
                }
            }
            self.hub_duals[a] = hub_dual;
            self.ranks.push(a);
        }
    }

    /// A closed site counts fully if it gives a path alone or with an open hub, and by half if it needs another.
    fn cover(&mut self, trip: &Trip<'_>) {
        let (open, count) = (self.shares.len(), self.order.len());
        for a in open..count {
            self.hub_duals[a] =
                f64::from((0..open).chain([a]).any(|b| self.price(trip, a, b, f64::INFINITY).is_finite()));
        }
        for a in open..count {
            if self.hub_duals[a] == 0.0
                && (open..count).any(|b| self.hub_duals[b] < 1.0 && self.price(trip, a, b, f64::INFINITY).is_finite())
            {
                self.hub_duals[a] = 0.5;
            }
        }
    }
}
