//! The columns of the set-partitioning subproblem. A column is a set of customers at one hub.
//!
//! With the hub's `multipliers` and the customers' duals π:
//!
//! ```text
//! cost(D) = routes(D) + leaving·(the flow out of D) + entering·(the flow into D)
//! reduced cost(D) = cost(D) − Σ_{i∈D} π_i
//! ```

use hublab_methods::{Clock, Team, least_by, sorted_by};
use hublab_routing::Tour;
use hublab_routing::exact::{Set, SetSums, SubsetCosts};

use super::multipliers::{Multiplier, Prices};
use super::pricing::Pricing;
use super::traffic::Traffic;
use crate::Solution;
use crate::network::{Network, Sites};

/// Sums of loads in different orders may differ by this share.
const LOAD_SLACK: f64 = 1e-12;
/// Bounds the memory for one hub of a partition.
const MOST_CHOICES: usize = 10_000_000;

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

    pub fn traffic(&self) -> f64 {
        self.leaving + self.entering
    }
}

enum Source<'a> {
    /// Every column is listed, with its exact cost.
    Enumerated(Box<SubsetCosts<'a>>),
    /// Columns are listed as `generate` finds them, with a close lower bound for a cost.
    Generated(Box<Pricing<'a>>),
}

pub struct Columns<'a> {
    pub network: &'a Network,
    pub traffic: Traffic,
    source: Source<'a>,
    loads: SetSums,
    /// By hub: the customers that are given to others.
    barred: Vec<Set>,
    /// In order of traffic. Empty until `prepare` succeeds.
    pub by_hub: Vec<Vec<Column>>,
    dearest_routes: f64,
}

/// By hub: the least load that leaves no more than the largest other hubs can hold, and its capacity.
fn load_ranges(network: &Network) -> Vec<[f64; 2]> {
    let (capacities, total) = (&network.hub_capacity, network.level.total_load()[0]);
    let range = |hub: usize| {
        let others = sorted_by((0..capacities.len()).filter(|&other| other != hub), |&other| -capacities[other]);
        let room: f64 = others.iter().take(network.hubs - 1).map(|&other| capacities[other]).sum();
        [total * (1.0 - LOAD_SLACK) - room, capacities[hub]]
    };
    (0..capacities.len()).map(range).collect()
}

impl<'a> Columns<'a> {
    /// `None` if there are too many to list.
    pub fn listed(network: &'a Network) -> Option<Self> {
        let subset_costs = SubsetCosts::new(&network.level, network.hub_capacity.iter().copied().fold(0.0, f64::max))?;
        Some(Self::new(network, Traffic::new(&network.flow), Source::Enumerated(Box::new(subset_costs))))
    }

    /// For a network that suits a table of bounds and gives no customer its hub. `None` if the clock runs out first.
    pub fn generated(network: &'a Network, team: &Team, clock: Clock) -> Option<Self> {
        let traffic = Traffic::new(&network.flow);
        let pricing = Pricing::new(&network.level, load_ranges(network), &traffic, team, clock)?;
        Some(Self {
            dearest_routes: pricing.bounds.unit * f64::from(u16::MAX),
            by_hub: vec![Vec::new(); network.level.facilities],
            ..Self::new(network, traffic, Source::Generated(Box::new(pricing)))
        })
    }

    fn new(network: &'a Network, traffic: Traffic, source: Source<'a>) -> Self {
        let level = &network.level;
        let barred = |hub: usize| {
            (0..level.customers).filter(|&customer| !level.allows(customer, hub)).map(|customer| 1 << customer).sum()
        };
        Self {
            network,
            traffic,
            source,
            loads: SetSums::new(&Vec::from_iter(level.loads.iter().map(|load| load[0]))),
            barred: (0..level.facilities).map(barred).collect(),
            by_hub: Vec::new(),
            dearest_routes: 0.0,
        }
    }

    /// Lists the columns once. False if the clock runs out first.
    pub fn prepare(&mut self, clock: Clock) -> bool {
        if let Source::Enumerated(subset_costs) = &mut self.source
            && self.by_hub.is_empty()
            && subset_costs.fill(clock)
        {
            let sets = sorted_by(0..=self.traffic.everyone, |&set| self.traffic.of(set));
            let list = |(hub, [least, _]): (usize, [f64; 2])| {
                sets.iter()
                    .filter(|&&set| self.loads.of(set) >= least)
                    .filter_map(|&set| self.column(hub, set))
                    .collect()
            };
            self.by_hub = load_ranges(self.network).into_iter().enumerate().map(list).collect();
            self.dearest_routes = self.by_hub.iter().flatten().map(|column| column.routes).fold(0.0, f64::max);
        }
        !self.by_hub.is_empty()
    }

    pub fn drop_empty(&mut self) {
        self.by_hub.iter_mut().for_each(|own| own.retain(|column| column.set != 0));
    }

    /// Lists every column that one of `symmetric_multipliers` could prefer at these prices.
    pub fn generate(&mut self, prices: &Prices) {
        let Source::Generated(pricing) = &self.source else { return };
        let points = |own: &Vec<Column>| {
            undominated(own, prices).map(|(column, reduced_cost)| [column.traffic(), reduced_cost]).collect()
        };
        let found = pricing.undominated(&self.traffic, prices, &Vec::from_iter(self.by_hub.iter().map(points)));
        for (hub, sets) in found.into_iter().enumerate() {
            let new = sorted_by(sets.into_iter().filter_map(|set| self.column(hub, set)), Column::traffic);
            let own = &mut self.by_hub[hub];
            own.extend(undominated(&new, prices).map(|record| record.0));
            own.sort_by(|a, b| a.traffic().total_cmp(&b.traffic()).then(a.set.cmp(&b.set)));
            own.dedup_by_key(|column| column.set);
        }
    }

