//! The MILP and the Benders master. Both hold the sites, the assignment and the first level as load flows;
//! the MILP also holds the second-level routes, which Benders leaves to a subproblem for each satellite.
//!
//! It is the project's own, from the parts in `routing::exact`. With z_is for customer i at satellite s, and supply_sd
//! for satellite s at depot d:
//!
//! ```text
//! minimise  Σ satellite_cost_s·open_s + Σ depot_cost_d·open_d + the routes of both levels
//! open_s ≤ Σ_i z_is,   Σ_d supply_sd = open_s,   supply_sd ≤ open_d
//! a satellite's delivery = Σ_i delivery_i·z_is,   the deliveries that leave d ≤ capacity_d·open_d
//! ```
//!
//! The last line holds for pickups too.

use hublab_methods::benders::{Cut, Decomposed, Decomposition, Heuristic, Query};
use hublab_methods::linear::{Program, Row, TooLarge};
use hublab_methods::milp::Formulation;
use hublab_methods::sorted_by;
use hublab_routing::exact::{Arcs, Assignment, Demand, RouteCuts, RouteModel, fewest_vehicles, sum, sum_minus};
use hublab_routing::{Level, Tour};

use super::levels::{Levels, Site};
use super::{Solution, rounding};

/// Branching settles the sites first, then the satellites' depots, and then the customers and the arcs.
const SITE_PRIORITY: u8 = 2;
const SUPPLY_PRIORITY: u8 = 1;

struct Supply<'a> {
    depots: Vec<usize>,
    assignment: Assignment<'a>,
    arcs: Arcs<'a>,
}

/// `R` is what stands for the second-level routes.
pub struct Exact<'a, R> {
    levels: &'a Levels,
    satellites: Vec<usize>,
    assignment: Assignment<'a>,
    supply: Option<Supply<'a>>,
    routes: R,
    variables: usize,
}

pub fn formulation(levels: &Levels) -> Result<(Program, Exact<'_, RouteModel<'_>>), TooLarge> {
    TooLarge::check(RouteModel::size(&levels.second) + RouteModel::size(&levels.first))?;
    Ok(Exact::build(levels, RouteModel::new))
}

pub fn decomposition(levels: &Levels) -> Decomposed<'_, Solution> {
    TooLarge::check(RouteCuts::size(&levels.second, 0.0) + RouteModel::size(&levels.first))?;
    let (master, subproblems) = Exact::build(levels, RouteCuts::new);
    Ok((master, Box::new(subproblems)))
}

/// A variable for each of the level's facilities.
fn add_sites(level: &Level, sites: &[Site], program: &mut Program) -> Vec<usize> {
    let add = |site: usize| program.binary("open", &[level.facility_node(site)], sites[site].cost, SITE_PRIORITY);
    (0..level.facilities).map(add).collect()
}

impl<'a, R> Exact<'a, R> {
    fn build(levels: &'a Levels, add_routes: impl FnOnce(&Assignment<'a>, &mut Program) -> R) -> (Program, Self) {
        let mut program = Program::default();
        let satellites = add_sites(&levels.second, &levels.satellites, &mut program);
        let assignment = Assignment::of_customers(&levels.second, &satellites, |site| levels.room(site), &mut program);
        for (site, &open) in satellites.iter().enumerate() {
            program.rows.extend(levels.satellites[site].is_required.then(|| Row::choose([open], 1)));
            program.require(Row::at_least(sum_minus(assignment.of_facility(site), open), 0.0));
        }
        let supply = levels.has_depots().then(|| Supply::new(levels, &satellites, &assignment, &mut program));
        let routes = add_routes(&assignment, &mut program);
        let variables = program.variables.len();
        (program, Self { levels, satellites, assignment, supply, routes, variables })
    }

    /// All but the second-level routes' own variables.
    fn ones(&self, [trips, tours]: &[Vec<Tour>; 2]) -> Vec<usize> {
        let mut ones: Vec<usize> =
            tours.iter().map(|tour| self.satellites[tour.facility]).chain(self.assignment.ones(tours)).collect();
        if let Some(Supply { depots, assignment, arcs }) = &self.supply {
            ones.extend(trips.iter().map(|trip| depots[trip.facility]));
            ones.extend(assignment.ones(trips).chain(arcs.ones(trips)));
        }
        ones.sort_unstable();
        ones.dedup();
        ones
    }

    fn trips(&self, point: &[f64]) -> Vec<Tour> {
        self.supply.as_ref().map(|supply| supply.arcs.tours(point)).unwrap_or_default()
    }
}

