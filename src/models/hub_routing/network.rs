//! The data as the solvers see it: customers, hub sites and central sites each numbered from 0.
//!
//! ```text
//! a unit of flow from hub j under central l to another hub k under central q costs  up_jl + across_lq + down_kq
//! ```

use hublab_core::arrange;
use hublab_core::input::Matrix;
use hublab_methods::model::Node;
use hublab_methods::{Price, refill, tolerated};
use hublab_routing::{Level, Tour};

use super::{Data, Hub, Solution};

#[derive(Clone)]
pub struct Network {
    pub level: Level,
    pub is_flat: bool,
    pub hubs: usize,
    pub centrals: usize,
    pub central_nodes: Vec<usize>,
    /// Between different customers.
    pub flow: Matrix,
    pub reverse_flow: Matrix,
    /// The cost of a unit of flow: by hub and central up to the central, the same down from it, and between centrals.
    pub up: Matrix,
    pub down: Matrix,
    pub across: Matrix,
    pub hub_cost: Vec<f64>,
    pub hub_capacity: Vec<f64>,
    pub central_cost: Vec<f64>,
    pub required: Vec<Required>,
    /// About what one unit of load in the wrong place costs in flow.
    pub typical_weight: f64,
}

/// A node that must open, as one of these at least.
#[derive(Clone, Copy)]
pub struct Required {
    pub hub: Option<usize>,
    pub central: Option<usize>,
}

/// What lies above the routes. In a flat network the three lists are the same.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Sites {
    pub hubs: Vec<usize>,
    /// For each of `hubs`.
    pub central_of: Vec<usize>,
    pub centrals: Vec<usize>,
}

impl From<&Data> for Network {
    fn from(model: &Data) -> Self {
        Self::new(model, model.is_direct)
    }
}

impl Network {
    pub fn new(model: &Data, is_direct: bool) -> Self {
        let (access, centrals) = (&model.access, &model.central_sites);
        let (customers, hubs) = (&access.stops, &access.facilities);
        let level = Level { is_direct, ..Level::new(access, customers, &model.loads, &model.rules.served_by) };
        let distance = |from: usize, to: usize| access.distance[(from, to)].min(model.backbone_cap);
        let flow =
            Matrix::square(customers.len(), |i, m| if i == m { 0.0 } else { model.flow[(customers[i], customers[m])] });
        let may_be_central = |node: &usize| !model.is_flat && !model.rules.served_by.contains(&Some(*node));
        let required = |node: &usize| Required {
            hub: hubs.binary_search(node).ok(),
            central: centrals.binary_search(node).ok().filter(|_| may_be_central(node)),
        };
        let up = Matrix::from_fn(hubs.len(), centrals.len(), |j, l| model.discount * distance(hubs[j], centrals[l]));
        let down = Matrix::from_fn(hubs.len(), centrals.len(), |j, l| model.discount * distance(centrals[l], hubs[j]));
        let across = Matrix::square(centrals.len(), |l, q| model.central_discount * distance(centrals[l], centrals[q]));
        let mean = |rates: &Matrix| rates.total() / rates.cells().len() as f64;
        Self {
            required: model.rules.open.iter().map(required).collect(),
            typical_weight: flow.total() * (mean(&up) + mean(&across)) / (level.mean_load() * level.customers as f64),
            level,
            is_flat: model.is_flat,
            hubs: model.hubs,
            centrals: model.centrals,
            central_nodes: centrals.clone(),
            reverse_flow: flow.transposed(),
            flow,
            up,
            down,
            across,
            hub_cost: hubs.iter().map(|&node| access.facility_cost[node]).collect(),
            hub_capacity: hubs.iter().map(|&node| tolerated(access.facility_capacity[node])).collect(),
            central_cost: centrals.iter().map(|&node| model.central_cost[node]).collect(),
        }
    }

    /// With the customers in this `order`. None may be given a hub.
    pub fn reordered(&self, order: &[usize]) -> Self {
        let flow = Matrix::square(order.len(), |from, to| self.flow[(order[from], order[to])]);
        let level = self.level.among(order, &Vec::from_iter(0..self.level.facilities));
        Self { level, reverse_flow: flow.transposed(), flow, ..self.clone() }
    }

    /// The cost of a unit of flow between two of the open hubs, by their ranks.
    #[inline]
    pub fn rate(&self, sites: &Sites, from: usize, to: usize) -> f64 {
        let (j, l, q, k) = (sites.hubs[from], sites.central_of[from], sites.central_of[to], sites.hubs[to]);
        if from == to { 0.0 } else { self.up[(j, l)] + self.across[(l, q)] + self.down[(k, q)] }
    }

