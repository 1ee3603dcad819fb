//! A model's whole formulation in HiGHS.

use hublab_core::input::{Key, Kind, Range, Tuned, settings};

use super::linear::{CAREFUL_TOLERANCE, Highs, MipEvent, Program, Row, Variable, Verdict};
use super::{Clock, PROOF_GAP, Precision, Tracker, Trouble};

settings! {
    pub struct Options {
        warm_start: bool = Key::of(Kind::Flag, "starts from a short run of `search`").or_flag(true).tuned(Tuned::Choices),
        threads: usize = Key::of(Kind::Integer(Range::new(1.0, 1024.0)), "threads for HiGHS").or(1.0),
    }
}

/// How often a solution that only HiGHS's tolerances allow is cut off before giving up.
const MOST_REJECTIONS: usize = 20;
/// The least time that a second opinion on infeasibility gets.
const SECOND_OPINION_SECONDS: f64 = 0.5;

/// HiGHS takes a coefficient of this size for zero.
const LARGEST_DROPPED: f64 = 1e-9;
/// It takes an integer for whole that is off by this much.
const USUAL_INTEGRALITY: f64 = 1e-6;
/// Such an integer may let this much of another variable through a row.
const MOST_TRICKLE: f64 = 1e-3;
/// A smaller program is solved sooner than HiGHS's first heuristic gives up.
const FEW_TERMS: usize = 500;
/// Its optimum gets a second opinion of so many nodes, unless the first took more.
const FEW_NODES: i32 = 50;

/// A program, and the way between its variables and a model's solutions.
pub trait Formulation {
    type Solution: Clone;

    /// Whether HiGHS's own cuts are known to cost more time than they save here.
    fn prefers_branching(&self) -> bool {
        false
    }

    /// The integer variables that are one in `solution`; a variable listed twice is two.
    fn encode(&self, solution: &Self::Solution) -> Vec<usize>;

    /// The values that HiGHS starts from, and completes.
    fn start(&self, program: &Program, solution: &Self::Solution) -> Vec<(usize, f64)> {
        let mut values = vec![0.0; program.variables.len()];
        self.encode(solution).iter().for_each(|&variable| values[variable] += 1.0);
        values.into_iter().enumerate().filter(|&(variable, _)| program.variables[variable].is_integer()).collect()
    }

    /// The solution at a point, whose integers are whole only within HiGHS's tolerance.
    fn decode(&self, point: &[f64]) -> Self::Solution;
}

/// `price` gives a solution's objective, if it is feasible.
pub fn run<F: Formulation>(
    program: &Program,
    formulation: &F,
    price: &dyn Fn(&F::Solution) -> Option<f64>,
    threads: usize,
    precision: Precision,
    tracker: &mut Tracker<F::Solution>,
) -> Result<(), Trouble> {
    tracker.credit_proof("HiGHS");
    tracker.report("variables", program.variables.len() as f64);
    tracker.report("constraints", program.all_rows().count() as f64);
    let (mut highs, unit) = load_for_proof(program, threads, precision);
    if formulation.prefers_branching() {
        prefer_branching(&mut highs);
    }
    let offer = |tracker: &mut Tracker<F::Solution>, point: &[f64]| {
        let solution = formulation.decode(point);
        price(&solution).map(|objective| tracker.offer(objective, || solution)).is_some()
    };
    for _ in 0..MOST_REJECTIONS {
        if let Some(start) = tracker.best_solution() {
            highs.suggest(&formulation.start(program, &start));
        }
        let mut consistency = Ok(());
        let verdict = highs.solve_mip(tracker.clock().remaining(), &mut |event| {
            match event {
                MipEvent::Solution(point) if point.len() == program.variables.len() => drop(offer(tracker, point)),
                MipEvent::Bound(bound) if bound.is_finite() => {
                    consistency = consistency.and_then(|()| accept_bound(bound * unit, precision, tracker));
                }
                _ => {}
            }
            consistency.is_ok() && !tracker.is_out_of_scale()
        });
        tracker.report("tree_nodes", highs.mip_nodes());
        let rejected = highs.has_solution().then(|| highs.values()).filter(|point| !offer(tracker, point));
        consistency?;
        let bound = bound_of(&highs, program, verdict) * unit;
        match (verdict, rejected) {
            (Verdict::Optimal, Some(point)) => {
                accept_bound(bound, precision, tracker)?;
                if program.is_arbitrary {
                    return Err(Trouble::Unsettled);
                }
                highs.add_rows(&[Row::no_good(&program.variables, &point)], |variable| variable);
            }
            (Verdict::Optimal, None) if program.is_arbitrary => {
                has_second_opinion(&mut highs, program, precision, tracker.clock())
                    .then(|| offer(tracker, &highs.values()));
                return accept_bound(bound, precision, tracker);
            }
            (Verdict::Optimal | Verdict::TimeLimit, _) => return accept_bound(bound, precision, tracker),
            (Verdict::Infeasible, _) => return accept_infeasibility(&mut highs, precision, tracker),
            _ => return Err(Trouble::Unsettled),
        }
    }
    Err(Trouble::Unsettled)
}

