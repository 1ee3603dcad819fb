//! Reduction tests: variables that a model's own bounds show to be zero in every solution within the cutoff.

use super::{Query, Search};

/// Every solution costs at least `constant + Σ costs · variable`.
///
/// It prices in all cuts and all rows but the lazy ones, whose structure a model can exploit better than the LP.
pub struct LinearBound {
    pub constant: f64,
    pub costs: Vec<f64>,
}

pub trait ReductionTest<S> {
    /// Before the master's LP exists. `is_zero` marks the variables that its bounds fix.
    fn before_root(&mut self, is_zero: &[bool], search: &mut Search<'_, S>) -> Vec<usize>;

    /// From the duals of the LP at the query's point.
    fn after_lp(&mut self, bound: &LinearBound, query: &Query<'_>) -> Vec<usize>;

    /// About how many coefficients the master comes to hold without the eliminated variables.
    fn terms_left(&self, is_eliminated: &[bool]) -> f64;

    /// Whether a subtree may count what is zero within it as eliminated. Then nothing may be remembered of what was.
    fn allows_restarts(&self) -> bool;
}