impl<'a> Supply<'a> {
    fn new(levels: &'a Levels, satellites: &[usize], customers: &Assignment<'_>, program: &mut Program) -> Self {
        let (first, total) = (&levels.first, levels.second.total_load());
        let depots = add_sites(first, &levels.depots, program);
        let assignment = Assignment::new(first, "supply", SUPPLY_PRIORITY, program);
        for (satellite, &open) in satellites.iter().enumerate() {
            program.require(Row::equal(sum_minus(assignment.of_stop(satellite), open), 0.0));
            program.rows.extend(assignment.of_stop(satellite).zip(&depots).map(|(own, &open)| Row::implies(own, open)));
        }
        for depot in (0..first.facilities).filter(|&depot| levels.depots[depot].is_required) {
            program.require(Row::choose([depots[depot]], 1));
            program.require(Row::at_least(sum(assignment.of_facility(depot)), 1.0));
        }
        let least = [0, 1].map(|kind| levels.second.loads.iter().map(|load| load[kind]).fold(f64::MAX, f64::min));
        let demand = |satellite| Demand { terms: [0, 1].map(|kind| customers.load(satellite, kind).collect()), least };
        let demands = Vec::from_iter((0..first.customers).map(demand));
        let arcs = Arcs::new(&assignment, &demands, ["haul", "freight"], program);
        program.require(Row::at_least(sum(arcs.departures()), fewest_vehicles(first, total).max(1.0)));
        for (depot, kind) in (0..first.facilities).flat_map(|depot| [(depot, 0), (depot, 1)]) {
            let (flows, room) = (arcs.throughput[depot][kind].clone(), levels.depots[depot].capacity.min(total[kind]));
            program.require(Row::at_most(sum(flows).chain([(depots[depot], -room)]), 0.0));
        }
        Self { depots, assignment, arcs }
    }
}

impl Formulation for Exact<'_, RouteModel<'_>> {
    type Solution = Solution;

    fn encode(&self, solution: &Solution) -> Vec<usize> {
        let tours = self.levels.tours(solution);
        [self.ones(&tours), self.routes.ones(&tours[1])].concat()
    }

    fn decode(&self, point: &[f64]) -> Solution {
        self.levels.solution(&self.trips(point), &self.routes.tours(point))
    }
}

impl Decomposition<Solution> for Exact<'_, RouteCuts<'_>> {
    /// Halfway between an even spread and the start.
    fn core(&self, start: Option<&Solution>) -> Vec<f64> {
        let mut core = vec![0.5 / self.satellites.len() as f64; self.variables];
        if let Some(start) = start {
            self.ones(&self.levels.tours(start)).into_iter().for_each(|variable| core[variable] += 0.5);
        }
        core
    }

    fn separate(&mut self, query: &Query<'_>, cuts: &mut Vec<Cut>) {
        self.routes.separate(query, cuts);
    }

    fn solution(&mut self, query: &Query<'_>) -> Option<(f64, Solution)> {
        let tours = query.is_integral.then(|| self.routes.tours(query))??;
        self.levels.feasible(&self.trips(query.point), &tours)
    }

    fn heuristic(&mut self) -> Option<&mut dyn Heuristic<Solution>> {
        Some(self)
    }
}

impl Heuristic<Solution> for Exact<'_, RouteCuts<'_>> {
    fn rounding(&mut self, query: &Query<'_>) -> Option<(f64, Solution)> {
        let likeliest = |open: &[usize]| sorted_by(0..open.len(), |&site| -query.point[open[site]]);
        let depots = self.supply.as_ref().map(|supply| likeliest(&supply.depots)).unwrap_or_default();
        let share = |customer, satellite| query.point[self.assignment.at(customer, satellite)];
        rounding::round(self.levels, &likeliest(&self.satellites), &depots, share)
    }
}
