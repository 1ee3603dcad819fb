//! The MILP: the design, the routes, and the flow between hubs.
//!
//! Between centrals it follows the flows by origin of Ernst and Krishnamoorthy (1996). With W_i = Σ_m w_im:
//!
//! ```text
//! cost = Σ_ilq W_i·across_lq·share_ilq
//! Σ_q share_ilq = under_il,   Σ_l share_ilq = Σ_m (w_im / W_i)·under_mq
//! ```

use hublab_methods::linear::{Program, Row, TooLarge};
use hublab_methods::milp::Formulation;
use hublab_routing::exact::{RouteModel, sum_minus};

use super::Solution;
use super::design::Design;
use super::network::Network;
use super::siting::Siting;

/// About how many coefficients there are for each two customers and a feed, and for each share or term of its rows.
const CLUSTER_TERMS: f64 = 8.0;
const TRANSFER_TERMS: f64 = 3.0;

pub struct Whole<'a> {
    design: Design<'a>,
    routes: RouteModel<'a>,
}

pub fn build(network: &Network) -> Result<(Program, Whole<'_>), TooLarge> {
    let (customers, centrals) = (network.level.customers as f64, network.central_nodes.len() as f64);
    TooLarge::check(
        RouteModel::size(&network.level)
            + CLUSTER_TERMS * customers.powi(2) * Siting::feed_count(network)
            + TRANSFER_TERMS * customers * centrals * (centrals + customers),
    )?;
    let mut program = Program::default();
    let design = Design::new(network, &mut program);
    for (label, cluster) in design.clusters().enumerate() {
        design.items.add_rows(&cluster, label, &mut program);
    }
    if network.centrals > 1 {
        add_transfers(&design, &mut program);
    }
    let routes = RouteModel::new(&design.assignment, &mut program);
    Ok((program, Whole { design, routes }))
}

/// `share_i_l_q` is the share of customer i's flow that goes from central l to central q.
fn add_transfers(design: &Design<'_>, program: &mut Program) {
    let (Design { network, across, under, .. }, centrals) = (design, design.across.rows());
    for (origin, total) in network.flow.row_sums().into_iter().enumerate().filter(|own| own.1 > 0.0) {
        let mut share = |l: usize, q: usize| program.continuous("share", &[origin, l, q], total * across[(l, q)]);
        let shares = Vec::from_iter((0..centrals).map(|l| Vec::from_iter((0..centrals).map(|q| share(l, q)))));
        for central in 0..centrals {
            program.require(Row::equal(sum_minus(shares[central].clone(), under[origin][central]), 0.0));
            let arriving = shares.iter().map(|from| (from[central], 1.0));
            let due = under.iter().zip(network.flow.row(origin)).map(|(under, flow)| (under[central], -flow / total));
            program.require(Row::equal(arriving.chain(due), 0.0));
        }
    }
}

impl Formulation for Whole<'_> {
    type Solution = Solution;

    fn prefers_branching(&self) -> bool {
        true
    }

    fn encode(&self, solution: &Solution) -> Vec<usize> {
        let (sites, tours) = self.design.network.parts(solution);
        [self.design.ones(&sites, &tours), self.routes.ones(&tours)].concat()
    }

    fn decode(&self, point: &[f64]) -> Solution {
        self.design.network.solution(&self.design.siting.sites(point), &self.routes.tours(point))
    }
}
