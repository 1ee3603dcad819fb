//! A design under search. The flows between hubs are kept up to date, so a change is priced in O(n + p²).

use hublab_core::input::Matrix;
use hublab_methods::{Price, positive_or_one, tolerated};

use super::MultimodalHub;
use super::slots::Slots;

/// A nuisance as a share of a node's mean supply: larger punishes a slight violation more like a large one.
const NUISANCE_SHARE: f64 = 0.02;
/// A node's mean supply, in nuisances.
const MEAN_SUPPLY: f64 = 1.0 / NUISANCE_SHARE;
/// Being late by the whole deadline, in nuisances. It weighs lateness against overloads.
const WHOLE_DEADLINE: f64 = 500.0;

pub struct Network<'a> {
    pub model: &'a MultimodalHub,
    pub plan: Slots,
    /// By node and hub, with the fixed cost.
    pub access: Matrix,
    pub supply: Vec<f64>,
    pub demand: Vec<f64>,
    /// A small violation, measured in flow.
    pub nuisance: f64,
    reverse_flow: Matrix,
    /// By two slots.
    pub flows: Vec<f64>,
    pub paths: Vec<f64>,
    fixed_cost: f64,
    links: Vec<(usize, usize)>,
    /// By slot: when its cargo is ready, how long delivery takes, and its load.
    figures: Vec<[f64; 3]>,
    trunk_times: Vec<[f64; 2]>,
}

pub fn access_costs(model: &MultimodalHub) -> Matrix {
    let (supply, demand) = (model.flow.row_sums(), model.flow.transposed().row_sums());
    Matrix::square(model.nodes, |i, j| {
        supply[i] * model.access_cost[(i, j)]
            + demand[i] * model.access_cost[(j, i)]
            + if i == j { 0.0 } else { model.access_fixed_cost[(i, j)] }
    })
}

impl<'a> Network<'a> {
    pub fn new(model: &'a MultimodalHub) -> Self {
        let (reverse_flow, square) = (model.flow.transposed(), vec![0.0; model.hubs.pow(2)]);
        Self {
            model,
            plan: Slots::default(),
            access: access_costs(model),
            supply: model.flow.row_sums(),
            demand: reverse_flow.row_sums(),
            nuisance: positive_or_one(NUISANCE_SHARE * model.flow.total() / model.nodes as f64),
            reverse_flow,
            flows: square.clone(),
            paths: square,
            fixed_cost: 0.0,
            links: Vec::new(),
            figures: vec![[0.0; 3]; model.hubs],
            trunk_times: vec![[0.0; 2]; model.hubs],
        }
    }

    /// A weight at which a violation costs about as much as carrying that flow across the map.
    pub fn typical_weight(&self) -> f64 {
        let nodes = self.model.nodes as f64;
        positive_or_one(self.access.total() / nodes + self.model.air_fixed_cost.iter().sum::<f64>() / nodes)
            / (MEAN_SUPPLY * self.nuisance * nodes)
    }

    /// Adopts a plan, adding up its flows from nothing.
    pub fn load(&mut self, plan: &Slots) {
        self.plan.copy_from(plan);
        self.flows.fill(0.0);
        let hubs = self.model.hubs;
        for (node, &from) in plan.slot_of.iter().enumerate() {
            // Through `self`, the compiler reads the vector's address and length again for every pair of nodes.
            let sent = &mut self.flows[from * hubs..][..hubs];
            plan.slot_of.iter().zip(self.model.flow.row(node)).for_each(|(&to, flow)| sent[to] += flow);
        }
        self.connect();
    }

    /// Adopts a plan that differs from the present one in a few nodes.
    pub fn adopt(&mut self, plan: &Slots) {
        plan.slot_of.iter().enumerate().for_each(|(node, &slot)| self.shift(node, slot));
        self.plan.copy_from(plan);
        self.connect();
    }

    pub fn shift(&mut self, node: usize, slot: usize) {
        let (old, hubs) = (self.plan.slot_of[node], self.model.hubs);
        if old == slot {
            return;
        }
        // The diagonal is never read, so the node's flow to itself needs no care.
        for (other, ((&its, sent), received)) in
            self.plan.slot_of.iter().zip(self.model.flow.row(node)).zip(self.reverse_flow.row(node)).enumerate()
        {
            if other != node {
                self.flows[old * hubs + its] -= sent;
                self.flows[slot * hubs + its] += sent;
                self.flows[its * hubs + old] -= received;
                self.flows[its * hubs + slot] += received;
            }
        }
        self.plan.slot_of[node] = slot;
    }

