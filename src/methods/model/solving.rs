//! Runs any method on any model, and checks what it returns.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use hublab_core::input::{Declared, Settings};
use hublab_core::milp::Milp;
use hublab_core::models::Registered;
use hublab_core::{FrontPoint, Method, Outcome, Plan, Problem, Spec, Status};
use serde::Deserialize;
use serde_json::Value as Json;

use super::capabilities::NEEDS;
use super::{Capabilities, Instance, Model, Result, Run};
use crate::{Budget, Findings, PROOF_GAP, Progress, SOLVER_STACK, Stop, Tracker, seeded};

struct Erased<M>(Arc<M>);

/// The model as the runner takes it, with the fingerprint of its code if that is known.
pub fn registered<M: Model>(fingerprint: Option<&'static str>) -> Registered {
    let Capabilities { runners, encoding_keys, search_keys, .. } = M::capabilities();
    let methods = Vec::from_iter(runners.iter().map(|runner| runner.0));
    let spec = Spec {
        name: M::NAME,
        summary: M::SUMMARY,
        paper: M::PAPER,
        keys: M::Keys::KEYS,
        encoding_keys,
        search_keys,
        lacking: NEEDS.into_iter().filter(|need| methods.iter().all(|own| own.name != need.0)).collect(),
        methods,
        layouts: M::LAYOUTS,
        metrics: M::METRICS,
        generators: M::GENERATORS,
        fingerprint,
    };
    Registered { spec, complete: M::complete, build: build::<M> }
}

fn build<M: Model>(instance: &Instance) -> Result<Arc<dyn Problem>> {
    if let Some(key) =
        ["must_open", "must_close", "served_by"].into_iter().find(|key| !M::HAS_SITE_RULES && instance.has(key))
    {
        return Err(instance.error(key, format!("{} cannot keep to `{key}`; remove it", M::NAME)));
    }
    Ok(Arc::new(Erased(Arc::new(M::build(M::Keys::read(instance), instance)?))))
}

/// A solver that overruns its time is left behind on its thread, so the process should end soon after.
pub fn solve<M: Model>(model: &Arc<M>, method: Method, settings: &Settings, seed: u64) -> Outcome {
    Erased(model.clone()).solve(method, settings, seed)
}

fn unformulated<M: Model>() -> String {
    format!("{} has no formulation as a MILP; use a built-in method", M::NAME)
}

impl<M: Model> Problem for Erased<M> {
    fn solve(&self, method: Method, settings: &Settings, seed: u64) -> Outcome {
        let mut budget = Budget::new(settings, method.is_exact);
        budget.target = budget.target.map(|target| self.sense() * target);
        if let Err(failure) = self.0.prepare(budget.time) {
            return Outcome::failed(failure, 0.0);
        }
        let mut tracker = Tracker::new(budget);
        let (clock, observe) = (tracker.clock(), tracker.observer());
        let (model, settings, (finished, wait)) = (self.0.clone(), settings.clone(), mpsc::channel());
        let solver = std::thread::Builder::new().stack_size(SOLVER_STACK).spawn(move || {
            start(Run { model: &model, method, settings: &settings, rng: &mut seeded(seed), tracker: &mut tracker });
            tracker.finish();
            let _ = finished.send(());
        });
        // HiGHS can ignore its time limit for minutes.
        let patience = budget
            .time
            .filter(|_| !M::KEEPS_TIME)
            .map_or(Duration::MAX, |time| Duration::from_secs_f64(time * 1.02 + 0.5));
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
            _ => conclude(self, method, clock.elapsed(), observe()),
        }
    }

    fn check_json(&self, solution: &Json) -> Result<(f64, BTreeMap<String, f64>), String> {
        let solution =
            M::Solution::deserialize(solution).map_err(|error| format!("not a {} solution: {error}", M::NAME))?;
        let evaluation = self.0.check(&solution)?;
        Ok((
            self.sense() * evaluation.objective + 0.0,
            M::METRICS.iter().map(|name| name.to_string()).zip(evaluation.metrics).collect(),
        ))
    }

    fn sense(&self) -> f64 {
        self.0.sense()
    }

    fn milp(&self) -> Result<Milp, String> {
        (M::capabilities().export.ok_or_else(unformulated::<M>)?.milp)(&self.0).map_err(|error| error.to_string())
    }

    fn decode(&self, point_of: &dyn Fn(&Milp) -> Result<Vec<f64>, String>) -> Result<Json, String> {
        let solution = (M::capabilities().export.ok_or_else(unformulated::<M>)?.decode)(&self.0, point_of)?;
        serde_json::to_value(solution).map_err(|error| error.to_string())
    }

    fn plan_of(&self, solution: &Json) -> Option<Plan> {
        let plan = M::capabilities().plan?;
        let solution = M::Solution::deserialize(solution).ok().filter(|solution| self.0.check(solution).is_ok())?;
        Some(plan(&self.0, &solution))
    }
}

fn start<M: Model>(run: Run<'_, M>) {
    let Capabilities { runners, safeguards, .. } = M::capabilities();
    if let Some(rule) = run.model.infeasibility() {
        run.tracker.note(rule);
        if run.method.is_exact {
            run.tracker.credit_proof("infeasibility test");
            run.tracker.raise_bound(f64::INFINITY);
        }
    } else if let Some(runner) = runners.iter().find(|runner| runner.0.name == run.method.name)
        && !safeguards.is_some_and(|own| (own.settle)(run.model, run.method, run.tracker))
    {
        runner.1(run);
    }
}

fn conclude<M: Model>(model: &Erased<M>, method: Method, seconds: f64, findings: Findings<M::Solution>) -> Outcome {
    if let Some(failure) = findings.failure {
        return Outcome::failed(failure, seconds);
    }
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
    let shown = |value: f64| model.sense() * value + 0.0;
    // An early LP can be far below what costs alone allow.
    let least = M::capabilities().export.map_or(f64::NEG_INFINITY, |export| export.least_objective);
    let shown_bound = |bound: f64| shown(bound.max(least));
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
        proved_by: findings.prover.filter(|_| method.is_exact && status.is_proof()).map(Into::into),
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
