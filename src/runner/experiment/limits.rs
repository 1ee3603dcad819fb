//! Which limits hold for a solver, and those that the runner enforces itself.

use hublab_core::input::{Entry, Result, Settings, Table, Value};
use hublab_core::models::MODELS;
use serde::{Deserialize, Serialize};

use super::keys::LIMITS;

/// What the runner enforces from outside a job.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    pub time: Option<f64>,
    /// Seconds after which the job is killed.
    pub deadline: Option<f64>,
    pub memory_mib: Option<f64>,
    /// The cores that it is given.
    pub threads: usize,
    /// By its deadline it has lost to a rival, which is no fault.
    #[serde(default)]
    pub is_capped: bool,
    /// The cap is on processor time, so waiting for a core does not count towards it.
    #[serde(default)]
    pub excuses_waits: bool,
}

/// The seconds after which a run has lost to a rival.
#[derive(Clone, Copy)]
pub struct Cap {
    pub seconds: f64,
    pub excuses_waits: bool,
}

impl Default for Limits {
    fn default() -> Self {
        Self { time: None, deadline: None, memory_mib: None, threads: 1, is_capped: false, excuses_waits: false }
    }
}

/// The seconds past its time limit that an outside solver gets unless `grace` is set.
pub fn usual_grace(time: f64) -> f64 {
    0.02 * time + 0.25
}

pub fn is_exact(method: Option<&str>) -> bool {
    MODELS.iter().flat_map(|model| model.spec.methods()).any(|known| Some(known.name) == method && known.is_exact)
}

/// The shared limits with those for the method's class laid over them. An outside solver has no method.
pub fn for_method(shared: &Settings, method: Option<&str>) -> Table {
    let for_all = shared.table().filtered(|name| LIMITS.iter().any(|key| key.name == name));
    for_all.overlaid(shared.section(if is_exact(method) { "exact" } else { "heuristic" }).table())
}

pub fn mebibytes(entry: &Entry) -> Result<f64> {
    let with_unit = |text: &str| {
        let (number, unit) = text.split_at(text.find(char::is_alphabetic)?);
        let power = ["K", "M", "G", "T"].iter().position(|prefix| {
            ["", "B", "IB"].iter().any(|end| unit.trim().to_uppercase() == format!("{prefix}{end}"))
        })?;
        Some(number.trim().parse::<f64>().ok()? * 1024f64.powi(power as i32 - 1))
    };
    let size = if let Value::Text(text) = &entry.value { with_unit(text) } else { entry.value.as_number() };
    size.filter(|size| (1.0..=1e8).contains(size)).ok_or_else(|| {
        let wanted = "a number of MiB from 1 to 1e8, or text such as \"2 GiB\"";
        entry.origin.error(format!("`memory` must be {wanted}, not {}", entry.value.brief()))
    })
}
