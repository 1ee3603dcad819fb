//! The variables of every exact method: the open hubs, the open centrals, and each hub's central.
//!
//! ```text
//! minimise  Σ_j hub_cost_j·hub_j + Σ_l central_cost_l·central_l
//! Σ_j hub_j = hubs,   Σ_l central_l = centrals,   Σ_l feed_jl = hub_j,   feed_jl ≤ central_l
//! ```

use hublab_methods::linear::{Program, Row};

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

pub struct Siting {
    pub hubs: Vec<usize>,
    pub centrals: Vec<usize>,
    /// In the order of their hubs.
    pub feeds: Vec<Feed>,
}

impl Siting {
    pub fn feed_count(network: &Network) -> f64 {
        (network.level.facilities * if network.is_flat { 1 } else { network.central_nodes.len() }) as f64
    }

    pub fn new(network: &Network, program: &mut Program) -> Self {
        let (level, nodes) = (&network.level, &network.central_nodes);
        let hubs: Vec<usize> = (0..level.facilities)
            .map(|hub| program.binary("hub", &[level.facility_node(hub)], network.hub_cost[hub], SITE_PRIORITY))
            .collect();
        let centrals: Vec<usize> = nodes
            .iter()
            .zip(&network.central_cost)
            .map(|(&node, &cost)| program.binary("central", &[node], cost, SITE_PRIORITY))
            .collect();
        program.rows.extend([
            Row::choose(hubs.iter().copied(), network.hubs),
            Row::choose(centrals.iter().copied(), network.centrals),
        ]);
        for own in &network.required {
            let roles = own.hub.map(|hub| hubs[hub]).into_iter().chain(own.central.map(|central| centrals[central]));
            program.require(Row::at_least(roles.map(|open| (open, 1.0)), 1.0));
        }
        let mut feeds = Vec::new();
        for (hub, &open) in hubs.iter().enumerate() {
            let mut terms = vec![(open, -1.0)];
            for central in (0..nodes.len()).filter(|&central| !network.is_flat || central == hub) {
                let variable = program.binary("feed", &[level.facility_node(hub), nodes[central]], 0.0, FEED_PRIORITY);
                program.require(Row::implies(variable, centrals[central]));
                terms.push((variable, 1.0));
                feeds.push(Feed { hub, central, variable });
            }
            program.require(Row::equal(terms, 0.0));
        }
        Self { hubs, centrals, feeds }
    }

    pub fn ones<'a>(&'a self, sites: &'a Sites) -> impl Iterator<Item = usize> + 'a {
        let hubs = sites.hubs.iter().map(|&hub| self.hubs[hub]);
        hubs.chain(sites.centrals.iter().map(|&central| self.centrals[central]))
            .chain(self.feeds.iter().filter(|feed| feed.is_in(sites)).map(|feed| feed.variable))
    }

    pub fn sites(&self, point: &[f64]) -> Sites {
        let (hubs, central_of) =
            self.feeds.iter().filter(|feed| point[feed.variable] > 0.5).map(|feed| (feed.hub, feed.central)).unzip();
        Sites {
            hubs,
            central_of,
            centrals: (0..self.centrals.len()).filter(|&central| point[self.centrals[central]] > 0.5).collect(),
        }
    }
}

impl Feed {
    pub fn is_in(&self, sites: &Sites) -> bool {
        sites.hubs.iter().zip(&sites.central_of).any(|pair| pair == (&self.hub, &self.central))
    }
}
