//! The MILP: each origin's flow is spread over the links, in O(n³) variables.
//!
//! Its rows tie a link's two ends to the allocations directly, so no flow can take a detour through a third hub,
//! and distances need not be metric.
//!
//! It follows the flows by origin of Ernst and Krishnamoorthy (1996), with their balance row split in two. In the
//! variables of `design`, with W_i = Σ_{j≠i} w_ij and W = Σ_i W_i:
//!
//! ```text
//! minimise  the design's cost + Σ_kmv W·unit_cost_kmv·load_kmv
//! Σ_m share_ikm = z_ik,   Σ_k share_ikm = Σ_j (w_ij / W_i)·z_jm
//! Σ_i W_i·share_ikm = W·Σ_v load_kmv,   W·load_kmv ≤ capacity_v·y_kmv
//! ```
//!
//! The lead times are the mode and conflict cuts of `feasibility_cuts`, all written out. A plain instance has no
//! loads, and pays W_i·rate_km for each share.

use hublab_methods::linear::{Program, Row, TooLarge};
use hublab_methods::milp::Formulation;
use hublab_methods::tolerated;

use super::design::Design;
use super::evaluator::Evaluator;
use super::tables::Tables;
use super::{GreenHub, Solution};

/// About how many coefficients the flows have for each two nodes and a site, and the lead times for each further site.
const FLOW_TERMS: f64 = 6.0;
const LEAD_TIME_TERMS: f64 = 3.0;

pub struct Flows<'a> {
    tables: Tables<'a>,
    design: Design,
}

pub fn build(model: &GreenHub) -> Result<(Program, Flows<'_>), TooLarge> {
    let (nodes, sites) = (model.nodes as f64, model.sites.len() as f64);
    let flows = FLOW_TERMS * 0.5 * (1.0 + sites / nodes);
    TooLarge::check(
        nodes * nodes * sites * (flows + if model.timing.is_some() { LEAD_TIME_TERMS * sites } else { 0.0 }),
    )?;
    let tables = Tables::new(model);
    let (design, mut program) = Design::new(&tables);
    let flows = Flows { tables, design };
    let mut loads = vec![Vec::new(); model.nodes * model.nodes];
    for origin in 0..model.nodes {
        flows.add_origin(origin, &mut program, &mut loads);
        if model.timing.is_some() {
            flows.add_lead_times(origin, &mut program);
        }
    }
    for (link, load) in loads.into_iter().enumerate().filter(|(_, load)| !load.is_empty()) {
        flows.add_link((link / model.nodes, link % model.nodes), load, &mut program);
    }
    Ok((program, flows))
}

impl Flows<'_> {
    fn hubs_for(&self, node: usize, program: &Program) -> Vec<usize> {
        self.tables
            .model
            .sites
            .iter()
            .copied()
            .filter(|&hub| program.variables[self.design.allocate(node, hub)].upper > 0.0)
            .collect()
    }

    /// `share_i_k_m` is the share of origin i's flow that goes from hub k to hub m.
    ///
    /// Where modes decide the cost, it is added to the link's entry in `loads` and paid there.
    fn add_origin(&self, i: usize, program: &mut Program, loads: &mut [Vec<(usize, f64)>]) {
        let (tables, design) = (&self.tables, &self.design);
        let total: f64 = tables.flow.row(i).iter().sum();
        if total == 0.0 {
            return;
        }
        let mut arriving: Vec<Vec<(usize, f64)>> = vec![Vec::new(); tables.nodes];
        for k in self.hubs_for(i, program) {
            let mut leaving = vec![(design.allocate(i, k), -1.0)];
            for m in tables.model.sites.iter().copied().filter(|&m| m == k || m != i) {
                let share = program.continuous(
                    "share",
                    &[i, k, m],
                    if tables.is_plain { total * tables.rate[(k, m)] } else { 0.0 },
                );
                if !tables.is_plain && k != m {
                    loads[k * tables.nodes + m].push((share, total));
                }
                leaving.push((share, 1.0));
                arriving[m].push((share, 1.0));
            }
            program.require(Row::equal(leaving, 0.0));
        }
        // The rows add up to the allocation rows, so they may be equalities.
        for (m, shares) in arriving.into_iter().enumerate().filter(|&(m, _)| tables.is_site(m)) {
            let due = (0..tables.nodes).map(|j| (design.allocate(j, m), -tables.flow[(i, j)] / total));
            program.require(Row::equal(shares.into_iter().chain(due), 0.0));
        }
    }

    /// `load_k_m_v` is the share of all flow that goes from hub k to hub m in mode v.
    fn add_link(&self, (k, m): (usize, usize), mut load: Vec<(usize, f64)>, program: &mut Program) {
        let (tables, total) = (&self.tables, self.tables.flow.total());
        for &(mode, chosen) in self.design.modes(k, m) {
            let carried = program.continuous("load", &[k, m, mode], total * tables.unit_cost(k, m, mode));
            let pairs = (0..tables.nodes)
                .filter(|&i| i != m)
                .flat_map(|i| (0..tables.nodes).filter(|&j| j != k).map(move |j| (i, j)));
            let suitable: f64 =
                pairs.filter(|&(i, j)| tables.suits((i, k, m, j), mode)).map(|pair| tables.flow[pair]).sum();
            program.require(Row::at_most(
                [(carried, total), (chosen, -suitable.min(tolerated(tables.model.modes[mode].capacity)))],
                0.0,
            ));
            load.push((carried, -total));
        }
        program.require(Row::equal(load, 0.0));
    }

    fn add_lead_times(&self, i: usize, program: &mut Program) {
        let (tables, design) = (&self.tables, &self.design);
        for j in (0..tables.nodes).filter(|&j| j != i) {
            let hubs_of_j = self.hubs_for(j, program);
            for k in self.hubs_for(i, program) {
                let mut hopeless = vec![design.allocate(i, k)];
                for &m in &hubs_of_j {
                    let modes = design.modes(k, m);
                    let on_time: Vec<(usize, f64)> = modes
                        .iter()
                        .filter(|(mode, _)| tables.suits((i, k, m, j), *mode))
                        .map(|&(_, chosen)| (chosen, -1.0))
                        .collect();
                    if on_time.is_empty() && (k != m || !tables.suits((i, k, m, j), 0)) {
                        hopeless.push(design.allocate(j, m));
                    } else if on_time.len() < modes.len() {
                        program.require(Row::at_most(
                            on_time.into_iter().chain([(design.allocate(i, k), 1.0), (design.allocate(j, m), 1.0)]),
                            1.0,
                        ));
                    }
                }
                if hopeless.len() > 1 {
                    program.require(Row::choose_at_most(hopeless, 1));
                }
            }
        }
    }
}

impl Formulation for Flows<'_> {
    type Solution = Solution;

    fn prefers_branching(&self) -> bool {
        !self.tables.is_plain
    }

    fn encode(&self, solution: &Solution) -> Vec<usize> {
        self.design.ones(self.tables.model, solution)
    }

    fn decode(&self, point: &[f64]) -> Solution {
        let (hub_of, mut evaluator) = (self.design.round(&self.tables, point), Evaluator::default());
        evaluator.price(&self.tables, &hub_of);
        evaluator.solution(&self.tables, &hub_of)
    }
}
