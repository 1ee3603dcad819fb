//! An experiment's jobs, as far as the results so far decide them.
//!
//! Races, confirmation runs and tuned solvers depend on earlier runs. They are worked out from the store alone,
//! so an interrupted run resumes exactly where it was.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use hublab_core::input::{Result, Table};
use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Job, Stage, views};
use crate::experiment::{Cap, Code, Engine, Experiment, ExternalInputs, KnownView, Setting, Solver};
use crate::store::{JobKey, Record, Store};

#[derive(Default)]
pub struct Schedule {
    /// In the order of `runs.csv`.
    pub jobs: Vec<Job>,
    /// What will add jobs once these are done.
    pub later: Vec<String>,
    /// Sets of unfinished jobs. Once one set is done, more jobs may be known.
    pub awaited: Vec<Vec<JobKey>>,
}

/// What is kept between one schedule and the next.
#[derive(Default)]
pub struct Knowledge {
    /// Boxed, so that the map's spare room costs little.
    pub records: HashMap<JobKey, Box<Record>>,
    /// No other record is read.
    pub only: Option<JobKey>,
    pub inputs: ExternalInputs,
    /// Of this build, or of the one that archived the experiment; then of all others that ran here. A job is the first
    /// one's, unless only a later one has run it.
    pub codes: Vec<Code>,
    /// Whether the runs of other builds and of outgrown views count.
    pub inherits: bool,
    /// The keys in the store at the start, but for those of other builds' runs that are to be repeated.
    pub inheritable: HashSet<JobKey>,
    /// For a job whose stored run is stale, a file that made it so.
    pub changed_inputs: HashMap<JobKey, String>,
    /// What planners have decided, by all that it followed from.
    pub decisions: HashMap<JobKey, String>,
}

pub struct Scheduler<'a> {
    pub experiment: &'a Experiment,
    pub store: &'a Store,
    known: &'a mut Knowledge,
    pub schedule: Schedule,
    /// The setting under each of the codes.
    settings: HashMap<Place, Arc<[Arc<Setting>]>>,
    /// The names that a job's command is given, by its solver and by whether its instance is external.
    placeholders: HashMap<(usize, bool), Vec<&'a str>>,
}

/// A solver, a stage, a point and a model.
type Place = (usize, Stage, usize, &'static str);

/// One setting of a solver, before it meets a model.
#[derive(Clone, Copy)]
pub struct Variant<'a> {
    pub solver: usize,
    pub stage: Stage,
    pub point: usize,
    pub tuned: &'a Table,
    pub values: &'a Table,
}

/// A variant on an instance with a seed.
pub struct Trial<'a> {
    pub variant: Variant<'a>,
    pub block: (usize, u64),
    pub cap: Option<Cap>,
}

/// Decides which jobs an experiment has, from the runs so far.
pub trait Planner: Sync {
    /// What it has learnt on the way.
    type Findings: Default + Sync;

    fn plan(scheduler: &mut Scheduler<'_>) -> Result<Self::Findings>;
}

impl Knowledge {
    pub fn schedule<P: Planner>(&mut self, experiment: &Experiment, store: &Store) -> Result<(Schedule, P::Findings)> {
        let (schedule, settings, placeholders) = Default::default();
        let mut scheduler = Scheduler { experiment, store, known: self, schedule, settings, placeholders };
        let (findings, mut schedule) = (P::plan(&mut scheduler)?, scheduler.schedule);
        if schedule.later.is_empty() {
            schedule.awaited = Vec::new();
        }
        schedule.jobs.sort_by_key(|job| (job.instance, job.solver, job.stage, job.point));
        Ok((schedule, findings))
    }

