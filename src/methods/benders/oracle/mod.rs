//! Puts the master's points to the subproblems, and keeps the run's best solution and its allowance.

mod separation;

use super::heuristic::LP_HEURISTIC;
use super::master::Master;
use super::outlook::{Allowance, Outlook};
use super::{Accelerations, Decomposition, Halt, LinearBound, Query, Remainder, Staircase, Strategy, Subproblems};
use super::{BY_CUTS, BY_ENUMERATION, BY_REDUCTION_TEST};
use crate::linear::{Domain, Program, Row, TooLarge, Variable};
use crate::{Precision, Tracker};

pub const INTEGRALITY: f64 = 1e-6;
/// The gap assumed until there is a solution, as a share of the bound.
pub const ASSUMED_GAP: f64 = 0.1;
/// Bounds recomputed from duals come no closer to the LP's value than this.
const FINEST_GAP: f64 = 1e-9;
/// The share of the allowed gap that pruning uses. The rest is left for rounding.
const USED_GAP: f64 = 0.9;
/// The cutoff lies this share above the best objective, so that rounding cannot rule the best solution out.
const CUTOFF_MARGIN: f64 = 1e-8;
/// What a staircase's floors cost, since some blocks need a tree.
const ROUNDS_FOR_FLOORS: f64 = 8.0;
/// The most fractional points between two roundings.
const LONGEST_PAUSE: u32 = 128;

/// The run, as a reduction test or an enumeration sees it.
pub struct Search<'a, S> {
    pub tracker: &'a mut Tracker<S>,
    pub precision: Precision,
}

impl<S: Clone> Search<'_, S> {
    pub fn cutoff(&self) -> f64 {
        cutoff(self.tracker.best_objective(), self.precision)
    }

    /// The run needs no bound closer to the best solution than this share.
    pub fn gap(&self) -> f64 {
        USED_GAP * self.precision.gap
    }

    /// Takes a solution that was made from a relaxation's.
    pub fn offer(&mut self, (objective, solution): (f64, S)) {
        self.tracker.crediting(Some(LP_HEURISTIC), |tracker| tracker.offer(objective, || solution));
    }
}

/// The point that lies `share` of the way from `point` to `centre`.
pub fn between(point: &[f64], centre: &[f64], share: f64) -> Vec<f64> {
    point.iter().zip(centre).map(|(value, centre)| value + share * (centre - value)).collect()
}

fn cutoff(best: f64, precision: Precision) -> f64 {
    best + CUTOFF_MARGIN * best.abs().max(precision.least_size())
}

pub struct Oracle<'a, S> {
    decomposition: Subproblems<'a, S>,
    pub options: Accelerations,
    pub strategy: Strategy,
    pub tracker: &'a mut Tracker<S>,
    /// The master counts costs, and its θ, in its unit.
    pub precision: Precision,
    pub is_eliminated: Vec<bool>,
    /// As in a query.
    pub may_wait: bool,
    pub hope: f64,
    core: Vec<f64>,
    integers: Vec<usize>,
    /// By variable, at the root.
    lower: Vec<f64>,
    is_theta: Vec<bool>,
    is_arbitrary: bool,
    /// How many optimality and feasibility cuts were added.
    added: [usize; 2],
    /// The fractional points to pass between roundings, and those passed since the last.
    pause: u32,
    paused: u32,
    /// By how much the θ have lately been short at fractional points, and the nodes that had no round since the last.
    shortfall: f64,
    skipped: u32,
    outlook: Option<Outlook>,
}

