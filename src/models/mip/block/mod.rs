//! One block's LP, solved again as the master moves.
//!
//! ```text
//! minimise  c·x    subject to    lower − B y ≤ A x ≤ upper − B y,    l(y) ≤ x ≤ u(y)
//! ```

mod cut;
mod draft;
mod part;
mod solver;
mod tree;
mod warm;

use hublab_methods::Clock;

use super::form::Form;
use super::one_row::{self, Item};
pub use draft::{Draft, Stock};
use part::Part;
use solver::{Goal, Solver};
pub use tree::Effort;

/// No link sets this bound.
const OWN: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq)]
pub enum Answer {
    Cost(f64),
    /// The least sum of the rows' violations.
    Violation(f64),
    Failure,
}

/// `constant + Σ slopes · y`, over a block's linked variables.
#[derive(Clone)]
pub struct Affine {
    pub constant: f64,
    pub slopes: Vec<f64>,
}

/// The columns' bounds and the rows' sides at one point of the master.
#[derive(Clone, Default)]
pub struct Limits {
    bounds: Vec<[f64; 2]>,
    /// By column: the link behind each bound.
    active: Vec<[u32; 2]>,
    sides: Vec<[f64; 2]>,
}

pub struct Block {
    pub part: Part,
    /// The least that it can cost, whatever the master does.
    pub least: f64,
    /// An ordinary cost.
    unit: f64,
    /// Absent where a closed form will do.
    solver: Option<Box<Solver>>,
    /// The linked variables' values at the last solve, and what it found.
    at: Vec<f64>,
    answer: Option<Answer>,
    limits: Limits,
    pub values: Vec<f64>,
    /// By row: of the cost, or of the violation if there is one.
    multipliers: Vec<f64>,
}

impl Limits {
    /// Their own bounds, and no sides.
    fn of_columns(part: &Part) -> Self {
        Self { bounds: part.variables.iter().map(|own| [own.lower, own.upper]).collect(), ..Self::default() }
    }

    /// Of bounds that tie, one that moves with the master is taken, since it makes the stronger cut.
    fn set(&mut self, part: &Part, at: &[f64]) {
        self.bounds.clear();
        self.bounds.extend(part.variables.iter().map(|variable| [variable.lower, variable.upper]));
        self.active.clear();
        self.active.resize(self.bounds.len(), [OWN; 2]);
        for (index, link) in (0..).zip(&*part.links) {
            let (column, side) = (link.column as usize, usize::from(link.is_upper));
            let (value, present) =
                (link.constant + link.slope * at[link.master as usize], &mut self.bounds[column][side]);
            if if link.is_upper { value <= *present } else { value >= *present } {
                (*present, self.active[column][side]) = (value, index);
            }
        }
        // The master's rows keep the bounds from crossing by more than rounding.
        self.bounds.iter_mut().for_each(|bounds| bounds[1] = bounds[1].max(bounds[0]));
        self.sides.clear();
        self.sides.extend(part.rows().map(|(_, coupling, sides)| {
            let shift: f64 = coupling.iter().map(|&(master, coefficient)| coefficient * at[master]).sum();
            sides.map(|side| side - shift)
        }));
    }
}

impl Block {
    pub fn new(part: Part, form: &Form) -> Self {
        let mut block = Self {
            least: part.columns.iter().map(|&variable| form.least_cost(variable)).sum(),
            unit: form.cost_unit(part.columns.iter().copied()),
            solver: None,
            at: vec![0.0; part.linked.len()],
            answer: None,
            limits: Limits::default(),
            values: Vec::new(),
            multipliers: vec![0.0; part.sides.len()],
            part,
        };
        block.limits.set(&block.part, &block.at);
        if block.part.sides.len() > 1 || block.items().iter().any(|item| item.cheapest().is_infinite()) {
            block.solver = Some(Box::new(Solver::new(block.unit)));
        }
        block
    }

    /// The columns, with their coefficients in the first row.
    fn items(&self) -> Vec<Item> {
        let item = |(variable, &[lower, upper]): (&hublab_methods::linear::Variable, &[f64; 2])| Item {
            cost: variable.cost,
            coefficient: 0.0,
            lower,
            upper,
        };
        let mut items: Vec<Item> = self.part.variables.iter().zip(&self.limits.bounds).map(item).collect();
        self.part.terms.iter().take(1).flatten().for_each(|term| items[term.0].coefficient = term.1);
        items
    }

    /// `design` has a value for each of the master's variables. Nothing is solved if those that matter here are as last time.
    pub fn solve(&mut self, design: &[f64], clock: Clock) -> Answer {
        let linked = self.part.linked.iter().map(|&master| design[master]);
        if let Some(answer) =
            self.answer.filter(|&answer| answer != Answer::Failure && linked.clone().eq(self.at.iter().copied()))
        {
            return answer;
        }
        self.move_to(design);
        let violation = match &mut self.solver {
            Some(solver) => solver.solve(&self.part, &self.limits, clock).map(|solved| {
                (self.values, self.multipliers) = (solved.values, solved.multipliers);
                solved.violation
            }),
            None => {
                let sides = self.limits.sides.first().copied().unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
                let (multiplier, shortfall) = one_row::solve(&self.items(), sides, &mut self.values);
                self.multipliers.fill(multiplier);
                Some(shortfall)
            }
        };
        *self.answer.insert(match violation {
            Some(0.0) => {
                Answer::Cost(self.part.variables.iter().zip(&self.values).map(|(own, value)| own.cost * value).sum())
            }
            Some(violation) => Answer::Violation(violation),
            None => Answer::Failure,
        })
    }

    /// Whether their LPs differ only in their sides, their bounds, and a factor on the costs such as a probability.
    pub fn is_like(&self, other: &Self) -> bool {
        self.solver.is_some()
            && other.solver.is_some()
            && self.part.terms == other.part.terms
            && self.weight(other).is_some()
    }

    /// Its costs over the other's, if that is the same for all.
    fn weight(&self, other: &Self) -> Option<f64> {
        let (own, others) = (&self.part.variables, &other.part.variables);
        let pairs = || own.iter().zip(others.iter()).map(|pair| (pair.0.cost, pair.1.cost));
        let weight = pairs().find(|pair| pair.1 != 0.0).map_or(1.0, |pair| pair.0 / pair.1);
        let is_even = pairs().all(|(own, other)| (own - weight * other).abs() <= 8.0 * f64::EPSILON * own.abs());
        (own.len() == others.len() && weight > 0.0 && is_even).then_some(weight)
    }

    /// Shares the matrix of a block that `is_like` it, and starts from its basis and so from its duals.
    pub fn start_from(&mut self, other: &Self) {
        if let (Some(weight), Some(own), Some(other)) = (self.weight(other), &mut self.solver, &other.solver) {
            own.start_from(other, weight);
        }
    }

    fn move_to(&mut self, design: &[f64]) {
        self.at.iter_mut().zip(&self.part.linked).for_each(|(own, &master)| *own = design[master]);
        self.limits.set(&self.part, &self.at);
        self.answer = None;
    }

    /// An optimality cut from the LP in which each unit of violation has a `price`, with the violation that is left.
    pub fn soft_cut(
        &mut self,
        design: &[f64],
        core: Option<&[f64]>,
        price: f64,
        clock: Clock,
    ) -> Option<(Affine, f64)> {
        self.move_to(design);
        let solved = self.solver.as_mut()?.solve_for(Goal::Both(price), &self.part, &self.limits, clock).ok()?;
        self.multipliers = solved.multipliers;
        Some((self.cut_with(true, core)?, solved.violation))
    }
}
