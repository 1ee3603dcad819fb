//! Which facility serves each stop.
//!
//! With z_if for facility f serving customer i, and q for the deliveries and again for the pickups:
//!
//! ```text
//! Σ_f z_if = 1,   z_if ≤ open_f,   Σ_i q_i·z_if ≤ capacity_f·open_f
//! ```

use hublab_methods::linear::{Program, Row};

use crate::{Level, Tour};

/// Keeps rounding from asking for another vehicle when the load just fills some.
const FLEET_SLACK: f64 = 1e-9;

/// A binary variable for each stop and facility.
pub struct Assignment {
    first: usize,
    facilities: usize,
}

impl Assignment {
    pub fn new(level: &Level, name: &'static str, priority: u8, program: &mut Program) -> Self {
        let first = program.variables.len();
        for (stop, facility) in
            (0..level.customers).flat_map(|stop| (0..level.facilities).map(move |facility| (stop, facility)))
        {
            program.binary(name, &[level.nodes[stop], level.facility_node(facility)], 0.0, priority);
        }
        Self { first, facilities: level.facilities }
    }

    /// Each customer has one facility, which is open and has room. `facilities` gives that variable and that capacity.
    pub fn of_customers(level: &Level, facilities: &[(usize, f64)], program: &mut Program) -> Self {
        let assignment = Self::new(level, "serve", 0, program);
        program.rows.extend(
            (0..level.customers).map(|customer| {
                Row::choose((0..level.facilities).map(|facility| assignment.at(customer, facility)), 1)
            }),
        );
        for (facility, &(open, capacity)) in facilities.iter().enumerate() {
            for (customer, _) in level.servable(facility).into_iter().enumerate().filter(|own| !own.1) {
                program.variables[assignment.at(customer, facility)].upper = 0.0;
            }
            program
                .rows
                .extend((0..level.customers).map(|customer| Row::implies(assignment.at(customer, facility), open)));
            for kind in (0..2).filter(|&kind| level.total_load()[kind] > capacity) {
                program.require(Row::at_most(assignment.load(level, facility, kind).chain([(open, -capacity)]), 0.0));
            }
        }
        assignment
    }

    pub fn at(&self, stop: usize, facility: usize) -> usize {
        self.first + stop * self.facilities + facility
    }

    /// The facility's deliveries (`kind` 0) or pickups.
    pub fn load<'a>(
        &'a self,
        level: &'a Level,
        facility: usize,
        kind: usize,
    ) -> impl Iterator<Item = (usize, f64)> + 'a {
        level.loads.iter().enumerate().map(move |(customer, load)| (self.at(customer, facility), load[kind]))
    }

    pub fn ones<'a>(&'a self, tours: &'a [Tour]) -> impl Iterator<Item = usize> + 'a {
        tours.iter().flat_map(|tour| tour.stops.iter().map(|&stop| self.at(stop, tour.facility)))
    }
}

/// The fewest vehicles that can carry `load`.
pub fn fewest_vehicles(load: f64, capacity: f64) -> f64 {
    (load / capacity - FLEET_SLACK).ceil()
}
