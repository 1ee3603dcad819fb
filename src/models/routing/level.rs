//! The data of one level of routes.

use hublab_core::input::Matrix;
use hublab_methods::linear::Row;
use hublab_methods::model::{SiteRules, figure};
use hublab_methods::{least_by, positive_or_one, sorted_by, tolerated};

use super::length_limit::{LengthLimit, shortest_paths};

/// A customer's mean load in violation units: with fewer, a slight overload is punished more like a large one.
pub const VIOLATION_UNITS_PER_CUSTOMER: f64 = 20.0;
/// The share of a vehicle's cost that serving one customer worse is taken to add.
const VEHICLE_SHARE: f64 = 0.1;

/// A delivery and a pickup.
pub type Load = [f64; 2];

/// Its places are the customers from 0, then the facilities. A node may be several places.
#[derive(Clone)]
pub struct Level {
    pub customers: usize,
    pub facilities: usize,
    /// Each place's node in the instance.
    pub nodes: Vec<usize>,
    pub cost: Matrix,
    pub reverse_cost: Matrix,
    pub loads: Vec<Load>,
    pub capacity: f64,
    pub vehicle_cost: f64,
    /// The most routes, from all facilities together.
    pub vehicles: Option<usize>,
    pub has_pickups: bool,
    /// Every route has one customer.
    pub is_direct: bool,
    pub length_limit: Option<LengthLimit>,
    /// By customer, the facility that it must have. Empty if all are free.
    pub given: Vec<Option<usize>>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Tour {
    /// From 0, among the facilities.
    pub facility: usize,
    pub stops: Vec<usize>,
}

/// The most that a vehicle carries when it leaves with all deliveries and visits the stops in order.
pub fn peak_load(stops: impl Iterator<Item = Load>) -> f64 {
    stops.fold([0.0; 2], |[peak, picked], [delivery, pickup]| [(peak + delivery).max(picked + pickup), picked + pickup])
        [0]
}

/// The violation of a limit on `vehicles` by routes with these loads: what the lightest routes beyond it carry, which
/// leads a search to empty them. Each counts for at least a `violation_unit`.
pub fn fleet_excess(loads: impl Iterator<Item = Load>, vehicles: usize, violation_unit: f64) -> f64 {
    let sizes = sorted_by(loads.map(|load| load[0].max(load[1])), |size| -size);
    sizes.iter().skip(vehicles).map(|size| size + violation_unit).sum()
}

impl Level {
    /// `customers` and `facilities` are nodes, which `arc_cost` and `load` take.
    pub fn new(
        customers: &[usize],
        facilities: &[usize],
        arc_cost: impl Fn(usize, usize) -> f64,
        load: impl Fn(usize) -> Load,
        [capacity, vehicle_cost]: [f64; 2],
    ) -> Self {
        let nodes = [customers, facilities].concat();
        let cost = Matrix::square(nodes.len(), |from, to| arc_cost(nodes[from], nodes[to]));
        let loads: Vec<Load> = customers.iter().map(|&node| load(node)).collect();
        Self {
            customers: customers.len(),
            facilities: facilities.len(),
            nodes,
            reverse_cost: cost.transposed(),
            cost,
            has_pickups: loads.iter().any(|load| load[1] > 0.0),
            loads,
            capacity: tolerated(capacity),
            vehicle_cost,
            vehicles: None,
            is_direct: false,
            length_limit: None,
            given: Vec::new(),
        }
    }

    /// With a `limit` on each route's length, which is the sum of `travel` between its nodes and of their `service_times`.
    pub fn limited(mut self, limit: f64, travel: impl Fn(usize, usize) -> f64, service_times: &[f64]) -> Self {
        let (nodes, customers) = (&self.nodes, self.customers);
        let length = |from: usize, to: usize| {
            travel(nodes[from], nodes[to]) + if to < customers { service_times[nodes[to]] } else { 0.0 }
        };
        let (violation_unit, mean_load) = (self.violation_unit(), VIOLATION_UNITS_PER_CUSTOMER * self.violation_unit());
        self.length_limit = limit
            .is_finite()
            .then(|| LengthLimit::new(Matrix::square(nodes.len(), length), limit, violation_unit, mean_load));
        self
    }

