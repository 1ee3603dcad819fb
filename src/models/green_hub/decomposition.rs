//! Benders: the master allocates nodes and picks modes, and each pair of nodes is a transportation subproblem.

use hublab_methods::Clock;
use hublab_methods::benders::{
    Cut, Decomposed, Decomposition, Enumeration, LinearBound, Query, ReductionTest, Remainder, Search, Strategy,
};
use hublab_methods::linear::TooLarge;

use super::descent::Descent;
use super::design::Design;
use super::enumeration::HubSets;
use super::evaluator::Evaluator;
use super::network::Network;
use super::optimality_cuts::PairCuts;
use super::reduction::{self, MixedCuts};
use super::tables::Tables;
use super::{GreenHub, Solution, feasibility_cuts, hubs_of, location};

/// The price of a violation while a rounded point is improved, in typical weights. Only a feasible result is of use.
const REPAIR_PENALTY: f64 = 10.0;
/// About how many coefficients a round of cuts has for each allocation, over √n.
const TERMS_PER_ROUND: f64 = 4.0;
/// The coefficients of an allocation in the master's own rows.
const TERMS_PER_ALLOCATION: f64 = 4.0;
/// The reduction test mixes in this many cuts between two probings, and ends when one keeps more than this share of the allocations.
const CUTS_PER_PROBING: usize = 4;
const STALLED: f64 = 0.85;
/// Pivots are dear in a plain master, and a few already tell the hubs apart.
const PROBE_PIVOTS: i32 = 15;
/// The reduction test's cuts take a pass over all sites' pairs for each pair of hubs, so beyond a few hubs they pay only with clusters of this size.
const FEW_HUBS: usize = 24;
const LEAST_CLUSTER: usize = 8;

pub struct Pairs<'a> {
    tables: Tables<'a>,
    design: Design,
    cuts: PairCuts,
    descent: Descent,
    enumeration: HubSets,
    variables: usize,
    /// The last point's rounding, which need not be searched from again.
    last_rounding: Vec<usize>,
}

pub fn build(model: &GreenHub) -> Decomposed<'_, Solution> {
    TooLarge::check(TERMS_PER_ALLOCATION * (model.nodes * model.sites.len()) as f64)?;
    let tables = Tables::new(model);
    let (design, mut program) = Design::new(&tables);
    let cuts = PairCuts::new(&tables, &mut program);
    let descent = Descent::new(&tables, REPAIR_PENALTY * tables.typical_weight());
    let (enumeration, variables, last_rounding) = (HubSets::default(), program.variables.len(), Vec::new());
    Ok((program, Box::new(Pairs { tables, design, cuts, descent, enumeration, variables, last_rounding })))
}

/// The local optimum below an allocation, if it is feasible.
fn descend(tables: &Tables<'_>, descent: &mut Descent, hub_of: &[usize], clock: Clock) -> Option<(f64, Solution)> {
    let mut network = Network::new(tables, hub_of);
    descent.run(&mut network, &mut |_| clock.is_up());
    Evaluator::default().feasible(tables, &network.hub_of)
}

impl Decomposition<Solution> for Pairs<'_> {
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
        let hub_of = self.design.round(&self.tables, query.point);
        if query.is_integral {
            return Evaluator::default().feasible(&self.tables, &hub_of);
        }
        let is_new = std::mem::replace(&mut self.last_rounding, hub_of) != self.last_rounding;
        is_new.then(|| descend(&self.tables, &mut self.descent, &self.last_rounding, query.clock))?
    }

    fn strategy(&self) -> Strategy {
        if self.tables.is_plain { Strategy { probe_pivots: PROBE_PIVOTS, ..Strategy::USUAL } } else { Strategy::USUAL }
    }

    fn reduction_test(&mut self) -> Option<&mut dyn ReductionTest<Solution>> {
        Some(self)
    }

    fn enumeration(&mut self) -> Option<&mut dyn Enumeration<Solution>> {
        Some(self)
    }
}

impl ReductionTest<Solution> for Pairs<'_> {
    /// Modes and lead times leave its bound too weak to be of use.
    fn before_root(&mut self, is_zero: &[bool], search: &mut Search<'_, Solution>) -> Vec<usize> {
        let (Self { tables, design, descent, .. }, clock) = (self, search.tracker.clock());
        if !tables.is_plain {
            return Vec::new();
        }
        let mut test = MixedCuts::new(tables, |node, hub| !is_zero[design.allocate(node, hub)]);
        let mut improve = |test: &mut MixedCuts<'_>, search: &mut Search<'_, Solution>| {
            let hub_of = test.allocation()?;
            descend(tables, descent, &hub_of, clock).into_iter().for_each(|found| search.offer(found));
            Some(hub_of)
        };
        if search.cutoff().is_infinite() {
            improve(&mut test, search);
        }
        let Some(best) = search.tracker.best_solution() else { return Vec::new() };
        let (best, mut alive) = (best.hub_of(), usize::MAX);
        if hubs_of(&best).len() > FEW_HUBS.max(tables.nodes / LEAST_CLUSTER) {
            return Vec::new();
        }
        let mut seeds = vec![reduction::fine_allocation(tables, &best), best];
        loop {
            for _ in 0..if alive == usize::MAX { 1 } else { CUTS_PER_PROBING } {
                let Some(hub_of) = improve(&mut test, search).map(|relaxed| seeds.pop().unwrap_or(relaxed)) else {
                    break;
                };
                let bound = test.try_cut(&hub_of, search.cutoff(), clock);
                search.tracker.raise_bound(bound);
            }
            test.location.probe(search.cutoff(), clock, |_| false);
            let left = test.location.sites.iter().flat_map(|site| &site.costs).filter(|cost| cost.is_finite()).count();
            if left as f64 >= STALLED * std::mem::replace(&mut alive, left) as f64 || clock.is_up() {
                break;
            }
        }
        test.location.ruled_out(design, is_zero)
    }

    fn after_lp(&mut self, bound: &LinearBound, query: &Query<'_>) -> Vec<usize> {
        location::eliminate(&self.tables, &self.design, bound, query)
    }

    fn terms_left(&self, is_eliminated: &[bool]) -> f64 {
        TERMS_PER_ROUND * (self.tables.nodes as f64).sqrt() * is_eliminated.iter().filter(|gone| !**gone).count() as f64
    }

    fn allows_restarts(&self) -> bool {
        self.tables.is_plain
    }
}

impl Enumeration<Solution> for Pairs<'_> {
    fn at_node(&mut self, node: &Remainder<'_>, search: &mut Search<'_, Solution>) -> bool {
        self.enumeration.run(&self.tables, &self.design, node, search.tracker)
    }
}