    /// By central: the least that flow between its hub and another pays across. Hubs that can share a central pay nothing.
    pub fn least_crossings(&self) -> Vec<f64> {
        let (across, centrals) = (&self.across, 0..self.central_nodes.len());
        let crossings = |l| centrals.clone().filter(move |&q| q != l).map(move |q| across[(l, q)].min(across[(q, l)]));
        centrals.clone().map(|l| if self.is_flat { crossings(l).fold(f64::MAX, f64::min) } else { 0.0 }).collect()
    }

    /// The required nodes that are not open.
    pub fn lacking<'a>(&'a self, sites: &'a Sites) -> impl Iterator<Item = &'a Required> {
        let is_among = |site: Option<usize>, open: &[usize]| site.is_some_and(|site| open.contains(&site));
        let is_open = move |own: &&Required| is_among(own.hub, &sites.hubs) || is_among(own.central, &sites.centrals);
        self.required.iter().filter(move |own| !is_open(own))
    }

    /// The fixed costs, and the cost of `flows` between the open hubs.
    pub fn backbone_cost(&self, sites: &Sites, flows: &[f64]) -> f64 {
        let hubs = sites.hubs.iter().map(|&hub| self.hub_cost[hub]);
        let centrals = sites.centrals.iter().map(|&central| self.central_cost[central]);
        let flows = flows.iter().enumerate().map(|(at, flow)| flow * self.rate(sites, at / self.hubs, at % self.hubs));
        hubs.chain(centrals).chain(flows).sum()
    }

    /// The same, and the violation by the hubs' `loads`.
    pub fn backbone_price(&self, sites: &Sites, flows: &[f64], loads: &[f64]) -> Price {
        let overloads =
            sites.hubs.iter().zip(loads).map(|(&hub, &own)| self.level.overload(own, self.hub_capacity[hub]));
        Price { cost: self.backbone_cost(sites, flows), violation: overloads.sum() }
    }

    /// Prices the sites with each customer at the hub of the given rank. `flows` is a buffer.
    pub fn price(&self, sites: &Sites, rank_of: &[usize], flows: &mut Vec<f64>) -> Price {
        let customers = rank_of.len();
        refill(flows, self.hubs * (self.hubs + 1 + customers), 0.0);
        let (between, rest) = flows.split_at_mut(self.hubs * self.hubs);
        let (loads, sent) = rest.split_at_mut(self.hubs);
        for (customer, &from) in rank_of.iter().enumerate() {
            loads[from] += self.level.loads[customer][0];
            sent[from * customers..].iter_mut().zip(self.flow.row(customer)).for_each(|(sum, flow)| *sum += flow);
        }
        for (from, between) in between.chunks_mut(self.hubs).enumerate() {
            rank_of.iter().zip(&sent[from * customers..]).for_each(|(&to, flow)| between[to] += flow);
        }
        self.backbone_price(sites, between, loads)
    }

    /// The solution and its objective, if it is feasible.
    pub fn feasible(&self, sites: &Sites, tours: &[Tour]) -> Option<(f64, Solution)> {
        let mut rank_of = vec![0; self.level.customers];
        for tour in tours {
            let rank = sites.hubs.iter().position(|&hub| hub == tour.facility)?;
            (self.level.overrun(tour.facility, &tour.stops) == 0.0).then_some(())?;
            tour.stops.iter().for_each(|&stop| rank_of[stop] = rank);
        }
        let price = self.price(sites, &rank_of, &mut Vec::new());
        (price.violation == 0.0 && self.lacking(sites).next().is_none())
            .then(|| (price.cost + self.level.cost_of(tours), self.solution(sites, tours)))
    }

    pub fn solution(&self, sites: &Sites, tours: &[Tour]) -> Solution {
        let hub = |(&hub, &central): (&usize, &usize)| Hub {
            node: Node::at(self.level.facility_node(hub)),
            central: Node::at(self.central_nodes[central]),
            routes: tours.iter().filter(|tour| tour.facility == hub).map(|tour| self.level.nodes_of(tour).1).collect(),
        };
        let mut solution = Solution {
            centrals: Node::list(sites.centrals.iter().map(|&central| self.central_nodes[central])),
            hubs: sites.hubs.iter().zip(&sites.central_of).map(hub).collect(),
        };
        arrange(&mut solution.centrals, |central| central.index());
        arrange(&mut solution.hubs, |hub| hub.node.index());
        solution
    }

    /// The sites and the tours of a valid solution.
    pub fn parts(&self, solution: &Solution) -> (Sites, Vec<Tour>) {
        let central = |node: &Node| self.central_nodes.partition_point(|&site| site < node.index());
        let sites = Sites {
            hubs: solution.hubs.iter().map(|hub| self.level.tour_of((hub.node, &[])).facility).collect(),
            central_of: solution.hubs.iter().map(|hub| central(&hub.central)).collect(),
            centrals: solution.centrals.iter().map(central).collect(),
        };
        (sites, solution.routes().into_iter().map(|route| self.level.tour_of(route)).collect())
    }
}
