//! The best routes from one facility by a MILP, for customers whose routes are too many to list.

use super::{Assignment, Service};
use crate::methods::linear::Program;
use crate::methods::milp::{self, Formulation};
use crate::methods::{Budget, Clock, Precision, Tracker};
use crate::routing::{Level, Tour, peak_load};

/// Far below the gap of a proof, which adds up several facilities' routes.
const GAP: f64 = 1e-8;
/// Routes within this gap count as proved, since the solver measures its own a little differently.
const ACCEPTED_GAP: f64 = 10.0 * GAP;

struct Routes<'a> {
    level: &'a Level,
    open: usize,
    assignment: Assignment,
    service: Service,
}

impl Formulation for Routes<'_> {
    type Solution = Vec<Tour>;

    fn encode(&self, tours: &Vec<Tour>) -> Vec<usize> {
        self.assignment.ones(tours).chain([self.open]).chain(self.service.ones(self.level, tours)).collect()
    }

    fn decode(&self, point: &[f64]) -> Vec<Tour> {
        self.service.tours(self.level, point)
    }
}

/// No routes if it is proved that there are none, and `None` if nothing is proved.
pub fn solve_by_milp(level: &Level, facility: usize, customers: &[usize], clock: Clock) -> Option<Vec<Tour>> {
    let own = level.among(customers, &[facility]);
    let mut program = Program::default();
    let open = program.binary("open", &[], 0.0, 0);
    let assignment = Assignment::of_customers(&own, &[(open, f64::INFINITY)], &mut program);
    let routes = Routes { level: &own, open, service: Service::new(&own, &assignment, &mut program), assignment };

    let price = |tours: &Vec<Tour>| {
        let fits = |tour: &Tour| {
            peak_load(tour.stops.iter().map(|&stop| own.loads[stop])) <= own.capacity
                && own.overrun(0, &tour.stops) == 0.0
        };
        let is_complete = tours.iter().map(|tour| tour.stops.len()).sum::<usize>() == own.customers;
        (is_complete && tours.iter().all(fits)).then(|| tours.iter().map(|tour| own.tour_cost(0, &tour.stops)).sum())
    };
    let cheapest_entry = |stop: usize| {
        let entries = own.reverse_cost.row(stop).iter().enumerate().filter(|&(other, _)| other != stop);
        entries.map(|(_, &cost)| cost).fold(f64::MAX, f64::min)
    };
    let least = own.vehicle_cost + (0..own.nodes.len()).map(cheapest_entry).sum::<f64>();
    let mut tracker = Tracker::with_clock(Budget::default(), clock);
    milp::run(&program, &routes, &price, 1, Precision::new(least, GAP), &mut tracker).ok()?;
    let in_level = |tour: Tour| Tour { facility, stops: tour.stops.iter().map(|&stop| customers[stop]).collect() };
    tracker.is_within(ACCEPTED_GAP).then(|| tracker.best_solution().into_iter().flatten().map(in_level).collect())
}
