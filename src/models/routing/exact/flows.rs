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

use super::Assignment;
use crate::length_limit::LengthLimit;
use crate::{Level, Tour};

/// Up to this many stops, every subset gets a row that connects it to a facility.
const MOST_CONNECTED: usize = 8;
/// A load below this share of a vehicle could circle within the solver's tolerances.
const NEGLIGIBLE_LOAD: f64 = 1e-4;

/// What a stop receives and sends back, as sums over variables.
pub struct Demand {
    pub terms: [Vec<(usize, f64)>; 2],
    /// What it has at the least, if it is visited.
    pub least: [f64; 2],
}

pub struct Arcs {
    places: usize,
    /// By two places.
    arcs: Vec<Option<usize>>,
    /// By facility: the flows of deliveries that leave it, and of pickups that return.
    pub throughput: Vec<[Vec<usize>; 2]>,
}

impl Arcs {
    /// A stop is visited if it is assigned. `names` are the families of the arc and flow variables.
    pub fn new(
        level: &Level,
        assignment: &Assignment,
        demands: &[Demand],
        names: [&'static str; 2],
        program: &mut Program,
    ) -> Self {
        let (stops, places) = (level.customers, level.nodes.len());
        let mut arc = |from: usize, to: usize| {
            let fits = || {
                !level.is_direct
                    && (0..2).all(|kind| demands[from].least[kind] + demands[to].least[kind] <= level.capacity)
            };
            let is_short = level
                .length_limit
                .as_ref()
                .is_none_or(|length_limit| length_limit.lengths[(from, to)] <= length_limit.most);
            let exists = from != to && is_short && if from.max(to) < stops { fits() } else { from.min(to) < stops };
            let cost = level.cost[(from, to)] + if from >= stops { level.vehicle_cost } else { 0.0 };
            exists.then(|| program.binary(names[0], &[from, to], cost, 0))
        };
        let arcs = (0..places * places).map(|at| arc(at / places, at % places)).collect();
        let mut routes = Self { places, arcs, throughput: vec![Default::default(); level.facilities] };
        routes.add_tours(level, assignment, program);
        let carried = |kind: usize| demands.iter().any(|demand| demand.terms[kind].iter().any(|term| term.1 > 0.0));
        let flows = [0, 1].map(|kind| {
            if carried(kind) { routes.add_flow(level, demands, kind, names[1], program) } else { Vec::new() }
        });
        for (at, (delivered, picked)) in flows[0].iter().zip(&flows[1]).enumerate() {
            program.rows.extend(routes.arcs[at].map(|arc| {
                Row::at_most(
                    delivered.iter().chain(picked).map(|&flow| (flow, 1.0)).chain([(arc, -level.capacity)]),
                    0.0,
                )
            }));
        }
        level.length_limit.iter().for_each(|length_limit| routes.limit_lengths(level, length_limit, program));
        routes.forbid_subtours(level, assignment, demands, program);
        routes
    }

    fn arc(&self, from: usize, to: usize) -> Option<usize> {
        self.arcs[from * self.places + to]
    }

    /// The arcs that leave a facility.
    pub fn departures(&self, level: &Level) -> impl Iterator<Item = usize> {
        self.arcs[level.customers * self.places..].iter().flatten().copied()
    }

    fn add_tours(&self, level: &Level, assignment: &Assignment, program: &mut Program) {
        for stop in 0..level.customers {
            let visited = || (0..level.facilities).map(|facility| (assignment.at(stop, facility), -1.0));
            let leaving = (0..self.places).filter_map(|other| self.arc(stop, other));
            let entering = (0..self.places).filter_map(|other| self.arc(other, stop));
            program.require(Row::equal(leaving.map(|arc| (arc, 1.0)).chain(visited()), 0.0));
            program.require(Row::equal(entering.map(|arc| (arc, 1.0)).chain(visited()), 0.0));

            let either_way = |other: usize| [self.arc(stop, other), self.arc(other, stop)].into_iter().flatten();
            for facility in 0..level.facilities {
                let own = assignment.at(stop, facility);
                program.rows.extend(either_way(level.place_of(facility)).map(|arc| Row::implies(arc, own)));
                let is_neighbour = |&other: &usize| level.facilities > 1 && self.arc(stop, other).is_some();
                for other in (0..level.customers).filter(is_neighbour) {
                    let parted = [(own, 1.0), (assignment.at(other, facility), -1.0)];
                    program.lazy_rows.push(Row::at_most(either_way(other).map(|arc| (arc, 1.0)).chain(parted), 1.0));
                }
            }
        }
    }

    /// Deliveries (`kind` 0) fall along a route, and pickups rise. Returns the flow on each arc.
    fn add_flow(
        &mut self,
        level: &Level,
        demands: &[Demand],
        kind: usize,
        name: &'static str,
        program: &mut Program,
    ) -> Vec<Option<usize>> {
        let least = |place: usize| demands.get(place).map_or(0.0, |demand| demand.least[kind]);
        let mut balances: Vec<Vec<(usize, f64)>> = demands
            .iter()
            .map(|demand| demand.terms[kind].iter().map(|&(variable, load)| (variable, -load)).collect())
            .collect();
        let mut flows = vec![None; self.arcs.len()];
        for (at, arc) in self.arcs.iter().enumerate().filter_map(|(at, arc)| Some((at, (*arc)?))) {
            // Pickups are deliveries with the arcs turned round.
            let (source, sink) =
                if kind == 0 { (at / self.places, at % self.places) } else { (at % self.places, at / self.places) };
            if sink < level.customers {
                let flow =
                    *flows[at].insert(program.continuous(name, &[at / self.places, at % self.places, kind], 0.0));
                program.require(Row::at_most([(flow, 1.0), (arc, least(source) - level.capacity)], 0.0));
                program
                    .rows
                    .extend((least(sink) > 0.0).then(|| Row::at_least([(flow, 1.0), (arc, -least(sink))], 0.0)));
                balances[sink].push((flow, 1.0));
                match balances.get_mut(source) {
                    Some(balance) => balance.push((flow, -1.0)),
                    None => self.throughput[source - level.customers][kind].push(flow),
                }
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
    fn limit_lengths(&self, level: &Level, length_limit: &LengthLimit, program: &mut Program) {
        let mut balances = vec![Vec::new(); level.customers];
        for (at, arc) in self.arcs.iter().enumerate().filter_map(|(at, arc)| Some((at, (*arc)?))) {
            let (from, to) = (at / self.places, at % self.places);
            let share = length_limit.lengths[(from, to)] / length_limit.most;
            if from >= level.customers {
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
    fn forbid_subtours(&self, level: &Level, assignment: &Assignment, demands: &[Demand], program: &mut Program) {
        let stops = level.customers;
        if stops <= MOST_CONNECTED {
            for set in (1..1_u64 << stops).filter(|set| set.count_ones() > 1) {
                let inside = super::catalogue::members(set);
                let entering = inside.clone().flat_map(|to| {
                    (0..self.places)
                        .filter(|&from| from >= stops || set >> from & 1 == 0)
                        .filter_map(move |from| self.arc(from, to))
                });
                let visited =
                    |stop: usize| (0..level.facilities).map(move |facility| (assignment.at(stop, facility), -1.0));
                program.lazy_rows.extend(
                    inside.map(|stop| Row::at_least(entering.clone().map(|arc| (arc, 1.0)).chain(visited(stop)), 0.0)),
                );
            }
        } else if demands.iter().any(|demand| demand.least[0].max(demand.least[1]) <= NEGLIGIBLE_LOAD * level.capacity)
        {
            let ranks: Vec<usize> =
                (0..stops).map(|stop| program.continuous("rank", &[program.variables.len(), stop], 0.0)).collect();
            for (from, to, arc) in
                (0..stops * stops).filter_map(|at| Some((at / stops, at % stops, self.arc(at / stops, at % stops)?)))
            {
                program.require(Row::at_most(
                    [(ranks[from], 1.0), (ranks[to], -1.0), (arc, stops as f64)],
                    stops as f64 - 1.0,
                ));
            }
        }
    }

    pub fn ones<'a>(&'a self, level: &'a Level, tours: &'a [Tour]) -> impl Iterator<Item = usize> + 'a {
        tours
            .iter()
            .map(|tour| level.circuit(tour.facility, &tour.stops))
            .flat_map(|circuit| circuit.clone().zip(circuit.skip(1)))
            .filter_map(|(from, to)| self.arc(from, to))
    }

    pub fn tours(&self, level: &Level, point: &[f64]) -> Vec<Tour> {
        let successors = |from: usize| {
            (0..level.customers).filter(move |&to| self.arc(from, to).is_some_and(|arc| point[arc] > 0.5))
        };
        let starts = (0..level.facilities)
            .flat_map(|facility| successors(level.place_of(facility)).map(move |first| (facility, first)));
        starts
            .map(|(facility, first)| Tour {
                facility,
                stops: std::iter::successors(Some(first), |&stop| successors(stop).next())
                    .take(level.customers)
                    .collect(),
            })
            .collect()
    }
}
