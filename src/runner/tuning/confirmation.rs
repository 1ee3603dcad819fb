//! The best setting against the defaults, on seeds that played no part in choosing it.

use std::collections::BTreeMap;

use hublab_core::input::{Entry, Result, Table};
use hublab_core::positive_or_one;

use super::Task;
use super::responses::{Candidate, Observation, stand_in};
use crate::experiment::{Engine, MAX_JOBS, Solver};
use crate::run::{Scheduler, Stage};
use crate::statistics::taguchi::Goal;
use crate::statistics::{SignedRank, difference, differences, mean, sorted_by, student_interval, tally};

const FEWEST_SEEDS: usize = 3;
/// `tune` is confirmed by a pair of runs for so many that it spent, within `PAIRS`.
const RUNS_FOR_PAIR: usize = 10;
const PAIRS: [usize; 2] = [10, 50];
/// From so many instances on, a gain's interval counts each instance once.
const FEWEST_INSTANCES: usize = 5;

pub struct Confirmation {
    /// For the tuned setting, then the baseline.
    pub sides: [Candidate; 2],
    /// What the baseline is, in words.
    pub baseline: String,
    /// The response and its scale, in words.
    pub response: String,
    /// How often the tuned setting was better, equal and worse on the same instance and seed, and the test of that.
    pub record: Option<([usize; 3], Result<SignedRank, String>)>,
    pub gain: Option<Gain>,
    /// Tuning never saw its instances.
    is_held_out: bool,
}

