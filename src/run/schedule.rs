//! An experiment's jobs, as far as the results so far decide them.
//!
//! Races, confirmation runs and tuned solvers depend on earlier runs. They are worked out from the store alone,
//! so an interrupted run resumes exactly where it was.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::tuning::{self, Tuning};
use super::{JobKey, Record, Store};
use crate::experiment::{Engine, Experiment, Setting, Solver, Watched};
use crate::input::{Result, Table};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Main,
    /// The two sides of a confirmation.
    Tuned,
    Default,
}

#[derive(Clone)]
pub struct Job {
    pub instance: usize,
    pub solver: usize,
    pub stage: Stage,
    /// Its place in the solver's design.
    pub point: usize,
    pub setting: Arc<Setting>,
    pub seed: u64,
    pub key: JobKey,
}

impl Job {
    pub fn solver_name(&self, experiment: &Experiment) -> String {
        experiment.solvers[self.solver].name.clone() + ["", ":tuned", ":default"][self.stage as usize]
    }

    pub fn setting_label(&self, experiment: &Experiment) -> String {
        let name = self.solver_name(experiment);
        if self.stage == Stage::Main { self.setting.varied.describe(&name).replace(" label.", " ") } else { name }
    }

    pub fn label(&self, experiment: &Experiment) -> String {
        format!(
            "{}, {}, seed {}",
            experiment.instances[self.instance].label(),
            self.setting_label(experiment),
            self.seed
        )
    }

    /// A placeholder's value, other than the two files.
    pub fn value_of(&self, experiment: &Experiment, name: &str) -> String {
        let instance = &experiment.instances[self.instance];
        let found = [self.setting.options.table(), &instance.params, &instance.scalars]
            .into_iter()
            .find_map(|table| table.get(name));
        match found {
            Some(entry) if name != "seed" || self.setting.options.has(name) => entry.value.plain(),
            _ if name == "seed" => self.seed.to_string(),
            _ => format!("{{{name}}}"),
        }
    }
}

#[derive(Default)]
pub struct Schedule {
    /// In the order of `runs.csv`.
    pub jobs: Vec<Job>,
    pub tunings: Vec<Tuning>,
    /// What will add jobs once these are done.
    pub later: Vec<String>,
}

/// What is kept between one schedule and the next.
#[derive(Default)]
pub struct Knowledge {
    pub records: HashMap<JobKey, Record>,
    /// The original files that `{source}` names.
    pub sources: HashMap<PathBuf, Watched>,
}

pub struct Scheduler<'a> {
    pub experiment: &'a Experiment,
    store: &'a Store,
    known: &'a mut Knowledge,
    pub schedule: Schedule,
    /// By solver, stage, point and model.
    settings: HashMap<(usize, u8, usize, &'static str), Arc<Setting>>,
}

/// One setting of a solver, before it meets a model.
pub struct Variant<'a> {
    pub solver: usize,
    pub stage: Stage,
    pub point: usize,
    pub tuned: &'a Table,
    pub values: &'a Table,
}

pub fn build(experiment: &Experiment, out: &Path, store: &Store, known: &mut Knowledge) -> Result<Schedule> {
    let mut scheduler = Scheduler { experiment, store, known, schedule: Schedule::default(), settings: HashMap::new() };
    let (users, others): (Vec<_>, Vec<_>) =
        experiment.solvers.iter().enumerate().partition(|(_, solver)| solver.settings.has("tuned"));
    for (index, solver) in others.into_iter().chain(users) {
        match tuning::starting_values(solver, &scheduler.schedule.tunings, out)? {
            Ok(tuned) => scheduler.add_solver(index, solver, &tuned)?,
            Err(reason) => scheduler.schedule.later.push(reason),
        }
    }
    tuning::analyse_instance_designs(&mut scheduler);
    scheduler.schedule.jobs.sort_by_key(|job| (job.instance, job.solver, job.stage, job.point));
    Ok(scheduler.schedule)
}

impl Scheduler<'_> {
    fn add_solver(&mut self, index: usize, solver: &Solver, tuned: &Table) -> Result<()> {
        if solver.is_tuning() {
            return tuning::tune(self, index, tuned);
        }
        let values = &solver.design.points()[0].values;
        let variant = Variant { solver: index, stage: Stage::Main, point: 0, tuned, values };
        self.add([variant], &self.blocks(solver, &solver.seeds)).map(drop)
    }

    /// Each pair of an instance and a seed; all instances come before the next seed.
    pub fn blocks(&self, solver: &Solver, seeds: &[u64]) -> Vec<(usize, u64)> {
        seeds
            .iter()
            .flat_map(|&seed| self.experiment.instances_of(solver).map(move |instance| (instance, seed)))
            .collect()
    }

    /// Schedules each variant on each block. Returns those jobs in that order, if all are finished.
    pub fn add<'v>(
        &mut self,
        variants: impl IntoIterator<Item = Variant<'v>>,
        blocks: &[(usize, u64)],
    ) -> Result<Option<Vec<Job>>> {
        let first = self.schedule.jobs.len();
        for variant in variants {
            for &(instance, seed) in blocks {
                let job = self.job(&variant, instance, seed)?;
                self.schedule.jobs.push(job);
            }
        }
        let (jobs, records, store) = (&self.schedule.jobs[first..], &mut self.known.records, self.store);
        let unread: Vec<JobKey> = jobs.iter().map(|job| job.key).filter(|key| !records.contains_key(key)).collect();
        if store.exists() {
            records.par_extend(unread.into_par_iter().filter_map(|key| Some((key, store.record(key)?))));
        }
        Ok(jobs.iter().all(|job| records.contains_key(&job.key)).then(|| jobs.to_vec()))
    }

    pub fn record(&self, job: &Job) -> Option<&Record> {
        self.known.records.get(&job.key)
    }

    fn job(&mut self, variant: &Variant<'_>, instance: usize, seed: u64) -> Result<Job> {
        let (solver, planned) = (&self.experiment.solvers[variant.solver], &self.experiment.instances[instance]);
        let place = (variant.solver, variant.stage as u8, variant.point, planned.model_name());
        let setting = match self.settings.get(&place) {
            Some(setting) => setting.clone(),
            None => self
                .settings
                .entry(place)
                .or_insert(Arc::new(solver.setting(planned, variant.tuned, variant.values)?))
                .clone(),
        };
        let key = JobKey::new(&[&planned.digest, &setting.digest, &seed.to_string()]);
        let mut job =
            Job { instance, solver: variant.solver, stage: variant.stage, point: variant.point, setting, seed, key };
        if let Engine::Command(command) = &solver.engine {
            // A command also sees what its placeholders show of the instance.
            let mut seen = vec![key.to_string()];
            for name in command.placeholders() {
                seen.push(match planned.file().filter(|_| name == "source") {
                    Some(path) if self.known.sources.contains_key(path) => self.known.sources[path].digest.clone(),
                    Some(path) => self.known.sources.entry(path.clone()).or_insert(Watched::new(path)?).digest.clone(),
                    None => job.value_of(self.experiment, name),
                });
            }
            job.key = JobKey::new(&seen.iter().map(String::as_str).collect::<Vec<_>>());
        }
        Ok(job)
    }
}
