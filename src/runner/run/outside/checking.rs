//! Holds what a solver claims against what a checker finds.

use std::collections::BTreeMap;

use hublab_core::{Status, agree};
use serde_json::Value as Json;

use super::reply::Reply;
use super::trace::is_printed_as;
use super::trace_points::object;
use crate::run::process::Finished;

/// What a checker says of a solution that it accepts.
pub struct Priced {
    pub objective: Option<f64>,
    pub metrics: BTreeMap<String, f64>,
    /// As the store keeps it.
    pub solution: Option<Json>,
}

pub enum Refusal {
    Rejected(String),
    /// The checker gave no verdict.
    Broken(String),
    /// The store has no room for the solution.
    Unkept(hublab_core::input::Error),
    Interrupted,
}

/// The last line of a checker's output: a number, or JSON with `objective` and further figures.
pub fn price_in(finished: &Finished) -> Priced {
    let (last, mut metrics) = (finished.stdout.last_line().unwrap_or_default(), BTreeMap::new());
    if let Some(fields) = object(&last) {
        metrics.extend(fields.into_iter().filter_map(|(name, value)| Some((name, value.as_f64()?))));
    }
    let objective = last.parse().ok().filter(|number: &f64| number.is_finite()).or(metrics.remove("objective"));
    Priced { objective, metrics, solution: None }
}

/// How far a checked objective may be from the claimed one.
#[derive(Clone, Copy)]
pub struct Leeway {
    pub sense: f64,
    /// The limit came between printing a value and writing its solution, in either order.
    pub is_cut_short: bool,
    /// A MILP's point may pay for flows that its solution does not need.
    pub may_be_better: bool,
}

impl Reply {
    /// Whether `price` is the objective that counts as claimed.
    pub fn claims(&self, price: f64) -> bool {
        let is_claim = |value: f64| Some(value) == self.outcome.objective;
        let mut printed = self.objectives.iter().filter(|own| is_claim(own.value));
        self.outcome.objective.is_some_and(|claimed| agree(price, claimed))
            || printed.any(|own| is_printed_as(price, own))
    }

    /// Takes the checker's objective for the claimed one, or makes the run invalid. Returns a caution if there is one.
    pub fn accept(&mut self, priced: Priced, Leeway { sense, is_cut_short, may_be_better }: Leeway) -> Option<String> {
        let Some(price) = priced.objective else {
            self.outcome.checked = self.outcome.objective.is_none();
            self.settle(priced);
            return (!self.outcome.checked).then(|| {
                "unchecked: the checker's last line is no number, so the objective is the solver's own".into()
            });
        };
        let is_better = |other: f64| sense * price < sense * other && !agree(price, other);
        let was_printed = self.objectives.iter().any(|own| is_printed_as(price, own));
        let bound_slack = self.bounds.last().map_or(0.0, |bound| bound.slack);
        match (self.outcome.objective.filter(|_| !self.claims(price)), self.outcome.bound) {
            (Some(claimed), _)
                if !((is_better(claimed) && (is_cut_short || may_be_better)) || (was_printed && is_cut_short)) =>
            {
                self.outcome.invalidate(format!("the solution costs {price}, not the claimed {claimed}"));
            }
            (_, Some(bound)) if is_better(bound) && (price - bound).abs() > bound_slack => {
                let side = if sense > 0.0 { "below" } else { "above" };
                self.outcome.invalidate(format!("the solution costs {price}, {side} the claimed bound {bound}"));
            }
            (other, bound) => {
                if other.is_some() {
                    self.outcome.status = Status::Feasible;
                }
                let bound = bound.map(|bound| if sense * bound > sense * price { price } else { bound });
                (self.outcome.objective, self.outcome.bound, self.outcome.checked) = (Some(price), bound, true);
                self.settle(priced);
                return None;
            }
        }
        self.outcome.solution = priced.solution.or(self.outcome.solution.take());
        None
    }

    fn settle(&mut self, priced: Priced) {
        let outcome = &mut self.outcome;
        outcome.status = if outcome.status == Status::Unsolved { Status::Feasible } else { outcome.status };
        outcome.solution = priced.solution.or(outcome.solution.take());
        outcome.metrics.extend(priced.metrics);
    }
}
