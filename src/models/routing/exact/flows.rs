//! Routes as arcs that carry load flows (Gavish and Graves 1978), with no index for the vehicle.
//!
//! With arcs x, the assignment z, deliveries D and pickups P on board, the capacity Q, and a stop's own d and p:
//!
//! ```text
//! minimise  Σ cost_ij·x_ij + vehicle_cost·Σ x_fj
//! Σ_j x_ij = Σ_j x_ji = Σ_f z_if                      an assigned stop is visited once
//! x_if ≤ z_if,  x_fi ≤ z_if                           a route starts and ends at its stops' facility
//! x_ij + x_ji + z_if − z_jf ≤ 1                       which neighbours share
//! Σ_j D_ji − Σ_j D_ij = d_i,  Σ_j P_ij − Σ_j P_ji = p_i
//! least d_j·x_ij ≤ D_ij ≤ (Q − least d_i)·x_ij        and the same for P, with i and j exchanged
//! D_ij + P_ij ≤ Q·x_ij
//! ```

use hublab_methods::linear::{Program, Row};
use hublab_methods::members;

use super::assignment::{Assignment, sum, sum_minus};
use crate::length_limit::LengthLimit;
use crate::{Level, Tour, plus};

/// Up to this many stops, every subset gets a row that connects it to a facility.
const MOST_CONNECTED: usize = 8;
/// A load below this share of a vehicle could circle within the solver's tolerances.
const NEGLIGIBLE_LOAD: f64 = 1e-4;

/// By arc: its variable, unless nothing of that kind can be on board.
type Flows = Vec<Option<usize>>;

/// What a stop receives and sends back, as sums over variables.
pub struct Demand {
    pub terms: [Vec<(usize, f64)>; 2],
    /// What it has at the least, if it is visited.
    pub least: [f64; 2],
}

pub struct Arcs<'a> {
    level: &'a Level,
    /// By two places.
    arcs: Vec<Option<usize>>,
    /// By facility: the flows of deliveries that leave it, and of pickups that return.
    pub throughput: Vec<[Vec<usize>; 2]>,
}

