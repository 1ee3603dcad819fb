//! One program in HiGHS, which can be changed and solved again.

mod raw;

use std::cell::Cell;
use std::ffi::c_void;

use highs::{
    HighsModelStatus, HighsOptionValue, HighsSolutionStatus, HighsStatus, Model, RowProblem, Sense, SolvedModel,
};

use super::Variable;
use raw::Listener;
pub use raw::{Basis, MipEvent};

/// A hundred to a thousand times finer than HiGHS's own.
pub const CAREFUL_TOLERANCE: f64 = 1e-9;

thread_local! {
    /// HiGHS keeps one pool of workers for each thread that calls it, and fails a solve that asks for another size.
    static POOL_SIZE: Cell<usize> = const { Cell::new(1) };
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Optimal,
    Infeasible,
    /// The dual bound passed the `objective_bound` option.
    CutOff,
    IterationLimit,
    TimeLimit,
    Failed,
}

#[derive(Default)]
enum State {
    Open(Model),
    Solved(SolvedModel),
    /// HiGHS refused part of the program or failed on it, so every solve fails.
    #[default]
    Broken,
}

#[derive(Default)]
pub struct Highs(State);

// SAFETY: a HiGHS object is tied to no thread, and only its owner can reach it.
unsafe impl Send for Highs {}

impl Highs {
    /// These columns and no rows, with costs divided by `unit`.
    pub fn new(variables: &[Variable], offset: f64, unit: f64, has_integers: bool) -> Self {
        let mut problem = RowProblem::new();
        for variable in variables {
            let (bounds, is_integer) = (variable.lower..=variable.upper, has_integers && variable.is_integer());
            problem.add_column_with_integrality(variable.cost / unit, bounds, is_integer);
        }
        let mut highs = Self(problem.try_optimise(Sense::Minimise).map_or(State::Broken, State::Open));
        highs.set_offset(offset / unit);
        highs
    }

    /// Every later solve on this thread gets at least so many. No solve may be under way as the number grows.
    pub fn use_threads(count: usize) {
        if count > POOL_SIZE.get() {
            POOL_SIZE.set(count);
            raw::end_workers();
        }
    }

    fn take_model(&mut self) -> Option<Model> {
        match std::mem::take(&mut self.0) {
            State::Open(model) => Some(model),
            State::Solved(solved) => Some(solved.into()),
            State::Broken => None,
        }
    }

    /// Calls the C interface, unless the program is broken. The handle is live until the call returns.
    fn with_handle<T>(&mut self, call: impl FnOnce(*mut c_void) -> T) -> Option<T> {
        match &mut self.0 {
            State::Open(model) => Some(call(model.as_mut_ptr())),
            State::Solved(solved) => Some(call(solved.as_mut_ptr())),
            State::Broken => None,
        }
    }

    pub fn is_broken(&self) -> bool {
        matches!(self.0, State::Broken)
    }

    fn solved(&self) -> Option<&SolvedModel> {
        if let State::Solved(solved) = &self.0 { Some(solved) } else { None }
    }

    /// The last solve's results can no longer be read.
    pub fn set(&mut self, option: &str, value: impl HighsOptionValue) {
        if let Some(mut model) = self.take_model() {
            self.0 = model.try_set_option(option, value).map_or(State::Broken, |()| State::Open(model));
        }
    }

    /// Finer tolerances, and no presolve, which is behind most of HiGHS's wrong verdicts.
    pub fn take_care(&mut self) {
        self.set("presolve", "off");
        for option in ["mip_feasibility_tolerance", "primal_feasibility_tolerance", "dual_feasibility_tolerance"] {
            self.set(option, CAREFUL_TOLERANCE);
        }
    }

    pub fn solve(&mut self, seconds: f64) -> Verdict {
        self.solve_by(seconds, Model::try_solve)
    }

    /// As `solve`, telling `listen` of each better solution and of the bound.
    pub fn solve_mip(&mut self, seconds: f64, listen: Listener<'_>) -> Verdict {
        self.solve_by(seconds, |model| raw::solve_with(model, listen))
    }

    fn solve_by(&mut self, seconds: f64, solve: impl FnOnce(Model) -> Result<SolvedModel, HighsStatus>) -> Verdict {
        // The limit is on the total time of all solves, unless the clocks are reset.
        self.zero_clocks();
        self.set("time_limit", seconds);
        self.set("threads", POOL_SIZE.get() as i32);
        self.0 = self.take_model().and_then(|model| solve(model).ok()).map_or(State::Broken, State::Solved);
        match self.solved().map(SolvedModel::status) {
            Some(HighsModelStatus::Optimal) => Verdict::Optimal,
            // Every objective here is bounded below.
            Some(HighsModelStatus::Infeasible | HighsModelStatus::UnboundedOrInfeasible) => Verdict::Infeasible,
            Some(HighsModelStatus::ObjectiveBound) => Verdict::CutOff,
            Some(HighsModelStatus::ReachedIterationLimit) => Verdict::IterationLimit,
            Some(HighsModelStatus::ReachedTimeLimit) => Verdict::TimeLimit,
            _ => Verdict::Failed,
        }
    }

    pub fn objective(&self) -> f64 {
        self.solved().map_or(f64::NAN, SolvedModel::objective_value)
    }

    pub fn mip_bound(&self) -> f64 {
        self.solved().and_then(|solved| solved.double_info_value(c"mip_dual_bound").ok()).unwrap_or(f64::NEG_INFINITY)
    }

    pub fn has_solution(&self) -> bool {
        let status = self.solved().and_then(|solved| solved.int_info_value(c"primal_solution_status").ok());
        status == Some(HighsSolutionStatus::Feasible as i64)
    }

    /// By column.
    pub fn values(&self) -> Vec<f64> {
        self.solved().map(|solved| solved.get_solution().columns().to_vec()).unwrap_or_default()
    }

    pub fn values_and_duals(&self) -> (Vec<f64>, Vec<f64>) {
        let solution = self.solved().map(SolvedModel::get_solution);
        solution.map(|own| (own.columns().to_vec(), own.dual_rows().to_vec())).unwrap_or_default()
    }

    /// By row.
    pub fn duals(&self) -> Vec<f64> {
        self.solved().map(|solved| solved.get_solution().dual_rows().to_vec()).unwrap_or_default()
    }
}
