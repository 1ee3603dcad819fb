//! An experiment together with its result folder.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hublab_core::input::{Error, Result, text};
use hublab_core::{Problem, models};
use hublab_formats::catalogue::Dataset;
use hublab_formats::{Instance, Loader, codec};

use super::schedule::{Knowledge, Planner, Schedule};
use super::views::{self, SolverView};
use super::{Job, Jobs};
use crate::disk::absolute;
use crate::experiment::{Archive, Code, Experiment, HashedFile, Planned, Subject};
use crate::expression::Expression;
use crate::statistics::arrange;
use crate::store::{Build, JobKey, Record, Store, Underway};

/// A larger file is kept as its name and checksum.
const LARGEST_KEPT_FILE: u64 = 16 << 20;

pub struct Study<P: Planner> {
    pub experiment: Experiment,
    pub out: PathBuf,
    pub store: Store,
    pub schedule: Schedule,
    pub findings: P::Findings,
    /// Only the jobs that it selects are due, with its text.
    filter: Option<(String, Expression)>,
    /// The experiment as the result folder kept it, if it came from there. Its files may then be gone.
    kept: Option<Archive>,
    known: Knowledge,
    /// By the place of each outside solver. An archived experiment has none.
    pub(super) views: BTreeMap<usize, SolverView>,
    /// What those include outside the experiment's folder.
    reached: BTreeSet<String>,
}

/// Public data is not ours to pass on, and anybody can fetch it.
fn is_public(file: &HashedFile) -> bool {
    Dataset::path_of(&file.digest).is_some()
        || Dataset::all().iter().any(|set| file.path.starts_with(absolute(&set.folder())))
}

impl<P: Planner> Study<P> {
    /// With every build's runs. Writes nothing.
    pub fn open(experiment: Experiment, out: &Path) -> Result<Self> {
        Self::unread(experiment, out)?.scanned()
    }

    /// The experiment that a result folder keeps; `None` if it keeps none.
    pub fn restore(out: &Path) -> Result<Option<Self>> {
        Self::kept_in(out)?.map(Self::scanned).transpose()
    }

    /// As `open`, or without an `experiment` as `restore`. It reads no other record, unless the job waited for some.
    pub fn for_run(key: JobKey, experiment: Option<Experiment>, out: &Path) -> Result<Option<Self>> {
        let unread = experiment.map_or_else(|| Self::kept_in(out), |own| Self::unread(own, out).map(Some))?;
        let Some(mut study) = unread else { return Ok(None) };
        study.known.only = Some(key);
        study.rescan()?;
        if study.known.records.is_empty() {
            study.known.only = None;
            study.rescan()?;
        }
        Ok(Some(study))
    }

    /// As `restore`, but while a run has yet to write its report, the experiment and the jobs that it was asked for.
    pub fn follow(out: &Path) -> Result<Option<Self>> {
        let store = Store::open(out)?;
        let Some(Underway { archive, restriction, inherits }) = store.underway() else { return Self::restore(out) };
        let mut study = Self::of_archive(out, store, archive)?.scanned()?;
        study.inherit(inherits)?;
        study.restrict(restriction.as_deref()).map(|()| Some(study))
    }

    /// Lets other commands `follow`.
    pub(super) fn announce(&self) -> Result<()> {
        let restriction = self.restriction().map(str::to_owned);
        self.store.save_underway(&Underway { archive: self.archive()?, restriction, inherits: self.inherits() })
    }

    fn unread(experiment: Experiment, out: &Path) -> Result<Self> {
        let store = Store::open(out)?;
        let others = store.builds().into_iter().map(|build| build.code).filter(|code| code != Code::current());
        let codes = [Code::current().clone()].into_iter().chain(others).collect();
        Ok(Self::new(experiment, out, store, codes, None))
    }

    fn kept_in(out: &Path) -> Result<Option<Self>> {
        let store = Store::open(out)?;
        store.archive()?.map(|archive| Self::of_archive(out, store, archive)).transpose()
    }

