//! Routing as a Benders subproblem: one for each facility, given its customers and its least number of vehicles.
//!
//! The set-partitioning LP over all routes gives linear cuts. Where it falls short of an assignment's true cost,
//! an integer cut (Laporte and Louveaux 1993) adds the difference for that assignment alone.
//!
//! With the assignment z, the `Prices` π and μ, and S the customers that the point gives to facility f:
//!
//! ```text
//! θ_f ≥ Σ_i π_i·z_if + μ·vehicles_f
//! θ_f ≥ the same + shortfall·(1 − Σ_{i∈S} (1 − z_if) − Σ_{i∉S} z_if)
//! ```
//!
//! A limited fleet ties the facilities together. Where their best routes need too many vehicles, one more integer cut
//! charges that assignment what the best routes within the fleet cost on top.

use std::collections::HashMap;

use hublab_methods::Clock;
use hublab_methods::benders::{Cut, LEAST_SHARE, LEAST_SHORTFALL, Query};
use hublab_methods::linear::{Domain, Program, Row};

use super::Assignment;
use super::best_routes::{best_routes, from_facility};
use super::catalogue::{Catalogue, Set};
use super::fewest_vehicles;
use super::partition::best_partition;
use super::prices::{LEAST_SIDE, Pricer, Prices, simple_prices};
use crate::{Level, Tour};

/// With more routes, the catalogue's tighter cuts are not worth its memory and the passes over it.
const MOST_ROUTES: usize = 1_500_000;
/// About how many coefficients the cuts come to for each pair of customers.
const TERMS_PER_PAIR: f64 = 24.0;

pub struct RouteCuts<'a> {
    level: &'a Level,
    /// Without it, the linear cuts come from simple bounds, and the true costs from a MILP.
    catalogue: Option<Catalogue>,
    /// By facility: its θ, and its least number of vehicles.
    variables: Vec<[usize; 2]>,
    solved: HashMap<(usize, Vec<usize>), (f64, Vec<Tour>)>,
    /// With a limited fleet: the θ of what it adds, and by assignment the best routes within it.
    fleet_theta: Option<usize>,
    within_fleet: HashMap<Vec<Option<usize>>, Vec<Tour>>,
    pricer: Pricer,
}

impl<'a> RouteCuts<'a> {
    /// About how many coefficients the master comes to hold, with `further` ones for each pair of customers.
    pub fn size(level: &Level, further: f64) -> f64 {
        (level.customers as f64).powi(2) * (TERMS_PER_PAIR + further)
    }

    pub fn new(level: &'a Level, assignment: &Assignment, program: &mut Program) -> Self {
        let mut variables = Vec::new();
        for facility in 0..level.facilities {
            let served = || (0..level.customers).map(|customer| assignment.at(customer, facility));
            let fleet = program.add(
                "vehicles",
                &[level.facility_node(facility)],
                0.0,
                level.customers as f64,
                Domain::Integer { priority: 1 },
            );
            program.rows.extend((0..2).map(|kind| {
                Row::at_most(assignment.load(level, facility, kind).chain([(fleet, -level.capacity)]), 0.0)
            }));
            program.require(Row::at_least(served().map(|serve| (serve, 1.0)).chain([(fleet, -1.0)]), 0.0));
            program.lazy_rows.extend(served().map(|serve| Row::implies(serve, fleet)));
            variables.push([program.recourse(), fleet]);
        }
        let [delivered, picked] = level.total_load();
        program.require(Row::at_least(
            variables.iter().map(|pair| (pair[1], 1.0)),
            fewest_vehicles(delivered.max(picked), level.capacity),
        ));
        program.rows.extend(level.fleet_row(variables.iter().map(|pair| pair[1])));
        Self {
            level,
            catalogue: Catalogue::unpriced(level, MOST_ROUTES),
            variables,
            solved: HashMap::new(),
            fleet_theta: level.vehicles.map(|_| program.recourse()),
            within_fleet: HashMap::new(),
            pricer: Pricer::default(),
        }
    }

    /// Prices the catalogue once. False if the clock runs out first.
    fn prepare(&mut self, clock: Clock) -> bool {
        self.catalogue.as_mut().is_none_or(|catalogue| catalogue.price(self.level, clock))
    }

    pub fn separate(&mut self, assignment: &Assignment, query: &Query<'_>, cuts: &mut Vec<Cut>) {
        if !self.prepare(query.clock) {
            return;
        }
        for facility in 0..self.level.facilities {
            let [theta, fleet] = self.variables[facility];
            let serve: Vec<usize> =
                (0..self.level.customers).map(|customer| assignment.at(customer, facility)).collect();
            if serve.iter().all(|&variable| query.point[variable] < LEAST_SHARE) || query.clock.is_up() {
                continue;
            }
            let shares: Vec<f64> = serve.iter().map(|&variable| query.nudged(variable) + LEAST_SIDE).collect();
            let prices = self.prices(facility, &shares, query.point[fleet]);
            let mut terms: Vec<(usize, f64)> =
                serve.iter().copied().zip(prices.customers).chain([(fleet, prices.vehicle)]).collect();
            let linear: f64 = terms.iter().map(|term| term.1 * query.point[term.0]).sum();
            let customers = self.customers_of(assignment, facility, query.point);
            let exact = if query.is_integral {
                let Some((cost, _)) = self.solve(facility, &customers, query.clock) else {
                    return cuts.push(Cut::Failure);
                };
                Some(cost)
            } else {
                None
            };
            cuts.push(Cut::Optimality { theta, constant: 0.0, terms: terms.clone() });
            let shortfall = exact.map_or(0.0, |exact| exact - linear);
            if shortfall.is_infinite() {
                let signs =
                    serve.iter().map(|&variable| (variable, if query.point[variable] > 0.5 { 1.0 } else { -1.0 }));
                cuts.push(Cut::Feasibility(Row::at_most(signs, customers.len() as f64 - 1.0)));
            } else if shortfall > LEAST_SHORTFALL * linear.abs() {
                for (variable, slope) in &mut terms[..serve.len()] {
                    *slope += if query.point[*variable] > 0.5 { shortfall } else { -shortfall };
                }
                cuts.push(Cut::Optimality { theta, constant: shortfall * (1.0 - customers.len() as f64), terms });
            }
        }
        cuts.extend(self.fleet_cut(assignment, query));
    }

