//! Benders: the master allocates nodes and picks modes, and each pair of nodes is a transportation subproblem.

use super::descent::Descent;
use super::design::Design;
use super::evaluator::Evaluator;
use super::network::Network;
use super::optimality_cuts::PairCuts;
use super::tables::Tables;
use super::{GreenHub, Solution, feasibility_cuts, probing};
use crate::methods::benders::{Cut, Decomposition, LinearBound, Query};
use crate::methods::linear::{Program, TooLarge};

/// The price of a violation while a rounded point is improved, in typical weights. Only a feasible result is of use.
const REPAIR_PENALTY: f64 = 10.0;
/// About how many coefficients a round of cuts has for each site, over n·√n.
const TERMS_PER_ROUND: f64 = 4.0;

pub struct Pairs<'a> {
    tables: Tables<'a>,
    design: Design,
    cuts: PairCuts,
    descent: Descent,
    evaluator: Evaluator,
    variables: usize,
    /// The last point's rounding, which need not be searched from again.
    last_rounding: Vec<usize>,
}

pub fn build(model: &GreenHub) -> Result<(Program, Pairs<'_>), TooLarge> {
    TooLarge::check(TERMS_PER_ROUND * (model.nodes as f64).powf(1.5) * model.sites.len() as f64)?;
    let tables = Tables::new(model);
    let (design, mut program) = Design::new(&tables);
    let cuts = PairCuts::new(&tables, &mut program);
    let (descent, variables) =
        (Descent::new(&tables, REPAIR_PENALTY * tables.typical_weight()), program.variables.len());
    Ok((
        program,
        Pairs { tables, design, cuts, descent, evaluator: Evaluator::default(), variables, last_rounding: Vec::new() },
    ))
}

impl Decomposition for Pairs<'_> {
    type Solution = Solution;

    fn core(&self, start: Option<&Solution>) -> Vec<f64> {
        let mut core = vec![0.0; self.variables];
        let all_hubs = || self.tables.model.sites.iter().map(|&hub| self.design.open(hub)).collect();
        for variable in start.map_or_else(all_hubs, |start| self.design.ones(self.tables.model, start)) {
            core[variable] = 1.0;
        }
        core
    }

    fn separate(&mut self, query: &Query<'_>, cuts: &mut Vec<Cut>) {
        if !self.tables.is_plain {
            feasibility_cuts::separate(&self.tables, &self.design, query, cuts);
        }
        self.cuts.separate(&self.tables, &self.design, query, cuts);
    }

    fn solution(&mut self, query: &Query<'_>) -> Option<(f64, Solution)> {
        let mut hub_of = self.design.round(&self.tables, query.point);
        if !query.is_integral {
            if hub_of == self.last_rounding {
                return None;
            }
            let mut network = Network::new(&self.tables, &hub_of);
            self.descent.run(&mut network, &mut |_| query.clock.is_up());
            self.last_rounding = std::mem::replace(&mut hub_of, network.hub_of);
        }
        self.evaluator.feasible(&self.tables, &hub_of)
    }

    fn eliminate(&mut self, bound: &LinearBound, cutoff: f64, query: &Query<'_>) -> Vec<usize> {
        probing::eliminate(&self.tables, &self.design, bound, cutoff, query)
    }
}
