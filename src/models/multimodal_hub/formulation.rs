//! The MILP: the design, flights by region, and each origin's flow on the truck links.
//!
//! The trucks are a multicommodity flow, with a commodity for each origin as in Ernst and Krishnamoorthy (1996). In the
//! variables of `design`, with W_i = Σ_{s≠i} w_is and e_ij = hub_ij − region_ij:
//!
//! ```text
//! trucks = Σ_ijk W_i·truck_cost_jk·share_ijk,   share_ijk ≤ t_jk
//! Σ_k share_ijk − Σ_k share_ikj = e_ij − Σ_{s≠i} (w_is / W_i)·e_sj
//! the central region's supply + the flow that leaves the other regions ≤ central_capacity
//! ```

use hublab_methods::linear::{Program, Row, TooLarge};
use hublab_methods::milp::Formulation;
use hublab_methods::tolerated;

use super::design::Design;
use super::{MultimodalHub, Solution};

/// About how many coefficients there are for each two nodes and a site, and for each node and two sites.
const REGION_TERMS: f64 = 5.0;
const TRUCK_TERMS: f64 = 4.0;

pub struct Flows<'a>(Design<'a>);

pub fn build(model: &MultimodalHub) -> Result<(Program, Flows<'_>), TooLarge> {
    let (nodes, sites) = (model.nodes as f64, model.candidates.len() as f64);
    TooLarge::check(
        Design::size(model) + nodes * sites * (REGION_TERMS * nodes + TRUCK_TERMS * sites) + sites.powi(4),
    )?;
    let mut program = Program::default();
    let design = Design::new(model, &mut program);
    let mut central_load: Vec<(usize, f64)> = design.central_load().collect();
    for (label, region) in design.regions().enumerate() {
        central_load.extend(design.items.add_rows(&region, label, &mut program));
        central_load.extend(
            region.members.iter().enumerate().map(|(node, &member)| (member, design.items.skew(node, 1.0, 0.0))),
        );
    }
    if model.central_capacity < model.flow.total() {
        program.require(Row::at_most(central_load, tolerated(model.central_capacity)));
    }
    (0..model.nodes).for_each(|origin| add_trucks(&design, origin, &mut program));
    Ok((program, Flows(design)))
}

/// `share_i_j_k` is the share of origin i's flow on the truck link from j to k.
fn add_trucks(design: &Design<'_>, origin: usize, program: &mut Program) {
    let (model, count) = (design.model, design.model.candidates.len());
    let others = || (0..model.nodes).filter(move |&node| node != origin).map(|node| (node, model.flow[(origin, node)]));
    let total: f64 = others().map(|(_, flow)| flow).sum();
    if total == 0.0 {
        return;
    }
    let balance = |rank: usize| {
        let ends = others().map(|(node, flow)| (node, flow / total)).chain([(origin, -1.0)]);
        ends.flat_map(|(node, share)| [(design.at_hub[rank][node], share), (design.in_region[rank][node], -share)])
            .collect()
    };
    let mut balances: Vec<Vec<(usize, f64)>> = (0..count).map(balance).collect();
    for (a, b, link) in design.possible_links() {
        let (from, to) = (model.candidates[a], model.candidates[b]);
        let share = program.continuous("share", &[origin, from, to], total * model.truck_cost[(from, to)]);
        program.require(Row::implies(share, link));
        balances[a].push((share, 1.0));
        balances[b].push((share, -1.0));
    }
    program.rows.extend(balances.into_iter().map(|terms| Row::equal(terms, 0.0)));
}

impl Formulation for Flows<'_> {
    type Solution = Solution;

    fn encode(&self, solution: &Solution) -> Vec<usize> {
        self.0.ones(solution)
    }

    fn decode(&self, point: &[f64]) -> Solution {
        self.0.plan(point).solution()
    }
}
