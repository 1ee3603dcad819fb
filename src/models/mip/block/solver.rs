//! A block's LP, and the two elastic forms of it that make cuts where it is infeasible.

use hublab_methods::linear::{Dual, Program, Row, Variable, Verdict};
use hublab_methods::{Clock, Precision, milp};

use super::part::Part;
use super::warm::Warm;
use super::{Effort, Limits};

/// A smaller sum of violations is rounding, of which no cut can be made.
const LEAST_VIOLATION: f64 = 1e-7;
/// More than the perturbed costs can overstate a bound by.
const CUTOFF_MARGIN: f64 = 1e-6;

#[derive(Clone, Copy)]
pub enum Goal {
    Cost,
    /// The rows' multipliers then lie in [−1, 1], which normalises the feasibility cut (Fischetti, Salvagnin and Zanette 2010).
    Violation,
    /// The cost, and this price for each unit of violation. It must be the same each time.
    Both(f64),
}

pub struct Solved {
    pub values: Vec<f64>,
    pub multipliers: Vec<f64>,
    pub violation: f64,
}

pub struct Solver {
    unit: f64,
    /// By goal. Each is made when it is first needed.
    programs: [Option<Warm>; 3],
    /// The dual simplex has given up on this block once.
    needs_highs: bool,
}

/// With an elastic column for each side of each row, unless the goal is the cost alone.
fn program(part: &Part, goal: Goal) -> (Vec<Variable>, Vec<Row>) {
    let (weight, price) = match goal {
        Goal::Cost => return (part.variables.to_vec(), part.rows_between(&part.sides)),
        Goal::Violation => (0.0, 1.0),
        Goal::Both(price) => (1.0, price),
    };
    let mut program = Program { variables: part.variables.to_vec(), ..Program::default() }.with_costs_times(weight);
    let mut rows = part.rows_between(&part.sides);
    for row in &mut rows {
        for (_, sign) in [(row.lower, 1.0), (row.upper, -1.0)].into_iter().filter(|side| side.0.is_finite()) {
            row.terms.push((program.continuous("violation", &[], price), sign));
        }
    }
    (program.variables, rows)
}

impl Solver {
    pub fn new(unit: f64) -> Self {
        Self { unit, programs: [None, None, None], needs_highs: false }
    }

    /// The dual simplex behind the cost, if it is in use.
    pub fn dual(&mut self) -> Option<&mut Dual> {
        if let Some(Warm::Own(dual, _)) = &mut self.programs[0] { Some(dual) } else { None }
    }

    /// Takes a copy of another's LP for the cost, which must have the same matrix, and these costs over `weight`.
    pub fn start_from(&mut self, other: &Self, weight: f64) {
        if let Some(Warm::Own(dual, count)) = &other.programs[0] {
            self.programs = [Some(Warm::Own(dual.clone(), *count)), None, None];
            self.unit = weight * other.unit;
        }
    }

    /// For the cost, with `CutOff` as soon as that is seen to pass the cutoff.
    pub fn solve_below(&mut self, cutoff: f64, part: &Part, limits: &Limits, clock: Clock) -> Result<Solved, Verdict> {
        let cutoff = (cutoff + CUTOFF_MARGIN * cutoff.abs()) / self.unit + CUTOFF_MARGIN;
        self.dual().into_iter().for_each(|dual| dual.cutoff = cutoff);
        let solved = self.solve_for(Goal::Cost, part, limits, clock);
        self.dual().into_iter().for_each(|dual| dual.cutoff = f64::INFINITY);
        solved
    }

    /// The error is the verdict, if that is not `Optimal`.
    pub fn solve_for(&mut self, goal: Goal, part: &Part, limits: &Limits, clock: Clock) -> Result<Solved, Verdict> {
        let (slot, unit) = match goal {
            Goal::Cost => (0, self.unit),
            Goal::Violation => (1, 1.0),
            Goal::Both(_) => (2, self.unit),
        };
        for _ in 0..2 {
            let warm = self.programs[slot].get_or_insert_with(|| {
                let (variables, rows) = program(part, goal);
                Warm::new(&variables, &rows, unit, self.needs_highs)
            });
            match warm.solve(limits, clock) {
                Verdict::Optimal => {
                    let (mut values, duals) = warm.values_and_duals();
                    let violation = values.drain(part.variables.len()..).sum();
                    return Ok(Solved {
                        values,
                        multipliers: duals.into_iter().map(|dual| dual * unit).collect(),
                        violation,
                    });
                }
                Verdict::Failed if !clock.is_up() => (self.programs[slot], self.needs_highs) = (None, true),
                verdict => return Err(verdict),
            }
        }
        Err(Verdict::Failed)
    }

    /// For the cost, or if that is infeasible for the violation. `None` if HiGHS fails or time runs out.
    pub fn solve(&mut self, part: &Part, limits: &Limits, clock: Clock) -> Option<Solved> {
        match self.solve_for(Goal::Cost, part, limits, clock) {
            Err(Verdict::Infeasible) => {}
            solved => return solved.ok(),
        }
        let relaxed = self.solve_for(Goal::Violation, part, limits, clock).ok()?;
        if relaxed.violation > LEAST_VIOLATION {
            return Some(relaxed);
        }
        // A point on the edge of a feasibility cut is feasible but for rounding, and needs its cost.
        // The least margin comes first, since the solution uses all of it and so undercuts the true cost.
        [relaxed.violation, LEAST_VIOLATION].into_iter().find_map(|margin| {
            let sides = limits.sides.iter().map(|&[lower, upper]| [lower - 2.0 * margin, upper + 2.0 * margin]);
            let wider = Limits { bounds: limits.bounds.clone(), sides: sides.collect(), active: Vec::new() };
            self.solve_for(Goal::Cost, part, &wider, clock).ok()
        })
    }
}

/// The block's values with whole integers, if it has any. `None` if HiGHS fails or time runs out.
pub fn solve_whole(part: &Part, limits: &Limits, effort: Effort, clock: Clock) -> Option<Option<Vec<f64>>> {
    let variables =
        part.variables.iter().zip(&limits.bounds).map(|(variable, bounds)| variable.within((bounds[0], bounds[1])));
    let program =
        Program { variables: variables.collect(), rows: part.rows_between(&limits.sides), ..Program::default() };
    let typical =
        hublab_methods::model::ordinary(&Vec::from_iter(program.variables.iter().map(|variable| variable.cost.abs())));
    let mut highs = milp::load(&program, 1, Precision::new(typical, 1e-9));
    if effort == Effort::Quick {
        highs.set("mip_max_improving_sols", 1);
    }
    match highs.solve(clock.remaining()) {
        Verdict::Optimal => Some(Some(highs.values())),
        _ if effort == Effort::Quick && highs.has_solution() => Some(Some(highs.values())),
        Verdict::Infeasible => Some(None),
        _ => None,
    }
}
