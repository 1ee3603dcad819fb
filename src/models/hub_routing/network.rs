//! The data as the solvers see it: customers, hub sites and central sites each numbered from 0.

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
    pub violation_unit: f64,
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
        let (customers, hubs, centrals, distance) =
            (&model.customers, &model.hub_sites, &model.central_sites, &model.distance);
        let fleet = [
            model.vehicle_capacity.min(customers.iter().map(|&node| model.demand[node]).sum::<f64>() + 1.0),
            model.vehicle_cost,
        ];
        let level = Level {
            is_direct,
            ..Level::new(
                customers,
                hubs,
                |from, to| model.route_rate * distance[(from, to)].min(model.route_cap),
                |node| [model.demand[node], 0.0],
                fleet,
            )
            .limited(model.route_length, |from, to| distance[(from, to)], &model.service_time)
            .ruled(&model.rules)
        };
        let trunk = |from: usize, to: usize| distance[(from, to)].min(model.trunk_cap);
        let flow =
            Matrix::square(customers.len(), |i, m| if i == m { 0.0 } else { model.flow[(customers[i], customers[m])] });
        let required = |node: &usize| Required {
            hub: hubs.binary_search(node).ok(),
            central: centrals
                .binary_search(node)
                .ok()
                .filter(|_| !model.is_flat && !model.rules.served_by.contains(&Some(*node))),
        };
        Self {
            required: model.rules.open.iter().map(required).collect(),
            violation_unit: level.violation_unit(),
            level,
            is_flat: model.is_flat,
            hubs: model.hubs,
            centrals: model.centrals,
            central_nodes: centrals.clone(),
            reverse_flow: flow.transposed(),
            flow,
            up: Matrix::from_fn(hubs.len(), centrals.len(), |j, l| model.discount * trunk(hubs[j], centrals[l])),
            down: Matrix::from_fn(hubs.len(), centrals.len(), |j, l| model.discount * trunk(centrals[l], hubs[j])),
            across: Matrix::square(centrals.len(), |l, q| model.central_discount * trunk(centrals[l], centrals[q])),
            hub_cost: hubs.iter().map(|&node| model.hub_cost[node]).collect(),
            hub_capacity: hubs.iter().map(|&node| tolerated(model.hub_capacity[node])).collect(),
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
        let (l, q) = (sites.central_of[from], sites.central_of[to]);
        if from == to {
            0.0
        } else {
            self.up[(sites.hubs[from], l)] + self.across[(l, q)] + self.down[(sites.hubs[to], q)]
        }
    }

    /// By central: the least that flow between its hub and another pays across. Hubs that can share a central pay nothing.
    pub fn least_crossings(&self) -> Vec<f64> {
        let count = self.central_nodes.len();
        let nearest = |own: usize| {
            (0..count)
                .filter(|&other| other != own)
                .map(|other| self.across[(own, other)].min(self.across[(other, own)]))
                .fold(f64::MAX, f64::min)
        };
        (0..count).map(|central| if self.is_flat { nearest(central) } else { 0.0 }).collect()
    }

    #[inline]
    pub fn overload(&self, hub: usize, load: f64) -> f64 {
        if load > self.hub_capacity[hub] { load - self.hub_capacity[hub] + self.violation_unit } else { 0.0 }
    }

    /// The required nodes that are not open.
    pub fn lacking<'a>(&'a self, sites: &'a Sites) -> impl Iterator<Item = &'a Required> {
        let is_among = |site: Option<usize>, open: &[usize]| site.is_some_and(|site| open.contains(&site));
        self.required
            .iter()
            .filter(move |own| !is_among(own.hub, &sites.hubs) && !is_among(own.central, &sites.centrals))
    }

    /// The fixed costs, and the cost of `flows` between the open hubs.
    pub fn trunk_cost(&self, sites: &Sites, flows: &[f64]) -> f64 {
        let fixed = sites
            .hubs
            .iter()
            .map(|&hub| self.hub_cost[hub])
            .chain(sites.centrals.iter().map(|&central| self.central_cost[central]));
        fixed
            .chain(flows.iter().enumerate().map(|(at, flow)| flow * self.rate(sites, at / self.hubs, at % self.hubs)))
            .sum()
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
        Price {
            cost: self.trunk_cost(sites, between),
            violation: sites.hubs.iter().zip(loads).map(|(&hub, load)| self.overload(hub, *load)).sum(),
        }
    }

    /// The solution and its objective, if it is feasible.
    pub fn feasible(&self, sites: &Sites, tours: &[Tour]) -> Option<(f64, Solution)> {
        let (mut rank_of, mut routing) = (vec![0; self.level.customers], 0.0);
        for tour in tours {
            let rank = sites.hubs.iter().position(|&hub| hub == tour.facility)?;
            (self.level.overrun(tour.facility, &tour.stops) == 0.0).then_some(())?;
            tour.stops.iter().for_each(|&stop| rank_of[stop] = rank);
            routing += self.level.tour_cost(tour.facility, &tour.stops);
        }
        let price = self.price(sites, &rank_of, &mut Vec::new());
        (price.violation == 0.0 && self.lacking(sites).next().is_none())
            .then(|| (price.cost + routing, self.solution(sites, tours)))
    }

    pub fn solution(&self, sites: &Sites, tours: &[Tour]) -> Solution {
        let routes = |hub: usize| {
            tours
                .iter()
                .filter(|tour| tour.facility == hub)
                .map(|tour| Node::list(tour.stops.iter().map(|&stop| self.level.nodes[stop])))
                .collect()
        };
        let hub = |(&hub, &central): (&usize, &usize)| Hub {
            node: Node::at(self.level.facility_node(hub)),
            central: Node::at(self.central_nodes[central]),
            routes: routes(hub),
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
        let tour =
            |hub: &Hub, stops: &[Node]| self.level.tour_of(hub.node.index(), stops.iter().map(|stop| stop.index()));
        let sites = Sites {
            hubs: solution.hubs.iter().map(|hub| tour(hub, &[]).facility).collect(),
            central_of: solution.hubs.iter().map(|hub| central(&hub.central)).collect(),
            centrals: solution.centrals.iter().map(central).collect(),
        };
        (sites, solution.hubs.iter().flat_map(|hub| hub.routes.iter().map(move |stops| tour(hub, stops))).collect())
    }
}