impl<'a, S: Clone> Oracle<'a, S> {
    pub fn new(
        decomposition: Subproblems<'a, S>,
        master: &Program,
        options: Accelerations,
        precision: Precision,
        tracker: &'a mut Tracker<S>,
    ) -> Self {
        let variables = &master.variables;
        Self {
            core: decomposition.core(tracker.best_solution().as_ref()),
            is_eliminated: vec![false; variables.len()],
            may_wait: false,
            hope: f64::INFINITY,
            integers: (0..variables.len()).filter(|&index| variables[index].is_integer()).collect(),
            lower: variables.iter().map(|variable| variable.lower).collect(),
            is_theta: variables.iter().map(|variable| variable.domain == Domain::Recourse).collect(),
            is_arbitrary: master.is_arbitrary,
            added: [0; 2],
            pause: 0,
            paused: 0,
            shortfall: f64::INFINITY,
            skipped: 0,
            outlook: decomposition.strategy().allowance.filter(|_| options.fallback).map(Outlook::new),
            strategy: decomposition.strategy(),
            decomposition,
            options,
            precision,
            tracker,
        }
    }

    /// For another thread, with its own subproblems and a fork of the tracker.
    pub fn sibling<'b>(&self, decomposition: Subproblems<'b, S>, tracker: &'b mut Tracker<S>) -> Oracle<'b, S> {
        Oracle {
            decomposition,
            tracker,
            options: self.options,
            strategy: self.strategy,
            precision: self.precision,
            is_eliminated: self.is_eliminated.clone(),
            may_wait: false,
            hope: f64::INFINITY,
            core: self.core.clone(),
            integers: self.integers.clone(),
            lower: self.lower.clone(),
            is_theta: self.is_theta.clone(),
            is_arbitrary: self.is_arbitrary,
            added: [0; 2],
            pause: self.pause,
            paused: 0,
            shortfall: self.shortfall,
            skipped: 0,
            // It only counts its work.
            outlook: self
                .outlook
                .and(self.strategy.allowance)
                .map(|own| Outlook::new(Allowance { rounds: f64::INFINITY, ..own })),
        }
    }

    /// Takes over a sibling's solution and counts.
    pub fn join(&mut self, sibling: &mut Oracle<'_, S>) {
        self.tracker.join(sibling.tracker);
        if let Some((own, other)) = self.outlook.as_mut().zip(sibling.outlook.as_mut()) {
            own.spent += std::mem::take(&mut other.spent);
        }
        self.added = [0, 1].map(|kind| self.added[kind] + std::mem::take(&mut sibling.added[kind]));
    }

    /// The first LP of a large master takes seconds, so a run without a solution makes one from the core point.
    pub fn round_core(&mut self) {
        if self.best().is_infinite() {
            let found = self.ask(&self.core.clone(), false, |own, query| {
                // Even a core of whole numbers need be no design.
                let query = Query { is_integral: false, ..*query };
                own.solution(&query).or_else(|| own.heuristic()?.rounding(&query))
            });
            self.offer(found, Some(LP_HEURISTIC));
        }
    }

    /// Runs the parts that need no LP, takes what they rule out from the `master`, and says whether they settle the instance.
    pub fn presolve(&mut self, master: &mut Program) -> Result<bool, TooLarge> {
        if self.options.elimination && self.options.single_tree {
            let search = &mut Search { tracker: self.tracker, precision: self.precision };
            let is_zero = |own: &Variable| own.is_integer() && own.lower == 0.0 && own.upper == 0.0;
            let (is_zero, mut gone) = (Vec::from_iter(master.variables.iter().map(is_zero)), Vec::new());
            if let Some(test) = self.decomposition.reduction_test() {
                search.tracker.credit_proof(BY_REDUCTION_TEST);
                gone = test.before_root(&is_zero, search);
            }
            if let Some(enumeration) = self.decomposition.enumeration() {
                let before = search.tracker.bound();
                enumeration.before_root(search);
                if search.tracker.bound() > before {
                    search.tracker.credit_proof(BY_ENUMERATION);
                }
            }
            if !gone.is_empty() {
                self.is_eliminated = is_zero;
                for variable in gone {
                    (self.is_eliminated[variable], master.variables[variable].upper) = (true, 0.0);
                }
                self.core = self.decomposition.core(self.tracker.best_solution().as_ref());
            }
            let is_settled = |bound: f64| bound == f64::INFINITY || self.closes(bound);
            if self.tracker.bound().is_some_and(is_settled) || self.may_go_on().is_err() {
                return Ok(true);
            }
        }
        self.tracker.credit_proof(BY_CUTS);
        let terms = self.decomposition.reduction_test().map_or(0.0, |test| test.terms_left(&self.is_eliminated));
        TooLarge::check(terms).map(|()| false)
    }