    pub fn ruled(mut self, rules: &SiteRules) -> Self {
        let (customers, facilities) = self.nodes.split_at(self.customers);
        if rules.served_by.iter().any(Option::is_some) {
            let given = |&node: &usize| facilities.iter().position(|&site| Some(site) == rules.served_by[node]);
            self.given = customers.iter().map(given).collect();
        }
        self
    }

    /// Some of the customers with some of the facilities, all free to choose.
    pub fn among(&self, customers: &[usize], facilities: &[usize]) -> Self {
        let homes = Vec::from_iter(facilities.iter().map(|&facility| self.place_of(facility)));
        let (cost, load) = (|from, to| self.cost[(from, to)], |customer: usize| self.loads[customer]);
        let places = [customers, &homes].concat();
        Self {
            nodes: places.iter().map(|&place| self.nodes[place]).collect(),
            capacity: self.capacity,
            vehicles: self.vehicles,
            is_direct: self.is_direct,
            length_limit: self.length_limit.as_ref().map(|length_limit| length_limit.among(&places)),
            ..Self::new(customers, &homes, cost, load, [0.0, self.vehicle_cost])
        }
    }

    /// The customer is given to no other facility.
    #[inline]
    pub fn allows(&self, customer: usize, facility: usize) -> bool {
        self.given.get(customer).copied().flatten().is_none_or(|given| given == facility)
    }

    /// The violation of a tour's length; zero if it is within the limit.
    #[inline]
    pub fn overrun(&self, facility: usize, stops: &[usize]) -> f64 {
        self.length_limit
            .as_ref()
            .map_or(0.0, |length_limit| length_limit.overrun(length_limit.length(self.circuit(facility, stops))))
    }

    /// By customer: no route from the facility that visits it is shorter. Zeros if that makes no difference.
    fn least_lengths(&self, facility: usize) -> Vec<f64> {
        let (home, customers) = (self.place_of(facility), 0..self.customers);
        match &self.length_limit {
            Some(length_limit) if self.is_direct => {
                customers.map(|stop| length_limit.length(self.circuit(facility, &[stop]))).collect()
            }
            Some(LengthLimit { lengths, .. })
                if customers.clone().any(|stop| self.overrun(facility, &[stop]) > 0.0) =>
            {
                let outward = shortest_paths(|from, to| lengths[(from, to)], self.customers, home);
                let inward = shortest_paths(|from, to| lengths[(to, from)], self.customers, home);
                outward.into_iter().zip(inward).map(|(there, back)| there + back).collect()
            }
            _ => vec![0.0; self.customers],
        }
    }

    /// By customer: no simple test keeps the facility from serving it.
    pub fn servable(&self, facility: usize) -> Vec<bool> {
        let most = self.length_limit.as_ref().map_or(f64::INFINITY, |length_limit| length_limit.most);
        let lengths = self.least_lengths(facility).into_iter().enumerate();
        lengths.map(|(customer, length)| length <= most && self.allows(customer, facility)).collect()
    }

    /// Names a customer whom no route within the limit can visit, if there is one.
    pub fn out_of_reach(&self, limit: f64) -> Option<String> {
        let homes = |customer: usize| (0..self.facilities).filter(move |&facility| self.allows(customer, facility));
        let is_far = |&customer: &usize| homes(customer).all(|facility| self.overrun(facility, &[customer]) > 0.0);
        let (most, mut far) = (self.length_limit.as_ref()?.most, (0..self.customers).filter(is_far).peekable());
        far.peek()?;
        let lengths = Vec::from_iter((0..self.facilities).map(|facility| self.least_lengths(facility)));
        far.find_map(|customer| {
            let nearest = least_by(homes(customer), |&facility| lengths[facility][customer])?;
            (lengths[nearest][customer] > most).then(|| {
                format!(
                    "customer {} is too far for the `route_length` of {}: the shortest route to it, from node {}, has a length of {}",
                    self.nodes[customer] + 1,
                    figure(limit),
                    self.facility_node(nearest) + 1,
                    figure(lengths[nearest][customer])
                )
            })
        })
    }

