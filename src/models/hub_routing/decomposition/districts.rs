//! Districts: the sets of customers that each hub can have, with their costs.

use super::tolls::Toll;
use crate::methods::{Clock, least_by, sorted_by};
use crate::models::hub_routing::network::Network;
use crate::routing::exact::{Covers, Set, subset_sums};

/// Sums of loads in different orders may differ by this share.
const LOAD_SLACK: f64 = 1e-12;

#[derive(Clone, Copy)]
pub struct District {
    pub set: Set,
    pub routes: f64,
    leaving: f64,
    entering: f64,
}

impl District {
    pub fn cost(&self, toll: &Toll) -> f64 {
        self.routes + toll.leaving * self.leaving + toll.entering * self.entering
    }

    pub fn traffic(&self) -> f64 {
        self.leaving + self.entering
    }
}

/// A price for each customer, added up over a set by two look-ups.
pub struct Prices {
    low_bits: usize,
    low: Vec<f64>,
    high: Vec<f64>,
}

impl Prices {
    pub fn new(prices: &[f64]) -> Self {
        let (low, high) = prices.split_at(prices.len() / 2);
        Self { low_bits: low.len(), low: subset_sums(low.iter().copied()), high: subset_sums(high.iter().copied()) }
    }

    pub fn of(&self, set: Set) -> f64 {
        self.low[set as usize & (self.low.len() - 1)] + self.high[set as usize >> self.low_bits]
    }
}

pub struct Districts<'a> {
    pub network: &'a Network,
    pub covers: Covers<'a>,
    pub everyone: Set,
    /// By hub: the customers that are given to others.
    barred: Vec<Set>,
    /// By set: the flow from it to the other customers.
    leaving: Vec<f64>,
    /// In order of traffic. Empty until `prepare` succeeds.
    pub by_hub: Vec<Vec<District>>,
    dearest_routes: f64,
}

impl<'a> Districts<'a> {
    /// `None` if there are too many to list.
    pub fn new(network: &'a Network) -> Option<Self> {
        let covers = Covers::new(&network.level, network.hub_capacity.iter().copied().fold(0.0, f64::max))?;
        let (flow, mut leaving) = (&network.flow, vec![0.0]);
        for (customer, sent) in flow.row_sums().into_iter().enumerate() {
            let inside = subset_sums((0..customer).map(|other| flow[(customer, other)] + flow[(other, customer)]));
            let joined: Vec<f64> = leaving.iter().zip(inside).map(|(before, inside)| before + sent - inside).collect();
            leaving.extend(joined);
        }
        let level = &network.level;
        let barred = |hub: usize| {
            (0..level.customers).filter(|&customer| !level.allows(customer, hub)).map(|customer| 1 << customer).sum()
        };
        Some(Self {
            barred: (0..level.facilities).map(barred).collect(),
            network,
            covers,
            everyone: leaving.len() as Set - 1,
            leaving,
            by_hub: Vec::new(),
            dearest_routes: 0.0,
        })
    }

    /// Lists the districts once. False if the clock runs out first.
    pub fn prepare(&mut self, clock: Clock) -> bool {
        if self.by_hub.is_empty() && self.covers.fill(clock) {
            let sets = sorted_by(0..=self.everyone, |&set| {
                self.leaving[set as usize] + self.leaving[(self.everyone ^ set) as usize]
            });
            self.by_hub = (0..self.network.level.facilities).map(|hub| self.list(hub, &sets)).collect();
            self.dearest_routes = self.by_hub.iter().flatten().map(|district| district.routes).fold(0.0, f64::max);
        }
        !self.by_hub.is_empty()
    }

    /// Those that leave no more than the largest other hubs can hold.
    fn list(&self, hub: usize, sets: &[Set]) -> Vec<District> {
        let capacities = &self.network.hub_capacity;
        let others = sorted_by((0..capacities.len()).filter(|&other| other != hub), |&other| -capacities[other]);
        let room: f64 = others.iter().take(self.network.hubs - 1).map(|&other| capacities[other]).sum();
        let leaves_room = |set: &Set| self.covers.loads[(self.everyone ^ set) as usize] <= room * (1.0 + LOAD_SLACK);
        sets.iter().copied().filter(leaves_room).filter_map(|set| self.district(hub, set)).collect()
    }

    /// `None` if the hub cannot serve the set.
    pub fn district(&self, hub: usize, set: Set) -> Option<District> {
        let routes = self.covers.costs(set)[hub];
        let fits = self.covers.loads[set as usize] <= self.network.hub_capacity[hub];
        (routes.is_finite() && fits && set & self.barred[hub] == 0).then(|| District {
            set,
            routes,
            leaving: self.leaving[set as usize],
            entering: self.leaving[(self.everyone ^ set) as usize],
        })
    }

    /// The flow in both directions between two disjoint sets.
    pub fn between(&self, one: Set, other: Set) -> f64 {
        self.leaving[one as usize] + self.leaving[other as usize] - self.leaving[(one | other) as usize]
    }

    /// At least the size of any district's cost under this toll.
    pub fn dearest(&self, toll: &Toll) -> f64 {
        let traffic = self.by_hub[toll.hub].last().map_or(0.0, District::traffic);
        self.dearest_routes + toll.leaving.abs().max(toll.entering.abs()) * traffic
    }

    /// The hub's districts, each with its cost less its customers' prices.
    pub fn surpluses<'b>(&'b self, toll: &'b Toll, prices: &'b Prices) -> impl Iterator<Item = (Set, f64)> + 'b {
        self.by_hub[toll.hub].iter().map(|district| (district.set, district.cost(toll) - prices.of(district.set)))
    }

    /// For each toll; infinite if its hub has no district.
    pub fn least_surpluses(&self, tolls: &[Toll], prices: &Prices) -> Vec<f64> {
        let cheapest =
            tolls.chunk_by(Toll::is_like).flat_map(|alike| cheapest(&self.by_hub[alike[0].hub], alike, prices));
        let surplus = |(district, toll): (Option<District>, &Toll)| {
            district.map_or(f64::INFINITY, |district| district.cost(toll) - prices.of(district.set))
        };
        cheapest.zip(tolls).map(surplus).collect()
    }
}

/// For each of some like tolls, the district of least surplus among `districts`, which are in order of traffic.
///
/// Like tolls differ only in the price of traffic, so one pass finds the few districts that any of them could prefer.
pub fn cheapest(districts: &[District], alike: &[Toll], prices: &Prices) -> Vec<Option<District>> {
    let (skew, mut front) = (alike[0].skew(), Vec::new());
    let records = || {
        let mut least = f64::INFINITY;
        move |district: &&District| {
            let surplus = district.routes + skew * district.leaving - prices.of(district.set);
            let is_record = surplus < least;
            if is_record {
                least = surplus;
            }
            is_record
        }
    };
    front.extend(districts.iter().filter(records()));
    if alike.iter().any(|toll| toll.entering < 0.0) {
        front.extend(districts.iter().rev().filter(records()));
    }
    let best =
        |toll| least_by(front.iter().copied(), |district: &District| district.cost(toll) - prices.of(district.set));
    alike.iter().map(best).collect()
}
