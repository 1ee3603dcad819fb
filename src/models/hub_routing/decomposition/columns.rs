//! The columns of the set-partitioning subproblem. A column is a set of customers at one hub.
//!
//! With the hub's `multipliers` and the customers' duals π:
//!
//! ```text
//! cost(D) = routes(D) + leaving·(the flow out of D) + entering·(the flow into D)
//! reduced cost(D) = cost(D) − Σ_{i∈D} π_i
//! ```

use std::cmp::Ordering;

use hublab_methods::{Clock, least_by, sorted_by};
use hublab_routing::Tour;
use hublab_routing::exact::{Set, SetSums, SubsetCosts, set_of};

use super::multipliers::{Multiplier, Prices};
use super::traffic::Traffic;
use crate::Solution;
use crate::network::{Network, Sites};

/// Sums of loads in different orders may differ by this share.
const LOAD_SLACK: f64 = 1e-12;

#[derive(Clone, Copy)]
pub struct Column {
    pub set: Set,
    pub routes: f64,
    leaving: f64,
    entering: f64,
}

impl Column {
    pub fn cost(&self, multiplier: &Multiplier) -> f64 {
        self.routes + multiplier.leaving * self.leaving + multiplier.entering * self.entering
    }

    pub fn reduced_cost(&self, multiplier: &Multiplier, prices: &Prices) -> f64 {
        self.cost(multiplier) - prices.of(self.set)
    }

    pub fn traffic(&self) -> f64 {
        self.leaving + self.entering
    }

    pub fn order(&self, other: &Self) -> Ordering {
        self.traffic().total_cmp(&other.traffic()).then(self.set.cmp(&other.set))
    }
}

/// Where the columns and the costs of their routes come from.
pub trait Source: Sized {
    /// A close lower bound on the cost of a set's routes, which the LP takes for it.
    fn bound(&self, hub: usize, set: Set) -> f64;
    /// The true cost and its routes, unless the clock runs out.
    fn cost(&self, hub: usize, set: Set) -> f64;
    fn tours(&self, hub: usize, set: Set) -> Vec<Tour>;
    /// The sets whose reduced cost is below `limit`, each with that. `None` if they are too many.
    fn below(columns: &Columns<Self>, multiplier: &Multiplier, prices: &Prices, limit: f64) -> Option<Vec<(Set, f64)>>;
    /// Adds each missing column that one of `symmetric_multipliers` could prefer at these prices.
    fn generate(_columns: &mut Columns<Self>, _prices: &Prices) {}
}

/// Every column is enumerated, with its true cost.
impl Source for SubsetCosts<'_> {
    fn bound(&self, hub: usize, set: Set) -> f64 {
        self.costs(set)[hub]
    }

    fn cost(&self, hub: usize, set: Set) -> f64 {
        self.costs(set)[hub]
    }

    fn tours(&self, hub: usize, set: Set) -> Vec<Tour> {
        self.best_tours(hub, set)
    }

    fn below(columns: &Columns<Self>, multiplier: &Multiplier, prices: &Prices, limit: f64) -> Option<Vec<(Set, f64)>> {
        let all = columns.by_hub[multiplier.hub].iter().map(|own| (own.set, own.reduced_cost(multiplier, prices)));
        Some(all.filter(|own| own.1 < limit).collect())
    }
}

pub struct Columns<'a, S> {
    pub network: &'a Network,
    pub traffic: Traffic,
    pub source: S,
    loads: SetSums,
    /// By hub: the customers that are given to others.
    barred: Vec<Set>,
    /// The columns at hand, in order of traffic, and the most that their routes cost.
    pub by_hub: Vec<Vec<Column>>,
    pub dearest_routes: f64,
}

/// By hub: the least load that leaves no more than the largest other hubs can hold, and its capacity.
pub fn load_ranges(network: &Network) -> Vec<[f64; 2]> {
    let (capacities, total) = (&network.hub_capacity, network.level.total_load()[0]);
    let range = |hub: usize| {
        let others = sorted_by((0..capacities.len()).filter(|&other| other != hub), |&other| -capacities[other]);
        let room: f64 = others.iter().take(network.hubs - 1).map(|&other| capacities[other]).sum();
        [total * (1.0 - LOAD_SLACK) - room, capacities[hub]]
    };
    (0..capacities.len()).map(range).collect()
}

