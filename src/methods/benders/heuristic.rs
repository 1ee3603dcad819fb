//! Primal heuristics: solutions from the master's fractional points.

use super::Query;
use crate::Tracker;

/// Gets the credit for their solutions, in `found_by`.
pub const LP_HEURISTIC: &str = "LP heuristic";

/// Makes solutions from the master's fractional points.
pub trait Heuristic<S> {
    /// A feasible solution near the point, with its objective. It may take long, as it is asked for less often while it fails.
    fn rounding(&mut self, _query: &Query<'_>) -> Option<(f64, S)> {
        None
    }

    /// Improves on the best solution, after each node, with the master's point there.
    fn improve(&mut self, _point: &[f64], _tracker: &mut Tracker<S>) {}
}