    /// Works out the links, their fixed costs and the cheapest paths, after a change to the hubs or the links.
    fn connect(&mut self) {
        let (model, plan, hubs) = (self.model, &self.plan, self.model.hubs);
        self.links.clear();
        self.links.extend(plan.optional_links());
        self.paths
            .iter_mut()
            .enumerate()
            .for_each(|(at, path)| *path = if at % (hubs + 1) == 0 { 0.0 } else { f64::INFINITY });
        let feeds = (1..hubs)
            .filter(|&slot| plan.regions[slot] != slot)
            .flat_map(|slot| [(slot, plan.regions[slot]), (plan.regions[slot], slot)]);
        self.fixed_cost = 0.0;
        for (from, to) in feeds.chain(self.links.iter().copied()) {
            self.paths[from * hubs + to] = model.truck_cost[(plan.sites[from], plan.sites[to])];
            self.fixed_cost += model.truck_fixed_cost[(plan.sites[from], plan.sites[to])];
        }
        for (slot, &site) in plan.sites.iter().enumerate() {
            self.trunk_times[slot] = model.trunk_times(site, plan.sites[plan.regions[slot]]);
            if slot > 0 && plan.regions[slot] == slot {
                (self.paths[slot * hubs], self.paths[slot]) =
                    (model.air_cost[(site, model.central)], model.air_cost[(model.central, site)]);
                self.fixed_cost += model.air_fixed_cost[site];
            }
        }
        // Floyd and Warshall's shortest paths.
        for (via, from) in (0..hubs).flat_map(|via| (0..hubs).map(move |from| (via, from))) {
            let first = self.paths[from * hubs + via];
            for to in (0..hubs).filter(|_| first.is_finite()) {
                self.paths[from * hubs + to] = self.paths[from * hubs + to].min(first + self.paths[via * hubs + to]);
            }
        }
    }

    pub fn price(&mut self) -> Price {
        let (model, plan, hubs) = (self.model, &self.plan, self.model.hubs);
        let mut cost =
            self.fixed_cost + self.flows.iter().zip(&self.paths).map(|(flow, path)| flow * path).sum::<f64>();
        self.figures.fill([0.0; 3]);
        for (node, &slot) in plan.slot_of.iter().enumerate() {
            let (site, [ready, deliver, load]) = (plan.sites[slot], self.figures[slot]);
            cost += self.access[(node, site)];
            self.figures[slot] =
                [ready.max(model.time[(node, site)]), deliver.max(model.time[(site, node)]), load + self.supply[node]];
        }
        let excess = |value: f64, limit: f64, scale: f64| {
            if value > tolerated(limit) { self.nuisance + scale * (value - limit) } else { 0.0 }
        };
        let late =
            |time: f64| excess(time, model.deadline, WHOLE_DEADLINE * self.nuisance / positive_or_one(model.deadline));
        let [up, down] = [0, 1]
            .map(|way| (0..hubs).map(|slot| self.figures[slot][way] + self.trunk_times[slot][way]).fold(0.0, f64::max));
        let mut violation = late(up + model.central_handling + down);
        // The longest journey alone would give no credit for mending any other hub that is also too far.
        for slot in (0..hubs).filter(|_| up + model.central_handling + down > model.deadline) {
            let ([ready, deliver, _], [trunk_up, trunk_down]) = (self.figures[slot], self.trunk_times[slot]);
            violation += late(ready + deliver + trunk_up + trunk_down + model.central_handling);
        }
        for &(from, to) in &self.links {
            let driving = model.time_discount * model.time[(plan.sites[from], plan.sites[to])];
            violation += late(self.figures[from][0] + driving + self.figures[to][1]);
        }
        for slot in 0..hubs {
            let capacity = model.capacity(plan.sites[slot], plan.sites[plan.regions[slot]]);
            if capacity.is_finite() {
                let own: f64 = (0..hubs)
                    .filter(|&other| other == slot || plan.regions[other] == slot)
                    .map(|other| self.figures[other][2])
                    .sum();
                let flown = (0..if slot == 0 { hubs * hubs } else { 0 })
                    .filter(|at| plan.regions[at / hubs] != 0 && plan.regions[at / hubs] != plan.regions[at % hubs]);
                violation += excess(own + flown.map(|at| self.flows[at]).sum::<f64>(), capacity, 1.0);
            }
        }
        Price { cost, violation }
    }
}
