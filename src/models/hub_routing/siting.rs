//! The variables of every exact method: the open hubs, the open centrals, and each hub's central.
//!
//! ```text
//! minimise  Σ_j hub_cost_j·hub_j + Σ_l central_cost_l·central_l
//! Σ_j hub_j = hubs,   Σ_l central_l = centrals,   Σ_l feed_jl = hub_j,   feed_jl ≤ central_l
//! ```

use hublab_methods::linear::{Program, Row};
use hublab_methods::{least_by, sorted_by};
use hublab_routing::Savings;
use hublab_routing::exact::{sum, sum_minus};

use super::Solution;
use super::network::{Network, Sites};

/// Branching settles the sites first, then the feeds, and only then anything about customers.
const SITE_PRIORITY: u8 = 3;
const FEED_PRIORITY: u8 = 2;

/// A hub with a central that it may feed.
pub struct Feed {
    pub hub: usize,
    pub central: usize,
    pub variable: usize,
}

pub struct Siting<'a> {
    network: &'a Network,
    pub hubs: Vec<usize>,
    pub centrals: Vec<usize>,
    /// In the order of their hubs.
    pub feeds: Vec<Feed>,
}

impl<'a> Siting<'a> {
    pub fn feed_count(network: &Network) -> f64 {
        (network.level.facilities * if network.is_flat { 1 } else { network.central_nodes.len() }) as f64
    }

    pub fn new(network: &'a Network, program: &mut Program) -> Self {
        let (level, nodes) = (&network.level, &network.central_nodes);
        let mut open = |name, nodes: &[usize], costs: &[f64], count: usize| {
            let add = |(&node, &cost)| program.binary(name, &[node], cost, SITE_PRIORITY);
            let variables = Vec::from_iter(nodes.iter().zip(costs).map(add));
            program.require(Row::choose(variables.iter().copied(), count));
            variables
        };
        let hubs = open("hub", &level.nodes[level.customers..], &network.hub_cost, network.hubs);
        let centrals = open("central", nodes, &network.central_cost, network.centrals);
        for own in &network.required {
            let roles = own.hub.map(|hub| hubs[hub]).into_iter().chain(own.central.map(|central| centrals[central]));
            program.require(Row::at_least(sum(roles), 1.0));
        }
        let mut feeds = Vec::new();
        for (hub, &open) in hubs.iter().enumerate() {
            let first = feeds.len();
            for central in (0..nodes.len()).filter(|&central| !network.is_flat || central == hub) {
                let variable = program.binary("feed", &[level.facility_node(hub), nodes[central]], 0.0, FEED_PRIORITY);
                program.require(Row::implies(variable, centrals[central]));
                feeds.push(Feed { hub, central, variable });
            }
            program.require(Row::equal(sum_minus(feeds[first..].iter().map(|feed| feed.variable), open), 0.0));
        }
        Self { network, hubs, centrals, feeds }
    }

    pub fn ones(&self, sites: &Sites) -> impl Iterator<Item = usize> {
        let hubs = sites.hubs.iter().map(|&hub| self.hubs[hub]);
        hubs.chain(sites.centrals.iter().map(|&central| self.centrals[central]))
            .chain(self.feeds.iter().filter(|feed| feed.is_in(sites)).map(|feed| feed.variable))
    }

    pub fn sites(&self, point: &[f64]) -> Sites {
        let (hubs, central_of) =
            self.feeds.iter().filter(|feed| point[feed.variable] > 0.5).map(|feed| (feed.hub, feed.central)).unzip();
        let centrals = (0..self.centrals.len()).filter(|&central| point[self.centrals[central]] > 0.5).collect();
        Sites { hubs, central_of, centrals }
    }

    /// A solution from a fractional point: the likeliest sites open, and savings builds their routes. `share` is a
    /// customer's at a hub.
    pub fn round(&self, point: &[f64], share: impl Fn(usize, usize) -> f64) -> Option<(f64, Solution)> {
        let (network, level) = (self.network, &self.network.level);
        let likeliest = |open: &[usize], count| sorted_by(0..open.len(), |&site| -point[open[site]])[..count].to_vec();
        let hubs = likeliest(&self.hubs, network.hubs);
        let centrals = if network.is_flat { hubs.clone() } else { likeliest(&self.centrals, network.centrals) };
        let central_of = |&hub: &usize| {
            let feeds = self.feeds.iter().filter(|feed| feed.hub == hub && centrals.contains(&feed.central));
            Some(least_by(feeds, |feed| (1.0 - point[feed.variable]) * network.up[(hub, feed.central)])?.central)
        };
        let rooms = Vec::from_iter(hubs.iter().map(|&hub| (hub, network.hub_capacity[hub])));
        let sites = Sites { central_of: hubs.iter().map(central_of).collect::<Option<_>>()?, hubs, centrals };
        let savings = Savings { level, stops: &Vec::from_iter(0..level.customers), loads: &level.loads, rooms: &rooms };
        least_by(savings.guided_and_plain(share).filter_map(|tours| network.feasible(&sites, &tours)), |found| found.0)
    }
}

impl Feed {
    pub fn is_in(&self, sites: &Sites) -> bool {
        sites.hubs.iter().zip(&sites.central_of).any(|pair| pair == (&self.hub, &self.central))
    }
}
