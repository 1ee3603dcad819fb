//! A finished job, and the plan that it was part of, as the store keeps them.
//!
//! These types are the store's format: a new field needs a default, and an old one keeps its name and meaning.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use hublab_core::generate::rounded;
use hublab_core::models::build;
use hublab_core::{FrontPoint, Outcome, Problem, Progress, Status, agree};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::Seal;
use super::shared_text::SharedText;
use crate::experiment::usual_grace;

/// A record's first line: all that tables need.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Record {
    /// Without its solution, trace and front.
    pub outcome: Outcome,
    pub seconds_to_best: Option<f64>,
    pub iterations: Option<u64>,
    pub evaluations: Option<u64>,
    pub memory_mib: Option<f64>,
    /// How many objectives its trace has in turn.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub incumbents: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cpu_seconds: Option<f64>,
    /// For how long its threads were ready to run and had no core.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waited_seconds: Option<f64>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_pinned: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub has_cgroup: bool,
    /// Of an outside solver.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exit_code: Option<i32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<Box<str>>,
    /// The names of the files beside the experiment that an outside solver read, a line each.
    #[serde(skip_serializing_if = "str::is_empty")]
    pub read: SharedText,
    pub build: SharedText,
    pub machine: SharedText,
    /// Why to doubt the result, though it stands.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub caution: Option<String>,
    #[serde(skip)]
    pub seal: Seal,
}

/// What a job's processes used, and how they were kept apart from others.
#[derive(Debug, Clone, Copy, Default)]
pub struct Usage {
    pub memory_mib: Option<f64>,
    pub cpu_seconds: Option<f64>,
    pub waited_seconds: Option<f64>,
    pub is_pinned: bool,
    pub has_cgroup: bool,
}

/// A record's second line, read only when it is needed.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Detail {
    pub job: String,
    pub settings: String,
    /// The digest of the instance, if a model can check its solution.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instance_digest: Option<String>,
    /// Seconds since 1970.
    pub finished_at: u64,
    pub solution: Option<Json>,
    pub trace: Vec<Progress>,
    pub front: Vec<FrontPoint>,
    /// The start and end of what the job printed.
    pub log: String,
}

/// What the last run planned.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Manifest {
    /// Each instance's digest, by its label.
    pub(crate) instances: BTreeMap<String, String>,
    /// Each setting's digest, fingerprint and options, by its model and label.
    pub(crate) settings: BTreeMap<String, [String; 3]>,
}

static MACHINE: LazyLock<String> = LazyLock::new(|| {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let line = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    let processor = line.map_or("unknown processor", |pair| pair.1.trim());
    format!("{processor} ({} {})", std::env::consts::OS, std::env::consts::ARCH)
});

/// When an answer came and why to doubt it, if that was too late.
///
/// An answer within the usual grace is in time: a solver that stops at its limit needs that long to say so.
pub fn lateness(outcome: &Outcome, seconds_to_best: Option<f64>, limit: f64) -> Option<(f64, String)> {
    // A solution with no objective decides its problem, as a proof does.
    let is_proof = outcome.status.is_proof() || (outcome.status.has_solution() && outcome.objective.is_none());
    let answered_at = if is_proof { outcome.seconds } else { seconds_to_best.unwrap_or_default() };
    let caution = || format!("late: the answer came after the time limit of {limit} s, so it proves nothing within it");
    (answered_at > limit + usual_grace(limit)).then(|| (answered_at, caution()))
}

impl Record {
    /// Moves the bulky parts of `outcome` into `detail`.
    pub fn new(mut outcome: Outcome, usage: Usage, detail: &mut Detail) -> Self {
        let seconds_to_best = outcome.seconds_to_best();
        detail.solution = outcome.solution.take();
        (detail.trace, detail.front) = (std::mem::take(&mut outcome.trace), std::mem::take(&mut outcome.front));
        detail.finished_at = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let last = detail.trace.last();
        let incumbents =
            detail.trace.chunk_by(|a, b| a.objective == b.objective).filter(|same| same[0].objective.is_some());
        let to_microseconds = |seconds: f64| rounded(seconds, 6);
        Self {
            seconds_to_best,
            incumbents: Some(incumbents.count() as u32),
            cpu_seconds: usage.cpu_seconds.map(to_microseconds),
            waited_seconds: usage.waited_seconds.map(to_microseconds),
            is_pinned: usage.is_pinned,
            has_cgroup: usage.has_cgroup,
            iterations: last.map(|last| last.iteration),
            evaluations: last.map(|last| last.evaluations),
            build: build().to_owned().into(),
            machine: MACHINE.clone().into(),
            memory_mib: usage.memory_mib,
            outcome,
            ..Self::default()
        }
    }

    /// Puts the stored solutions through the checker. The error says what does not match the record.
    pub fn recheck(&self, detail: &Detail, problem: &dyn Problem) -> Result<(), String> {
        let solution = detail.solution.clone().ok_or("it has no solution")?;
        let mut outcome = Outcome { solution: Some(solution), ..self.outcome.clone() };
        problem.verify(&mut outcome);
        if outcome.status == Status::Invalid {
            return Err(outcome.message.unwrap_or_default());
        }
        let differs = |stored: &BTreeMap<String, f64>, priced: &BTreeMap<String, f64>| {
            let is_wrong = |(name, value): &(&String, &f64)| priced.get(*name).is_some_and(|own| !agree(**value, *own));
            stored.iter().find(is_wrong).map(|(name, value)| format!("its `{name}` is {}, not {value}", priced[name]))
        };
        let mut wrong = differs(&self.outcome.metrics, &outcome.metrics);
        for point in &detail.front {
            wrong = wrong.or(differs(&point.metrics, &problem.check_json(&point.solution)?.1));
        }
        wrong.map_or(Ok(()), Err)
    }

    /// Withdraws all that the record claims, because it is not what the job left.
    pub fn set_aside(&mut self, reason: &str) {
        self.outcome.invalidate(format!("its record in the store was edited or damaged: {reason}"));
        self.outcome.metrics.clear();
        (self.seconds_to_best, self.caution, self.seal) = (None, None, Seal::Broken);
    }
}
