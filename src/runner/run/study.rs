//! An experiment together with its result folder.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hublab_core::Problem;
use hublab_core::input::{Error, Result};
use hublab_core::models;
use hublab_formats::{Instance, Loader};

use super::schedule::{self, Knowledge, Planner, Schedule};
use super::views::{self, Sight};
use super::{Job, Jobs};
use crate::experiment::{Archive, Code, Experiment, Planned, Subject, Watched};
use crate::expression::Expression;
use crate::statistics::arrange;
use crate::store::{Edition, JobKey, Record, Seal, Store};

pub struct Study<P: Planner> {
    pub experiment: Experiment,
    pub out: PathBuf,
    pub store: Store,
    pub schedule: Schedule,
    pub findings: P::Findings,
    /// Only the jobs that it selects are due, with its text.
    filter: Option<(String, Expression)>,
    /// The experiment came from the result folder, and its files may be gone.
    pub is_archived: bool,
    /// The experiment as the result folder kept it.
    kept: Option<Archive>,
    /// Of this build first, or of the one that archived the experiment; then of all others that ran here.
    codes: Vec<Code>,
    known: Knowledge,
    /// By the place of each outside solver. An archived experiment has none.
    pub(super) sights: BTreeMap<usize, Sight>,
    /// What those include outside the experiment's folder.
    reached: BTreeSet<String>,
}

impl<P: Planner> Study<P> {
    /// With every build's runs. Writes nothing.
    pub fn open(experiment: Experiment, out: &Path) -> Result<Self> {
        let store = Store::open(out)?;
        let others = store.editions().into_iter().map(|edition| edition.code).filter(|code| code != Code::current());
        let codes = [Code::current().clone()].into_iter().chain(others).collect();
        Self::new(experiment, out, store, codes, None)
    }

    /// The experiment that a result folder keeps; `None` if it keeps none.
    pub fn restore(out: &Path) -> Result<Option<Self>> {
        let store = Store::open(out)?;
        let Some(archive) = store.archive()? else { return Ok(None) };
        let mut editions = store.editions();
        arrange(&mut editions, |edition| edition.id() != archive.edition);
        let codes = editions.into_iter().chain([Edition::current()]).map(|edition| edition.code).collect();
        Self::new(Experiment::restore(&archive)?, out, store, codes, Some(archive)).map(Some)
    }

    fn new(experiment: Experiment, out: &Path, store: Store, codes: Vec<Code>, kept: Option<Archive>) -> Result<Self> {
        let mut study = Self {
            experiment,
            out: out.to_owned(),
            store,
            schedule: Schedule::default(),
            findings: Default::default(),
            filter: None,
            is_archived: kept.is_some(),
            known: Knowledge {
                codes: codes.clone(),
                inherits: true,
                borrowed: kept.as_ref().map(|kept| kept.borrowed.clone()).unwrap_or_default(),
                ..Knowledge::default()
            },
            codes,
            kept,
            sights: BTreeMap::new(),
            reached: BTreeSet::new(),
        };
        study.look_round().map(|()| study)
    }

    /// Finds what each command sees now, and so which stored runs stand.
    fn look_round(&mut self) -> Result<()> {
        if !self.is_archived {
            self.reached = self.store.reached();
            (self.sights, self.known.borrowed.views) = views::survey(&self.experiment, &self.store)?;
        }
        if self.has_earlier_runs() {
            self.known.inheritable = self.store.keys().into_iter().collect();
        }
        self.refresh()
    }

    fn has_earlier_runs(&self) -> bool {
        self.codes.iter().any(|code| *code != self.codes[0])
            || self.known.borrowed.views.values().any(|all| all.len() > 1)
    }

    pub(super) fn view_ids(&self) -> Vec<String> {
        self.sights.values().map(|sight| sight.id().into()).collect()
    }

    /// For when jobs have ended that ran under these views. Returns whether the views have grown.
    ///
    /// A file that came meanwhile is their output, as when one writes to an absolute path. A job that used something
    /// outside the experiment's folder left no record, and is due again with that in its view.
    pub(super) fn catch_up(&mut self, ids: &[String]) -> Result<bool> {
        let (later, _) = views::survey(&self.experiment, &self.store)?;
        ids.iter().zip(later.values()).try_for_each(|(id, later)| later.add_names_to(id, &self.store))?;
        let has_grown = self.store.reached() != self.reached;
        if has_grown || ids != self.view_ids() { self.look_round() } else { self.refresh() }.map(|()| has_grown)
    }

    pub(super) fn changed_input(&self, job: &Job) -> Option<&String> {
        self.known.changed_inputs.get(&job.key)
    }

    /// A file that was added after some of the solver's runs.
    pub fn newcomer(&self, solver: usize) -> Option<&String> {
        self.sights.get(&solver)?.newcomer.as_ref()
    }

    /// Reads new records, and schedules what follows from them.
    pub fn refresh(&mut self) -> Result<()> {
        loop {
            self.schedule = Schedule::default();
            (self.schedule, self.findings) = schedule::build::<P>(&self.experiment, &self.store, &mut self.known)?;
            for job in &self.schedule.jobs {
                self.known
                    .records
                    .entry(job.key)
                    .and_modify(|record| record.doubt_if_unsealed(job.setting.limits.time));
            }
            if !self.set_aside_mispriced() {
                return Ok(());
            }
        }
    }

