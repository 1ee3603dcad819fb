//! The search's upper level: hubs, centrals, and the flow between them.

use hublab_methods::{Price, Rng, least_by};
use hublab_routing::{Tour, Upper, VIOLATION_UNITS_PER_CUSTOMER};
use rand::RngExt;

use super::Solution;
use super::network::{Network, Sites};

/// Random changes tried on the centrals, for each hub and central site.
const TRIES: usize = 6;
/// Central sites beyond this many earn no more tries, which would take too long.
const MOST_TRIED_SITES: usize = 30;
/// The chance that another design moves two hubs and not one.
const TWO_HUBS: f64 = 0.25;
/// A hub moves to the nearest of up to this many random sites: more keep it closer to its customers.
const MOST_SITE_DRAWS: i32 = 4;
/// The chance of a random change to the improved centrals, since others may suit another split of the customers.
const OTHER_CENTRALS: f64 = 0.3;
const UNASSIGNED: usize = usize::MAX;

#[derive(Clone)]
pub struct Trunk<'a> {
    network: &'a Network,
    sites: Sites,
    /// For the sequential method: the only sites allowed, and each customer's hub.
    pinned: Option<(Sites, Vec<usize>)>,
    /// By hub site, its rank among the open ones.
    ranks: Vec<usize>,
    rank_of: Vec<usize>,
    /// By two ranks.
    rates: Vec<f64>,
    /// By rank and customer: the customer's flow to that hub's customers, and from them.
    sent: Vec<f64>,
    received: Vec<f64>,
    loads: Vec<f64>,
    price: Price,
}

impl<'a> Trunk<'a> {
    pub fn new(network: &'a Network, pinned: Option<(Sites, Vec<Tour>)>) -> Self {
        let (customers, hubs) = (network.level.customers, network.hubs);
        let pinned = pinned.map(|(sites, tours)| {
            let mut hub_of = vec![0; customers];
            tours.iter().for_each(|tour| tour.stops.iter().for_each(|&stop| hub_of[stop] = tour.facility));
            (sites, hub_of)
        });
        Self {
            network,
            sites: Sites::default(),
            pinned,
            ranks: vec![0; network.level.facilities],
            rank_of: vec![UNASSIGNED; customers],
            rates: vec![0.0; hubs * hubs],
            sent: vec![0.0; hubs * customers],
            received: vec![0.0; hubs * customers],
            loads: vec![0.0; hubs],
            price: Price::default(),
        }
    }

    /// By two ranks.
    fn flows(&self) -> Vec<f64> {
        let (hubs, customers) = (self.network.hubs, self.rank_of.len());
        let mut flows = vec![0.0; hubs * hubs];
        for (customer, &from) in self.rank_of.iter().enumerate().filter(|(_, rank)| **rank != UNASSIGNED) {
            (0..hubs).for_each(|to| flows[from * hubs + to] += self.sent[to * customers + customer]);
        }
        flows
    }

    fn reprice(&mut self) {
        let (network, sites) = (self.network, &self.sites);
        self.rates
            .iter_mut()
            .enumerate()
            .for_each(|(at, rate)| *rate = network.rate(sites, at / network.hubs, at % network.hubs));
        self.price = Price {
            cost: network.trunk_cost(sites, &self.flows()),
            violation: sites.hubs.iter().zip(&self.loads).map(|(&hub, &load)| network.overload(hub, load)).sum(),
        };
    }

    fn improve_centrals(&self, sites: &mut Sites, rng: &mut Rng) {
        let (network, flows, mut trial) = (self.network, self.flows(), sites.clone());
        let mut best = network.trunk_cost(sites, &flows);
        let tries = TRIES * (network.hubs + network.central_nodes.len().min(MOST_TRIED_SITES));
        for _ in 0..if network.is_flat { 0 } else { tries } {
            trial.central_of.clone_from(&sites.central_of);
            trial.centrals.clone_from(&sites.centrals);
            (0..rng.random_range(1..=2)).for_each(|_| trial.vary_centrals(network, rng));
            let cost = network.trunk_cost(&trial, &flows);
            if cost <= best {
                best = cost;
                std::mem::swap(sites, &mut trial);
            }
        }
    }

    /// What the unassigned customer adds at the hub of this rank.
    #[inline]
    fn share(&self, customer: usize, rank: usize) -> Price {
        let (network, hubs, customers) = (self.network, self.network.hubs, self.rank_of.len());
        let with = |other: usize| {
            self.sent[other * customers + customer] * self.rates[rank * hubs + other]
                + self.received[other * customers + customer] * self.rates[other * hubs + rank]
        };
        let overload = |load: f64| network.overload(self.sites.hubs[rank], load);
        Price {
            cost: (0..hubs).map(with).sum(),
            violation: overload(self.loads[rank] + network.level.loads[customer][0]) - overload(self.loads[rank]),
        }
    }

