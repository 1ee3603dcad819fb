//! Routing as a Benders subproblem: one for each facility, given its customers and its least number of vehicles.
//!
//! The set-partitioning LP over all routes gives a linear cut. With the assignment z, and the `Prices` π and μ:
//!
//! ```text
//! θ_f ≥ Σ_i π_i·z_if + μ·vehicles_f
//! ```
//!
//! Where that falls short of an assignment's true cost, an `integer_cut` adds the difference.
//!
//! A limited fleet ties the facilities together. Where their best routes need too many vehicles, one more integer cut
//! charges that assignment what the best routes within the fleet cost on top.

use std::collections::HashMap;

use hublab_methods::benders::{Cut, LEAST_SHARE, Query};
use hublab_methods::linear::{Program, Row};
use hublab_methods::{Clock, members, sorted_by};

use super::assignment::{Assignment, add_vehicles, fewest_vehicles, fleet_rows, sum_minus};
use super::best_routes::{best_routes, from_facility};
use super::feasible_routes::FeasibleRoutes;
use super::integer_cut::integer_cut;
use super::partition::PartitionSearch;
use super::prices::{LEAST_SIDE, Pricer, simple_prices};
use super::sets::{Set, set_of};
use crate::{Level, Tour};

/// With more routes, their tighter cuts are not worth their memory and the passes over them.
const MOST_ROUTES: usize = 1_500_000;
/// About how many coefficients the cuts come to for each pair of customers.
const TERMS_PER_PAIR: f64 = 24.0;

pub struct RouteCuts<'a> {
    level: &'a Level,
    assignment: Assignment<'a>,
    /// Without it, the linear cuts come from simple bounds, and the true costs from a MILP.
    pricer: Option<Pricer<'a>>,
    /// By facility: its θ, and its least number of vehicles.
    variables: Vec<[usize; 2]>,
    solved: HashMap<(usize, Vec<usize>), Vec<Tour>>,
    /// With a limited fleet: the θ of what it adds, and by assignment the best routes within it.
    fleet_theta: Option<usize>,
    within_fleet: HashMap<Vec<Option<usize>>, Vec<Tour>>,
}

impl<'a> RouteCuts<'a> {
    /// About how many coefficients the master comes to hold, with `further` ones for each pair of customers.
    pub fn size(level: &Level, further: f64) -> f64 {
        (level.customers as f64).powi(2) * (TERMS_PER_PAIR + further)
    }

    pub fn new(&assignment: &Assignment<'a>, program: &mut Program) -> Self {
        let (level, mut variables) = (assignment.level, Vec::new());
        for facility in 0..level.facilities {
            let fleet = add_vehicles(level, facility, program);
            for kind in 0..2 {
                program.require(Row::at_most(assignment.load(facility, kind).chain([(fleet, -level.capacity)]), 0.0));
            }
            program.require(Row::at_least(sum_minus(assignment.of_facility(facility), fleet), 0.0));
            program.lazy_rows.extend(assignment.of_facility(facility).map(|serve| Row::implies(serve, fleet)));
            variables.push([program.recourse(), fleet]);
        }
        program.rows.extend(fleet_rows(level, variables.iter().map(|pair| pair[1])));
        let pricer = FeasibleRoutes::new(level, MOST_ROUTES).map(Pricer::new);
        let fleet_theta = level.vehicles.map(|_| program.recourse());
        Self { level, assignment, pricer, variables, solved: HashMap::new(), fleet_theta, within_fleet: HashMap::new() }
    }

    /// Prices the routes once. False if the clock runs out first.
    fn prepare(&mut self, clock: Clock) -> bool {
        self.pricer.as_mut().is_none_or(|pricer| pricer.routes.price(clock))
    }

    pub fn separate(&mut self, query: &Query<'_>, cuts: &mut Vec<Cut>) {
        if !self.prepare(query.clock) {
            return;
        }
        let assignment = self.assignment;
        for facility in 0..self.level.facilities {
            let ([theta, fleet], serve) = (self.variables[facility], assignment.of_facility(facility));
            if serve.clone().all(|variable| query.point[variable] < LEAST_SHARE) || query.clock.is_up() {
                continue;
            }
            let shares = Vec::from_iter(serve.clone().map(|variable| query.nudged(variable) + LEAST_SIDE));
            let prices = match &mut self.pricer {
                Some(pricer) => pricer.prices(facility, &shares, query.point[fleet]),
                None => simple_prices(self.level, facility, &shares, query.point[fleet]),
            };
            let terms = Vec::from_iter(serve.clone().zip(prices.customers).chain([(fleet, prices.vehicle)]));
            cuts.push(Cut::Optimality { theta, constant: 0.0, terms: terms.clone() });
            if query.is_integral {
                let Some((cost, _)) = self.solve(facility, query) else { return cuts.push(Cut::Failure) };
                cuts.extend(integer_cut((theta, 0.0, &terms), serve, query.point, cost));
            }
        }
        cuts.extend(self.fleet_cut(query));
    }