/// HiGHS's own, after a solve that ended in `verdict`.
pub fn bound_of(highs: &Highs, program: &Program, verdict: Verdict) -> f64 {
    match verdict {
        _ if program.variables.iter().any(Variable::is_integer) => highs.mip_bound(),
        Verdict::Optimal => highs.objective(),
        _ => f64::NEG_INFINITY,
    }
}

/// Takes HiGHS's bound on a whole program, unless the best solution disproves it.
pub fn accept_bound<S: Clone>(bound: f64, precision: Precision, tracker: &mut Tracker<S>) -> Result<(), Trouble> {
    let best = tracker.best_objective();
    if bound > best + PROOF_GAP * best.abs().max(precision.least_size()) {
        return Err(Trouble::Refuted);
    }
    tracker.raise_bound(bound);
    Ok(())
}

/// Takes HiGHS's word that there is no solution, unless one is known or a careful solve finds one.
pub fn accept_infeasibility<S: Clone>(
    highs: &mut Highs,
    precision: Precision,
    tracker: &mut Tracker<S>,
) -> Result<(), Trouble> {
    highs.set("mip_max_improving_sols", 1);
    let is_refuted = tracker.best_objective().is_finite()
        || (!precision.is_careful && solve_again_with_care(highs, tracker.clock()));
    if is_refuted { Err(Trouble::Refuted) } else { accept_bound(f64::INFINITY, precision, tracker) }
}

/// After an optimum that came cheaply, HiGHS solves again in another way. True if it then holds a solution.
pub fn has_second_opinion(highs: &mut Highs, program: &Program, precision: Precision, clock: Clock) -> bool {
    is_small(program) && !precision.is_careful && highs.mip_nodes() <= f64::from(FEW_NODES) && {
        highs.set("mip_max_nodes", FEW_NODES);
        solve_again_with_care(highs, clock)
    }
}

/// True if that finds a solution. It gets about as long as the run has taken so far.
fn solve_again_with_care(highs: &mut Highs, clock: Clock) -> bool {
    highs.take_care();
    highs.forget();
    highs.solve(clock.elapsed().max(SECOND_OPINION_SECONDS).min(0.5 * clock.remaining()));
    highs.has_solution()
}

/// The program in HiGHS, with costs in the precision's unit and each row scaled to coefficients near one.
pub fn load(program: &Program, threads: usize, precision: Precision) -> Highs {
    Highs::use_threads(threads);
    let mut highs = Highs::new(&program.variables, program.offset, precision.unit, true);
    // A little inside the gap, so that rounding cannot leave the result outside it.
    highs.set("mip_rel_gap", 0.9 * precision.gap);
    highs.set("mip_abs_gap", 0.0);
    if precision.is_careful {
        highs.take_care();
    }
    highs.add_rows(program.all_rows().map(|row| scaled(row.clone(), &program.variables)), |variable| variable);
    highs
}

/// As `load`, with tolerances that are fine enough for an arbitrary program's numbers. Also returns the unit of its costs.
pub fn load_for_proof(program: &Program, threads: usize, precision: Precision) -> (Highs, f64) {
    if !program.is_arbitrary {
        return (load(program, threads, precision), precision.unit);
    }
    let precision = precision.resolving(&program.variables);
    let mut highs = load(program, threads, precision);
    let tolerance = MOST_TRICKLE / program.all_rows().map(|row| row.leverage(&program.variables)).fold(0.0, f64::max);
    if tolerance < USUAL_INTEGRALITY && !precision.is_careful {
        highs.set("mip_feasibility_tolerance", tolerance.max(CAREFUL_TOLERANCE));
    }
    if is_small(program) {
        highs.set("mip_heuristic_run_feasibility_jump", false);
    }
    (highs, precision.unit)
}

fn is_small(program: &Program) -> bool {
    program.all_rows().map(|row| row.terms.len()).sum::<usize>() < FEW_TERMS
}

fn scaled(mut row: Row, variables: &[Variable]) -> Row {
    row.relax_negligible_terms(variables);
    let largest = row.largest_coefficient();
    if largest > 0.0 && !(1.0..=1e4).contains(&largest) {
        row.scale((100.0 / largest).log2().round().exp2());
    }
    row
}

/// Whether HiGHS would drop a coefficient, and with it some solutions or the objective's bound.
pub fn loses_terms(row: Row, variables: &[Variable]) -> bool {
    scaled(row, variables).terms.iter().any(|term| term.1.abs() <= LARGEST_DROPPED)
}

pub fn prefer_branching(highs: &mut Highs) {
    highs.set("mip_allow_restart", false);
    highs.set("mip_allow_cut_separation_at_nodes", false);
    highs.set("mip_pool_soft_limit", 1);
    highs.set("mip_pscost_minreliable", 1);
}