    /// The views that the keys of this code cover. A built-in method has none, unless it runs an evaluator.
    fn views(&self, solver: usize, code: &Code) -> &[KnownView] {
        self.inputs.views.get(&solver).filter(|_| code.version >= Code::VERSION_OF_VIEWS).map_or(&[], Vec::as_slice)
    }
}

fn key_in_view(key: JobKey, view: Option<&KnownView>) -> JobKey {
    view.map_or(key, |view| JobKey::new(&[&key.to_string(), &view.id]))
}

impl Scheduler<'_> {
    pub fn inputs(&mut self) -> &mut ExternalInputs {
        &mut self.known.inputs
    }

    /// Each pair of an instance and a seed; all instances come before the next seed.
    pub fn blocks(&self, solver: &Solver, stage: Stage, seeds: &[u64]) -> Vec<(usize, u64)> {
        let wants_held_out = stage != Stage::Main && !solver.held_out.is_empty();
        let is_wanted =
            |instance: &usize| solver.held_out.contains(&self.experiment.instances[*instance].set) == wants_held_out;
        let instances: Vec<usize> = self.experiment.instances_of(solver).filter(is_wanted).collect();
        seeds.iter().flat_map(|&seed| instances.iter().map(move |&instance| (instance, seed))).collect()
    }

    /// What was decided under `key` before, here or by any build that ran in this folder; or else what `decide` says now.
    pub fn decision<T: Serialize + DeserializeOwned>(&mut self, key: JobKey, decide: impl FnOnce(&Self) -> T) -> T {
        let kept = self.known.decisions.get(&key).cloned().or_else(|| self.store.decision(key));
        if let Some((decision, text)) = kept.and_then(|text| Some((serde_json::from_str(&text).ok()?, text))) {
            self.known.decisions.insert(key, text);
            return decision;
        }
        let decision = decide(self);
        self.known.decisions.insert(key, serde_json::to_string(&decision).unwrap_or_default());
        decision
    }

