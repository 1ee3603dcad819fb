//! Runs any method on any model, and checks what it returns.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use serde::Deserialize;
use serde_json::Value as Json;

use super::catalogue::runners;
use super::{FrontPoint, Method, Model, Outcome, Plan, Run, Status, agree};
use crate::input::Settings;
use crate::instance::milp::Milp;
use crate::methods::linear::TooLarge;
use crate::methods::{Budget, Findings, PROOF_GAP, Progress, SOLVER_STACK, Stop, Tracker, seeded};

/// A model's instance without its types.
pub trait Problem: Send + Sync {
    /// A solver that overruns its time is left behind on its thread, so the process should end soon after.
    fn solve(self: Arc<Self>, method: Method, settings: &Settings, seed: u64) -> Outcome;

    /// The objective and the model's other figures, or the broken rule.
    fn check_json(&self, solution: &Json) -> Result<(f64, BTreeMap<String, f64>), String>;

    /// Multiplies its objectives so that lower is better.
    fn sense(&self) -> f64;

    /// What outside solvers get.
    fn milp(&self) -> Result<Milp, TooLarge>;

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

impl<M: Model> Problem for M {
    fn solve(self: Arc<Self>, method: Method, settings: &Settings, seed: u64) -> Outcome {
        let mut budget = Budget::new(settings, method.is_exact);
        budget.target = budget.target.map(|target| Model::sense(&*self) * target);
        let mut tracker = Tracker::new(budget);
        let (clock, observe) = (tracker.clock(), tracker.observer());
        let (model, settings, (finished, wait)) = (self.clone(), settings.clone(), mpsc::channel());
        let solver = std::thread::Builder::new().stack_size(SOLVER_STACK).spawn(move || {
            start(Run { model: &model, method, settings: &settings, rng: &mut seeded(seed), tracker: &mut tracker });
            tracker.finish();
            let _ = finished.send(());
        });
        // HiGHS can ignore its time limit for minutes.
        let patience = budget.time.map_or(Duration::MAX, |time| Duration::from_secs_f64(time * 1.02 + 0.5));
        match (solver, wait.recv_timeout(patience)) {
            (Err(error), _) => {
                Outcome::failed(format!("cannot start the solver, perhaps for lack of memory: {error}"), 0.0)
            }
            (Ok(solver), Err(RecvTimeoutError::Disconnected)) => {
                let panic = solver.join().err();
                let text = panic.as_ref().and_then(|panic| {
                    panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied())
                });
                Outcome::failed(format!("the solver crashed: {}", text.unwrap_or("no reason given")), clock.elapsed())
            }
            _ => conclude(&*self, method, clock.elapsed(), observe()),
        }
    }

    fn check_json(&self, solution: &Json) -> Result<(f64, BTreeMap<String, f64>), String> {
        let solution =
            M::Solution::deserialize(solution).map_err(|error| format!("not a {} solution: {error}", M::SPEC.name))?;
        let evaluation = self.check(&solution)?;
        Ok((
            Model::sense(self) * evaluation.objective + 0.0,
            M::SPEC.metrics.iter().map(|name| name.to_string()).zip(evaluation.metrics).collect(),
        ))
    }

    fn sense(&self) -> f64 {
        Model::sense(self)
    }

    fn milp(&self) -> Result<Milp, TooLarge> {
        Ok(self.exported()?.0)
    }

    fn decode(&self, point_of: &dyn Fn(&Milp) -> Result<Vec<f64>, String>) -> Result<Json, String> {
        let (milp, solution_at) = self.exported().map_err(|error| error.to_string())?;
        serde_json::to_value(solution_at(&point_of(&milp)?)).map_err(|error| error.to_string())
    }

    fn plan_of(&self, solution: &Json) -> Option<Plan> {
        M::Solution::deserialize(solution)
            .ok()
            .filter(|solution| self.check(solution).is_ok())
            .map(|solution| self.plan(&solution))
    }
}

fn start<M: Model>(run: Run<'_, M>) {
    if let Some(rule) = run.model.obstacle() {
        run.tracker.note(rule);
        if run.method.is_exact {
            run.tracker.raise_bound(f64::INFINITY);
        }
    } else if let Some(runner) = runners::<M>().find(|runner| runner.method.name == run.method.name)
        && !run.model.settle_if_unbounded(run.tracker)
    {
        (runner.run)(run);
    }
}

fn conclude<M: Model>(model: &M, method: Method, seconds: f64, findings: Findings<M::Solution>) -> Outcome {
    let to_json = |solution: &M::Solution| serde_json::to_value(solution).unwrap_or_default();
    let status = match (&findings.best, findings.bound) {
        _ if findings.is_unbounded => Status::Unbounded,
        (Some((objective, _)), Some(bound)) if bound >= objective - PROOF_GAP * objective.abs() => Status::Optimal,
        (Some(_), _) => Status::Feasible,
        (None, Some(f64::INFINITY)) => Status::Infeasible,
        (None, _) => Status::Unsolved,
    };
    let is_proved = status.is_proof() && findings.front.is_empty();
    let statistics = findings.statistics.into_iter().filter(|(_, value)| value.is_finite());
    // Adding zero clears the sign of a zero.
    let shown = |value: f64| Model::sense(model) * value + 0.0;
    // An early LP can be far below what costs alone allow.
    let shown_bound = |bound: f64| shown(if M::HAS_NEGATIVE_COSTS { bound } else { bound.max(0.0) });
    let shown_point = |point: Progress| Progress {
        objective: point.objective.map(shown),
        bound: point.bound.map(shown_bound),
        ..point
    };
    let mut outcome = Outcome {
        status,
        objective: findings.best.as_ref().map(|best| shown(best.0)),
        bound: findings.bound.filter(|bound| bound.is_finite()).map(shown_bound),
        seconds,
        solution: findings.best.as_ref().map(|best| to_json(&best.1)),
        found_by: findings.best.as_ref().map(|_| findings.helper.unwrap_or(method.name).into()),
        message: findings.note,
        is_too_large: findings.is_too_large,
        stop: if is_proved { Some(Stop::Finished) } else { findings.stop.or(Some(Stop::Time)) },
        metrics: statistics.map(|(name, value)| (name.to_owned(), value)).collect(),
        trace: findings.trace.into_iter().map(shown_point).collect(),
        ..Outcome::default()
    };
    model.verify(&mut outcome);
    for solution in findings.front.iter().map(to_json) {
        match model.check_json(&solution) {
            Ok((_, metrics)) => outcome.front.push(FrontPoint { metrics, solution }),
            Err(rule) => outcome.invalidate(format!("the checker rejects a point of the front: {rule}")),
        }
    }
    outcome
}
