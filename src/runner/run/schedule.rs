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
use crate::experiment::{Borrowed, Code, Engine, Experiment, KnownView, Setting, Solver};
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
    pub borrowed: Borrowed,
    /// The builds whose runs count. A job is the first one's, unless only a later one has run it.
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
type Place = (usize, u8, usize, &'static str);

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
    /// The seconds after which it has lost.
    pub cap: Option<f64>,
}

/// Decides which jobs an experiment has, from the runs so far.
pub trait Planner: Sync {
    /// What it has learnt on the way.
    type Findings: Default + Sync;

    fn plan(scheduler: &mut Scheduler<'_>) -> Result<Self::Findings>;
}

pub fn build<P: Planner>(
    experiment: &Experiment,
    store: &Store,
    known: &mut Knowledge,
) -> Result<(Schedule, P::Findings)> {
    let mut scheduler = Scheduler {
        experiment,
        store,
        known,
        schedule: Schedule::default(),
        settings: HashMap::new(),
        placeholders: HashMap::new(),
    };
    let findings = P::plan(&mut scheduler)?;
    if scheduler.schedule.later.is_empty() {
        scheduler.schedule.awaited = Vec::new();
    }
    scheduler.schedule.jobs.sort_by_key(|job| (job.instance, job.solver, job.stage, job.point));
    Ok((scheduler.schedule, findings))
}

/// The key of a job in a view.
fn under(job: &Job, code: &Code, view: Option<&KnownView>) -> JobKey {
    view.filter(|_| code.version >= Code::VERSION_OF_VIEWS)
        .map_or(job.key, |view| JobKey::new(&[&job.key.to_string(), &view.id]))
}

impl Scheduler<'_> {
    pub fn borrowed(&mut self) -> &mut Borrowed {
        &mut self.known.borrowed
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
    pub fn decision<T: Serialize + DeserializeOwned>(&mut self, key: JobKey, decide: impl FnOnce() -> T) -> T {
        let kept = self.known.decisions.get(&key).cloned().or_else(|| self.store.decision(key));
        if let Some((decision, text)) = kept.and_then(|text| Some((serde_json::from_str(&text).ok()?, text))) {
            self.known.decisions.insert(key, text);
            return decision;
        }
        let decision = decide();
        self.known.decisions.insert(key, serde_json::to_string(&decision).unwrap_or_default());
        decision
    }

    /// Schedules each variant on each block. Returns those jobs in that order, if all are finished.
    pub fn add<'v>(
        &mut self,
        variants: impl IntoIterator<Item = Variant<'v>>,
        blocks: &[(usize, u64)],
    ) -> Result<Option<Vec<Job>>> {
        self.add_trials(
            variants
                .into_iter()
                .flat_map(|variant| blocks.iter().map(move |&block| Trial { variant, block, cap: None })),
        )
    }

    /// As `add`.
    pub fn add_trials<'v>(&mut self, trials: impl IntoIterator<Item = Trial<'v>>) -> Result<Option<Vec<Job>>> {
        let first = self.schedule.jobs.len();
        for trial in trials {
            let job = self.job(&trial)?;
            self.schedule.jobs.push(job);
        }
        let (jobs, records, store) = (&self.schedule.jobs[first..], &mut self.known.records, self.store);
        let unread: Vec<JobKey> = jobs.iter().map(|job| job.key).filter(|key| !records.contains_key(key)).collect();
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
        let job = |setting: &Arc<Setting>, key, is_inherited| Job {
            instance,
            solver,
            stage,
            point,
            setting: setting.clone(),
            seed,
            key,
            is_inherited,
        };
        let base = self.keyed(job(&settings[0], JobKey::default(), false))?;
        let own = Job { key: under(&base, &self.known.codes[0], self.views(solver).first()), ..base.clone() };
        let Knowledge { inheritable, records, .. } = &*self.known;
        if inheritable.is_empty() || inheritable.contains(&own.key) || records.contains_key(&own.key) {
            return Ok(own);
        }
        let others = settings[1..].iter().map(|setting| self.keyed(job(setting, JobKey::default(), true)));
        let bases = [Ok(base)].into_iter().chain(others).collect::<Result<Vec<Job>>>()?;
        match self.earlier_run(&bases) {
            Ok(earlier) if !earlier.is_inherited || self.store.record(own.key).is_none() => return Ok(earlier),
            Err(Some(name)) => drop(self.known.changed_inputs.insert(own.key, name)),
            _ => {}
        }
        Ok(own)
    }

    /// A stored run of the job, given as each of the codes has it. The error may name a file that made one stale.
    fn earlier_run(&self, bases: &[Job]) -> Result<Job, Option<String>> {
        let (known, mut stale) = (&*self.known, None);
        for (base, code) in bases.iter().zip(&known.codes) {
            let views = if code.version >= Code::VERSION_OF_VIEWS { self.views(base.solver) } else { &[] };
            for view in (0..views.len().max(1)).map(|place| views.get(place)) {
                let (key, is_outgrown) = (under(base, code, view), view.is_some_and(|view| view.is_outgrown));
                if !known.inheritable.contains(&key) || (is_outgrown && !known.inherits) {
                    continue;
                }
                let changed =
                    view.filter(|view| !view.changed.is_empty()).and_then(|view| match known.records.get(&key) {
                        Some(record) => views::changed_input(record, view),
                        None => views::changed_input(&self.store.record(key)?, view),
                    });
                if changed.is_none() {
                    return Ok(Job { key, is_inherited: base.is_inherited || is_outgrown, ..base.clone() });
                }
                stale = stale.or(changed);
            }
        }
        Err(stale)
    }

    fn views(&self, solver: usize) -> &[KnownView] {
        self.known.borrowed.views.get(&solver).map_or(&[], Vec::as_slice)
    }

    fn settings_of(&mut self, variant: &Variant<'_>, instance: usize) -> Result<Arc<[Arc<Setting>]>> {
        let (solver, planned) = (&self.experiment.solvers[variant.solver], &self.experiment.instances[instance]);
        let place = (variant.solver, variant.stage as u8, variant.point, planned.model_name());
        if !self.settings.contains_key(&place) {
            let under = |code: &Code| solver.setting_under(code, planned, variant.tuned, variant.values).map(Arc::new);
            self.settings.insert(place, self.known.codes.iter().map(under).collect::<Result<_>>()?);
        }
        Ok(self.settings[&place].clone())
    }

    /// The job with its key.
    fn keyed(&mut self, job: Job) -> Result<Job> {
        let (solver, planned) = (&self.experiment.solvers[job.solver], &self.experiment.instances[job.instance]);
        let key = JobKey::new(&[&planned.digest, &job.setting.digest, &job.seed.to_string()]);
        let Engine::Command(command) = &solver.engine else { return Ok(Job { key, ..job }) };
        // A command also sees what its placeholders show of the instance.
        let mut seen = vec![key.to_string()];
        let names = self.placeholders.entry((job.solver, planned.is_external())).or_insert_with(|| {
            let checker = command.checker.iter().filter(|_| planned.is_external());
            command.placeholders().chain(checker.flat_map(|checker| checker.template.placeholders())).collect()
        });
        for &name in &*names {
            seen.push(match planned.file().filter(|_| name == "source") {
                Some(path) => self.known.borrowed.file(path)?.digest.clone(),
                None => job.value_of(self.experiment, name),
            });
        }
        Ok(Job { key: JobKey::new(&seen.iter().map(String::as_str).collect::<Vec<_>>()), ..job })
    }
}
