//! Benders: the master allocates nodes and picks modes, and each pair of nodes is a transportation subproblem.

use hublab_methods::benders::{Cut, Decomposition, Effort, LinearBound, Query, Remainder, Screen};
use hublab_methods::linear::{Program, TooLarge};
use hublab_methods::{Clock, Tracker};

use super::descent::Descent;
use super::design::Design;
use super::enumeration::Enumeration;
use super::evaluator::Evaluator;
use super::network::Network;
use super::optimality_cuts::PairCuts;
use super::reduction_test::{self, ReductionTest};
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
    enumeration: Enumeration,
    variables: usize,
    /// The last point's rounding, which need not be searched from again.
    last_rounding: Vec<usize>,
}

pub fn build(model: &GreenHub) -> Result<(Program, Pairs<'_>), TooLarge> {
    TooLarge::check(TERMS_PER_ALLOCATION * (model.nodes * model.sites.len()) as f64)?;
    let tables = Tables::new(model);
    let (design, mut program) = Design::new(&tables);
    let cuts = PairCuts::new(&tables, &mut program);
    let (descent, variables) =
        (Descent::new(&tables, REPAIR_PENALTY * tables.typical_weight()), program.variables.len());
    Ok((
        program,
        Pairs {
            tables,
            design,
            cuts,
            descent,
            enumeration: Enumeration::default(),
            variables,
            last_rounding: Vec::new(),
        },
    ))
}

/// The local optimum below an allocation, if it is feasible.
fn descend(tables: &Tables<'_>, descent: &mut Descent, hub_of: &[usize], clock: Clock) -> Option<(f64, Solution)> {
    let mut network = Network::new(tables, hub_of);
    descent.run(&mut network, &mut |_| clock.is_up());
    Evaluator::default().feasible(tables, &network.hub_of)
}

impl Decomposition for Pairs<'_> {
    type Solution = Solution;

    fn effort(&self) -> Effort {
        if self.tables.is_plain { Effort { probe_pivots: PROBE_PIVOTS, ..Effort::USUAL } } else { Effort::USUAL }
    }

    fn can_narrow(&self) -> bool {
        self.tables.is_plain
    }

    fn size(&self, is_eliminated: &[bool]) -> f64 {
        TERMS_PER_ROUND * (self.tables.nodes as f64).sqrt() * is_eliminated.iter().filter(|gone| !**gone).count() as f64
    }

    /// Modes and lead times leave its bound too weak to be of use.
    fn screen(&mut self, screen: &mut Screen<'_, Solution>) -> Vec<usize> {
        let (Self { tables, design, descent, .. }, clock) = (self, screen.tracker.clock());
        if !tables.is_plain {
            return Vec::new();
        }
        let mut test = ReductionTest::new(tables, |node, hub| !screen.is_eliminated[design.allocate(node, hub)]);
        let mut improve = |test: &mut ReductionTest<'_>, screen: &mut Screen<'_, Solution>| {
            let hub_of = test.allocation()?;
            descend(tables, descent, &hub_of, clock).into_iter().for_each(|found| screen.offer(found));
            Some(hub_of)
        };
        if screen.cutoff().is_infinite() {
            improve(&mut test, screen);
        }
        let Some(best) = screen.tracker.best_solution() else { return Vec::new() };
        let (best, mut alive) = (best.hub_of(), usize::MAX);
        if hubs_of(&best).len() > FEW_HUBS.max(tables.nodes / LEAST_CLUSTER) {
            return Vec::new();
        }
        let mut seeds = vec![reduction_test::fine_allocation(tables, &best), best];
        loop {
            for _ in 0..if alive == usize::MAX { 1 } else { CUTS_PER_PROBING } {
                let Some(hub_of) = improve(&mut test, screen).map(|relaxed| seeds.pop().unwrap_or(relaxed)) else {
                    break;
                };
                let bound = test.try_cut(&hub_of, screen.cutoff(), clock);
                screen.tracker.raise_bound(bound);
            }
            test.location.probe(screen.cutoff(), clock, |_| false);
            let left = test.location.sites.iter().flat_map(|site| &site.costs).filter(|cost| cost.is_finite()).count();
            if left as f64 >= STALLED * std::mem::replace(&mut alive, left) as f64 || clock.is_up() {
                break;
            }
        }
        test.location.ruled_out(design, screen.is_eliminated)
    }

    fn exhaust(&mut self, node: &Remainder<'_>, tracker: &mut Tracker<Solution>) -> bool {
        self.enumeration.run(&self.tables, &self.design, node, tracker)
    }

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

    fn eliminate(&mut self, bound: &LinearBound, cutoff: f64, query: &Query<'_>) -> Vec<usize> {
        location::eliminate(&self.tables, &self.design, bound, cutoff, query)
    }
}