    fn fleet_cut(&mut self, assignment: &Assignment, query: &Query<'_>) -> Option<Cut> {
        let (level, theta) = (self.level, self.fleet_theta.filter(|_| query.is_integral)?);
        let apart = self.tours_apart(assignment, query)?;
        let Some(together) = self.limited_to_fleet(&apart, query.clock) else { return Some(Cut::Failure) };
        let (chosen, others) = (assignment.ones(&apart), level.customers as f64 - 1.0);
        if together.is_empty() {
            return Some(Cut::Feasibility(Row::at_most(chosen.map(|serve| (serve, 1.0)), others)));
        }
        let cost = |tours: &[Tour]| tours.iter().map(|tour| level.tour_cost(tour.facility, &tour.stops)).sum::<f64>();
        let extra = cost(&together) - cost(&apart);
        let terms = chosen.map(|serve| (serve, extra)).collect();
        (extra > 0.0).then_some(Cut::Optimality { theta, constant: -extra * others, terms })
    }

    /// The best routes within the fleet that give each facility the customers of `tours`; none if there are none.
    fn limited_to_fleet(&mut self, tours: &[Tour], clock: Clock) -> Option<Vec<Tour>> {
        if self.level.vehicles.is_none_or(|vehicles| tours.len() <= vehicles) {
            return Some(tours.to_vec());
        }
        let mut given = vec![None; self.level.customers];
        tours.iter().for_each(|tour| tour.stops.iter().for_each(|&stop| given[stop] = Some(tour.facility)));
        if !self.within_fleet.contains_key(&given) {
            let best = best_routes(&Level { given: given.clone(), ..self.level.clone() }, clock)?;
            self.within_fleet.insert(given.clone(), best);
        }
        self.within_fleet.get(&given).cloned()
    }

    fn customers_of(&self, assignment: &Assignment, facility: usize, point: &[f64]) -> Vec<usize> {
        (0..self.level.customers).filter(|&customer| point[assignment.at(customer, facility)] > 0.5).collect()
    }

    /// The best routes for an integral assignment.
    pub fn tours(&mut self, assignment: &Assignment, query: &Query<'_>) -> Option<Vec<Tour>> {
        let apart = self.tours_apart(assignment, query)?;
        self.limited_to_fleet(&apart, query.clock).filter(|tours| tours.is_empty() == apart.is_empty())
    }

    /// Each facility's best routes, as if it had the fleet to itself.
    fn tours_apart(&mut self, assignment: &Assignment, query: &Query<'_>) -> Option<Vec<Tour>> {
        let mut tours = self.prepare(query.clock).then(Vec::new)?;
        for facility in 0..self.level.facilities {
            let solved = self.solve(facility, &self.customers_of(assignment, facility, query.point), query.clock);
            tours.extend(solved.filter(|solved| solved.0.is_finite())?.1);
        }
        Some(tours)
    }

    fn prices(&mut self, facility: usize, shares: &[f64], fleet: f64) -> Prices {
        match &self.catalogue {
            Some(catalogue) => self.pricer.prices(catalogue, facility, shares, fleet),
            None => simple_prices(self.level, facility, shares, fleet),
        }
    }

    /// The cost is infinite if no routes are short enough. `None` if the clock runs out first, or HiGHS fails.
    fn solve(&mut self, facility: usize, customers: &[usize], clock: Clock) -> Option<(f64, Vec<Tour>)> {
        let key = (facility, customers.to_vec());
        if !self.solved.contains_key(&key) {
            let tours = match self.catalogue {
                _ if customers.is_empty() => Vec::new(),
                Some(_) => self.partition(facility, customers, clock)?,
                None => from_facility(self.level, facility, customers, clock)?,
            };
            let cost = tours.iter().map(|tour| self.level.tour_cost(facility, &tour.stops)).sum();
            let is_impossible = tours.is_empty() && !customers.is_empty();
            self.solved.insert(key.clone(), (if is_impossible { f64::INFINITY } else { cost }, tours));
        }
        self.solved.get(&key).cloned()
    }

    /// The best routes for these customers, from the catalogue.
    fn partition(&mut self, facility: usize, customers: &[usize], clock: Clock) -> Option<Vec<Tour>> {
        let (level, all) = (self.level, customers.iter().map(|customer| 1 << customer).sum::<Set>());
        let fewest = (0..2)
            .map(|kind| {
                fewest_vehicles(customers.iter().map(|&customer| level.loads[customer][kind]).sum(), level.capacity)
            })
            .fold(1.0, f64::max);
        let shares: Vec<f64> = (0..level.customers).map(|customer| (all >> customer & 1) as f64 + LEAST_SIDE).collect();
        let prices = self.prices(facility, &shares, fewest);
        let sets = best_partition(self.catalogue.as_ref()?, facility, all, &prices, fewest, clock);
        (!clock.is_up()).then(|| sets.iter().map(|&set| Catalogue::tour(level, facility, set)).collect())
    }
}
