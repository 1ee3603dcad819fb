//! Districts: the sets of customers that each hub can have, with their costs.

use super::survey::Survey;
use super::tolls::{Prices, Toll};
use super::traffic::Traffic;
use crate::methods::{Clock, Team, least_by, sorted_by};
use crate::models::hub_routing::Solution;
use crate::models::hub_routing::network::{Network, Sites};
use crate::routing::Tour;
use crate::routing::exact::{Covers, Set, SetSums};

/// Sums of loads in different orders may differ by this share.
const LOAD_SLACK: f64 = 1e-12;
/// Bounds the memory for one hub of a division.
const MOST_CHOICES: usize = 10_000_000;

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

enum Source<'a> {
    /// Every district is listed, with its exact cost.
    Listed(Box<Covers<'a>>),
    /// Districts are listed as `widen` finds them, with a close lower bound for a cost.
    Surveyed(Box<Survey<'a>>),
}

pub struct Districts<'a> {
    pub network: &'a Network,
    pub traffic: Traffic,
    source: Source<'a>,
    loads: SetSums,
    /// By hub: the customers that are given to others.
    barred: Vec<Set>,
    /// In order of traffic. Empty until `prepare` succeeds.
    pub by_hub: Vec<Vec<District>>,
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

impl<'a> Districts<'a> {
    /// `None` if there are too many to list.
    pub fn listed(network: &'a Network) -> Option<Self> {
        let covers = Covers::new(&network.level, network.hub_capacity.iter().copied().fold(0.0, f64::max))?;
        Some(Self::new(network, Traffic::new(&network.flow), Source::Listed(Box::new(covers))))
    }

    /// For a network that suits an atlas and gives no customer its hub. `None` if the clock runs out first.
    pub fn surveyed(network: &'a Network, team: &Team, clock: Clock) -> Option<Self> {
        let traffic = Traffic::new(&network.flow);
        let survey = Survey::new(&network.level, load_ranges(network), &traffic, team, clock)?;
        Some(Self {
            dearest_routes: survey.atlas.unit * f64::from(u16::MAX),
            by_hub: vec![Vec::new(); network.level.facilities],
            ..Self::new(network, traffic, Source::Surveyed(Box::new(survey)))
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

    /// Lists the districts once. False if the clock runs out first.
    pub fn prepare(&mut self, clock: Clock) -> bool {
        if let Source::Listed(covers) = &mut self.source
            && self.by_hub.is_empty()
            && covers.fill(clock)
        {
            let sets = sorted_by(0..=self.traffic.everyone, |&set| self.traffic.of(set));
            let list = |(hub, [least, _]): (usize, [f64; 2])| {
                sets.iter()
                    .filter(|&&set| self.loads.of(set) >= least)
                    .filter_map(|&set| self.district(hub, set))
                    .collect()
            };
            self.by_hub = load_ranges(self.network).into_iter().enumerate().map(list).collect();
            self.dearest_routes = self.by_hub.iter().flatten().map(|district| district.routes).fold(0.0, f64::max);
        }
        !self.by_hub.is_empty()
    }

    pub fn drop_empty(&mut self) {
        self.by_hub.iter_mut().for_each(|own| own.retain(|district| district.set != 0));
    }

    /// Lists every district that one of `even_tolls` could prefer at these prices.
    pub fn widen(&mut self, prices: &Prices) {
        let Source::Surveyed(survey) = &self.source else { return };
        let points = |own: &Vec<District>| {
            records(own, prices).map(|(district, surplus)| [district.traffic(), surplus]).collect()
        };
        let found = survey.records(&self.traffic, prices, &Vec::from_iter(self.by_hub.iter().map(points)));
        for (hub, sets) in found.into_iter().enumerate() {
            let new = sorted_by(sets.into_iter().filter_map(|set| self.district(hub, set)), District::traffic);
            let own = &mut self.by_hub[hub];
            own.extend(records(&new, prices).map(|record| record.0));
            own.sort_by(|a, b| a.traffic().total_cmp(&b.traffic()).then(a.set.cmp(&b.set)));
            own.dedup_by_key(|district| district.set);
        }
    }

    /// The best routes for a district, unless the clock runs out.
    fn tours(&self, hub: usize, set: Set, clock: Clock) -> Vec<Tour> {
        match &self.source {
            Source::Listed(covers) => covers.tours(hub, set),
            Source::Surveyed(survey) => survey.routes(hub, set, clock).1,
        }
    }

    /// With these `sets`, whose routes have been priced exactly, for the first hubs of `sites`.
    pub fn solution(&self, sites: &Sites, sets: &[Set], clock: Clock) -> Option<(f64, Solution)> {
        let tours = sites.hubs.iter().zip(sets).flat_map(|(&hub, &set)| self.tours(hub, set, clock));
        self.network.feasible(sites, &tours.collect::<Vec<_>>())
    }

    pub fn least_routes(&self, hub: usize, set: Set) -> f64 {
        match &self.source {
            Source::Listed(covers) => covers.costs(set)[hub],
            Source::Surveyed(survey) => survey.atlas.bound(hub, set),
        }
    }

    pub fn exact_routes(&self, hub: usize, set: Set, clock: Clock) -> f64 {
        match &self.source {
            Source::Listed(covers) => covers.costs(set)[hub],
            Source::Surveyed(survey) => survey.routes(hub, set, clock).0,
        }
    }

    /// `None` if the hub cannot serve the set.
    pub fn district(&self, hub: usize, set: Set) -> Option<District> {
        let fits = self.loads.of(set) <= self.network.hub_capacity[hub] && set & self.barred[hub] == 0;
        let routes = fits.then(|| self.least_routes(hub, set)).filter(|routes| routes.is_finite())?;
        Some(District { set, routes, leaving: self.traffic.leaving(set), entering: self.traffic.entering(set) })
    }

    /// At least the size of any district's cost under this toll.
    pub fn dearest(&self, toll: &Toll) -> f64 {
        let traffic = self.by_hub[toll.hub].last().map_or(0.0, District::traffic);
        self.dearest_routes + toll.leaving.abs().max(toll.entering.abs()) * traffic
    }

    /// The hub's districts whose cost less their customers' prices is below `limit`, with that. `None` if they are too many.
    pub fn surpluses(&self, toll: &Toll, prices: &Prices, limit: f64) -> Option<Vec<(Set, f64)>> {
        let surplus = |district: District| {
            Some((district.set, district.cost(toll) - prices.of(district.set))).filter(|own| own.1 < limit)
        };
        Some(match &self.source {
            Source::Listed(_) => self.by_hub[toll.hub].iter().copied().filter_map(surplus).collect(),
            Source::Surveyed(survey) => {
                let sets = survey.below(&self.traffic, prices, toll, limit, MOST_CHOICES)?;
                sets.into_iter().filter_map(|set| surplus(self.district(toll.hub, set)?)).collect()
            }
        })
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

/// Of `districts` in order of traffic: those with less surplus before tolls than all earlier ones, and that surplus.
pub fn records<'a>(districts: &'a [District], prices: &'a Prices) -> impl Iterator<Item = (District, f64)> + 'a {
    let mut least = f64::INFINITY;
    districts.iter().filter_map(move |district| {
        let surplus = district.routes - prices.of(district.set);
        (surplus < least).then(|| {
            least = surplus;
            (*district, surplus)
        })
    })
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