    pub fn can_restart(&mut self) -> bool {
        self.options.elimination
            && self.best().is_finite()
            && self.decomposition.reduction_test().is_some_and(|test| test.allows_restarts())
    }

    pub fn best(&self) -> f64 {
        self.tracker.best_objective()
    }

    /// By which cuts are judged. An arbitrary program's first solutions can be so poor that no cut would seem worthwhile.
    pub fn gap_above(&self, bound: f64) -> f64 {
        (self.best() - bound).min(if self.is_arbitrary { ASSUMED_GAP * bound.abs() } else { f64::INFINITY })
    }

    /// Whether nothing above `bound` is worth looking for.
    pub fn closes(&self, bound: f64) -> bool {
        let best = self.best();
        best.is_finite()
            && bound
                >= best - (USED_GAP * self.precision.gap).max(FINEST_GAP) * best.abs().max(self.precision.least_size())
    }

    /// Anything that costs more than this is certainly worse than the best solution.
    pub fn cutoff(&self) -> f64 {
        cutoff(self.best(), self.precision)
    }

    pub fn core(&self) -> &[f64] {
        &self.core
    }

    pub fn has_integers(&self) -> bool {
        !self.integers.is_empty()
    }

    pub fn is_integral(&self, point: &[f64]) -> bool {
        self.integers.iter().all(|&variable| (point[variable] - point[variable].round()).abs() <= INTEGRALITY)
    }

    pub fn may_go_on(&mut self) -> Result<(), Halt> {
        let is_over = self.tracker.clock().is_up() || self.tracker.is_out_of_scale() || self.is_spent();
        if is_over { Err(Halt::Stopped) } else { Ok(()) }
    }

    pub fn is_spent(&mut self) -> bool {
        let (best, bound) = (self.best().min(self.hope), self.tracker.bound().unwrap_or(f64::NEG_INFINITY));
        self.outlook.as_mut().is_some_and(|outlook| outlook.is_hopeless(best, bound))
    }

    /// Takes the master's work since the last call into account.
    pub fn count(&mut self, master: &mut Master) {
        let terms = std::mem::take(&mut master.terms_read);
        self.outlook.iter_mut().for_each(|outlook| outlook.count_master(terms));
    }

