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
use hublab_routing::Tour;
use hublab_routing::exact::{Arcs, Assignment, Demand, RouteCuts, Service, fewest_vehicles};

use super::levels::Levels;
use super::{Solution, rounding};

/// Branching settles the sites first, then the satellites' depots, and then the customers and the arcs.
const SITE_PRIORITY: u8 = 2;
const SUPPLY_PRIORITY: u8 = 1;

struct Supply {
    depots: Vec<usize>,
    assignment: Assignment,
    arcs: Arcs,
}

/// `R` is what stands for the second-level routes.
pub struct Exact<'a, R> {
    levels: &'a Levels,
    satellites: Vec<usize>,
    assignment: Assignment,
    supply: Option<Supply>,
    routes: R,
    variables: usize,
}

pub fn formulation(levels: &Levels) -> Result<(Program, Exact<'_, Service>), TooLarge> {
    TooLarge::check(Service::size(&levels.second) + Service::size(&levels.first))?;
    Ok(Exact::build(levels, |assignment, program| Service::new(&levels.second, assignment, program)))
}

pub fn decomposition(levels: &Levels) -> Decomposed<'_, Solution> {
    TooLarge::check(RouteCuts::size(&levels.second, 0.0) + Service::size(&levels.first))?;
    let (master, cuts) =
        Exact::build(levels, |assignment, program| RouteCuts::new(&levels.second, assignment, program));
    Ok((master, Box::new(cuts)))
}

impl<'a, R> Exact<'a, R> {
    fn build(levels: &'a Levels, add_routes: impl FnOnce(&Assignment, &mut Program) -> R) -> (Program, Self) {
        let (second, mut program) = (&levels.second, Program::default());
        let satellites: Vec<usize> = (0..second.facilities)
            .map(|site| {
                program.binary("open", &[second.facility_node(site)], levels.satellites[site].cost, SITE_PRIORITY)
            })
            .collect();
        let rooms: Vec<(usize, f64)> =
            satellites.iter().enumerate().map(|(site, &open)| (open, levels.room(site))).collect();
        let assignment = Assignment::of_customers(second, &rooms, &mut program);
        for (site, &open) in satellites.iter().enumerate() {
            program.rows.extend(levels.satellites[site].is_required.then(|| Row::choose([open], 1)));
            program.require(Row::at_least(
                (0..second.customers).map(|customer| (assignment.at(customer, site), 1.0)).chain([(open, -1.0)]),
                0.0,
            ));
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
            ones.extend(
                trips
                    .iter()
                    .map(|trip| depots[trip.facility])
                    .chain(assignment.ones(trips))
                    .chain(arcs.ones(&self.levels.first, trips)),
            );
        }
        ones.sort_unstable();
        ones.dedup();
        ones
    }

    fn trips(&self, point: &[f64]) -> Vec<Tour> {
        self.supply.as_ref().map(|supply| supply.arcs.tours(&self.levels.first, point)).unwrap_or_default()
    }
}

impl Supply {
    fn new(levels: &Levels, satellites: &[usize], customers: &Assignment, program: &mut Program) -> Self {
        let (first, second) = (&levels.first, &levels.second);
        let depots: Vec<usize> = (0..first.facilities)
            .map(|site| program.binary("open", &[first.facility_node(site)], levels.depots[site].cost, SITE_PRIORITY))
            .collect();
        let assignment = Assignment::new(first, "supply", SUPPLY_PRIORITY, program);
        for (satellite, &open) in satellites.iter().enumerate() {
            program.require(Row::equal(
                (0..first.facilities).map(|depot| (assignment.at(satellite, depot), 1.0)).chain([(open, -1.0)]),
                0.0,
            ));
            program.rows.extend(
                depots.iter().enumerate().map(|(depot, &open)| Row::implies(assignment.at(satellite, depot), open)),
            );
        }
        for depot in (0..first.facilities).filter(|&depot| levels.depots[depot].is_required) {
            let supplied = (0..first.customers).map(|satellite| (assignment.at(satellite, depot), 1.0));
            program.rows.extend([Row::choose([depots[depot]], 1), Row::at_least(supplied, 1.0)]);
        }
        let least = [0, 1].map(|kind| second.loads.iter().map(|load| load[kind]).fold(f64::MAX, f64::min));
        let demands: Vec<Demand> = (0..first.customers)
            .map(|satellite| Demand {
                terms: [0, 1].map(|kind| customers.load(second, satellite, kind).collect()),
                least,
            })
            .collect();
        let arcs = Arcs::new(first, &assignment, &demands, ["haul", "freight"], program);
        let total = second.total_load();
        program.require(Row::at_least(
            arcs.departures(first).map(|arc| (arc, 1.0)),
            fewest_vehicles(total[0].max(total[1]), first.capacity).max(1.0),
        ));
        for (depot, kind) in (0..first.facilities).flat_map(|depot| [(depot, 0), (depot, 1)]) {
            let flows = arcs.throughput[depot][kind].iter().map(|&flow| (flow, 1.0));
            program.require(Row::at_most(
                flows.chain([(depots[depot], -levels.depots[depot].capacity.min(total[kind]))]),
                0.0,
            ));
        }
        Self { depots, assignment, arcs }
    }
}

impl Formulation for Exact<'_, Service> {
    type Solution = Solution;

    fn encode(&self, solution: &Solution) -> Vec<usize> {
        let tours = self.levels.tours(solution);
        [self.ones(&tours), self.routes.ones(&self.levels.second, &tours[1])].concat()
    }

    fn decode(&self, point: &[f64]) -> Solution {
        self.levels.solution(&self.trips(point), &self.routes.tours(&self.levels.second, point))
    }
}

impl Decomposition<Solution> for Exact<'_, RouteCuts<'_>> {
    /// Halfway between an even spread and the start.
    fn core(&self, start: Option<&Solution>) -> Vec<f64> {
        let mut core = vec![0.5 / self.satellites.len() as f64; self.variables];
        start
            .into_iter()
            .flat_map(|start| self.ones(&self.levels.tours(start)))
            .for_each(|variable| core[variable] += 0.5);
        core
    }

    fn separate(&mut self, query: &Query<'_>, cuts: &mut Vec<Cut>) {
        self.routes.separate(&self.assignment, query, cuts);
    }

    fn solution(&mut self, query: &Query<'_>) -> Option<(f64, Solution)> {
        let tours = query.is_integral.then(|| self.routes.tours(&self.assignment, query))??;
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