/// By how much the tuned setting is better than the baseline.
pub struct Gain {
    pub mean: f64,
    /// Not a number if there is one pair.
    pub interval: [f64; 2],
    /// Otherwise there is one instance, whose responses are not all positive, and it is in their units.
    pub is_percent: bool,
    /// Every response is above zero.
    pub is_positive: bool,
    /// What the interval is over, and how many there are.
    pub sample: (&'static str, usize),
    /// The tuned setting lost more runs than the baseline.
    pub has_lost_more: bool,
}

/// The varied options as they are when nothing varies them. One with no default takes its middle level.
pub struct Baseline {
    pub values: Table,
    pub name: String,
}

/// Whether its design is confirmed without being asked.
pub fn is_usual(solver: &Solver) -> bool {
    solver.design.taguchi.is_some()
        || solver.settings.flag("race")
        || solver.has_front()
        || ["sample", "tune", "confirm_on"].iter().any(|key| solver.settings.has(key))
}

/// Those of each of a front's `settings`, which share half as many runs as the tuning had.
pub fn runs_on_front(budget: usize, settings: usize) -> usize {
    (budget / 2 / settings.max(1)).clamp(FEWEST_SEEDS, PAIRS[1])
}

/// For this many settings beside the defaults.
pub fn seed_count(scheduler: &Scheduler<'_>, solver: &Solver, settings: usize) -> Result<usize> {
    let (budget, instances) =
        (solver.settings.optional_count("tune"), scheduler.blocks(solver, Stage::Tuned, &[0]).len());
    let usual = match budget {
        Some(runs) if solver.has_front() => runs_on_front(runs, settings).div_ceil(instances.max(1)),
        Some(runs) => (runs / RUNS_FOR_PAIR).clamp(PAIRS[0], PAIRS[1]).div_ceil(instances.max(1)),
        None if is_usual(solver) => solver.seeds.len().max(FEWEST_SEEDS),
        None => 0,
    };
    let most = if solver.is_exact && budget.is_none() { 1 } else { usize::MAX };
    let seeds = solver.settings.optional_count("confirm").unwrap_or(usual).min(most);
    let jobs = (settings + 1) as f64 * seeds as f64 * instances as f64;
    if jobs > MAX_JOBS as f64 {
        let problem = format!("the confirmation makes {jobs:.0} jobs, above the limit of {MAX_JOBS}; lower `confirm`");
        return Err(solver.settings.error("confirm", problem));
    }
    Ok(seeds)
}

/// Each varied option with its middle level.
fn middles(solver: &Solver) -> Vec<(String, Entry)> {
    let points = solver.design.points();
    let middle = |key: &str| {
        let levels = points.iter().filter_map(|point| point.values.get(key));
        let levels = sorted_by(levels, |entry| entry.value.as_number().unwrap_or(0.0));
        (key.to_owned(), levels[(levels.len() - 1) / 2].clone())
    };
    let ranges = solver.space.parameters.iter().map(|own| (own.name.clone(), own.domain.at(0.5).at(&own.origin)));
    points[0].values.keys().filter(|key| !key.starts_with("label.")).map(middle).chain(ranges).collect()
}

impl Baseline {
    pub(super) fn new(scheduler: &Scheduler<'_>, &Task { solver, tuned, .. }: &Task<'_>) -> Self {
        let first =
            scheduler.experiment.instances_of(solver).next().map(|index| &scheduler.experiment.instances[index]);
        let plain = first.and_then(|instance| solver.setting(instance, tuned, &Table::new()).ok());
        let known = solver.space.usual.overlaid(plain.as_ref().map_or(tuned, |setting| setting.options.table()));
        // A method works out an absent option for itself.
        let may_be_absent = solver.settings.has("tune") && matches!(solver.engine, Engine::Method(_));
        let mut values = Table::new();
        for (key, middle) in middles(solver) {
            let own = known.get(&key).cloned().or((!may_be_absent).then_some(middle));
            own.into_iter().for_each(|entry| values.insert(&key, entry));
        }
        let values = solver.space.active(&values);
        let guessed = values.filtered(|key| known.get(key).is_none());
        let name = match guessed.describe("") {
            _ if guessed.is_empty() => "the defaults".into(),
            levels if guessed == values => format!("the middle levels ({levels}; no default is known)"),
            levels => format!("the known defaults and the middle levels of the rest ({levels})"),
        };
        Self { values, name }
    }
}

impl Confirmation {
    /// `None` while runs are missing, or if there are to be none.
    pub(super) fn run(
        scheduler: &mut Scheduler<'_>,
        task: &Task<'_>,
        best: &Table,
        baseline: Baseline,
        seeds: &[u64],
    ) -> Result<Option<Self>> {
        let Task { solver, response, .. } = task;
        let (blocks, sides) = (scheduler.blocks(solver, Stage::Tuned, seeds), [best, &baseline.values]);
        let variants =
            [Stage::Tuned, Stage::Default].into_iter().zip(sides).map(|(stage, values)| task.variant(stage, 0, values));
        let Some(jobs) = scheduler.add(variants, &blocks)?.filter(|jobs| !jobs.is_empty()) else { return Ok(None) };
        let measured = response.measure(scheduler, &jobs, |job| job.instance);
        let score = |run: &Observation<'_>| {
            run.value.map(|own| if run.is_lost { f64::INFINITY } else { response.sign() * own })
        };
        let (tuned, default) = measured.runs.split_at(blocks.len());
        let pairs = tuned.iter().zip(default).filter_map(|(tuned, default)| Some([score(tuned)?, score(default)?]));
        // No single run is steadier than another.
        let differences = (response.goal != Goal::Nominal).then(|| differences(0.0, &Vec::from_iter(pairs)));
        let sides = measured.candidates(sides.into_iter().cloned(), |job| usize::from(job.stage == Stage::Default));
        let test = |differences: &[f64]| {
            SignedRank::test(differences).map_err(|reason| reason.replace("paired instances", "pairs of runs"))
        };
        let readings = response.read(scheduler, &jobs);
        let loss = |row: usize| readings[row].charged.map_or(f64::INFINITY, |own| response.sign() * own);
        let mut losses: BTreeMap<usize, Vec<[f64; 2]>> = BTreeMap::new();
        for (row, &(instance, _)) in blocks.iter().enumerate() {
            losses.entry(instance).or_default().push([row, blocks.len() + row].map(loss));
        }
        let gain = differences.as_ref().and_then(|_| Gain::new(losses.into_values().collect(), response.sign()));
        Ok(sides.try_into().ok().map(|sides: [Candidate; 2]| Self {
            gain: gain.map(|gain| Gain { has_lost_more: sides[0].missing > sides[1].missing, ..gain }),
            sides,
            baseline: baseline.name,
            response: measured.description.clone(),
            record: differences.map(|own| (tally(&own), test(&own))),
            is_held_out: !solver.held_out.is_empty(),
        }))
    }

