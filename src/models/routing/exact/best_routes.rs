//! The best routes from given facilities by a MILP, where they are too many to list or share a fleet.

use hublab_methods::linear::Program;
use hublab_methods::milp::{self, Formulation};
use hublab_methods::{Budget, Clock, Precision, Tracker};

use super::{Assignment, Service};
use crate::{Level, Tour, peak_load};

/// Far below the gap of a proof, which adds up several facilities' routes.
const GAP: f64 = 1e-8;
/// Routes within this gap count as proved, since the solver measures its own a little differently.
const ACCEPTED_GAP: f64 = 10.0 * GAP;

struct Routes<'a> {
    level: &'a Level,
    open: Vec<usize>,
    assignment: Assignment,
    service: Service,
}

impl Formulation for Routes<'_> {
    type Solution = Vec<Tour>;

    fn encode(&self, tours: &Vec<Tour>) -> Vec<usize> {
        self.assignment.ones(tours).chain(self.open.clone()).chain(self.service.ones(self.level, tours)).collect()
    }

    fn decode(&self, point: &[f64]) -> Vec<Tour> {
        self.service.tours(self.level, point)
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
    let rooms = Vec::from_iter(open.iter().map(|&open| (open, f64::INFINITY)));
    let assignment = Assignment::of_customers(level, &rooms, &mut program);
    let routes = Routes { level, open, service: Service::new(level, &assignment, &mut program), assignment };

    let price = |tours: &Vec<Tour>| {
        let fits = |tour: &Tour| {
            peak_load(tour.stops.iter().map(|&stop| level.loads[stop])) <= level.capacity
                && level.overrun(tour.facility, &tour.stops) == 0.0
        };
        let is_complete = tours.iter().map(|tour| tour.stops.len()).sum::<usize>() == level.customers;
        (is_complete && tours.iter().all(fits))
            .then(|| tours.iter().map(|tour| level.tour_cost(tour.facility, &tour.stops)).sum())
    };
    let cheapest_entry = |stop: usize| {
        let entries = level.reverse_cost.row(stop).iter().enumerate().filter(|&(other, _)| other != stop);
        entries.map(|(_, &cost)| cost).fold(f64::MAX, f64::min)
    };
    // One of several facilities may have no route to it.
    let entered = if level.facilities == 1 { level.nodes.len() } else { level.customers };
    let least = level.vehicle_cost + (0..entered).map(cheapest_entry).sum::<f64>();
    let mut tracker = Tracker::with_clock(Budget::default(), clock);
    milp::run(&program, &routes, &price, 1, Precision::new(least, GAP), &mut tracker).ok()?;
    tracker.is_within(ACCEPTED_GAP).then(|| tracker.best_solution().unwrap_or_default())
}
