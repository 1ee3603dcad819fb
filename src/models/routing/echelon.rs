//! One level of routes as an instance states it, with its rules read plainly for the checkers and the plans.

use std::sync::Arc;

use hublab_core::input::Matrix;
use hublab_methods::model::{Node, Plan, Rank, Restater, Route, Service, Site};
use hublab_methods::{positive_or_one, tolerated};

/// A delivery and a pickup.
pub type Load = [f64; 2];
pub const KINDS: [&str; 2] = ["deliveries", "pickups"];

/// A route in a solution: its facility and its stops.
pub type NodeRoute<'a> = (Node, &'a [Node]);

#[inline]
pub fn plus(one: Load, other: Load) -> Load {
    [one[0] + other[0], one[1] + other[1]]
}

/// The peak load and the pickups of a route, after one more stop.
#[inline]
pub fn with_stop([peak, picked]: [f64; 2], [delivery, pickup]: Load) -> [f64; 2] {
    [(peak + delivery).max(picked + pickup), picked + pickup]
}

/// The most that a vehicle carries when it leaves with all deliveries and visits the stops in order.
pub fn peak_load(stops: impl Iterator<Item = Load>) -> f64 {
    stops.fold([0.0; 2], with_stop)[0]
}

/// Its capacities, costs and times are by node.
#[derive(Clone)]
pub struct Echelon {
    pub facility_name: &'static str,
    pub stop_name: &'static str,
    pub facilities: Vec<usize>,
    pub stops: Vec<usize>,
    pub facility_capacity: Vec<f64>,
    pub facility_cost: Vec<f64>,
    pub vehicle_capacity: f64,
    pub vehicle_cost: f64,
    pub vehicles: Option<usize>,
    pub route_length: f64,
    pub service_time: Vec<f64>,
    /// An arc costs its distance, up to the cap, times the rate, rounded.
    pub distance: Arc<Matrix>,
    pub distance_cap: f64,
    pub rate: f64,
    pub rounding: Option<fn(f64) -> f64>,
}

/// What valid routes come to.
pub struct Served {
    /// Of the arcs, the vehicles and the `open` facilities, which are those with a route.
    pub cost: f64,
    pub open: Vec<usize>,
    /// By node: its totals as a facility, and its facility as a stop.
    pub loads: Vec<Load>,
    pub facility_of: Vec<usize>,
}

const UNVISITED: usize = usize::MAX;

fn arcs(facility: usize, stops: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    [facility].into_iter().chain(stops.iter().copied()).zip(stops.iter().copied().chain([facility]))
}

impl Echelon {
    /// `limit` brings a capacity to the unit of the restated loads.
    pub fn restated(&self, restater: &mut Restater, limit: impl Fn(f64) -> f64) -> Self {
        Self {
            facility_cost: restater.vector(&self.facility_cost, 1.0),
            vehicle_cost: restater.fixed_cost(self.vehicle_cost),
            facility_capacity: self.facility_capacity.iter().copied().map(&limit).collect(),
            vehicle_capacity: limit(self.vehicle_capacity),
            ..self.clone()
        }
    }

    pub fn arc_cost(&self, arc: (usize, usize)) -> f64 {
        let cost = self.rate * self.distance[arc].min(self.distance_cap);
        self.rounding.map_or(cost, |round| round(cost))
    }

    /// In the unit of `distance` and never capped, but rounded as its cost is.
    pub fn arc_length(&self, arc: (usize, usize)) -> f64 {
        let rate = positive_or_one(self.rate);
        self.rounding.map_or(self.distance[arc], |round| round(rate * self.distance[arc]) / rate)
    }

    pub fn travel(&self, facility: usize, stops: &[usize]) -> f64 {
        arcs(facility, stops).map(|arc| self.arc_length(arc)).sum()
    }

    fn length(&self, facility: usize, stops: &[usize]) -> f64 {
        self.travel(facility, stops) + stops.iter().map(|&stop| self.service_time[stop]).sum::<f64>()
    }