    fn ask<T>(
        &mut self,
        point: &[f64],
        is_in_out: bool,
        question: impl FnOnce(&mut dyn Decomposition<S>, &Query<'_>) -> T,
    ) -> T {
        let is_integral = self.is_integral(point);
        let mut point = point.to_vec();
        self.integers.iter().for_each(|&variable| {
            point[variable] =
                if is_integral { point[variable].round() } else { point[variable].max(self.lower[variable]) }
        });
        let (core, cutoff) = (self.options.pareto_cuts.then_some(self.core.as_slice()), self.cutoff());
        question(
            &mut *self.decomposition,
            &Query {
                point: &point,
                core,
                is_in_out,
                is_integral,
                may_wait: self.may_wait,
                hope: self.hope.min(cutoff),
                is_eliminated: &self.is_eliminated,
                cutoff,
                unit: self.precision.unit,
                clock: self.tracker.clock(),
                team: self.tracker.team(),
            },
        )
    }

    /// Looks for a solution at or near `point`, and says whether it is a new best.
    pub fn try_solution(&mut self, point: &[f64]) -> bool {
        let (found, is_integral) = (self.ask(point, false, |own, query| own.solution(query)), self.is_integral(point));
        let is_new = self.offer(found, (!is_integral).then_some(LP_HEURISTIC));
        is_new || (!is_integral && self.try_rounding(point))
    }

    fn try_rounding(&mut self, point: &[f64]) -> bool {
        self.paused += 1;
        if self.paused <= self.pause {
            return false;
        }
        let found = self.ask(point, false, |own, query| own.heuristic()?.rounding(query));
        let is_new = self.offer(found, Some(LP_HEURISTIC));
        (self.pause, self.paused) = (if is_new { 0 } else { LONGEST_PAUSE.min(self.pause + 1 + self.pause / 4) }, 0);
        is_new
    }

    fn offer(&mut self, found: Option<(f64, S)>, helper: Option<&'static str>) -> bool {
        found.is_some_and(|(objective, solution)| {
            self.tracker.crediting(helper, |tracker| tracker.offer(objective, || solution))
        })
    }

    /// Whether the node now has nothing better than the best solution.
    pub fn enumerate(&mut self, master: &Master, solved: usize) -> bool {
        let bounds = &|variable: usize| if self.is_eliminated[variable] { (0.0, 0.0) } else { master.bounds(variable) };
        let node = Remainder { bounds, linear_bound: &|| master.linear_bound(), solved };
        let search = &mut Search { tracker: self.tracker, precision: self.precision };
        self.options.elimination
            && self
                .decomposition
                .enumeration()
                .is_some_and(|own| solved >= own.least_nodes() && own.at_node(&node, search))
    }

    pub fn staircase(&mut self) -> Option<&mut dyn Staircase> {
        self.decomposition.staircase()
    }

    /// Bounds the θ by a staircase's floors in the node that the master is restricted to. False if that is infeasible.
    pub fn raise_floors(&mut self, master: &mut Master) -> Result<bool, Halt> {
        let clock = self.tracker.clock();
        let Some(staircase) = self.decomposition.staircase() else { return Ok(true) };
        let floors = staircase.floors(&|variable| master.bounds(variable), clock);
        self.outlook.iter_mut().for_each(|outlook| outlook.spent += ROUNDS_FOR_FLOORS);
        self.may_go_on()?;
        let raised = |(theta, floor): (usize, f64)| (theta, floor / master.unit, f64::INFINITY);
        let floors = Vec::from_iter(floors.ok_or(Halt::UNSETTLED)?.into_iter().map(raised));
        let is_feasible = floors.iter().all(|floor| floor.1.is_finite());
        is_feasible.then(|| master.set_bounds(&floors));
        Ok(is_feasible)
    }

    pub fn improve(&mut self, point: &[f64]) {
        if let Some(heuristic) = self.decomposition.heuristic() {
            self.tracker.crediting(Some(LP_HEURISTIC), |tracker| heuristic.improve(point, tracker));
        }
    }

    /// A row that excludes just this design, if there is one.
    pub fn exclusion(&self, variables: &[Variable], point: &[f64]) -> Option<Row> {
        self.decomposition.strategy().no_good_cuts.then(|| Row::no_good(variables, point))
    }

    /// Moves the core point halfway to `point`, as Papadakos (2008) does.
    pub fn move_core(&mut self, point: &[f64]) {
        self.core.iter_mut().zip(point).for_each(|(core, value)| *core = 0.5 * (*core + value));
    }

    pub fn eliminate(&mut self, bound: &LinearBound, point: &[f64]) -> Vec<usize> {
        self.ask(point, false, |own, query| own.reduction_test().map(|test| test.after_lp(bound, query)))
            .unwrap_or_default()
    }

    pub fn report(&mut self) {
        self.tracker.report("optimality_cuts", self.added[0] as f64);
        self.tracker.report("feasibility_cuts", self.added[1] as f64);
    }
}