    /// A facility's customers under an encoding: those of its `stretch` that it may serve, and then any others of
    /// `sequence` that it is given.
    pub fn gather<'s>(
        &self,
        facility: usize,
        stretch: &'s [usize],
        sequence: &[usize],
        buffer: &'s mut Vec<usize>,
    ) -> &'s [usize] {
        if self.given.is_empty() {
            return stretch;
        }
        buffer.clear();
        buffer.extend(stretch.iter().filter(|&&customer| self.allows(customer, facility)));
        let is_given = |gene: &&usize| self.given.get(**gene) == Some(&Some(facility)) && !stretch.contains(gene);
        buffer.extend(sequence.iter().filter(is_given));
        buffer
    }

    /// The limit on the vehicles, which these variables count.
    pub fn fleet_row(&self, variables: impl Iterator<Item = usize>) -> Option<Row> {
        self.vehicles.map(|most| Row::at_most(variables.map(|variable| (variable, 1.0)), most as f64))
    }

    pub fn place_of(&self, facility: usize) -> usize {
        self.customers + facility
    }

    pub fn facility_node(&self, facility: usize) -> usize {
        self.nodes[self.place_of(facility)]
    }

    /// The tour of these nodes, which must have their roles. The lists of nodes are in rising order.
    pub fn tour_of(&self, facility: usize, stops: impl Iterator<Item = usize>) -> Tour {
        let (customers, facilities) = self.nodes.split_at(self.customers);
        let rank = |sites: &[usize], node: usize| sites.partition_point(|&site| site < node);
        Tour { facility: rank(facilities, facility), stops: stops.map(|node| rank(customers, node)).collect() }
    }

    /// The places of a tour, from its facility and back.
    pub fn circuit<'a>(&self, facility: usize, stops: &'a [usize]) -> impl Iterator<Item = usize> + Clone + use<'a> {
        [self.place_of(facility)].into_iter().chain(stops.iter().copied()).chain([self.place_of(facility)])
    }

    /// With its vehicle.
    pub fn tour_cost(&self, facility: usize, stops: &[usize]) -> f64 {
        let home = self.place_of(facility);
        let (last, arcs) = stops.iter().fold((home, 0.0), |(from, sum), &to| (to, sum + self.cost[(from, to)]));
        self.vehicle_cost + (arcs + self.cost[(last, home)])
    }

    pub fn round_trip(&self, customer: usize, facility: usize) -> f64 {
        self.cost[(customer, self.place_of(facility))] + self.reverse_cost[(customer, self.place_of(facility))]
    }

    /// The larger of a customer's delivery and pickup.
    pub fn size(&self, customer: usize) -> f64 {
        self.loads[customer][0].max(self.loads[customer][1])
    }

    pub fn load_of(&self, customers: &[usize]) -> Load {
        [0, 1].map(|kind| customers.iter().map(|&customer| self.loads[customer][kind]).sum())
    }

    pub fn total_load(&self) -> Load {
        [0, 1].map(|kind| self.loads.iter().map(|load| load[kind]).sum())
    }

    /// A small amount of load, the least that any violation counts for.
    pub fn violation_unit(&self) -> f64 {
        let total: f64 = (0..self.customers).map(|customer| self.size(customer)).sum();
        positive_or_one(total / (VIOLATION_UNITS_PER_CUSTOMER * self.customers as f64))
    }

    /// About what it costs to serve one unit of load a little worse.
    pub fn typical_weight(&self) -> f64 {
        let mean_arc = self.cost.total() / (self.nodes.len() * self.nodes.len()) as f64;
        positive_or_one(mean_arc + VEHICLE_SHARE * self.vehicle_cost)
            / (VIOLATION_UNITS_PER_CUSTOMER * self.violation_unit())
    }

    /// The stops, cut into consecutive runs wherever the vehicle is full, a route from `facility` would be too long, or
    /// `ends` says so.
    pub fn cut_greedily(
        &self,
        facility: usize,
        stops: &[usize],
        load: impl Fn(usize) -> Load,
        ends: impl Fn(usize) -> bool,
        mut visit: impl FnMut(&[usize]),
    ) {
        let (mut start, mut peak, mut picked) = (0, 0.0_f64, 0.0);
        for (at, &stop) in stops.iter().enumerate() {
            let [delivery, pickup] = load(stop);
            let is_full = (peak + delivery).max(picked + pickup) > self.capacity;
            if at > start
                && (self.is_direct || ends(at - 1) || is_full || self.overrun(facility, &stops[start..=at]) > 0.0)
            {
                visit(&stops[start..at]);
                (start, peak, picked) = (at, 0.0, 0.0);
            }
            (peak, picked) = ((peak + delivery).max(picked + pickup), picked + pickup);
        }
        if start < stops.len() {
            visit(&stops[start..]);
        }
    }
}
