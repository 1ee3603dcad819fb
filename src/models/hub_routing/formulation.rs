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
use hublab_routing::exact::Service;

use super::Solution;
use super::design::Design;
use super::network::Network;
use super::siting::Siting;

/// About how many coefficients there are for each two customers and a feed, and for each share or term of its rows.
const CLUSTER_TERMS: f64 = 8.0;
const TRANSFER_TERMS: f64 = 3.0;

pub struct Whole<'a> {
    design: Design<'a>,
    service: Service,
}

pub fn build(network: &Network) -> Result<(Program, Whole<'_>), TooLarge> {
    let (customers, centrals) = (network.level.customers as f64, network.central_nodes.len() as f64);
    TooLarge::check(
        Service::size(&network.level)
            + CLUSTER_TERMS * customers.powi(2) * Siting::feed_count(network)
            + TRANSFER_TERMS * customers * centrals * (centrals + customers),
    )?;
    let mut program = Program::default();
    let design = Design::new(network, &mut program);
    for (label, cluster) in design.clusters().enumerate() {
        design.items.add_rows(&cluster, label, &mut program);
    }
    add_transfers(&design, &mut program);
    let service = Service::new(&network.level, &design.assignment, &mut program);
    Ok((program, Whole { design, service }))
}

/// `share_i_l_q` is the share of customer i's flow that goes from central l to central q.
fn add_transfers(design: &Design<'_>, program: &mut Program) {
    let (flow, centrals) = (&design.network.flow, design.across.rows());
    for (origin, total) in
        flow.row_sums().into_iter().enumerate().filter(|&(_, total)| total > 0.0 && design.network.centrals > 1)
    {
        let shares: Vec<usize> = (0..centrals * centrals)
            .map(|at| {
                program.continuous("share", &[origin, at / centrals, at % centrals], total * design.across.cells()[at])
            })
            .collect();
        for central in 0..centrals {
            let leaving = (0..centrals).map(|to| (shares[central * centrals + to], 1.0));
            program.require(Row::equal(leaving.chain([(design.tops[origin][central], -1.0)]), 0.0));
            let arriving = (0..centrals).map(|from| (shares[from * centrals + central], 1.0));
            let due = design.tops.iter().zip(flow.row(origin)).map(|(tops, flow)| (tops[central], -flow / total));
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
        [self.design.ones(&sites, &tours), self.service.ones(&self.design.network.level, &tours)].concat()
    }

    fn decode(&self, point: &[f64]) -> Solution {
        self.design
            .network
            .solution(&self.design.siting.sites(point), &self.service.tours(&self.design.network.level, point))
    }
}