    /// The best routes for a column, unless the clock runs out.
    fn tours(&self, hub: usize, set: Set, clock: Clock) -> Vec<Tour> {
        match &self.source {
            Source::Enumerated(subset_costs) => subset_costs.tours(hub, set),
            Source::Generated(pricing) => pricing.routes(hub, set, clock).1,
        }
    }

    /// With these `sets`, whose routes have been priced exactly, for the first hubs of `sites`.
    pub fn solution(&self, sites: &Sites, sets: &[Set], clock: Clock) -> Option<(f64, Solution)> {
        let tours = sites.hubs.iter().zip(sets).flat_map(|(&hub, &set)| self.tours(hub, set, clock));
        self.network.feasible(sites, &tours.collect::<Vec<_>>())
    }

    pub fn least_routes(&self, hub: usize, set: Set) -> f64 {
        match &self.source {
            Source::Enumerated(subset_costs) => subset_costs.costs(set)[hub],
            Source::Generated(pricing) => pricing.bounds.bound(hub, set),
        }
    }

    pub fn exact_routes(&self, hub: usize, set: Set, clock: Clock) -> f64 {
        match &self.source {
            Source::Enumerated(subset_costs) => subset_costs.costs(set)[hub],
            Source::Generated(pricing) => pricing.routes(hub, set, clock).0,
        }
    }

    /// `None` if the hub cannot serve the set.
    pub fn column(&self, hub: usize, set: Set) -> Option<Column> {
        let fits = self.loads.of(set) <= self.network.hub_capacity[hub] && set & self.barred[hub] == 0;
        let routes = fits.then(|| self.least_routes(hub, set)).filter(|routes| routes.is_finite())?;
        Some(Column { set, routes, leaving: self.traffic.leaving(set), entering: self.traffic.entering(set) })
    }

    /// At least the size of any column's cost under this multiplier.
    pub fn dearest(&self, multiplier: &Multiplier) -> f64 {
        let traffic = self.by_hub[multiplier.hub].last().map_or(0.0, Column::traffic);
        self.dearest_routes + multiplier.leaving.abs().max(multiplier.entering.abs()) * traffic
    }

    /// The hub's columns whose cost less their customers' prices is below `limit`, with that. `None` if they are too many.
    pub fn reduced_costs(&self, multiplier: &Multiplier, prices: &Prices, limit: f64) -> Option<Vec<(Set, f64)>> {
        let reduced_cost = |column: Column| {
            Some((column.set, column.cost(multiplier) - prices.of(column.set))).filter(|own| own.1 < limit)
        };
        Some(match &self.source {
            Source::Enumerated(_) => self.by_hub[multiplier.hub].iter().copied().filter_map(reduced_cost).collect(),
            Source::Generated(pricing) => {
                let sets = pricing.below(&self.traffic, prices, multiplier, limit, MOST_CHOICES)?;
                sets.into_iter().filter_map(|set| reduced_cost(self.column(multiplier.hub, set)?)).collect()
            }
        })
    }

    /// For each multiplier; infinite if its hub has no column.
    pub fn least_reduced_costs(&self, multipliers: &[Multiplier], prices: &Prices) -> Vec<f64> {
        let cheapest = multipliers
            .chunk_by(Multiplier::is_like)
            .flat_map(|alike| cheapest(&self.by_hub[alike[0].hub], alike, prices));
        let reduced_cost = |(column, multiplier): (Option<Column>, &Multiplier)| {
            column.map_or(f64::INFINITY, |column| column.cost(multiplier) - prices.of(column.set))
        };
        cheapest.zip(multipliers).map(reduced_cost).collect()
    }
}

/// Of `columns` in order of traffic: those with less reduced cost before multipliers than all earlier ones, and that reduced cost.
pub fn undominated<'a>(columns: &'a [Column], prices: &'a Prices) -> impl Iterator<Item = (Column, f64)> + 'a {
    let mut least = f64::INFINITY;
    columns.iter().filter_map(move |column| {
        let reduced_cost = column.routes - prices.of(column.set);
        (reduced_cost < least).then(|| {
            least = reduced_cost;
            (*column, reduced_cost)
        })
    })
}

/// For each of some like multipliers, the column of least reduced cost among `columns`, which are in order of traffic.
///
/// Like multipliers differ only in the price of traffic, so one pass finds the few columns that any of them could prefer.
pub fn cheapest(columns: &[Column], alike: &[Multiplier], prices: &Prices) -> Vec<Option<Column>> {
    let (skew, mut front) = (alike[0].skew(), Vec::new());
    let undominated = || {
        let mut least = f64::INFINITY;
        move |column: &&Column| {
            let reduced_cost = column.routes + skew * column.leaving - prices.of(column.set);
            let is_undominated = reduced_cost < least;
            if is_undominated {
                least = reduced_cost;
            }
            is_undominated
        }
    };
    front.extend(columns.iter().filter(undominated()));
    if alike.iter().any(|multiplier| multiplier.entering < 0.0) {
        front.extend(columns.iter().rev().filter(undominated()));
    }
    let best =
        |multiplier| least_by(front.iter().copied(), |column: &Column| column.cost(multiplier) - prices.of(column.set));
    alike.iter().map(best).collect()
}
