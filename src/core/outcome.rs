//! What a run found, after checking.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use crate::{PROOF_GAP, Progress, Stop};

/// What `found_by` says of a solution that `search` gave an exact method to start from.
pub const WARM_START: &str = "warm start";

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Optimal,
    Feasible,
    Infeasible,
    Unbounded,
    #[default]
    Unsolved,
    Invalid,
    Failed,
}

impl Status {
    pub const ALL: [Self; 7] =
        [Self::Optimal, Self::Feasible, Self::Infeasible, Self::Unbounded, Self::Unsolved, Self::Invalid, Self::Failed];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|status| status.to_string() == name)
    }

    pub fn is_proof(self) -> bool {
        matches!(self, Self::Optimal | Self::Infeasible | Self::Unbounded)
    }

    /// It proves that no solution is best.
    pub fn denies_optimum(self) -> bool {
        matches!(self, Self::Infeasible | Self::Unbounded)
    }

    pub fn has_solution(self) -> bool {
        matches!(self, Self::Optimal | Self::Feasible)
    }

    /// Such a run makes the command exit with 1.
    pub fn is_fault(self) -> bool {
        matches!(self, Self::Invalid | Self::Failed)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&format!("{self:?}").to_lowercase())
    }
}

/// The checker's view of a feasible solution.
#[derive(Debug, Clone, PartialEq)]
pub struct Evaluation {
    pub objective: f64,
    /// One for each of the model's `METRICS`, in order.
    pub metrics: Vec<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FrontPoint {
    pub metrics: BTreeMap<String, f64>,
    pub solution: Json,
}

impl FrontPoint {
    /// The two figures that a front trades against each other. Lower is better for both.
    pub const OBJECTIVES: [&str; 2] = ["cost", "risk"];
}

/// Stores keep this as JSON: a new field needs a default, and an old one keeps its meaning.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Outcome {
    pub status: Status,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub seconds: f64,
    pub solution: Option<Json>,
    /// The built-in method that found the solution, or the helper that did so for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub found_by: Option<Box<str>>,
    /// What closed most of an exact method's gap, if it ended in a proof.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proved_by: Option<Box<str>>,
    /// The objective is the checker's own.
    pub checked: bool,
    pub message: Option<String>,
    /// The method refused to build its formulation.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_too_large: bool,
    pub stop: Option<Stop>,
    pub metrics: BTreeMap<String, f64>,
    pub trace: Vec<Progress>,
    pub front: Vec<FrontPoint>,
}

/// Whether two objective values are the same within the gap that proofs allow, whatever their unit.
pub fn agree(a: f64, b: f64) -> bool {
    // Only beside zero can rounding residue not be told by its relative size.
    (a - b).abs() <= if a == 0.0 || b == 0.0 { 1e-9 } else { PROOF_GAP * a.abs().max(b.abs()) }
}

/// A number in a message: eight significant digits, which hides rounding and the tolerance on a limit.
pub fn figure(number: f64) -> String {
    crate::input::format_number(format!("{number:.7e}").parse().unwrap_or(number))
}

impl Outcome {
    pub fn failed(message: impl Into<String>, seconds: f64) -> Self {
        Self { status: Status::Failed, seconds, message: Some(message.into()), ..Self::default() }
    }

    /// The method did not improve on the solution that it started from.
    pub fn is_warm_start(&self) -> bool {
        self.found_by.as_deref() == Some(WARM_START)
    }

    /// When the objective was first reached; without a trace, at the end.
    pub fn seconds_to_best(&self) -> Option<f64> {
        let first =
            self.trace.last().and_then(|last| self.trace.iter().find(|point| point.objective == last.objective));
        self.objective.map(|_| first.map_or(self.seconds, |point| point.seconds))
    }

    /// Keeps the solution for inspection, and withdraws every claim.
    pub fn invalidate(&mut self, message: String) {
        (self.status, self.objective, self.bound, self.checked) = (Status::Invalid, None, None, false);
        self.message = Some(message);
        self.trace.clear();
    }
}