    /// Schedules each variant on each block. Returns those jobs in that order, if all are finished.
    pub fn add<'v>(
        &mut self,
        variants: impl IntoIterator<Item = Variant<'v>>,
        blocks: &[(usize, u64)],
    ) -> Result<Option<Vec<Job>>> {
        let trials = |variant| blocks.iter().map(move |&block| Trial { variant, block, cap: None });
        self.add_trials(variants.into_iter().flat_map(trials))
    }

    /// As `add`.
    pub fn add_trials<'v>(&mut self, trials: impl IntoIterator<Item = Trial<'v>>) -> Result<Option<Vec<Job>>> {
        let first = self.schedule.jobs.len();
        for trial in trials {
            let job = self.job(&trial)?;
            self.schedule.jobs.push(job);
        }
        let (jobs, Knowledge { records, only, .. }, store) =
            (&self.schedule.jobs[first..], &mut *self.known, self.store);
        let is_due = |key: &JobKey| only.is_none_or(|only| only == *key) && !records.contains_key(key);
        let unread: Vec<JobKey> = jobs.iter().map(|job| job.key).filter(is_due).collect();
        if store.exists() {
            records.par_extend(unread.into_par_iter().filter_map(|key| Some((key, Box::new(store.record(key)?)))));
        }
        let missing: Vec<JobKey> = jobs.iter().map(|job| job.key).filter(|key| !records.contains_key(key)).collect();
        if missing.is_empty() {
            return Ok(Some(jobs.to_vec()));
        }
        self.schedule.awaited.push(missing);
        Ok(None)
    }

    pub fn record(&self, job: &Job) -> Option<&Record> {
        self.known.records.get(&job.key).map(Box::as_ref)
    }

    fn job(&mut self, &Trial { variant, block: (instance, seed), cap }: &Trial<'_>) -> Result<Job> {
        let mut settings = self.settings_of(&variant, instance)?;
        if let Some(cap) = cap {
            settings = settings.iter().map(|setting| Arc::new(setting.capped(cap))).collect();
        }
        let Variant { solver, stage, point, .. } = variant;
        let (setting, key) = (settings[0].clone(), JobKey::default());
        let mut job = Job { instance, solver, stage, point, setting, seed, key, is_inherited: false };
        job.key = self.key(&job)?;
        let known = &*self.known;
        let key = key_in_view(job.key, known.views(solver, &known.codes[0]).first());
        if known.inheritable.is_empty() || known.inheritable.contains(&key) || known.records.contains_key(&key) {
            return Ok(Job { key, ..job });
        }
        let mut versions = vec![job.clone()];
        for setting in &settings[1..] {
            let other = Job { setting: setting.clone(), is_inherited: true, ..job.clone() };
            versions.push(Job { key: self.key(&other)?, ..other });
        }
        match self.earlier_run(&versions) {
            Ok(earlier) if !earlier.is_inherited || self.store.record(key).is_none() => return Ok(earlier),
            Err(Some(name)) => drop(self.known.changed_inputs.insert(key, name)),
            _ => {}
        }
        Ok(Job { key, ..job })
    }

    /// A stored run of the job, given as each of the codes has it. The error may name a file that made one stale.
    fn earlier_run(&self, versions: &[Job]) -> Result<Job, Option<String>> {
        let (known, mut stale) = (&*self.known, None);
        for (job, code) in versions.iter().zip(&known.codes) {
            let views = known.views(job.solver, code);
            for view in (0..views.len().max(1)).map(|place| views.get(place)) {
                let (key, is_outgrown) = (key_in_view(job.key, view), view.is_some_and(|view| view.is_outgrown));
                if !known.inheritable.contains(&key) || (is_outgrown && !known.inherits) {
                    continue;
                }
                let changed_input = |view| match known.records.get(&key) {
                    Some(record) => views::changed_input(record, view),
                    None => views::changed_input(&self.store.record(key)?, view),
                };
                match view.filter(|view| !view.changed.is_empty()).and_then(changed_input) {
                    None => return Ok(Job { key, is_inherited: job.is_inherited || is_outgrown, ..job.clone() }),
                    changed => stale = stale.or(changed),
                }
            }
        }
        Err(stale)
    }

    fn settings_of(&mut self, variant: &Variant<'_>, instance: usize) -> Result<Arc<[Arc<Setting>]>> {
        let (solver, planned) = (&self.experiment.solvers[variant.solver], &self.experiment.instances[instance]);
        let place = (variant.solver, variant.stage, variant.point, planned.model_name());
        if !self.settings.contains_key(&place) {
            let under = |code: &Code| solver.setting_under(code, planned, variant.tuned, variant.values).map(Arc::new);
            let codes = if self.known.inherits { &self.known.codes } else { &self.known.codes[..1] };
            self.settings.insert(place, codes.iter().map(under).collect::<Result<_>>()?);
        }
        Ok(self.settings[&place].clone())
    }

    /// Without its view.
    fn key(&mut self, job: &Job) -> Result<JobKey> {
        let (solver, planned) = (&self.experiment.solvers[job.solver], &self.experiment.instances[job.instance]);
        let key = JobKey::new(&[&planned.digest, &job.setting.digest, &job.seed.to_string()]);
        if let Some(path) = planned.file().filter(|_| planned.has_evaluator()) {
            self.known.inputs.file(path)?;
        }
        let Engine::Command(command) = &solver.engine else { return Ok(key) };
        // A command also sees what its placeholders show of the instance.
        let mut seen = vec![key.to_string()];
        let names = self.placeholders.entry((job.solver, planned.is_external())).or_insert_with(|| {
            let checker = command.checker.iter().filter(|_| planned.is_external());
            command.placeholders().chain(checker.flat_map(|checker| checker.template.placeholders())).collect()
        });
        for &name in &*names {
            seen.push(match planned.file().filter(|_| name == "source") {
                Some(path) => self.known.inputs.file(path)?.digest.clone(),
                None => job.value_of(self.experiment, name),
            });
        }
        Ok(JobKey::new(&Vec::from_iter(seen.iter().map(String::as_str))))
    }
}
