//! One level of routes as the solvers see it.

use hublab_core::input::Matrix;
use hublab_methods::model::{Node, figure};
use hublab_methods::{Price, least_by, positive_or_one, sorted_by, tolerated};

use super::echelon::{Echelon, Load, NodeRoute, peak_load, plus, with_stop};
use super::length_limit::{LengthLimit, round_trips};

/// A customer's mean load in violation units: with fewer, a slight overload is punished more like a large one.
pub const VIOLATION_UNITS_PER_CUSTOMER: f64 = 20.0;
/// The share of a vehicle's cost that serving one customer worse is taken to add.
const VEHICLE_SHARE: f64 = 0.1;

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
    /// A small amount of load, the least that any violation counts for.
    pub violation_unit: f64,
    /// About what it costs to serve one unit of load a little worse.
    pub typical_weight: f64,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Tour {
    /// From 0, among the facilities.
    pub facility: usize,
    pub stops: Vec<usize>,
}

impl Level {
    /// `stops` are the echelon's in any order. `loads` are by node, and so is `served_by` unless it is empty.
    pub fn new(echelon: &Echelon, stops: &[usize], loads: &[Load], served_by: &[Option<usize>]) -> Self {
        let (nodes, customers) = ([stops, &echelon.facilities].concat(), stops.len());
        let cost = Matrix::square(nodes.len(), |from, to| echelon.arc_cost((nodes[from], nodes[to])));
        let mean_arc = cost.total() / cost.cells().len() as f64;
        // No vehicle needs more room than all loads together, and a finite capacity keeps the formulations finite.
        let everything: f64 = echelon.stops.iter().flat_map(|&node| loads[node]).sum();
        let loads = Vec::from_iter(stops.iter().map(|&node| loads[node]));
        let sizes: f64 = loads.iter().map(|load| load[0].max(load[1])).sum();
        let violation_unit = positive_or_one(sizes / (VIOLATION_UNITS_PER_CUSTOMER * customers as f64));
        let mean_load = VIOLATION_UNITS_PER_CUSTOMER * violation_unit;
        let length = |from: usize, to: usize| {
            let service = if to < customers { echelon.service_time[nodes[to]] } else { 0.0 };
            echelon.arc_length((nodes[from], nodes[to])) + service
        };
        let limited = |limit| LengthLimit::new(Matrix::square(nodes.len(), length), limit, violation_unit, mean_load);
        let given = |&node: &usize| echelon.facilities.iter().position(|&site| Some(site) == served_by[node]);
        Self {
            customers,
            facilities: echelon.facilities.len(),
            reverse_cost: cost.transposed(),
            capacity: tolerated(echelon.vehicle_capacity.min(everything + 1.0)),
            vehicle_cost: echelon.vehicle_cost,
            vehicles: echelon.vehicles,
            has_pickups: loads.iter().any(|load| load[1] > 0.0),
            is_direct: false,
            length_limit: Some(echelon.route_length).filter(|limit| limit.is_finite()).map(limited),
            given: if served_by.iter().any(Option::is_some) { stops.iter().map(given).collect() } else { Vec::new() },
            violation_unit,
            typical_weight: positive_or_one(mean_arc + VEHICLE_SHARE * echelon.vehicle_cost) / mean_load,
            nodes,
            cost,
            loads,
        }
    }

    /// Some of the customers with some of the facilities, all free to choose.
    pub fn among(&self, customers: &[usize], facilities: &[usize]) -> Self {
        let places = Vec::from_iter(customers.iter().copied().chain(facilities.iter().map(|&own| self.place_of(own))));
        let cost = Matrix::square(places.len(), |from, to| self.cost[(places[from], places[to])]);
        Self {
            customers: customers.len(),
            facilities: facilities.len(),
            nodes: places.iter().map(|&place| self.nodes[place]).collect(),
            reverse_cost: cost.transposed(),
            cost,
            loads: customers.iter().map(|&customer| self.loads[customer]).collect(),
            length_limit: self.length_limit.as_ref().map(|length_limit| length_limit.among(&places)),
            given: Vec::new(),
            ..*self
        }
    }

    /// By customer, the facility of its tour.
    pub fn assignment(&self, tours: &[Tour]) -> Vec<Option<usize>> {
        let mut facility_of = vec![None; self.customers];
        tours.iter().for_each(|tour| tour.stops.iter().for_each(|&stop| facility_of[stop] = Some(tour.facility)));
        facility_of
    }

    /// The customer is given to no other facility.
    #[inline]
    pub fn allows(&self, customer: usize, facility: usize) -> bool {
        self.given.get(customer).copied().flatten().is_none_or(|given| given == facility)
    }

    pub fn place_of(&self, facility: usize) -> usize {
        self.customers + facility
    }

    pub fn facility_node(&self, facility: usize) -> usize {
        self.nodes[self.place_of(facility)]
    }

    /// The tour of a valid route. The lists of nodes must be in rising order.
    pub fn tour_of(&self, (facility, stops): NodeRoute<'_>) -> Tour {
        let (customers, facilities) = self.nodes.split_at(self.customers);
        let rank = |sites: &[usize], node: Node| sites.partition_point(|&site| site < node.index());
        Tour { facility: rank(facilities, facility), stops: stops.iter().map(|&node| rank(customers, node)).collect() }
    }

