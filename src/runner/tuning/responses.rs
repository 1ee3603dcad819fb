//! What a design measures, made comparable across instances.

use std::collections::HashMap;
use std::hash::Hash;

use hublab_core::Stop;
use hublab_core::input::Table;

use super::reading::Reading;
pub use super::reading::Response;
use crate::run::{Job, Scheduler, Stage};
use crate::statistics::taguchi::Goal;
use crate::statistics::{mean, merge_ties};

/// A lost run with no time to charge counts as this much worse than the worst on its instance.
const MISSING_PENALTY: f64 = 1.1;
/// The least by which a setting that lost more runs stays below the others, in decibels.
const MARGIN: f64 = 0.1;

/// What a lost run counts as beside the `worst` loss of the others.
pub fn stand_in(worst: f64) -> f64 {
    worst + (MISSING_PENALTY - 1.0) * if worst == 0.0 { 1.0 } else { worst.abs() }
}

/// A setting with the summary of its runs.
pub struct Candidate {
    pub values: Table,
    pub runs: usize,
    /// Its lost runs: those that failed, found nothing or, where that flatters the response, timed out.
    pub missing: usize,
    pub mean: f64,
    pub signal_to_noise: f64,
    pub is_dropped: bool,
}

impl Response {
    /// Brings the finished `jobs` to a common scale. Those of one `block` share their unit.
    /// A design's runs set the scale for any confirmation runs that follow them.
    pub fn measure<'a, B: Hash + Eq>(
        &self,
        scheduler: &Scheduler<'_>,
        jobs: &'a [Job],
        block: impl Fn(&Job) -> B,
    ) -> Measured<'a> {
        let observation = |(job, reading): (&'a Job, Reading)| Observation {
            job,
            value: reading.charged,
            own: reading.charged,
            is_lost: reading.is_lost,
        };
        let mut runs = Vec::from_iter(jobs.iter().zip(self.read(scheduler, jobs)).map(observation));
        let mut blocks: HashMap<Option<B>, Vec<&mut Observation<'_>>> = HashMap::new();
        let block = |job: &Job| (!self.is_comparable).then(|| block(job));
        runs.iter_mut().for_each(|run| blocks.entry(block(run.job)).or_default().push(run));
        let is_alone = blocks.len() <= 1;
        for runs in blocks.into_values() {
            let designed = runs.iter().take_while(|run| run.job.stage == Stage::Main).count();
            let (raw, known) =
                (Vec::from_iter(runs.iter().map(|run| run.value)), if designed > 0 { designed } else { runs.len() });
            runs.into_iter()
                .zip(rescale(&raw, known, self.goal, is_alone))
                .for_each(|(run, scaled)| run.value = scaled);
        }
        // Ratios need positive values, but an expression's mean is shown in its own units wherever it has one scale.
        let worst = runs.iter().filter_map(|run| Some(self.sign() * run.own?)).reduce(f64::max);
        let stand_in = worst.filter(|_| self.goal != Goal::Nominal).map(|worst| self.sign() * stand_in(worst));
        for run in &mut runs {
            run.own = if is_alone && self.is_computed() { run.own.or(stand_in) } else { run.value };
        }
        let scale = match self.goal {
            _ if is_alone => "",
            Goal::Nominal => " over its instance's mean",
            _ => " over its instance's best",
        };
        let description = format!("{}{scale}, {} is better", self.name, format!("{:?}", self.goal).to_lowercase());
        let is_cut = |job| scheduler.record(job).is_some_and(|record| record.outcome.stop == Some(Stop::Time));
        let is_timed = self.is_timed() || jobs.iter().any(is_cut);
        Measured { goal: self.goal, runs, description, is_timed }
    }
}

pub struct Observation<'a> {
    job: &'a Job,
    /// A positive number; `None` where nothing can stand in for a lost run's.
    pub value: Option<f64>,
    /// What it adds to its setting's mean.
    own: Option<f64>,
    pub is_lost: bool,
}

/// Responses on a common scale.
pub struct Measured<'a> {
    goal: Goal,
    pub runs: Vec<Observation<'a>>,
    /// The response and its scale, in words.
    pub description: String,
    pub is_timed: bool,
}

