//! The MILP of a level whose customers must all be served.
//!
//! As set partitioning (Balinski and Quandt 1964), with λ_fr for route r from facility f and the assignment z:
//!
//! ```text
//! minimise  Σ cost_fr·λ_fr
//! Σ_{r∋i} λ_fr = z_if,   Σ_r λ_fr = vehicles_f,   ⌈total load / capacity⌉ ≤ Σ_f vehicles_f ≤ the fleet
//! ```

use std::collections::HashMap;

use hublab_methods::linear::{Domain, Program, Row};

use super::catalogue::{Catalogue, Set, members};
use super::{Arcs, Assignment, Demand, fewest_vehicles};
use crate::{Level, Tour};

/// With more routes than this, HiGHS does better on load flows.
const MOST_COLUMNS: usize = 60_000;
/// About how many coefficients the load flows have for each arc, and further ones for each facility.
const TERMS_PER_ARC: f64 = 20.0;
const TERMS_PER_ARC_AND_FACILITY: f64 = 4.0;

/// A column for every feasible route where they are few, which is the tightest formulation; otherwise load flows.
pub enum Service {
    Columns { columns: HashMap<(usize, Set), usize>, fleets: Vec<usize> },
    Flows(Arcs),
}

impl Service {
    /// About how many coefficients `new` would write.
    pub fn size(level: &Level) -> f64 {
        (level.customers as f64).powi(2) * (TERMS_PER_ARC + TERMS_PER_ARC_AND_FACILITY * level.facilities as f64)
    }

    pub fn new(level: &Level, assignment: &Assignment, program: &mut Program) -> Self {
        let [delivered, picked] = level.total_load();
        let fewest = fewest_vehicles(delivered.max(picked), level.capacity);
        let Some(catalogue) = Catalogue::new(level, MOST_COLUMNS) else {
            let demand = |customer: usize| {
                let terms = level.loads[customer].map(|load| {
                    (0..level.facilities).map(|facility| (assignment.at(customer, facility), load)).collect()
                });
                Demand { terms, least: level.loads[customer] }
            };
            let arcs = Arcs::new(
                level,
                assignment,
                &(0..level.customers).map(demand).collect::<Vec<_>>(),
                ["drive", "carry"],
                program,
            );
            program.require(Row::at_least(arcs.departures(level).map(|arc| (arc, 1.0)), fewest));
            program.rows.extend(level.fleet_row(arcs.departures(level)));
            return Self::Flows(arcs);
        };
        let (mut columns, mut fleets) = (HashMap::new(), Vec::new());
        for (facility, costs) in catalogue.costs.iter().enumerate() {
            let node = level.facility_node(facility);
            // Branching on the number of routes moves the bound far more than branching on one route.
            fleets.push(program.add("vehicles", &[node], 0.0, level.customers as f64, Domain::Integer { priority: 1 }));
            let mut count = vec![(fleets[facility], -1.0)];
            let mut covers: Vec<Vec<(usize, f64)>> =
                (0..level.customers).map(|customer| vec![(assignment.at(customer, facility), -1.0)]).collect();
            for (index, (&set, &cost)) in
                catalogue.sets.iter().zip(costs).enumerate().skip(1).filter(|(_, route)| route.1.is_finite())
            {
                let column = program.binary("route", &[node, index], cost, 0);
                members(set).for_each(|customer| covers[customer].push((column, 1.0)));
                count.push((column, 1.0));
                columns.insert((facility, set), column);
            }
            program.rows.extend(covers.into_iter().chain([count]).map(|terms| Row::equal(terms, 0.0)));
        }
        program.require(Row::at_least(fleets.iter().map(|&fleet| (fleet, 1.0)), fewest));
        program.rows.extend(level.fleet_row(fleets.iter().copied()));
        Self::Columns { columns, fleets }
    }

    pub fn ones(&self, level: &Level, tours: &[Tour]) -> Vec<usize> {
        let set_of = |tour: &Tour| tour.stops.iter().map(|stop| 1 << stop).sum::<Set>();
        match self {
            Self::Columns { columns, fleets } => tours
                .iter()
                .flat_map(|tour| {
                    columns.get(&(tour.facility, set_of(tour))).into_iter().chain([&fleets[tour.facility]])
                })
                .copied()
                .collect(),
            Self::Flows(arcs) => arcs.ones(level, tours).collect(),
        }
    }

    pub fn tours(&self, level: &Level, point: &[f64]) -> Vec<Tour> {
        match self {
            Self::Columns { columns, .. } => {
                let mut chosen: Vec<(usize, Set)> =
                    columns.iter().filter(|(_, column)| point[**column] > 0.5).map(|(route, _)| *route).collect();
                chosen.sort_unstable();
                chosen.into_iter().map(|(facility, set)| Catalogue::tour(level, facility, set)).collect()
            }
            Self::Flows(arcs) => arcs.tours(level, point),
        }
    }
}
