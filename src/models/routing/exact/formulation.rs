//! The MILP of a level whose customers must all be served.
//!
//! As set partitioning (Balinski and Quandt 1964), with λ_fr for route r from facility f and the assignment z:
//!
//! ```text
//! minimise  Σ cost_fr·λ_fr   subject to  Σ_{r∋i} λ_fr = z_if,   Σ_r λ_fr = vehicles_f
//! ```

use std::collections::BTreeMap;

use hublab_methods::linear::{Program, Row};
use hublab_methods::{Clock, members};

use super::assignment::{Assignment, add_vehicles, fleet_rows, sum_minus};
use super::feasible_routes::FeasibleRoutes;
use super::flows::{Arcs, Demand};
use super::sets::{Set, set_of};
use crate::{Level, Tour};

/// With more routes than this, HiGHS does better on load flows.
const MOST_COLUMNS: usize = 60_000;
/// About how many coefficients the load flows have for each arc, and further ones for each facility.
const TERMS_PER_ARC: f64 = 20.0;
const TERMS_PER_ARC_AND_FACILITY: f64 = 4.0;

/// A column for every feasible route where they are few, which is the tightest formulation; otherwise load flows.
pub enum RouteModel<'a> {
    Columns { level: &'a Level, columns: BTreeMap<(usize, Set), usize>, fleets: Vec<usize> },
    Flows(Arcs<'a>),
}

impl<'a> RouteModel<'a> {
    /// About how many coefficients `new` would write.
    pub fn size(level: &Level) -> f64 {
        (level.customers as f64).powi(2) * (TERMS_PER_ARC + TERMS_PER_ARC_AND_FACILITY * level.facilities as f64)
    }

    pub fn new(assignment: &Assignment<'a>, program: &mut Program) -> Self {
        let level = assignment.level;
        let Some(mut routes) = FeasibleRoutes::new(level, MOST_COLUMNS) else {
            return Self::flows(assignment, program);
        };
        routes.price(Clock::start(None));
        let (mut columns, mut fleets) = (BTreeMap::new(), Vec::new());
        for (facility, costs) in routes.costs.iter().enumerate() {
            fleets.push(add_vehicles(level, facility, program));
            let (mut all, mut visits) = (Vec::new(), vec![Vec::new(); level.customers]);
            for index in (1..costs.len()).filter(|&index| costs[index].is_finite()) {
                let column = program.binary("route", &[level.facility_node(facility), index], costs[index], 0);
                members(routes.sets[index]).for_each(|customer| visits[customer].push(column));
                all.push(column);
                columns.insert((facility, routes.sets[index]), column);
            }
            let totals = visits.into_iter().zip(assignment.of_facility(facility)).chain([(all, fleets[facility])]);
            program.rows.extend(totals.map(|(columns, total)| Row::equal(sum_minus(columns, total), 0.0)));
        }
        program.rows.extend(fleet_rows(level, fleets.iter().copied()));
        Self::Columns { level, columns, fleets }
    }

    pub fn flows(assignment: &Assignment<'a>, program: &mut Program) -> Self {
        let demand = |(customer, &least): (usize, &[f64; 2])| Demand {
            terms: least.map(|load| assignment.of_stop(customer).map(|serve| (serve, load)).collect()),
            least,
        };
        let demands = Vec::from_iter(assignment.level.loads.iter().enumerate().map(demand));
        let arcs = Arcs::new(assignment, &demands, ["drive", "carry"], program);
        program.rows.extend(fleet_rows(assignment.level, arcs.departures()));
        Self::Flows(arcs)
    }

    pub fn ones(&self, tours: &[Tour]) -> Vec<usize> {
        match self {
            Self::Columns { columns, fleets, .. } => {
                let column = |tour: &Tour| columns.get(&(tour.facility, set_of(tour.stops.iter().copied()))).copied();
                tours.iter().flat_map(|tour| column(tour).into_iter().chain([fleets[tour.facility]])).collect()
            }
            Self::Flows(arcs) => arcs.ones(tours).collect(),
        }
    }

    pub fn tours(&self, point: &[f64]) -> Vec<Tour> {
        match self {
            Self::Columns { level, columns, .. } => {
                let chosen = columns.iter().filter(|(_, column)| point[**column] > 0.5);
                chosen.map(|(&(facility, set), _)| FeasibleRoutes::tour(level, facility, set)).collect()
            }
            Self::Flows(arcs) => arcs.tours(point),
        }
    }
}
