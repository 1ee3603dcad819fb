//! One program in HiGHS, which can be changed and solved again.

use std::cell::Cell;

use highs::{
    HighsModelStatus, HighsOptionValue, HighsSolutionStatus, HighsStatus, Model, RowProblem, Sense, SolvedModel,
};

use super::raw::{self, Basis, Listener, Raw, Rows};
use super::{Row, Variable};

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
        highs.change(|raw| raw.set_offset(offset / unit));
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

    fn raw(&mut self) -> Option<Raw<'_>> {
        match &mut self.0 {
            State::Open(model) => Some(Raw::of(model)),
            State::Solved(solved) => Some(Raw::of_solved(solved)),
            State::Broken => None,
        }
    }

    fn change(&mut self, is_accepted: impl FnOnce(Raw<'_>) -> bool) {
        if !self.raw().is_some_and(is_accepted) {
            self.0 = State::Broken;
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

    /// `column` maps a variable to its column here.
    pub fn add_rows<'a>(&mut self, rows: impl IntoIterator<Item = &'a Row>, column: impl Fn(usize) -> usize) {
        let mut packed = Rows::default();
        for row in rows {
            packed.push(row.lower, row.terms.iter().map(|&(variable, value)| (column(variable), value)), row.upper);
        }
        self.change(|raw| raw.add_rows(&packed));
    }

    pub fn delete_rows(&mut self, is_deleted: impl Fn(usize) -> bool) {
        self.change(|raw| raw.delete_rows(is_deleted));
    }

    /// Takes each column, at most once, with its lower and upper bound.
    pub fn set_bounds(&mut self, changes: &[(usize, f64, f64)]) {
        self.change(|raw| raw.set_bounds(changes));
    }

    /// Takes each row, at most once, with its lower and upper side.
    pub fn set_sides(&mut self, changes: &[(usize, f64, f64)]) {
        self.change(|raw| raw.set_sides(changes));
    }

    /// Suggests values for some columns; HiGHS completes the rest.
    pub fn suggest(&mut self, values: &[(usize, f64)]) {
        self.raw().into_iter().for_each(|raw| raw.suggest(values));
    }

    pub fn basis(&mut self) -> Basis {
        self.raw().map_or(Basis { columns: vec![], rows: vec![] }, Raw::basis)
    }

    pub fn set_basis(&mut self, basis: &Basis) {
        self.raw().into_iter().for_each(|raw| raw.set_basis(basis));
    }

    /// Drops the basis, so that the next solve starts afresh.
    pub fn forget(&mut self) {
        self.raw().into_iter().for_each(Raw::clear_solver);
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
        self.raw().into_iter().for_each(Raw::zero_clocks);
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

    pub fn mip_nodes(&mut self) -> f64 {
        self.raw().map_or(0, Raw::mip_nodes).max(0) as f64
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

    /// The rows' multipliers that show an LP to be infeasible; zeros if HiGHS has none.
    pub fn dual_ray(&mut self) -> Vec<f64> {
        self.raw().map(Raw::dual_ray).unwrap_or_default()
    }
}
