//! What the runner knows of an instance, whatever its model.

use std::collections::BTreeMap;

use serde_json::Value as Json;

use crate::input::Settings;
use crate::milp::Milp;
use crate::{Method, Outcome, Plan, agree};

/// A model's instance without its types.
pub trait Problem: Send + Sync {
    /// A solver that overruns its time is left behind on its thread, so the process should end soon after.
    fn solve(&self, method: Method, settings: &Settings, seed: u64) -> Outcome;

    /// The objective and the model's other figures, or the broken rule.
    fn check_json(&self, solution: &Json) -> Result<(f64, BTreeMap<String, f64>), String>;

    /// Multiplies its objectives so that lower is better.
    fn sense(&self) -> f64;

    /// What outside solvers get.
    fn milp(&self) -> Result<Milp, String>;

    /// The solution at the point of the program that `point_of` gives.
    fn decode(&self, point_of: &dyn Fn(&Milp) -> Result<Vec<f64>, String>) -> Result<Json, String>;

    /// `None` unless the solution is feasible.
    fn plan_of(&self, solution: &Json) -> Option<Plan>;

    /// Puts the outcome's solution through the checker, whose objective then replaces the claimed one.
    fn verify(&self, outcome: &mut Outcome) {
        let Some(solution) = &outcome.solution else { return };
        let sense = self.sense();
        match (self.check_json(solution), outcome.objective, outcome.bound) {
            (Err(rule), ..) => outcome.invalidate(format!("the checker rejects the solution: {rule}")),
            (Ok((actual, _)), Some(claimed), _) if !agree(actual, claimed) => {
                outcome.invalidate(format!("the solution costs {actual}, not the claimed {claimed}"));
            }
            (Ok((actual, _)), _, Some(bound)) if sense * bound > sense * actual && !agree(actual, bound) => {
                outcome.invalidate(format!("the solution costs {actual}, beyond the claimed bound {bound}"));
            }
            (Ok((actual, metrics)), _, bound) => {
                (outcome.objective, outcome.bound, outcome.checked) =
                    (Some(actual), bound.map(|bound| sense * (sense * bound).min(sense * actual) + 0.0), true);
                outcome.metrics.extend(metrics);
            }
        }
    }
}