    fn fleet_cut(&mut self, query: &Query<'_>) -> Option<Cut> {
        let (level, theta) = (self.level, self.fleet_theta.filter(|_| query.is_integral)?);
        let apart = self.tours_apart(query)?;
        let Some(together) = self.limited_to_fleet(&apart, query.clock) else { return Some(Cut::Failure) };
        let extra = if together.is_empty() { f64::INFINITY } else { level.cost_of(&together) - level.cost_of(&apart) };
        integer_cut((theta, 0.0, &[]), self.assignment.ones(&apart), query.point, extra)
    }

    /// The best routes within the fleet that give each facility the customers of `tours`; none if there are none.
    fn limited_to_fleet(&mut self, tours: &[Tour], clock: Clock) -> Option<Vec<Tour>> {
        if self.level.vehicles.is_none_or(|vehicles| tours.len() <= vehicles) {
            return Some(tours.to_vec());
        }
        let given = self.level.assignment(tours);
        if !self.within_fleet.contains_key(&given) {
            let best = best_routes(&Level { given: given.clone(), ..self.level.clone() }, clock)?;
            self.within_fleet.insert(given.clone(), best);
        }
        self.within_fleet.get(&given).cloned()
    }

    /// The best routes for an integral assignment.
    pub fn tours(&mut self, query: &Query<'_>) -> Option<Vec<Tour>> {
        let apart = self.tours_apart(query)?;
        self.limited_to_fleet(&apart, query.clock).filter(|tours| tours.is_empty() == apart.is_empty())
    }

    /// Each facility's best routes, as if it had the fleet to itself.
    fn tours_apart(&mut self, query: &Query<'_>) -> Option<Vec<Tour>> {
        let mut tours = self.prepare(query.clock).then(Vec::new)?;
        for facility in 0..self.level.facilities {
            tours.extend(self.solve(facility, query).filter(|solved| solved.0.is_finite())?.1);
        }
        Some(tours)
    }

    /// The cost is infinite if no routes are short enough. `None` if the clock runs out first, or HiGHS fails.
    fn solve(&mut self, facility: usize, query: &Query<'_>) -> Option<(f64, Vec<Tour>)> {
        let is_served = |&customer: &usize| query.point[self.assignment.at(customer, facility)] > 0.5;
        let key = (facility, Vec::from_iter((0..self.level.customers).filter(is_served)));
        if key.1.is_empty() {
            return Some((0.0, Vec::new()));
        }
        if !self.solved.contains_key(&key) {
            let tours = match &mut self.pricer {
                Some(pricer) => best_partition(pricer, facility, &key.1, query.clock)?,
                None => from_facility(self.level, facility, &key.1, query.clock)?,
            };
            self.solved.insert(key.clone(), tours);
        }
        let tours = self.solved.get(&key)?.clone();
        Some((if tours.is_empty() { f64::INFINITY } else { self.level.cost_of(&tours) }, tours))
    }
}

/// The best routes for these customers; none if there are none. Their LP's reduced costs keep the search short.
fn best_partition(pricer: &mut Pricer<'_>, facility: usize, customers: &[usize], clock: Clock) -> Option<Vec<Tour>> {
    let (level, all) = (pricer.routes.level, set_of(customers.iter().copied()));
    let fewest = fewest_vehicles(level, level.load_of(customers)).max(1.0);
    let shares = Vec::from_iter((0..level.customers).map(|customer| (all >> customer & 1) as f64 + LEAST_SIDE));
    let prices = pricer.prices(facility, &shares, fewest);
    let routes = pricer.routes.sets.iter().zip(&pricer.routes.costs[facility]).skip(1);
    let reduced = routes.filter(|(set, cost)| **set & !all == 0 && cost.is_finite()).map(|(&set, cost)| {
        (set, cost - prices.vehicle - members(set).map(|customer| prices.customers[customer]).sum::<f64>())
    });
    let mut by_lowest = vec![Vec::new(); level.customers];
    for route in sorted_by(reduced, |route| route.1) {
        by_lowest[route.0.trailing_zeros() as usize].push(route);
    }
    let mut search = PartitionSearch::new(all, f64::INFINITY, clock);
    extend(&mut search, &by_lowest, [prices.vehicle, fewest], 0.0);
    let tours = search.best.into_iter().flatten().map(|set| FeasibleRoutes::tour(level, facility, set));
    (!clock.is_up()).then(|| tours.collect())
}

/// The next route has the lowest customer left. `fleet` is a vehicle's price, and the fewest that can do.
fn extend(search: &mut PartitionSearch, by_lowest: &[Vec<(Set, f64)>], fleet: [f64; 2], reduced_cost: f64) {
    let ([vehicle, fewest], used) = (fleet, search.path.len() as f64);
    if !search.ends_here(reduced_cost + vehicle * used) {
        let bound = reduced_cost + vehicle * fewest.max(used + 1.0);
        let routes = &by_lowest[search.left.trailing_zeros() as usize];
        search.branch(bound, routes, |search, _, own| extend(search, by_lowest, fleet, reduced_cost + own));
    }
}
