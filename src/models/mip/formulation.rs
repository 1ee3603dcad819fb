//! The whole program, for HiGHS or an outside solver.

use std::cell::RefCell;

use hublab_methods::linear::Program;
use hublab_methods::milp::Formulation;

use super::completion::Completion;
use super::{Mip, Solution};

pub struct Whole<'a> {
    model: &'a Mip,
    completion: RefCell<Option<Completion<'a>>>,
}

impl<'a> Whole<'a> {
    pub fn new(model: &'a Mip) -> Self {
        Self { model, completion: RefCell::default() }
    }

    /// The point, or if a solver's tolerances have taken it outside the checker's, the best with its integers.
    pub fn repaired(&self, point: &[f64]) -> Option<(f64, Solution)> {
        self.model.checked(point).or_else(|| self.completed(point))
    }

    /// The best solution with the point's integers.
    pub fn completed(&self, point: &[f64]) -> Option<(f64, Solution)> {
        let mut completion = self.completion.borrow_mut();
        let completion =
            completion.get_or_insert_with(|| Completion::new(self.model, &self.model.form().integer_flags()));
        let design = Vec::from_iter(completion.split.master.iter().map(|&variable| point[variable].round()));
        completion.solution(&design)
    }
}

impl Formulation for Whole<'_> {
    type Solution = Solution;

    fn encode(&self, solution: &Solution) -> Vec<usize> {
        let (point, variables) = (self.model.point(solution), &self.model.form().variables);
        (0..point.len()).filter(|&variable| variables[variable].is_integer() && point[variable] == 1.0).collect()
    }

    fn start(&self, _: &Program, solution: &Solution) -> Vec<(usize, f64)> {
        self.model.point(solution).into_iter().enumerate().collect()
    }

    fn decode(&self, point: &[f64]) -> Solution {
        self.repaired(point).map_or_else(|| self.model.solution(point), |repaired| repaired.1)
    }
}
