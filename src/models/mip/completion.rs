//! A design is a value for each of the master's variables. This prices one, by solving the blocks.

use hublab_methods::linear::{Row, Variable};
use hublab_methods::{Clock, Team};

use super::block::{Answer, Effort};
use super::split::Split;
use super::{Mip, Solution};

/// A master's row may be broken by this much.
const TOLERANCE: f64 = 1e-7;
/// This many infeasible blocks say enough about a design.
const MOST_VIOLATED: usize = 4;

/// The blocks' integers are made whole in so many batches, of at least so many.
const BATCHES: usize = 8;
const LEAST_BATCH: usize = 8;

pub struct Completion<'a> {
    pub model: &'a Mip,
    pub split: Split,
    pub variables: Vec<Variable>,
    /// The objective's constant, with the cost of the fixed variables.
    pub constant: f64,
    pub has_integer_recourse: bool,
    pub clock: Clock,
    pub team: Team,
    /// The block that was last infeasible, which is the likeliest to be so again.
    first_block: usize,
}

pub enum Price {
    Feasible(f64),
    /// By about this much, with the rows that the blocks' infeasibility gives the master.
    Infeasible(f64, Vec<Row>),
}

/// `cut ≤ 0`, scaled to a largest coefficient of one.
pub fn feasibility_row(cut: &super::block::Affine, linked: &[usize]) -> Row {
    let mut row = Row::at_most(linked.iter().copied().zip(cut.slopes.iter().copied()), -cut.constant);
    row.scale(1.0 / hublab_methods::positive_or_one(row.largest_coefficient()));
    row
}

impl<'a> Completion<'a> {
    pub fn new(model: &'a Mip, is_master: &[bool]) -> Self {
        let form = model.form();
        let split = Split::new(form, is_master);
        let fixed =
            form.variables.iter().zip(is_master).filter(|(own, is_master)| !**is_master && own.lower == own.upper);
        Self {
            variables: split.master.iter().map(|&variable| form.variables[variable]).collect(),
            constant: form.offset + fixed.map(|(own, _)| own.cost * own.lower).sum::<f64>(),
            has_integer_recourse: split
                .blocks
                .iter()
                .flat_map(|block| block.part.variables.iter())
                .any(Variable::is_integer),
            clock: Clock::start(None),
            team: Team::ALONE,
            first_block: 0,
            model,
            split,
        }
    }

    /// What the master's own variables cost, with the constant.
    pub fn own_cost(&self, design: &[f64]) -> f64 {
        self.constant + self.variables.iter().zip(design).map(|(variable, value)| variable.cost * value).sum::<f64>()
    }

    /// By how much the design breaks the master's rows, in their largest coefficients.
    pub fn own_violation(&self, design: &[f64]) -> f64 {
        let broken = self.split.rows.iter().map(|row| (row, row.violation(design))).filter(|own| own.1 > TOLERANCE);
        broken.map(|(row, violation)| violation / hublab_methods::positive_or_one(row.largest_coefficient())).sum()
    }

    pub fn price(&mut self, design: &[f64]) -> Price {
        let (mut cost, mut violation, mut rows) = (self.own_cost(design), self.own_violation(design), Vec::new());
        let (count, first, is_broken) = (self.split.blocks.len(), self.first_block, violation > 0.0);
        if !is_broken {
            self.split.share_bases(design, self.clock);
        }
        // The blocks remember their answers. One thread alone saves more by stopping at the first infeasible ones.
        if self.team.size > 1 && count > 1 && !is_broken {
            let clock = self.clock;
            self.team.share(&mut self.split.blocks, |block| (!clock.is_up()).then(|| block.solve(design, clock)));
        }
        for index in (first..count).chain(0..first).filter(|_| !is_broken) {
            let block = &mut self.split.blocks[index];
            match block.solve(design, self.clock) {
                Answer::Cost(own) => cost += own,
                Answer::Violation(_) => {
                    let row =
                        block.cut(Some(&vec![0.5; design.len()])).map(|cut| feasibility_row(&cut, &block.part.linked));
                    violation += row.as_ref().map_or(1.0, |row| row.violation(design).max(TOLERANCE));
                    rows.extend(row);
                    self.first_block = index;
                }
                Answer::Failure => return Price::Infeasible(violation + 1.0, rows),
            }
            if rows.len() == MOST_VIOLATED {
                break;
            }
        }
        if violation > 0.0 { Price::Infeasible(violation, rows) } else { Price::Feasible(cost) }
    }

    /// A point of the form with this design, and every other variable at its lower bound.
    pub fn spread(&self, design: &[f64]) -> Vec<f64> {
        let mut point: Vec<f64> = self.model.form().variables.iter().map(|variable| variable.lower).collect();
        self.split.master.iter().zip(design).for_each(|(&variable, &value)| point[variable] = value);
        point
    }

    /// A solution with this design, as the checker prices it. It is the best, unless the blocks have integers.
    pub fn solution(&mut self, design: &[f64]) -> Option<(f64, Solution)> {
        self.complete(design, Effort::Quick, f64::INFINITY).flatten()
    }

    /// The best solution with this design, if it has one below `cutoff`. `None` if that stays open.
    pub fn decided_solution(&mut self, design: &[f64], cutoff: f64) -> Option<Option<(f64, Solution)>> {
        self.complete(design, Effort::Best, cutoff)
    }

    fn complete(&mut self, design: &[f64], effort: Effort, cutoff: f64) -> Option<Option<(f64, Solution)>> {
        let mut cost = match self.price(design) {
            Price::Feasible(cost) => cost,
            Price::Infeasible(_, rows) => {
                return (!rows.is_empty() || self.own_violation(design) > 0.0).then_some(None);
            }
        };
        let (mut point, clock) = (self.spread(design), self.clock);
        // Each batch leaves the later ones less room under the cutoff.
        let batch = self.split.blocks.len().div_ceil(BATCHES).max(LEAST_BATCH);
        for blocks in self.split.blocks.chunks_mut(batch) {
            let found = self.team.share(blocks, |block| block.whole_solution(cutoff - cost, effort, clock));
            for (block, found) in blocks.iter().zip(found) {
                let Some((rise, values)) = found? else { return Some(None) };
                cost += rise;
                block.part.columns.iter().zip(values).for_each(|(&variable, value)| point[variable] = value);
            }
        }
        self.model.checked(&point).map(Some)
    }
}