    /// What it ran on, in words.
    pub fn ground(&self) -> &'static str {
        if self.is_held_out { "instances that tuning never saw" } else { "fresh seeds" }
    }
}

/// What an instance's gains are a share of: the baseline's mean, or if its runs reach zero, the farthest from that.
fn size(pairs: &[[f64; 2]]) -> f64 {
    let losses = || pairs.iter().flatten();
    if losses().all(|&loss| loss > 0.0) || losses().all(|&loss| loss < 0.0) {
        mean(&Vec::from_iter(pairs.iter().map(|pair| pair[1]))).abs()
    } else {
        positive_or_one(losses().map(|loss| loss.abs()).fold(0.0, f64::max))
    }
}

impl Gain {
    /// `losses` has each instance's pairs of the tuned setting's and the baseline's response, times `sign`.
    fn new(mut losses: Vec<Vec<[f64; 2]>>, sign: f64) -> Option<Self> {
        losses.retain_mut(|pairs| {
            let worst = pairs.iter().flatten().copied().filter(|loss| loss.is_finite()).reduce(f64::max);
            let missing = worst.map_or(0.0, stand_in);
            pairs.iter_mut().flatten().filter(|loss| !loss.is_finite()).for_each(|loss| *loss = missing);
            worst.is_some()
        });
        let is_positive = losses.iter().flatten().flatten().all(|loss| sign * loss > 0.0);
        let is_percent = is_positive || losses.len() > 1;
        let gains = losses.iter().map(|pairs| {
            let unit = if is_percent { size(pairs) / 100.0 } else { 1.0 };
            Vec::from_iter(pairs.iter().map(|&[tuned, default]| difference(default, tuned) / unit))
        });
        let (what, gains): (_, Vec<f64>) = if losses.len() >= FEWEST_INSTANCES {
            ("instances", gains.map(|own| mean(&own)).collect())
        } else {
            ("pairs of runs", gains.flatten().collect())
        };
        let (sample, mut interval) = ((what, gains.len()), student_interval(&gains));
        // A positive response cannot fall by more than all of it.
        interval.iter_mut().filter(|end| is_positive && sign * **end > 100.0).for_each(|end| *end = sign * 100.0);
        let gain = Self { mean: mean(&gains), interval, is_percent, is_positive, sample, has_lost_more: false };
        (!gains.is_empty()).then_some(gain)
    }

    pub fn is_shown(&self) -> bool {
        self.interval[0] > 0.0 && !self.has_lost_more
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gain_is_in_percent_of_each_instance_and_counts_missing_runs() {
        // The gains are 10, 20 and 30, and t(0.975, 2) = 4.3027.
        let gain = Gain::new(vec![vec![[9.0, 10.0]], vec![[800.0, 1000.0], [700.0, 1000.0]]], 1.0).unwrap();
        assert!((gain.mean - 20.0).abs() < 1e-9 && (gain.interval[1] - 44.841).abs() < 1e-3 && !gain.is_shown());
        assert!((Gain::new(vec![vec![[-12.0, -10.0]]], -1.0).unwrap().mean - 20.0).abs() < 1e-9);
        assert!((Gain::new(vec![vec![[f64::INFINITY, 10.0]]], 1.0).unwrap().mean + 10.0).abs() < 1e-9);
        let signed = Gain::new(vec![vec![[-1.0, 2.0]]], 1.0).unwrap();
        assert_eq!((signed.mean, signed.is_percent, signed.is_shown()), (3.0, false, false));
        assert_eq!(Gain::new(vec![vec![[1.0, 100.0], [2.0, 900.0]]], 1.0).unwrap().interval[1], 100.0);
        assert!(Gain::new(vec![vec![[f64::INFINITY; 2]]], 1.0).is_none());
        // Gains of 150% of the largest size, of 20% of a negative mean, and of nothing.
        let mixed = Gain::new(vec![vec![[-1.0, 2.0]], vec![[-1200.0, -1000.0]], vec![[0.0, 0.0]]], 1.0).unwrap();
        assert!(mixed.is_percent && (mixed.mean - 170.0 / 3.0).abs() < 1e-9);
    }
}
