//! Which facility serves each stop, and how many vehicles that takes.
//!
//! With z_if for facility f serving customer i, and q for the deliveries and again for the pickups:
//!
//! ```text
//! Σ_f z_if = 1,   z_if ≤ open_f,   Σ_i q_i·z_if ≤ capacity_f·open_f
//! ⌈Σ_i q_i / vehicle_capacity⌉ ≤ the routes ≤ the fleet
//! ```

use hublab_methods::linear::{Domain, Program, Row};

use crate::{Level, Load, Tour};

/// Keeps rounding from asking for another vehicle when the load just fills some.
const FLEET_SLACK: f64 = 1e-9;

/// The terms of Σ `variables`.
pub fn sum(variables: impl IntoIterator<Item = usize>) -> impl Iterator<Item = (usize, f64)> {
    variables.into_iter().map(|variable| (variable, 1.0))
}

/// The terms of Σ `variables` − `other`.
pub fn sum_minus(variables: impl IntoIterator<Item = usize>, other: usize) -> impl Iterator<Item = (usize, f64)> {
    sum(variables).chain([(other, -1.0)])
}

/// A binary variable for each stop and facility.
#[derive(Clone, Copy)]
pub struct Assignment<'a> {
    pub level: &'a Level,
    first: usize,
}

impl<'a> Assignment<'a> {
    pub fn new(level: &'a Level, name: &'static str, priority: u8, program: &mut Program) -> Self {
        let (first, (stops, facilities)) = (program.variables.len(), level.nodes.split_at(level.customers));
        for &stop in stops {
            facilities.iter().for_each(|&facility| _ = program.binary(name, &[stop, facility], 0.0, priority));
        }
        Self { level, first }
    }

    /// Each customer has one facility, which is `open` and has `room`.
    pub fn of_customers(level: &'a Level, open: &[usize], room: impl Fn(usize) -> f64, program: &mut Program) -> Self {
        let assignment = Self::new(level, "serve", 0, program);
        program.rows.extend((0..level.customers).map(|customer| Row::choose(assignment.of_stop(customer), 1)));
        for (facility, &open) in open.iter().enumerate() {
            for customer in level.unservable(facility) {
                program.variables[assignment.at(customer, facility)].upper = 0.0;
            }
            program.rows.extend(assignment.of_facility(facility).map(|serve| Row::implies(serve, open)));
            for kind in (0..2).filter(|&kind| level.total_load()[kind] > room(facility)) {
                program.require(Row::at_most(assignment.load(facility, kind).chain([(open, -room(facility))]), 0.0));
            }
        }
        assignment
    }

    pub fn at(&self, stop: usize, facility: usize) -> usize {
        self.first + stop * self.level.facilities + facility
    }

    /// By facility.
    pub fn of_stop(&self, stop: usize) -> impl Iterator<Item = usize> + Clone {
        self.at(stop, 0)..self.at(stop + 1, 0)
    }

    /// By stop.
    pub fn of_facility(&self, facility: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.level.customers).map(move |stop| self.at(stop, facility))
    }

    /// The facility's deliveries (`kind` 0) or pickups.
    pub fn load(&self, facility: usize, kind: usize) -> impl Iterator<Item = (usize, f64)> {
        self.of_facility(facility).zip(self.level.loads.iter().map(move |load| load[kind]))
    }

    pub fn ones(&self, tours: &[Tour]) -> impl Iterator<Item = usize> {
        tours.iter().flat_map(|tour| tour.stops.iter().map(|&stop| self.at(stop, tour.facility)))
    }
}

/// The fewest vehicles that can carry `load`.
pub fn fewest_vehicles(level: &Level, [delivered, picked]: Load) -> f64 {
    (delivered.max(picked) / level.capacity - FLEET_SLACK).ceil()
}

/// A variable for the facility's number of routes. Branching on it moves the bound far more than branching on one route.
pub fn add_vehicles(level: &Level, facility: usize, program: &mut Program) -> usize {
    let domain = Domain::Integer { priority: 1 };
    program.add("vehicles", &[level.facility_node(facility)], 0.0, level.customers as f64, domain)
}

/// The most routes, which these variables count.
pub fn fleet_limit(level: &Level, routes: impl Iterator<Item = usize>) -> Option<Row> {
    level.vehicles.map(|most| Row::choose_at_most(routes, most))
}

/// The fewest routes and the most.
pub fn fleet_rows(level: &Level, routes: impl Iterator<Item = usize> + Clone) -> impl Iterator<Item = Row> {
    let fewest = Row::at_least(sum(routes.clone()), fewest_vehicles(level, level.total_load()));
    [fewest].into_iter().chain(fleet_limit(level, routes))
}