impl Measured<'_> {
    /// Summarises the runs of each of `settings`, which `owner` assigns them to.
    pub fn candidates(&self, settings: impl Iterator<Item = Table>, owner: impl Fn(&Job) -> usize) -> Vec<Candidate> {
        let mut groups = Vec::from_iter(settings.map(|values| (values, Vec::new())));
        self.runs.iter().for_each(|run| groups[owner(run.job)].1.push(run));
        let mut candidates = Vec::from_iter(groups.into_iter().map(|(values, runs)| {
            let responses = Vec::from_iter(runs.iter().filter_map(|run| run.value));
            let missing = runs.iter().filter(|run| run.is_lost).count();
            let mean = mean(&Vec::from_iter(runs.iter().filter_map(|run| run.own)));
            let signal_to_noise = self.goal.signal_to_noise(&responses);
            Candidate { values, runs: runs.len(), missing, mean, signal_to_noise, is_dropped: false }
        }));
        demote_losers(&mut candidates);
        candidates
    }
}

/// Keeps the signal-to-noise ratios of settings that lost more runs below those of the settings that lost the fewest.
fn demote_losers(candidates: &mut [Candidate]) {
    let share = |own: &Candidate| own.missing as f64 / own.runs as f64;
    let fewest = candidates.iter().map(share).fold(f64::NAN, f64::min);
    let worst = |up_to: f64| {
        let ratios = candidates.iter().filter(|own| share(own) <= up_to).map(|own| own.signal_to_noise);
        ratios.fold(f64::NAN, f64::min) - MARGIN
    };
    let (below_sound, below_all) = (worst(fewest), worst(1.0) - MARGIN);
    for own in candidates.iter_mut().filter(|own| share(own) > fewest) {
        let ratio = own.signal_to_noise;
        own.signal_to_noise = if ratio.is_nan() { below_all } else { ratio.min(below_sound) };
    }
}

/// Divides by the best of the first `known` values, or for `Nominal` by their mean; a lone instance keeps its own units.
///
/// If some value is not positive, the best becomes 1 and the worst twice as bad.
fn rescale(raw: &[Option<f64>], known: usize, goal: Goal, is_alone: bool) -> Vec<Option<f64>> {
    let mut raw = raw.to_vec();
    merge_ties(0.0, &mut raw);
    let found: Vec<f64> = raw[..known].iter().flatten().copied().collect();
    let (low, high) = found.iter().fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)));
    let range = if high > low { high - low } else { 1.0 };
    let unit = match goal {
        _ if is_alone => 1.0,
        Goal::Nominal => mean(&found),
        Goal::Larger => high,
        Goal::Smaller => low,
    };
    let scaled = |value: f64| match goal {
        _ if low > 0.0 => value / unit,
        Goal::Larger => 1.0 / (1.0 + (high - value) / range),
        _ => 1.0 + (value - low) / range,
    };
    let missing = if goal == Goal::Larger { scaled(low) / MISSING_PENALTY } else { scaled(high) * MISSING_PENALTY };
    // Equal stand-ins for lost runs would look steady.
    let missing = Some(missing).filter(|_| !found.is_empty() && goal != Goal::Nominal);
    raw.iter().map(|value| value.map(scaled).or(missing)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zeros_and_missing_runs_get_finite_positive_responses() {
        let rescale = |raw: &[Option<f64>], goal, is_alone| rescale(raw, raw.len(), goal, is_alone);
        assert_eq!(rescale(&[Some(10.0), Some(20.0), None], Goal::Smaller, false), [Some(1.0), Some(2.0), Some(2.2)]);
        assert_eq!(
            rescale(&[Some(0.0), Some(4.0), Some(1.0)], Goal::Smaller, true),
            [Some(1.0), Some(2.0), Some(1.25)]
        );
        assert_eq!(rescale(&[Some(-3.0), Some(5.0)], Goal::Larger, false), [Some(0.5), Some(1.0)]);
        assert_eq!(rescale(&[Some(3.0), Some(5.0)], Goal::Smaller, true), [Some(3.0), Some(5.0)]);
        assert_eq!(rescale(&[Some(-0.3), Some(-0.1 - 0.2)], Goal::Smaller, false), [Some(1.0), Some(1.0)]);
        assert_eq!(rescale(&[None, None], Goal::Smaller, false), [None, None]);
    }
}
