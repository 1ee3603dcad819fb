//! A model's whole formulation in HiGHS.

use super::Tracker;
use super::linear::{Highs, MipEvent, Program, Row, Verdict};
use crate::input::{Key, Kind, Range, Settings};

pub const KEYS: &[Key] = &[
    Key::new("warm_start", Kind::Flag, "starts from a short run of `search`").or_flag(true),
    Key::new("threads", Kind::Integer(Range::new(1.0, 1024.0)), "threads for HiGHS").or(1.0),
];

/// How often a solution that only HiGHS's tolerances allow is cut off before giving up.
const MOST_REJECTIONS: usize = 20;

/// A program, and the way between its variables and a model's solutions.
pub trait Formulation {
    type Solution: Clone;

    /// Whether HiGHS's own cuts are known to cost more time than they save here.
    fn prefers_branching(&self) -> bool {
        false
    }

    /// The integer variables that are one in `solution`; a variable listed twice is two.
    fn encode(&self, solution: &Self::Solution) -> Vec<usize>;
    fn decode(&self, point: &[f64]) -> Self::Solution;
}

/// `price` gives a solution's objective, if it is feasible.
pub fn run<F: Formulation>(
    program: &Program,
    formulation: &F,
    price: &dyn Fn(&F::Solution) -> Option<f64>,
    settings: &Settings,
    tracker: &mut Tracker<F::Solution>,
) {
    tracker.report("variables", program.variables.len() as f64);
    tracker.report("constraints", program.all_rows().count() as f64);
    let unit = program.cost_unit(tracker.best_objective());
    let mut highs = load(program, unit, settings.count("threads"), settings.number("gap"));
    if formulation.prefers_branching() {
        prefer_branching(&mut highs);
    }
    for _ in 0..MOST_REJECTIONS {
        if let Some(start) = tracker.best_solution() {
            suggest(&mut highs, program, &formulation.encode(&start));
        }
        let offer = |tracker: &mut Tracker<F::Solution>, point: &[f64]| {
            let solution = formulation.decode(point);
            price(&solution).map(|objective| tracker.offer(objective, || solution)).is_some()
        };
        let verdict = highs.solve_mip(tracker.clock().remaining(), &mut |event| match event {
            MipEvent::Solution(point) if point.len() == program.variables.len() => drop(offer(tracker, point)),
            MipEvent::Bound(bound) if bound.is_finite() => tracker.raise_bound(bound * unit),
            _ => {}
        });
        tracker.report("tree_nodes", highs.mip_nodes());
        let rejected = highs.has_solution().then(|| highs.values()).filter(|point| !offer(tracker, point));
        match (verdict, rejected) {
            (Verdict::Optimal, Some(point)) => highs.add_rows(&[no_good(program, &point)], |variable| variable),
            (Verdict::Optimal | Verdict::TimeLimit, _) => return tracker.raise_bound(highs.mip_bound() * unit),
            (Verdict::Infeasible, _) if tracker.best_objective().is_infinite() => {
                return tracker.raise_bound(f64::INFINITY);
            }
            (Verdict::Infeasible, _) => {
                return tracker.note("HiGHS called the program infeasible, though a solution is known");
            }
            _ => {
                return tracker
                    .note("HiGHS stopped without a verdict; very large or very small numbers can cause this");
            }
        }
    }
    tracker.note("HiGHS keeps finding solutions that break a limit by less than its tolerance");
}

/// The program in HiGHS, with costs in units of `unit` and each row scaled to coefficients near one.
pub fn load(program: &Program, unit: f64, threads: usize, gap: f64) -> Highs {
    let mut highs = Highs::new(threads);
    // A little inside the gap, so that rounding cannot leave the result outside it.
    highs.set_number(c"mip_rel_gap", 0.9 * gap);
    highs.set_number(c"mip_abs_gap", 0.0);
    highs.load(&program.variables, program.offset, unit, true);
    let scaled = |row: &Row| {
        let mut row = row.clone();
        let largest = row.largest_coefficient();
        if largest > 0.0 && !(1.0..=1e4).contains(&largest) {
            row.scale((100.0 / largest).log2().round().exp2());
        }
        row
    };
    highs.add_rows(&program.all_rows().map(scaled).collect::<Vec<_>>(), |variable| variable);
    highs
}

pub fn prefer_branching(highs: &mut Highs) {
    highs.set(c"mip_allow_restart", false);
    highs.set(c"mip_allow_cut_separation_at_nodes", false);
    highs.set(c"mip_pool_soft_limit", 1);
    highs.set(c"mip_pscost_minreliable", 1);
}

fn suggest(highs: &mut Highs, program: &Program, ones: &[usize]) {
    let mut values = vec![0.0; program.variables.len()];
    ones.iter().for_each(|&variable| values[variable] += 1.0);
    let integers = values.into_iter().enumerate().filter(|&(variable, _)| program.variables[variable].is_integer());
    highs.suggest(&integers.collect::<Vec<_>>());
}

/// Forbids exactly this choice of the binary variables.
fn no_good(program: &Program, point: &[f64]) -> Row {
    let binaries = || {
        (0..point.len()).filter(|&index| program.variables[index].is_integer() && program.variables[index].upper == 1.0)
    };
    let ones = binaries().filter(|&variable| point[variable] > 0.5).count();
    Row::at_most(
        binaries().map(|variable| (variable, if point[variable] > 0.5 { 1.0 } else { -1.0 })),
        ones as f64 - 1.0,
    )
}
