//! Local search: reallocate nodes, exchange them between full hubs, and move hubs within their clusters.

use hublab_methods::{Price, least_by};

use super::evaluator::Evaluator;
use super::network::{Network, transfer_cost};
use super::tables::Tables;

/// Where no bound rules hubs out, a node tries only this many of its nearest.
const NEAREST_HUBS: usize = 4;
/// The test of the triangle inequality takes about this many nodes as a start, and as many as a stop on the way.
const METRIC_SAMPLE: usize = 40;
/// It forgives this share of the largest rate, since published distances are rounded.
const METRIC_SLACK: f64 = 1e-4;
const NODES_BETWEEN_CLOCK_READINGS: usize = 64;
/// A smaller relative gain is rounding in the running sums.
const NOISE: f64 = 1e-10;

pub struct Descent {
    /// The price of a unit of violation.
    pub weight: f64,
    /// Changing hubs then saves at most the flow times the rate between the two.
    is_metric: bool,
    has_capacities: bool,
    candidates: Vec<usize>,
    members: Vec<usize>,
    sites: Vec<usize>,
    flows: Vec<[f64; 2]>,
    site_costs: Vec<f64>,
    /// Hubs whose nodes are due another look, and those that might move.
    is_stale: Vec<bool>,
    stale_hubs: Vec<usize>,
    may_move: Vec<bool>,
    demand: Vec<f64>,
}

/// Tests the triangle inequality on all triples, or on a spread of them if there are too many.
fn is_metric(tables: &Tables<'_>) -> bool {
    let (rate, stride) = (&tables.rate, (tables.nodes / METRIC_SAMPLE).max(1));
    let slack = METRIC_SLACK * rate.largest();
    let holds = |(k, via): (usize, usize)| {
        rate.row(k).iter().zip(rate.row(via)).all(|(direct, onward)| *direct <= rate[(k, via)] + onward + slack)
    };
    (0..tables.nodes)
        .step_by(stride)
        .flat_map(|k| (k % stride.max(2)..tables.nodes).step_by(stride).map(move |via| (k, via)))
        .all(holds)
}

impl Descent {
    pub fn new(tables: &Tables<'_>, weight: f64) -> Self {
        let nodes = tables.nodes;
        Self {
            weight,
            is_metric: tables.is_plain && is_metric(tables),
            has_capacities: tables.hub_capacity.iter().any(|capacity| capacity.is_finite()),
            candidates: Vec::with_capacity(nodes),
            members: Vec::with_capacity(nodes),
            sites: Vec::with_capacity(nodes),
            flows: Vec::with_capacity(nodes),
            site_costs: Vec::with_capacity(nodes),
            is_stale: vec![false; nodes],
            stale_hubs: Vec::with_capacity(nodes),
            may_move: vec![false; nodes],
            demand: tables.reverse_flow.row_sums(),
        }
    }

