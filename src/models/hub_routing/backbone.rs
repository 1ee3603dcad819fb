//! The search's upper level: the backbone of hubs and centrals, priced incrementally as customers come and go.
//!
//! With the flow between each customer i and each hub's customers at hand, what i adds at hub j takes one pass over the hubs:
//!
//! ```text
//! Σ_k (sent_ik·rate_jk + received_ik·rate_kj)
//! ```

use hublab_methods::{Price, Rng, least_by, sorted_by};
use hublab_routing::{Tour, Upper};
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
pub struct Backbone<'a> {
    network: &'a Network,
    sites: Sites,
    /// The sites never change. Each customer must then be given its hub.
    is_fixed: bool,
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

impl<'a> Backbone<'a> {
    /// It starts from the `fixed` sites and keeps them, if there are any.
    pub fn new(network: &'a Network, fixed: Option<Sites>) -> Self {
        let (customers, hubs) = (network.level.customers, network.hubs);
        Self {
            network,
            is_fixed: fixed.is_some(),
            sites: fixed.unwrap_or_default(),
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
        for (at, rate) in self.rates.iter_mut().enumerate() {
            *rate = network.rate(sites, at / network.hubs, at % network.hubs);
        }
        self.price = network.backbone_price(sites, &self.flows(), &self.loads);
    }

    fn has_true_price(&self) -> bool {
        let (network, dearest) = (self.network, self.rates.iter().copied().fold(0.0, f64::max));
        let real = network.backbone_price(&self.sites, &self.flows(), &self.loads);
        network.level.confirms(self.price, real, dearest * network.flow.total())
    }

    fn improve_centrals(&self, sites: &mut Sites, rng: &mut Rng) {
        let (network, flows, mut trial) = (self.network, self.flows(), sites.clone());
        let mut best = network.backbone_cost(sites, &flows);
        let tries = TRIES * (network.hubs + network.central_nodes.len().min(MOST_TRIED_SITES));
        for _ in 0..if network.is_flat { 0 } else { tries } {
            trial.central_of.clone_from(&sites.central_of);
            trial.centrals.clone_from(&sites.centrals);
            (0..rng.random_range(1..=2)).for_each(|_| trial.vary_centrals(network, rng));
            let cost = network.backbone_cost(&trial, &flows);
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
        let overload = |load: f64| network.level.overload(load, network.hub_capacity[self.sites.hubs[rank]]);
        Price {
            cost: (0..hubs).map(with).sum(),
            violation: overload(self.loads[rank] + network.level.loads[customer][0]) - overload(self.loads[rank]),
        }
    }

    fn spread(&mut self, customer: usize, rank: usize, sign: f64) {
        self.loads[rank] += sign * self.network.level.loads[customer][0];
        let (to_it, from_it) = (self.network.reverse_flow.row(customer), self.network.flow.row(customer));
        for (totals, flows) in [(&mut self.sent, to_it), (&mut self.received, from_it)] {
            totals[rank * flows.len()..].iter_mut().zip(flows).for_each(|(total, flow)| *total += sign * flow);
        }
    }
}

impl Upper for Backbone<'_> {
    type Design = Sites;
    type Solution = Solution;

    fn first_design(&self, rng: &mut Rng) -> Sites {
        if self.is_fixed { self.sites.clone() } else { Sites::random(self.network, rng) }
    }

    fn other_design(&self, _: f64, rng: &mut Rng) -> Option<Sites> {
        let (network, level, mut sites) = (self.network, &self.network.level, self.sites.clone());
        if self.is_fixed {
            return None;
        }
        for _ in 0..if rng.random_bool(TWO_HUBS) { 2 } else { 1 } {
            let (rank, draws) = (rng.random_range(0..network.hubs), rng.random_range(1..=MOST_SITE_DRAWS));
            let distance = |&site: &usize| level.cost[(level.place_of(sites.hubs[rank]), level.place_of(site))];
            let site = least_by((0..draws).map(|_| rng.random_range(0..level.facilities)), distance);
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

    /// Each hub with its central.
    fn signature(sites: &Sites) -> Vec<usize> {
        let pairs = sites.hubs.iter().zip(&sites.central_of).map(|(&hub, &central)| [hub, central]);
        sorted_by(pairs, |pair| pair[0] as f64).concat()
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
        debug_assert!(self.has_true_price(), "the moves changed the price by more or less than was predicted");
        self.price
    }

    fn quote(&self, customer: usize, hub: usize) -> Price {
        if self.is_fixed { Price::default() } else { self.share(customer, self.ranks[hub]) }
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
        if !self.is_fixed {
            let mut sites = self.sites.clone();
            self.improve_centrals(&mut sites, rng);
            self.sites = sites;
            self.reprice();
        }
    }

    fn typical_weight(&self) -> f64 {
        self.network.typical_weight
    }

    fn export(&self, sites: &Sites, tours: &[Tour]) -> Option<(f64, Solution)> {
        self.network.feasible(sites, tours)
    }
}
