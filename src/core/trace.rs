//! A run's best value and bound over time, kept short.

use serde::{Deserialize, Serialize};

/// Longer traces are thinned to three quarters of this, so that a record stays small.
const LONGEST: usize = 400;
/// The first thinning drops the steps that shorten the way to the newest value by less than this share.
const FINEST_STEP: f64 = 0.01;

/// The best value and bound at one moment of a run.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    pub seconds: f64,
    pub iteration: u64,
    pub evaluations: u64,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
}

/// Thinning drops small steps, whenever they came, so a gap read at any time is off by a small part of itself.
pub fn extend(trace: &mut Vec<Progress>, newest: Progress) {
    if trace.len() >= LONGEST {
        let mut step = FINEST_STEP;
        while 4 * trace.len() > 3 * LONGEST && step.is_finite() {
            let level = |value: Option<f64>, last: Option<f64>| {
                value.map(|value| ((value - last.unwrap_or(0.0)).abs().ln() / step).floor())
            };
            trace.dedup_by_key(|point| [level(point.objective, newest.objective), level(point.bound, newest.bound)]);
            step *= 1.5;
        }
    }
    trace.push(newest);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_trace_still_gives_the_gap_at_any_time() {
        let (objective, mut trace) = (|step: u64| 100.0 + 1000.0 / step as f64, Vec::new());
        for step in 1..=50_000 {
            let (seconds, objective) = (step as f64, Some(objective(step)));
            extend(&mut trace, Progress { seconds, iteration: step, evaluations: step, objective, bound: None });
        }
        assert!(trace.len() <= LONGEST);
        for step in [1, 2, 5, 30, 700, 20_000, 50_000] {
            let read = trace.iter().rfind(|point| point.iteration <= step).unwrap().objective.unwrap();
            let [read, truth] = [read, objective(step)].map(|value| value - objective(50_000));
            assert!((truth..=1.15 * truth).contains(&read), "{read} for {truth} at {step}");
        }
    }
}
