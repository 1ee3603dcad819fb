//! An allocation under search, priced incrementally: a node is lifted out, priced at other hubs and put down.

use hublab_methods::Price;

use super::links::{Guest, Links};
use super::tables::Tables;

const NOWHERE: usize = usize::MAX;

pub struct Network<'a> {
    pub tables: &'a Tables<'a>,
    /// A lifted node still shows its last hub.
    pub hub_of: Vec<usize>,
    /// The hubs that have nodes. Between compound moves, each is one of its own.
    pub hubs: Vec<usize>,
    pub price: Price,
    pub load: Vec<f64>,
    /// By hub: it has gained or lost a node since this was last cleared.
    pub is_changed: Vec<bool>,
    pub evaluations: u64,
    size: Vec<usize>,
    /// By hub and node: the node's flow to the hub's nodes, and from them.
    sent: Vec<f64>,
    received: Vec<f64>,
    /// The lifted node's flow to and from each of `hubs`.
    lifted_flows: Vec<[f64; 2]>,
    links: Option<Links>,
}

impl<'a> Network<'a> {
    pub fn new(tables: &'a Tables<'a>, hub_of: &[usize]) -> Self {
        let nodes = tables.nodes;
        let mut network = Self {
            tables,
            hub_of: vec![NOWHERE; nodes],
            hubs: Vec::with_capacity(nodes),
            price: Price::default(),
            load: vec![0.0; nodes],
            is_changed: vec![false; nodes],
            evaluations: 0,
            size: vec![0; nodes],
            sent: vec![0.0; nodes * nodes],
            received: vec![0.0; nodes * nodes],
            lifted_flows: Vec::with_capacity(nodes),
            links: (!tables.is_plain).then(|| Links::new(tables)),
        };
        for (node, &hub) in hub_of.iter().enumerate() {
            network.gather_flows(node);
            network.put(node, hub);
        }
        network
    }

    pub fn is_hub(&self, node: usize) -> bool {
        self.hub_of[node] == node
    }

    /// Sums of violations keep rounding residue, and any real one is at least a nuisance.
    pub fn is_feasible(&self) -> bool {
        self.price.violation < 0.5 * self.tables.nuisance
    }

    /// The price without that residue.
    pub fn settled_price(&self) -> Price {
        Price { violation: if self.is_feasible() { 0.0 } else { self.price.violation }, ..self.price }
    }

    /// The node's flow to the hub's nodes, and from them.
    #[inline]
    pub fn flows(&self, node: usize, hub: usize) -> [f64; 2] {
        let at = hub * self.tables.nodes + node;
        [self.sent[at], self.received[at]]
    }

    fn gather_flows(&mut self, node: usize) {
        let mut flows = std::mem::take(&mut self.lifted_flows);
        flows.clear();
        flows.extend(self.hubs.iter().map(|&hub| self.flows(node, hub)));
        self.lifted_flows = flows;
    }

    /// Takes the node out of the network, and returns what it cost where it was.
    pub fn lift(&mut self, node: usize) -> Price {
        let hub = self.hub_of[node];
        self.size[hub] -= 1;
        self.load[hub] -= self.tables.supply[node];
        if self.size[hub] == 0 {
            self.load[hub] = 0.0;
            self.hubs.retain(|&other| other != hub);
        }
        self.gather_flows(node);
        let saving = self.local_price(node, hub) - self.link_change(node, hub, -1, true);
        self.price -= saving;
        saving
    }

    /// What the lifted node would add at `hub`.
    pub fn quote(&mut self, node: usize, hub: usize) -> Price {
        self.evaluations += 1;
        self.local_price(node, hub) + self.link_change(node, hub, 1, false)
    }

    pub fn put(&mut self, node: usize, hub: usize) {
        let added = self.local_price(node, hub) + self.link_change(node, hub, 1, true);
        self.price += added;
        self.load[hub] += self.tables.supply[node];
        self.size[hub] += 1;
        if self.size[hub] == 1 {
            self.hubs.push(hub);
        }
        let old = std::mem::replace(&mut self.hub_of[node], hub);
        if old != hub {
            self.spread(node, hub, 1.0);
            if old != NOWHERE {
                self.spread(node, old, -1.0);
            }
        }
    }

    /// A node whose hub is given stays.
    pub fn shift(&mut self, node: usize, hub: usize) {
        if self.hub_of[node] != hub && self.tables.given_hub(node).is_none() {
            self.lift(node);
            self.put(node, hub);
        }
    }

    pub fn restore(&mut self, hub_of: &[usize]) {
        hub_of.iter().enumerate().for_each(|(node, &hub)| self.shift(node, hub));
    }

    fn local_price(&self, node: usize, hub: usize) -> Price {
        let (tables, load) = (self.tables, self.load[hub]);
        let overload = |load: f64| tables.overload(load, tables.hub_capacity[hub]);
        let opening = if self.size[hub] == 0 { tables.model.hub_cost[hub] } else { 0.0 };
        Price {
            cost: tables.access[(node, hub)] + opening,
            violation: overload(load + tables.supply[node]) - overload(load),
        }
    }

    fn link_change(&mut self, node: usize, hub: usize, sign: i64, commit: bool) -> Price {
        if let Some(links) = &mut self.links {
            let guest = Guest { node, hub_of: &self.hub_of, hubs: &self.hubs, flows: &self.lifted_flows };
            return links.change(self.tables, &guest, hub, sign, commit);
        }
        Price { cost: sign as f64 * transfer_cost(self.tables, hub, &self.hubs, &self.lifted_flows), violation: 0.0 }
    }

    /// Adds the node's flows to every other node's totals for `hub`.
    fn spread(&mut self, node: usize, hub: usize, sign: f64) {
        let tables = self.tables;
        self.is_changed[hub] = true;
        if let Some(partners) = tables.partners.as_ref().filter(|_| self.size[hub] > 0) {
            for &(other, [sent, received]) in &partners[node] {
                self.sent[hub * tables.nodes + other] += sign * sent;
                self.received[hub * tables.nodes + other] += sign * received;
            }
            return;
        }
        for (totals, flows) in
            [(&mut self.sent, tables.reverse_flow.row(node)), (&mut self.received, tables.flow.row(node))]
        {
            let totals = &mut totals[hub * tables.nodes..][..tables.nodes];
            if self.size[hub] == 0 {
                totals.fill(0.0)
            } else {
                totals.iter_mut().zip(flows).for_each(|(total, flow)| *total += sign * flow)
            }
        }
    }
}

/// The cost of `flows` between `site` and each of `hubs`, in the cleanest modes.
#[inline]
pub fn transfer_cost(tables: &Tables<'_>, site: usize, hubs: &[usize], flows: &[[f64; 2]]) -> f64 {
    let (outward, inward) = (tables.rate.row(site), tables.reverse_rate.row(site));
    hubs.iter().zip(flows).map(|(&hub, [sent, received])| sent * outward[hub] + received * inward[hub]).sum()
}