    /// Improves the network until no move around its changed hubs helps, or `should_stop`.
    pub fn run(&mut self, network: &mut Network<'_>, should_stop: &mut dyn FnMut(&mut Network<'_>) -> bool) {
        loop {
            while network.is_changed.contains(&true) {
                self.take_changes(network);
                for node in 0..network.tables.nodes {
                    if node % NODES_BETWEEN_CLOCK_READINGS == 0 && should_stop(network) {
                        return;
                    }
                    if !network.is_hub(node) && network.tables.given_hub(node).is_none() {
                        self.reallocate(network, node);
                    }
                }
            }
            let mut has_moved = false;
            for hub in 0..network.tables.nodes {
                has_moved |=
                    std::mem::take(&mut self.may_move[hub]) && network.is_hub(hub) && self.relocate(network, hub);
            }
            if !has_moved {
                debug_assert!(self.has_true_price(network), "the moves' changes add up to the price");
                return;
            }
        }
    }

    fn has_true_price(&self, Network { tables, hub_of, price, .. }: &Network<'_>) -> bool {
        let scale = Price { cost: tables.typical_weight() * tables.total_flow, violation: tables.total_flow };
        Evaluator::default().price(tables, hub_of).is_close_to(*price, scale)
    }

    /// Makes the hubs that have changed the stale ones of the next pass.
    fn take_changes(&mut self, network: &mut Network<'_>) {
        self.is_stale.copy_from_slice(&network.is_changed);
        self.may_move.iter_mut().zip(&network.is_changed).for_each(|(may_move, changed)| *may_move |= changed);
        self.stale_hubs.clear();
        self.stale_hubs.extend(network.hubs.iter().filter(|&&hub| network.is_changed[hub]));
        network.is_changed.fill(false);
    }

    /// A change below this is rounding noise.
    fn noise(&self, network: &Network<'_>) -> f64 {
        NOISE * (network.price.cost.abs() + self.weight * (network.price.violation.abs() + network.tables.nuisance))
    }

    /// Lists the other hubs that might serve the node better.
    fn find_candidates(&mut self, network: &Network<'_>, node: usize) {
        let (tables, own) = (network.tables, network.hub_of[node]);
        let access = tables.access.row(node);
        self.candidates.clear();
        if self.is_metric {
            let relief =
                tables.overload(network.load[own], tables.hub_capacity[own]).min(tables.supply[node] + tables.nuisance);
            let (budget, supply, demand) = (access[own] + self.weight * relief, tables.supply[node], self.demand[node]);
            let (outward, inward) = (tables.rate.row(own), tables.reverse_rate.row(own));
            for &hub in if self.is_stale[own] { &network.hubs } else { &self.stale_hubs } {
                if access[hub] - supply * outward[hub] - demand * inward[hub] < budget && hub != own {
                    self.candidates.push(hub);
                }
            }
            return;
        }
        self.candidates.extend(network.hubs.iter().filter(|&&hub| hub != own));
        if !tables.is_plain && self.candidates.len() > NEAREST_HUBS {
            let distance = tables.model.distance.row(node);
            self.candidates
                .select_nth_unstable_by(NEAREST_HUBS, |a, b| distance[*a].total_cmp(&distance[*b]).then(a.cmp(b)));
            self.candidates.truncate(NEAREST_HUBS);
            self.candidates.sort_unstable();
        }
        if !self.is_stale[own] {
            self.candidates.retain(|&hub| self.is_stale[hub]);
        }
    }

    fn reallocate(&mut self, network: &mut Network<'_>, node: usize) {
        self.find_candidates(network, node);
        if self.candidates.is_empty() {
            return;
        }
        let (own, before) = (network.hub_of[node], network.price.at(self.weight));
        let (noise, here) = (self.noise(network), network.lift(node));
        // Besides the best move, the best one if the new hub had room.
        let (mut best, mut blocked) = ((own, here.at(self.weight) - noise), (own, here.at(self.weight) - noise));
        for &hub in &self.candidates {
            let quote = network.quote(node, hub);
            if quote.at(self.weight) < best.1 {
                best = (hub, quote.at(self.weight));
            }
            if quote.cost < blocked.1
                && network.load[hub] + network.tables.supply[node] > network.tables.hub_capacity[hub]
            {
                blocked = (hub, quote.cost);
            }
        }
        network.put(node, best.0);
        debug_assert!(
            best.0 == own || (network.price.at(self.weight) - (before - here.at(self.weight) + best.1)).abs() <= noise,
            "a move changes the price as quoted"
        );
        if self.has_capacities && best.0 == own && blocked.0 != own && (self.is_stale[own] || self.is_stale[blocked.0])
        {
            self.exchange(network, node, blocked.0, before - noise);
        }
    }

    /// Moves the node to a full hub and one of that hub's nodes to its old one, if the price then falls below `goal`.
    fn exchange(&mut self, network: &mut Network<'_>, node: usize, full: usize, goal: f64) {
        let own = network.hub_of[node];
        let was_changed = [own, full].map(|hub| network.is_changed[hub]);
        network.shift(node, full);
        let mut best = (node, goal);
        for other in 0..network.tables.nodes {
            if network.hub_of[other] == full
                && other != full
                && other != node
                && network.tables.given_hub(other).is_none()
            {
                network.lift(other);
                let price = (network.quote(other, own) + network.price).at(self.weight);
                network.put(other, full);
                if price < best.1 {
                    best = (other, price);
                }
            }
        }
        network.shift(best.0, own);
        if best.0 == node {
            [network.is_changed[own], network.is_changed[full]] = was_changed;
        }
    }

    /// Moves the hub to the best of its own nodes.
    fn relocate(&mut self, network: &mut Network<'_>, hub: usize) -> bool {
        let tables = network.tables;
        if tables.given_hub(hub).is_some() {
            return false;
        }
        self.members.clear();
        self.members.extend((0..tables.nodes).filter(|&node| network.hub_of[node] == hub));
        self.sites.clear();
        self.sites.extend(self.members.iter().filter(|&&node| tables.is_site(node)));
        self.flows.clear();
        self.flows.extend(network.hubs.iter().map(|&other| {
            let flows = self.members.iter().filter(|_| other != hub).map(|&node| network.flows(node, other));
            flows.fold([0.0; 2], |sum, flow| [sum[0] + flow[0], sum[1] + flow[1]])
        }));
        self.site_costs.clear();
        self.site_costs.extend(self.sites.iter().map(|&site| {
            let overload = tables.overload(network.load[hub], tables.hub_capacity[site]);
            tables.model.hub_cost[site]
                + self.weight * overload
                + transfer_cost(tables, site, &network.hubs, &self.flows)
        }));
        for access in self.members.iter().map(|&node| tables.access.row(node)) {
            self.site_costs.iter_mut().zip(&self.sites).for_each(|(cost, &site)| *cost += access[site]);
        }
        network.evaluations += self.sites.len() as u64;
        let best = least_by(self.sites.iter().zip(&self.site_costs), |(_, cost)| **cost);
        let Some((&site, _)) = best.filter(|(site, _)| **site != hub) else { return false };

        // The estimate assumes the cleanest modes, so the move has to prove itself.
        let (goal, was_changed) = (network.price.at(self.weight) - self.noise(network), network.is_changed[hub]);
        self.members.iter().for_each(|&node| network.shift(node, site));
        let is_better = network.price.at(self.weight) < goal;
        if !is_better {
            self.members.iter().for_each(|&node| network.shift(node, hub));
            (network.is_changed[hub], network.is_changed[site]) = (was_changed, false);
        }
        is_better
    }
}
