//! The best routes from given facilities by the MILP of `formulation`, where they are too many to enumerate or share a fleet.

use hublab_methods::linear::Program;
use hublab_methods::milp::{self, Formulation};
use hublab_methods::{Budget, Clock, Precision, Tracker};

use super::assignment::Assignment;
use super::formulation::RouteModel;
use super::prices::cheapest_entry;
use crate::{Level, Tour};

/// Far below the gap of a proof, which adds up several facilities' routes.
const GAP: f64 = 1e-8;
/// Routes within this gap count as proved, since the solver measures its own a little differently.
const ACCEPTED_GAP: f64 = 10.0 * GAP;

struct Routes<'a> {
    open: Vec<usize>,
    assignment: Assignment<'a>,
    model: RouteModel<'a>,
}

impl Formulation for Routes<'_> {
    type Solution = Vec<Tour>;

    fn encode(&self, tours: &Vec<Tour>) -> Vec<usize> {
        self.assignment.ones(tours).chain(self.open.clone()).chain(self.model.ones(tours)).collect()
    }

    fn decode(&self, point: &[f64]) -> Vec<Tour> {
        self.model.tours(point)
    }
}

/// For some customers of one facility.
pub fn from_facility(level: &Level, facility: usize, customers: &[usize], clock: Clock) -> Option<Vec<Tour>> {
    let in_level = |tour: Tour| Tour { facility, stops: tour.stops.iter().map(|&stop| customers[stop]).collect() };
    Some(best_routes(&level.among(customers, &[facility]), clock)?.into_iter().map(in_level).collect())
}

/// No routes if it is proved that there are none, and `None` if nothing is proved.
pub fn best_routes(level: &Level, clock: Clock) -> Option<Vec<Tour>> {
    let mut program = Program::default();
    let open = Vec::from_iter((0..level.facilities).map(|_| program.binary("open", &[], 0.0, 0)));
    let assignment = Assignment::of_customers(level, &open, |_| f64::INFINITY, &mut program);
    let routes = Routes { open, model: RouteModel::new(&assignment, &mut program), assignment };

    let price = |tours: &Vec<Tour>| {
        let is_complete = tours.iter().map(|tour| tour.stops.len()).sum::<usize>() == level.customers;
        (is_complete && tours.iter().all(|tour| level.is_feasible(tour))).then(|| level.cost_of(tours))
    };
    // One of several facilities may have no route to it.
    let entered = if level.facilities == 1 { level.nodes.len() } else { level.customers };
    let least =
        level.vehicle_cost + (0..entered).map(|place| cheapest_entry(level, place, 0..level.nodes.len())).sum::<f64>();
    let mut tracker = Tracker::with_clock(Budget::default(), clock);
    milp::run(&program, &routes, &price, 1, Precision::new(least, GAP), &mut tracker).ok()?;
    tracker.is_within(ACCEPTED_GAP).then(|| tracker.best_solution().unwrap_or_default())
}
