//! The master for many customers, which holds the sites and each customer's hub.
//!
//! Subproblems price the routes, the legs and the flow between centrals.
//!
//! The first two have the cuts of `RouteCuts` and of `methods::clusters`. For the last, with u and v the duals of each
//! pair's transportation problem:
//!
//! ```text
//! θ_i ≥ Σ_{m<i} Σ_l (u_l·under_il + v_l·under_ml),   where u_l + v_q ≤ w_im·across_lq + w_mi·across_ql
//! ```

use hublab_core::input::Matrix;
use hublab_methods::benders::{Cut, Decomposed, Decomposition, Enumeration, Heuristic, Query, Remainder, Search};
use hublab_methods::linear::{Program, TooLarge};
use hublab_methods::transport::Transport;
use hublab_routing::Tour;
use hublab_routing::exact::RouteCuts;

use super::column_generation;
use crate::Solution;
use crate::design::Design;
use crate::network::Network;
use crate::siting::Siting;

/// With more variables, the root's LP takes about as long as the best-first enumeration does to start.
const LARGEST_QUICK_ROOT: usize = 4000;

struct ByAllocation<'a> {
    design: Design<'a>,
    /// With one customer a route, the master prices the routes itself.
    routes: Option<RouteCuts<'a>>,
    /// By customer: the θ of its legs and of its flow between centrals.
    thetas: Vec<[usize; 2]>,
    transport: Transport,
    variables: usize,
}

pub fn build(network: &Network) -> Decomposed<'_, Solution> {
    let (level, mut program) = (&network.level, Program::default());
    TooLarge::check(RouteCuts::size(level, Siting::feed_count(network)))?;
    let design = Design::new(network, &mut program);
    let routes = (!level.is_direct).then(|| RouteCuts::new(&design.assignment, &mut program));
    if level.is_direct {
        for customer in 0..level.customers {
            for (hub, serve) in design.assignment.of_stop(customer).enumerate() {
                program.variables[serve].cost = level.tour_cost(hub, &[customer]);
            }
        }
    }
    let thetas = (0..level.customers).map(|_| [program.recourse(), program.recourse()]).collect();
    let variables = program.variables.len();
    Ok((program, Box::new(ByAllocation { design, routes, thetas, transport: Transport::default(), variables })))
}

impl ByAllocation<'_> {
    /// A transportation problem between the centrals of this customer and of each earlier one.
    fn transfer_terms(&mut self, i: usize, query: &Query<'_>) -> Vec<(usize, f64)> {
        let (Design { network, across, under, items, .. }, mut terms) = (&self.design, Vec::new());
        for m in (0..i).filter(|&m| items.mutual[(i, m)] > 0.0 && network.centrals > 1) {
            let cost = |l, q| network.flow[(i, m)] * across[(l, q)] + network.flow[(m, i)] * across[(q, l)];
            let share = |end: usize, central: usize| query.values(under[[i, m][end]][central]);
            self.transport.solve_between(across.rows(), share, Matrix::square(across.rows(), cost).cells());
            terms.extend(under[i].iter().copied().zip(self.transport.source_prices.iter().copied()));
            terms.extend(under[m].iter().copied().zip(self.transport.sink_prices.iter().copied()));
        }
        terms
    }
}

impl Decomposition<Solution> for ByAllocation<'_> {
    /// Halfway between an even spread and the start.
    fn core(&self, start: Option<&Solution>) -> Vec<f64> {
        let mut core = vec![0.5 / self.design.siting.feeds.len() as f64; self.variables];
        if let Some((sites, tours)) = start.map(|start| self.design.network.parts(start)) {
            self.design.ones(&sites, &tours).into_iter().for_each(|variable| core[variable] += 0.5);
        }
        core
    }

    fn separate(&mut self, query: &Query<'_>, cuts: &mut Vec<Cut>) {
        self.routes.iter_mut().for_each(|routes| routes.separate(query, cuts));
        for customer in (0..self.thetas.len()).take_while(|_| !query.clock.is_up()) {
            let ([legs, transfers], mut terms) = (self.thetas[customer], Vec::new());
            for cluster in self.design.clusters() {
                self.design.items.add_cut_terms(customer, &cluster, query, &mut terms);
            }
            cuts.push(Cut::Optimality { theta: legs, constant: 0.0, terms });
            let terms = self.transfer_terms(customer, query);
            cuts.push(Cut::Optimality { theta: transfers, constant: 0.0, terms });
        }
    }

    fn solution(&mut self, query: &Query<'_>) -> Option<(f64, Solution)> {
        let Design { network, siting, assignment, .. } = &self.design;
        let alone = |customer: usize| {
            let facility = assignment.of_stop(customer).position(|serve| query.point[serve] > 0.5)?;
            Some(Tour { facility, stops: vec![customer] })
        };
        let tours = match &mut self.routes {
            _ if !query.is_integral => None,
            Some(routes) => routes.tours(query),
            None => (0..network.level.customers).map(alone).collect(),
        };
        network.feasible(&siting.sites(query.point), &tours?)
    }

    fn heuristic(&mut self) -> Option<&mut dyn Heuristic<Solution>> {
        Some(self)
    }

    fn enumeration(&mut self) -> Option<&mut dyn Enumeration<Solution>> {
        column_generation::suits(self.design.network).then_some(self)
    }
}

impl Heuristic<Solution> for ByAllocation<'_> {
    fn rounding(&mut self, query: &Query<'_>) -> Option<(f64, Solution)> {
        self.design.siting.round(query.point, |customer, hub| query.point[self.design.assignment.at(customer, hub)])
    }
}

impl Enumeration<Solution> for ByAllocation<'_> {
    fn before_root(&mut self, search: &mut Search<'_, Solution>) {
        if self.variables > LARGEST_QUICK_ROOT {
            column_generation::solve(self.design.network, search.gap(), search.tracker);
        }
    }

    /// After a quick root, whose bound serves short runs, the best-first enumeration takes over.
    fn at_node(&mut self, node: &Remainder<'_>, search: &mut Search<'_, Solution>) -> bool {
        let is_due = node.solved == 1 && self.variables <= LARGEST_QUICK_ROOT;
        is_due && column_generation::solve(self.design.network, search.gap(), search.tracker).is_some()
    }

    fn least_nodes(&self) -> usize {
        1
    }
}