    /// The tour's facility and stops in a solution.
    pub fn nodes_of(&self, tour: &Tour) -> (Node, Vec<Node>) {
        (Node::at(self.facility_node(tour.facility)), Node::list(tour.stops.iter().map(|&stop| self.nodes[stop])))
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

    pub fn cost_of(&self, tours: &[Tour]) -> f64 {
        tours.iter().map(|tour| self.tour_cost(tour.facility, &tour.stops)).sum()
    }

    /// The violation of a tour's length; zero if it is within the limit.
    #[inline]
    pub fn overrun(&self, facility: usize, stops: &[usize]) -> f64 {
        self.length_limit.as_ref().map_or(0.0, |limit| limit.overrun(limit.length(self.circuit(facility, stops))))
    }

    #[inline]
    pub fn tour_price(&self, facility: usize, stops: &[usize]) -> Price {
        Price { cost: self.tour_cost(facility, stops), violation: self.overrun(facility, stops) }
    }

    /// A vehicle can carry the stops in this order.
    pub fn fits(&self, stops: &[usize]) -> bool {
        peak_load(stops.iter().map(|&stop| self.loads[stop])) <= self.capacity
    }

    pub fn is_feasible(&self, tour: &Tour) -> bool {
        self.fits(&tour.stops) && self.overrun(tour.facility, &tour.stops) == 0.0
    }

    pub fn round_trip(&self, customer: usize, facility: usize) -> f64 {
        self.cost[(customer, self.place_of(facility))] + self.reverse_cost[(customer, self.place_of(facility))]
    }

    /// The larger of a customer's delivery and pickup.
    pub fn size(&self, customer: usize) -> f64 {
        self.loads[customer][0].max(self.loads[customer][1])
    }

    pub fn mean_load(&self) -> f64 {
        VIOLATION_UNITS_PER_CUSTOMER * self.violation_unit
    }

    #[inline]
    pub fn load_of(&self, customers: &[usize]) -> Load {
        customers.iter().fold([0.0; 2], |sum, &customer| plus(sum, self.loads[customer]))
    }

    pub fn total_load(&self) -> Load {
        self.loads.iter().copied().fold([0.0; 2], plus)
    }

    /// The violation of a `capacity`.
    #[inline]
    pub fn overload(&self, load: f64, capacity: f64) -> f64 {
        if load > capacity { load - capacity + self.violation_unit } else { 0.0 }
    }

    /// The violation of a limit on `vehicles` by routes with these loads: what the lightest routes beyond it carry, which
    /// leads a search to empty them.
    pub fn fleet_excess(&self, loads: impl Iterator<Item = Load>, vehicles: usize) -> f64 {
        let sizes = sorted_by(loads.map(|load| load[0].max(load[1])), |size| -size);
        sizes.iter().skip(vehicles).map(|size| size + self.violation_unit).sum()
    }

    /// For debug assertions: a `predicted` price is the `real` one, but for rounding in sums of arcs and of `other_costs`.
    pub fn confirms(&self, predicted: Price, real: Price, other_costs: f64) -> bool {
        let load = self.mean_load();
        real.is_close_to(predicted, Price { cost: self.typical_weight * load + other_costs, violation: load })
    }

    /// By customer: no route from the facility that visits it is shorter. Zeros if that makes no difference.
    fn least_lengths(&self, facility: usize) -> Vec<f64> {
        let is_any_far = (0..self.customers).any(|stop| self.overrun(facility, &[stop]) > 0.0);
        match self.length_limit.as_ref().filter(|_| is_any_far) {
            Some(limit) if self.is_direct => {
                (0..self.customers).map(|stop| limit.length(self.circuit(facility, &[stop]))).collect()
            }
            Some(limit) => round_trips(&limit.lengths, self.customers, self.place_of(facility)),
            None => vec![0.0; self.customers],
        }
    }

    /// The customers that a simple test keeps the facility from serving.
    pub fn unservable(&self, facility: usize) -> impl Iterator<Item = usize> {
        let (most, lengths) = (self.length_limit.as_ref().map_or(0.0, |own| own.most), self.least_lengths(facility));
        (0..self.customers).filter(move |&customer| lengths[customer] > most || !self.allows(customer, facility))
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
            let length = Some(lengths[nearest][customer]).filter(|&length| length > most)?;
            let (customer, site) = (self.nodes[customer] + 1, self.facility_node(nearest) + 1);
            let [limit, length] = [limit, length].map(figure);
            Some(format!(
                "customer {customer} is too far for the `route_length` of {limit}: the shortest route to it, from node {site}, has a length of {length}"
            ))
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

    /// Splits a giant tour greedily: a route ends where the vehicle is full, where it would get too long from
    /// `facility`, or at a position that `ends` picks. `loads` are by stop.
    #[inline]
    pub fn split<'s>(
        &self,
        facility: usize,
        stops: &'s [usize],
        loads: &[Load],
        ends: impl Fn(usize) -> bool,
    ) -> impl Iterator<Item = &'s [usize]> {
        let mut end = 0;
        std::iter::from_fn(move || {
            let (start, mut carried) = (end, with_stop([0.0; 2], loads[*stops.get(end)?]));
            let starts_another = |&at: &usize| {
                carried = with_stop(carried, loads[stops[at]]);
                let is_full = self.is_direct || carried[0] > self.capacity;
                is_full || ends(at - 1) || self.overrun(facility, &stops[start..=at]) > 0.0
            };
            end = (start + 1..stops.len()).find(starts_another).unwrap_or(stops.len());
            Some(&stops[start..end])
        })
    }
}