    fn of_archive(out: &Path, store: Store, archive: Archive) -> Result<Self> {
        let mut builds = store.builds();
        arrange(&mut builds, |build| build.id != archive.build);
        let codes = builds.into_iter().chain([Build::current()]).map(|build| build.code).collect();
        Ok(Self::new(Experiment::restore(&archive)?, out, store, codes, Some(archive)))
    }

    fn new(experiment: Experiment, out: &Path, store: Store, codes: Vec<Code>, kept: Option<Archive>) -> Self {
        let inputs = kept.as_ref().map(|kept| kept.inputs.clone()).unwrap_or_default();
        let known = Knowledge { codes, inherits: true, inputs, ..Knowledge::default() };
        let (schedule, findings, filter, views, reached) = Default::default();
        Self { experiment, out: out.into(), store, schedule, findings, filter, kept, known, views, reached }
    }

    fn scanned(mut self) -> Result<Self> {
        self.rescan().map(|()| self)
    }

    /// Finds what each command sees now, and so which stored runs stand.
    fn rescan(&mut self) -> Result<()> {
        if !self.experiment.is_archived {
            (self.reached, self.views) = (self.store.reached(), views::scan(&self.experiment, &self.store)?);
            self.known.inputs.views = self.views.iter().map(|(&solver, own)| (solver, own.history.clone())).collect();
        }
        if self.has_earlier_runs() {
            self.known.inheritable =
                self.known.only.map_or_else(|| self.store.keys(), |key| vec![key]).into_iter().collect();
        }
        self.refresh()
    }

    fn has_earlier_runs(&self) -> bool {
        let Knowledge { codes, inputs, .. } = &self.known;
        codes.iter().any(|code| *code != codes[0]) || inputs.views.values().any(|all| all.len() > 1)
    }

    pub(super) fn view_ids(&self) -> Vec<String> {
        self.views.values().map(|own| own.view.id.clone()).collect()
    }

    /// For when jobs have ended that ran under these views. Returns whether the views have grown.
    ///
    /// A file that came meanwhile is their output, as when one writes to an absolute path. A job that used something
    /// outside the experiment's folder left no record, and is due again with that in its view.
    pub(super) fn catch_up(&mut self, ids: &[String]) -> Result<bool> {
        let later = views::scan(&self.experiment, &self.store)?;
        ids.iter().zip(later.values()).try_for_each(|(id, later)| later.add_names_to(id, &self.store))?;
        let has_grown = self.store.reached() != self.reached;
        if has_grown || ids != self.view_ids() { self.rescan() } else { self.refresh() }.map(|()| has_grown)
    }

    pub(super) fn changed_input(&self, job: &Job) -> Option<&String> {
        self.known.changed_inputs.get(&job.key)
    }

    /// A file that was added after some of the solver's runs.
    pub fn added_file(&self, solver: usize) -> Option<&String> {
        self.views.get(&solver)?.added_file.as_ref()
    }

    /// Reads new records, and schedules what follows from them.
    pub fn refresh(&mut self) -> Result<()> {
        // The old schedule goes first, so that two never fill the memory together.
        self.schedule = Schedule::default();
        (self.schedule, self.findings) = self.known.schedule::<P>(&self.experiment, &self.store)?;
        let (mut records, mut loader) = (std::mem::take(&mut self.known.records), Loader::default());
        let mut has_set_aside = false;
        for jobs in self.schedule.jobs.chunk_by(|a, b| a.instance == b.instance) {
            let problem = LazyCell::new(|| self.problem(jobs[0].instance, &mut loader).ok().flatten());
            for job in jobs {
                let Some(record) = records.get_mut(&job.key) else { continue };
                has_set_aside |= self.store.review(job.key, record, job.setting.limits.time, || problem.as_deref());
            }
        }
        self.known.records = records;
        if has_set_aside { self.refresh() } else { Ok(()) }
    }