impl<'a> Columns<'a, SubsetCosts<'a>> {
    /// `None` if there are too many.
    pub fn enumerated(network: &'a Network) -> Option<Self> {
        let source = SubsetCosts::new(&network.level, network.hub_capacity.iter().copied().fold(0.0, f64::max))?;
        Some(Self::new(network, Traffic::new(&network.flow), source))
    }

    /// Enumerates the columns once. False if the clock runs out first.
    pub fn prepare(&mut self, clock: Clock) -> bool {
        if self.by_hub.is_empty() && self.source.fill(clock) {
            let sets = sorted_by(0..=self.traffic.everyone, |&set| self.traffic.of(set));
            let of_hub = |(hub, [least, _]): (usize, [f64; 2])| {
                let heavy_enough = sets.iter().filter(|&&set| self.loads.of(set) >= least);
                heavy_enough.filter_map(|&set| self.column(hub, set)).collect()
            };
            self.by_hub = load_ranges(self.network).into_iter().enumerate().map(of_hub).collect();
            self.dearest_routes = self.by_hub.iter().flatten().map(|column| column.routes).fold(0.0, f64::max);
        }
        !self.by_hub.is_empty()
    }
}

impl<'a, S: Source> Columns<'a, S> {
    pub fn new(network: &'a Network, traffic: Traffic, source: S) -> Self {
        let level = &network.level;
        let barred = |hub: usize| set_of((0..level.customers).filter(|&customer| !level.allows(customer, hub)));
        let (loads, barred) = (SetSums::deliveries(level), (0..level.facilities).map(barred).collect());
        Self { network, traffic, source, loads, barred, by_hub: Vec::new(), dearest_routes: 0.0 }
    }

    /// With these `sets`, whose routes have been priced exactly, for the first hubs of `sites`.
    pub fn solution(&self, sites: &Sites, sets: &[Set]) -> Option<(f64, Solution)> {
        let tours = sites.hubs.iter().zip(sets).flat_map(|(&hub, &set)| self.source.tours(hub, set));
        self.network.feasible(sites, &tours.collect::<Vec<_>>())
    }

    /// `None` if the hub cannot serve the set.
    pub fn column(&self, hub: usize, set: Set) -> Option<Column> {
        let fits = self.loads.of(set) <= self.network.hub_capacity[hub] && set & self.barred[hub] == 0;
        let routes = fits.then(|| self.source.bound(hub, set)).filter(|routes| routes.is_finite())?;
        Some(Column { set, routes, leaving: self.traffic.leaving(set), entering: self.traffic.entering(set) })
    }

    /// At least the size of any column's cost under this multiplier.
    pub fn dearest(&self, multiplier: &Multiplier) -> f64 {
        let traffic = self.by_hub[multiplier.hub].last().map_or(0.0, Column::traffic);
        self.dearest_routes + multiplier.leaving.abs().max(multiplier.entering.abs()) * traffic
    }

    /// For each multiplier; infinite if its hub has no column.
    pub fn least_reduced_costs(&self, multipliers: &[Multiplier], prices: &Prices) -> Vec<f64> {
        let groups = multipliers.chunk_by(Multiplier::is_like);
        let cheapest = groups.flat_map(|alike| cheapest(&self.by_hub[alike[0].hub], alike, prices)).zip(multipliers);
        cheapest.map(|(column, own)| column.map_or(f64::INFINITY, |column| column.reduced_cost(own, prices))).collect()
    }
}

/// Those of `columns` whose `cost` is below that of all earlier ones, each with it.
fn record_lows<'a>(
    columns: impl Iterator<Item = &'a Column>,
    cost: impl Fn(&Column) -> f64,
) -> impl Iterator<Item = (&'a Column, f64)> {
    let mut least = f64::INFINITY;
    columns.map(move |column| (column, cost(column))).filter(move |&(_, cost)| {
        let is_lower = cost < least;
        if is_lower {
            least = cost;
        }
        is_lower
    })
}

/// Of `columns` in order of traffic: those that a positive multiplier may prefer, with their reduced costs before it.
pub fn undominated<'a>(columns: &'a [Column], prices: &Prices) -> impl Iterator<Item = (&'a Column, f64)> {
    record_lows(columns.iter(), |column| column.routes - prices.of(column.set))
}

/// The traffic and the reduced cost of each of those.
pub fn front(columns: &[Column], prices: &Prices) -> impl Iterator<Item = [f64; 2]> {
    undominated(columns, prices).map(|(column, reduced_cost)| [column.traffic(), reduced_cost])
}

/// For each of some like multipliers, the column of least reduced cost among `columns`, which are in order of traffic.
///
/// Like multipliers differ only in the price of traffic, so one pass finds the few columns that any of them could prefer.
pub fn cheapest(columns: &[Column], alike: &[Multiplier], prices: &Prices) -> Vec<Option<Column>> {
    let skew = alike[0].skew();
    let before_traffic = |column: &Column| column.routes + skew * column.leaving - prices.of(column.set);
    let mut lows = Vec::from_iter(record_lows(columns.iter(), before_traffic));
    if alike.iter().any(|multiplier| multiplier.entering < 0.0) {
        lows.extend(record_lows(columns.iter().rev(), before_traffic));
    }
    let best = |multiplier| least_by(lows.iter().map(|own| *own.0), |column| column.reduced_cost(multiplier, prices));
    alike.iter().map(best).collect()
}