    /// The routes must visit each of `due` once, and nothing else. `loads` are by node.
    pub fn check(&self, routes: &[NodeRoute<'_>], due: &[usize], loads: &[Load]) -> Result<Served, String> {
        let (Self { facility_name, stop_name, .. }, nodes) = (self, loads.len());
        if let Some(vehicles) = self.vehicles.filter(|&vehicles| routes.len() > vehicles) {
            return Err(format!("there are {} routes, but only {vehicles} `vehicles`", routes.len()));
        }
        let mut served =
            Served { cost: 0.0, open: Vec::new(), loads: vec![[0.0; 2]; nodes], facility_of: vec![UNVISITED; nodes] };
        for (facility, stops) in routes {
            let facility = facility.among(&self.facilities, &format!("a {facility_name}"))?;
            let role = format!("a {stop_name} that needs a visit");
            let stops = stops.iter().map(|stop| stop.among(due, &role)).collect::<Result<Vec<_>, _>>()?;
            for &stop in &stops {
                if std::mem::replace(&mut served.facility_of[stop], facility) != UNVISITED {
                    return Err(format!("{stop_name} {} is visited twice", stop + 1));
                }
                served.loads[facility] = plus(served.loads[facility], loads[stop]);
            }
            self.check_route(facility, &stops, loads)?;
            arcs(facility, &stops).for_each(|arc| served.cost += self.arc_cost(arc));
            served.cost += self.vehicle_cost;
            if !served.open.contains(&facility) {
                served.open.push(facility);
                served.cost += self.facility_cost[facility];
            }
        }
        if let Some(stop) = due.iter().find(|&&stop| served.facility_of[stop] == UNVISITED) {
            return Err(format!("{stop_name} {} is on no route", stop + 1));
        }
        for &facility in &served.open {
            let (node, capacity) = (facility + 1, self.facility_capacity[facility]);
            if let Some((kind, load)) = KINDS.iter().zip(served.loads[facility]).find(|own| own.1 > tolerated(capacity))
            {
                return Err(format!("{facility_name} {node} has {kind} of {load}, above its capacity of {capacity}"));
            }
        }
        Ok(served)
    }

    fn check_route(&self, facility: usize, stops: &[usize], loads: &[Load]) -> Result<(), String> {
        let Self { facility_name, route_length, vehicle_capacity, .. } = self;
        let (node, length) = (facility + 1, self.length(facility, stops));
        if stops.is_empty() {
            return Err(format!("{facility_name} {node} has an empty route"));
        }
        if length > tolerated(*route_length) {
            return Err(format!(
                "a route of {facility_name} {node} has a length of {length}, above the `route_length` of {route_length}"
            ));
        }
        let mut on_board: f64 = stops.iter().map(|&stop| loads[stop][0]).sum();
        for (from, to) in arcs(facility, stops) {
            if on_board > tolerated(*vehicle_capacity) {
                let (from, to) = (from + 1, to + 1);
                return Err(format!(
                    "a vehicle carries {on_board} from node {from} to node {to}, above its capacity of {vehicle_capacity}"
                ));
            }
            on_board += loads[to][1] - loads[to][0];
        }
        Ok(())
    }

    /// Adds valid routes to a plan, and returns each facility's totals by node. Routes of the minor `rank` serve customers.
    ///
    /// The names are those of a route, of the vehicles' costs and of the arcs' costs.
    pub fn add_routes(
        &self,
        routes: &[NodeRoute<'_>],
        loads: &[Load],
        rank: Rank,
        [kind, vehicle_costs, arc_costs]: [&'static str; 3],
        plan: &mut Plan,
    ) -> Vec<Load> {
        let mut totals = vec![[0.0; 2]; loads.len()];
        for (site, stops) in routes {
            let (site, stops) = (site.index(), Vec::from_iter(stops.iter().map(|stop| stop.index())));
            for &node in &stops {
                let [received, sent] = loads[node];
                totals[site] = plus(totals[site], loads[node]);
                plan.services.extend((rank == Rank::Minor).then_some(Service { node, site, sent, received }));
            }
            let driving: f64 = arcs(site, &stops).map(|arc| self.arc_cost(arc)).sum();
            plan.pay(vehicle_costs, self.vehicle_cost);
            plan.pay(arc_costs, driving);
            let (load, capacity) = (peak_load(stops.iter().map(|&stop| loads[stop])), self.vehicle_capacity);
            let (length, limit, cost) = (self.length(site, &stops), self.route_length, self.vehicle_cost + driving);
            plan.routes.push(Route { kind, rank, site, stops, load, capacity, length, limit, cost });
        }
        totals
    }

    /// An open facility in a plan.
    pub fn site(&self, node: usize, [delivered, picked]: Load) -> Site {
        let (capacity, fixed_cost) = (self.facility_capacity[node], self.facility_cost[node]);
        Site { node, role: self.facility_name, load: delivered.max(picked), capacity, fixed_cost }
    }
}