    /// Whether the runs of other builds, and those from before a file was added, stand in for jobs that have not run.
    pub fn inherit(&mut self, inherits: bool) -> Result<()> {
        let was = std::mem::replace(&mut self.known.inherits, inherits);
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
        for (key, is_inherited) in faults.map(|job| (job.key, job.is_inherited)).collect::<Vec<_>>() {
            if !is_inherited {
                self.store.forget(key)?;
            }
            self.known.records.remove(&key);
            self.known.inheritable.remove(&key);
        }
        self.refresh()
    }

    /// An instance's file, as it was when its jobs were planned.
    pub(super) fn source(&self, index: usize) -> Option<&HashedFile> {
        match &self.experiment.instances[index] {
            Planned { subject: Subject::External(file), .. } => file.as_ref(),
            planned => planned.file().and_then(|path| self.known.inputs.known_file(path)),
        }
    }

    /// Stores what planners have decided, so that no other build or machine has to come to the same conclusions.
    pub fn keep_decisions(&self) -> Result<()> {
        self.known.decisions.iter().try_for_each(|(&key, text)| self.store.keep_decision(key, text))
    }

    pub fn archive(&self) -> Result<Archive> {
        let new = || Archive::new(&self.experiment, self.known.inputs.clone(), Build::current().id, &self.out);
        self.kept.clone().map_or_else(new, Ok)
    }

    /// Saves each instance that the store lacks, and the resolved experiment unless the folder's report is another's.
    pub fn keep_experiment(&self) -> Result<()> {
        self.store.create()?;
        let (archive, mut seen, mut loader) = (self.archive()?, HashSet::new(), Loader::default());
        for (index, planned) in self.experiment.instances.iter().enumerate() {
            let file = planned.file().and_then(|path| archive.inputs.known_file(path));
            let own_file = file.filter(|_| planned.is_external());
            let digest = own_file.map_or(&planned.digest, |file| &file.digest);
            let is_left_out = || {
                !planned.has_evaluator() && file.is_some_and(|file| file.size() > LARGEST_KEPT_FILE || is_public(file))
            };
            if !seen.insert(digest) || self.store.keeps(digest) || is_left_out() {
                continue;
            } else if let Some(file) = own_file {
                let bytes = text::read_bytes(&file.path)?;
                self.store.keep(&codec::digest(&bytes), &bytes)?;
            } else if let Some(instance) = self.instance(index, &mut loader)? {
                self.store.keep_instance(&instance)?;
            }
        }
        let is_reported = self.store.archive().is_ok_and(|old| old.is_some()) && self.out.join("runs.csv").exists();
        if is_reported { Ok(()) } else { self.store.save_archive(&archive) }
    }

    /// Reads an instance again. `None` for an external problem.
    pub fn instance(&self, index: usize, loader: &mut Loader) -> Result<Option<Instance>> {
        instance_of(&self.experiment, &self.store, index, loader)
    }

    /// `None` for an external problem.
    pub fn problem(&self, index: usize, loader: &mut Loader) -> Result<Option<Arc<dyn Problem>>> {
        self.instance(index, loader)?.map(|instance| models::problem_of(&instance)).transpose()
    }
}

/// As `Study::instance`.
pub fn instance_of(
    experiment: &Experiment,
    store: &Store,
    index: usize,
    loader: &mut Loader,
) -> Result<Option<Instance>> {
    let planned = &experiment.instances[index];
    let Subject::Model(_, recipe) = &planned.subject else { return Ok(None) };
    if experiment.is_archived && store.keeps(&planned.digest) {
        let mut instance = store.instance(&planned.digest)?;
        instance.names = planned.names.as_deref().map(<[String]>::to_vec);
        return Ok(Some(instance));
    }
    let (_, instance) = recipe.resolve(loader)?;
    if instance.digest() != planned.digest {
        let when = if experiment.is_archived { "after these runs" } else { "while hublab was running; run again" };
        return Err(Error::new(format!("the data of {} changed {when}", planned.label())));
    }
    Ok(Some(instance))
}