    fn spread(&mut self, customer: usize, rank: usize, sign: f64) {
        self.loads[rank] += sign * self.network.level.loads[customer][0];
        for (totals, flows) in [
            (&mut self.sent, self.network.reverse_flow.row(customer)),
            (&mut self.received, self.network.flow.row(customer)),
        ] {
            totals[rank * flows.len()..].iter_mut().zip(flows).for_each(|(total, flow)| *total += sign * flow);
        }
    }
}

impl Upper for Trunk<'_> {
    type Design = Sites;
    /// Each hub with its central.
    type Signature = Vec<(usize, usize)>;
    type Solution = Solution;

    fn first_design(&self, rng: &mut Rng) -> Sites {
        self.pinned.as_ref().map_or_else(|| Sites::random(self.network, rng), |pinned| pinned.0.clone())
    }

    fn other_design(&mut self, _: f64, rng: &mut Rng) -> Option<Sites> {
        let (network, mut sites) = (self.network, self.sites.clone());
        if self.pinned.is_some() {
            return None;
        }
        for _ in 0..if rng.random_bool(TWO_HUBS) { 2 } else { 1 } {
            let (rank, draws) = (rng.random_range(0..network.hubs), rng.random_range(1..=MOST_SITE_DRAWS));
            let from = network.level.place_of(sites.hubs[rank]);
            let site = least_by((0..draws).map(|_| rng.random_range(0..network.level.facilities)), |&site| {
                network.level.cost[(from, network.level.place_of(site))]
            });
            sites.move_hub(network, rank, site.unwrap_or(0));
        }
        self.improve_centrals(&mut sites, rng);
        if rng.random_bool(OTHER_CENTRALS) {
            sites.vary_centrals(network, rng);
        }
        Some(sites)
    }

    fn design(&self) -> &Sites {
        &self.sites
    }

    fn signature(&self, sites: &Sites) -> Vec<(usize, usize)> {
        let mut pairs: Vec<(usize, usize)> = sites.hubs.iter().copied().zip(sites.central_of.iter().copied()).collect();
        pairs.sort_unstable();
        pairs
    }

    fn reset(&mut self, sites: &Sites) {
        self.sites.clone_from(sites);
        sites.hubs.iter().enumerate().for_each(|(rank, &hub)| self.ranks[hub] = rank);
        self.rank_of.fill(UNASSIGNED);
        [&mut self.sent, &mut self.received, &mut self.loads].into_iter().for_each(|totals| totals.fill(0.0));
        self.reprice();
    }

    fn open(&self) -> &[usize] {
        &self.sites.hubs
    }

    fn price(&self) -> Price {
        self.price
    }

    fn quote(&self, customer: usize, hub: usize) -> Price {
        match &self.pinned {
            Some((_, hub_of)) => {
                Price { cost: if hub_of[customer] == hub { 0.0 } else { f64::INFINITY }, violation: 0.0 }
            }
            None => self.share(customer, self.ranks[hub]),
        }
    }

    fn assign(&mut self, customer: usize, hub: usize) {
        self.price += self.share(customer, self.ranks[hub]);
        self.rank_of[customer] = self.ranks[hub];
        self.spread(customer, self.ranks[hub], 1.0);
    }

    fn unassign(&mut self, customer: usize, hub: usize) {
        self.spread(customer, self.ranks[hub], -1.0);
        self.rank_of[customer] = UNASSIGNED;
        self.price -= self.share(customer, self.ranks[hub]);
    }

    fn improve(&mut self, _: f64, rng: &mut Rng) {
        if self.pinned.is_none() {
            let mut sites = self.sites.clone();
            self.improve_centrals(&mut sites, rng);
            self.sites = sites;
            self.reprice();
        }
    }

    fn typical_weight(&self) -> f64 {
        let mean = |rates: &hublab_core::input::Matrix| rates.total() / rates.cells().len() as f64;
        let network = self.network;
        network.flow.total() * (mean(&network.up) + mean(&network.across))
            / (VIOLATION_UNITS_PER_CUSTOMER * network.violation_unit * network.level.customers as f64)
    }

    fn export(&self, sites: &Sites, tours: &[Tour]) -> Option<(f64, Solution)> {
        self.network.feasible(sites, tours)
    }
}
