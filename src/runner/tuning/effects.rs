//! The main effects of a Taguchi design.

use std::collections::BTreeMap;

use hublab_core::input::Table;

use super::Tuning;
use super::responses::{Candidate, Response};
use crate::experiment::Taguchi;
use crate::expression::Datum;
use crate::run::Scheduler;
use crate::run::{Job, Stage};
use crate::statistics::least_by;
use crate::statistics::taguchi::Anova;

pub struct Effects {
    pub array: &'static str,
    /// Each factor's name and levels.
    pub factors: Vec<(String, Vec<Datum>)>,
    pub of_signal: Anova,
    pub of_mean: Anova,
    /// Each factor's level with the highest mean signal-to-noise ratio.
    pub chosen: Vec<usize>,
    pub best: Table,
}

impl Effects {
    /// `rows` has a candidate for each row of the array. `None` if one has no signal-to-noise ratio.
    pub fn new(taguchi: &Taguchi, rows: &[Candidate]) -> Option<Self> {
        if rows.iter().any(|row| row.signal_to_noise.is_nan()) {
            return None;
        }
        let analyse =
            |figure: fn(&Candidate) -> f64| Anova::new(&taguchi.rows, &Vec::from_iter(rows.iter().map(figure)));
        let of_signal = analyse(|row| row.signal_to_noise);
        let highest = |means: &[f64]| least_by(0..means.len(), |&level| -means[level]).unwrap_or(0);
        let chosen: Vec<usize> = of_signal.effects.iter().map(|effect| highest(&effect.level_means)).collect();
        let factors = taguchi
            .factors
            .iter()
            .map(|factor| (factor.name.clone(), factor.levels.iter().map(|level| Datum::from(&level.value)).collect()));
        Some(Self {
            array: taguchi.array,
            factors: factors.collect(),
            of_signal,
            of_mean: analyse(|row| row.mean),
            best: taguchi.values(&chosen),
            chosen,
        })
    }
}

/// A design on an instance set is analysed for each solver apart, once all its runs are in.
pub fn analyse_instance_designs(scheduler: &Scheduler<'_>, tunings: &mut Vec<Tuning>) {
    let experiment = scheduler.experiment;
    let point = |job: &Job| &experiment.instances[job.instance].point;
    let mut groups: BTreeMap<(usize, usize), Vec<Job>> = BTreeMap::new();
    for job in scheduler.schedule.jobs.iter().filter(|job| job.stage == Stage::Main) {
        let set = experiment.instances[job.instance].set;
        if experiment.sets[set].design.taguchi.is_some() {
            groups.entry((set, job.solver)).or_default().push(job.clone());
        }
    }
    for ((set, solver), jobs) in groups {
        let set = &experiment.sets[set];
        let Some(taguchi) =
            set.design.taguchi.as_ref().filter(|_| jobs.iter().all(|job| scheduler.record(job).is_some()))
        else {
            continue;
        };
        let response = Response::new(&set.settings, experiment);
        let block = |job: &Job| (experiment.instances[job.instance].source, point(job).stratum);
        let values = response.comparable(scheduler, &jobs, block);
        let rows = taguchi.rows.iter().map(|row| taguchi.values(row));
        let candidates = response.candidates(scheduler, &jobs, &values, rows, |job| point(job).run);
        let effects = Effects::new(taguchi, &candidates);
        tunings.push(Tuning {
            name: format!("{}-{}", set.name, experiment.solvers[solver].name),
            best: effects.as_ref().map(|effects| effects.best.clone()).unwrap_or_default(),
            setting: Table::new(),
            response: response.describe(&jobs, block),
            candidates,
            effects,
            experience: None,
            confirmation: None,
            is_deliberate: true,
            is_timed: response.is_timed(scheduler, &jobs),
        });
    }
}