    /// Puts the solution of each checked record that has no seal through the checker again. True if any fails.
    fn set_aside_mispriced(&mut self) -> bool {
        let unsealed: Vec<&Job> =
            self.schedule.jobs.iter().filter(|job| self.record(job).is_some_and(Record::needs_recheck)).collect();
        let (mut verdicts, mut loader) = (Vec::new(), Loader::default());
        for jobs in unsealed.chunk_by(|a, b| a.instance == b.instance) {
            let Ok(Some(problem)) = self.problem(jobs[0].instance, &mut loader) else { continue };
            for (job, record) in jobs.iter().filter_map(|job| Some((job, self.record(job)?))) {
                verdicts.push((job.key, record.recheck(&self.store.detail(job.key), &*problem)));
            }
        }
        for (key, verdict) in &verdicts {
            self.known.records.entry(*key).and_modify(|record| match verdict {
                Ok(()) => record.seal = Seal::Intact,
                Err(reason) => record.set_aside(reason),
            });
        }
        verdicts.iter().any(|verdict| verdict.1.is_err())
    }

    /// Whether the runs of other builds, and those from before a file was added, stand in for jobs that have not run.
    pub fn inherit(&mut self, inherits: bool) -> Result<()> {
        let was = std::mem::replace(&mut self.known.inherits, inherits);
        self.known.codes = self.codes[..if inherits { self.codes.len() } else { 1 }].to_vec();
        if was == inherits || !self.has_earlier_runs() { Ok(()) } else { self.refresh() }
    }

    pub fn inherits(&self) -> bool {
        self.known.inherits
    }

    /// Leaves only the jobs due for which the expression holds.
    pub fn restrict(&mut self, text: Option<&str>) -> Result<()> {
        self.filter = text.map(|text| Ok((text.to_owned(), self.experiment.job_filter(text)?))).transpose()?;
        Ok(())
    }

    pub fn restriction(&self) -> Option<&str> {
        self.filter.as_ref().map(|filter| filter.0.as_str())
    }

    pub fn selected(&self) -> impl Iterator<Item = &Job> {
        let rows = Jobs(&self.experiment, &self.schedule.jobs);
        let is_selected = move |row: usize| self.filter.as_ref().is_none_or(|filter| filter.1.selects(&rows, row));
        self.schedule.jobs.iter().enumerate().filter(move |&(row, _)| is_selected(row)).map(|(_, job)| job)
    }

    pub fn record(&self, job: &Job) -> Option<&Record> {
        self.known.records.get(&job.key).map(Box::as_ref)
    }

    /// The selected jobs without a record; of those that share a key, only the first.
    pub fn pending(&self) -> impl Iterator<Item = &Job> {
        let mut seen = HashSet::new();
        self.selected().filter(move |job| self.record(job).is_none() && seen.insert(job.key))
    }

    /// Makes the selected runs that failed or are invalid due again. Another build's stay stored.
    pub fn forget_faults(&mut self) -> Result<()> {
        let is_fault = |record: &Record| record.outcome.status.is_fault();
        let faults = self.selected().filter(|job| self.record(job).is_some_and(is_fault));
        for (key, is_inherited) in faults.map(|job| (job.key, job.is_inherited)).collect::<Vec<(JobKey, bool)>>() {
            if !is_inherited {
                self.store.forget(key)?;
            }
            self.known.records.remove(&key);
            self.known.inheritable.remove(&key);
        }
        self.refresh()
    }

    /// An instance's file, as it was when its jobs were planned.
    pub(super) fn source(&self, index: usize) -> Option<&Watched> {
        match &self.experiment.instances[index] {
            Planned { subject: Subject::External(file), .. } => file.as_ref(),
            planned => planned.file().and_then(|path| self.known.borrowed.known_file(path)),
        }
    }

    /// Stores what planners have decided, so that no other build or machine has to come to the same conclusions.
    pub fn keep_decisions(&self) -> Result<()> {
        self.known.decisions.iter().try_for_each(|(&key, text)| self.store.keep_decision(key, text))
    }

    pub fn archive(&self) -> Result<Archive> {
        let new = || Archive::new(&self.experiment, self.known.borrowed.clone(), Edition::current().id(), &self.out);
        self.kept.clone().map_or_else(new, Ok)
    }

    /// Reads an instance again. `None` for an external problem.
    pub fn instance(&self, index: usize, loader: &mut Loader) -> Result<Option<Instance>> {
        let planned = &self.experiment.instances[index];
        let Subject::Model(_, recipe) = &planned.subject else { return Ok(None) };
        if self.is_archived && self.store.keeps(&planned.digest) {
            let mut instance = self.store.instance(&planned.digest)?;
            instance.names = planned.names.as_deref().map(<[String]>::to_vec);
            return Ok(Some(instance));
        }
        let (_, instance) = recipe.resolve(loader)?;
        if instance.digest() != planned.digest {
            let when = if self.is_archived { "after these runs" } else { "while hublab was running; run again" };
            return Err(Error::new(format!("the data of {} changed {when}", planned.label())));
        }
        Ok(Some(instance))
    }

    /// `None` for an external problem.
    pub fn problem(&self, index: usize, loader: &mut Loader) -> Result<Option<Arc<dyn Problem>>> {
        self.instance(index, loader)?.map(|instance| models::problem_of(&instance)).transpose()
    }
}