impl<'a> Arcs<'a> {
    /// A stop is visited if it is assigned. `names` are the families of the arc and flow variables.
    pub fn new(
        assignment: &Assignment<'a>,
        demands: &[Demand],
        names: [&'static str; 2],
        program: &mut Program,
    ) -> Self {
        let (level, places) = (assignment.level, assignment.level.nodes.len());
        let mut arc = |from: usize, to: usize| {
            let is_possible = match (demands.get(from), demands.get(to)) {
                (Some(one), Some(other)) => {
                    !level.is_direct && plus(one.least, other.least).iter().all(|&load| load <= level.capacity)
                }
                (one, other) => one.or(other).is_some(),
            };
            let is_short = level.length_limit.as_ref().is_none_or(|limit| limit.lengths[(from, to)] <= limit.most);
            let cost = level.cost[(from, to)] + if from >= level.customers { level.vehicle_cost } else { 0.0 };
            (from != to && is_possible && is_short).then(|| program.binary(names[0], &[from, to], cost, 0))
        };
        let arcs = (0..places * places).map(|at| arc(at / places, at % places)).collect();
        let mut routes = Self { level, arcs, throughput: vec![Default::default(); level.facilities] };
        routes.add_tours(assignment, program);
        let is_carried = |kind: usize| demands.iter().any(|demand| demand.terms[kind].iter().any(|term| term.1 > 0.0));
        let flows = [0, 1].map(|kind| is_carried(kind).then(|| routes.add_flow(demands, kind, names[1], program)));
        if let [Some(delivered), Some(picked)] = flows {
            for (((.., arc), delivered), picked) in routes.all().zip(delivered).zip(picked) {
                let on_board = sum(delivered.into_iter().chain(picked));
                program.require(Row::at_most(on_board.chain([(arc, -level.capacity)]), 0.0));
            }
        }
        level.length_limit.iter().for_each(|length_limit| routes.limit_lengths(length_limit, program));
        routes.forbid_subtours(assignment, demands, program);
        routes
    }

    fn arc(&self, from: usize, to: usize) -> Option<usize> {
        self.arcs[from * self.level.nodes.len() + to]
    }

    /// Each arc's ends and variable.
    fn all(&self) -> impl Iterator<Item = (usize, usize, usize)> + Clone {
        let places = self.level.nodes.len();
        self.arcs.iter().enumerate().filter_map(move |(at, arc)| Some((at / places, at % places, (*arc)?)))
    }

    /// The arcs that leave a facility.
    pub fn departures(&self) -> impl Iterator<Item = usize> + Clone {
        self.all().filter(|arc| arc.0 >= self.level.customers).map(|arc| arc.2)
    }

    fn add_tours(&self, assignment: &Assignment<'_>, program: &mut Program) {
        let (level, places) = (self.level, 0..self.level.nodes.len());
        for stop in 0..level.customers {
            let leaving = places.clone().filter_map(|other| self.arc(stop, other));
            let entering = places.clone().filter_map(|other| self.arc(other, stop));
            program.require(Row::equal(sum(leaving).chain(minus_visit(assignment, stop)), 0.0));
            program.require(Row::equal(sum(entering).chain(minus_visit(assignment, stop)), 0.0));

            let either_way = |other: usize| [self.arc(stop, other), self.arc(other, stop)].into_iter().flatten();
            for (facility, own) in assignment.of_stop(stop).enumerate() {
                program.rows.extend(either_way(level.place_of(facility)).map(|arc| Row::implies(arc, own)));
                let is_neighbour = |&other: &usize| level.facilities > 1 && self.arc(stop, other).is_some();
                for other in (0..level.customers).filter(is_neighbour) {
                    let terms = sum_minus(either_way(other).chain([own]), assignment.at(other, facility));
                    program.lazy_rows.push(Row::at_most(terms, 1.0));
                }
            }
        }
    }

    /// Deliveries (`kind` 0) fall along a route, and pickups rise. Returns the flow on each of `all` arcs.
    fn add_flow(&mut self, demands: &[Demand], kind: usize, name: &'static str, program: &mut Program) -> Flows {
        let (level, least) = (self.level, |place: usize| demands.get(place).map_or(0.0, |demand| demand.least[kind]));
        let owed = |demand: &Demand| Vec::from_iter(demand.terms[kind].iter().map(|&(own, load)| (own, -load)));
        let (mut balances, mut flows) = (Vec::from_iter(demands.iter().map(owed)), Vec::new());
        for (from, to, arc) in Vec::from_iter(self.all()) {
            // Pickups are deliveries with the arcs turned round.
            let (source, sink) = if kind == 0 { (from, to) } else { (to, from) };
            flows.push((sink < level.customers).then(|| program.continuous(name, &[from, to, kind], 0.0)));
            let Some(&Some(flow)) = flows.last() else { continue };
            program.require(Row::at_most([(flow, 1.0), (arc, least(source) - level.capacity)], 0.0));
            program.rows.extend((least(sink) > 0.0).then(|| Row::at_least([(flow, 1.0), (arc, -least(sink))], 0.0)));
            balances[sink].push((flow, 1.0));
            match balances.get_mut(source) {
                Some(balance) => balance.push((flow, -1.0)),
                None => self.throughput[source - level.customers][kind].push(flow),
            }
        }
        program.rows.extend(balances.into_iter().map(|balance| Row::equal(balance, 0.0)));
        flows
    }

    /// With T_ij for the share of the limit that is used on arriving at j from i, and t_ij for the arc's own:
    ///
    /// ```text
    /// Σ_j T_ij − Σ_j T_ji = Σ_j t_ij·x_ij,   T_fj = t_fj·x_fj,   T_ij ≤ x_ij
    /// ```
    fn limit_lengths(&self, length_limit: &LengthLimit, program: &mut Program) {
        let mut balances = vec![Vec::new(); self.level.customers];
        for (from, to, arc) in self.all() {
            let share = length_limit.lengths[(from, to)] / length_limit.most;
            if from >= self.level.customers {
                balances[to].push((arc, -share));
                continue;
            }
            let used = program.continuous("travelled", &[from, to], 0.0);
            program.require(Row::implies(used, arc));
            balances[from].extend([(used, 1.0), (arc, -share)]);
            balances.get_mut(to).into_iter().for_each(|balance| balance.push((used, -1.0)));
        }
        program.rows.extend(balances.into_iter().map(|balance| Row::equal(balance, 0.0)));
    }

    /// Load flows alone allow a cycle of stops that have next to no load.
    ///
    /// ```text
    /// Σ_{i∉S, j∈S} x_ij ≥ Σ_f z_kf     for each set S of stops and k in S, if the stops are few
    /// u_i − u_j + n·x_ij ≤ n − 1       else, with ranks u (Miller, Tucker and Zemlin 1960)
    /// ```
    fn forbid_subtours(&self, assignment: &Assignment<'_>, demands: &[Demand], program: &mut Program) {
        let stops = self.level.customers;
        let is_negligible = |own: &Demand| own.least[0].max(own.least[1]) <= NEGLIGIBLE_LOAD * self.level.capacity;
        if stops <= MOST_CONNECTED {
            for set in (1..1_u64 << stops).filter(|set| set.count_ones() > 1) {
                let is_inside = |place: usize| place < stops && set >> place & 1 == 1;
                let entering = self.all().filter(|&(from, to, _)| !is_inside(from) && is_inside(to)).map(|arc| arc.2);
                let connected = |stop| Row::at_least(sum(entering.clone()).chain(minus_visit(assignment, stop)), 0.0);
                program.lazy_rows.extend(members(set).map(connected));
            }
        } else if demands.iter().any(is_negligible) {
            let rank = |stop: usize| program.continuous("rank", &[program.variables.len(), stop], 0.0);
            let (ranks, count) = (Vec::from_iter((0..stops).map(rank)), stops as f64);
            for (from, to, arc) in self.all().filter(|&(from, to, _)| from.max(to) < stops) {
                program.require(Row::at_most([(ranks[from], 1.0), (ranks[to], -1.0), (arc, count)], count - 1.0));
            }
        }
    }

    pub fn ones(&self, tours: &[Tour]) -> impl Iterator<Item = usize> {
        let circuits = tours.iter().map(|tour| self.level.circuit(tour.facility, &tour.stops));
        circuits.flat_map(|circuit| circuit.clone().zip(circuit.skip(1))).filter_map(|(from, to)| self.arc(from, to))
    }

    pub fn tours(&self, point: &[f64]) -> Vec<Tour> {
        let stops = self.level.customers;
        let next = |&from: &usize| (0..stops).find(|&to| self.arc(from, to).is_some_and(|arc| point[arc] > 0.5));
        let tour = |(home, first, _)| Tour {
            facility: home - stops,
            stops: std::iter::successors(Some(first), next).take(stops).collect(),
        };
        self.all().filter(|&(from, _, arc)| from >= stops && point[arc] > 0.5).map(tour).collect()
    }
}

/// The terms of −Σ_f z_if.
fn minus_visit(assignment: &Assignment<'_>, stop: usize) -> impl Iterator<Item = (usize, f64)> {
    assignment.of_stop(stop).map(|serve| (serve, -1.0))
}
